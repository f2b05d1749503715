//! Renders evidence into the files that the user asked for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::answer::{Answer, Status, tagged};
use super::drawing;
use crate::cli::arguments::CheckArguments;
use crate::driver::Verdict;
use crate::error::Error;
use crate::evidence::{Certificate, Trace};
use crate::format::aiger::Encoding;
use crate::ir::Model;
use crate::verilog::reset_advice;

/// A page with more traces than this is too heavy for a browser.
const MOST_DRAWINGS: usize = 200;

pub(super) struct Renderer<'a> {
    model: &'a Model,
    arguments: &'a CheckArguments,
    drawings: usize,
    /// Whether `--reset` has been suggested.
    has_advised: bool,
}

impl<'a> Renderer<'a> {
    pub(super) fn new(model: &'a Model, arguments: &'a CheckArguments) -> Renderer<'a> {
        Renderer {
            model,
            arguments,
            drawings: 0,
            has_advised: false,
        }
    }

    /// Adds the files that are the same for all properties of a verdict, under their plain names.
    pub(super) fn add_proof(&self, answer: &mut Answer, verdict: &Verdict) {
        let (Verdict::Safe(certificate), model) = (verdict, self.model) else {
            return;
        };
        if let Some(path) = &self.arguments.cert {
            answer
                .warnings
                .extend(caveat(model, certificate, path).map(str::to_owned));
            answer.files.push((
                path.clone(),
                model
                    .stamped(model.certificate_file(certificate, Encoding::for_path(path)))
                    .into(),
            ));
        }
        if let Some(path) = &self.arguments.invariant {
            let (text, left_out) = match self.arguments.wants_assertions() {
                true => certificate.invariant_sv(model),
                false => (certificate.invariant_text(model), 0),
            };
            answer.warnings.extend((left_out > 0).then(|| format!(
                "{} lacks {left_out} of the invariant's conjuncts, which read signals that the top module cannot name; the rest may not be inductive",
                path.display()
            )));
            answer.files.push((path.clone(), text.into_bytes().into()));
        }
    }

    /// Adds the files of the answer's own trace, and puts its property into all names.
    pub(super) fn complete(&mut self, answer: &mut Answer, verdict: &Verdict) -> Result<(), Error> {
        let tag = answer.property.map(|property| self.model.label(property));
        let name = |path: &PathBuf| tagged(path, tag.as_deref());
        answer
            .files
            .iter_mut()
            .for_each(|(path, _)| *path = name(path));
        if let (Verdict::Unsafe(trace), &Status::Unsafe(property, last)) = (verdict, &answer.status)
            && self.arguments.options().needs_trace
        {
            self.add_trace(answer, &trace.cut(property, last), name)?;
        }
        Ok(())
    }

    fn add_trace(
        &mut self,
        answer: &mut Answer,
        trace: &Trace,
        name: impl Fn(&PathBuf) -> PathBuf,
    ) -> Result<(), Error> {
        let (model, arguments) = (self.model, self.arguments);
        let bytes = |text: String| Arc::from(text.into_bytes());
        answer.files.extend(arguments.cex.as_ref().map(|path| {
            (
                name(path),
                model.stamped(model.format_trace(trace).into_bytes()).into(),
            )
        }));
        if let Some(path) = &arguments.testbench {
            answer
                .files
                .extend(model.testbench(trace).map(|text| (name(path), bytes(text))));
        }
        if !self.has_advised && !model.names.covers.contains(&trace.property) {
            let advice = reset_advice(model, trace);
            self.has_advised = advice.is_some();
            answer.warnings.extend(advice);
        }
        answer.trace = arguments.protocol.trace_text(model, trace);
        if let Some(path) = arguments.protocol.trace_file(answer.property) {
            answer
                .files
                .push((path, bytes(std::mem::take(&mut answer.trace))));
        }
        let is_drawn = arguments.report.is_some() && self.drawings < MOST_DRAWINGS;
        if arguments.vcd.is_some() || is_drawn {
            let mut waveform: Vec<u8> = Vec::new();
            model.write_vcd(trace, &mut waveform).map_err(Error::new)?;
            if is_drawn {
                answer.drawing =
                    drawing::draw(&waveform, trace.inputs.len(), model.rtl().is_some())
                        .map_err(Error::new)?;
                self.drawings += 1;
            }
            answer.waveform = arguments.vcd.as_ref().map(name);
            answer
                .files
                .extend(answer.waveform.clone().map(|path| (path, waveform.into())));
        }
        Ok(())
    }
}

/// What a user must know who hands the certificate to another checker.
fn caveat(model: &Model, certificate: &Certificate, path: &Path) -> Option<&'static str> {
    let is_named_so = path
        .extension()
        .is_some_and(|end| end == "btor2" || end == "btor");
    match certificate.words {
        None if certificate
            .ranking
            .proved()
            .iter()
            .any(|&number| model.liveness.signals(number).is_empty()) =>
        {
            Some(
                "the format has no certificate for a justice property without signals, so this one gives it a signal that is always true: only `picket certify` accepts that",
            )
        }
        None => None,
        Some(_) if certificate.is_aiger() => Some(
            "the certificate reasons about whole multipliers or dividers: `picket certify` follows \
             that, but a checker on bits may not finish",
        ),
        Some(_) => (!is_named_so).then_some(
            "the arrays are too large for AIGER, so the certificate is a BTOR2 circuit, which \
             `picket certify` checks",
        ),
    }
}

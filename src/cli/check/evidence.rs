//! Renders evidence into the files that the user asked for.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::answer::{Answer, Attachments};
use super::arguments::CheckArguments;
use crate::cli::output::{self, tagged};
use crate::cli::summary::result::Status;
use crate::cli::summary::{drawing, explanation};
use crate::driver::{Options, Verdict};
use crate::error::Error;
use crate::evidence::{Certificate, QuietTrace, Trace};
use crate::format::Extras;
use crate::format::aiger::{self, Encoding};
use crate::ir::Model;
use crate::verilog::{Elaborated, Explainer, reset_advice};

/// A page with more traces than this is too heavy for a browser.
const MOST_DRAWINGS: usize = 200;

/// The files of a proof, under the names that the user gave.
pub(super) fn render_proof(
    model: &Model,
    arguments: &CheckArguments,
    certificate: &Certificate,
) -> Attachments {
    let mut proof = Attachments::default();
    if let Some(path) = &arguments.cert {
        let bytes = model.certificate_file(certificate, Encoding::for_path(path));
        let is_aiger = aiger::has_header(&bytes);
        proof
            .warnings
            .extend(caveat(model, certificate, is_aiger).map(str::to_owned));
        proof.warnings.extend(format_warning(path, is_aiger));
        proof
            .files
            .push((path.clone(), model.stamped(bytes).into()));
    }
    if let Some(path) = &arguments.invariant {
        let (text, left_out) = match arguments.wants_assertions() {
            true => certificate.invariant_sv(model),
            false => (certificate.invariant_text(model), 0),
        };
        proof.warnings.extend((left_out > 0).then(|| format!(
            "{} lacks {left_out} of the invariant's conjuncts, which read signals that the top module cannot name; the rest may not be inductive",
            path.display()
        )));
        proof.files.push((path.clone(), text.into_bytes().into()));
    }
    proof
}

/// What a user must know who hands the certificate to another checker.
fn caveat(model: &Model, certificate: &Certificate, is_aiger: bool) -> Option<&'static str> {
    if certificate.words.is_some() {
        return is_aiger.then_some(
            "the certificate reasons about whole multipliers or dividers: `picket certify` follows \
             that, but a checker on bits may not finish",
        );
    }
    let proved = certificate.ranking.proved();
    let lacks_signals = |&justice: &usize| model.liveness.signals(justice).is_empty();
    proved.iter().any(lacks_signals).then_some(
        "the format has no certificate for a justice property without signals, so this one gives \
         it a signal that is always true: only `picket certify` accepts that",
    )
}

/// The model decides the format of a certificate, so its name may promise the other one.
fn format_warning(path: &Path, is_aiger: bool) -> Option<String> {
    match (is_aiger, output::is_named_btor2(path)) {
        (true, true) => Some(format!(
            "the certificate is AIGER, not BTOR2 as the name {} suggests: only a model with large \
             arrays gets a BTOR2 certificate. `picket certify` checks either",
            path.display()
        )),
        (false, false) => Some(
            "the arrays are too large for AIGER, so the certificate is a BTOR2 circuit, which \
             `picket certify` checks"
                .to_owned(),
        ),
        _ => None,
    }
}

pub(super) struct Renderer<'a> {
    model: &'a Model,
    design: Option<&'a Elaborated>,
    explainer: OnceCell<Option<Explainer<'a>>>,
    arguments: &'a CheckArguments,
    needs_trace: bool,
    drawings: usize,
    /// Whether `--reset` has been suggested.
    has_advised: bool,
}

impl<'a> Renderer<'a> {
    pub(super) fn new(
        model: &'a Model,
        design: Option<&'a Elaborated>,
        arguments: &'a CheckArguments,
        options: &Options,
    ) -> Renderer<'a> {
        Renderer {
            model,
            design,
            explainer: OnceCell::new(),
            arguments,
            needs_trace: options.needs_trace,
            drawings: 0,
            has_advised: false,
        }
    }

    /// Adds the answer's evidence, with its property in all names. `proof` has the files that are
    /// the same for all properties of the verdict.
    pub(super) fn attach(
        &mut self,
        answer: &mut Answer,
        verdict: &Verdict,
        proof: &[(PathBuf, Arc<[u8]>)],
        attachments: &mut Attachments,
    ) -> Result<(), Error> {
        let tag = answer.property.map(|property| self.model.label(property));
        let name = |path: &PathBuf| tagged(path, tag.as_deref());
        let named = proof
            .iter()
            .map(|(path, bytes)| (name(path), Arc::clone(bytes)));
        attachments.files.extend(named);
        if let Verdict::Unsafe(trace) = verdict
            && let Status::Unsafe { property, step, .. } = answer.result.status
            && self.needs_trace
        {
            self.attach_trace(answer, trace.cut(property, step), name, attachments)?;
        }
        Ok(())
    }

    fn attach_trace(
        &mut self,
        answer: &mut Answer,
        trace: Trace,
        name: impl Fn(&PathBuf) -> PathBuf,
        attachments: &mut Attachments,
    ) -> Result<(), Error> {
        let Renderer {
            model, arguments, ..
        } = *self;
        let is_drawn = arguments.report.is_some() && self.drawings < MOST_DRAWINGS;
        let quiet = match self.design.is_some() || is_drawn {
            true => trace.quieted(model),
            false => QuietTrace { trace, needs: None },
        };
        let trace = &quiet.trace;
        answer.result.attempt_start = model.attempt_start(trace);
        let mut add_file =
            |path: PathBuf, bytes: Vec<u8>| attachments.files.push((path, bytes.into()));
        if let Some(path) = &arguments.cex {
            add_file(
                name(path),
                model.stamped(model.format_trace(trace).into_bytes()),
            );
        }
        if let Some(path) = &arguments.testbench
            && let Some(text) = model.testbench(trace)
        {
            add_file(name(path), text.into_bytes());
        }
        if !self.has_advised && !model.names.covers.contains(&trace.property) {
            let advice = reset_advice(model, trace);
            self.has_advised = advice.is_some();
            attachments.warnings.extend(advice);
        }
        let text = arguments.protocol.trace_text(model, trace);
        match arguments.protocol.trace_file(answer.property) {
            Some(path) => add_file(path, text.into_bytes()),
            None => attachments.trace = text,
        }
        if (is_drawn || arguments.junit.is_some()) && self.drawings < MOST_DRAWINGS {
            let explainer = self.explainer.get_or_init(|| self.design?.explainer().ok());
            answer.explanation = explanation::explain(model, &quiet, explainer.as_ref());
            self.drawings += 1;
        }
        if arguments.vcd.is_none() && !is_drawn {
            return Ok(());
        }
        let mut waveform: Vec<u8> = Vec::new();
        let extras = Extras {
            marks: quiet.marks(model),
            ..Extras::default()
        };
        model
            .write_waveform(trace, &extras, &mut waveform)
            .map_err(Error::new)?;
        if is_drawn {
            answer.drawing = drawing::draw(
                &waveform,
                trace.inputs.len(),
                model.rtl().is_some(),
                &extras.marks,
            )
            .map_err(Error::new)?;
        }
        if let Some(path) = arguments.vcd.as_ref().map(name) {
            answer.waveform = Some(path.display().to_string());
            add_file(path, waveform);
        }
        Ok(())
    }
}

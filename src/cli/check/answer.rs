//! An outcome, with its evidence rendered into the files that the user asked for.

use std::path::{Path, PathBuf};

use crate::cli::arguments::CheckArguments;
use crate::cli::output;
use crate::driver::{Outcome, Reason, Verdict};
use crate::error::Error;
use crate::evidence::{Certificate, Trace};
use crate::format::aiger::{self, Encoding};
use crate::ir::{Model, PropertyId};

pub(super) struct Answer {
    /// Set with `--all`.
    pub(super) property: Option<PropertyId>,
    pub(super) outcome: Outcome,
    pub(super) files: Vec<(PathBuf, Vec<u8>)>,
    pub(super) symbiyosys_trace: String,
    /// The failing property, as the user knows it.
    failure_name: String,
}

impl Answer {
    pub(super) fn without_files(property: Option<PropertyId>, outcome: Outcome) -> Answer {
        Answer {
            property,
            outcome,
            files: Vec::new(),
            symbiyosys_trace: String::new(),
            failure_name: String::new(),
        }
    }

    pub(super) fn render(
        property: Option<PropertyId>,
        outcome: Outcome,
        model: &Model,
        arguments: &CheckArguments,
    ) -> Result<Answer, Error> {
        let mut answer = Answer::without_files(property, outcome);
        let destination =
            |path: &Option<PathBuf>| path.as_deref().map(|path| for_property(path, property));
        match &answer.outcome.verdict {
            Verdict::Safe(certificate) => {
                if let Some(path) = destination(&arguments.cert) {
                    let bytes = certificate.to_aiger(Encoding::for_path(&path));
                    answer
                        .outcome
                        .warnings
                        .extend(caveat(certificate, &path).map(str::to_owned));
                    answer.files.push((path, bytes));
                }
                if let Some(path) = destination(&arguments.invariant) {
                    answer
                        .files
                        .push((path, certificate.invariant_text(model).into_bytes()));
                }
            }
            Verdict::Unsafe(trace) => {
                if let Some(path) = destination(&arguments.cex) {
                    answer
                        .files
                        .push((path, model.format_trace(trace).into_bytes()));
                }
                if let Some(path) = destination(&arguments.vcd) {
                    let mut waveform: Vec<u8> = Vec::new();
                    model
                        .write_vcd(trace, &mut waveform)
                        .map_err(|error| Error::new(error).in_file(path.display()))?;
                    answer.files.push((path, waveform));
                }
                if arguments.witness {
                    answer.symbiyosys_trace = symbiyosys_trace(trace);
                }
                answer.failure_name = match model.property_name(trace.property) {
                    Some(name) => format!("b{} ({})", trace.property, name.escape_debug()),
                    None => format!("b{}", trace.property),
                };
            }
            Verdict::Unknown(_) => {}
        }
        Ok(answer)
    }

    pub(super) fn summary(&self) -> String {
        let (engine, depth) = self
            .outcome
            .winner
            .as_ref()
            .map_or(("", 0), |winner| (&winner.engine, winner.depth));
        match &self.outcome.verdict {
            Verdict::Safe(certificate) => {
                let count = certificate.lemma_count();
                let plural = if count == 1 { "" } else { "s" };
                match count {
                    0 => {
                        format!("safe: proved by {engine} at depth {depth}, with no lemma needed,")
                    }
                    _ => format!(
                        "safe: invariant of {count} lemma{plural} found by {engine} at depth {depth}"
                    ),
                }
            }
            Verdict::Unsafe(trace) => {
                format!(
                    "unsafe: {} fails at step {}, found by {engine}",
                    self.failure_name,
                    trace.inputs.len() - 1
                )
            }
            Verdict::Unknown(reason @ Reason::Bounded(_)) => format!("unknown: {reason}; stopped"),
            Verdict::Unknown(reason) => match self.outcome.cleared_steps.checked_sub(1) {
                Some(last) => {
                    format!("unknown: {reason}; no bad state in steps 0 to {last}; stopped")
                }
                None => format!("unknown: {reason}; no step was cleared; stopped"),
            },
        }
    }
}

/// What a user must know who hands the certificate to another checker.
fn caveat(certificate: &Certificate, path: &Path) -> Option<&'static str> {
    let is_named_so = path
        .extension()
        .is_some_and(|end| end == "btor2" || end == "btor");
    match certificate.words {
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

/// The answer that speaks for all: a failure before an open question, and that before a proof.
pub(super) fn overall(answers: &[Answer]) -> &Answer {
    let rank = |answer: &&Answer| match answer.outcome.verdict {
        Verdict::Unsafe(_) => 0,
        Verdict::Unknown(_) => 1,
        Verdict::Safe(_) => 2,
    };
    answers
        .iter()
        .min_by_key(rank)
        .expect("every run ends with an answer")
}

/// `cex.aiw` becomes `cex.b3.aiw`. A device, a pipe or a descriptor serves every property.
fn for_property(path: &Path, property: Option<PropertyId>) -> PathBuf {
    let is_device = output::regular_target(path).is_ok_and(|file| file.is_none());
    let Some(property) = property.filter(|_| !is_device) else {
        return path.to_owned();
    };
    path.with_extension(format!("b{}", property.index()))
        .with_added_extension(path.extension().unwrap_or_default())
}

fn symbiyosys_trace(trace: &Trace) -> String {
    // Older releases of SymbiYosys drop an empty state line, and none looks at its length.
    let mut padded = trace.clone();
    padded.initial.resize(trace.initial.len().max(1), false);
    aiger::trace::write(&padded)
}

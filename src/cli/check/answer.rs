//! What is said and written about one property, or about the whole model. It holds no evidence.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use crate::cli::output;
use crate::driver::{Outcome, Reason, Verdict};
use crate::ir::PropertyId;

#[derive(Clone)]
pub(super) enum Status {
    Safe,
    /// The property that fails, and the step.
    Unsafe(PropertyId, usize),
    /// With the number of cleared steps.
    Unknown(Reason, usize),
}

#[derive(Clone)]
pub(super) struct Answer {
    /// Set with `--all`.
    pub(super) property: Option<PropertyId>,
    pub(super) status: Status,
    /// How it came about, in words.
    pub(super) method: String,
    pub(super) warnings: Vec<String>,
    pub(super) is_vacuous: bool,
    /// Whether it is a proof whose guard was neither reached nor refuted.
    pub(super) may_be_vacuous: bool,
    /// Where the loop of a lasso starts.
    pub(super) loop_start: Option<usize>,
    /// Set with `--stats`.
    pub(super) statistics: Option<Value>,
    pub(super) files: Vec<(PathBuf, Arc<[u8]>)>,
    /// The trace, for a protocol that prints it.
    pub(super) trace: String,
    pub(super) waveform: Option<PathBuf>,
    /// The trace as SVG, for `--report`.
    pub(super) drawing: String,
}

impl Status {
    pub(super) fn word(&self, is_cover: bool) -> &'static str {
        match (self, is_cover) {
            (Status::Safe, false) => "unsat",
            (Status::Safe, true) => "unreachable",
            (Status::Unsafe(..), false) => "sat",
            (Status::Unsafe(..), true) => "reached",
            (Status::Unknown(..), _) => "unknown",
        }
    }

    /// Whether it is what the user hopes for, if it is known.
    pub(super) fn passes(&self, is_cover: bool) -> Option<bool> {
        match self {
            Status::Safe => Some(!is_cover),
            Status::Unsafe(..) => Some(is_cover),
            Status::Unknown(..) => None,
        }
    }
}

impl Answer {
    pub(super) fn without_files(outcome: &Outcome, has_statistics: bool) -> Answer {
        let (engine, depth) = outcome
            .winner
            .as_ref()
            .map_or(("", 0), |winner| (&winner.engine, winner.depth));
        let (status, method) = match &outcome.verdict {
            Verdict::Safe(certificate) => (
                Status::Safe,
                match certificate.lemma_count() {
                    _ if certificate.is_about_justice => {
                        format!("ranking found by {engine} at depth {depth}")
                    }
                    0 => format!("proved by {engine} at depth {depth}, with no lemma needed,"),
                    1 => format!("invariant of 1 lemma found by {engine} at depth {depth}"),
                    count => {
                        format!("invariant of {count} lemmas found by {engine} at depth {depth}")
                    }
                },
            ),
            Verdict::Unsafe(trace) => (
                Status::Unsafe(PropertyId::new(trace.property), trace.inputs.len() - 1),
                format!("found by {engine}"),
            ),
            Verdict::Unknown(reason) => (
                Status::Unknown(reason.clone(), outcome.cleared_steps),
                String::new(),
            ),
        };
        Answer {
            property: None,
            status,
            method,
            warnings: outcome.warnings.clone(),
            is_vacuous: outcome.vacuous,
            may_be_vacuous: false,
            loop_start: match &outcome.verdict {
                Verdict::Unsafe(trace) => trace.loop_start(),
                _ => None,
            },
            statistics: has_statistics.then(|| super::statistics::describe(outcome)),
            files: Vec::new(),
            trace: String::new(),
            waveform: None,
            drawing: String::new(),
        }
    }

    /// The answer for each of some properties that share this one. `step` is as in
    /// [`Settled`](crate::driver::Settled). Only the first keeps the account of all workers.
    pub(super) fn for_each(
        mut self,
        properties: Vec<(PropertyId, usize)>,
    ) -> impl Iterator<Item = Answer> {
        properties.into_iter().map(move |(property, step)| {
            let mut answer = Answer {
                property: Some(property),
                ..self.clone()
            };
            match &mut answer.status {
                Status::Unsafe(own, last) => (*own, *last) = (property, step),
                Status::Unknown(_, cleared) => *cleared = step,
                Status::Safe => {}
            }
            if let Some((own, shared)) = answer.statistics.as_mut().zip(self.statistics.as_mut()) {
                if !matches!(self.status, Status::Unsafe(..)) {
                    own["cleared_steps"] = step.into();
                }
                (shared["engines"], shared["transformations"]) =
                    (Value::Array(Vec::new()), Value::Array(Vec::new()));
            }
            answer
        })
    }

    /// `None` if it is not known whether the property's guard can be true.
    pub(super) fn note_vacuity(&mut self, is_vacuous: Option<bool>) {
        self.is_vacuous = is_vacuous == Some(true);
        self.may_be_vacuous = is_vacuous.is_none();
        if let Some(statistics) = &mut self.statistics {
            statistics["vacuous"] = self.is_vacuous.into();
        }
    }

    /// `name` is that of the property that fails, or else of its own.
    pub(super) fn summary(&self, name: &str, is_cover: bool) -> String {
        let method = &self.method;
        match (&self.status, is_cover) {
            (Status::Safe, false) => format!("safe: {method}"),
            (Status::Safe, true) => format!("unreachable: {method}"),
            (Status::Unsafe(_, step), _) if let Some(start) = self.loop_start => {
                format!("unsafe: {name} fails on the loop of steps {start} to {step}, {method}")
            }
            (Status::Unsafe(_, step), false) => {
                format!("unsafe: {name} fails at step {step}, {method}")
            }
            (Status::Unsafe(_, step), true) => {
                format!("reached: {name} holds at step {step}, {method}")
            }
            (Status::Unknown(reason @ Reason::Bounded(_), _), _) => {
                format!("unknown: {reason}; stopped")
            }
            (Status::Unknown(reason, 0), _) => {
                format!("unknown: {reason}; no step was cleared; stopped")
            }
            (Status::Unknown(reason, steps), _) => format!(
                "unknown: {reason}; no bad state in steps 0 to {}; stopped",
                steps - 1
            ),
        }
    }
}

/// The answer that speaks for all: a failure before an open question, and that before a proof.
pub(super) fn overall(answers: &[Answer]) -> Option<&Answer> {
    answers.iter().min_by_key(|answer| match answer.status {
        Status::Unsafe(..) => 0,
        Status::Unknown(..) => 1,
        Status::Safe => 2,
    })
}

/// With the tag `b3`, `cex.aiw` becomes `cex.b3.aiw`. A device, a pipe or a descriptor serves all.
pub(super) fn tagged(path: &Path, tag: Option<&str>) -> PathBuf {
    match tag.filter(|_| !is_device(path)) {
        Some(tag) => path
            .with_extension(tag)
            .with_added_extension(path.extension().unwrap_or_default()),
        None => path.to_owned(),
    }
}

pub(super) fn is_device(path: &Path) -> bool {
    output::regular_target(path).is_ok_and(|file| file.is_none())
}

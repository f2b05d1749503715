//! What is said and written about one property, or about the whole model.

use std::path::PathBuf;
use std::sync::Arc;

use crate::cli::summary::result::{PropertyResult, Status};
use crate::driver::{EngineStatistics, Outcome, Reason, Verdict};
use crate::ir::PropertyId;

/// How an outcome came about. All properties of that outcome share it.
#[derive(Default)]
pub(super) struct Provenance {
    /// For people.
    method: String,
    /// The engine that answered, or else the one that had the most time.
    pub(super) engine: Option<EngineStatistics>,
    pub(super) engines: Vec<EngineStatistics>,
    pub(super) simplification: Option<EngineStatistics>,
    pub(super) transformations: Vec<EngineStatistics>,
    pub(super) warnings: Vec<String>,
}

/// It is kept to the end of the run, for each property, so it holds no evidence.
#[derive(Clone)]
pub(super) struct Answer {
    /// Set with `--all`.
    pub(super) property: Option<PropertyId>,
    pub(super) result: PropertyResult,
    pub(super) provenance: Arc<Provenance>,
    /// Of the properties that share a provenance, only the first lists all its workers.
    pub(super) lists_workers: bool,
    pub(super) waveform: Option<String>,
    /// The trace as SVG, for `--report`.
    pub(super) drawing: String,
    /// Why it fails, for that too.
    pub(super) explanation: String,
}

/// What must be written and said before some answers are printed.
#[derive(Clone, Default)]
pub(super) struct Attachments {
    pub(super) files: Vec<(PathBuf, Arc<[u8]>)>,
    /// The trace, for a protocol that prints it.
    pub(super) trace: String,
    pub(super) warnings: Vec<String>,
}

/// Answers of one outcome that are delivered together. One with a file or a trace comes alone.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) answers: Vec<Answer>,
    pub(super) attachments: Attachments,
}

fn method(outcome: &Outcome) -> String {
    let engine = outcome.winner.as_ref().map_or("", |winner| &winner.engine);
    let depth = outcome.winner.as_ref().map_or(0, |winner| winner.depth);
    match &outcome.verdict {
        _ if engine == EngineStatistics::RECALL => {
            "the evidence of an earlier run, checked again".to_owned()
        }
        Verdict::Safe(certificate) => match certificate.lemma_count() {
            _ if certificate.is_about_justice => {
                format!("ranking found by {engine} at depth {depth}")
            }
            0 => format!("proved by {engine} at depth {depth}, with no lemma needed,"),
            1 => format!("invariant of 1 lemma found by {engine} at depth {depth}"),
            count => format!("invariant of {count} lemmas found by {engine} at depth {depth}"),
        },
        Verdict::Unsafe(_) => format!("found by {engine}"),
        Verdict::Unknown(_) => String::new(),
    }
}

impl Provenance {
    fn with_statistics(outcome: &Outcome) -> Provenance {
        let engines = outcome.engines.iter();
        let busiest = engines.max_by(|a, b| a.core_seconds.total_cmp(&b.core_seconds));
        Provenance {
            method: method(outcome),
            engine: outcome.winner.as_ref().or(busiest).cloned(),
            engines: outcome.engines.clone(),
            simplification: outcome.simplification.clone(),
            transformations: outcome.transformations.clone(),
            warnings: outcome.warnings.clone(),
        }
    }
}

impl Answer {
    /// One for which no engine ran.
    pub(super) fn without_search(status: Status) -> Answer {
        Answer {
            property: None,
            result: PropertyResult::new(status),
            provenance: Arc::default(),
            lists_workers: true,
            waveform: None,
            drawing: String::new(),
            explanation: String::new(),
        }
    }

    /// About the whole model.
    pub(super) fn of(outcome: &Outcome, has_statistics: bool) -> Answer {
        let mut answer = Answer::without_search(Status::of(&outcome.verdict));
        answer.result.safe_bound = outcome.cleared_steps;
        answer.result.is_vacuous = outcome.vacuous;
        answer.provenance = Arc::new(match has_statistics {
            true => Provenance::with_statistics(outcome),
            false => Provenance {
                method: method(outcome),
                ..Provenance::default()
            },
        });
        answer
    }

    /// The answer for each of some properties that share this one. Their steps are as in
    /// [`Settled`](crate::driver::Settled).
    pub(super) fn for_each(
        self,
        properties: Vec<(PropertyId, usize)>,
        is_cover: impl Fn(PropertyId) -> bool,
    ) -> impl Iterator<Item = Answer> {
        let numbered = properties.into_iter().enumerate();
        numbered.map(move |(position, (own, own_step))| {
            let mut answer = self.clone();
            answer.property = Some(own);
            answer.lists_workers = position == 0;
            answer.result.is_cover = is_cover(own);
            match &mut answer.result.status {
                Status::Unsafe { property, step, .. } => {
                    *property = own;
                    *step = own_step;
                }
                _ => answer.result.safe_bound = own_step,
            }
            answer
        })
    }

    /// `name` is that of the property that fails, if one does.
    pub(super) fn summary(&self, name: &str) -> String {
        let method = &self.provenance.method;
        let result = &self.result;
        match &result.status {
            Status::Safe if result.is_cover => format!("unreachable: {method}"),
            Status::Safe => format!("safe: {method}"),
            Status::Unsafe {
                step,
                loop_start: Some(start),
                ..
            } if result.is_cover => {
                format!("reached: {name} holds on the loop of steps {start} to {step}, {method}")
            }
            Status::Unsafe {
                step,
                loop_start: Some(start),
                ..
            } => format!("unsafe: {name} fails on the loop of steps {start} to {step}, {method}"),
            Status::Unsafe { step, .. } if result.is_cover => {
                format!("reached: {name} holds at step {step}, {method}")
            }
            Status::Unsafe { step, .. } => format!("unsafe: {name} fails at step {step}, {method}"),
            Status::Unknown(_) if let Some(bound) = result.holds_for => format!("{bound}; stopped"),
            Status::Unknown(reason @ Reason::Bounded(_)) => format!("unknown: {reason}; stopped"),
            Status::Unknown(reason) if result.safe_bound == 0 => {
                format!("unknown: {reason}; no step was cleared; stopped")
            }
            Status::Unknown(reason) => format!(
                "unknown: {reason}; no bad state in steps 0 to {}; stopped",
                result.safe_bound - 1
            ),
        }
    }
}

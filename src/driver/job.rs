//! What one thread of a search does: transform a version, encode it, run an engine on it, or
//! recheck evidence.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::monitor::Log;
use super::table::{Stage, Worker, takes_simulated_failure};
use super::versions::{VersionId, Versions, Workspace};
use super::worker::{clock, unsafe_verdict};
use super::{Engine, Options, Verdict, engines_in_use};
use crate::control::{Control, Stopped};
use crate::encode::System;
use crate::engine::{self, Exchange, Finding};
use crate::error::Error;
use crate::evidence::{Certificate, Hints};
use crate::format::aiger::Encoding;
use crate::ir::{Model, PropertyId};
use crate::logic::{Dnf, Lit, Var};
use crate::transform::{self, Merges, Round, Version};

#[derive(Clone)]
pub(super) struct Job {
    pub(super) duty: Duty,
    /// The version that it reads.
    pub(super) version: VersionId,
    /// That of the version which it makes, or else reads.
    pub(super) stage: Stage,
}

#[derive(Clone)]
pub(super) enum Duty {
    Transform,
    /// The round with this number, on a version of this size.
    Improve {
        round: u32,
        size: usize,
    },
    Encode,
    /// Tries the hints as a proof.
    Reuse,
    Search(Worker),
    Recheck(Arc<Verdict>),
}

impl Job {
    pub(super) fn name(&self) -> String {
        match &self.duty {
            Duty::Transform => "simplify".to_owned(),
            Duty::Improve { .. } => "transform".to_owned(),
            Duty::Encode => "encode".to_owned(),
            Duty::Reuse => "reuse".to_owned(),
            Duty::Search(worker) => worker.engine.to_string(),
            Duty::Recheck(_) => "recheck".to_owned(),
        }
    }

    pub(super) fn is_search(&self) -> bool {
        matches!(self.duty, Duty::Search(_))
    }
}

pub(super) enum Report {
    /// With the size of the version.
    Transformed(VersionId, usize),
    Encoded,
    Verdict(Verdict),
    Rechecked(Result<(), Error>),
    Stopped,
    Panicked(String),
}

/// What the jobs of one search share.
pub(super) struct Search<'a> {
    pub(super) model: &'a Model,
    pub(super) options: &'a Options,
    /// Set if a later search may assume its certificate.
    pub(super) has_successor: bool,
    /// Certificates for other properties.
    pub(super) proved: &'a [Certificate],
    pub(super) log: &'a Log,
    pub(super) versions: Versions<'a>,
}

impl<'a> Search<'a> {
    pub(super) fn work(&self, job: &Job, control: &Control) -> Result<Report, Stopped> {
        let entry = self.versions.get(job.version);
        match &job.duty {
            Duty::Transform => self.transform(job.stage, &entry.version, control),
            Duty::Improve { round, .. } => Ok(
                match transform::improve(&entry.version, self.round(*round), control)? {
                    None => Report::Stopped,
                    Some(same) if same.is(&entry.version) => {
                        Report::Transformed(job.version, same.aig().size())
                    }
                    Some(version) => self.publish(version, None, control),
                },
            ),
            Duty::Encode => {
                let mut system = System::new(entry.version.aig().clone(), control)?;
                if let Some(hints) = &self.options.hints {
                    let is_on_model = |lemma: &&Dnf| {
                        lemma
                            .iter()
                            .flat_map(|term| term.iter())
                            .all(|lit| lit.var().index() <= hints.observer.inputs)
                    };
                    system.hints = entry
                        .version
                        .latch_clauses(&hints.lemmas.iter().filter(is_on_model).cloned().collect());
                }
                let exchange = Exchange::new(self.log.shared_bound(), clock(&entry.version));
                entry
                    .workspace
                    .get_or_init(|| Workspace { system, exchange });
                Ok(Report::Encoded)
            }
            Duty::Reuse => self.reuse(&entry.version, control),
            Duty::Search(worker) if worker.way.is_on_words() => {
                let original = self.versions.get(VersionId::ORIGINAL);
                self.search_words(&original.version, *worker, control)
                    .map(Report::Verdict)
            }
            Duty::Search(worker) => self.search(&entry, *worker, control).map(Report::Verdict),
            Duty::Recheck(verdict) => {
                let result = recheck(self.model, entry.version.question().1, verdict, control);
                control.checkpoint().map(|()| Report::Rechecked(result))
            }
        }
    }

    fn transform(
        &self,
        stage: Stage,
        from: &Version<'a>,
        control: &Control,
    ) -> Result<Report, Stopped> {
        let options = self.options;
        let version = match stage {
            Stage::Written => from.clone(),
            Stage::AsGiven => transform::as_given(from, control)?,
            Stage::Structural => transform::structural(from, self.proved, control)?,
            Stage::Simplified | Stage::Improved => {
                let length =
                    (options.max_depth).map_or(usize::MAX, |depth| depth.saturating_add(1));
                if takes_simulated_failure(options)
                    && let Some(failure) = engine::hunt(from.aig(), length, options.seed, control)?
                {
                    return unsafe_verdict(from, failure, control).map(Report::Verdict);
                }
                let (merged, merges) = transform::merge_signals(from, options.seed, control)?;
                let mut version = merged.clone();
                for number in 0..control.tuning().early_rounds {
                    version = transform::improve(&version, self.round(number), control)?
                        .unwrap_or(version);
                }
                let merges = version.is(&merged).then_some(merges);
                return Ok(self.publish(version, merges, control));
            }
        };
        Ok(self.publish(version, None, control))
    }

    fn reuse(&self, original: &Version<'a>, control: &Control) -> Result<Report, Stopped> {
        let Hints { observer, lemmas } =
            self.options.hints.as_deref().expect("the job needs hints");
        let mut signals: Vec<Var> = lemmas.lits().map(Lit::var).collect();
        signals.sort_unstable();
        signals.dedup();
        let version = transform::with_observer(original, observer, &signals, control)?;
        let system = System::new(version.aig().clone(), control)?;
        let image = |lit: Lit| {
            system.other_bads[signals.partition_point(|&var| var < lit.var())]
                .negate_if(lit.is_negated())
        };
        match engine::prove_from_hints(&system, &lemmas.map(image), control)? {
            Some(proof) => self
                .verdict(&version, Finding::Safe(proof), control)
                .map(Report::Verdict),
            None => Ok(Report::Stopped),
        }
    }

    fn round(&self, number: u32) -> Round {
        let options = self.options;
        let keeps_steps = options.max_depth.is_some() || engines_in_use(options) == [Engine::Bmc];
        Round {
            number,
            keeps_steps,
            seed: options.seed,
        }
    }

    pub(super) fn publish(
        &self,
        version: Version<'a>,
        merges: Option<Merges<'a>>,
        control: &Control,
    ) -> Report {
        let (aig, size) = (version.aig(), version.aig().size());
        control.note("inputs", aig.inputs);
        control.note("latches", aig.latches.len());
        control.note("gates", aig.gates.len());
        Report::Transformed(self.versions.add(version, merges), size)
    }
}

/// Certifies the evidence from the bytes that a user would get, so the writers are checked too.
pub(super) fn recheck(
    model: &Model,
    properties: &[PropertyId],
    verdict: &Verdict,
    control: &Control,
) -> Result<(), Error> {
    let (bytes, asked) = match verdict {
        Verdict::Safe(certificate) => (certificate.to_aiger(Encoding::Binary), properties),
        Verdict::Unsafe(trace) => (
            model.format_trace(trace).into_bytes(),
            &[PropertyId::new(trace.property)][..],
        ),
        Verdict::Unknown(_) => return Ok(()),
    };
    model.certify_under(&bytes, Some(asked), control).map(drop)
}

pub(super) fn contain_panics(work: impl FnOnce() -> Result<Report, Stopped>) -> Report {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(report)) => report,
        Ok(Err(Stopped)) => Report::Stopped,
        Err(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            Report::Panicked(
                text.or(payload.downcast_ref::<&str>().copied())
                    .unwrap_or("no message")
                    .to_owned(),
            )
        }
    }
}

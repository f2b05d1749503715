//! What one thread of a search does: transform a version, encode it, run an engine on it, or
//! recheck evidence.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::monitor::Log;
use super::table::{Stage, Worker, takes_simulated_failure};
use super::versions::{Entry, VersionId, Versions, Workspace};
use super::{Options, Reason, Verdict};
use crate::control::{Control, Counter, Stopped};
use crate::encode::{Start, System, Unroller};
use crate::engine::{self, Exchange, Finding, Settings, Task};
use crate::error::Error;
use crate::evidence::{Certificate, Stimulus};
use crate::format::aiger::Encoding;
use crate::format::basis::Basis;
use crate::ir::Model;
use crate::sat::{Cadical, Query, Solver};
use crate::transform::{self, Version};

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
    Encode,
    Search(Worker),
    Recheck(Arc<Verdict>),
}

impl Job {
    pub(super) fn name(&self) -> String {
        match &self.duty {
            Duty::Transform => "simplify".to_owned(),
            Duty::Encode => "encode".to_owned(),
            Duty::Search(worker) => worker.engine.to_string(),
            Duty::Recheck(_) => "recheck".to_owned(),
        }
    }

    pub(super) fn is_search(&self) -> bool {
        matches!(self.duty, Duty::Search(_))
    }
}

pub(super) enum Report {
    Transformed(VersionId),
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
    /// Set if the search is about one property.
    pub(super) property: Option<usize>,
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
            Duty::Encode => {
                let system = System::new(entry.version.aig().clone(), control)?;
                let exchange = Exchange::with_bound(self.log.shared_bound());
                entry
                    .workspace
                    .get_or_init(|| Workspace { system, exchange });
                Ok(Report::Encoded)
            }
            Duty::Search(worker) => self.search(&entry, *worker, control).map(Report::Verdict),
            Duty::Recheck(verdict) => {
                let result = recheck(self.model, self.property, verdict, control);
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
            Stage::AsGiven => transform::as_given(from, control)?,
            Stage::Structural => transform::structural(from, self.proved, control)?,
            Stage::Simplified => {
                let length =
                    (options.max_depth).map_or(usize::MAX, |depth| depth.saturating_add(1));
                if takes_simulated_failure(options)
                    && let Some(failure) = engine::hunt(from.aig(), length, options.seed, control)?
                {
                    return unsafe_verdict(from, failure, control).map(Report::Verdict);
                }
                transform::merge_signals(from, options.seed, control)?
            }
        };
        let aig = version.aig();
        control.note("inputs", aig.inputs);
        control.note("latches", aig.latches.len());
        control.note("gates", aig.gates.len());
        Ok(Report::Transformed(self.versions.add(version)))
    }

    fn search(
        &self,
        entry: &Entry<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        let (options, private) = (self.options, Exchange::default());
        let workspace = entry
            .workspace
            .get()
            .expect("a search follows the encoding");
        let is_shared = options.tuning.sharing && !options.exact;
        let task = Task {
            system: &workspace.system,
            settings: &Settings {
                exact: options.exact,
                first_depth: options.depth,
                max_depth: options.max_depth,
                basis: options.basis.as_ref().map(Basis::cubes),
                helper_threads: options.jobs.get() - 1,
                seed: options.seed.wrapping_add(worker.copy),
            },
            control,
            port: if is_shared {
                &workspace.exchange
            } else {
                &private
            }
            .join(),
        };
        let finding = engine::run(worker.algorithm(), task)?;
        if matches!(finding, Finding::Safe(_) | Finding::Bounded)
            && is_vacuous(task.system, control)?
        {
            (self.log).warn("the result is vacuous: no initial state meets the constraints");
        }
        Ok(match finding {
            Finding::Safe(proof) => Verdict::Safe(entry.version.certificate(&proof, control)?),
            Finding::Unsafe(stimulus) => unsafe_verdict(&entry.version, stimulus, control)?,
            Finding::Bounded => {
                let depth = options
                    .max_depth
                    .expect("only a depth limit bounds a search");
                control.raise(Counter::ClearedSteps, depth + 1);
                Verdict::Unknown(Reason::Bounded(depth))
            }
            Finding::GaveUp(why) => Verdict::Unknown(Reason::GaveUp(why)),
        })
    }
}

/// # Panics
/// If the trace does not replay. That is a fault of the worker, and must not become a verdict.
fn unsafe_verdict(
    version: &Version<'_>,
    stimulus: Stimulus,
    control: &Control,
) -> Result<Verdict, Stopped> {
    let trace = version.trace(stimulus, control)?;
    Ok(Verdict::Unsafe(
        trace.expect("the trace replays on the original model"),
    ))
}

/// Whether no initial state meets the constraints.
fn is_vacuous(system: &System, control: &Control) -> Result<bool, Stopped> {
    if system.aig.constraints.is_empty() {
        return Ok(false);
    }
    let mut unroller = Unroller::new(system, Cadical::new(control), Start::Initial);
    unroller.constrain(0);
    let query = Query {
        conflict_limit: Some(control.tuning().vacuity_conflicts),
        ..Query::default()
    };
    Ok(unroller.solver.ask(query)? == Some(false))
}

/// Certifies the evidence from the bytes that a user would get, so the writers are checked too.
pub(super) fn recheck(
    model: &Model,
    property: Option<usize>,
    verdict: &Verdict,
    control: &Control,
) -> Result<(), Error> {
    let bytes = match verdict {
        Verdict::Safe(certificate) => certificate.to_aiger(Encoding::Binary),
        Verdict::Unsafe(trace) => model.format_trace(trace).into_bytes(),
        Verdict::Unknown(_) => return Ok(()),
    };
    model.certify_under(&bytes, property, control).map(drop)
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

//! The threads of a run: starting them within the system's limits, and hearing from them.

use std::sync::Arc;
use std::time::Instant;

use crossbeam::channel::{Receiver, Sender};
use crossbeam::thread::{Scope, ScopedJoinHandle};
use rustc_hash::FxHashMap;

use super::job::{Job, Report};
use super::question::Question;
use super::results::{Results, contain_panics};
use super::{EngineStatistics, Verdict};
use crate::control::{Control, Stopped};

/// Some of CaDiCaL's algorithms recurse, and an untouched stack costs only address space.
const STACK_BYTES: usize = 64 << 20;
/// Where that is scarce, CaDiCaL gets what it would have as a program of its own.
const SMALL_STACK_BYTES: usize = 8 << 20;
/// Beyond this share of the address space a further engine would starve those that run.
const ROOM_FOR_THREADS: f64 = 0.5;

/// Jobs are numbered as they start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct JobId(usize);

/// Does a job on the calling thread.
pub(super) type Work<'w> = dyn for<'a> Fn(&Results<'a>, &Question<'a>, &Job<'a>, &Control) -> Result<Report<'a>, Stopped>
    + Sync
    + 'w;

/// `None` only ends a wait.
pub(super) type Event<'a> = Option<(JobId, Report<'a>)>;

pub(super) struct Pool<'scope, 'env, 'a> {
    scope: &'scope Scope<'env>,
    work: &'env Work<'env>,
    results: &'env Results<'a>,
    sender: Sender<Event<'a>>,
    events: Receiver<Event<'a>>,
    threads: FxHashMap<JobId, ScopedJoinHandle<'scope, ()>>,
    started: usize,
    /// Why the last thread was refused, while there is no point in trying again since none has ended.
    pub(super) refusal: Option<String>,
}

impl<'scope, 'env, 'a> Pool<'scope, 'env, 'a> {
    pub(super) fn new(
        scope: &'scope Scope<'env>,
        work: &'env Work<'env>,
        results: &'env Results<'a>,
        (sender, events): (Sender<Event<'a>>, Receiver<Event<'a>>),
    ) -> Self {
        Pool {
            scope,
            work,
            results,
            sender,
            events,
            threads: FxHashMap::default(),
            started: 0,
            refusal: None,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.threads.is_empty()
    }

    /// A job that `is_spare` does not get the last of the address space. `None` after a refusal.
    pub(super) fn start(
        &mut self,
        question: &Arc<Question<'a>>,
        job: &Job<'a>,
        is_spare: bool,
        control: &Control,
    ) -> Option<JobId> {
        let (work, results, sender) = (self.work, self.results, self.sender.clone());
        let stack_bytes = match results.run.limits.address_space_share() {
            Some(share) if share > ROOM_FOR_THREADS && is_spare => {
                self.refusal = Some("the address space (ulimit -v) is running out".to_owned());
                return None;
            }
            Some(_) => SMALL_STACK_BYTES,
            None => STACK_BYTES,
        };
        let id = JobId(self.started);
        let builder = self.scope.builder().name(job.role().name().to_owned());
        let (question, job, control) = (Arc::clone(question), job.clone(), control.clone());
        let spawned = builder.stack_size(stack_bytes).spawn(move |_| {
            let report = contain_panics(|| {
                control.on_core(|| perform(work, results, &question, &job, &control))
            });
            let panicked = |cause: String| {
                let name = job.role().name();
                let warning = format!("{name} failed with an internal error: {cause}");
                // A verdict may end the run before the schedule reads this report.
                results.run.monitor.warn(warning.clone());
                Report::Panicked(warning)
            };
            let report = report.map_or_else(panicked, |own| own.unwrap_or(Report::Ended));
            // Nobody listens once the run is over.
            let _ = sender.send(Some((id, report)));
        });
        match spawned {
            Ok(thread) => {
                self.started += 1;
                self.threads.insert(id, thread);
                Some(id)
            }
            Err(error) => {
                self.refusal = Some(format!("the system refused a thread: {error}"));
                None
            }
        }
    }

    /// The next report, if one comes by the deadline.
    pub(super) fn listen(&mut self, deadline: Instant) -> Event<'a> {
        let (id, report) = self.events.recv_deadline(deadline).ok()??;
        // Only joining frees its stack.
        let _ = self.threads.remove(&id).expect("a job reports once").join();
        self.refusal = None;
        Some((id, report))
    }
}

/// Does the job, and takes its evidence to the results.
fn perform<'a>(
    work: &Work<'_>,
    results: &Results<'a>,
    question: &Question<'a>,
    job: &Job<'a>,
    control: &Control,
) -> Result<Report<'a>, Stopped> {
    control.checkpoint()?;
    match work(results, question, job, control)? {
        Report::Verdict(verdict @ (Verdict::Safe(_) | Verdict::Unsafe(_))) => {
            let name = match job {
                Job::Transform(..) => "simulation",
                _ => job.role().name(),
            };
            let outcome =
                (question.log).outcome(verdict, Some(EngineStatistics::of(name, control)));
            results.settle(&question.properties, outcome, control)?;
            Ok(Report::Ended)
        }
        report => Ok(report),
    }
}

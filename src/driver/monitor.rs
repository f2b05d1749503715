//! A view of a run from another thread, which can also answer for it when a limit is reached.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

use super::job::{Duty, Job};
use super::table::Stage;
use super::{EngineStatistics, Options, Outcome, Reason, Stop, Verdict};
use crate::control::{Control, Counter};
use crate::index::typed_index;
use crate::ir::PropertyId;

typed_index! {
    /// The jobs of a search are numbered as they start.
    pub(super) JobId
}

pub(crate) struct Monitor {
    max_depth: Option<usize>,
    /// The last search for each open property, or under `None` that for all at once.
    logs: Mutex<HashMap<Option<PropertyId>, Arc<Log>>>,
    running: Mutex<Arc<Log>>,
}

impl Monitor {
    pub(crate) fn new(options: &Options) -> Monitor {
        Monitor {
            max_depth: options.max_depth,
            logs: Mutex::default(),
            running: Mutex::default(),
        }
    }

    /// For a new search, which inherits the steps that an earlier one has cleared.
    pub(super) fn open(&self, property: Option<PropertyId>) -> Arc<Log> {
        let mut logs = self.logs.lock();
        let cleared = logs.get(&property).map_or(0, |log| log.cleared_steps());
        let log = Arc::new(Log {
            max_depth: self.max_depth,
            shared_bound: Arc::new(cleared.into()),
            ..Log::default()
        });
        logs.insert(property, Arc::clone(&log));
        *self.running.lock() = Arc::clone(&log);
        log
    }

    pub(super) fn close(&self, property: PropertyId) {
        self.logs.lock().remove(&Some(property));
    }

    /// Of the search that is running.
    pub(crate) fn engines(&self) -> Vec<EngineStatistics> {
        let log = Arc::clone(&self.running.lock());
        log.statistics(Job::is_search)
    }

    /// What is known of a property, or of all at once, if the run ends now.
    pub(crate) fn give_up(&self, property: Option<PropertyId>, stop: &Stop) -> Outcome {
        let log = self.logs.lock().get(&property).cloned();
        log.unwrap_or_default().give_up(stop)
    }
}

/// What one search has done so far.
#[derive(Default)]
pub(super) struct Log {
    max_depth: Option<usize>,
    jobs: Mutex<Vec<(Job, Control)>>,
    warnings: Mutex<Vec<String>>,
    /// The cleared steps that workers tell each other of.
    shared_bound: Arc<AtomicUsize>,
}

impl Log {
    pub(super) fn next_job(&self) -> JobId {
        JobId::new(self.jobs.lock().len())
    }

    pub(super) fn register(&self, job: &Job, control: &Control) {
        self.jobs.lock().push((job.clone(), control.clone()));
    }

    pub(super) fn warn(&self, warning: impl Into<String>) {
        let (warning, mut warnings) = (warning.into(), self.warnings.lock());
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub(super) fn shared_bound(&self) -> Arc<AtomicUsize> {
        Arc::clone(&self.shared_bound)
    }

    /// The job that has cleared the most steps, and their number.
    fn furthest(&self) -> Option<(usize, JobId)> {
        let jobs = self.jobs.lock();
        let cleared = |(_, control): &(Job, Control)| control.counters().get(Counter::ClearedSteps);
        let steps = jobs.iter().map(|job| cleared(job) as usize);
        steps
            .zip((0..).map(JobId::new))
            .filter(|&(steps, _)| steps > 0)
            .max()
    }

    fn cleared_steps(&self) -> usize {
        let own = self.furthest().map_or(0, |(steps, _)| steps);
        own.max(self.shared_bound.load(Ordering::Relaxed))
    }

    /// The depth limit, if no path fails within it.
    pub(super) fn cleared_limit(&self) -> Option<usize> {
        self.max_depth.filter(|&depth| depth < self.cleared_steps())
    }

    /// Whatever ends the search, a depth limit that some worker has cleared is its result.
    pub(super) fn give_up(&self, stop: &Stop) -> Outcome {
        if let Some(depth) = self.cleared_limit() {
            let winner = self.furthest().map(|(_, job)| job);
            return self.outcome(Verdict::Unknown(Reason::Bounded(depth)), winner);
        }
        let mut outcome = self.outcome(Verdict::Unknown(stop.reason.clone()), None);
        outcome.warnings.extend(stop.explanation.clone());
        outcome
    }

    pub(super) fn outcome(&self, verdict: Verdict, winner: Option<JobId>) -> Outcome {
        let winner = winner.map(|id| match &self.jobs.lock()[id.index()] {
            job if job.0.is_search() => describe(job),
            job => EngineStatistics {
                engine: "simulation".to_owned(),
                ..describe(job)
            },
        });
        let simplifies =
            |job: &Job| matches!(job.duty, Duty::Transform) && job.stage == Stage::Simplified;
        Outcome {
            verdict,
            winner,
            engines: self.statistics(Job::is_search),
            simplification: self.statistics(simplifies).pop(),
            transformations: self.statistics(|job| matches!(job.duty, Duty::Improve { .. })),
            warnings: self.warnings.lock().clone(),
            cleared_steps: self.cleared_steps(),
        }
    }

    fn statistics(&self, is_wanted: impl Fn(&Job) -> bool) -> Vec<EngineStatistics> {
        let jobs = self.jobs.lock();
        jobs.iter()
            .filter(|(job, _)| is_wanted(job))
            .map(describe)
            .collect()
    }
}

fn describe((job, control): &(Job, Control)) -> EngineStatistics {
    let counters = control.counters();
    EngineStatistics {
        engine: job.name(),
        depth: counters.get(Counter::Depth),
        iterations: counters.get(Counter::Iterations),
        terms: counters.get(Counter::Terms),
        multi_literal_terms: counters.get(Counter::MultiLiteralTerms),
        sat_calls: counters.get(Counter::SatCalls),
        lemmas: counters.get(Counter::Lemmas),
        core_seconds: control.time_on_core().as_secs_f64(),
        notes: counters.notes(),
    }
}

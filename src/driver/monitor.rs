//! A view of a run from another thread, which can also answer for it when a limit is reached.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

use super::job::{Duty, Job};
use super::table::Stage;
use super::{EngineStatistics, Options, Outcome, Reason, Settled, Stop, Verdict};
use crate::control::{Control, Counter};
use crate::index::typed_index;
use crate::ir::PropertyId;

typed_index! {
    /// The jobs of a search are numbered as they start.
    pub(super) JobId
}

pub(crate) struct Monitor {
    max_depth: Option<usize>,
    /// The last search, and its properties in ascending order.
    running: Mutex<(Arc<Log>, Vec<PropertyId>)>,
    /// By property, the steps that other work than that search has cleared.
    cleared: Mutex<Vec<usize>>,
    /// What is left of one question whose parts take turns.
    parts: Mutex<Vec<PropertyId>>,
}

impl Monitor {
    pub(crate) fn new(options: &Options) -> Monitor {
        Monitor {
            max_depth: options.max_depth,
            running: Mutex::default(),
            cleared: Mutex::default(),
            parts: Mutex::default(),
        }
    }

    /// For a new search, which inherits the steps that are cleared for all of its properties.
    pub(super) fn open(&self, properties: &[PropertyId]) -> Arc<Log> {
        let (earlier, its_properties) = self.running.lock().clone();
        let steps = earlier.cleared_steps();
        its_properties
            .into_iter()
            .for_each(|property| self.clear(property, steps));
        let cleared = properties
            .iter()
            .map(|&property| self.cleared_steps(property))
            .min();
        let log = Arc::new(Log {
            max_depth: self.max_depth,
            shared_bound: Arc::new(cleared.unwrap_or(0).into()),
            ..Log::default()
        });
        *self.running.lock() = (Arc::clone(&log), properties.to_vec());
        log
    }

    pub(super) fn clear(&self, property: PropertyId, steps: usize) {
        let mut cleared = self.cleared.lock();
        let length = cleared.len().max(property.index() + 1);
        cleared.resize(length, 0);
        cleared[property.index()] = cleared[property.index()].max(steps);
    }

    pub(super) fn cleared_steps(&self, property: PropertyId) -> usize {
        self.cleared
            .lock()
            .get(property.index())
            .copied()
            .unwrap_or(0)
    }

    fn log(&self) -> Arc<Log> {
        Arc::clone(&self.running.lock().0)
    }

    /// Of the search that is running.
    pub(crate) fn engines(&self) -> Vec<EngineStatistics> {
        self.log().statistics(Job::is_search)
    }

    /// By the search that is running.
    pub(crate) fn steps_so_far(&self) -> usize {
        self.log().cleared_steps()
    }

    /// What is known of the running search if it ends now.
    pub(crate) fn give_up(&self, stop: &Stop) -> Outcome {
        let parts = self.parts.lock().clone();
        let Some(Settled {
            properties,
            outcome,
        }) = self.give_up_on(parts, stop).pop()
        else {
            return self.log().give_up(stop);
        };
        Outcome {
            cleared_steps: properties
                .iter()
                .map(|&(_, steps)| steps)
                .min()
                .unwrap_or(0),
            ..outcome
        }
    }

    pub(super) fn await_parts(&self, properties: &[PropertyId]) {
        *self.parts.lock() = properties.to_vec();
    }

    /// What is known of each property if the run ends now.
    pub(crate) fn give_up_on(
        &self,
        properties: impl IntoIterator<Item = PropertyId>,
        stop: &Stop,
    ) -> Vec<Settled> {
        let (log, searched) = self.running.lock().clone();
        let shared = log.cleared_steps();
        let steps = |property: PropertyId| {
            self.cleared_steps(property)
                .max(searched.binary_search(&property).map_or(0, |_| shared))
        };
        let (bounded, open) = properties
            .into_iter()
            .map(|property| (property, steps(property)))
            .partition(|&(_, steps)| self.max_depth.is_some_and(|depth| depth < steps));
        let settled = |properties: Vec<(PropertyId, usize)>, reason: Reason| {
            let mut outcome = log.outcome(Verdict::Unknown(reason), None);
            outcome.warnings.extend(stop.explanation.clone());
            Settled {
                properties,
                outcome,
            }
        };
        let mut both = vec![
            settled(bounded, Reason::Bounded(self.max_depth.unwrap_or(0))),
            settled(open, stop.reason.clone()),
        ];
        both.retain(|settled| !settled.properties.is_empty());
        both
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

    /// That of all its jobs.
    pub(super) fn effort(&self) -> u64 {
        self.jobs
            .lock()
            .iter()
            .map(|(_, control)| control.effort())
            .sum()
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
            job if matches!(job.0.duty, Duty::Search(_) | Duty::Reuse) => describe(job),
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
            vacuous: false,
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
    EngineStatistics::of(job.name(), control)
}

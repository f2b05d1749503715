//! What one search has done so far.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

use super::{Engine, EngineStatistics, Outcome, Verdict};
use crate::control::{Control, Counter};

/// How the statistics list a job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Engine(Engine),
    Simplify,
    Improve,
    Other(&'static str),
}

impl Role {
    pub(super) fn name(self) -> &'static str {
        match self {
            Role::Engine(engine) => engine.name(),
            Role::Simplify => "simplify",
            Role::Improve => "transform",
            Role::Other(name) => name,
        }
    }
}

#[derive(Default)]
pub(super) struct Log {
    jobs: Mutex<Vec<(Role, Control)>>,
    /// The steps that are clear for all its properties, as its workers tell each other.
    pub(super) shared_bound: Arc<AtomicUsize>,
}

impl Log {
    /// Lists a job if `start` starts it. Readers wait meanwhile, so no verdict comes from an unlisted job.
    pub(super) fn register<T>(
        &self,
        role: Role,
        control: &Control,
        start: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let mut jobs = self.jobs.lock();
        start().inspect(|_| jobs.push((role, control.clone())))
    }

    /// Over all its jobs.
    pub(super) fn total(&self, counter: Counter) -> u64 {
        let jobs = self.jobs.lock();
        jobs.iter()
            .map(|(_, control)| control.counters().get(counter))
            .sum()
    }

    /// The engine that has cleared the most steps.
    fn furthest(&self) -> Option<(Role, Control)> {
        let jobs = self.jobs.lock();
        let engines = jobs
            .iter()
            .filter(|(role, _)| matches!(role, Role::Engine(_)));
        (engines.max_by_key(|(_, control)| control.counters().get(Counter::ClearedSteps))).cloned()
    }

    pub(super) fn cleared_steps(&self) -> usize {
        let own = |(_, control): (Role, Control)| control.counters().get(Counter::ClearedSteps);
        let steps = self.furthest().map_or(0, own) as usize;
        steps.max(self.shared_bound.load(Ordering::Relaxed))
    }

    pub(super) fn furthest_engine(&self) -> Option<EngineStatistics> {
        (self.furthest()).map(|(role, control)| EngineStatistics::of(role.name(), &control))
    }

    pub(super) fn outcome(&self, verdict: Verdict, winner: Option<EngineStatistics>) -> Outcome {
        Outcome {
            engines: self.engines(),
            simplification: self.statistics(|role| role == Role::Simplify).pop(),
            transformations: self.statistics(|role| role == Role::Improve),
            cleared_steps: self.cleared_steps(),
            ..Outcome::new(verdict, winner)
        }
    }

    pub(super) fn engines(&self) -> Vec<EngineStatistics> {
        self.statistics(|role| matches!(role, Role::Engine(_)))
    }

    fn statistics(&self, is_wanted: impl Fn(Role) -> bool) -> Vec<EngineStatistics> {
        let jobs = self.jobs.lock();
        let wanted = jobs.iter().filter(|(role, _)| is_wanted(*role));
        (wanted.map(|(role, control)| EngineStatistics::of(role.name(), control))).collect()
    }
}

//! How a worker's share of the cores follows its progress on this model.

use std::time::Duration;

use super::Run;
use crate::control::{Control, Counter};
use crate::tuning::Tuning;

/// A worker's last advance: a greater depth, or many more lemmas learnt, since `cdnf` does
/// much of its work at depth 1. With many goals only a verdict counts, since some goals always let
/// an engine go deeper.
#[derive(Default)]
pub(super) struct Progress {
    depth: u64,
    iterations: u64,
    verdicts: u64,
    /// Its time on a core by then.
    spent: Duration,
}

impl Progress {
    /// The factor for the worker's weight: the part of its time that lay before its last advance.
    pub(super) fn priority(
        &mut self,
        control: &Control,
        has_many_goals: bool,
        spent: Duration,
    ) -> f64 {
        let (counters, tuning) = (control.counters(), control.tuning());
        let now = Progress {
            depth: counters.get(Counter::Depth),
            iterations: counters.get(Counter::Iterations),
            verdicts: counters.get(Counter::Verdicts),
            spent,
        };
        let depth = now.depth;
        let is_further = depth > self.depth
            || now.iterations > self.iterations + self.iterations / tuning.advance_divisor;
        if now.verdicts > self.verdicts || is_further && !has_many_goals {
            *self = now;
        }
        if counters.get(Counter::Urgency) > 0 && spent.as_secs_f64() < tuning.urgent_seconds {
            return tuning.urgency as f64;
        }
        let grace = Duration::from_secs_f64(tuning.stuck_grace_seconds);
        let promise = (self.spent + grace).div_duration_f64(spent + grace);
        let shallowness = (tuning.promising_depth as f64 / depth as f64).min(1.0);
        (promise * shallowness).max(tuning.least_promise)
    }

    /// Whether most of a long time has brought no advance.
    pub(super) fn has_stalled(&self, control: &Control) -> bool {
        let spent = control.time_on_core();
        spent.as_secs_f64() > control.tuning().stalled_seconds
            && spent > control.tuning().stalled_factor * self.spent
    }
}

/// The bytes that the workers may hold. They grow with time, so a short run stays
/// small and a long one is not held back.
pub(super) fn memory_budget(run: &Run<'_>) -> f64 {
    let tuning = &run.options.tuning;
    let growth = 1.0 + run.limits.elapsed().as_secs_f64() / tuning.memory_doubling_seconds;
    1e6 * tuning.megabytes_per_core * run.options.jobs.get() as f64 * growth
}

/// The factor for the weight of a worker that may hold more than it is allowed.
pub(super) fn memory_priority(held: f64, allowed: f64, tuning: &Tuning) -> f64 {
    let priority = (allowed / held.max(1.0)).powf(tuning.memory_priority_power);
    priority.clamp(tuning.least_memory_priority, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_worker_loses_weight_until_it_advances() {
        let (control, mut progress) = (crate::testing::control(), Progress::default());
        let mut priority_at =
            |seconds: u64| progress.priority(&control, false, Duration::from_secs(seconds));
        assert_eq!(
            [priority_at(0), priority_at(1), priority_at(99)],
            [1.0, 0.5, 0.25]
        );
        control.set(Counter::Iterations, 100);
        assert_eq!(priority_at(99), 1.0);
        control.set(Counter::Iterations, 110);
        assert_eq!(priority_at(199), 0.5);
        control.set(Counter::Depth, 1);
        assert_eq!(priority_at(199), 1.0);
    }
}

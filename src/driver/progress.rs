//! How a worker's share of the cores follows its progress on this model.

use std::time::Duration;

use crate::control::{Control, Counter};
use crate::tuning::Tuning;

/// A turn at a smaller weight would cost a worker its place for too long.
const LEAST_THRIFT: f64 = 1.0 / 64.0;

/// A worker's last advance: a greater depth, or a quarter more lemmas learnt, since `cdnf` does
/// much of its work at depth 1.
#[derive(Default)]
pub(super) struct Progress {
    depth: u64,
    iterations: u64,
    /// Its time on a core by then.
    spent: Duration,
}

impl Progress {
    /// The factor for the worker's weight: the part of its time that lay before its last advance.
    pub(super) fn promise(&mut self, control: &Control, spent: Duration) -> f64 {
        let (counters, tuning) = (control.counters(), control.tuning());
        let (depth, iterations) = (
            counters.get(Counter::Depth),
            counters.get(Counter::Iterations),
        );
        if depth > self.depth || iterations > self.iterations + self.iterations / 4 {
            *self = Progress {
                depth,
                iterations,
                spent,
            };
        }
        if counters.get(Counter::Urgency) > 0 && spent.as_secs_f64() < tuning.urgent_seconds {
            return tuning.urgency as f64;
        }
        let grace = Duration::from_secs_f64(tuning.stuck_grace_seconds);
        let promise = (self.spent + grace).div_duration_f64(spent + grace);
        let shallowness = (tuning.promising_depth as f64 / depth as f64).min(1.0);
        (promise * shallowness).max(tuning.least_promise)
    }

    /// Whether three quarters of a long time have brought no advance.
    pub(super) fn has_stalled(&self, control: &Control) -> bool {
        let spent = control.time_on_core();
        spent.as_secs_f64() > control.tuning().stalled_seconds && spent > 4 * self.spent
    }
}

/// The bytes that the workers may hold for each core. They grow with time, so a short run stays
/// small and a long one is not held back.
pub(super) fn memory_budget(tuning: &Tuning, elapsed: Duration) -> f64 {
    1e6 * tuning.megabytes_per_core * (1.0 + elapsed.as_secs_f64() / tuning.memory_doubling_seconds)
}

/// The factor for the weight of a worker that may hold more than it is allowed.
pub(super) fn thrift(held: f64, allowed: f64) -> f64 {
    (allowed / held.max(1.0)).powi(8).clamp(LEAST_THRIFT, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_worker_loses_weight_until_it_advances() {
        let (control, mut progress) = (crate::testing::control(), Progress::default());
        let mut promise_at =
            |seconds: u64| progress.promise(&control, Duration::from_secs(seconds));
        assert_eq!(
            [promise_at(0), promise_at(1), promise_at(99)],
            [1.0, 0.5, 0.25]
        );
        control.set(Counter::Iterations, 100);
        assert_eq!(promise_at(99), 1.0);
        control.set(Counter::Iterations, 110);
        assert_eq!(promise_at(199), 0.5);
        control.set(Counter::Depth, 1);
        assert_eq!(promise_at(199), 1.0);
    }
}

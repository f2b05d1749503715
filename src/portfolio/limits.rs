//! Watches the clock, the memory and the cancellation handle.

use std::time::Instant;

use crate::control::Cancel;
use crate::options::Options;
use crate::outcome::Reason;

/// The share of the memory limit at which the hungriest worker is dropped.
const FIRST_PRESSURE: f64 = 0.8;
/// Freed memory is reused rather than returned, so only further growth drops another worker.
const PRESSURE_STEP: f64 = 0.03;

pub(crate) struct Limits {
    cancel: Cancel,
    deadline: Option<Instant>,
    memory: Option<u64>,
    pressure_mark: f64,
}

impl Limits {
    pub(crate) fn starting_now(options: &Options, cancel: &Cancel) -> Limits {
        Limits {
            cancel: cancel.clone(),
            deadline: options
                .timeout
                .and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: options.memory_limit,
            pressure_mark: FIRST_PRESSURE,
        }
    }

    fn memory_share(&self) -> Option<f64> {
        let limit = self.memory?;
        Some(memory_stats::memory_stats()?.physical_mem as f64 / limit as f64)
    }

    pub(crate) fn exceeded(&self) -> Option<Reason> {
        if self.cancel.is_cancelled() {
            Some(Reason::Cancelled)
        } else if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            Some(Reason::Timeout)
        } else {
            self.memory_share()
                .filter(|&share| share >= 1.0)
                .map(|_| Reason::Memory)
        }
    }

    /// Whether memory has grown to the point where a worker should go.
    pub(super) fn under_new_pressure(&mut self) -> bool {
        let share = self
            .memory_share()
            .filter(|&share| share >= self.pressure_mark);
        share
            .inspect(|share| self.pressure_mark = share + PRESSURE_STEP)
            .is_some()
    }
}

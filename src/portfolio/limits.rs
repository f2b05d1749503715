//! Watches the clock, the memory and the cancellation handle.

use std::sync::LazyLock;
use std::time::Instant;

use crate::control::Cancel;
use crate::options::Options;
use crate::outcome::Reason;

/// The share of the memory limit at which the hungriest worker is dropped.
const FIRST_PRESSURE: f64 = 0.8;
/// Freed memory is reused rather than returned, so only further growth drops another worker.
const PRESSURE_STEP: f64 = 0.03;

/// The bytes of the machine or of the container, whichever is less, on Linux.
static MACHINE_MEMORY: LazyLock<Option<u64>> = LazyLock::new(|| {
    let word = |path: &str, position: usize| -> Option<u64> {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_whitespace().nth(position)?.parse().ok()
    };
    let machine = word("/proc/meminfo", 1).map(|kilobytes| kilobytes << 10);
    machine
        .into_iter()
        .chain(word("/sys/fs/cgroup/memory.max", 0))
        .min()
});

pub(crate) struct Limits {
    cancel: Cancel,
    deadline: Option<Instant>,
    memory: Option<u64>,
    pressure_mark: f64,
    /// Reads the resident bytes of the process.
    pub(super) resident: fn() -> Option<u64>,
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
            resident: || Some(memory_stats::memory_stats()?.physical_mem as u64),
        }
    }

    fn share_of(&self, limit: Option<u64>) -> Option<f64> {
        let limit = limit?;
        Some((self.resident)()? as f64 / limit as f64)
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
            self.share_of(self.memory)
                .filter(|&share| share >= 1.0)
                .map(|_| Reason::Memory)
        }
    }

    /// Whether memory has grown to the point where a worker should go. Without a limit, the
    /// machine's memory serves, since losing a worker is better than being killed.
    pub(super) fn under_new_pressure(&mut self) -> bool {
        let share = self
            .share_of(self.memory.or(*MACHINE_MEMORY))
            .filter(|&share| share >= self.pressure_mark);
        share
            .inspect(|share| self.pressure_mark = share + PRESSURE_STEP)
            .is_some()
    }
}

//! Watches the clock, the memory and the cancellation handle.

use std::time::{Duration, Instant};

use super::memory::{self, Kind, MemoryLimit, Usage};
use super::{Options, Reason};
use crate::control::{Cancel, Control};

/// The system kills at its limits, so a run ends at this share of them.
const SAFE_SHARE: f64 = 0.95;

/// A limit that has been reached.
#[derive(Clone)]
pub(crate) struct Stop {
    pub(crate) reason: Reason,
    /// What the limit is, if the user did not give it to this run.
    pub(crate) explanation: Option<String>,
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Stop {
        Stop {
            reason,
            explanation: None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Limits {
    cancel: Cancel,
    started: Instant,
    deadline: Option<Instant>,
    pub(super) memory: Vec<MemoryLimit>,
    pub(super) usage: fn() -> Option<Usage>,
}

impl Limits {
    pub(crate) fn starting_now(options: &Options, cancel: &Cancel) -> Limits {
        let requested = options.memory_limit.map(|bytes| MemoryLimit {
            kind: Kind::Requested,
            bytes,
        });
        let unlimited = Limits {
            cancel: cancel.clone(),
            started: Instant::now(),
            deadline: None,
            memory: requested
                .into_iter()
                .chain(memory::system_limits())
                .collect(),
            usage: Usage::of_this_process,
        };
        unlimited.for_at_most(options.timeout)
    }

    /// The same limits, which also end once `time` has passed from now.
    pub(super) fn for_at_most(&self, time: Option<Duration>) -> Limits {
        let end = time.and_then(|time| Instant::now().checked_add(time));
        Limits {
            deadline: self.deadline.into_iter().chain(end).min(),
            ..self.clone()
        }
    }

    pub(crate) fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// For work beside a run, which ends with it or after `time`.
    pub(crate) fn control(&self, time: Duration) -> Control {
        Control::standalone(&self.cancel).for_at_most(time.min(self.time_left()))
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |deadline| {
            deadline.saturating_duration_since(Instant::now())
        })
    }

    /// Whether a signal or the clock has ended the run.
    pub(crate) fn is_over(&self) -> Option<Reason> {
        if self.cancel.is_cancelled() {
            return Some(Reason::Cancelled);
        }
        let has_passed = |deadline: Instant| Instant::now() >= deadline;
        self.deadline
            .is_some_and(has_passed)
            .then_some(Reason::Timeout)
    }

    pub(crate) fn exceeded(&self) -> Option<Stop> {
        self.exceeded_with(0)
    }

    /// The same, while a child process holds `child_bytes` of memory on our behalf.
    pub(crate) fn exceeded_with(&self, child_bytes: u64) -> Option<Stop> {
        self.is_over().map(Stop::from).or_else(|| {
            let (limit, _) = self
                .shares(child_bytes)
                .find(|&(limit, share)| match limit.kind {
                    Kind::Requested => share >= 1.0,
                    _ => share >= SAFE_SHARE,
                })?;
            Some(Stop {
                reason: Reason::Memory,
                explanation: (limit.kind != Kind::Requested).then(|| limit.to_string()),
            })
        })
    }

    /// The tightest memory limit, in bytes.
    pub(super) fn least_memory(&self) -> Option<u64> {
        self.memory.iter().map(|limit| limit.bytes).min()
    }

    /// Whether the process is known to have fewer resident bytes than these.
    pub(super) fn holds_less_than(&self, bytes: f64) -> bool {
        (self.usage)().is_some_and(|usage| (usage.resident as f64) < bytes)
    }

    /// The used share of the tightest memory limit.
    pub(super) fn memory_share(&self) -> f64 {
        self.shares(0).map(|(_, share)| share).fold(0.0, f64::max)
    }

    /// The used share of the address space, if that is limited.
    pub(super) fn address_space_share(&self) -> Option<f64> {
        let limit = (self.memory.iter()).find(|limit| limit.kind == Kind::AddressSpace)?;
        Some(limit.share((self.usage)()?))
    }

    fn shares(&self, child_bytes: u64) -> impl Iterator<Item = (MemoryLimit, f64)> {
        let usage = (self.usage)().map(|own| Usage {
            resident: own.resident + child_bytes,
            ..own
        });
        (self.memory.iter()).filter_map(move |&limit| Some((limit, limit.share(usage?))))
    }
}

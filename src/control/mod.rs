//! What long-running code needs from its surroundings: cancellation, a turn on a core, counters
//! and tunables.

mod counters;
mod scheduler;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

pub(crate) use counters::{Counter, Counters, Footprint};
use scheduler::Slot;
pub(crate) use scheduler::{Group, Scheduler};

use crate::tuning::Tuning;

/// A handle that ends a computation from another thread. Clones share their state.
#[derive(Clone, Default, Debug)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not yet cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks every computation that holds this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// For a signal handler to set.
    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The computation was cancelled before it had an answer.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
#[error("cancelled")]
#[non_exhaustive]
pub struct Stopped;

/// One thread's link to the run. Clones stand for the same thread.
#[derive(Clone)]
pub(crate) struct Control {
    cancel: Cancel,
    counters: Arc<Counters>,
    slot: Option<Arc<Slot>>,
    /// The worker cancels itself once its solvers have spent this much effort.
    allowance: u64,
    tuning: Arc<Tuning>,
    /// The work is obsolete once the shared number exceeds the other.
    expiry: Option<(Arc<AtomicUsize>, usize)>,
    deadline: Option<Instant>,
    /// Unset for work on a monitor, whose steps say nothing about the model.
    clears_steps: bool,
}

impl Control {
    /// For work outside a portfolio, which never waits for a core.
    pub(crate) fn standalone(cancel: &Cancel) -> Control {
        Control {
            cancel: cancel.clone(),
            counters: Arc::default(),
            slot: None,
            allowance: u64::MAX,
            tuning: Arc::default(),
            expiry: None,
            deadline: None,
            clears_steps: true,
        }
    }

    /// For a worker that shares its group's cores in proportion to `weight`. It is in line for one
    /// from now on, so it must call [`Control::on_core`].
    pub(crate) fn scheduled(self, group: &Group, weight: f64) -> Control {
        let slot = Some(Slot::new(group, weight, self.tuning.entry_charge_seconds));
        Control { slot, ..self }
    }

    /// For work that nobody else watches. Each checkpoint then reads the clock.
    pub(crate) fn for_at_most(self, time: Duration) -> Control {
        let deadline = Instant::now().checked_add(time);
        Control { deadline, ..self }
    }

    pub(crate) fn with_tuning(self, tuning: Tuning) -> Control {
        let tuning = Arc::new(tuning);
        Control { tuning, ..self }
    }

    #[inline]
    pub(crate) fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub(crate) fn with_allowance(self, allowance: u64) -> Control {
        Control { allowance, ..self }
    }

    /// For a part of this work, which also stops once `shared` exceeds `own`.
    pub(crate) fn until_beyond(&self, shared: &Arc<AtomicUsize>, own: usize) -> Control {
        Control {
            expiry: Some((Arc::clone(shared), own)),
            ..self.clone()
        }
    }

    /// For a part of this work whose cleared steps are not the model's.
    pub(crate) fn clearing_no_steps(&self) -> Control {
        Control {
            clears_steps: false,
            ..self.clone()
        }
    }

    /// Does `work` ahead of every group. Only `cancel` ends it, and not what would stop this worker.
    pub(crate) fn urgently<T>(&self, cancel: &Cancel, work: impl FnOnce(&Control) -> T) -> T {
        let set_urgent =
            |is_urgent: bool| self.slot.iter().for_each(|slot| slot.set_urgent(is_urgent));
        set_urgent(true);
        let result = work(&Control {
            slot: self.slot.clone(),
            tuning: Arc::clone(&self.tuning),
            ..Control::standalone(cancel)
        });
        set_urgent(false);
        result
    }

    /// Counts a solver's work, in units of about one assignment, and then acts as a checkpoint.
    pub(crate) fn spend(&self, effort: u64) -> Result<(), Stopped> {
        if self.counters.add(Counter::Effort, effort) > self.allowance {
            self.cancel.cancel();
        }
        self.checkpoint()
    }

    /// For a further thread of the same worker. Its work belongs inside [`Control::on_core`].
    pub(crate) fn for_another_thread(&self) -> Control {
        Control {
            slot: self.slot.as_ref().map(|slot| slot.sibling()),
            ..self.clone()
        }
    }

    /// Fails once cancelled, and waits here while it is another worker's turn. It costs two
    /// loads, so call it at least every few milliseconds.
    #[inline]
    pub(crate) fn checkpoint(&self) -> Result<(), Stopped> {
        if let Some(slot) = &self.slot {
            slot.yield_if_asked(&self.cancel);
        }
        let has_expired =
            |(shared, own): &(Arc<AtomicUsize>, usize)| shared.load(Ordering::Relaxed) > *own;
        if self.cancel.is_cancelled()
            || self.expiry.as_ref().is_some_and(has_expired)
            || self.deadline.is_some_and(|end| Instant::now() >= end)
        {
            Err(Stopped)
        } else {
            Ok(())
        }
    }

    /// Waits for a core and holds it, between checkpoints, during `work`.
    pub(crate) fn on_core<T>(&self, work: impl FnOnce() -> T) -> T {
        let _core = self.slot.as_ref().map(|slot| slot.occupy(&self.cancel));
        work()
    }

    /// Gives up its place in line, for a worker that will never run.
    pub(crate) fn leave(&self) {
        self.slot.iter().for_each(|slot| slot.release());
    }

    /// Gives up the core while `wait` blocks on other threads.
    pub(crate) fn off_core<T>(&self, wait: impl FnOnce() -> T) -> T {
        let Some(slot) = &self.slot else {
            return wait();
        };
        slot.release();
        let result = wait();
        slot.acquire(&self.cancel);
        result
    }

    /// Cancels this worker, and wakes its threads if they wait for a core.
    pub(crate) fn stop(&self) {
        self.cancel.cancel();
        if let Some(slot) = &self.slot {
            slot.wake();
        }
    }

    /// Scales the worker's share of the cores, relative to the weight it started with.
    pub(crate) fn set_priority(&self, factor: f64) {
        if let Some(slot) = &self.slot {
            slot.set_priority(factor);
        }
    }

    /// How long the worker's threads have held a core.
    pub(crate) fn time_on_core(&self) -> Duration {
        self.slot
            .as_ref()
            .map_or(Duration::ZERO, |slot| slot.time_on_core())
    }

    /// That of its solvers so far.
    pub(crate) fn effort(&self) -> u64 {
        self.counters.get(Counter::Effort)
    }

    pub(crate) fn counters(&self) -> &Counters {
        &self.counters
    }

    pub(crate) fn footprint(&self) -> Footprint {
        Footprint::new(&self.counters)
    }

    pub(crate) fn add(&self, counter: Counter, amount: usize) {
        self.counters.add(counter, amount as u64);
    }

    pub(crate) fn set(&self, counter: Counter, value: usize) {
        self.counters.set(counter, value as u64);
    }

    /// Sets the counter, unless it is higher already.
    pub(crate) fn raise(&self, counter: Counter, value: usize) {
        if self.clears_steps || counter != Counter::ClearedSteps {
            self.counters.raise(counter, value as u64);
        }
    }

    /// Records a statistic that only some engines have. It takes a lock, so keep it off hot paths.
    pub(crate) fn note(&self, key: &'static str, value: impl Into<serde_json::Value>) {
        self.counters.note(key, value.into());
    }
}

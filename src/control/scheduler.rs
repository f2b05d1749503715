//! Cooperative time slicing, so that at most `cores` threads do solver work at once.
//!
//! Each worker has an account whose virtual time grows by its time on a core over its weight. A
//! free core goes to the waiting thread with the lowest virtual time (stride scheduling). Threads
//! give up a core only at checkpoints, when [`Scheduler::tick`] has asked them to.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::Cancel;

pub(crate) struct Scheduler {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    cores: usize,
    accounts: Vec<Account>,
    waiting: Vec<Thread>,
    running: Vec<(Thread, Instant)>,
    /// The virtual time of the last thread to get a core. Latecomers start from it.
    clock: f64,
}

struct Account {
    weight: f64,
    promise: f64,
    virtual_time: f64,
    time_on_core: Duration,
}

#[derive(Clone)]
struct Thread {
    account: usize,
    asked_to_yield: Arc<AtomicBool>,
}

impl Thread {
    fn is(&self, other: &Thread) -> bool {
        Arc::ptr_eq(&self.asked_to_yield, &other.asked_to_yield)
    }
}

impl State {
    fn charge_running(&mut self) {
        let now = Instant::now();
        for (thread, since) in &mut self.running {
            let account = &mut self.accounts[thread.account];
            let elapsed = now - std::mem::replace(since, now);
            account.time_on_core += elapsed;
            account.virtual_time += elapsed.as_secs_f64() / (account.weight * account.promise);
        }
    }

    fn virtual_time(&self, thread: &Thread) -> f64 {
        self.accounts[thread.account].virtual_time
    }

    /// The waiting thread whose turn is next; a tie goes to the older account.
    fn next_in_line(&self) -> Option<usize> {
        let key = |position: usize| {
            let thread = &self.waiting[position];
            (self.virtual_time(thread).to_bits(), thread.account)
        };
        (0..self.waiting.len()).min_by_key(|&position| key(position))
    }

    fn hand_out_cores(&mut self) {
        while self.running.len() < self.cores
            && let Some(position) = self.next_in_line()
        {
            let thread = self.waiting.remove(position);
            self.clock = self.clock.max(self.virtual_time(&thread));
            self.running.push((thread, Instant::now()));
        }
        debug_assert!(self.running.len() >= self.cores || self.waiting.is_empty());
        debug_assert!(!self.waiting.iter().any(|thread| self.is_running(thread)));
    }

    /// Puts the thread in the queue, giving up any core that it holds.
    fn enqueue(&mut self, thread: &Thread) {
        thread.asked_to_yield.store(false, Ordering::Relaxed);
        self.remove(thread);
        self.waiting.push(thread.clone());
        self.hand_out_cores();
    }

    fn is_waiting(&self, thread: &Thread) -> bool {
        self.waiting.iter().any(|other| other.is(thread))
    }

    fn is_running(&self, thread: &Thread) -> bool {
        self.running.iter().any(|(other, _)| other.is(thread))
    }

    fn remove(&mut self, thread: &Thread) {
        self.charge_running();
        self.running.retain(|(other, _)| !other.is(thread));
        self.waiting.retain(|other| !other.is(thread));
    }
}

impl Scheduler {
    pub(crate) fn new(cores: usize) -> Arc<Scheduler> {
        let state = Mutex::new(State {
            cores,
            ..State::default()
        });
        Arc::new(Scheduler {
            state,
            changed: Condvar::new(),
        })
    }

    /// Threads beyond the new number give up their cores at their next checkpoints.
    pub(crate) fn set_cores(&self, cores: usize) {
        let mut state = self.state.lock();
        state.cores = cores;
        state.hand_out_cores();
        for (thread, _) in state.running.iter().skip(cores) {
            thread.asked_to_yield.store(true, Ordering::Relaxed);
        }
        self.changed.notify_all();
    }

    /// How many cores its threads could use.
    pub(crate) fn demand(&self) -> usize {
        let state = self.state.lock();
        state.running.len() + state.waiting.len()
    }

    /// Ends a slice: asks each running thread that is ahead of a waiting one to yield.
    pub(crate) fn tick(&self) {
        let mut state = self.state.lock();
        state.charge_running();
        let Some(next) = state.next_in_line() else {
            return;
        };
        let lowest = state.virtual_time(&state.waiting[next]);
        for (thread, _) in &state.running {
            if state.virtual_time(thread) > lowest {
                thread.asked_to_yield.store(true, Ordering::Relaxed);
            }
        }
    }
}

/// One thread's place in the scheduler.
pub(super) struct Seat {
    scheduler: Arc<Scheduler>,
    thread: Thread,
}

/// Releases the core when dropped, so that a panic cannot keep it.
pub(super) struct Turn<'a>(&'a Seat);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.release();
    }
}

impl Seat {
    /// Joins the queue at once, so that workers get cores in the order in which they were made and
    /// not in which their threads happen to start. The thread must go on to [`Seat::occupy`].
    pub(super) fn new(scheduler: &Arc<Scheduler>, weight: f64, entry_charge: f64) -> Arc<Seat> {
        let mut state = scheduler.state.lock();
        let account = Account {
            weight,
            promise: 1.0,
            virtual_time: state.clock + entry_charge / weight,
            time_on_core: Duration::ZERO,
        };
        state.accounts.push(account);
        let seat = Seat::on_account(scheduler, state.accounts.len() - 1);
        state.enqueue(&seat.thread);
        seat
    }

    fn on_account(scheduler: &Arc<Scheduler>, account: usize) -> Arc<Seat> {
        let thread = Thread {
            account,
            asked_to_yield: Arc::default(),
        };
        Arc::new(Seat {
            scheduler: Arc::clone(scheduler),
            thread,
        })
    }

    /// A seat for another thread, charged to the same account.
    pub(super) fn sibling(&self) -> Arc<Seat> {
        Seat::on_account(&self.scheduler, self.thread.account)
    }

    pub(super) fn occupy(&self, cancel: &Cancel) -> Turn<'_> {
        let mut state = self.scheduler.state.lock();
        if !state.is_waiting(&self.thread) && !state.is_running(&self.thread) {
            state.enqueue(&self.thread);
        }
        self.wait_for_core(state, cancel);
        Turn(self)
    }

    /// Joins the queue, giving up any core held, and returns with a core or once cancelled.
    pub(super) fn acquire(&self, cancel: &Cancel) {
        let mut state = self.scheduler.state.lock();
        state.enqueue(&self.thread);
        self.scheduler.changed.notify_all();
        self.wait_for_core(state, cancel);
    }

    fn wait_for_core(&self, mut state: MutexGuard<'_, State>, cancel: &Cancel) {
        while state.is_waiting(&self.thread) && !cancel.is_cancelled() {
            self.scheduler.changed.wait(&mut state);
        }
    }

    pub(super) fn release(&self) {
        let mut state = self.scheduler.state.lock();
        state.remove(&self.thread);
        state.hand_out_cores();
        self.scheduler.changed.notify_all();
    }

    #[inline]
    pub(super) fn yield_if_asked(&self, cancel: &Cancel) {
        if self.thread.asked_to_yield.load(Ordering::Relaxed) {
            self.acquire(cancel);
        }
    }

    pub(super) fn wake_everyone(&self) {
        // Holding the lock keeps a thread from missing this between its test and its wait.
        let _state = self.scheduler.state.lock();
        self.scheduler.changed.notify_all();
    }

    pub(super) fn set_promise(&self, factor: f64) {
        self.scheduler.state.lock().accounts[self.thread.account].promise = factor;
    }

    pub(super) fn time_on_core(&self) -> Duration {
        let mut state = self.scheduler.state.lock();
        state.charge_running();
        state.accounts[self.thread.account].time_on_core
    }
}

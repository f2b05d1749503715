//! Cooperative time slicing, so that at most `cores` threads do solver work at once.
//!
//! Workers belong to groups, and a free core goes to the first group in rank that has a waiting
//! thread. So a group far down the ranks is paused, unless a core would stay idle.
//!
//! Within a group, each worker has an account whose virtual time grows by its time on a core over
//! its weight, and the lowest virtual time goes first (stride scheduling). Threads give up a core
//! only at checkpoints, once they have been asked to.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::Cancel;

/// The lowest goes first.
pub(crate) type Rank = (usize, u64);

#[derive(Clone)]
pub(crate) struct Scheduler(Arc<Mutex<Queue>>);

#[derive(Default)]
struct Queue {
    cores: usize,
    groups: Vec<GroupState>,
    accounts: Vec<Account>,
    waiting: Vec<Arc<Thread>>,
    running: Vec<(Arc<Thread>, Instant)>,
}

#[derive(Default)]
struct GroupState {
    rank: Rank,
    /// The virtual time of its last thread to get a core. Latecomers start from it.
    clock: f64,
    time_on_core: Duration,
}

struct Account {
    group: usize,
    weight: f64,
    priority: f64,
    /// Set while it goes ahead of every group.
    is_urgent: bool,
    virtual_time: f64,
    time_on_core: Duration,
}

#[derive(Default)]
struct Thread {
    account: usize,
    asked_to_yield: AtomicBool,
    woken: Condvar,
}

impl Queue {
    fn charge_running(&mut self) {
        let now = Instant::now();
        for (thread, since) in &mut self.running {
            let account = &mut self.accounts[thread.account];
            let elapsed = now - std::mem::replace(since, now);
            account.time_on_core += elapsed;
            account.virtual_time += elapsed.as_secs_f64() / (account.weight * account.priority);
            self.groups[account.group].time_on_core += elapsed;
        }
    }

    /// The lowest goes first. A tie goes to the older account.
    fn place_in_line(&self, thread: &Thread) -> (Rank, u64, usize) {
        let account = &self.accounts[thread.account];
        let rank = if account.is_urgent {
            Rank::default()
        } else {
            self.groups[account.group].rank
        };
        (rank, account.virtual_time.to_bits(), thread.account)
    }

    fn next_in_line(&self) -> Option<usize> {
        (0..self.waiting.len()).min_by_key(|&position| self.place_in_line(&self.waiting[position]))
    }

    fn hand_out_cores(&mut self) {
        while self.running.len() < self.cores
            && let Some(position) = self.next_in_line()
        {
            let thread = self.waiting.swap_remove(position);
            let account = &self.accounts[thread.account];
            let clock = &mut self.groups[account.group].clock;
            *clock = clock.max(account.virtual_time);
            thread.woken.notify_one();
            self.running.push((thread, Instant::now()));
        }
        debug_assert!(self.running.len() == self.cores || self.waiting.is_empty());
        debug_assert!(!self.waiting.iter().any(|thread| self.is_running(thread)));
    }

    /// Puts the thread in the queue, giving up any core that it holds.
    fn enqueue(&mut self, thread: &Arc<Thread>) {
        thread.asked_to_yield.store(false, Ordering::Relaxed);
        self.remove(thread);
        self.waiting.push(Arc::clone(thread));
        self.hand_out_cores();
    }

    fn is_waiting(&self, thread: &Arc<Thread>) -> bool {
        self.waiting.iter().any(|other| Arc::ptr_eq(other, thread))
    }

    fn is_running(&self, thread: &Arc<Thread>) -> bool {
        (self.running.iter()).any(|(other, _)| Arc::ptr_eq(other, thread))
    }

    fn remove(&mut self, thread: &Arc<Thread>) {
        self.charge_running();
        self.running
            .retain(|(other, _)| !Arc::ptr_eq(other, thread));
        self.waiting.retain(|other| !Arc::ptr_eq(other, thread));
    }
}

impl Scheduler {
    pub(crate) fn new(cores: usize) -> Scheduler {
        Scheduler(Arc::new(Mutex::new(Queue {
            cores,
            ..Queue::default()
        })))
    }

    /// It has the first rank until it is given another.
    pub(crate) fn new_group(&self) -> Group {
        let mut state = self.0.lock();
        state.groups.push(GroupState::default());
        Group {
            scheduler: self.clone(),
            number: state.groups.len() - 1,
        }
    }

    /// Asks each running thread to yield whose group ranks behind that of a waiting one. At the end
    /// of a slice, so does one that is behind a waiting thread of its own group.
    pub(crate) fn preempt(&self, ends_slice: bool) {
        let mut state = self.0.lock();
        state.charge_running();
        let Some(next) = state.next_in_line() else {
            return;
        };
        let next = state.place_in_line(&state.waiting[next]);
        for (thread, _) in &state.running {
            let own = state.place_in_line(thread);
            if own.0 > next.0 || ends_slice && own > next {
                thread.asked_to_yield.store(true, Ordering::Relaxed);
            }
        }
    }
}

/// Workers that run and pause together.
pub(crate) struct Group {
    scheduler: Scheduler,
    number: usize,
}

impl Group {
    pub(crate) fn set_rank(&self, rank: Rank) {
        self.scheduler.0.lock().groups[self.number].rank = rank;
    }

    pub(crate) fn time_on_core(&self) -> Duration {
        let mut state = self.scheduler.0.lock();
        state.charge_running();
        state.groups[self.number].time_on_core
    }
}

/// One thread's place in the scheduler.
pub(super) struct Slot {
    scheduler: Scheduler,
    thread: Arc<Thread>,
}

/// Releases the core when dropped, so that a panic cannot keep it.
pub(super) struct CoreGuard<'a>(&'a Slot);

impl Drop for CoreGuard<'_> {
    fn drop(&mut self) {
        self.0.release();
    }
}

impl Slot {
    /// Joins the queue at once, so that workers get cores in the order in which they were made and
    /// not in which their threads happen to start. The thread must go on to [`Slot::occupy`].
    pub(super) fn new(group: &Group, weight: f64, entry_charge: f64) -> Arc<Slot> {
        let mut state = group.scheduler.0.lock();
        let account = Account {
            group: group.number,
            weight,
            priority: 1.0,
            is_urgent: false,
            virtual_time: state.groups[group.number].clock + entry_charge / weight,
            time_on_core: Duration::ZERO,
        };
        state.accounts.push(account);
        let slot = Slot::on_account(&group.scheduler, state.accounts.len() - 1);
        state.enqueue(&slot.thread);
        slot
    }

    fn on_account(scheduler: &Scheduler, account: usize) -> Arc<Slot> {
        let thread = Thread {
            account,
            ..Thread::default()
        };
        Arc::new(Slot {
            scheduler: scheduler.clone(),
            thread: Arc::new(thread),
        })
    }

    /// A slot for another thread, charged to the same account.
    pub(super) fn sibling(&self) -> Arc<Slot> {
        Slot::on_account(&self.scheduler, self.thread.account)
    }

    pub(super) fn occupy(&self, cancel: &Cancel) -> CoreGuard<'_> {
        let mut state = self.scheduler.0.lock();
        if !state.is_waiting(&self.thread) && !state.is_running(&self.thread) {
            state.enqueue(&self.thread);
        }
        self.wait_for_core(state, cancel);
        CoreGuard(self)
    }

    /// Joins the queue, giving up any core held, and returns with a core or once cancelled.
    pub(super) fn acquire(&self, cancel: &Cancel) {
        let mut state = self.scheduler.0.lock();
        state.enqueue(&self.thread);
        self.wait_for_core(state, cancel);
    }

    fn wait_for_core(&self, mut state: MutexGuard<'_, Queue>, cancel: &Cancel) {
        while !state.is_running(&self.thread) && !cancel.is_cancelled() {
            self.thread.woken.wait(&mut state);
        }
    }

    pub(super) fn release(&self) {
        let mut state = self.scheduler.0.lock();
        state.remove(&self.thread);
        state.hand_out_cores();
    }

    #[inline]
    pub(super) fn yield_if_asked(&self, cancel: &Cancel) {
        if self.thread.asked_to_yield.load(Ordering::Relaxed) {
            self.acquire(cancel);
        }
    }

    /// Wakes the threads of its account, so that they see a cancellation.
    pub(super) fn wake(&self) {
        // Holding the lock keeps a thread from missing this between its test and its wait.
        for thread in &self.scheduler.0.lock().waiting {
            if thread.account == self.thread.account {
                thread.woken.notify_one();
            }
        }
    }

    pub(super) fn set_urgent(&self, is_urgent: bool) {
        self.scheduler.0.lock().accounts[self.thread.account].is_urgent = is_urgent;
    }

    pub(super) fn set_priority(&self, factor: f64) {
        self.scheduler.0.lock().accounts[self.thread.account].priority = factor;
    }

    pub(super) fn time_on_core(&self) -> Duration {
        let mut state = self.scheduler.0.lock();
        state.charge_running();
        state.accounts[self.thread.account].time_on_core
    }
}

//! A run goes on, and warns, when a worker panics or is dropped for memory.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use crossbeam::channel::{self, Receiver, Sender};
use parking_lot::Mutex;

use super::stand_ins::{schedule, some_verdict, wait_for};
use super::with_jobs;
use crate::control::{Control, Stopped};
use crate::driver::memory::Usage;
use crate::{Engine, Options, Outcome, Verdict};

#[test]
fn a_panic_is_reported_even_if_a_verdict_comes_before_the_schedule_hears_of_it() {
    thread_local! {
        /// Dropped when its thread ends, which is after that has reported.
        static HELD: Cell<Option<Sender<()>>> = const { Cell::new(None) };
    }
    static HAS_KIND_STARTED: AtomicBool = AtomicBool::new(false);
    static IS_SCHEDULE_STALLED: AtomicBool = AtomicBool::new(false);
    static KIND_END: Mutex<Option<Receiver<()>>> = Mutex::new(None);
    let (bmc_sender, bmc_end) = channel::bounded(0);
    let (kind_sender, kind_end) = channel::bounded(0);
    *KIND_END.lock() = Some(kind_end);
    let (bmc_sender, kind_sender) = (Mutex::new(Some(bmc_sender)), Mutex::new(Some(kind_sender)));
    let stall_until_kind_ends = || {
        if HAS_KIND_STARTED.load(Ordering::SeqCst)
            && let Some(kind_end) = KIND_END.lock().take()
        {
            IS_SCHEDULE_STALLED.store(true, Ordering::SeqCst);
            kind_end.recv().unwrap_err();
        }
        None
    };
    let outcome = schedule(
        &[Engine::Bmc, Engine::Kind],
        &with_jobs(1),
        stall_until_kind_ends,
        |engine, control| {
            if engine == Engine::Bmc {
                HELD.set(bmc_sender.lock().take());
                wait_for(&IS_SCHEDULE_STALLED, control)?;
                panic!("broken on purpose");
            }
            HELD.set(kind_sender.lock().take());
            HAS_KIND_STARTED.store(true, Ordering::SeqCst);
            control.off_core(|| bmc_end.recv()).unwrap_err();
            Ok(some_verdict())
        },
    );
    assert_eq!(outcome.winner.unwrap().engine, "kind");
    assert_eq!(
        outcome.warnings,
        ["bmc failed with an internal error: broken on purpose"]
    );
}

fn resident_only(resident: u64) -> Option<Usage> {
    Some(Usage {
        resident,
        mapped: 0,
    })
}

fn schedule_in_100_bytes(
    jobs: usize,
    usage: fn() -> Option<Usage>,
    search: impl Fn(Engine, &Control) -> Result<Verdict, Stopped> + Sync,
) -> Outcome {
    let options = Options {
        memory_limit: Some(100),
        ..with_jobs(jobs)
    };
    schedule(
        &[Engine::Ic3, Engine::Bmc, Engine::Kind],
        &options,
        usage,
        search,
    )
}

#[test]
fn near_the_memory_limit_the_hungriest_worker_goes_and_the_others_go_on() {
    static RESIDENT: AtomicU64 = AtomicU64::new(0);
    let (ready, dropped) = (AtomicUsize::new(0), AtomicBool::new(false));
    let resident = || resident_only(RESIDENT.load(Ordering::SeqCst));
    let outcome = schedule_in_100_bytes(2, resident, |engine, control| {
        let mut footprint = control.footprint();
        footprint.set(if engine == Engine::Bmc { 60 } else { 10 });
        if ready.fetch_add(1, Ordering::SeqCst) == 2 {
            RESIDENT.store(85, Ordering::SeqCst);
        }
        wait_for(&dropped, control).inspect_err(|_| dropped.store(true, Ordering::SeqCst))?;
        Ok(some_verdict())
    });
    assert_eq!(outcome.verdict.word(), "unsat");
    assert_eq!(outcome.warnings, ["bmc was dropped near the memory limit"]);
}

#[test]
fn a_worker_goes_each_time_that_memory_fills_up_again() {
    static IS_FULL: AtomicBool = AtomicBool::new(false);
    static READS_SINCE_FREED: AtomicUsize = AtomicUsize::new(0);
    let resident = || {
        let is_full = IS_FULL.load(Ordering::SeqCst);
        READS_SINCE_FREED.fetch_add(usize::from(!is_full), Ordering::SeqCst);
        resident_only(if is_full { 99 } else { 50 })
    };
    let (ready, dropped) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let outcome = schedule_in_100_bytes(3, resident, |engine, control| {
        let mut footprint = control.footprint();
        footprint.set(match engine {
            Engine::Bmc => 60,
            Engine::Kind => 20,
            _ => 10,
        });
        ready.fetch_add(1, Ordering::SeqCst);
        while dropped.load(Ordering::SeqCst) < 2 {
            control.checkpoint().inspect_err(|_| {
                READS_SINCE_FREED.store(0, Ordering::SeqCst);
                IS_FULL.store(false, Ordering::SeqCst);
                dropped.fetch_add(1, Ordering::SeqCst);
            })?;
            if engine == Engine::Ic3
                && ready.load(Ordering::SeqCst) == 3
                && !IS_FULL.load(Ordering::SeqCst)
                && READS_SINCE_FREED.load(Ordering::SeqCst) > 10
            {
                IS_FULL.store(true, Ordering::SeqCst);
            }
            std::thread::yield_now();
        }
        Ok(some_verdict())
    });
    assert_eq!(outcome.verdict.word(), "unsat");
    assert_eq!(
        outcome.warnings,
        ["bmc", "kind"].map(|name| format!("{name} was dropped near the memory limit"))
    );
}

//! The supervisor's decisions, with stand-ins for the engines.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use crossbeam::channel::{self, Sender};
use parking_lot::Mutex;

use super::with_jobs;
use crate::control::{Control, Counter, Stopped};
use crate::driver::job::{self, Duty, Job, Report};
use crate::driver::memory::Usage;
use crate::driver::supervisor::Supervisor;
use crate::driver::table::{Stage, Worker};
use crate::driver::versions::VersionId;
use crate::driver::{Limits, Monitor};
use crate::ir::PropertyId;
use crate::testing::{self, check_with_evidence, tuned};
use crate::{Cancel, Engine, Error, Model, Options, Outcome, Reason, Verdict, generate};

fn worker(engine: Engine) -> Worker {
    Worker::new(engine, 1.0, 0)
}

/// Runs stand-ins for the engines under the real supervisor.
fn supervise(
    engines: &[Engine],
    options: &Options,
    usage: fn() -> Option<Usage>,
    search: impl Fn(Engine, &Control) -> Result<Report, Stopped> + Sync,
) -> Outcome {
    let work = |job: &Job, control: &Control| match job.duty {
        Duty::Transform | Duty::Improve { .. } => Ok(Report::Transformed(VersionId::ORIGINAL, 0)),
        Duty::Encode | Duty::Reuse => Ok(Report::Encoded),
        Duty::Search(worker) => search(worker.engine, control),
        Duty::Recheck(_) => Ok(Report::Rechecked(Err(Error::new("wrong on purpose")))),
    };
    let planned = engines
        .iter()
        .map(|engine| (Stage::AsGiven, worker(*engine)))
        .collect();
    let log = Monitor::new(options).open(&[]);
    let mut limits = Limits::starting_now(options, &Cancel::new());
    limits.usage = usage;
    crossbeam::scope(|scope| Supervisor::new(scope, &work, &log, options, limits, planned).run())
        .unwrap()
}

fn never_end(control: &Control) -> Result<Report, Stopped> {
    loop {
        control.spend(1)?;
        std::thread::yield_now();
    }
}

#[test]
fn a_bound_that_any_worker_has_cleared_is_the_result() {
    let options = Options {
        max_depth: Some(7),
        ..with_jobs(2)
    };
    let outcome = supervise(
        &[Engine::Ic3, Engine::Bmc],
        &options,
        || None,
        |engine, control| {
            control.raise(
                Counter::ClearedSteps,
                if engine == Engine::Bmc { 8 } else { 3 },
            );
            never_end(control)
        },
    );
    assert!(matches!(
        outcome.verdict,
        Verdict::Unknown(Reason::Bounded(7))
    ));
    assert_eq!(outcome.winner.unwrap().engine, "bmc");
}

#[test]
fn a_bound_that_is_one_step_short_is_only_progress() {
    let options = Options {
        max_depth: Some(7),
        effort_limit: 10,
        ..with_jobs(2)
    };
    let outcome = supervise(
        &[Engine::Ic3, Engine::Bmc],
        &options,
        || None,
        |_, control| {
            control.raise(Counter::ClearedSteps, 7);
            never_end(control)
        },
    );
    assert!(matches!(
        outcome.verdict,
        Verdict::Unknown(Reason::GaveUp(_))
    ));
    assert_eq!(outcome.cleared_steps, 7);
}

#[test]
fn evidence_that_fails_its_recheck_gives_no_verdict() {
    let options = Options {
        recheck: true,
        ..with_jobs(1)
    };
    let outcome = supervise(&[Engine::Ic3], &options, || None, |_, _| Ok(some_verdict()));
    assert_eq!(outcome.verdict.word(), "unknown");
    assert!(outcome.warnings[0].contains("wrong on purpose"));

    let Report::Verdict(proof) = some_verdict() else {
        unreachable!()
    };
    let recheck = |aig| {
        job::recheck(
            &Model::from_aig(aig),
            &[PropertyId::new(0)],
            &proof,
            &testing::control(),
        )
    };
    assert!(recheck(generate::replicas(2)).is_ok());
    assert!(recheck(generate::replicas(3)).is_err());
}

fn some_verdict() -> Report {
    Report::Verdict(
        check_with_evidence(&generate::replicas(2), &testing::options(Engine::Ic3)).verdict,
    )
}

#[test]
fn a_panic_is_reported_and_the_others_go_on() {
    thread_local! {
        /// Dropped when its thread ends, which is after that has reported.
        static HELD: Cell<Option<Sender<()>>> = const { Cell::new(None) };
    }
    let (sender, ended) = channel::bounded(0);
    let sender = Mutex::new(Some(sender));
    let outcome = supervise(
        &[Engine::Bmc, Engine::Kind],
        &with_jobs(1),
        || None,
        |engine, control| {
            if engine == Engine::Bmc {
                HELD.set(sender.lock().take());
                panic!("broken on purpose");
            }
            control.off_core(|| ended.recv()).unwrap_err();
            Ok(some_verdict())
        },
    );
    assert_eq!(outcome.winner.unwrap().engine, "kind");
    assert_eq!(
        outcome.warnings,
        ["bmc failed with an internal error: broken on purpose"]
    );
}

#[test]
fn no_more_workers_run_than_jobs_and_each_gets_a_turn() {
    let (running, started) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let outcome = supervise(
        &[Engine::Ic3; 6],
        &with_jobs(2),
        || None,
        |_, control| {
            started.fetch_add(1, Ordering::SeqCst);
            while started.load(Ordering::SeqCst) < 6 {
                control.checkpoint()?;
                assert!(running.fetch_add(1, Ordering::SeqCst) < 2);
                std::thread::yield_now();
                running.fetch_sub(1, Ordering::SeqCst);
            }
            Ok(some_verdict())
        },
    );
    assert_eq!(
        (outcome.verdict.word(), outcome.warnings),
        ("unsat", vec![])
    );
}

fn resident_only(resident: u64) -> Option<Usage> {
    Some(Usage {
        resident,
        mapped: 0,
    })
}

fn supervise_in_100_bytes(
    jobs: usize,
    usage: fn() -> Option<Usage>,
    search: impl Fn(Engine, &Control) -> Result<Report, Stopped> + Sync,
) -> Outcome {
    let options = Options {
        memory_limit: Some(100),
        ..with_jobs(jobs)
    };
    supervise(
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
    let outcome = supervise_in_100_bytes(2, resident, |engine, control| {
        let mut footprint = control.footprint();
        footprint.set(if engine == Engine::Bmc { 60 } else { 10 });
        if ready.fetch_add(1, Ordering::SeqCst) == 2 {
            RESIDENT.store(85, Ordering::SeqCst);
        }
        while !dropped.load(Ordering::SeqCst) {
            control
                .checkpoint()
                .inspect_err(|_| dropped.store(true, Ordering::SeqCst))?;
            std::thread::yield_now();
        }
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
    let outcome = supervise_in_100_bytes(3, resident, |engine, control| {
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

/// Runs the default mix's supervisor on stand-ins, where the round after simplification halves the
/// model.
fn supervise_portfolio(
    engines: &[Engine],
    options: &Options,
    search: impl Fn(&Job, Worker, &Control) -> Result<Report, Stopped> + Sync,
) -> Outcome {
    let work = |job: &Job, control: &Control| match job.duty {
        Duty::Transform => Ok(Report::Transformed(VersionId::new(1), 100)),
        Duty::Improve { .. } => Ok(Report::Transformed(VersionId::new(2), 50)),
        Duty::Search(worker) => search(job, worker, control),
        _ => Ok(Report::Encoded),
    };
    let planned = engines
        .iter()
        .map(|engine| (Stage::Simplified, worker(*engine)))
        .collect();
    let (log, limits) = (
        Monitor::new(options).open(&[]),
        Limits::starting_now(options, &Cancel::new()),
    );
    crossbeam::scope(|scope| Supervisor::new(scope, &work, &log, options, limits, planned).run())
        .unwrap()
}

#[test]
fn engines_move_to_a_much_smaller_version() {
    let outcome = supervise_portfolio(
        &[Engine::Ic3, Engine::Kind],
        &with_jobs(2),
        |job, worker, control| match (job.version.index(), worker.engine) {
            (2, Engine::Ic3) => Ok(some_verdict()),
            _ => never_end(control),
        },
    );
    assert_eq!(outcome.winner.unwrap().engine, "ic3");
}

#[test]
fn a_worker_that_ends_or_stalls_is_replaced() {
    for (first, settings) in [
        (Engine::Ai, "rounds=0"),
        (Engine::Cdnf, "rounds=0,stalled-seconds=0.01"),
    ] {
        let outcome = supervise_portfolio(
            &[first],
            &tuned(with_jobs(1), settings),
            |_, worker, control| match worker {
                Worker { copy: 1.., .. } => Ok(some_verdict()),
                Worker {
                    engine: Engine::Ai, ..
                } => Ok(Report::Verdict(Verdict::Unknown(Reason::GaveUp(
                    String::new(),
                )))),
                _ => never_end(control),
            },
        );
        // On a busy machine the replacement may stall too.
        assert!(outcome.verdict.word() == "unsat" && outcome.engines.len() >= 2);
    }
}

#[test]
fn no_worker_is_replaced_once_the_effort_is_spent() {
    let options = Options {
        effort_limit: 1000,
        ..tuned(with_jobs(1), "rounds=0")
    };
    let outcome = supervise_portfolio(&[Engine::Ai], &options, |_, _, control| {
        control.spend(400)?;
        Ok(Report::Verdict(Verdict::Unknown(Reason::GaveUp(
            String::new(),
        ))))
    });
    assert_eq!(
        (outcome.verdict.word(), outcome.engines.len()),
        ("unknown", 3)
    );
}

//! The decisions of the schedule, with stand-ins for the engines.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use crossbeam::channel::{self, Sender};
use parking_lot::Mutex;

use super::with_jobs;
use crate::control::{Control, Counter, Stopped};
use crate::driver::execute::execute;
use crate::driver::job::{Job, Prepared, Report};
use crate::driver::memory::Usage;
use crate::driver::pool::Work;
use crate::driver::strategy::{Form, Stage, Worker};
use crate::driver::{Limits, Monitor, Run, Settled, work};
use crate::ir::PropertyId;
use crate::testing::{self, check_with_evidence, token_ring, tuned};
use crate::transform::Version;
use crate::{Cancel, Engine, Model, Options, Outcome, Reason, Verdict, generate};

/// Each property's outcome, where `work` does the jobs.
pub(super) fn run_with(
    model: Model,
    options: &Options,
    usage: fn() -> Option<Usage>,
    work: &Work<'_>,
) -> Vec<Outcome> {
    let monitor = Monitor::new(options);
    let mut limits = Limits::starting_now(options, &Cancel::new());
    limits.usage = usage;
    let run = Run::new(&model, options, &limits, &monitor).unwrap();
    let mut outcomes = Vec::new();
    execute(
        &run,
        run.properties.len() == 1,
        work,
        |settled: Settled, _, _| {
            outcomes.extend(settled.into_outcomes());
            ControlFlow::<()>::Continue(())
        },
    );
    outcomes.sort_by_key(|&(property, _)| property);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

/// Runs stand-ins for some engines under the real schedule.
fn schedule(
    engines: &[Engine],
    options: &Options,
    usage: fn() -> Option<Usage>,
    search: impl Fn(Engine, &Control) -> Result<Verdict, Stopped> + Sync,
) -> Outcome {
    let options = Options {
        engines: engines.to_vec(),
        exact: true,
        ..options.clone()
    };
    run_with(
        Model::from_aig(token_ring(8)),
        &options,
        usage,
        &|results, question, job, control| match job {
            Job::Solve(worker, _) => search(worker.engine, control).map(Report::Verdict),
            _ => work::perform(results, question, job, control),
        },
    )
    .remove(0)
}

pub(super) fn never_end(control: &Control) -> Result<Verdict, Stopped> {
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
    let outcome = schedule(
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
    let outcome = schedule(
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
    let outcome = schedule(&[Engine::Ic3], &options, || None, |_, _| Ok(some_verdict()));
    assert_eq!(outcome.verdict.word(), "unknown");
    assert!(outcome.warnings[0].contains("failed its recheck"));
}

/// A proof, but of another model.
fn some_verdict() -> Verdict {
    check_with_evidence(&generate::replicas(2), &testing::options(Engine::Ic3)).verdict
}

#[test]
fn a_trace_that_does_not_replay_gives_no_verdict() {
    let mut broken = token_ring(8);
    broken.bads[0] = broken.latch_vars().nth(3).unwrap().lit();
    let failure = check_with_evidence(&broken, &testing::options(Engine::Bmc)).verdict;
    let outcome = schedule(
        &[Engine::Ic3],
        &with_jobs(1),
        || None,
        |_, _| Ok(failure.clone()),
    );
    assert_eq!((failure.word(), outcome.verdict.word()), ("sat", "unknown"));
    assert!(outcome.warnings[0].contains("replays on the model as written"));
}

#[test]
fn a_panic_is_reported_and_the_others_go_on() {
    thread_local! {
        /// Dropped when its thread ends, which is after that has reported.
        static HELD: Cell<Option<Sender<()>>> = const { Cell::new(None) };
    }
    let (sender, ended) = channel::bounded(0);
    let sender = Mutex::new(Some(sender));
    let outcome = schedule(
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
    let outcome = schedule(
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

/// Runs the default mix with stand-ins for `engines` and spare workers, where the round after
/// simplification halves the model.
fn schedule_portfolio(
    engines: &[Engine],
    options: &Options,
    search: impl Fn(Worker, &Control) -> Result<Verdict, Stopped> + Sync,
) -> Outcome {
    let mut options = tuned(options.clone(), "first-look=0,scouted-width=0");
    let others = Engine::NAMED[1..].iter().map(|row| row.0);
    options.excluded_engines = others.filter(|engine| !engines.contains(engine)).collect();
    run_with(
        Model::from_aig(token_ring(8)),
        &options,
        || None,
        &|results, question, job, control| match job {
            Job::Improve(..) => Ok(Report::Transformed(Prepared {
                version: Version::owning(token_ring(3)),
                merges: None,
                groups: Vec::new(),
            })),
            Job::Solve(worker, _) => search(*worker, control).map(Report::Verdict),
            _ => work::perform(results, question, job, control),
        },
    )
    .remove(0)
}

fn give_up() -> Result<Verdict, Stopped> {
    Ok(Verdict::Unknown(Reason::GaveUp(String::new())))
}

#[test]
fn engines_move_to_a_much_smaller_version() {
    let engines = [Engine::Cdnf, Engine::Kind];
    let outcome = schedule_portfolio(&engines, &with_jobs(2), |worker, control| {
        match (worker.stage, worker.engine) {
            (Stage::Improved, Engine::Cdnf) => Ok(some_verdict()),
            _ => never_end(control),
        }
    });
    assert_eq!(outcome.winner.unwrap().engine, "cdnf");
}

#[test]
fn the_first_look_goes_on_only_if_simplification_removes_little() {
    for (places_left, expected_starts) in [(8, 1), (3, 2)] {
        let mut options = tuned(with_jobs(2), "rounds=0,scouted-width=0,weight-spare=0");
        let others = Engine::NAMED[1..].iter().map(|row| row.0);
        options.excluded_engines = others
            .filter(|own| ![Engine::Bmc, Engine::Ic3Local].contains(own))
            .collect();
        let has_looked = AtomicBool::new(false);
        let outcome = run_with(
            Model::from_aig(token_ring(8)),
            &options,
            || None,
            &|results, question, job, control| match job {
                Job::Transform(Stage::Simplified, Some(start)) => {
                    while !has_looked.load(Ordering::SeqCst) {
                        control.checkpoint()?;
                        std::thread::yield_now();
                    }
                    Ok(Report::Transformed(Prepared {
                        version: if places_left == 8 {
                            start.clone()
                        } else {
                            Version::owning(token_ring(places_left))
                        },
                        merges: None,
                        groups: Vec::new(),
                    }))
                }
                Job::Solve(worker, _) if worker.engine == Engine::Bmc => {
                    has_looked.store(true, Ordering::SeqCst);
                    never_end(control).map(Report::Verdict)
                }
                Job::Solve(..) => {
                    while question.log.engines().len() < 1 + expected_starts {
                        control.checkpoint()?;
                        std::thread::yield_now();
                    }
                    Ok(Report::Verdict(some_verdict()))
                }
                _ => work::perform(results, question, job, control),
            },
        )
        .remove(0);
        let starts = outcome.engines.iter().filter(|own| own.engine == "bmc");
        assert_eq!(starts.count(), expected_starts);
    }
}

#[test]
fn a_worker_that_builds_its_certificate_is_not_stopped_for_a_smaller_version() {
    let (has_proof, has_moved) = (AtomicBool::new(false), AtomicBool::new(false));
    let wait_for = |flag: &AtomicBool, control: &Control| {
        while !flag.load(Ordering::SeqCst) {
            control.checkpoint()?;
            std::thread::yield_now();
        }
        Ok(())
    };
    let mut options = tuned(with_jobs(2), "first-look=0,scouted-width=0,weight-spare=0");
    let others = Engine::NAMED[1..].iter().map(|row| row.0);
    options.excluded_engines = others.filter(|&own| own != Engine::Cdnf).collect();
    options.timeout = Some(std::time::Duration::from_secs(60));
    let work: &Work<'_> = &|results, question, job, control| match job {
        Job::Improve(..) => wait_for(&has_proof, control).map(|()| {
            Report::Transformed(Prepared {
                version: Version::owning(token_ring(3)),
                merges: None,
                groups: Vec::new(),
            })
        }),
        Job::Solve(worker, _) if worker.stage == Stage::Improved => {
            has_moved.store(true, Ordering::SeqCst);
            never_end(control).map(Report::Verdict)
        }
        Job::Solve(..) => {
            control.set(Counter::Certifying, 1);
            has_proof.store(true, Ordering::SeqCst);
            wait_for(&has_moved, control).map(|()| Report::Verdict(some_verdict()))
        }
        _ => work::perform(results, question, job, control),
    };
    let outcome = run_with(Model::from_aig(token_ring(8)), &options, || None, work).remove(0);
    assert_eq!(outcome.verdict.word(), "unsat");
}

#[test]
fn a_worker_that_ends_or_stalls_is_replaced() {
    for (ends, settings) in [(true, "rounds=0"), (false, "rounds=0,stalled-seconds=0.01")] {
        let options = tuned(with_jobs(1), settings);
        let outcome = schedule_portfolio(&[Engine::Cdnf], &options, |worker, control| match worker
            .copy
        {
            1.. => Ok(some_verdict()),
            _ if ends => give_up(),
            _ => never_end(control),
        });
        // On a busy machine the replacement may stall too.
        assert!(outcome.verdict.word() == "unsat" && outcome.engines.len() >= 2);
    }
}

#[test]
fn no_worker_is_replaced_once_the_effort_is_spent() {
    let options = Options {
        effort_limit: 100_000_000,
        ..tuned(with_jobs(1), "rounds=0")
    };
    let outcome = schedule_portfolio(&[Engine::Cdnf], &options, |_, control| {
        control.spend(40_000_000)?;
        give_up()
    });
    assert_eq!(
        (outcome.verdict.word(), outcome.engines.len()),
        ("unknown", 3)
    );
}

/// How often the search for the first of two properties starts, if it can end only after the second's.
fn starts_of_a_hard_property(bytes: usize) -> usize {
    let mut aig = token_ring(8);
    aig.bads.push(aig.bads[0]);
    let options = Options {
        exact: true,
        timeout: Some(std::time::Duration::from_secs(3600)),
        ..tuned(
            testing::options(Engine::Ic3),
            "first-turn-milliseconds=1,slice-milliseconds=1",
        )
    };
    let (starts, has_held) = (AtomicUsize::new(0), AtomicBool::new(false));
    let has_second_had_a_turn = AtomicBool::new(false);
    let outcomes = run_with(
        Model::from_aig(aig),
        &options,
        || None,
        &|results, question, job, control| {
            if job.worker().is_none() {
                return work::perform(results, question, job, control);
            }
            assert_eq!(question.form, Form::Joint);
            let mut footprint = control.footprint();
            if question.properties[0] == PropertyId::new(0) {
                starts.fetch_add(1, Ordering::SeqCst);
                footprint.set(bytes);
                has_held.store(true, Ordering::SeqCst);
                while !has_second_had_a_turn.load(Ordering::SeqCst) {
                    control.checkpoint()?;
                }
            } else {
                while !has_held.load(Ordering::SeqCst) {
                    control.checkpoint()?;
                }
                // A search that is too large is dropped as soon as another is ahead of it.
                while bytes > 0 && starts.load(Ordering::SeqCst) < 2 {
                    control.checkpoint()?;
                }
                has_second_had_a_turn.store(true, Ordering::SeqCst);
            }
            Ok(Report::Verdict(some_verdict()))
        },
    );
    assert!(
        outcomes
            .iter()
            .map(|outcome| outcome.verdict.word())
            .eq(["unsat"; 2])
    );
    starts.into_inner()
}

#[test]
fn a_search_that_outlasts_its_turn_is_paused_and_dropped_only_for_memory() {
    assert_eq!(starts_of_a_hard_property(0), 1);
    assert!(starts_of_a_hard_property(1 << 40) > 1);
}

//! The decisions of the schedule, with stand-ins for the engines.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::stand_ins::{never_end, run_with, schedule, some_verdict, wait_for};
use super::with_jobs;
use crate::control::{Control, Counter, Stopped};
use crate::driver::job::{Job, Prepared, Report};
use crate::driver::pool::Work;
use crate::driver::strategy::{Form, Stage, Worker};
use crate::driver::work;
use crate::ir::PropertyId;
use crate::testing::{self, check_with_evidence, token_ring, tuned};
use crate::transform::Version;
use crate::{Engine, Model, Options, Outcome, Reason, Verdict};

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
                    wait_for(&has_looked, control)?;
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
                wait_for(&has_second_had_a_turn, control)?;
            } else {
                wait_for(&has_held, control)?;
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

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use super::job::{Duty, Job, Report};
use super::memory::Usage;
use super::supervisor::Supervisor;
use super::table::{Stage, Worker};
use super::versions::VersionId;
use super::{Limits, Monitor, Run, Settled, engines_in_use};
use crate::control::{Control, Counter, Stopped};
use crate::ir::{Aig, Builder, PropertyId, Reset};
use crate::logic::Lit;
use crate::testing::{
    self, assert_agrees_with_search, check_with_evidence, random_circuit, shortest_failure,
    token_ring, tuned,
};
use crate::{Cancel, Engine, Error, Model, Options, Outcome, Reason, Verdict, generate};

fn with_jobs(jobs: usize) -> Options {
    Options {
        jobs: NonZeroUsize::new(jobs).unwrap(),
        ..Options::default()
    }
}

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
        control.checkpoint()?;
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
        timeout: Some(std::time::Duration::from_millis(600)),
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
    assert!(matches!(outcome.verdict, Verdict::Unknown(Reason::Timeout)));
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
        super::job::recheck(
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
    let outcome = supervise(
        &[Engine::Bmc, Engine::Kind],
        &with_jobs(1),
        || None,
        |engine, control| {
            assert!(engine != Engine::Bmc, "broken on purpose");
            control.off_core(|| std::thread::sleep(std::time::Duration::from_millis(300)));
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

#[test]
fn workers_that_do_not_fit_in_memory_wait_while_the_cores_are_busy() {
    let started = |tuning: &str| {
        let options = tuned(tuned(with_jobs(2), "first-look=0,correspondence=0"), tuning);
        let outcome = check_with_evidence(&generate::replicas(32), &options);
        assert_eq!(outcome.verdict.word(), "unsat");
        let names = outcome.engines.into_iter().map(|worker| worker.engine);
        names.collect::<BTreeSet<String>>()
    };
    let tight = "bytes-per-signal=10000,megabytes-per-core=1,memory-doubling-seconds=1e9";
    assert!(started(tight).iter().eq(["ic3-monotone", "itp"]));
    assert!(started("bytes-per-signal=100").contains("cdnf-back"));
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

#[test]
fn cancelling_ends_a_search_that_would_never_end() {
    let model = Model::from_aig(generate::replicas(4));
    let (cancel, options) = (Cancel::new(), testing::options(Engine::Bmc));
    let (limits, monitor) = (
        Limits::starting_now(&options, &cancel),
        Monitor::new(&options),
    );
    let run = Run::new(&model, &options, &limits, &monitor).unwrap();
    let outcome = std::thread::scope(|scope| {
        scope.spawn(|| {
            while monitor.engines().iter().all(|engine| engine.depth < 3) {
                std::thread::yield_now();
            }
            cancel.cancel();
        });
        run.check_any(|outcome| outcome).unwrap()
    });
    assert!(matches!(
        outcome.verdict,
        Verdict::Unknown(Reason::Cancelled)
    ));
}

#[test]
fn the_default_mix_always_has_the_dual_pair_and_fills_many_cores() {
    for jobs in [1, 2, 4, 16, 32] {
        let workers = engines_in_use(&with_jobs(jobs));
        assert!(workers.len() >= jobs);
        for engine in [
            Engine::Cdnf,
            Engine::CdnfBack,
            Engine::Bmc,
            Engine::Kind,
            Engine::Ai,
        ] {
            assert!(workers.contains(&engine), "{engine} with {jobs} jobs");
        }
    }
}

#[test]
fn the_portfolio_agrees_with_explicit_search_on_any_number_of_threads() {
    for (jobs, first) in [(1, 0), (2, 100), (16, 200)] {
        assert_agrees_with_search(first..first + 50, &with_jobs(jobs));
        assert_agrees_with_search(
            first + 50..first + 100,
            &tuned(with_jobs(jobs), "first-look=0,simulation=0"),
        );
    }
}

/// Random circuits are over before anything is exchanged, so these take hundreds of lemmas.
#[test]
fn certificates_hold_when_lemmas_are_imported() {
    let (mut imported, mut hinted) = (0, 0);
    for seed in 0..12 {
        let aig = match seed % 3 {
            0 => generate::replicas(9),
            1 => generate::two_of_each(24),
            _ => token_ring(40),
        };
        let engines = vec![
            Engine::Ic3,
            Engine::Ic3,
            Engine::Ic3Signals,
            Engine::Ic3Local,
            Engine::Kind,
            Engine::Itp,
        ];
        let outcome = check_with_evidence(
            &aig,
            &Options {
                engines,
                seed,
                ..tuned(with_jobs(16), "first-look=0")
            },
        );
        assert_eq!(outcome.verdict.word(), "unsat");
        let total = |key| {
            let counts = outcome
                .engines
                .iter()
                .filter_map(|engine| engine.notes.get(key)?.as_u64());
            counts.sum::<u64>()
        };
        imported += total("imported_lemmas");
        hinted += total("used_hints");
    }
    assert!(imported > 0 && hinted > 0, "{imported} {hinted}");
}

#[test]
fn each_property_gets_the_verdict_of_explicit_search() {
    for seed in 0..1000 {
        let model = Model::from_aig(random_circuit(seed));
        let mut reported = Vec::new();
        crate::check_each(
            &model,
            &testing::options(Engine::Ic3),
            &Cancel::new(),
            |property, outcome| {
                let alone = Aig {
                    bads: vec![model.aig.bads[property]],
                    ..model.aig.clone()
                };
                match outcome.verdict {
                    Verdict::Safe(certificate) => {
                        assert_eq!(shortest_failure(&alone), None, "circuit {seed}");
                        crate::certify::check_certificate(
                            &alone,
                            &certificate.circuit,
                            &testing::control(),
                        )
                        .unwrap();
                    }
                    Verdict::Unsafe(trace) => {
                        assert!(trace.property == property && shortest_failure(&alone).is_some());
                    }
                    Verdict::Unknown(reason) => panic!("circuit {seed}: {reason}"),
                }
                reported.push(property);
            },
        )
        .unwrap();
        reported.sort_unstable();
        assert!(reported.into_iter().eq(0..model.property_count()));
    }
}

#[test]
fn a_proof_of_one_property_serves_the_next() {
    // A 0 passes down a chain of latches, and both properties watch its end.
    let (mut builder, mut last) = (Builder::new(), Lit::FALSE);
    let moves = builder.input();
    for _ in 0..16 {
        let latch = builder.latch(Reset::ZERO);
        let next = builder.mux(moves, last, latch);
        builder.set_next(latch, next);
        last = latch;
    }
    builder.bads = vec![last; 2];
    let model = Model::from_aig(builder.finish());
    let options = tuned(testing::options(Engine::Ic3), "latches=0,correspondence=0");
    let (limits, monitor) = (
        Limits::starting_now(&options, &Cancel::new()),
        Monitor::new(&options),
    );
    let run = Run::new(&model, &options, &limits, &monitor).unwrap();
    let second = &[PropertyId::new(1)];
    let alone = run
        .search(second, None, limits.clone(), |outcome| {
            outcome.winner.unwrap()
        })
        .unwrap();
    let mut lemmas = Vec::new();
    run.check_each(|Settled { outcome, .. }| {
        assert_eq!(outcome.verdict.word(), "unsat");
        lemmas.push(outcome.winner.unwrap().lemmas);
        Ok(())
    })
    .unwrap();
    assert!(alone.lemmas > 12);
    assert_eq!(lemmas, [alone.lemmas, 0]);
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

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use super::supervisor::Supervisor;
use super::table::{self, Worker};
use super::worker::{Job, Report, View};
use super::{Limits, Monitor, Run};
use crate::aig::{Aig, Builder, Reset};
use crate::control::{Control, Stopped};
use crate::logic::Lit;
use crate::options::Technique;
use crate::testing::{
    self, assert_agrees_with_search, check_with_evidence, random_circuit, shortest_failure,
};
use crate::{Cancel, Engine, Model, Options, Outcome, Reason, Verdict, generate};

fn with_jobs(jobs: usize) -> Options {
    Options {
        jobs: NonZeroUsize::new(jobs).unwrap(),
        ..Options::default()
    }
}

/// Runs stand-ins for the engines under the real supervisor.
fn supervise(
    engines: &[Engine],
    options: &Options,
    resident: fn() -> Option<u64>,
    search: impl Fn(Engine, &Control) -> Result<Report, Stopped> + Sync,
) -> Outcome {
    let work = |job: Job, _: usize, control: &Control| match job {
        Job::Prepare(view) => Ok(Report::Prepared(view)),
        Job::Search(_, worker) => search(worker.engine, control),
    };
    let planned = engines
        .iter()
        .map(|&engine| {
            (
                View::Whole,
                Worker {
                    engine,
                    weight: 1.0,
                    copy: 0,
                },
            )
        })
        .collect();
    let (monitor, mut limits) = (
        Monitor::default(),
        Limits::starting_now(options, &Cancel::new()),
    );
    limits.resident = resident;
    crossbeam::scope(|scope| {
        Supervisor::new(scope, &work, &monitor, options.jobs.get(), planned).run(limits)
    })
    .unwrap()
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
fn near_the_memory_limit_the_hungriest_worker_goes_and_the_others_go_on() {
    static RESIDENT: AtomicU64 = AtomicU64::new(0);
    let options = Options {
        memory_limit: Some(100),
        ..with_jobs(2)
    };
    let (ready, dropped) = (AtomicUsize::new(0), AtomicBool::new(false));
    let resident = || Some(RESIDENT.load(Ordering::SeqCst));
    let outcome = supervise(
        &[Engine::Ic3, Engine::Bmc, Engine::Kind],
        &options,
        resident,
        |engine, control| {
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
        },
    );
    assert_eq!(outcome.verdict.word(), "unsat");
    assert_eq!(outcome.warnings, ["bmc was dropped near the memory limit"]);
}

#[test]
fn cancelling_ends_a_search_that_would_never_end() {
    let model = Model::from_aig(generate::replicas(4));
    let (cancel, monitor) = (Cancel::new(), Monitor::default());
    let run = Run {
        model: &model,
        options: &testing::options(Engine::Bmc),
        cancel: &cancel,
        monitor: &monitor,
        proved: &[],
    };
    let outcome = std::thread::scope(|scope| {
        scope.spawn(|| {
            while monitor.engines().iter().all(|engine| engine.depth < 3) {
                std::thread::yield_now();
            }
            cancel.cancel();
        });
        run.execute(|outcome| outcome).unwrap()
    });
    assert!(matches!(
        outcome.verdict,
        Verdict::Unknown(Reason::Cancelled)
    ));
}

#[test]
fn the_default_mix_always_has_the_dual_pair_and_fills_many_cores() {
    for jobs in [1, 2, 4, 16, 32] {
        let workers = table::workers(&with_jobs(jobs));
        assert!(workers.len() >= jobs);
        for engine in [
            Engine::Cdnf,
            Engine::CdnfBack,
            Engine::Bmc,
            Engine::Kind,
            Engine::Ai,
        ] {
            assert!(
                workers.iter().any(|worker| worker.engine == engine),
                "{engine} with {jobs} jobs"
            );
        }
    }
}

#[test]
fn the_portfolio_agrees_with_explicit_search_on_any_number_of_threads() {
    for (jobs, first) in [(1, 0), (2, 100), (16, 200)] {
        assert_agrees_with_search(first..first + 50, &with_jobs(jobs));
        assert_agrees_with_search(
            first + 50..first + 100,
            &Options {
                without: vec![Technique::FirstLook, Technique::Simulation],
                ..with_jobs(jobs)
            },
        );
    }
}

/// Bad is a second token while the first place has one. The invariant has a clause for each pair.
fn token_ring(places: usize) -> Aig {
    let mut builder = Builder::new();
    let turns = builder.input();
    let ring: Vec<Lit> = (0..places)
        .map(|place| builder.latch(Reset::To(Lit::constant(place == 0))))
        .collect();
    for (place, &latch) in ring.iter().enumerate() {
        let next = builder.mux(turns, ring[(place + 1) % places], latch);
        builder.set_next(latch, next);
    }
    let elsewhere = builder.any(ring[1..].iter().copied());
    builder.bads = vec![builder.and(ring[0], elsewhere)];
    builder.finish()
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
                without: vec![Technique::FirstLook],
                ..with_jobs(16)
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
fn a_proof_of_one_property_serves_the_next() {
    let mut reused = 0;
    for seed in 0..1500 {
        let model = Model::from_aig(random_circuit(seed));
        let mut proved = Vec::new();
        for property in 0..model.property_count() {
            let options = Options {
                property: Some(property),
                ..testing::options(Engine::Ic3)
            };
            let run = Run {
                model: &model,
                options: &options,
                cancel: &Cancel::new(),
                monitor: &Monitor::default(),
                proved: &proved,
            };
            let verdict = run.execute(|outcome| outcome.verdict).unwrap();
            let alone = Aig {
                bads: vec![model.aig.bads[property]],
                ..model.aig.clone()
            };
            assert_eq!(
                verdict.word(),
                if shortest_failure(&alone).is_some() {
                    "sat"
                } else {
                    "unsat"
                }
            );
            if let Verdict::Safe(certificate) = verdict {
                crate::evidence::check::check_certificate(
                    &alone,
                    &certificate.circuit,
                    &testing::control(),
                )
                .unwrap();
                reused += proved.len();
                proved.push(certificate);
            }
        }
    }
    assert!(reused > 20, "{reused}");
}

//! The whole driver, with real engines on real circuits.

use std::collections::BTreeSet;

use super::with_jobs;
use crate::driver::plan::Planner;
use crate::driver::strategy::{Form, Worker};
use crate::driver::{Limits, Monitor, Run, engines_in_use};
use crate::ir::{Aig, Builder, Reset};
use crate::logic::Lit;
use crate::testing::{
    self, assert_agrees_with_search, check_with_evidence, random_circuit, shortest_failure,
    token_ring, tuned,
};
use crate::{Cancel, Engine, Model, Options, Reason, Verdict, generate};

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
    assert!(
        started(tight)
            .iter()
            .eq(["cdnf", "cdnf-back", "ic3-monotone"])
    );
    assert!(started("bytes-per-signal=100").contains("kind"));
}

#[test]
fn only_bmc_goes_on_from_its_first_look_after_a_small_simplification() {
    let (options, tuning) = (with_jobs(2), crate::tuning::Tuning::default());
    let model = Model::from_aig(token_ring(8));
    let plan = Planner::new(&model, &options).plan(Form::Joint, 1);
    let staying = |left: f64| {
        let stays = |own: &&Worker| own.staying_size(&tuning).is_some_and(|least| left >= least);
        Vec::from_iter(plan.iter().filter(stays).map(|own| own.engine))
    };
    assert_eq!((staying(0.5), staying(0.9)), (vec![], vec![Engine::Bmc]));
    assert!(staying(1.0).contains(&Engine::Ic3Monotone) && !staying(1.0).contains(&Engine::Kind));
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
        run.check_any(Vec::new(), |outcome| outcome)
    });
    assert!(matches!(
        outcome.verdict,
        Verdict::Unknown(Reason::Cancelled)
    ));
}

#[test]
fn the_default_mix_always_has_the_dual_pair_and_fills_many_cores() {
    let counts = [2, 4, 8, 16].map(|jobs| engines_in_use(&with_jobs(jobs)).len());
    assert!(
        counts.is_sorted_by(|fewer, more| fewer < more),
        "{counts:?}"
    );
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
fn every_variety_of_ic3_agrees_with_explicit_search() {
    for variety in 1..4 {
        let settings = format!("variety={variety},varied-obligation=2,first-look=0,simulation=0");
        let seeds = 100 * variety..100 * (variety + 1);
        assert_agrees_with_search(seeds, &tuned(testing::options(Engine::Ic3), &settings));
    }
}

#[test]
fn ic3_inherits_the_lemmas_of_its_first_look() {
    let learnt = |moved: usize| {
        let settings = format!("first-look-effort=30000,correspondence=0,moved-lemmas={moved}");
        let options = tuned(testing::options(Engine::Ic3), &settings);
        let winner = check_with_evidence(&token_ring(24), &options)
            .winner
            .unwrap();
        assert!(!winner.notes.contains_key("first_look"));
        winner.iterations
    };
    let (afresh, inheriting) = (learnt(0), learnt(2000));
    assert!(inheriting < afresh, "{inheriting} {afresh}");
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
    let second = Options {
        property: Some(1),
        ..options.clone()
    };
    let alone = crate::check(&model, &second, &Cancel::new())
        .unwrap()
        .winner
        .unwrap();
    let mut lemmas = Vec::new();
    crate::check_each(&model, &options, &Cancel::new(), |_, outcome| {
        assert_eq!(outcome.verdict.word(), "unsat");
        lemmas.push(outcome.winner.unwrap().lemmas);
    })
    .unwrap();
    assert!(alone.lemmas > 12);
    assert_eq!(lemmas, [alone.lemmas, 0]);
}

//! What one feature gains from another, and the rechecks of results that no single worker has made.

use std::sync::Arc;

use super::liveness::{btor2, certify};
use super::many::outcomes;
use super::with_jobs;
use crate::driver::monitor::JointCertificate;
use crate::driver::recheck::confirm_bound;
use crate::driver::{Limits, Monitor, Run, Settled};
use crate::evidence::{EarlierProof, Joint};
use crate::ir::{Builder, Liveness, PropertyId, Reset};
use crate::testing::{EFFORT, options, random_design, token_ring, tuned, with_random_justice};
use crate::{Cancel, Encoding, Engine, EngineStatistics, Model, Options, Outcome, Reason, Verdict};

fn check(model: &Model, options: &Options) -> Outcome {
    crate::check(model, options, &Cancel::new()).unwrap()
}

fn note(engine: &EngineStatistics, key: &str) -> u64 {
    engine
        .notes
        .get(key)
        .and_then(|value| value.as_u64())
        .unwrap_or(0)
}

fn with_run<T>(model: &Model, options: &Options, work: impl FnOnce(&Run<'_>) -> T) -> T {
    let (limits, monitor) = (
        Limits::starting_now(options, &Cancel::new()),
        Monitor::new(options),
    );
    work(&Run::new(model, options, &limits, &monitor).unwrap())
}

/// Two words that stay equal, which b0 says. A large array takes their difference, and b1 says that
/// what was just written is zero.
const EQUAL_WORDS: &str = "1 sort bitvec 1 / 2 sort bitvec 20 / 3 sort bitvec 4 / 4 sort array 2 3 / 5 zero 3 \
    / 6 input 3 / 7 state 3 a / 8 init 3 7 5 / 9 add 3 7 6 / 10 next 3 7 9 / 11 state 3 b / 12 init 3 11 5 \
    / 13 add 3 11 6 / 14 next 3 11 13 / 15 state 4 / 16 init 4 15 5 / 17 input 2 / 18 input 1 / 19 sub 3 7 11 \
    / 20 ite 3 18 19 5 / 21 write 4 15 17 20 / 22 next 4 15 21 / 23 state 2 / 24 next 2 23 17 / 25 read 3 15 23 \
    / 26 neq 1 7 11 / 27 bad 26 / 28 redor 1 25 / 29 bad 28";

#[test]
fn with_large_arrays_a_proof_serves_the_next_property() {
    let model = btor2(EQUAL_WORDS);
    assert!(!model.is_blasted());
    for needs_certificate in [true, false] {
        let options = Options {
            max_depth: Some(4),
            needs_certificate,
            recheck: needs_certificate,
            ..options(Engine::Kind)
        };
        let alone = Options {
            property: Some(1),
            ..options.clone()
        };
        assert_eq!(check(&model, &alone).verdict.word(), "unknown");
        assert!(
            outcomes(&model, &options)
                .iter()
                .map(|own| own.verdict.word())
                .eq(["unsat"; 2])
        );
    }
}

#[test]
fn large_arrays_are_checked_over_predicates_and_as_printed() {
    let model = btor2(EQUAL_WORDS);
    let options = Options {
        recheck: true,
        ..tuned(options(Engine::Ic3), "correspondence=0,latches=0")
    };
    let predicates = check(
        &model,
        &Options {
            predicates: true,
            ..options.clone()
        },
    );
    let winner = predicates.winner.unwrap();
    assert!(
        predicates.warnings.is_empty()
            && note(&winner, "predicate_facts") + note(&winner, "predicates") > 0
    );
    let exact = check(
        &model,
        &Options {
            exact: true,
            ..options
        },
    );
    assert_eq!(
        [predicates.verdict.word(), exact.verdict.word()],
        ["unsat"; 2]
    );
    assert!(
        exact.warnings[0].contains("on an abstraction"),
        "{:?}",
        exact.warnings
    );
}

/// A token ring in which the bad state is a justice signal.
fn live_ring(places: usize) -> Model {
    let mut model = Model::from_aig(token_ring(places));
    model.liveness = Liveness {
        fairness: Vec::new(),
        justice: vec![std::mem::take(&mut model.aig.bads)],
    };
    model
}

#[test]
fn an_earlier_certificate_helps_with_justice_and_other_options_are_warned_of() {
    let model = live_ring(16);
    let options = tuned(
        options(Engine::KLiveness),
        "stabilizing-effort=0,exchange-interval=1",
    );
    let first = check(&model, &options);
    let Verdict::Safe(certificate) = &first.verdict else {
        panic!("{first:?}")
    };
    let earlier =
        EarlierProof::parse(&model.certificate_file(certificate, Encoding::Binary)).unwrap();
    let options = Options {
        hints: Some(Arc::new(earlier.hints_for(&model))),
        predicates: true,
        ..options
    };
    let second = check(&model, &options);
    assert_eq!(
        second.warnings,
        ["--predicates does not apply to justice properties"]
    );
    let [afresh, helped] = [first, second].map(|outcome| outcome.winner.unwrap().iterations);
    assert!(4 * helped < afresh, "{helped} against {afresh}");
}

#[test]
fn justice_holds_through_the_later_transforms() {
    let (mut smaller, mut verdicts) = (0, [0, 0]);
    for seed in 0..60 {
        let model = with_random_justice(&random_design(seed), seed);
        let [plain, transformed] = [0, 4].map(|rounds| {
            let settings = format!("early-rounds={rounds},worthwhile-size=100,fair-path-seconds=0");
            let options = Options {
                property: Some(model.aig.bads.len()),
                effort_limit: EFFORT,
                ..tuned(options(Engine::KLiveness), &settings)
            };
            let outcome = check(&model, &options);
            certify(
                &model,
                options.property,
                &outcome,
                &format!("design {seed}"),
            );
            outcome
        });
        let gates = |outcome: &Outcome| note(outcome.simplification.as_ref().unwrap(), "gates");
        if gates(&transformed) < gates(&plain) {
            smaller += 1;
            (verdicts.iter_mut().zip(["sat", "unsat"])).for_each(|(count, word)| {
                *count += usize::from(transformed.verdict.word() == word)
            });
        }
    }
    assert!(
        smaller > 10 && verdicts[0] > 0 && verdicts[1] > 0,
        "{smaller}, {verdicts:?}"
    );
}

#[test]
fn lemmas_outlast_a_refinement() {
    let work = |inherits: usize| {
        let settings = format!(
            "refinement-lemmas={inherits},stable-steps=0,exchange-interval=1,latches=0,correspondence=0"
        );
        let options = Options {
            recheck: true,
            ..tuned(options(Engine::Abstraction), &settings)
        };
        let outcome = check(&chain_behind_a_ring(), &options);
        assert_eq!(outcome.verdict.word(), "unsat");
        outcome.winner.unwrap()
    };
    let (afresh, inheriting) = (work(0), work(1000));
    assert!(note(&inheriting, "inherited_lemmas") > 0);
    assert!(
        inheriting.iterations < afresh.iterations,
        "{inheriting:?} against {afresh:?}"
    );
}

/// A token ring, whose bad signal goes down a chain of latches. Each refinement finds more of the
/// chain, and needs the ring's lemmas again.
fn chain_behind_a_ring() -> Model {
    let ring = token_ring(10);
    let mut builder = Builder::extending(&ring);
    let mut last = ring.bads[0];
    for _ in 0..12 {
        let latch = builder.latch(Reset::ZERO);
        let next = builder.or(last, ring.bads[0]);
        builder.set_next(latch, next);
        last = latch;
    }
    builder.bads = vec![last];
    Model::from_aig(builder.finish())
}

#[test]
fn a_bounded_pass_is_confirmed_by_the_other_solver() {
    let mut ring = token_ring(8);
    ring.bads[0] = ring.latch_vars().nth(3).unwrap().lit();
    let model = Model::from_aig(ring);
    let bounded = |depth: usize| Options {
        max_depth: Some(depth),
        recheck: true,
        ..options(Engine::Bmc)
    };
    for (model, embedded, solver) in [
        (&model, 1, "cadical"),
        (&model, 0, "embedded"),
        (&btor2(EQUAL_WORDS), 1, "embedded"),
        (&live_ring(4), 1, "cadical"),
    ] {
        let outcome = check(
            model,
            &tuned(bounded(4), &format!("embedded-unrolling={embedded}")),
        );
        assert!(matches!(
            outcome.verdict,
            Verdict::Unknown(Reason::Bounded(4))
        ));
        assert_eq!(outcome.winner.unwrap().notes["confirmed_by"], solver);
    }
    // The token reaches that place in step 5.
    let claim = Outcome::new(Verdict::Unknown(Reason::Bounded(5)), None);
    let claim = Settled::new(vec![(PropertyId::new(0), 6)], claim);
    let checked = with_run(&model, &bounded(5), |run| confirm_bound(run, claim));
    assert!(checked.is_withheld && checked.outcome.warnings[0].contains("failure in step 5"));
    assert_eq!(checked.properties[0].1, 0);
}

#[test]
fn a_joint_certificate_gets_a_recheck_of_its_own() {
    let model = Model::parse(b"aag 1 0 1 0 0 1 0 1\n2 2\n2\n1\n2\n").unwrap();
    let changed = Model::parse(b"aag 1 0 1 0 0 1 0 1\n2 2\n2\n1\n3\n").unwrap();
    let options = Options {
        recheck: true,
        ..with_jobs(2)
    };
    let parts = || {
        let numbered = outcomes(&model, &options).into_iter().enumerate();
        Vec::from_iter(
            numbered
                .map(|(number, outcome)| Settled::new(vec![(PropertyId::new(number), 0)], outcome)),
        )
    };
    for (model, is_valid) in [(&model, true), (&changed, false)] {
        with_run(model, &options, |run| {
            let outcome = run.conclude(parts(), &Cancel::new());
            assert_eq!(
                outcome.verdict.word(),
                if is_valid { "unsat" } else { "unknown" }
            );
            let mut joint = Joint::new(model);
            for part in parts() {
                assert!(
                    matches!(&part.outcome.verdict, Verdict::Safe(proof) if joint.add(model, proof))
                );
            }
            *run.monitor.joint.lock() = JointCertificate::Growing(Box::new(joint));
            assert_eq!(
                run.recheck_joint(&run.properties, &Cancel::new()),
                outcome.warnings
            );
            assert_eq!(
                outcome
                    .warnings
                    .iter()
                    .any(|own| own.contains("failed its recheck")),
                !is_valid
            );
            assert_eq!(run.monitor.take_joint_certificate().is_some(), is_valid);
        });
    }
}

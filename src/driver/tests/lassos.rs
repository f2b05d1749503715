//! Which lassos and rankings the checker accepts.

use fastrand::Rng;

use super::liveness::{btor2, certify, data, failures, random_model};
use crate::certify::repeats_fairly;
use crate::evidence::{Lasso, Stimulus};
use crate::logic::{Lit, Var};
use crate::testing::{control, options, tuned};
use crate::{Cancel, Encoding, Engine, Model, Options, Verdict};

#[test]
fn evidence_for_a_changed_model_is_accepted_only_if_it_is_right() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..250 {
        let (model, rng) = (random_model(seed), &mut Rng::with_seed(seed));
        let engine = [Engine::KLiveness, Engine::Rlive, Engine::Ic3Monotone][seed as usize % 3];
        let (evidence, fails) = match crate::check(
            &model,
            &tuned(options(engine), "fair-path-seconds=0"),
            &Cancel::new(),
        )
        .unwrap()
        .verdict
        {
            Verdict::Safe(certificate) => (certificate.to_aiger(Encoding::Binary), false),
            Verdict::Unsafe(trace) => (model.format_trace(&trace).into_bytes(), true),
            other => panic!("{other:?}"),
        };
        for _ in 0..6 {
            let mut changed = model.clone();
            let mut signals: Vec<Lit> = model.liveness.each().collect();
            if let Some(position) = rng.choice(0..signals.len()) {
                signals[position] =
                    Var::from_index(rng.usize(..model.aig.var_count())).equals(rng.bool());
            }
            changed.liveness = model.liveness.filled_with(signals);
            if changed.certify(&evidence, None, &Cancel::new()).is_ok() {
                assert_eq!(failures(&changed).contains(&true), fails, "circuit {seed}");
                accepted += 1;
            } else {
                rejected += 1;
            }
        }
    }
    assert!(accepted > 100 && rejected > 100, "{accepted}, {rejected}");
}

#[test]
fn each_check_of_a_ranking_rejects_a_witness_of_its_own() {
    // One latch toggles, and inputs 2 and 4 are free: the first is the model's, the second a stand-in.
    let toggle = "aag 2 1 1 0 0 0 0 1\n2\n4 5\n1\n4\n";
    let two_signals = "aag 2 1 1 0 0 0 0 1\n2\n4 5\n2\n4\n5\n";
    let ring = "aag 3 1 2 0 0 0 0 1\n2\n4 6\n6 5\n1\n1\n";
    for (model, witness, check) in [
        (
            toggle,
            "aag 3 2 1 0 0 0 0 1\n2\n4\n6 7\n1\n0\nc\nINTERVENTION 1\n6 4\n",
            "liveness",
        ),
        (
            toggle,
            "aag 3 2 1 0 0 0 0 1\n2\n4\n6 7\n1\n1\nc\nINTERVENTION 1\n6 4\n",
            "decrease",
        ),
        (
            two_signals,
            "aag 3 2 1 0 0 0 0 1\n2\n4\n6 7\n2\n6\n7\nc\nINTERVENTION 1\n6 4\n",
            "consistency",
        ),
        // In a ring of four, each state ranks above the next. That is no order.
        (
            ring,
            "aag 12 3 2 0 7 0 0 1\n2\n4\n6\n8 10\n10 9\n1\n24\n12 4 11\n14 5 10\n16 13 15\n18 6 8\n20 7 9\n22 19 21\n24 16 22\nc\nINTERVENTION 2\n8 4\n10 6\n",
            "closure",
        ),
    ] {
        let error = Model::parse(model.as_bytes())
            .unwrap()
            .certify(witness.as_bytes(), None, &Cancel::new())
            .unwrap_err();
        assert!(
            error.to_string().contains(&format!("the {check} check")),
            "{error}"
        );
    }
}

/// Node 5 counts up from 0, and so does node 9.
const COUNTERS: &str = "1 sort bitvec 1 / 2 sort bitvec 40 / 3 zero 2 / 4 input 1 / 5 state 2 / 6 init 2 5 3 / 7 inc 2 5 / 8 next 2 5 7 \
    / 9 state 2 / 10 init 2 9 3 / 11 inc 2 9 / 12 next 2 9 11";

#[test]
fn a_lasso_that_a_wide_counter_keeps_open_has_evidence() {
    let outside = format!("{COUNTERS} / 13 justice 1 4");
    let equal = format!("{COUNTERS} / 13 eq 1 5 9 / 14 and 1 13 4 / 15 justice 1 14");
    let constrained = format!(
        "{COUNTERS} / 13 eq 1 5 9 / 14 constraint 13 / 15 zero 1 / 16 state 1 / 17 init 1 16 15 / 18 justice 2 16 -16"
    );
    let large = format!(
        "{COUNTERS} / 13 sort array 2 1 / 14 state 13 / 15 next 13 14 14 / 16 read 1 14 3 / 17 justice 1 16"
    );
    let mut models = Vec::from([outside, equal, constrained, large].map(|text| btor2(&text)));
    models.push(data("masked-timer.btor2"));
    for (number, words) in models.into_iter().enumerate() {
        let gates = words
            .is_blasted()
            .then(|| Model::parse(&words.to_aiger(Encoding::Binary)).unwrap());
        for model in [words].into_iter().chain(gates) {
            let options = Options {
                recheck: true,
                ..tuned(options(Engine::KLiveness), "closing-gates=0")
            };
            let outcome = crate::check(&model, &options, &Cancel::new()).unwrap();
            let Verdict::Unsafe(trace) = &outcome.verdict else {
                panic!("model {number}: {outcome:?}")
            };
            assert!(!trace.is_checkable());
            certify(&model, None, &outcome, &format!("model {number}"));
        }
    }
}

#[test]
fn a_named_loop_is_refused_if_it_ends_however_late() {
    let witness = |start: usize| format!("sat\nj0\n@0\n0 1\n; loop from step {start}\n.\n");
    let trace = |start: usize| {
        format!(
            "1\nj0\n{}\n1\nc loop from step {start}\n.\n",
            "0".repeat(80)
        )
    };
    for (lines, start, is_valid) in [
        ("13 justice 1 4", 0, true),
        ("13 justice 1 4", 1, false),
        ("13 justice 1 -4", 0, false),
        (
            "13 redand 1 5 / 14 constraint -13 / 15 justice 1 4",
            0,
            false,
        ),
        ("13 neq 1 5 9 / 14 justice 1 13", 0, false),
        ("13 neq 1 5 9 / 14 justice 1 -13", 0, true),
    ] {
        let words = btor2(&format!("{COUNTERS} / {lines}"));
        let gates = Model::parse(&words.to_aiger(Encoding::Binary)).unwrap();
        for (model, evidence) in [(words, witness(start)), (gates, trace(start))] {
            let certified = model.certify(evidence.as_bytes(), None, &Cancel::new());
            assert_eq!(certified.is_ok(), is_valid, "{lines}: {certified:?}");
        }
    }
}

#[test]
fn a_named_loop_is_accepted_only_if_its_inputs_can_repeat_for_ever() {
    let mut counts = [0, 0];
    for seed in 0..1500 {
        let (model, rng) = (random_model(seed), &mut Rng::with_seed(seed));
        let (aig, signals) = (&model.aig, model.liveness.signals(0));
        let steps = rng.usize(1..5);
        let mut bits = |count: usize| (0..count).map(|_| rng.bool()).collect();
        let path = Stimulus {
            initial: bits(aig.latches.len()),
            inputs: (0..steps).map(|_| bits(aig.inputs)).collect(),
        };
        let lasso = Lasso {
            path,
            start: rng.usize(..steps),
        };
        let is_accepted = repeats_fairly(aig, &signals, &lasso, &control()).unwrap();
        counts[usize::from(is_accepted)] += 1;
        // After as many passes as there are states, each further pass repeats an earlier one.
        let (mut simulator, inputs) = (lasso.path.first_step(aig), &lasso.path.inputs);
        for pass in (0..=1 << aig.latches.len()).filter(|_| is_accepted) {
            let mut unseen = signals.clone();
            for (step, inputs) in
                inputs
                    .iter()
                    .enumerate()
                    .skip(if pass == 0 { 0 } else { lasso.start })
            {
                simulator.set_inputs(inputs);
                simulator.evaluate();
                assert_ne!(simulator.constrained(), 0, "circuit {seed}");
                unseen.retain(|&signal| step < lasso.start || !simulator.bit(signal));
                simulator.advance();
            }
            assert!(unseen.is_empty(), "circuit {seed}");
        }
    }
    assert!(counts[0] > 100 && counts[1] > 100, "{counts:?}");
}

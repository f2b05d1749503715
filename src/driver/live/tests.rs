use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use fastrand::Rng;

use crate::certify::repeats_fairly;
use crate::driver::{Limits, Monitor, Run};
use crate::evidence::{Lasso, Stimulus};
use crate::format::btor2::read_unblasted;
use crate::ir::Aig;
use crate::logic::{Lit, Var};
use crate::testing::{
    EFFORT, control, has_fair_component, options, random_btor2, random_circuit, shortest_failure,
    tuned, with_justice_lines, with_random_justice,
};
use crate::{Cancel, Certified, Circuit, Encoding, Engine, Model, Options, Outcome, Verdict};

fn random_model(seed: u64) -> Model {
    with_random_justice(&random_circuit(seed), seed)
}

/// For each property, whether it fails.
fn failures(model: &Model) -> Vec<bool> {
    let bads = model.aig.bads.iter().map(|&bad| {
        shortest_failure(&Aig {
            bads: vec![bad],
            ..model.aig.clone()
        })
        .is_some()
    });
    let justice = (0..model.justice_count())
        .map(|number| has_fair_component(&model.aig, &model.liveness.signals(number)));
    bads.chain(justice).collect()
}

fn certify(model: &Model, property: Option<usize>, outcome: &Outcome, context: &str) {
    assert!(
        outcome
            .warnings
            .iter()
            .all(|warning| warning.contains("vacuous") || warning.contains("does not close")),
        "{context}: {:?}",
        outcome.warnings
    );
    let evidence = match &outcome.verdict {
        Verdict::Safe(certificate) => certificate.to_aiger(Encoding::Ascii),
        Verdict::Unsafe(trace) => model.format_trace(trace).into_bytes(),
        Verdict::Unknown(_) => return,
    };
    let certified = model.certify(&evidence, property, &Cancel::new());
    assert!(
        certified.is_ok(),
        "{context}: {certified:?} from {:?}",
        outcome.winner
    );
}

/// Returns how many were `sat`, and how many `unsat`.
fn compare_with_search(seeds: std::ops::Range<u64>, options: &Options) -> [usize; 2] {
    let mut verdicts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds {
        let (model, context) = (
            random_model(seed),
            format!("{:?}, circuit {seed}", options.engines),
        );
        let outcome = crate::check(
            &model,
            &Options {
                seed,

                ..options.clone()
            },
            &Cancel::new(),
        )
        .unwrap();
        let wrong = if failures(&model).contains(&true) {
            "unsat"
        } else {
            "sat"
        };
        assert_ne!(outcome.verdict.word(), wrong, "{context}");
        certify(&model, None, &outcome, &context);
        *verdicts.entry(outcome.verdict.word()).or_default() += 1;
    }
    ["sat", "unsat"].map(|word| verdicts.get(word).copied().unwrap_or(0))
}

#[test]
fn every_complete_engine_agrees_with_the_search_for_fair_components() {
    use Engine::*;
    for engine in [
        Portfolio,
        KLiveness,
        Rlive,
        Ic3,
        Ic3Signals,
        Ic3Local,
        Ic3Monotone,
        Cdnf,
        CdnfBack,
        Itp,
        ItpBack,
        Ai,
        AiDirect,
        Bdd,
    ] {
        // The paper's algorithms can take exponentially long on the copy of a state.
        let is_quick = ![CdnfBack, ItpBack, Ai, AiDirect].contains(&engine);
        let options = Options {
            effort_limit: if is_quick { u64::MAX } else { EFFORT },
            ..tuned(options(engine), "fair-path-seconds=0")
        };
        // Simplification and stabilizers would leave the engines little to do.
        let bare = tuned(
            options.clone(),
            "first-look=0,stabilizing-effort=0,correspondence=0,counted-rounds=2",
        );
        let exact = Options {
            exact: true,
            ..options.clone()
        };
        let [mut sat, mut unsat] = [0, 0];
        for (seeds, options) in [(0..40, options), (40..100, bare), (100..115, exact)] {
            let counts = compare_with_search(seeds, &options);
            (sat, unsat) = (sat + counts[0], unsat + counts[1]);
        }
        println!("{engine}: {sat} sat and {unsat} unsat");
        assert!(
            sat + unsat >= if is_quick { 115 } else { 85 } && sat.min(unsat) >= 25,
            "{engine}"
        );
    }
}

#[test]
fn the_incomplete_engines_are_right_when_they_answer() {
    for engine in [
        Engine::Bmc,
        Engine::BmcJump,
        Engine::Simulation,
        Engine::Kind,
    ] {
        let options = Options {
            max_depth: Some(20),
            effort_limit: EFFORT,
            ..tuned(options(engine), "hunt-steps=20,fair-path-seconds=0")
        };
        let [sat, unsat] = compare_with_search(0..60, &options);

        let proves_enough = if engine == Engine::Kind {
            unsat >= 30
        } else {
            unsat == 0
        };
        assert!(
            sat >= 18 && proves_enough,
            "{engine}: {sat} sat and {unsat} unsat"
        );
    }
}

#[test]
fn each_property_gets_its_own_verdict_and_vacuity_is_exact() {
    let options = Options {
        jobs: NonZeroUsize::new(2).unwrap(),
        ..tuned(Options::default(), "fair-path-seconds=1000")
    };
    let mut without_fair_path = 0;
    for seed in 200..320 {
        let model = random_model(seed);
        let (expected, mut reported) = (failures(&model), Vec::new());
        let has_fair_path = has_fair_component(&model.aig, &model.liveness.fairness);
        without_fair_path += usize::from(!has_fair_path && has_fair_component(&model.aig, &[]));
        crate::check_each(&model, &options, &Cancel::new(), |property, outcome| {
            assert_eq!(
                outcome.verdict.word(),
                if expected[property] { "sat" } else { "unsat" },
                "circuit {seed}"
            );
            certify(&model, Some(property), &outcome, &format!("circuit {seed}"));
            if property >= model.aig.bads.len() {
                assert_eq!(outcome.vacuous, !has_fair_path, "circuit {seed}");
            }
            reported.push(property);
        })
        .unwrap();
        reported.sort_unstable();
        assert!(reported.into_iter().eq(0..model.property_count()));
    }
    assert!(without_fair_path > 0);
}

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

#[test]
fn words_and_arrays_get_the_verdict_of_their_bits() {
    let mut verdicts: BTreeMap<(bool, &str), usize> = BTreeMap::new();
    for seed in 0..60 {
        let text = with_justice_lines(&random_btor2(seed, 2));
        let blasted = Model::parse(text.as_bytes()).unwrap();
        if blasted.aig.leaves().len() > 14 {
            continue;
        }
        let wrong = if failures(&blasted).contains(&true) {
            "unsat"
        } else {
            "sat"
        };
        let unblasted = blasted
            .words()
            .unwrap()
            .written
            .has_arrays()
            .then(|| read_unblasted(text.as_bytes()).unwrap());
        for model in [blasted].into_iter().chain(unblasted) {
            let options = Options {
                effort_limit: EFFORT,
                recheck: true,
                ..Options::default()
            };
            let outcome = crate::check(&model, &options, &Cancel::new()).unwrap();
            assert_ne!(outcome.verdict.word(), wrong, "{text}");
            certify(&model, None, &outcome, &text);
            *verdicts
                .entry((model.is_blasted(), outcome.verdict.word()))
                .or_default() += 1;
        }
    }

    for is_blasted in [true, false] {
        let [sat, unsat, unknown] = ["sat", "unsat", "unknown"]
            .map(|word| verdicts.get(&(is_blasted, word)).copied().unwrap_or(0));
        assert!(
            sat.min(unsat) >= 7 && 5 * unknown <= sat + unsat,
            "{verdicts:?}"
        );
    }
}

#[test]
fn a_circuit_takes_justice_and_fairness() {
    for is_fair in [false, true] {
        let mut circuit = Circuit::new();
        let (grant, waits) = (circuit.input(), circuit.latch(Some(true)));
        let still_waits = circuit.and(waits, !grant);
        circuit.set_next(waits, still_waits);
        circuit.add_justice([waits]);
        if is_fair {
            circuit.add_fairness(grant);
        }
        let model =
            Model::parse(&circuit.into_model().unwrap().to_aiger(Encoding::Binary)).unwrap();
        assert_eq!(
            (
                model.property_count(),
                model.justice_count(),
                model.find_property("j0").ok()
            ),
            (1, 1, Some(0))
        );
        match crate::check(&model, &Options::default(), &Cancel::new())
            .unwrap()
            .verdict
        {
            Verdict::Unsafe(trace) if !is_fair => assert_eq!(
                (trace.loop_start(), trace.inputs()),
                (Some(0), &[vec![false]][..])
            ),
            Verdict::Safe(proof) if is_fair => assert_eq!(
                model
                    .certify(&proof.to_aiger(Encoding::Ascii), None, &Cancel::new())
                    .unwrap(),
                Certified::Live
            ),
            other => panic!("{other:?}"),
        }
    }
}

fn data(file: &str) -> Model {
    Model::read(format!(
        "{}/tests/data/faults/{file}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// Lines are separated by ` / `.
fn btor2(lines: &str) -> Model {
    Model::parse(lines.replace(" / ", "\n").as_bytes()).unwrap()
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

#[test]
fn a_signal_that_a_large_array_silences_is_proved() {
    let rom = "1 sort bitvec 1 / 2 sort bitvec 20 / 3 sort array 2 1 / 4 zero 1 / 5 state 3 / 6 init 3 5 4 / 7 next 3 5 5 \
        / 8 input 2 / 9 read 1 5 8 / 10 input 1";
    // Node 14 is true at most once, in any step.
    let once = "11 state 1 / 12 init 1 11 4 / 13 or 1 11 10 / 14 and 1 10 -11 / 15 next 1 11 13 / 16 or 1 9 14 / 17 justice 1 16";
    let others = ["11 justice 2 9 10", "11 fair 9 / 12 justice 1 10", once]
        .map(|lines| btor2(&format!("{rom} / {lines}")));
    for (number, model) in [data("zero-rom-justice.btor2")]
        .iter()
        .chain(&others)
        .enumerate()
    {
        let options = Options {
            effort_limit: EFFORT,
            recheck: true,
            ..tuned(Options::default(), "fair-path-seconds=0")
        };
        let outcome = crate::check(model, &options, &Cancel::new()).unwrap();
        assert_eq!(
            outcome.verdict.word(),
            "unsat",
            "model {number}: {outcome:?}"
        );
    }
}

#[test]
fn a_lasso_does_not_wait_for_the_turn_of_a_bad_property() {
    // BMC never ends on b0 or j0, and the turn of a bad property would last for hours.
    let options = Options {
        jobs: NonZeroUsize::new(2).unwrap(),
        ..tuned(options(Engine::Bmc), "first-turn-milliseconds=10000000")
    };
    let (model, cancel, mut verdicts) = (data("justice-starved.aag"), Cancel::new(), [""; 3]);
    let outcome = crate::check(&model, &options, &cancel).unwrap();
    assert_eq!(outcome.verdict.word(), "sat");
    crate::check_each(&model, &options, &cancel, |property, outcome| {
        verdicts[property] = outcome.verdict.word();
        cancel.cancel();
    })
    .unwrap();
    assert_eq!(verdicts, ["unknown", "unknown", "sat"]);
}

#[test]
fn evidence_that_is_put_together_gets_a_recheck() {
    let model = Model::parse(b"aag 1 0 1 0 0 1 0 1\n2 2\n2\n1\n2\n").unwrap();
    let changed = Model::parse(b"aag 1 0 1 0 0 1 0 1\n2 2\n2\n1\n3\n").unwrap();
    let options = Options {
        recheck: true,
        ..Options::default()
    };
    let outcome = crate::check(&model, &options, &Cancel::new()).unwrap();
    assert_eq!(outcome.verdict.word(), "unsat");
    let (limits, monitor) = (
        Limits::starting_now(&options, &Cancel::new()),
        Monitor::new(&options),
    );
    let run = Run::new(&changed, &options, &limits, &monitor).unwrap();
    let outcome = run.rechecked(&run.properties, outcome, &limits);
    assert_eq!(outcome.verdict.word(), "unknown");
    assert!(outcome.warnings[0].contains("failed its recheck"));
}

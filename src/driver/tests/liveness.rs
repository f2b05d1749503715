//! The engines for justice, against a search for fair components.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use crate::format::btor2::read_unblasted;
use crate::ir::Aig;
use crate::testing::{
    EFFORT, has_fair_component, options, random_btor2, random_circuit, shortest_failure, tuned,
    with_justice_lines, with_random_justice,
};
use crate::{Cancel, Certified, Circuit, Encoding, Engine, Model, Options, Outcome, Verdict};

pub(super) fn random_model(seed: u64) -> Model {
    with_random_justice(&random_circuit(seed), seed)
}

/// For each property, whether it fails.
pub(super) fn failures(model: &Model) -> Vec<bool> {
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

pub(super) fn certify(model: &Model, property: Option<usize>, outcome: &Outcome, context: &str) {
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

pub(super) fn data(file: &str) -> Model {
    Model::read(format!(
        "{}/tests/data/faults/{file}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// Lines are separated by ` / `.
pub(super) fn btor2(lines: &str) -> Model {
    Model::parse(lines.replace(" / ", "\n").as_bytes()).unwrap()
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

//! The engines over predicates.

use crate::blast::blast;
use crate::testing::{options, random_btor2, shortest_failure};
use crate::{Cancel, Engine, Family, Model, Options, Outcome, Verdict};

/// The outcome, whose evidence has been certified.
fn over_predicates(model: &Model, engine: Engine) -> Outcome {
    let mut options = Options {
        predicates: true,
        recheck: true,
        ..options(engine)
    };
    // These would leave the engines little to do.
    (options.tuning.simulation, options.tuning.correspondence) = (false, false);
    let outcome = crate::check(model, &options, &Cancel::new()).unwrap();
    assert!(
        outcome
            .warnings
            .iter()
            .all(|warning| warning.contains("vacuous")),
        "{:?}",
        outcome.warnings
    );
    outcome
}

#[test]
fn every_engine_agrees_with_the_search() {
    let engines = [
        Engine::Cdnf,
        Engine::CdnfBack,
        Engine::Ai,
        Engine::Ic3Monotone,
    ];
    let mut proofs_with_predicates = 0;
    for seed in 0..800 {
        let model = Model::parse(random_btor2(seed, 2).as_bytes()).unwrap();
        let circuit = blast(&model.words().unwrap().written, &[]).aig;
        if circuit.leaves().len() <= 14 {
            let outcome = over_predicates(&model, engines[seed as usize % 4]);
            let expected = if shortest_failure(&circuit).is_some() {
                "sat"
            } else {
                "unsat"
            };
            assert_eq!(outcome.verdict.word(), expected, "model {seed}");
            let notes = outcome.winner.unwrap().notes;
            proofs_with_predicates +=
                usize::from(notes["predicates"] != 0 || notes["predicate_facts"] != 0);
        }
    }
    assert!(proofs_with_predicates > 10, "{proofs_with_predicates}");
}

fn invariant(model: &Model, engine: Engine) -> String {
    let outcome = over_predicates(model, engine);
    let Verdict::Safe(certificate) = &outcome.verdict else {
        panic!("{engine}: {:?}", outcome.verdict)
    };
    certificate.invariant_text(model)
}

#[test]
fn invariants_read_as_a_person_would_write_them() {
    for (family, predicate) in [
        (Family::Fifo, "(head == count + tail)"),
        (Family::Scoreboard, "(expected == stage2)"),
        (
            Family::CreditLoop,
            "(buffered + in_flight + credits == 4095)",
        ),
        (Family::WordReplicas, "copy2)"),
    ] {
        for engine in [Engine::Cdnf, Engine::Ic3Monotone] {
            let text = invariant(&family.generate(12, 0).unwrap(), engine);
            let sorted = |text: &str| {
                let mut words: Vec<String> =
                    text.split(['(', ')', ' ']).map(str::to_owned).collect();
                words.retain(|word| !word.is_empty());
                words.sort();
                words
            };
            let has_words = |part: &str| {
                sorted(predicate)
                    .iter()
                    .all(|word| sorted(part).contains(word))
            };
            assert!(
                text.split(['|', '\n']).any(has_words),
                "{family:?}, {engine}:\n{text}"
            );
        }
    }
}

#[test]
fn words_without_names_are_found_by_their_enables() {
    let named = Family::WordReplicas.generate(12, 0).unwrap();
    let text = invariant(&Model::from_aig(named.aig), Engine::Ic3Monotone);
    assert!(text.contains("({$l59..$l48} == {$l71..$l60})"), "{text}");
}

#[test]
fn the_generated_designs_are_safe_at_small_widths() {
    for family in [
        Family::Fifo,
        Family::Scoreboard,
        Family::CreditLoop,
        Family::WordReplicas,
    ] {
        let model = family.generate(1, 0).unwrap();
        assert_eq!(shortest_failure(&model.aig), None, "{family:?}");
        assert!(family.generate(0, 0).is_err());
    }
}

#[test]
fn the_default_mix_proves_a_wide_fifo_over_predicates() {
    let model = Family::Fifo.generate(24, 0).unwrap();
    let options = Options {
        recheck: true,
        ..Options::default()
    };
    assert_eq!(
        crate::check(&model, &options, &Cancel::new())
            .unwrap()
            .winner
            .unwrap()
            .notes["way"],
        "predicates"
    );
}

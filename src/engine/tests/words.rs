//! Every way of checking words and arrays, against an explicit-state search.

use std::collections::BTreeMap;

use crate::blast::blast;
use crate::format::btor2::read_unblasted;
use crate::testing::{options, random_btor2, shortest_failure, tuned};
use crate::{Cancel, Encoding, Engine, Model, Options, Outcome, Verdict};

const DEPTH: usize = 40;

/// The outcome, whose evidence has been certified from its bytes.
fn certified(model: &Model, options: &Options, text: &str) -> Outcome {
    let outcome = crate::check(model, options, &Cancel::new()).unwrap();
    assert!(
        outcome
            .warnings
            .iter()
            .all(|warning| warning.contains("vacuous")),
        "{:?}\n{text}",
        outcome.warnings
    );
    let evidence = match &outcome.verdict {
        Verdict::Safe(certificate) => certificate.to_aiger(Encoding::Binary),
        Verdict::Unsafe(trace) => {
            model.write_vcd(trace, Vec::new()).unwrap();
            model.format_trace(trace).into_bytes()
        }
        Verdict::Unknown(_) => return outcome,
    };
    let checked = model.certify(&evidence, None, &Cancel::new());
    assert!(
        checked.is_ok(),
        "{checked:?} from {:?}\n{text}",
        outcome.winner
    );
    outcome
}

#[test]
fn every_way_agrees_with_the_search() {
    let mut verdicts: BTreeMap<(usize, &str), usize> = BTreeMap::new();
    let ways = [
        (Engine::Ic3, false, "word-ways=0"),
        (Engine::Ic3, true, "blasted-way=0"),
        (Engine::Ic3Monotone, false, "blasted-way=0,correspondence=0"),
        (Engine::Kind, true, "blasted-way=0"),
        (Engine::Kind, false, "blasted-way=0"),
        (Engine::Bmc, true, "blasted-way=0"),
        (Engine::Portfolio, true, "blasted-way=0"),
    ];
    for seed in 0..400 {
        let text = random_btor2(seed, 2);
        let blasted = Model::parse(text.as_bytes()).unwrap();
        let written = &blasted.words().unwrap().written;
        let circuit = blast(written, &[]).aig;
        if circuit.leaves().len() > 16 {
            continue;
        }
        let failure = shortest_failure(&circuit);
        let unblasted = written
            .has_arrays()
            .then(|| read_unblasted(text.as_bytes()).unwrap());
        for (way, (engine, is_large, settings)) in ways.into_iter().enumerate() {
            let depth = if engine == Engine::Kind { 5 } else { DEPTH };
            let max_depth =
                matches!(engine, Engine::Bmc | Engine::Kind | Engine::Portfolio).then_some(depth);
            let options = tuned(
                Options {
                    max_depth,
                    seed,
                    ..options(engine)
                },
                settings,
            );
            let options = tuned(options, "bound-grace-milliseconds=0,most-tracked-cells=1");
            let model = unblasted.as_ref().filter(|_| is_large).unwrap_or(&blasted);
            let outcome = certified(model, &options, &text);
            let place = format!(
                "model {seed}, way {way}: {:?}\n{text}",
                outcome.verdict.word()
            );
            assert!(
                failure.is_none_or(|step| step >= outcome.cleared_steps),
                "{place}"
            );
            match &outcome.verdict {
                Verdict::Safe(_) => assert_eq!(failure, None, "{place}"),
                Verdict::Unsafe(trace) if engine == Engine::Bmc => {
                    assert_eq!(failure, Some(trace.inputs().len() - 1), "{place}")
                }
                Verdict::Unsafe(_) => assert!(failure.is_some(), "{place}"),
                Verdict::Unknown(_) => assert!(
                    max_depth.is_none() || outcome.cleared_steps > depth,
                    "{place}"
                ),
            }
            *verdicts.entry((way, outcome.verdict.word())).or_default() += 1;
        }
    }
    let count = |way: usize, word: &str| verdicts.get(&(way, word)).copied().unwrap_or(0);
    assert!(
        (0..5).all(|way| count(way, "sat") > 50 && count(way, "unsat") > 50),
        "{verdicts:?}"
    );
    // A few tracked cells do not always suffice.
    assert!(
        count(0, "unknown") == 0 && count(1, "unknown") + count(2, "unknown") < 20,
        "{verdicts:?}"
    );
}

/// Lines are separated by ` / `.
fn prove_by_abstraction(lines: &str) -> (Model, String, Outcome) {
    let text = lines.replace(" / ", "\n");
    let model = Model::parse(text.as_bytes()).unwrap();
    let outcome = certified(&model, &tuned(options(Engine::Ic3), "blasted-way=0"), &text);
    let Verdict::Safe(certificate) = &outcome.verdict else {
        panic!("{:?}", outcome.verdict)
    };
    let evidence = String::from_utf8(certificate.to_aiger(Encoding::Ascii)).unwrap();
    (model, evidence, outcome)
}

/// Only even words are written. A read is checked two steps after it is made.
const LATE_READ: &str = "1 sort bitvec 1 / 2 sort bitvec 64 / 3 sort bitvec 4 / 4 sort array 2 3 / 5 zero 3 / \
    6 state 4 memory / 7 init 4 6 5 / 8 input 2 / 9 input 3 / 10 add 3 9 9 / 11 write 4 6 8 10 / 12 next 4 6 11 / \
    13 input 2 / 14 read 3 6 13 / 15 state 3 / 16 init 3 15 5 / 17 next 3 15 14 / 18 state 3 / 19 init 3 18 5 / \
    20 next 3 18 15 / 21 slice 1 18 0 0 / 22 bad 21";

#[test]
fn a_prophecy_proves_what_an_earlier_read_gave() {
    let (model, evidence, outcome) = prove_by_abstraction(LATE_READ);
    assert_eq!(outcome.winner.unwrap().notes["tracked_cells"], 1);
    let certify = |model: &Model, text: &str| {
        model
            .certify(text.as_bytes(), None, &Cancel::new())
            .unwrap_err()
            .to_string()
    };
    let (rest, prophecy) = evidence.trim_end().rsplit_once('\n').unwrap();
    assert!(certify(&model, rest).contains("safety check"));
    let (id, state) = (
        prophecy.split(' ').next().unwrap(),
        prophecy.rsplit(':').next().unwrap(),
    );
    for (choice, state) in [(state, state), ("6", "2")] {
        let error = certify(
            &model,
            &format!("{rest}\n{id} output {choice} prophecy:{state}"),
        );
        assert!(
            error.contains("no prophecy")
                || error.contains("must be a state")
                || error.contains("not a value"),
            "{error}"
        );
    }
    for (from, to, check) in [
        ("10 add 3 9 9", "10 inc 3 9", "transition check"),
        ("5 zero", "5 one", "reset check"),
        ("18 0 0", "18 1 1", "safety check"),
        ("bitvec 64", "bitvec 63", "63 bits in the model"),
    ] {
        let other =
            Model::parse(LATE_READ.replace(from, to).replace(" / ", "\n").as_bytes()).unwrap();
        assert!(certify(&other, &evidence).contains(check), "{to}");
    }
}

#[test]
fn one_cell_serves_a_read_that_a_register_holds() {
    let enabled = LATE_READ.replace("17 next 3 15 14 /", "").replace(
        "22 bad 21",
        "22 bad 21 / 23 input 1 / 24 ite 3 23 14 15 / 25 next 3 15 24",
    );
    let (_, _, outcome) = prove_by_abstraction(&enabled);
    assert_eq!(outcome.winner.unwrap().notes["tracked_cells"], 1);
}

#[test]
fn a_model_is_no_certificate_for_itself_unless_it_is_inductive() {
    for (lines, check) in [
        (LATE_READ.to_owned(), "inductive check"),
        (LATE_READ.replace("5 zero", "5 one"), "base check"),
    ] {
        let text = lines.replace(" / ", "\n");
        let error =
            Model::parse(text.as_bytes())
                .unwrap()
                .certify(text.as_bytes(), None, &Cancel::new());
        assert!(error.unwrap_err().to_string().contains(check), "{check}");
    }
}

/// One product is taken anew in every step, and its mirror image only after an operand has changed.
const HELD_PRODUCT: &str = "1 sort bitvec 1 / 2 sort bitvec 24 / 3 zero 2 / 4 input 1 / 5 input 2 / 6 input 2 / \
    7 state 2 a / 8 init 2 7 3 / 9 ite 2 4 5 7 / 10 next 2 7 9 / 11 state 2 b / 12 init 2 11 3 / 13 ite 2 4 6 11 / \
    14 next 2 11 13 / 15 state 2 p / 16 init 2 15 3 / 17 mul 2 13 9 / 18 ite 2 4 17 15 / 19 next 2 15 18 / \
    20 mul 2 7 11 / 21 neq 1 20 15 / 22 bad 21";

#[test]
fn laws_of_arithmetic_prove_wide_products_equal_across_steps() {
    let text = HELD_PRODUCT.replace(" / ", "\n");
    let model = Model::parse(text.as_bytes()).unwrap();
    let outcome = certified(
        &model,
        &tuned(options(Engine::Kind), "blasted-way=0"),
        &text,
    );
    assert_eq!(outcome.verdict.word(), "unsat");
    let (model, evidence, _) = prove_by_abstraction(&HELD_PRODUCT.replace("bitvec 24", "bitvec 8"));
    // Words that do not match the gates must not speak for them.
    let (gates, words) = evidence.split_once("\nc\n").unwrap();
    let mut lines: Vec<&str> = gates.lines().collect();
    let header: Vec<usize> = lines[0]
        .split(' ')
        .filter_map(|field| field.parse().ok())
        .collect();
    lines[1 + header[1] + header[2]] = "1";
    let forged = format!("{}\nc\n{words}", lines.join("\n"));
    assert!(
        model
            .certify(forged.as_bytes(), None, &Cancel::new())
            .unwrap_err()
            .to_string()
            .contains("base check")
    );
}

//! Witness circuits, as other tools write and read them.

use rustc_hash::FxHashMap;

use super::parse;
use crate::format::btor2::read_unblasted;
use crate::testing::{EFFORT, options, random_btor2};
use crate::{Cancel, Encoding, Engine, Model, Options, Verdict};

/// State 4 stays 0, state 7 toggles, and state 10 follows the input.
const MODEL: &str = "1 sort bitvec 1 / 2 sort bitvec 2 / 3 zero 1 / 4 state 1 / 5 init 1 4 3 / 6 next 1 4 4 \
    / 7 state 1 / 8 next 1 7 -7 / 9 input 2 / 10 state 2 / 11 next 2 10 9 / 12 and 1 4 7 / 13 bad 12";

fn certify(model: &Model, witness: &str) -> Result<(), String> {
    let certified = model.certify(
        witness.replace(" / ", "\n").as_bytes(),
        None,
        &Cancel::new(),
    );
    certified.map(drop).map_err(|error| error.to_string())
}

#[test]
fn symbols_say_which_inputs_and_states_are_shared() {
    let model = parse(MODEL).unwrap();
    let witness = |first: &str, second: &str| {
        format!(
            "1 sort bitvec 1 / 2 zero 1 / 3 {first} / 4 state 1 {second} / 5 init 1 4 2 / 6 next 1 4 4 / 7 and 1 3 4 / 8 or 1 7 4 / 9 bad 8"
        )
    };
    for (first, second, fault) in [
        ("state 1 =7", "=4", None),
        ("input 1 =7", "=4:stays", None),
        ("state 1", "=4", None),
        ("state 1", "", Some("the reset check")),
        ("state 1 =4", "=7", Some("the reset check")),
        ("state 1 =4", "", Some("the safety check")),
        ("state 1 =10", "=4", Some("`=10` has 2 bits in the model")),
        ("state 1 =12", "=4", Some("no input or state")),
        ("state 1 =-7", "=4", Some("the id of an input or state")),
    ] {
        match (certify(&model, &witness(first, second)), fault) {
            (Ok(()), None) => {}
            (Err(error), Some(fault)) if error.contains(fault) => {}
            (result, _) => panic!("{first}, {second}: {result:?}"),
        }
    }
}

#[test]
fn a_mapping_does_not_hide_a_failure() {
    // The input can be 1, and the state follows it.
    let model = parse("1 sort bitvec 1 / 2 zero 1 / 3 input 1 / 4 state 1 / 5 init 1 4 2 / 6 next 1 4 3 / 7 bad 4").unwrap();
    let kinds = ["input 1", "state 1"]
        .map(|kind| ["", " =3", " =4"].map(|symbol| format!("{kind}{symbol}")));
    for other in kinds.as_flattened() {
        for (symbol, next) in ["=3", "=4"]
            .into_iter()
            .flat_map(|symbol| [2, 3, 4].map(|next| (symbol, next)))
        {
            for rest in ["7 bad 4", "7 bad 4 / 8 bad 3", "7 bad 4 / 8 constraint -3"] {
                let witness = format!(
                    "1 sort bitvec 1 / 2 zero 1 / 3 {other} / 4 state 1 {symbol} / 5 init 1 4 2 / 6 next 1 4 {next} / {rest}"
                );
                let error = certify(&model, &witness).unwrap_err();
                assert!(
                    error.contains("the certificate fails"),
                    "{witness}: {error}"
                );
            }
        }
    }
}

/// Asserts what BTOR2's reference parser wants of initial values: each stands before its state, and
/// reads no input.
fn assert_initial_values_come_first(text: &str) {
    let mut reads_input: FxHashMap<&str, bool> = FxHashMap::default();
    for line in text.lines().filter(|line| !line.starts_with(';')) {
        let fields: Vec<&str> = line.split(' ').collect();
        let operands = match fields[1..] {
            ["init", _, state, value] => {
                let number = |id: &str| id.parse::<usize>().unwrap();
                assert!(
                    number(value) < number(state) && !reads_input[value],
                    "{line}\n{text}"
                );
                continue;
            }
            ["sort" | "bad" | "constraint" | "output" | "next", ..] => continue,
            ["input" | "state" | "consth", ..] => &[][..],
            ["slice" | "uext" | "sext", ..] => &fields[3..4],
            _ => &fields[3..],
        };
        let reads = fields[1] == "input" || operands.iter().any(|operand| reads_input[operand]);
        reads_input.insert(fields[0], reads);
    }
}

/// The text of the engine's certificate, which has been checked, if it finds a proof.
fn certificate(text: &str, engine: Engine) -> Option<String> {
    let model = read_unblasted(text.as_bytes()).unwrap();
    let options = Options {
        effort_limit: EFFORT,
        max_depth: Some(8),
        ..options(engine)
    };
    let Verdict::Safe(certificate) = crate::check(&model, &options, &Cancel::new())
        .unwrap()
        .verdict
    else {
        return None;
    };
    let written = String::from_utf8(certificate.to_aiger(Encoding::Ascii)).unwrap();
    assert_initial_values_come_first(&written);
    assert_eq!(certify(&model, &written), Ok(()), "{text}\n\n{written}");
    Some(written)
}

#[test]
fn every_written_circuit_has_its_initial_values_first() {
    let copy = include_str!("../../../../tests/data/faults/array-copy.btor2");
    // Picket reads these, although the reference parser does not.
    let copy_of_later = copy.replace("6 init 3 5 4", "6 init 3 4 5");
    let copy_of_input = copy
        .replace("4 state 3 m", "4 input 3")
        .replace("10 next 3 4 9\n", "")
        .replace("14 read 2 4 13", "14 read 2 5 13");
    assert!(!certificate(copy, Engine::Ic3).unwrap().contains('='));
    for (text, line) in [
        (copy_of_later, "state 2 =5\n"),
        (copy_of_input, "state 2 =4\n"),
    ] {
        let written = certificate(&text, Engine::Ic3).unwrap();
        assert!(written.contains(line), "{written}");
    }
    for engine in [Engine::Kind, Engine::Ic3] {
        let texts = (0..80).map(|seed| random_btor2(seed, 3));
        let with_arrays = texts.filter(|text| text.contains("state 4"));
        let proofs = with_arrays
            .filter_map(|text| certificate(&text, engine))
            .count();
        assert!(proofs >= 10, "{engine}: only {proofs} proofs");
    }
}

use super::parse;
use crate::evidence::{Stimulus, Trace};
use crate::ir::PropertyId;
use crate::{Cancel, Certified, Model};

/// `copy` starts as `seed`, `once` is 0 and then free, `noise` is always free.
const EVERY_KIND_OF_STATE: &str = "; states / 1 sort bitvec 1 / 2 sort bitvec 2 / 3 input 2 key / \
    4 state 2 seed / 5 state 2 copy / 6 zero 2 / 7 state 2 once / 8 state 2 / 9 output 8 noise / \
    10 next 2 4 4 / 11 init 2 5 4 / 12 next 2 5 5 / 13 init 2 7 6 / \
    14 and 2 3 5 / 15 and 2 7 8 / 16 and 2 14 15 / 17 redor 1 16 / 18 bad 17 overlap ; comment";

const WITNESS: &str = "sat\nb0\n#0\n0 10 seed#0\n3 00 noise#0\n@0\n0 01 key@0\n\
    #1\n2 10 once#1\n3 11 noise#1\n@1\n0 10 key@1\n.\n";

#[test]
fn witnesses_list_what_the_model_leaves_free() {
    let model = parse(EVERY_KIND_OF_STATE).unwrap();
    assert_eq!(model.names.latches[&3], "copy[1]");
    assert_eq!(model.find_property("overlap").unwrap(), 0);
    let bits = |text: &str| text.bytes().map(|digit| digit == b'1').collect();
    let stimulus = Stimulus {
        initial: bits("010000"),
        inputs: vec![bits("100100"), bits("010011")],
    };
    let trace = Trace::replay(
        &model.aig,
        &stimulus,
        &[PropertyId::new(0)],
        &crate::testing::control(),
    )
    .unwrap()
    .unwrap();
    assert_eq!(model.format_trace(&trace), WITNESS);
}

#[test]
fn witnesses_are_checked() {
    let model = parse(EVERY_KIND_OF_STATE).unwrap();
    let certify = |text: &str| model.certify(text.as_bytes(), None, &Cancel::new());
    let terse = "sat\nb0\n#0\n0 10\n1 10\n@0\n#1\n2 10\n3 10\n@1\n0 10\n.";
    for valid in [WITNESS, terse] {
        assert_eq!(certify(valid).unwrap(), Certified::Unsafe(vec![(0, 1)]));
    }
    for (from, to, message) in [
        ("0 10 seed", "0 01 seed", "never reaches b0"),
        ("2 10 once#1\n", "", "never reaches b0"),
        (
            "3 00",
            "1 11\n3 00",
            "the value of copy contradicts its `init`",
        ),
        ("2 10", "0 11\n2 10", "contradicts its `next`"),
        ("b0", "b0 b1", "there is no property `b1`"),
        ("b0", "j0", "there is no property `j0`"),
        ("b0", "p0", "expected properties"),
        ("0 01", "0 01\n0 01", "line 8: input 0 is assigned twice"),
        ("0 01", "1 01", "the model has no input 1"),
        ("0 01", "0 0x", "needs 2 binary digits"),
        ("0 01", "0 1", "needs 2 binary digits"),
        ("#1", "#2", "expected step 1"),
        (
            "@1\n0 10 key@1\n",
            "",
            "expected an assignment or an `@` line",
        ),
        (".\n", "", "without a `.` line"),
        (".\n", ".\nsat\n", "text follows"),
    ] {
        let error = certify(&WITNESS.replacen(from, to, 1))
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{to}: {error}");
    }
}

/// Bad is that cell 2 of a free memory holds 5 after a step, and that cell 1 of an input holds 1.
fn two_memories(address_width: usize) -> Model {
    let lines = format!(
        "1 sort bitvec 1 / 2 sort bitvec {address_width} / 3 sort bitvec 3 / 4 sort array 2 3 / 5 state 4 memory / \
         6 input 4 bus / 7 constd 2 2 / 8 one 2 / 9 read 3 6 8 / 10 write 4 5 8 9 / 11 next 4 5 10 / 12 read 3 5 7 / \
         13 constd 3 5 / 14 eq 1 12 13 / 15 read 3 5 8 / 16 one 3 / 17 eq 1 15 16 / 18 zero 1 / 19 state 1 / \
         20 init 1 19 18 / 21 next 1 19 -18 / 22 and 1 14 17 / 23 and 1 22 19 / 24 bad 23"
    );
    parse(&lines).unwrap()
}

#[test]
fn witnesses_and_waveforms_show_the_cells_that_matter() {
    for width in [4, 64] {
        let model = two_memories(width);
        assert_eq!(model.is_blasted(), width == 4);
        // Random walks fill every cell.
        let outcome = crate::check(
            &model,
            &crate::testing::options(crate::Engine::Ic3),
            &Cancel::new(),
        );
        let crate::Verdict::Unsafe(trace) = outcome.unwrap().verdict else {
            panic!("it is unsafe")
        };
        let witness = model.format_trace(&trace);
        let cells: Vec<&str> = witness.lines().filter(|line| line.contains('[')).collect();
        let step = trace.inputs().len() - 2;
        assert_eq!(
            cells,
            [
                format!("0 [{:0width$b}] 101 memory#0", 2),
                format!("0 [{:0width$b}] 001 bus@{step}", 1)
            ]
        );
        let mut waveform = Vec::new();
        model.write_vcd(&trace, &mut waveform).unwrap();
        let waveform = String::from_utf8(waveform).unwrap();
        let wires = waveform
            .lines()
            .filter_map(|line| line.split(' ').find(|word| word.contains('(')));
        assert_eq!(
            wires.collect::<Vec<_>>(),
            ["bus(1)", "memory(1)", "memory(2)"]
        );
        assert!(waveform.contains("b101 "), "{waveform}");
    }
}

#[test]
fn witnesses_with_arrays_are_checked() {
    let model = two_memories(2);
    let witness = "sat\nb0\n#0\n0 [10] 101\n@0\n0 [01] 001\n#1\n0 [01] 001\n@1\n.\n";
    let certify = |from: &str, to: &str| {
        model.certify(
            witness.replacen(from, to, 1).as_bytes(),
            None,
            &Cancel::new(),
        )
    };
    for (from, to) in [("", ""), ("[10]", "[*]"), ("0 [10]", "0 [*] 111\n0 [10]")] {
        assert_eq!(
            certify(from, to).unwrap(),
            Certified::Unsafe(vec![(0, 1)]),
            "{to}"
        );
    }
    for (from, to, message) in [
        ("[10]", "[11]", "never reaches b0"),
        (
            "001\n@1",
            "011\n@1",
            "the value of memory contradicts its `next`",
        ),
        (
            "[01] 001\n@1",
            "[*] 001\n@1",
            "the value of memory contradicts its `next`",
        ),
        (
            "[10] ",
            "",
            "line 4: state 0 is an array, and needs an address",
        ),
        ("[10]", "[1]", "needs 2 binary digits for an address"),
        ("0 [10] 101", "1 [10] 1", "state 1 is no array"),
        ("0 [10]", "0 [10] 101\n0 [10]", "assigned twice"),
    ] {
        let error = certify(from, to).unwrap_err().to_string();
        assert!(error.contains(message), "{to}: {error}");
    }
}

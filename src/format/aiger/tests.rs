use std::fmt::Write;
use std::path::Path;

use ::aiger::{Aiger, Reader, Symbol};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Encoding, write};
use crate::ir::Model;
use crate::ir::{Aig, Node, Reset};
use crate::logic::Lit;
use crate::testing::random_circuit;

fn refusal(bytes: &[u8]) -> String {
    Model::parse(bytes).unwrap_err().to_string()
}

#[test]
fn both_encodings_of_the_specified_example() {
    let ascii = b"aag 3 1 1 0 1 1\n2\n4 2\n6\n6 4 3\n";
    let binary = b"aig 3 1 1 0 1 1\n2\n6\n\x02\x01";
    assert_eq!(
        Model::parse(ascii).unwrap().to_aiger(Encoding::Binary),
        binary
    );
    assert_eq!(
        Model::parse(binary).unwrap().to_aiger(Encoding::Ascii),
        ascii
    );
    let wide = Model::parse(b"aig 151 150 0 0 1 1\n302\n\xac\x02\x00").unwrap();
    assert_eq!(wide.aig.gates, [[Lit::from_code(2); 2]]);
}

#[test]
fn what_is_written_is_read_back() {
    for seed in 0..300 {
        let aig = random_circuit(seed);
        for encoding in [Encoding::Ascii, Encoding::Binary] {
            assert_eq!(Model::parse(&write(&aig, encoding)).unwrap().aig, aig);
        }
    }
}

/// AIGER 1.0 with scattered variables, shuffled gates and names.
fn scrambled(aig: &Aig, rng: &mut Rng) -> String {
    let max_var = 3 * aig.var_count();
    let mut numbers: Vec<usize> = (0..=max_var).collect();
    rng.shuffle(&mut numbers[1..]);
    let code = |lit: Lit| 2 * numbers[lit.var().index()] + usize::from(lit.is_negated());
    let (inputs, latches) = (aig.inputs, aig.latches.len());
    let mut lines = vec![format!(
        "aag {max_var} {inputs} {latches} {} {}",
        aig.bads.len(),
        aig.gates.len()
    )];
    lines.extend(aig.input_vars().map(|var| code(var.lit()).to_string()));
    lines.extend(
        aig.each_latch()
            .map(|(var, latch)| format!("{} {}", code(var.lit()), code(latch.next))),
    );
    lines.extend(aig.bads.iter().map(|&bad| code(bad).to_string()));
    let first_gate = lines.len();
    lines.extend(
        aig.each_gate()
            .map(|(var, [a, b])| format!("{} {} {}", code(var.lit()), code(b), code(a))),
    );
    rng.shuffle(&mut lines[first_gate..]);
    lines.extend((0..inputs).map(|position| format!("i{position} in{}", rng.u16(..))));
    lines.extend((0..latches).map(|position| format!("l{position} state[{position}]")));
    lines.join("\n") + "\no0 alarm\nc\nl0 a comment\n"
}

#[test]
fn agrees_with_the_aiger_crate() {
    for seed in 0..300 {
        let text = scrambled(&random_circuit(seed), &mut Rng::with_seed(seed));
        let model = Model::parse(text.as_bytes()).unwrap();
        let (aig, names) = (&model.aig, &model.names);
        let ours = |lit: ::aiger::Literal| model.file_literal(lit.0).unwrap();
        let (mut inputs, mut latches, mut bads) =
            (aig.input_vars(), aig.each_latch(), aig.bads.iter());
        let reader = Reader::from_reader(text.as_bytes()).unwrap();
        assert_eq!(reader.header().a, aig.gates.len());
        for record in reader.records() {
            match record.unwrap() {
                Aiger::Input(lit) => assert_eq!(ours(lit), inputs.next().unwrap().lit()),
                Aiger::Output(lit) => assert_eq!(Some(&ours(lit)), bads.next()),
                Aiger::Latch { output, input } => {
                    let (var, latch) = latches.next().unwrap();
                    assert_eq!(
                        (ours(output), ours(input), Reset::ZERO),
                        (var.lit(), latch.next, latch.reset)
                    );
                }
                Aiger::AndGate { output, inputs } => {
                    let [a, b] = inputs.map(ours);
                    assert_eq!(
                        aig.node(ours(output).var()),
                        Node::Gate([a.max(b), a.min(b)])
                    );
                    assert!(a.max(b) < ours(output));
                }
                Aiger::Symbol {
                    type_spec,
                    position,
                    symbol,
                } => {
                    let table: &FxHashMap<_, _> = match type_spec {
                        Symbol::Input => &names.inputs,
                        Symbol::Latch => &names.latches,
                        Symbol::Output => &names.bads,
                    };
                    assert_eq!(table[&position], symbol);
                }
            }
        }
        assert_eq!((inputs.count(), latches.count(), bads.count()), (0, 0, 0));
    }
}

#[test]
fn a_chain_of_a_million_gates_in_reverse_order() {
    const GATES: usize = 1_000_000;
    let last = 2 * (GATES + 2);
    let mut text = format!("aag {} 1 1 0 {GATES} 1\n2\n4 4 {last}\n4\n", GATES + 2);
    for own in (8..=last).rev().step_by(2) {
        writeln!(text, "{own} {} 2", own - 2).unwrap();
    }
    let model = Model::parse((text.clone() + "6 2 1\n").as_bytes()).unwrap();
    assert_eq!(model.aig.gates.len(), GATES);
    let cancel = crate::Cancel::new();
    assert!(model.certify(b"1\nb0\n1\n1\n.\n", None, &cancel).is_ok());
    assert!(model.certify(b"1\nb0\n1\n0\n.\n", None, &cancel).is_err());
    assert!(refusal((text + "6 2 4\n").as_bytes()).contains("line 3: the resets form a cycle"));
}

#[test]
fn a_header_alone_allocates_nothing() {
    let sparse = Model::parse(b"aag 100000000 1 0 0 0 1\n200000000\n200000001\n").unwrap();
    assert_eq!(sparse.aig.bads, [Lit::from_code(3)]);
    let endless = refusal(b"aig 0 0 0 0 0 18446744073709551615\n0\n");
    assert_eq!(
        endless,
        "line 3: the file ends before the bad states are complete"
    );
}

#[test]
fn each_refused_file_gets_its_place_and_cause() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/refused");
    let expected = [
        ("empty.aag", "line 1: the file is empty"),
        ("verilog.aag", "line 1: not an AIGER file"),
        (
            "header-too-short.aag",
            "line 1: the header has too few counts",
        ),
        ("truncated.aag", "line 5: the file ends before the gates"),
        ("truncated.aig", "byte 21: the file ends inside a gate"),
        (
            "delta-underflow.aig",
            "byte 20: a gate operand would be negative",
        ),
        ("delta-endless.aig", "byte 20: a delta is too large"),
        (
            "undefined-literal.aag",
            "line 4: literal 4 is never defined",
        ),
        ("defined-twice.aag", "line 3: literal 2 is defined twice"),
        (
            "literal-too-large.aag",
            "line 3: literal 8 exceeds the maximum variable",
        ),
        ("gate-cycle.aag", "line 4: the gates form a cycle"),
        ("reset-cycle.aag", "line 2: the resets form a cycle"),
        (
            "huge-header.aig",
            "line 1: the header promises 4000000000 variables, more than the limit",
        ),
        (
            "huge-inputs.aig",
            "line 1: the header promises 2000000000 variables, more than the limit",
        ),
        ("no-property.aag", "line 1: there is no property to check"),
    ];
    let causes = std::fs::read_to_string(folder.join("causes.tsv")).unwrap();
    assert_eq!(causes.lines().count() - 1, expected.len());
    for (file, message) in expected {
        let error = Model::read(folder.join(file)).unwrap_err().to_string();
        assert!(error.contains(&format!("{file}: {message}")), "{error}");
    }
}

#[test]
fn other_refusals() {
    for (text, message) in [
        ("aag 1 1 0 0 0 1\n3\n2\n", "line 2: literal 3 is negated"),
        ("aag 1 1 0 0 0 1\n0\n0\n", "line 2: literal 0 is a constant"),
        ("aag 1 1 0 0 0 1\n2 2\n2\n", "line 2: too many numbers"),
        ("aag 1 1 0 0 0 1\n-2\n2\n", "line 2: expected a literal"),
        (
            "aag 3 2 0 0 0 1\n6\n6\n0\n",
            "line 3: literal 6 is defined twice",
        ),
        (
            "aag 2 0 1 0 0 1\n2 2 4\n2\n",
            "line 2: literal 4 is never defined",
        ),
        (
            "aag 1 1 0 0 0 1\n2\n2\n4 2 2\n",
            "line 4: expected a symbol",
        ),
        (
            "aag 1 1 0 0 0 1\n2\n2\ni1 x\n",
            "line 4: symbol `i1` names something",
        ),
        (
            "aag 1 1 0 0 0 1\n2\n2\ni0 x\ni0 y\n",
            "line 5: symbol `i0` is given twice",
        ),
        (
            "aag 2 1 0 0 0 0 0 2\n2\n1\n1\n2\n4\n",
            "line 6: literal 4 is never defined",
        ),
        (
            "aag 1 1 0 0 0 0 0 1\n2\n99999999999\n2\n",
            "justice signals",
        ),
        (
            "aag 1 1 0 0 0 0 0 1\n2\n1\n2\nj1 x\n",
            "line 5: symbol `j1` names something",
        ),
        ("aig 2 1 0 0 0 1\n2\n", "needs M = I + L + A"),
        ("aig 1 0 0 0 1 1\n2\n\0\0", "byte 18: gate 2 reads itself"),
        ("\u{1b}[2J", "starts with `\\u{1b}[2J`"),
    ] {
        let error = refusal(text.as_bytes());
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn outputs_are_properties_only_without_bad_states() {
    let old = Model::parse(b"aag 1 1 0 1 0\n2\n3\no0 alarm bell\n").unwrap();
    assert_eq!(
        (old.aig.bads[0].code(), old.property_name(0)),
        (3, Some("alarm bell"))
    );
    let new = Model::parse(b"aag 1 1 0 1 0 1 1 0 1\n2\n3\n2\n1\n0\no0 led\nc0 calm\n").unwrap();
    assert_eq!(
        new.to_aiger(Encoding::Ascii),
        b"aag 1 1 0 0 0 1 1 0 1\n2\n2\n1\n0\nc0 calm\n"
    );
}

#[test]
fn properties_are_found_by_number_or_name() {
    let model =
        Model::parse(b"aag 0 0 0 0 0 4\n0\n0\n0\n0\nb0 twin\nb1 twin\nb2 b7\nb3 0\n").unwrap();
    let find = |text| model.find_property(text).map_err(|error| error.to_string());
    assert_eq!(
        ["1", "b3", "b7", "0"].map(find),
        [Ok(1), Ok(3), Ok(2), Ok(0)]
    );
    assert!(find("twin").unwrap_err().contains("both named"));
    assert!(find("4").unwrap_err().contains("properties 0 to 3"));
}

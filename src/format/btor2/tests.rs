use fastrand::Rng;

use super::operator::{OPERATORS, Shape};
use crate::blast::{blast, gate_bound};
use crate::evidence::{Stimulus, Trace};
use crate::ir::{Aig, PropertyId, Simulator};
use crate::word::{Operator, Simulation, Value};
use crate::{Cancel, Certified, Model};

/// Lines are separated by ` / `.
fn parse(lines: &str) -> Result<Model, String> {
    Model::parse(lines.replace(" / ", "\n").as_bytes()).map_err(|error| error.to_string())
}

/// The definition of an operator on two operands of `width` bits, before truncation.
fn reference(name: &str, width: usize, a: i128, b: i128) -> i128 {
    let modulus = 1i128 << width;
    let signed = |value: i128| value - (value >> (width - 1)) * modulus;
    let (x, y) = (signed(a), signed(b));
    let overflows = |exact: i128| i128::from(!(-modulus / 2..modulus / 2).contains(&exact));
    let (shift, turn) = (b.min(width as i128), (b % width as i128) as usize);
    match name {
        "not" => !a,
        "inc" => a + 1,
        "dec" => a - 1,
        "neg" => -a,
        "redand" => (a == modulus - 1).into(),
        "redor" => (a != 0).into(),
        "redxor" => a.count_ones().into(),
        "uext" => a,
        "sext" => x,
        "concat" => a * modulus + b,
        "and" => a & b,
        "nand" => !(a & b),
        "or" => a | b,
        "nor" => !(a | b),
        "xor" => a ^ b,
        "xnor" | "iff" => !(a ^ b),
        "implies" => !a | b,
        "eq" => (a == b).into(),
        "neq" => (a != b).into(),
        "ult" | "usubo" => (a < b).into(),
        "ulte" => (a <= b).into(),
        "ugt" => (a > b).into(),
        "ugte" => (a >= b).into(),
        "slt" => (x < y).into(),
        "slte" => (x <= y).into(),
        "sgt" => (x > y).into(),
        "sgte" => (x >= y).into(),
        "sll" => a << shift,
        "srl" => a >> shift,
        "sra" => x >> shift,
        "rol" => a << turn | a >> (width - turn),
        "ror" => a >> turn | a << (width - turn),
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "udiv" => a.checked_div(b).unwrap_or(-1),
        "urem" => a.checked_rem(b).unwrap_or(a),
        "sdiv" => x.checked_div(y).unwrap_or(if x < 0 { 1 } else { -1 }),
        "srem" => x.checked_rem(y).unwrap_or(x),
        "smod" => x.checked_rem(y).map_or(x, |remainder| (remainder + y) % y),
        "uaddo" => (a + b >= modulus).into(),
        "umulo" => (a * b >= modulus).into(),
        "saddo" => overflows(x + y),
        "ssubo" => overflows(x - y),
        "smulo" => overflows(x * y),
        "sdivo" => x.checked_div(y).map_or(0, overflows),
        _ => panic!("no reference for {name}"),
    }
}

/// A circuit whose latches load `expression`, in which 4 and 5 are inputs and 6 is a condition.
fn circuit(width: usize, result_width: usize, expression: &str) -> Aig {
    model(width, result_width, expression).aig
}

fn model(width: usize, result_width: usize, expression: &str) -> Model {
    let sorts = format!("1 sort bitvec {width} / 2 sort bitvec {result_width} / 3 sort bitvec 1");
    let nodes = format!("4 input 1 / 5 input 1 / 6 input 3 / 7 {expression}");
    let text = format!("{sorts} / {nodes} / 8 state 2 / 9 next 2 8 7 / 10 bad 6");
    parse(&text).unwrap()
}

fn evaluate(aig: &Aig, inputs: i128) -> i128 {
    let mut simulator = Simulator::new(aig);
    for (bit, var) in aig.input_vars().enumerate() {
        simulator.set_bit(var, inputs >> bit & 1 == 1);
    }
    simulator.evaluate();
    let bits = aig
        .latches
        .iter()
        .rev()
        .map(|latch| simulator.bit(latch.next));
    bits.fold(0, |value, bit| value << 1 | i128::from(bit))
}

/// Every pair at small widths, and pairs of all magnitudes and both signs at larger ones.
fn operand_pairs(width: usize) -> Vec<[i128; 2]> {
    let mask = (1 << width) - 1;
    if width <= 6 {
        return (0..1 << (2 * width))
            .map(|bits| [bits & mask, bits >> width])
            .collect();
    }
    let mut rng = Rng::with_seed(width as u64);
    let mut operand = |()| (rng.i128(..) >> (127 - rng.usize(..=width))) & mask;
    (0..300).map(|_| [(); 2].map(&mut operand)).collect()
}

fn check_operator(name: &str, operator: Operator, shape: Shape, width: usize) {
    let (result_width, operands) = match shape {
        Shape::Unary => (width, "4"),
        Shape::Reduction => (1, "4"),
        Shape::Extension => (width + 3, "4 3"),
        Shape::Concat => (2 * width, "4 5"),
        Shape::Binary => (width, "4 5"),
        Shape::Boolean if width == 1 => (1, "4 5"),
        Shape::Predicate | Shape::Equality => (1, "4 5"),
        Shape::Boolean | Shape::Slice | Shape::Ite | Shape::Read | Shape::Write => return,
    };
    let model = model(width, result_width, &format!("{name} 2 {operands}"));
    let design = &model.words().unwrap().written;
    let literal = blast(design, &[]).aig;
    assert!(
        literal.gates.len() <= gate_bound(operator, width),
        "{name} at width {width}"
    );
    for [a, b] in operand_pairs(width) {
        let expected = reference(name, width, a, b) & ((1 << result_width) - 1);
        let mut simulation = Simulation::new(design);
        let inputs = design.each_variable().zip([a, b]);
        simulation.step(
            &inputs
                .map(|((id, _), value)| (id, Value::Bits((value as u128).into())))
                .collect(),
        );
        let simulated = simulation
            .bits(design.variables[3].next.unwrap())
            .try_into()
            .unwrap();
        let [rewritten, literal] = [&model.aig, &literal].map(|aig| evaluate(aig, a | b << width));
        assert_eq!(
            [rewritten, literal, simulated],
            [expected; 3],
            "{name} {a} {b} at width {width}"
        );
    }
}

#[test]
fn operators_agree_with_integer_arithmetic() {
    for &(shape, operators) in OPERATORS {
        for &(name, operator) in operators {
            for width in [1, 2, 3, 4, 5, 6, 13, 32, 61] {
                check_operator(name, operator, shape, width);
            }
        }
    }
}

#[test]
fn slices_choices_and_complements() {
    for (high, low) in (0..4).flat_map(|high| (0..=high).map(move |low| (high, low))) {
        let aig = circuit(4, high - low + 1, &format!("slice 2 4 {high} {low}"));
        (0..16).for_each(|a| assert_eq!(evaluate(&aig, a), (a % (2 << high)) >> low));
    }
    let aig = circuit(3, 3, "ite 2 -6 4 -5");
    for [a, b] in operand_pairs(3) {
        assert_eq!(evaluate(&aig, a | b << 3), a);
        assert_eq!(evaluate(&aig, a | b << 3 | 1 << 6), 7 - b);
    }
}

#[test]
fn constants() {
    for (expression, value) in [
        ("zero 2", 0),
        ("one 2", 1),
        ("ones 2", 255),
        ("const 2 00001101", 13),
        ("constd 2 255", 255),
        ("constd 2 -0", 0),
        ("constd 2 -3", 253),
        ("constd 2 -128", 128),
        ("consth 2 00aF", 175),
    ] {
        assert_eq!(
            evaluate(&circuit(1, 8, expression), 0),
            value,
            "{expression}"
        );
    }
    assert_eq!(
        evaluate(&circuit(1, 100, &format!("constd 2 {}", 3u128 << 90)), 0),
        3 << 90
    );
}

#[test]
fn commutative_operators_share_their_gates() {
    for name in [
        "add", "mul", "and", "xor", "eq", "uaddo", "saddo", "umulo", "smulo",
    ] {
        let sort = 1 + u8::from(name == "eq" || name.ends_with('o'));
        let model = parse(&format!(
            "1 sort bitvec 9 / 2 sort bitvec 1 / 3 input 1 / 4 input 1 / \
             5 {name} {sort} 3 4 / 6 {name} {sort} 4 3 / 7 neq 2 5 6 / 8 bad 7"
        ));
        assert_eq!(model.unwrap().aig.bads, [crate::Lit::FALSE], "{name}");
    }
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    for (lines, message) in [
        (
            "5 sort array 1 2 / 6 sort array 1 5 / 7 state 6",
            "line 7: nested arrays are not supported",
        ),
        (
            "5 read 1 4 3",
            "line 5: the operator needs an array and an address of it, but the operands have 4 bits and 1 bit",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 read 1 6 3",
            "line 7: the result has 4 bits, but the sort has 1 bit",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 write 5 6 3 3",
            "line 7: the operator needs an array, an address of it and a value",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 add 5 6 6",
            "line 7: the operator needs bit-vectors, but the operands have 2^1 cells of 4 bits",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 eq 1 6 4",
            "line 7: the operator needs operands of one sort",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 eq 1 6 -6",
            "line 7: 6 is an array, and cannot be negated",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 next 5 6 4",
            "line 7: the sort has 2^1 cells of 4 bits, the state 2^1 cells of 4 bits and the value 4 bits",
        ),
        (
            "5 sort array 1 2 / 6 zero 5",
            "line 6: a constant is a bit-vector",
        ),
        (
            "5 sort array 1 2 / 6 state 5 / 7 read 2 6 3 / 8 init 5 6 7 / 9 bad 3",
            "line 8: the initial values form a cycle",
        ),
        ("5 justice 1 4", "line 5: a condition must have one bit"),
        ("5 justice 2 3", "line 5: "),
        ("5 fair 4", "line 5: a condition must have one bit"),
        ("5 output 3", "line 5: there is no property"),
        ("4 input 1", "line 5: ids must be positive and increasing"),
        ("5 udivo 1 4 4", "line 5: `udivo` is not a BTOR2 keyword"),
        ("5 not 1 5", "line 5: 5 is not a value"),
        ("5 not 1 2", "line 5: 2 is not a value"),
        ("5 input 3", "line 5: 3 is not a sort"),
        ("5 and 1 3", "line 5: the line ends before an operand"),
        ("5 input 1 a b", "line 5: expected the end of the line"),
        (
            "5 add 2 3 4",
            "line 5: the operator needs operands of equal width",
        ),
        (
            "5 ite 2 4 4 4",
            "line 5: the operator needs a condition of one bit",
        ),
        (
            "5 slice 1 4 4 4",
            "line 5: the operator needs width > upper bit",
        ),
        ("5 uext 2 4 18446744073709551615", "line 5: the result has"),
        ("5 bad 4", "line 5: a condition must have one bit"),
        ("5 sort bitvec 0", "line 5: a width must be"),
        ("5 const 2 101", "line 5: the constant has 3 digits"),
        ("5 constd 2 16", "does not fit in 4 bits"),
        ("5 constd 2 -9", "does not fit in 4 bits"),
        ("5 constd 2 -", "line 5: expected a constant"),
        ("5 consth 2 +1", "line 5: expected a constant"),
        ("5 next 1 3 3", "line 5: the first operand must be a state"),
        ("5 next 2 -4 4", "line 5: the first operand must be a state"),
        (
            "5 init 2 4 3",
            "line 5: the sort has 4 bits, the state 4 bits and the value 1 bit",
        ),
        (
            "5 next 2 4 4 / 6 next 2 4 4",
            "line 6: this state has a second `next`",
        ),
        (
            "5 init 2 4 -4 / 6 bad 3",
            "line 5: the initial values form a cycle",
        ),
        (
            "5 sort bitvec 99999999 / 6 input 5",
            "line 6: bit-blasting could need more than the limit",
        ),
        (
            "5 sort bitvec 9999 / 6 input 5 / 7 mul 5 6 6",
            "line 7: bit-blasting could need more than the limit of 100000000 bits and gates: 40",
        ),
    ] {
        let text = format!("1 sort bitvec 1 / 2 sort bitvec 4 / 3 input 1 / 4 state 2 / {lines}");
        let error = parse(&text).unwrap_err();
        assert!(error.contains(message), "{lines}: {error}");
    }
}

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

#[test]
fn lines_that_do_not_concern_safety_are_no_reason_to_refuse() {
    let model = parse(
        "1 sort bitvec 1 / 2 sort array 1 1 / 3 sort array 2 2 / 4 input 1 / 5 fair -4 / 6 bad 4",
    );
    assert_eq!(model.unwrap().input_count(), 1);
}

#[test]
fn an_initial_value_may_read_other_bits_of_its_own_word() {
    let model = parse(
        "1 sort bitvec 1 / 2 sort bitvec 2 / 3 state 2 / 4 slice 1 3 0 0 / 5 one 1 / 6 concat 2 4 5 / \
         7 init 2 3 6 / 8 redand 1 3 / 9 bad 8",
    );
    let certified = model
        .unwrap()
        .certify(b"sat\nb0\n@0\n.\n", None, &Cancel::new());
    assert_eq!(certified.unwrap(), Certified::Unsafe(vec![(0, 0)]));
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

#[test]
fn a_semicolon_is_part_of_a_symbol_and_elsewhere_opens_a_comment() {
    for (line, name) in [
        ("3 bad 2 p;broken", Some("p;broken")),
        ("3 bad 2 p;broken ; a comment", Some("p;broken")),
        ("3 bad 2 p ;comment", Some("p")),
        ("3 bad 2 p; a comment", Some("p")),
        ("3 bad 2;a comment", None),
        ("3 bad 2 ;p", None),
    ] {
        let model = parse(&format!("1 sort bitvec 1;bit\n2 input 1\n{line}\n")).unwrap();
        assert_eq!(model.property_name(0), name, "{line}");
    }
}

use fastrand::Rng;

use super::parse;
use crate::Model;
use crate::blast::{blast, gate_bound};
use crate::format::btor2::operator::{OPERATORS, Shape};
use crate::ir::{Aig, Simulator};
use crate::word::{Operator, Simulation, Value};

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

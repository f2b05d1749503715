//! The operators: their names, their sorts, their cost and their circuits.

use super::arithmetic::{Word, Words, complement, sign};
use crate::logic::Lit;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub(super) enum Operator {
    Not, Inc, Dec, Neg, Redand, Redor, Redxor, Uext, Sext, Slice, Concat, Ite,
    Iff, Implies, And, Nand, Or, Nor, Xor, Xnor,
    Eq, Neq, Ult, Ulte, Ugt, Ugte, Slt, Slte, Sgt, Sgte,
    Sll, Srl, Sra, Rol, Ror, Add, Sub, Mul, Udiv, Urem, Sdiv, Srem, Smod,
    Uaddo, Saddo, Usubo, Ssubo, Umulo, Smulo, Sdivo,
}

/// How the widths of an operator's operands and result relate.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Shape {
    Unary,
    Reduction,
    Extension,
    Slice,
    Concat,
    Ite,
    Boolean,
    Binary,
    Predicate,
}

#[rustfmt::skip]
pub(super) const OPERATORS: &[(Shape, &[(&str, Operator)])] = {
    use Operator::*;
    &[
        (Shape::Unary, &[("not", Not), ("inc", Inc), ("dec", Dec), ("neg", Neg)]),
        (Shape::Reduction, &[("redand", Redand), ("redor", Redor), ("redxor", Redxor)]),
        (Shape::Extension, &[("uext", Uext), ("sext", Sext)]),
        (Shape::Slice, &[("slice", Slice)]),
        (Shape::Concat, &[("concat", Concat)]),
        (Shape::Ite, &[("ite", Ite)]),
        (Shape::Boolean, &[("iff", Iff), ("implies", Implies)]),
        (Shape::Binary, &[
            ("and", And), ("nand", Nand), ("or", Or), ("nor", Nor), ("xor", Xor), ("xnor", Xnor),
            ("sll", Sll), ("srl", Srl), ("sra", Sra), ("rol", Rol), ("ror", Ror),
            ("add", Add), ("sub", Sub), ("mul", Mul),
            ("udiv", Udiv), ("urem", Urem), ("sdiv", Sdiv), ("srem", Srem), ("smod", Smod),
        ]),
        (Shape::Predicate, &[
            ("eq", Eq), ("neq", Neq), ("ult", Ult), ("ulte", Ulte), ("ugt", Ugt), ("ugte", Ugte),
            ("slt", Slt), ("slte", Slte), ("sgt", Sgt), ("sgte", Sgte),
            ("uaddo", Uaddo), ("saddo", Saddo), ("usubo", Usubo), ("ssubo", Ssubo),
            ("umulo", Umulo), ("smulo", Smulo), ("sdivo", Sdivo),
        ]),
    ]
};

impl Shape {
    /// The number of operands, and of the plain numbers that follow them.
    pub(super) fn arity(self) -> (usize, usize) {
        match self {
            Shape::Unary | Shape::Reduction => (1, 0),
            Shape::Extension => (1, 1),
            Shape::Slice => (1, 2),
            Shape::Concat | Shape::Boolean | Shape::Binary | Shape::Predicate => (2, 0),
            Shape::Ite => (3, 0),
        }
    }

    /// The width of the result, or what the operands lack.
    pub(super) fn width(
        self,
        operands: &[usize],
        numbers: &[usize],
    ) -> Result<usize, &'static str> {
        match (self, operands, numbers) {
            (Shape::Unary, &[a], _) => Ok(a),
            (Shape::Reduction, ..) | (Shape::Boolean, [1, 1], _) => Ok(1),
            (Shape::Boolean, ..) => Err("operands of one bit"),
            (Shape::Extension, &[a], &[added]) => Ok(a.saturating_add(added)),
            (Shape::Slice, &[a], &[high, low]) if a > high && high >= low => Ok(high - low + 1),
            (Shape::Slice, ..) => Err("width > upper bit >= lower bit"),
            (Shape::Concat, &[a, b], _) => Ok(a + b),
            (Shape::Ite, &[1, a, b], _) | (Shape::Binary, &[a, b], _) if a == b => Ok(a),
            (Shape::Ite, ..) => Err("a condition of one bit and branches of equal width"),
            (Shape::Predicate, &[a, b], _) if a == b => Ok(1),
            _ => Err("operands of equal width"),
        }
    }
}

impl Operator {
    pub(super) fn named(keyword: &[u8]) -> Option<(Shape, Operator)> {
        OPERATORS.iter().find_map(|&(shape, operators)| {
            let found = operators
                .iter()
                .find(|(name, _)| name.as_bytes() == keyword);
            found.map(|&(_, operator)| (shape, operator))
        })
    }

    /// An upper bound on the gates of the circuit, from the width of the last operand.
    pub(super) fn gate_bound(self, width: usize) -> usize {
        use Operator::*;
        let stages = width.ilog2() as usize + 2;
        width.saturating_mul(match self {
            Not | Uext | Sext | Slice | Concat => 0,
            Redand | Redor | Implies | And | Nand | Or | Nor => 1,
            Inc | Dec | Neg | Redxor | Ite | Iff | Xor | Xnor | Sdivo => 3,
            Eq | Neq | Ult | Ulte | Ugt | Ugte | Slt | Slte | Sgt | Sgte | Usubo => 4,
            Add | Sub | Uaddo | Saddo | Ssubo => 8,
            Sll | Srl | Sra => 3 * stages,
            Rol | Ror => 16 * stages,
            Mul => 4 * width + 96,
            Umulo | Smulo => 4 * width + 32,
            Udiv | Urem | Sdiv | Srem | Smod => 5 * width + 48,
        })
    }

    /// The circuit for operands and numbers that [`Shape::width`] has accepted.
    pub(super) fn apply(
        self,
        words: &mut Words<'_>,
        operands: &[&[Lit]],
        numbers: &[usize],
    ) -> Word {
        use Operator::*;
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        match self {
            Not => complement(a),
            Inc => words.increment_if(a, Lit::TRUE),
            Dec => complement(&words.increment_if(&complement(a), Lit::TRUE)),
            Neg => words.negate_if(a, Lit::TRUE),
            Uext => [a, &vec![Lit::FALSE; numbers[0]]].concat(),
            Sext => [a, &vec![sign(a); numbers[0]]].concat(),
            Slice => a[numbers[1]..=numbers[0]].to_vec(),
            Concat => [b, a].concat(),
            Ite => words.select(a[0], operands[1], b),
            And => words.bitwise(a, b, |gates, a, b| gates.and(a, b)),
            Nand => words.bitwise(a, b, |gates, a, b| !gates.and(a, b)),
            Or => words.bitwise(a, b, |gates, a, b| gates.or(a, b)),
            Nor => words.bitwise(a, b, |gates, a, b| !gates.or(a, b)),
            Xor => words.bitwise(a, b, |gates, a, b| gates.xor(a, b)),
            Xnor | Iff => words.bitwise(a, b, |gates, a, b| gates.equal(a, b)),
            Implies => words.bitwise(a, b, |gates, a, b| gates.implies(a, b)),
            Sll => reversed(&words.shift_right(&reversed(a), b, Lit::FALSE)),
            Srl => words.shift_right(a, b, Lit::FALSE),
            Sra => words.shift_right(a, b, sign(a)),
            Rol => reversed(&words.rotate_right(&reversed(a), b)),
            Ror => words.rotate_right(a, b),
            Add => words.add(a, b, Lit::FALSE).0,
            Sub => words.subtract(a, b).0,
            Mul => words.multiply(a, b),
            Udiv => words.divide(a, b).0,
            Urem => words.divide(a, b).1,
            Sdiv => words.divide_signed(a, b).0,
            Srem => words.divide_signed(a, b).1,
            Smod => words.modulo_signed(a, b),
            Redand => vec![words.gates.all(a.iter().copied())],
            Redor => vec![words.gates.any(a.iter().copied())],
            Redxor => vec![words.parity(a)],
            Eq => vec![words.equal(a, b)],
            Neq => vec![!words.equal(a, b)],
            Ult | Usubo => vec![words.less(a, b)],
            Ulte => vec![!words.less(b, a)],
            Ugt => vec![words.less(b, a)],
            Ugte => vec![!words.less(a, b)],
            Slt => vec![words.less_signed(a, b)],
            Slte => vec![!words.less_signed(b, a)],
            Sgt => vec![words.less_signed(b, a)],
            Sgte => vec![!words.less_signed(a, b)],
            Uaddo => vec![words.add(a, b, Lit::FALSE).1],
            Saddo => vec![words.sum_overflows_signed(a, b, Lit::FALSE)],
            Ssubo => vec![words.sum_overflows_signed(a, &complement(b), Lit::TRUE)],
            Umulo => vec![words.product_overflows(a, b)],
            Smulo => vec![words.product_overflows_signed(a, b)],
            Sdivo => vec![words.quotient_overflows_signed(a, b)],
        }
    }
}

fn reversed(word: &[Lit]) -> Word {
    word.iter().rev().copied().collect()
}

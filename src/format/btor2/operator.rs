//! The operators' names and sorts.

use crate::word::{Operator, Sort};

/// How the sorts of an operator's operands and result relate.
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
    Equality,
    Predicate,
    Read,
    Write,
}

#[rustfmt::skip]
pub(super) const OPERATORS: &[(Shape, &[(&str, Operator)])] = {
    use Operator::*;
    &[
        (Shape::Unary, &[("not", Not), ("inc", Inc), ("dec", Dec), ("neg", Neg)]),
        (Shape::Reduction, &[("redand", Redand), ("redor", Redor), ("redxor", Redxor)]),
        (Shape::Extension, &[("uext", Uext), ("sext", Sext)]),
        (Shape::Slice, &[("slice", Slice(0))]),
        (Shape::Concat, &[("concat", Concat)]),
        (Shape::Ite, &[("ite", Ite)]),
        (Shape::Boolean, &[("iff", Iff), ("implies", Implies)]),
        (Shape::Binary, &[
            ("and", And), ("nand", Nand), ("or", Or), ("nor", Nor), ("xor", Xor), ("xnor", Xnor),
            ("sll", Sll), ("srl", Srl), ("sra", Sra), ("rol", Rol), ("ror", Ror),
            ("add", Add), ("sub", Sub), ("mul", Mul),
            ("udiv", Udiv), ("urem", Urem), ("sdiv", Sdiv), ("srem", Srem), ("smod", Smod),
        ]),
        (Shape::Equality, &[("eq", Eq), ("neq", Neq)]),
        (Shape::Read, &[("read", Read)]),
        (Shape::Write, &[("write", Write)]),
        (Shape::Predicate, &[
            ("ult", Ult), ("ulte", Ulte), ("ugt", Ugt), ("ugte", Ugte),
            ("slt", Slt), ("slte", Slte), ("sgt", Sgt), ("sgte", Sgte),
            ("uaddo", Uaddo), ("saddo", Saddo), ("usubo", Usubo), ("ssubo", Ssubo),
            ("umulo", Umulo), ("smulo", Smulo), ("sdivo", Sdivo),
        ]),
    ]
};

impl Shape {
    /// How many plain numbers follow the operands.
    pub(super) fn number_count(self) -> usize {
        match self {
            Shape::Extension => 1,
            Shape::Slice => 2,
            _ => 0,
        }
    }

    /// The sort of the result, or what the operands lack.
    pub(super) fn sort(self, operands: &[Sort], numbers: &[usize]) -> Result<Sort, &'static str> {
        let fits = |array: Sort, address: Sort| array.is_array() && array.address() == address;
        match (self, operands) {
            (Shape::Ite, &[Sort::BIT, a, b]) if a == b => Ok(a),
            (Shape::Ite, _) => Err("a condition of one bit and branches of one sort"),
            (Shape::Equality, &[a, b]) if a == b => Ok(Sort::BIT),
            (Shape::Equality, _) => Err("operands of one sort"),
            (Shape::Read, &[array, address]) if fits(array, address) => Ok(array.element()),
            (Shape::Read, _) => Err("an array and an address of it"),
            (Shape::Write, &[array, address, value])
                if fits(array, address) && value == array.element() =>
            {
                Ok(array)
            }
            (Shape::Write, _) => Err("an array, an address of it and a value for one cell"),
            _ if operands.iter().any(|sort| sort.is_array()) => Err("bit-vectors"),
            _ => {
                let widths: Vec<usize> = operands.iter().map(|sort| sort.width).collect();
                self.width(&widths, numbers).map(Sort::bits)
            }
        }
    }

    fn width(self, operands: &[usize], numbers: &[usize]) -> Result<usize, &'static str> {
        match (self, operands, numbers) {
            (Shape::Unary, &[a], _) => Ok(a),
            (Shape::Reduction, ..) | (Shape::Boolean, [1, 1], _) => Ok(1),
            (Shape::Boolean, ..) => Err("operands of one bit"),
            (Shape::Extension, &[a], &[added]) => Ok(a.saturating_add(added)),
            (Shape::Slice, &[a], &[high, low]) if a > high && high >= low => Ok(high - low + 1),
            (Shape::Slice, ..) => Err("width > upper bit >= lower bit"),
            (Shape::Concat, &[a, b], _) => Ok(a + b),
            (Shape::Binary, &[a, b], _) if a == b => Ok(a),
            (Shape::Predicate, &[a, b], _) if a == b => Ok(1),
            _ => Err("operands of equal width"),
        }
    }
}

fn rows() -> impl Iterator<Item = (&'static str, Shape, Operator)> {
    let groups = OPERATORS.iter();
    groups.flat_map(|&(shape, group)| {
        group
            .iter()
            .map(move |&(name, operator)| (name, shape, operator))
    })
}

pub(super) fn named(keyword: &[u8]) -> Option<(Shape, Operator)> {
    rows().find_map(|(name, shape, operator)| {
        (name.as_bytes() == keyword).then_some((shape, operator))
    })
}

pub(super) fn keyword(operator: Operator) -> &'static str {
    let same_kind =
        |other: Operator| std::mem::discriminant(&other) == std::mem::discriminant(&operator);
    rows()
        .find(|row| same_kind(row.2))
        .expect("BTOR2 has this operator")
        .0
}

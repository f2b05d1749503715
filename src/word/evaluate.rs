//! What the operators on bit-vectors compute.

use num_bigint::{BigInt, BigUint, Sign};

use super::Operator;

pub(super) fn ones(width: usize) -> BigUint {
    (BigUint::from(1u8) << width) - 1u8
}

fn signed(value: &BigUint, width: usize) -> BigInt {
    let sign_bit = BigInt::from(value.bit(width as u64 - 1));
    BigInt::from(value.clone()) - (sign_bit << width)
}

fn wrap(value: BigInt, width: usize) -> BigUint {
    (value & BigInt::from(ones(width))).into_parts().1
}

/// The result has `width` bits and `a` has `operand_width`. A unary operator ignores `b`.
pub(crate) fn evaluate(
    operator: Operator,
    [width, operand_width]: [usize; 2],
    a: &BigUint,
    b: &BigUint,
) -> BigUint {
    use Operator::*;
    let (x, y) = (|| signed(a, operand_width), || signed(b, operand_width));
    let cut = |value: BigUint| match value.bits() > width as u64 {
        true => value & ones(width),
        false => value,
    };
    let overflows = |exact: BigInt| {
        BigUint::from(signed(&wrap(exact.clone(), operand_width), operand_width) != exact)
    };
    let shift = || usize::try_from(b).map_or(width, |amount| amount.min(width));
    let turn = || usize::try_from(b % width).expect("it is below the width");
    let is_by_zero = *b == BigUint::ZERO;
    match operator {
        Not => a ^ ones(width),
        Inc => cut(a + 1u8),
        Dec => cut(a + ones(width)),
        Neg => wrap(-x(), width),
        Redand => (a.count_ones() == operand_width as u64).into(),
        Redor => (*a != BigUint::ZERO).into(),
        Redxor => (a.count_ones() % 2).into(),
        Uext => a.clone(),
        Sext => wrap(x(), width),
        Slice(low) => cut(a >> low),
        Concat => a << (width - operand_width) | b,
        And => a & b,
        Nand => a & b ^ ones(width),
        Or => a | b,
        Nor => (a | b) ^ ones(width),
        Xor => a ^ b,
        Xnor | Iff => a ^ b ^ ones(width),
        Implies => (a <= b).into(),
        Eq => (a == b).into(),
        Neq => (a != b).into(),
        Ult | Usubo => (a < b).into(),
        Ulte => (a <= b).into(),
        Ugt => (a > b).into(),
        Ugte => (a >= b).into(),
        Slt => (x() < y()).into(),
        Slte => (x() <= y()).into(),
        Sgt => (x() > y()).into(),
        Sgte => (x() >= y()).into(),
        Sll => cut(a << shift()),
        Srl => a >> shift(),
        Sra => wrap(x() >> shift(), width),
        Rol => cut(a << turn()) | a >> (width - turn()),
        Ror => a >> turn() | cut(a << (width - turn())),
        Add => cut(a + b),
        Sub => wrap(x() - y(), width),
        Mul => cut(a * b),
        Udiv if is_by_zero => ones(width),
        Udiv => a / b,
        Urem | Srem | Smod if is_by_zero => a.clone(),
        Urem => a % b,
        Sdiv if is_by_zero && x().sign() == Sign::Minus => 1u8.into(),
        Sdiv if is_by_zero => ones(width),
        Sdiv => wrap(x() / y(), width),
        Srem => wrap(x() % y(), width),
        Smod => wrap((x() % y() + y()) % y(), width),
        Uaddo => (a + b) >> operand_width,
        Umulo => ((a * b).bits() > operand_width as u64).into(),
        Saddo => overflows(x() + y()),
        Ssubo => overflows(x() - y()),
        Smulo => overflows(x() * y()),
        Sdivo if is_by_zero => BigUint::ZERO,
        Sdivo => overflows(x() / y()),
        Constant(_) | Variable(_) | Ite | Read | Write | Fill | Difference => {
            unreachable!("{operator:?} is no function of one or two bit-vectors")
        }
    }
}

/// Whether one of [`super::Terms::unit_laws`] applies to these operands.
pub(crate) fn obeys_unit_law(operator: Operator, a: &BigUint, b: &BigUint) -> bool {
    b.bits() <= 1 || operator == Operator::Mul && a.bits() <= 1
}

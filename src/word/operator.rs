//! What a term can be.

use super::VariableId;

/// BTOR2's operators, and five more kinds of term.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[rustfmt::skip]
pub(crate) enum Operator {
    /// With the position of its value among the constants.
    Constant(usize),
    Variable(VariableId),
    /// With its lowest bit. The sort says how many there are.
    Slice(usize),
    /// The array with one value in every cell.
    Fill,
    /// An address at which two arrays differ, if there is one.
    Difference,
    Not, Inc, Dec, Neg, Redand, Redor, Redxor, Uext, Sext, Concat, Ite,
    Iff, Implies, And, Nand, Or, Nor, Xor, Xnor,
    Eq, Neq, Ult, Ulte, Ugt, Ugte, Slt, Slte, Sgt, Sgte,
    Sll, Srl, Sra, Rol, Ror, Add, Sub, Mul, Udiv, Urem, Sdiv, Srem, Smod,
    Uaddo, Saddo, Usubo, Ssubo, Umulo, Smulo, Sdivo,
    Read, Write,
}

impl Operator {
    pub(crate) fn arity(self) -> usize {
        use Operator::*;
        match self {
            Constant(_) | Variable(_) => 0,
            Slice(_) | Fill | Not | Inc | Dec | Neg | Redand | Redor | Redxor | Uext | Sext => 1,
            Ite | Write => 3,
            _ => 2,
        }
    }

    pub(super) fn is_commutative(self) -> bool {
        use Operator::*;
        matches!(
            self,
            And | Or | Xor | Eq | Add | Mul | Uaddo | Saddo | Umulo | Smulo | Difference
        )
    }
}

//! Rules for arithmetic and order. A constant operand of a sum or product comes last.

use super::rule::{Rewritten, rule};
use crate::word::Operator::{self, *};
use crate::word::{TermId, Terms};

impl Terms {
    pub(super) fn simplify_sum(&mut self, a: TermId, b: TermId) -> Option<Rewritten> {
        match (self.view(a), self.view(b)) {
            _ if self.uniform(b) == Some(false) => rule("sum with zero", a),
            ((Add, [word, k, _]), _) if self.is_constant(k) && self.is_constant(b) => {
                let constant = self.binary(Add, k, b);
                rule("sum with two constants", self.binary(Add, word, constant))
            }
            // A difference is newer than what it subtracts, and so comes second.
            (_, (Sub, [word, subtracted, _])) if subtracted == a => {
                rule("sum with a difference", word)
            }
            _ => None,
        }
    }

    pub(super) fn simplify_difference(&mut self, a: TermId, b: TermId) -> Option<Rewritten> {
        match self.view(a) {
            _ if a == b => rule("difference of equals", self.zero(self.width(a))),
            _ if self.is_constant(b) => {
                let negative = self.negative(b);
                rule("difference with a constant", self.binary(Add, a, negative))
            }
            (Add, [word, added, _]) if added == b => rule("sum less its second operand", word),
            (Add, [added, word, _]) if added == b => rule("sum less its first operand", word),
            _ => None,
        }
    }

    /// For `Mul`, `Udiv` and `Urem`, by zero or a power of two.
    pub(super) fn simplify_scaling(
        &mut self,
        operator: Operator,
        a: TermId,
        b: TermId,
    ) -> Option<Rewritten> {
        let (width, value) = (self.width(a), self.value_of(b)?);
        match (operator, value.trailing_zeros()) {
            _ if value.count_ones() > 1 => None,
            (Mul, None) => rule("product with zero", b),
            (Udiv, None) => rule("quotient by zero", self.ones(width)),
            (Mul, Some(power)) => {
                let power = self.constant(width, power);
                rule("product with a power of two", self.binary(Sll, a, power))
            }
            (Udiv, Some(power)) => {
                let power = self.constant(width, power);
                rule("quotient by a power of two", self.binary(Srl, a, power))
            }
            _ => {
                let one = self.constant(width, 1u8);
                let mask = self.binary(Sub, b, one);
                rule("remainder as a mask", self.and(a, mask))
            }
        }
    }

    /// For `Ult` and `Slt`.
    pub(super) fn simplify_order(
        &mut self,
        operator: Operator,
        a: TermId,
        b: TermId,
    ) -> Option<Rewritten> {
        match (operator, self.uniform(a), self.uniform(b)) {
            _ if a == b => rule("below itself", self.zero(1)),
            (Ult, Some(true), _) => rule("above the largest", self.zero(1)),
            (Ult, _, Some(false)) => rule("below zero", self.zero(1)),
            _ => None,
        }
    }

    /// What a multiplier or divider gives when an operand is zero or one, each with that condition.
    pub(crate) fn unit_laws(
        &mut self,
        operator: Operator,
        a: TermId,
        b: TermId,
    ) -> Vec<[TermId; 2]> {
        let mut laws: Vec<[TermId; 2]> = Vec::new();
        for (word, unit) in [(a, b), (b, a)]
            .into_iter()
            .take(1 + usize::from(operator == Mul))
        {
            for value in [0u8, 1] {
                let constant = self.constant(self.width(a), value);
                laws.push([
                    self.equal(unit, constant),
                    self.binary(operator, word, constant),
                ]);
            }
        }
        laws
    }

    /// That two multipliers, or dividers, have the same operands. Factors may be swapped.
    pub(crate) fn same_operands(
        &mut self,
        operator: Operator,
        [a, b]: [TermId; 2],
        [c, d]: [TermId; 2],
    ) -> TermId {
        let orders = [[c, d], [d, c]]
            .into_iter()
            .take(1 + usize::from(operator == Mul));
        let matches: Vec<TermId> = orders
            .map(|[first, second]| {
                let pairs = [self.equal(a, first), self.equal(b, second)];
                self.all(pairs)
            })
            .collect();
        self.any(matches)
    }
}

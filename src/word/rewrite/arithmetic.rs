//! Rules for arithmetic and order. A constant operand of a sum or product comes last.

use crate::word::Operator::{self, *};
use crate::word::{TermId, Terms};

impl Terms {
    pub(super) fn simplify_sum(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        match (self.view(a), self.view(b)) {
            _ if self.uniform(b) == Some(false) => Some(a),
            ((Add, [word, k, _]), _) if self.is_constant(k) && self.is_constant(b) => {
                let constant = self.binary(Add, k, b);
                Some(self.binary(Add, word, constant))
            }
            (_, (Sub, [word, subtracted, _])) if subtracted == a => Some(word),
            ((Sub, [word, subtracted, _]), _) if subtracted == b => Some(word),
            _ => None,
        }
    }

    pub(super) fn simplify_difference(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        match self.view(a) {
            _ if a == b => Some(self.zero(self.width(a))),
            _ if self.is_constant(b) => {
                let negative = self.negative(b);
                Some(self.binary(Add, a, negative))
            }
            (Add, [word, added, _]) if added == b => Some(word),
            (Add, [added, word, _]) if added == b => Some(word),
            _ => None,
        }
    }

    /// For `Mul`, `Udiv` and `Urem`, by zero or a power of two.
    pub(super) fn simplify_scaling(
        &mut self,
        operator: Operator,
        a: TermId,
        b: TermId,
    ) -> Option<TermId> {
        let (width, value) = (self.width(a), self.value_of(b)?);
        let (operator, operand) = match (operator, value.trailing_zeros()) {
            _ if value.count_ones() > 1 => return None,
            (Mul, None) => return Some(b),
            (Udiv, None) => return Some(self.ones(width)),
            (Mul, Some(power)) => (Sll, self.constant(width, power)),
            (Udiv, Some(power)) => (Srl, self.constant(width, power)),
            _ => {
                let one = self.constant(width, 1u8);
                (And, self.binary(Sub, b, one))
            }
        };
        Some(self.binary(operator, a, operand))
    }

    /// For `Ult` and `Slt`.
    pub(super) fn simplify_order(
        &mut self,
        operator: Operator,
        a: TermId,
        b: TermId,
    ) -> Option<TermId> {
        let is_extreme = self.uniform(a) == Some(true) || self.uniform(b) == Some(false);
        (a == b || operator == Ult && is_extreme).then(|| self.zero(1))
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

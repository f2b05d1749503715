//! Builds terms in a normal form, so that more of those with equal values are one term.

mod arithmetic;
mod arrays;
mod derived;
mod logic;
mod rule;
#[cfg(test)]
mod tests;
mod wiring;

use super::evaluate::evaluate;
use super::{Operator, Sort, Term, TermId, Terms};
use rule::{Rewritten, rule};

impl Terms {
    /// A term with the value of `term`, whose operands must be in normal form.
    pub(crate) fn rewrite(&mut self, mut term: Term) -> TermId {
        use Operator::*;
        if let Some(constant) = self.fold(term) {
            return constant.term();
        }
        if term.operator.is_commutative() {
            term.slots[..2].sort_by_key(|&id| (self.value_of(id).is_some(), id));
        }
        let ([a, b, c], width) = (term.slots, term.sort.width);
        let simpler = match term.operator {
            Not => self.simplify_not(a),
            And | Or => self.simplify_junction(term.operator, a, b),
            Xor => self.simplify_xor(a, b),
            Ite => self.simplify_ite(a, b, c),
            Eq => self.simplify_equality(a, b),
            Slice(low) => self.simplify_slice(a, low, width),
            Concat => self.simplify_concat(a, b),
            Sext => self.simplify_sign_extension(a, width),
            Sll | Srl => self.simplify_shift(term.operator, a, b),
            Add => self.simplify_sum(a, b),
            Sub => self.simplify_difference(a, b),
            Mul | Udiv | Urem => self.simplify_scaling(term.operator, a, b),
            Ult | Slt => self.simplify_order(term.operator, a, b),
            Read => self.simplify_read(a, b),
            Write => self.simplify_write(a, b, c),
            _ => self.derive(term),
        };
        debug_assert!(simpler.is_none_or(|simpler| self[simpler.term()].sort == term.sort));
        simpler.map_or_else(|| self.intern(term), Rewritten::term)
    }

    fn fold(&mut self, term: Term) -> Option<Rewritten> {
        let (&first, &last) = term.operands().first().zip(term.operands().last())?;
        if matches!(term.operator, Operator::Ite | Operator::Fill) {
            return None;
        }
        let widths = [term.sort.width, self.width(first)];
        let value = evaluate(
            term.operator,
            widths,
            self.value_of(first)?,
            self.value_of(last)?,
        );
        rule("constant folding", self.constant(term.sort.width, value))
    }

    /// A term of `source` in normal form here, given the `image` of each operand. It must not be a
    /// variable.
    pub(crate) fn import(
        &mut self,
        source: &Terms,
        id: TermId,
        image: impl Fn(TermId) -> TermId,
    ) -> TermId {
        let mut term = source[id];
        if let Some(value) = source.value_of(id) {
            return self.constant(term.sort.width, value.clone());
        }
        for slot in &mut term.slots[..term.operator.arity()] {
            *slot = image(*slot);
        }
        self.rewrite(term)
    }

    /// For pattern matching.
    fn view(&self, id: TermId) -> (Operator, [TermId; 3]) {
        (self[id].operator, self[id].slots)
    }

    fn is_constant(&self, id: TermId) -> bool {
        self.value_of(id).is_some()
    }

    /// The value of every bit, if it is a constant whose bits are all alike.
    pub(crate) fn uniform(&self, id: TermId) -> Option<bool> {
        let ones = self.value_of(id)?.count_ones();
        (ones == 0 || ones == self.width(id) as u64).then_some(ones > 0)
    }

    /// For an operator whose result has the sort of its operands.
    pub(crate) fn binary(&mut self, operator: Operator, a: TermId, b: TermId) -> TermId {
        self.rewrite(Term::new(operator, self[a].sort, &[a, b]))
    }

    fn predicate(&mut self, operator: Operator, a: TermId, b: TermId) -> TermId {
        self.rewrite(Term::new(operator, Sort::BIT, &[a, b]))
    }

    pub(crate) fn not(&mut self, a: TermId) -> TermId {
        self.rewrite(Term::new(Operator::Not, self[a].sort, &[a]))
    }

    pub(crate) fn and(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Operator::And, a, b)
    }

    pub(crate) fn or(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Operator::Or, a, b)
    }

    pub(crate) fn implies(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let unless = self.not(premise);
        self.or(unless, conclusion)
    }

    pub(crate) fn all(&mut self, conditions: impl IntoIterator<Item = TermId>) -> TermId {
        let start = self.ones(1);
        conditions
            .into_iter()
            .fold(start, |all, one| self.and(all, one))
    }

    pub(crate) fn any(&mut self, conditions: impl IntoIterator<Item = TermId>) -> TermId {
        let start = self.zero(1);
        conditions
            .into_iter()
            .fold(start, |any, one| self.or(any, one))
    }

    pub(crate) fn equal(&mut self, a: TermId, b: TermId) -> TermId {
        self.predicate(Operator::Eq, a, b)
    }

    pub(crate) fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        let operands = [condition, then, otherwise];
        self.rewrite(Term::new(Operator::Ite, self[then].sort, &operands))
    }

    pub(crate) fn slice(&mut self, word: TermId, low: usize, width: usize) -> TermId {
        self.rewrite(Term::new(Operator::Slice(low), Sort::bits(width), &[word]))
    }

    fn concat(&mut self, high: TermId, low: TermId) -> TermId {
        let sort = Sort::bits(self.width(high) + self.width(low));
        self.rewrite(Term::new(Operator::Concat, sort, &[high, low]))
    }

    pub(crate) fn read(&mut self, array: TermId, address: TermId) -> TermId {
        let sort = self[array].sort.element();
        self.rewrite(Term::new(Operator::Read, sort, &[array, address]))
    }

    fn write(&mut self, array: TermId, address: TermId, value: TermId) -> TermId {
        let operands = [array, address, value];
        self.rewrite(Term::new(Operator::Write, self[array].sort, &operands))
    }

    /// An address at which two arrays differ, if there is one.
    pub(crate) fn difference(&mut self, a: TermId, b: TermId) -> TermId {
        let sort = self[a].sort.address();
        self.rewrite(Term::new(Operator::Difference, sort, &[a, b]))
    }
}

//! The operators that are stated by others.

use super::rule::{Rewritten, rule};
use crate::word::Operator::{self, *};
use crate::word::{Term, TermId, Terms};

impl Terms {
    pub(super) fn derive(&mut self, term: Term) -> Option<Rewritten> {
        let [a, b, _] = term.slots;
        let width = self.width(*term.operands().first()?);
        match term.operator {
            Nand => rule("nand", self.negation(|terms| terms.and(a, b))),
            Nor => rule("nor", self.negation(|terms| terms.or(a, b))),
            Xnor | Iff => rule("xnor", self.negation(|terms| terms.binary(Xor, a, b))),
            Implies => rule("implies", self.implies(a, b)),
            Neq => rule("neq", self.negation(|terms| terms.equal(a, b))),
            Usubo => rule("usubo", self.predicate(Ult, a, b)),
            Ugte => rule("ugte", self.negation(|terms| terms.predicate(Ult, a, b))),
            Ugt => rule("ugt", self.predicate(Ult, b, a)),
            Ulte => rule("ulte", self.negation(|terms| terms.predicate(Ult, b, a))),
            Sgte => rule("sgte", self.negation(|terms| terms.predicate(Slt, a, b))),
            Sgt => rule("sgt", self.predicate(Slt, b, a)),
            Slte => rule("slte", self.negation(|terms| terms.predicate(Slt, b, a))),
            Redor => {
                let zero = self.zero(width);
                rule("redor", self.negation(|terms| terms.equal(a, zero)))
            }
            Redand => {
                let ones = self.ones(width);
                rule("redand", self.equal(a, ones))
            }
            Inc => {
                let one = self.constant(width, 1u8);
                rule("inc", self.binary(Add, a, one))
            }
            Dec => {
                let one = self.constant(width, 1u8);
                rule("dec", self.binary(Sub, a, one))
            }
            Neg => rule("neg", self.negative(a)),
            Uext if term.sort.width == width => rule("uext by no bits", a),
            Uext => {
                let zeros = self.zero(term.sort.width - width);
                rule("uext", self.concat(zeros, a))
            }
            Sdiv => rule("sdiv", self.divide_signed(Sdiv, a, b)),
            Srem => rule("srem", self.divide_signed(Srem, a, b)),
            Smod => rule("smod", self.divide_signed(Smod, a, b)),
            _ => None,
        }
    }

    fn negation(&mut self, positive: impl FnOnce(&mut Terms) -> TermId) -> TermId {
        let positive = positive(self);
        self.not(positive)
    }

    pub(super) fn negative(&mut self, word: TermId) -> TermId {
        let zero = self.zero(self.width(word));
        self.binary(Sub, zero, word)
    }

    fn negative_if(&mut self, condition: TermId, word: TermId) -> TermId {
        let negative = self.negative(word);
        self.ite(condition, negative, word)
    }

    fn divide_signed(&mut self, operator: Operator, a: TermId, b: TermId) -> TermId {
        let width = self.width(a);
        let [a_sign, b_sign] = [a, b].map(|word| self.slice(word, width - 1, 1));
        let (dividend, divisor) = (self.negative_if(a_sign, a), self.negative_if(b_sign, b));
        let signs_differ = self.binary(Xor, a_sign, b_sign);
        if operator == Sdiv {
            let quotient = self.binary(Udiv, dividend, divisor);
            return self.negative_if(signs_differ, quotient);
        }
        let magnitude = self.binary(Urem, dividend, divisor);
        let remainder = self.negative_if(a_sign, magnitude);
        if operator == Srem {
            return remainder;
        }
        let zero = self.zero(width);
        let is_exact = self.equal(magnitude, zero);
        let stays = self.implies(signs_differ, is_exact);
        let adjusted = self.binary(Add, remainder, b);
        self.ite(stays, remainder, adjusted)
    }
}

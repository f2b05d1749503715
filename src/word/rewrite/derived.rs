//! The operators that are stated by others.

use crate::word::Operator::{self, *};
use crate::word::{Term, TermId, Terms};

impl Terms {
    pub(super) fn derive(&mut self, term: Term) -> Option<TermId> {
        let [a, b, _] = term.slots;
        let width = self.width(*term.operands().first()?);
        let (positive, is_negated) = match term.operator {
            Nand => (self.and(a, b), true),
            Nor => (self.or(a, b), true),
            Xnor | Iff => (self.binary(Xor, a, b), true),
            Implies => (self.implies(a, b), false),
            Neq => (self.equal(a, b), true),
            Usubo | Ugte => (self.predicate(Ult, a, b), term.operator == Ugte),
            Ugt | Ulte => (self.predicate(Ult, b, a), term.operator == Ulte),
            Sgte => (self.predicate(Slt, a, b), true),
            Sgt | Slte => (self.predicate(Slt, b, a), term.operator == Slte),
            Redor => {
                let zero = self.zero(width);
                (self.equal(a, zero), true)
            }
            Redand => {
                let ones = self.ones(width);
                (self.equal(a, ones), false)
            }
            Inc | Dec => {
                let one = self.constant(width, 1u8);
                let operator = if term.operator == Inc { Add } else { Sub };
                (self.binary(operator, a, one), false)
            }
            Neg => (self.negative(a), false),
            Uext if term.sort.width == width => (a, false),
            Uext => {
                let zeros = self.zero(term.sort.width - width);
                (self.concat(zeros, a), false)
            }
            Sdiv | Srem | Smod => (self.divide_signed(term.operator, a, b), false),
            _ => return None,
        };
        Some(if is_negated {
            self.not(positive)
        } else {
            positive
        })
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

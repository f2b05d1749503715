//! Rules for the operators that only move bits.

use super::rule::{Rewritten, rule};
use crate::word::Operator::{self, *};
use crate::word::{TermId, Terms};

impl Terms {
    pub(super) fn simplify_slice(
        &mut self,
        word: TermId,
        low: usize,
        width: usize,
    ) -> Option<Rewritten> {
        // A loop, since words are often joined bit by bit.
        let (mut part, mut low) = (word, low);
        loop {
            let inner;
            (inner, low) = match self.view(part) {
                _ if width == self.width(part) => return rule("slice of every bit", part),
                (Slice(offset), [whole, ..]) => (rule("slice of a slice", whole), low + offset),
                (Concat, [high, rest, _]) if low >= self.width(rest) => {
                    (rule("slice of the high part", high), low - self.width(rest))
                }
                (Concat, [_, rest, _]) if low + width <= self.width(rest) => {
                    (rule("slice of the low part", rest), low)
                }
                (Sext, [rest, ..]) if low + width <= self.width(rest) => {
                    (rule("slice below the extension", rest), low)
                }
                _ => break,
            };
            part = inner?.term();
        }
        if part != word {
            return rule("slice of a part", self.slice(part, low, width));
        }
        let choice = self.constant_choice(word)?;
        rule(
            "slice of a choice of constants",
            self.in_branches(choice, |terms, k| terms.slice(k, low, width)),
        )
    }

    /// If all bits of the word are one signal: that without its negation, and whether it has none.
    fn repeated_bit(&self, word: TermId) -> Option<(TermId, bool)> {
        match self.view(word) {
            (Not, [bit, ..]) if self.width(word) == 1 => Some((bit, false)),
            _ if self.width(word) == 1 => Some((word, true)),
            (Ite, [bit, then, otherwise]) => self
                .uniform(otherwise)
                .and(Some(bit).zip(self.uniform(then))),
            _ => None,
        }
    }

    fn repeat(&mut self, (bit, is_positive): (TermId, bool), width: usize) -> TermId {
        match (self.ones(width), self.zero(width)) {
            (ones, zeros) if is_positive => self.ite(bit, ones, zeros),
            (ones, zeros) => self.ite(bit, zeros, ones),
        }
    }

    /// The word that `id` is part of, and its lowest bit there.
    fn source(&self, id: TermId) -> Option<(TermId, usize)> {
        match self.view(id) {
            (Slice(low), [word, ..]) => Some((word, low)),
            _ => None,
        }
    }

    pub(super) fn simplify_concat(&mut self, high: TermId, low: TermId) -> Option<Rewritten> {
        let width = self.width(high) + self.width(low);
        if let Some(bit) = self.repeated_bit(high)
            && self.repeated_bit(low) == Some(bit)
        {
            return rule("one bit joined to itself", self.repeat(bit, width));
        }
        if let (Concat, [middle, rest, _]) = self.view(low)
            && self.is_constant(high)
            && self.is_constant(middle)
        {
            let constant = self.concat(high, middle);
            return rule("two constants joined", self.concat(constant, rest));
        }
        let (word, start) = self.source(low)?;
        if self.source(high)? != (word, start + self.width(low)) {
            return None;
        }
        rule("adjacent slices", self.slice(word, start, width))
    }

    pub(super) fn simplify_sign_extension(
        &mut self,
        word: TermId,
        width: usize,
    ) -> Option<Rewritten> {
        if width == self.width(word) {
            return rule("sext by no bits", word);
        }
        rule(
            "sext of one bit",
            self.repeat(self.repeated_bit(word)?, width),
        )
    }

    /// For `Sll` and `Srl`.
    pub(super) fn simplify_shift(
        &mut self,
        operator: Operator,
        word: TermId,
        amount: TermId,
    ) -> Option<Rewritten> {
        let width = self.width(word);
        let amount = usize::try_from(self.value_of(amount)?).unwrap_or(width);
        if amount == 0 {
            return rule("shift by zero", word);
        }
        let zeros = self.zero(amount.min(width));
        match operator {
            _ if amount >= width => rule("shift beyond the width", zeros),
            Sll => {
                let kept = self.slice(word, 0, width - amount);
                rule("constant shift to the left", self.concat(kept, zeros))
            }
            _ => {
                let kept = self.slice(word, amount, width - amount);
                rule("constant shift to the right", self.concat(zeros, kept))
            }
        }
    }
}

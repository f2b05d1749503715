//! Rules for the operators that only move bits.

use crate::word::Operator::{self, *};
use crate::word::{TermId, Terms};

impl Terms {
    pub(super) fn simplify_slice(
        &mut self,
        word: TermId,
        low: usize,
        width: usize,
    ) -> Option<TermId> {
        // A loop, since words are often joined bit by bit.
        let (mut part, mut low) = (word, low);
        loop {
            (part, low) = match self.view(part) {
                _ if width == self.width(part) => return Some(part),
                (Slice(offset), [inner, ..]) => (inner, low + offset),
                (Concat, [high, rest, _]) if low >= self.width(rest) => {
                    (high, low - self.width(rest))
                }
                (Concat, [_, rest, _]) | (Sext, [rest, ..]) if low + width <= self.width(rest) => {
                    (rest, low)
                }
                _ => break,
            };
        }
        if part != word {
            return Some(self.slice(part, low, width));
        }
        let choice = self.constant_choice(word)?;
        Some(self.in_branches(choice, |terms, k| terms.slice(k, low, width)))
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

    pub(super) fn simplify_concat(&mut self, high: TermId, low: TermId) -> Option<TermId> {
        let width = self.width(high) + self.width(low);
        if let Some(bit) = self.repeated_bit(high)
            && self.repeated_bit(low) == Some(bit)
        {
            return Some(self.repeat(bit, width));
        }
        if let (Concat, [middle, rest, _]) = self.view(low)
            && self.is_constant(high)
            && self.is_constant(middle)
        {
            let constant = self.concat(high, middle);
            return Some(self.concat(constant, rest));
        }
        let (word, start) = self.source(low)?;
        (self.source(high)? == (word, start + self.width(low)))
            .then(|| self.slice(word, start, width))
    }

    pub(super) fn simplify_sign_extension(&mut self, word: TermId, width: usize) -> Option<TermId> {
        if width == self.width(word) {
            return Some(word);
        }
        Some(self.repeat(self.repeated_bit(word)?, width))
    }

    /// For `Sll` and `Srl`.
    pub(super) fn simplify_shift(
        &mut self,
        operator: Operator,
        word: TermId,
        amount: TermId,
    ) -> Option<TermId> {
        let width = self.width(word);
        let amount = usize::try_from(self.value_of(amount)?).unwrap_or(width);
        if amount == 0 {
            return Some(word);
        }
        let zeros = self.zero(amount.min(width));
        Some(match operator {
            _ if amount >= width => zeros,
            Sll => {
                let kept = self.slice(word, 0, width - amount);
                self.concat(kept, zeros)
            }
            _ => {
                let kept = self.slice(word, amount, width - amount);
                self.concat(zeros, kept)
            }
        })
    }
}

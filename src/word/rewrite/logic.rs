//! Rules for bitwise operators, choices and equality. A constant operand comes last.

use super::rule::{Rewritten, rule};
use crate::word::Operator::{self, *};
use crate::word::{Sort, Term, TermId, Terms};

impl Terms {
    /// The condition and the branches of a choice between two constants.
    pub(super) fn constant_choice(&self, id: TermId) -> Option<[TermId; 3]> {
        match self.view(id) {
            (Ite, slots @ [_, a, b]) if self.is_constant(a) && self.is_constant(b) => Some(slots),
            _ => None,
        }
    }

    /// Applies `change` to both branches of a choice.
    pub(super) fn in_branches(
        &mut self,
        [condition, then, otherwise]: [TermId; 3],
        change: impl Fn(&mut Terms, TermId) -> TermId,
    ) -> TermId {
        let (then, otherwise) = (change(self, then), change(self, otherwise));
        self.ite(condition, then, otherwise)
    }

    pub(super) fn negated(&self, id: TermId) -> Option<TermId> {
        (self[id].operator == Not).then_some(self[id].slots[0])
    }

    pub(super) fn simplify_not(&mut self, a: TermId) -> Option<Rewritten> {
        if let Some(positive) = self.negated(a) {
            return rule("double negation", positive);
        }
        let choice = self.constant_choice(a)?;
        rule(
            "negated choice of constants",
            self.in_branches(choice, Terms::not),
        )
    }

    /// For `And` and `Or`.
    pub(super) fn simplify_junction(
        &mut self,
        operator: Operator,
        a: TermId,
        b: TermId,
    ) -> Option<Rewritten> {
        let is_and = operator == And;
        if let Some(bit) = self.uniform(b) {
            return rule(
                "junction with a uniform word",
                if bit == is_and { a } else { b },
            );
        }
        if a == b {
            return rule("junction of equals", a);
        }
        if self.negated(b) == Some(a) {
            let width = self.width(a);
            return rule(
                "junction of opposites",
                if is_and {
                    self.zero(width)
                } else {
                    self.ones(width)
                },
            );
        }
        // Yosys writes "if enabled" as masks, which hides that the old value is then not read.
        for (mask, other) in [(a, b), (b, a)] {
            if let (Ite, choice @ [_, then, otherwise]) = self.view(mask)
                && self.uniform(then).and(self.uniform(otherwise)).is_some()
            {
                return rule(
                    "junction with a mask",
                    self.in_branches(choice, |terms, k| terms.binary(operator, k, other)),
                );
            }
        }
        match (self.view(a), self.view(b)) {
            ((Ite, [condition, p, q]), (Ite, [same, r, s]))
                if condition == same
                    && self.uniform(p).or(self.uniform(r)).is_some()
                    && self.uniform(q).or(self.uniform(s)).is_some() =>
            {
                let (then, otherwise) = (self.binary(operator, p, r), self.binary(operator, q, s));
                rule(
                    "junction of two masked words",
                    self.ite(condition, then, otherwise),
                )
            }
            _ => None,
        }
    }

    pub(super) fn simplify_xor(&mut self, a: TermId, b: TermId) -> Option<Rewritten> {
        if a == b {
            return rule("xor of equals", self.zero(self.width(a)));
        }
        if let Some(flips) = self.uniform(b) {
            return rule(
                "xor with a uniform word",
                if flips { self.not(a) } else { a },
            );
        }
        let (a, b) = (self.negated(a).map(|a| (a, b))).or(self.negated(b).map(|b| (a, b)))?;
        let positive = self.binary(Xor, a, b);
        rule("xor with a negation", self.not(positive))
    }

    /// A term that equals `id` where `condition` has the given value.
    fn given(&mut self, condition: TermId, holds: bool, id: TermId) -> TermId {
        let branch = |terms: &Terms, id: TermId| match terms.view(id) {
            (Ite, [same, then, otherwise]) if same == condition => {
                Some(if holds { then } else { otherwise })
            }
            _ => None,
        };
        match self.view(id) {
            (Write, [array, address, value]) => {
                branch(self, value).map_or(id, |value| self.write(array, address, value))
            }
            _ => branch(self, id).unwrap_or(id),
        }
    }

    pub(super) fn simplify_ite(
        &mut self,
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    ) -> Option<Rewritten> {
        if let Some(holds) = self.uniform(condition) {
            return rule("choice by a constant", if holds { then } else { otherwise });
        }
        if then == otherwise {
            return rule("choice between equals", then);
        }
        if let Some(positive) = self.negated(condition) {
            return rule("choice by a negation", self.ite(positive, otherwise, then));
        }
        let branches = [
            self.given(condition, true, then),
            self.given(condition, false, otherwise),
        ];
        if branches != [then, otherwise] {
            return rule(
                "choice within a choice",
                self.ite(condition, branches[0], branches[1]),
            );
        }
        match (self.uniform(then), self.uniform(otherwise)) {
            _ if self.width(then) > 1 => None,
            (Some(true), _) => rule("true or else", self.or(condition, otherwise)),
            (Some(false), _) => {
                let fails = self.not(condition);
                rule("false or else", self.and(fails, otherwise))
            }
            (_, Some(true)) => rule("or else true", self.implies(condition, then)),
            (_, Some(false)) => rule("or else false", self.and(condition, then)),
            (None, None) => None,
        }
    }

    /// Compares the branches of a choice, if the comparison with one of them exists anyway. A SAT solver
    /// can take exponential time to relate two comparators through a multiplexer.
    fn reuse_comparison(&mut self, choice: TermId, word: TermId) -> Option<Rewritten> {
        let (Ite, slots @ [_, then, otherwise]) = self.view(choice) else {
            return None;
        };
        let exists = |other: TermId| {
            self.has(Term::new(
                Eq,
                Sort::BIT,
                &[other.min(word), other.max(word)],
            ))
        };
        // Following a chain of choices would add a comparator for each.
        let is_cheap = |known: TermId, other: TermId| exists(known) && self[other].operator != Ite;
        let is_shared = is_cheap(then, otherwise) || is_cheap(otherwise, then);
        if !is_shared || exists(choice) {
            return None;
        }
        rule(
            "equality with a choice",
            self.in_branches(slots, |terms, branch| terms.equal(branch, word)),
        )
    }

    pub(super) fn simplify_equality(&mut self, a: TermId, b: TermId) -> Option<Rewritten> {
        if a == b {
            return rule("equality of equals", self.ones(1));
        }
        if self[a].sort.bit_count() == 1 {
            return rule("equality of bits", self.binary(Xnor, a, b));
        }
        if let Some(choice) = self.constant_choice(a).filter(|_| self.is_constant(b)) {
            return rule(
                "equality with a choice of constants",
                self.in_branches(choice, |terms, k| terms.equal(k, b)),
            );
        }
        if let Some(shared) = self
            .reuse_comparison(a, b)
            .or_else(|| self.reuse_comparison(b, a))
        {
            return Some(shared);
        }
        match self.view(a) {
            (Not, [a, ..]) if self.is_constant(b) || self.negated(b).is_some() => {
                let b = self.not(b);
                rule("equality of negations", self.equal(a, b))
            }
            (Add, [a, k, _]) if self.is_constant(k) && self.is_constant(b) => {
                let b = self.binary(Sub, b, k);
                rule("equality with a constant added", self.equal(a, b))
            }
            _ => None,
        }
    }
}

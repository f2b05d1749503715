//! Cuts: sets of up to four signals that determine a gate, each with the gate's function of them.

use super::library::{Truth, VARIABLES};
use crate::logic::{Lit, Var};

#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// Ascending, and then constants.
    pub(super) leaves: [Var; 4],
    width: u8,
    pub(super) function: Truth,
}

impl Cut {
    fn of_itself(var: Var) -> Cut {
        let mut leaves = [Var::CONSTANT; 4];
        leaves[0] = var;
        Cut {
            leaves,
            width: 1,
            function: VARIABLES[0],
        }
    }

    pub(super) fn leaves(&self) -> &[Var] {
        &self.leaves[..self.width.into()]
    }

    fn union(&self, other: &Cut) -> Option<Cut> {
        let mut union = *self;
        for leaf in other
            .leaves()
            .iter()
            .filter(|leaf| !self.leaves().contains(leaf))
        {
            *union.leaves.get_mut(usize::from(union.width))? = *leaf;
            union.width += 1;
        }
        union.leaves[..union.width.into()].sort_unstable();
        Some(union)
    }

    /// The function over the leaves of a cut that contains this one.
    fn function_over(&self, wider: &Cut) -> Truth {
        let mut function = self.function;
        for (own, leaf) in self.leaves().iter().enumerate().rev() {
            for position in (own..3).take_while(|&position| wider.leaves[position] != *leaf) {
                let rising = VARIABLES[position] & !VARIABLES[position + 1];
                let differing = (function ^ function >> (1 << position)) & rising;
                function ^= differing | differing << (1 << position);
            }
        }
        function
    }
}

/// The cuts of each variable, in the order in which the variables were made.
pub(super) struct Cuts {
    /// For one gate.
    most_cuts: usize,
    cuts: Vec<Cut>,
    bounds: Vec<usize>,
}

impl Cuts {
    /// For a circuit that has only its constant.
    pub(super) fn new(most_cuts: usize) -> Cuts {
        Cuts {
            most_cuts,
            cuts: Vec::new(),
            bounds: vec![0, 0],
        }
    }

    /// All but the variable alone.
    pub(super) fn of(&self, var: Var) -> &[Cut] {
        &self.cuts[self.bounds[var.index()]..self.bounds[var.index() + 1]]
    }

    pub(super) fn add_leaf(&mut self) {
        self.bounds.push(self.cuts.len());
    }

    pub(super) fn add_gate(&mut self, [a, b]: [Lit; 2]) {
        let with_own = |lit: Lit| {
            [Cut::of_itself(lit.var())]
                .into_iter()
                .chain(self.of(lit.var()).iter().copied())
        };
        let sign = |lit: Lit| Truth::from(lit.is_negated()).wrapping_neg();
        let mut found: Vec<Cut> = Vec::new();
        for left in with_own(a) {
            for right in with_own(b) {
                if let Some(mut cut) = left.union(&right)
                    && !found.iter().any(|known| {
                        known
                            .leaves()
                            .iter()
                            .all(|leaf| cut.leaves().contains(leaf))
                    })
                {
                    cut.function = (left.function_over(&cut) ^ sign(a))
                        & (right.function_over(&cut) ^ sign(b));
                    found.push(cut);
                }
            }
        }
        found.sort_by_key(|cut| cut.width);
        self.cuts.extend(found.into_iter().take(self.most_cuts));
        self.bounds.push(self.cuts.len());
    }
}

//! Monotonize's oracle for one transition: φ is δ from the states that a solver allows.

use super::solvers::{FullState, Transition};
use crate::control::Stopped;
use crate::ir::Aig;
use crate::logic::{Cube, Lit, Var};
use crate::monotone::Oracle;
use crate::sat::{SatLit, Solver};

/// A latch's variable names its next value here, and this one names its present value.
pub(super) fn before(aig: &Aig, latch: Var) -> Var {
    Var::from_index(latch.index() + aig.latches.len())
}

/// The step, 0 or 1, and the latch literal that `lit` names.
pub(super) fn locate(aig: &Aig, lit: Lit) -> (usize, Lit) {
    if lit.var().index() < aig.first_gate() {
        return (1, lit);
    }
    let latch = Var::from_index(lit.var().index() - aig.latches.len());
    (0, latch.equals(!lit.is_negated()))
}

pub(super) struct TransitionOracle<'a, 's> {
    aig: &'a Aig,
    transition: &'a mut Transition<'s>,
    guards: Vec<SatLit>,
    /// How many more terms are excluded by assumptions.
    assumptions_left: usize,
    /// Switches on the excluding clauses, once there are any.
    activation: Option<SatLit>,
    /// The pre-state of the last model, which is the one that a term comes from.
    pub(super) witness: Option<FullState>,
}

impl<'a, 's> TransitionOracle<'a, 's> {
    pub(super) fn new(
        aig: &'a Aig,
        transition: &'a mut Transition<'s>,
        assumed_exclusions: usize,
    ) -> Self {
        TransitionOracle {
            aig,
            guards: transition.constraints(0),
            transition,
            assumptions_left: assumed_exclusions,
            activation: None,
            witness: None,
        }
    }

    fn images(&mut self, lits: &[Lit]) -> Vec<SatLit> {
        let located = lits.iter().map(|&lit| locate(self.aig, lit));
        located
            .map(|(step, lit)| self.transition.lit(step, lit))
            .collect()
    }
}

impl Oracle for TransitionOracle<'_, '_> {
    fn find(&mut self, all_of: &[Lit], one_of: Option<&[Lit]>) -> Result<bool, Stopped> {
        let mut assumptions = self.images(all_of);
        assumptions.extend(&self.guards);
        let found = match one_of.map(|lits| self.images(lits)) {
            Some(clause) => self
                .transition
                .solver
                .solve_with_clause(&assumptions, &clause)?,
            None => self.transition.solver.solve(&assumptions)?,
        };
        if found {
            self.witness = Some(FullState::found(self.aig, self.transition));
        }
        Ok(found)
    }

    fn value(&self, var: Var) -> Option<bool> {
        let (step, lit) = locate(self.aig, var.lit());
        self.transition.value(step, lit)
    }

    fn exclude(&mut self, term: &Cube) {
        let images = self.images(term);
        if self.assumptions_left > 0 {
            self.assumptions_left -= 1;
            self.guards.push(!self.transition.and(&images));
            return;
        }
        let activation = *self.activation.get_or_insert_with(|| {
            let activation = self.transition.solver.new_var();
            self.guards.push(activation);
            activation
        });
        let clause: Vec<SatLit> = images
            .iter()
            .map(|&lit| !lit)
            .chain([!activation])
            .collect();
        self.transition.solver.add_clause(&clause);
    }
}

impl Drop for TransitionOracle<'_, '_> {
    fn drop(&mut self) {
        if let Some(activation) = self.activation {
            self.transition.solver.add_clause(&[!activation]);
        }
    }
}

//! The oracle for a formula that an incremental solver holds.

use rustc_hash::FxHashMap;

use super::Oracle;
use crate::control::Stopped;
use crate::logic::{Cube, Lit, Var};
use crate::sat::{Query, SatLit, Solver};

/// φ is the solver's clauses under the guards. Dropping the oracle retracts its exclusions.
pub(crate) struct SolverOracle<'a, S: Solver> {
    solver: &'a mut S,
    images: FxHashMap<Var, SatLit>,
    /// The caller's guards, then `activation`.
    guards: Vec<SatLit>,
    /// Switches on the clauses that exclude terms.
    activation: SatLit,
}

impl<'a, S: Solver> SolverOracle<'a, S> {
    /// `images` covers the target's variables. They are mere names here, so a formula over two
    /// vocabularies can number the second as it likes. Images may be constant or repeat.
    pub(crate) fn new(
        solver: &'a mut S,
        images: impl IntoIterator<Item = (Var, SatLit)>,
        guards: &[SatLit],
    ) -> SolverOracle<'a, S> {
        let activation = solver.new_var();
        SolverOracle {
            solver,
            images: images.into_iter().collect(),
            guards: guards.iter().copied().chain([activation]).collect(),
            activation,
        }
    }

    fn image(&self, lit: Lit) -> SatLit {
        self.images[&lit.var()].negate_if(lit.is_negated())
    }
}

impl<S: Solver> Oracle for SolverOracle<'_, S> {
    fn find(&mut self, all_of: &[Lit], one_of: Option<&[Lit]>) -> Result<bool, Stopped> {
        let mut assumptions = self.guards.clone();
        assumptions.extend(all_of.iter().map(|&lit| self.image(lit)));
        let clause: Option<Vec<SatLit>> = match one_of {
            Some(&[lit]) => {
                assumptions.push(self.image(lit));
                None
            }
            _ => one_of.map(|lits| lits.iter().map(|&lit| self.image(lit)).collect()),
        };
        let query = Query {
            assumptions: &assumptions,
            clause: clause.as_deref(),
            conflict_limit: None,
        };
        self.solver.ask(query)?.ok_or(Stopped)
    }

    fn value(&self, var: Var) -> Option<bool> {
        self.solver.value(self.images[&var])
    }

    fn exclude(&mut self, term: &Cube) {
        let negated = term.iter().map(|&lit| !self.image(lit));
        let clause: Vec<SatLit> = negated.chain([!self.activation]).collect();
        self.solver.add_clause(&clause);
    }
}

impl<S: Solver> Drop for SolverOracle<'_, S> {
    fn drop(&mut self) {
        self.solver.add_clause(&[!self.activation]);
    }
}

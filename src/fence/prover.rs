//! A solver for a combinational circuit that keeps growing.

use crate::control::{Control, Stopped};
use crate::ir::{Builder, Node};
use crate::logic::Lit;
use crate::sat::{Cadical, SatLit, Solver};

pub(super) struct Prover {
    pub(super) gates: Builder,
    solver: Cadical,
    control: Control,
    /// By variable, for the cones that have been asked about.
    encoded: Vec<Option<SatLit>>,
}

impl Prover {
    pub(super) fn new(control: &Control) -> Prover {
        Prover {
            gates: Builder::new(),
            solver: Cadical::new(control),
            control: control.clone(),
            encoded: vec![Some(SatLit::FALSE)],
        }
    }

    pub(super) fn unknowns(&mut self, count: usize) -> Vec<Lit> {
        super::condition::unknowns(&mut self.gates, count)
    }

    pub(super) fn require(&mut self, lit: Lit) -> Result<(), Stopped> {
        let unit = self.encode(lit)?;
        self.solver.add_clause(&[unit]);
        Ok(())
    }

    pub(super) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let assumptions = assumptions.iter().map(|&lit| self.encode(lit));
        let assumptions = assumptions.collect::<Result<Vec<_>, _>>()?;
        self.solver.solve(&assumptions)
    }

    /// The values of unknowns in the last solution.
    pub(super) fn values(&self, unknowns: &[Lit]) -> Vec<bool> {
        let value = |&lit: &Lit| self.known(lit).and_then(|lit| self.solver.value(lit));
        unknowns
            .iter()
            .map(|lit| value(lit) == Some(true))
            .collect()
    }

    fn known(&self, lit: Lit) -> Option<SatLit> {
        let encoded = (*self.encoded.get(lit.var().index())?)?;
        Some(encoded.negate_if(lit.is_negated()))
    }

    fn encode(&mut self, root: Lit) -> Result<SatLit, Stopped> {
        self.encoded.resize(self.gates.var_count(), None);
        let mut pending = Vec::new();
        loop {
            if let Some(encoded) = self.known(root) {
                return Ok(encoded);
            }
            self.control.checkpoint()?;
            let var = pending.pop().unwrap_or(root.var());
            self.encoded[var.index()] = match self.gates.node(var) {
                Node::Gate(operands) => match operands.map(|lit| self.known(lit)) {
                    [Some(a), Some(b)] => Some(self.solver.and_gate(&[a, b])),
                    [first, _] => {
                        pending.extend([var, operands[usize::from(first.is_some())].var()]);
                        None
                    }
                },
                _ => Some(self.solver.new_var()),
            };
        }
    }
}

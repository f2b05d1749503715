//! Answers whether two signals of a growing combinational circuit can differ.

use crate::aig::{Builder, Node};
use crate::control::{Control, Stopped};
use crate::logic::{Lit, Var};
use crate::sat::{Embedded, Query, SatLit, Solver};

/// A hard pair is left alone.
const CONFLICT_LIMIT: u32 = 300;
/// What encoding a gate costs, in the solver's unit of one assignment.
const GATE_EFFORT: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    /// [`Prover::word`] shows how.
    Different,
    Undecided,
}

pub(super) struct Prover {
    pub(super) circuit: Builder,
    solver: Embedded,
    /// By circuit variable; [`SatLit::UNDEFINED`] until encoded.
    images: Vec<SatLit>,
    encoded_gates: u64,
}

impl Prover {
    pub(super) fn new(control: &Control) -> Prover {
        Prover {
            circuit: Builder::new(),
            solver: Embedded::new(control),
            images: vec![SatLit::FALSE],
            encoded_gates: 0,
        }
    }

    pub(super) fn effort(&self) -> u64 {
        self.solver.effort()
            + GATE_EFFORT * self.encoded_gates
            + 2 * self.circuit.var_count() as u64
    }

    pub(super) fn assume_equal(&mut self, a: Lit, b: Lit) {
        let (a, b) = (self.encode(a), self.encode(b));
        self.solver.add_clause(&[!a, b]);
        self.solver.add_clause(&[a, !b]);
    }

    pub(super) fn compare(&mut self, a: Lit, b: Lit) -> Result<Comparison, Stopped> {
        if a == b {
            return Ok(Comparison::Equal);
        }
        let (a, b) = (self.encode(a), self.encode(b));
        for assumptions in [[b, !a], [!b, a]]
            .iter()
            .filter(|lits| !lits.contains(&SatLit::FALSE))
        {
            match self.solver.ask(Query {
                assumptions,
                clause: None,
                conflict_limit: Some(knob!("SCL", CONFLICT_LIMIT as f64) as u32),
            })? {
                Some(true) => return Ok(Comparison::Different),
                Some(false) => {}
                None => return Ok(Comparison::Undecided),
            }
        }
        Ok(Comparison::Equal)
    }

    /// An input's value in the last model, in all 64 runs; `noise` if any value will do.
    pub(super) fn word(&self, input: Lit, noise: u64) -> u64 {
        let value = self.image(input).and_then(|lit| self.solver.value(lit));
        value.map_or(noise, |value| u64::from(value).wrapping_neg())
    }

    fn image(&self, lit: Lit) -> Option<SatLit> {
        let image = self
            .images
            .get(lit.var().index())
            .filter(|&&image| image != SatLit::UNDEFINED)?;
        Some(image.negate_if(lit.is_negated()))
    }

    fn encode(&mut self, root: Lit) -> SatLit {
        self.images
            .resize(self.circuit.var_count(), SatLit::UNDEFINED);
        let mut pending: Vec<Var> = vec![root.var()];
        while let Some(&var) = pending.last() {
            if self.image(var.lit()).is_some() {
                pending.pop();
                continue;
            }
            let Node::Gate(operands) = self.circuit.node(var) else {
                self.images[var.index()] = self.solver.new_var();
                continue;
            };
            let [Some(a), Some(b)] = operands.map(|lit| self.image(lit)) else {
                pending.extend(operands.map(Lit::var));
                continue;
            };
            self.images[var.index()] = self.solver.and_gate(&[a, b]);
            self.encoded_gates += 1;
        }
        self.images[root.var().index()].negate_if(root.is_negated())
    }
}

//! Encodes the gates of a growing circuit on demand, with multiplexers and XORs whole.

use crate::control::Control;
use crate::ir::{Builder, Node};
use crate::logic::{Lit, Var};
use crate::sat::{Cadical, Embedded, SatLit, Solver};

pub(super) struct Cnf {
    pub(super) solver: Box<dyn Solver>,
    /// By variable of the circuit.
    images: Vec<SatLit>,
}

/// The select line and the branches, if the gate with these operands is a multiplexer.
fn multiplexer(gates: &Builder, operands: [Lit; 2]) -> Option<[Lit; 3]> {
    let [left, right] = operands.map(|lit| match gates.node(lit.var()) {
        Node::Gate(inner) if lit.is_negated() => Some(inner),
        _ => None,
    });
    let (left, right) = (left?, right?);
    let side = left.iter().position(|&lit| right.contains(&!lit))?;
    let otherwise = right[usize::from(right[0] == !left[side])];
    Some([left[side], !left[1 - side], !otherwise])
}

impl Cnf {
    pub(super) fn new(control: &Control) -> Cnf {
        Cnf {
            solver: match control.tuning().embedded_words {
                true => Box::new(Embedded::new(control)),
                false => Box::new(Cadical::plain(control)),
            },
            images: vec![SatLit::FALSE],
        }
    }

    fn image(&self, lit: Lit) -> SatLit {
        debug_assert!(self.is_encoded(lit.var()));
        self.images[lit.var().index()].negate_if(lit.is_negated())
    }

    fn is_encoded(&self, var: Var) -> bool {
        self.images
            .get(var.index())
            .is_some_and(|&image| image != SatLit::UNDEFINED)
    }

    pub(super) fn literal(&mut self, gates: &Builder, root: Lit) -> SatLit {
        self.images.resize(gates.var_count(), SatLit::UNDEFINED);
        let mut pending = vec![root.var()];
        while let Some(&var) = pending.last() {
            let (whole, pair);
            let operands: &[Lit] = match gates.node(var) {
                _ if self.is_encoded(var) => {
                    pending.pop();
                    continue;
                }
                Node::Gate(operands) => {
                    (whole, pair) = (multiplexer(gates, operands), operands);
                    whole.as_ref().map_or(&pair, |whole| whole)
                }
                _ => &[],
            };
            match operands.iter().find(|lit| !self.is_encoded(lit.var())) {
                Some(missing) => pending.push(missing.var()),
                None => self.images[var.index()] = self.define(operands),
            }
        }
        self.image(root)
    }

    fn define(&mut self, operands: &[Lit]) -> SatLit {
        let own = self.solver.new_var();
        match *operands {
            [a, b] => {
                let [a, b] = [a, b].map(|lit| self.image(lit));
                for clause in [&[!own, a][..], &[!own, b], &[own, !a, !b]] {
                    self.solver.add_clause(clause);
                }
            }
            [select, then, otherwise] => {
                self.equate_bits(self.image(select), own, self.image(then));
                self.equate_bits(!self.image(select), own, self.image(otherwise));
            }
            _ => {}
        }
        own
    }

    fn equate_bits(&mut self, condition: SatLit, a: SatLit, b: SatLit) {
        self.solver.add_clause(&[!condition, !a, b]);
        self.solver.add_clause(&[!condition, a, !b]);
    }

    pub(super) fn equate_if(&mut self, gates: &Builder, condition: SatLit, a: &[Lit], b: &[Lit]) {
        debug_assert_eq!(a.len(), b.len());
        for (&a, &b) in a.iter().zip(b).filter(|(a, b)| a != b) {
            let (a, b) = (self.literal(gates, a), self.literal(gates, b));
            self.equate_bits(condition, a, b);
        }
    }

    /// By variable, the last model. Inputs that the solver does not know are false.
    pub(super) fn values(&self, gates: &Builder) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(gates.var_count());
        for var in (0..gates.var_count()).map(Var::from_index) {
            values.push(match gates.node(var) {
                Node::Gate(operands) => operands
                    .iter()
                    .all(|lit| values[lit.var().index()] != lit.is_negated()),
                _ => self.is_encoded(var) && self.solver.value(self.image(var.lit())) == Some(true),
            });
        }
        values
    }
}

//! Reparameterization (Baumgartner and Mony, CHARME'05), in its local form: a gate that its own
//! inputs can set to either value, whatever else holds, becomes an input.

use super::Transform;
use super::cut::cut;
use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::evidence::{Invariant, Stimulus};
use crate::ir::{Aig, Node};
use crate::logic::{Lit, Var};

/// How to give a gate a value, through signals that nothing else reads.
#[derive(Clone, Copy)]
enum Handle {
    /// Give both the same value.
    Both([Lit; 2]),
    /// The gate is `free` XOR `other`.
    Parity { free: Lit, other: Lit },
}

pub(super) struct Reparameterization {
    reduction: Reduction,
    /// By ascending gate.
    handles: Vec<(Var, Handle)>,
}

fn find_handles(aig: &Aig) -> Vec<(Var, Handle)> {
    let readers = aig.reader_counts();
    let mut is_free = vec![false; aig.var_count()];
    is_free[1..=aig.inputs].fill(true);
    let mut handles: Vec<(Var, Handle)> = Vec::new();
    for (gate, operands) in aig.each_gate() {
        let is_own = |lit: Lit, reads: u32| {
            is_free[lit.var().index()] && readers[lit.var().index()] == reads
        };
        let branch = |lit: Lit| match aig.node(lit.var()) {
            Node::Gate(inner) if lit.is_negated() && readers[lit.var().index()] == 1 => Some(inner),
            _ => None,
        };
        let of_multiplexer = || {
            let (left, right) = (branch(operands[0])?, branch(operands[1])?);
            let side = left.iter().position(|&lit| right.contains(&!lit))?;
            let (select, then) = (left[side], left[1 - side]);
            let otherwise = right[usize::from(right[0] == !select)];
            if then != !otherwise {
                return (is_own(then, 1) && is_own(otherwise, 1))
                    .then_some(Handle::Both([!then, !otherwise]));
            }
            let [free, other] = [[then, select], [select, then]]
                .into_iter()
                .find(|&[free, _]| is_own(free, 2))?;
            Some(Handle::Parity { free, other })
        };
        let handle = (operands.iter().all(|&lit| is_own(lit, 1)))
            .then_some(Handle::Both(operands))
            .or_else(of_multiplexer);
        is_free[gate.index()] = handle.is_some();
        handles.extend(handle.map(|handle| (gate, handle)));
    }
    handles
}

impl Reparameterization {
    pub(super) fn apply(before: &Aig) -> Option<(Aig, Reparameterization)> {
        let handles = find_handles(before);
        let mut is_cut = vec![false; before.var_count()];
        handles
            .iter()
            .for_each(|(gate, _)| is_cut[gate.index()] = true);
        (!handles.is_empty()).then(|| {
            let (after, reduction) = cut(before, &is_cut);
            (after, Reparameterization { reduction, handles })
        })
    }
}

impl Transform for Reparameterization {
    fn follow(&self, after: &Aig, signals: &mut [Option<Lit>]) {
        self.reduction.follow(after, signals);
    }

    fn lift_trace(
        &self,
        before: &Aig,
        after: &Aig,
        stimulus: &Stimulus,
        control: &Control,
    ) -> Result<Stimulus, Stopped> {
        let mut lifted = self
            .reduction
            .lift_trace(before, after, stimulus, control)?;
        let read = |values: &[bool], lit: Lit| values[lit.var().index()] != lit.is_negated();
        let mut state: Vec<bool> = (before.latches.iter().zip(&lifted.initial))
            .map(|(latch, &value)| latch.reset.constant().unwrap_or(value))
            .collect();
        for (wanted, inputs) in stimulus.inputs.iter().zip(&mut lifted.inputs) {
            control.checkpoint()?;
            let mut chosen: Vec<Option<bool>> = vec![None; before.var_count()];
            for (var, &value) in after.input_vars().zip(wanted) {
                let origin = self
                    .reduction
                    .origin(var.lit())
                    .expect("a cut adds nothing");
                chosen[origin.var().index()] = Some(value);
            }
            let mut values = [&[false][..], inputs, &state].concat();
            for (gate, [a, b]) in before.each_gate() {
                values.push(chosen[gate.index()].unwrap_or(read(&values, a) && read(&values, b)));
            }
            state = before
                .latches
                .iter()
                .map(|latch| read(&values, latch.next))
                .collect();
            for &(gate, handle) in self.handles.iter().rev() {
                let value = read(&values, gate.lit());
                let (lits, value) = match handle {
                    Handle::Both(lits) => (lits, value),
                    Handle::Parity { free, other } => ([free; 2], value != read(&values, other)),
                };
                lits.iter()
                    .for_each(|lit| values[lit.var().index()] = value != lit.is_negated());
            }
            inputs.copy_from_slice(&values[1..=before.inputs]);
        }
        Ok(lifted)
    }

    fn lift_proof(
        &self,
        before: &Aig,
        after: &Aig,
        invariant: &Invariant,
        control: &Control,
    ) -> Result<Invariant, Stopped> {
        self.reduction.lift_proof(before, after, invariant, control)
    }
}

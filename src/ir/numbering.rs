//! From a file's own numbering of variables to that of [`Aig`].

use rustc_hash::FxHashMap;

use super::{Aig, Node};
use crate::logic::{Lit, Var};

/// Translates the literals of a file. It is as large as the file, whatever the header says.
#[derive(Clone, Default, Debug)]
pub(crate) struct Numbering {
    /// Variables up to this one were defined in order, as nearly all files do.
    consecutive: usize,
    /// The others, with their rank among the definitions.
    scattered: FxHashMap<Var, Var>,
    first_gate: usize,
    /// Where sorting moved each gate. Empty while the gates are in file order.
    sorted_gates: Vec<Var>,
}

impl Numbering {
    /// For a file in which variables `1..=max_var` are defined in order.
    pub(crate) fn identity(max_var: usize) -> Numbering {
        Numbering {
            consecutive: max_var,
            ..Numbering::default()
        }
    }

    /// Records the next definition. False if the variable already has one.
    pub(crate) fn define(&mut self, var: Var) -> bool {
        if self.scattered.is_empty() && var.index() == self.consecutive + 1 {
            self.consecutive += 1;
            return true;
        }
        let rank = Var::from_index(1 + self.consecutive + self.scattered.len());
        var.index() > self.consecutive && self.scattered.insert(var, rank).is_none()
    }

    /// The circuit's literal for one of the file's, if the file defines it.
    pub(crate) fn translate(&self, code: usize) -> Option<Lit> {
        let lit = Lit::from_code(u32::try_from(code).ok()?);
        let ranked = if lit.var().index() <= self.consecutive {
            lit.var()
        } else {
            *self.scattered.get(&lit.var())?
        };
        Some(self.after_sorting(ranked.lit().negate_if(lit.is_negated())))
    }

    fn after_sorting(&self, lit: Lit) -> Lit {
        let position = lit.var().index().checked_sub(self.first_gate);
        match position.and_then(|position| self.sorted_gates.get(position)) {
            Some(var) => var.lit().negate_if(lit.is_negated()),
            None => lit,
        }
    }

    /// Puts the gates of `aig` in dependency order, and leaves its other literals to the caller.
    /// Fails with the position of a gate on a cycle.
    pub(crate) fn sort_gates(&mut self, aig: &mut Aig) -> Result<(), usize> {
        let first_gate = aig.first_gate();
        let ordered = |(var, [a, b]): (Var, [Lit; 2])| a.var() < var && b.var() < var;
        if !aig.each_gate().all(ordered) {
            let order = dependency_order(aig.gates.len(), |gate| {
                aig.gates[gate].map(|lit| lit.var().index().checked_sub(first_gate))
            })?;
            self.first_gate = first_gate;
            self.sorted_gates = vec![Var::CONSTANT; order.len()];
            for (position, &gate) in order.iter().enumerate() {
                self.sorted_gates[gate] = Var::from_index(first_gate + position);
            }
            let moved = |&gate: &usize| aig.gates[gate].map(|lit| self.after_sorting(lit));
            aig.gates = order.iter().map(moved).collect();
        }
        for gate in &mut aig.gates {
            *gate = [gate[0].max(gate[1]), gate[0].min(gate[1])];
        }
        Ok(())
    }
}

/// The position of a latch whose reset value depends on itself, if there is one.
pub(crate) fn find_reset_cycle(aig: &Aig) -> Option<usize> {
    aig.latches
        .iter()
        .find_map(|latch| latch.reset.function())?;
    let first_latch = 1 + aig.inputs;
    let operands = |node: usize| {
        let lits = match aig.node(Var::from_index(first_latch + node)) {
            Node::Gate(operands) => operands.map(Some),
            _ => [aig.latches[node].reset.function(), None],
        };
        lits.map(|lit| lit?.var().index().checked_sub(first_latch))
    };
    dependency_order(aig.var_count() - first_latch, operands).err()
}

/// Orders `0..count` so that each node follows its operands, or finds the lowest node of a cycle.
fn dependency_order(
    count: usize,
    operands: impl Fn(usize) -> [Option<usize>; 2],
) -> Result<Vec<usize>, usize> {
    let (mut entered, mut done) = (vec![false; count], vec![false; count]);
    let mut order = Vec::with_capacity(count);
    let mut path = Vec::new();
    for root in 0..count {
        if !done[root] {
            path.push(root);
        }
        while let Some(&node) = path.last() {
            entered[node] = true;
            match operands(node)
                .into_iter()
                .flatten()
                .find(|&next| !done[next])
            {
                Some(next) if entered[next] => {
                    let cycle = path.into_iter().skip_while(|&other| other != next);
                    return Err(cycle.fold(next, usize::min));
                }
                Some(next) => path.push(next),
                None => {
                    done[node] = true;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}

//! Which of the merges of simplification a proof reads.

use rustc_hash::FxHashMap;

use super::invariant::Statements;
use crate::ir::{Builder, Node};
use crate::logic::{Lit, Var};

/// A choice among the merges that an invariant states.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum KeptMerges {
    /// Those that one step of induction for the claims reads, and then one step for those.
    Read,
    /// The same without the merges of gates.
    ReadLatches,
}

/// In which steps of the induction a signal is read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reading {
    Never,
    First,
    Both,
}

impl KeptMerges {
    /// Drops the other merges. The proof of one that stays may have used a merge that it does not read,
    /// so the result must be checked.
    pub(super) fn keep(
        self,
        witness: &Builder,
        statements: &mut Statements,
        bads: impl Iterator<Item = Lit>,
    ) {
        if self == KeptMerges::ReadLatches {
            let is_gate = |lit: &Lit| matches!(witness.node(lit.var()), Node::Gate(_));
            (statements.equalities).retain(|pair| !pair.iter().any(is_gate));
            statements.hints.clear();
        }
        let mut leaders: FxHashMap<Var, Vec<Lit>> = FxHashMap::default();
        for &[a, b] in statements.equalities.iter().chain(&statements.hints) {
            leaders.entry(a.max(b).var()).or_default().push(a.min(b));
        }
        let roots = (statements
            .claims
            .iter()
            .chain(&witness.constraints)
            .copied())
        .chain(bads);
        let mut pending: Vec<(Lit, Reading)> = roots.map(|lit| (lit, Reading::Both)).collect();
        let mut readings = vec![Reading::Never; witness.var_count()];
        while let Some((lit, mut reading)) = pending.pop() {
            let (var, own_leaders) = (lit.var(), leaders.get(&lit.var()));
            if own_leaders.is_some() {
                reading = Reading::Both;
            }
            if readings[var.index()] >= reading {
                continue;
            }
            readings[var.index()] = reading;
            pending.extend((own_leaders.into_iter().flatten()).map(|&leader| (leader, reading)));
            if let Node::Gate(operands) = witness.node(var) {
                pending.extend(operands.map(|operand| (operand, reading)));
            } else if reading == Reading::Both {
                pending.extend(witness.next_of(var).map(|next| (next, Reading::First)));
            }
        }
        let is_read = |[a, b]: &[Lit; 2]| readings[a.max(b).var().index()] != Reading::Never;
        statements.equalities.retain(is_read);
        statements.hints.retain(is_read);
    }
}

//! Merges equal gates across steps. A gate over latches may repeat what another gate computed from
//! their next-state functions a step earlier. Then a latch can hold that result in its place.

use super::merge::Merge;
use super::rebuild::Rebuilder;
use super::reduction::Reduction;
use crate::ir::{Aig, Builder, Reset};
use crate::logic::{Lit, Var};

/// A gate that behaves like a latch.
pub(super) struct Twin {
    gate: Var,
    initial: bool,
    next: Lit,
}

pub(super) fn find_twins(aig: &Aig) -> Vec<Twin> {
    let gates = Builder::extending(aig);
    let mut delayed: Vec<Option<(bool, Lit)>> = vec![None; aig.var_count()];
    for (var, latch) in aig.each_latch() {
        delayed[var.index()] = latch.reset.constant().map(|initial| (initial, latch.next));
    }
    let mut twins: Vec<Twin> = Vec::new();
    for (gate, operands) in aig.each_gate() {
        let as_latch = |lit: Lit| {
            let (initial, next) = delayed[lit.var().index()]?;
            Some((
                initial != lit.is_negated(),
                next.negate_if(lit.is_negated()),
            ))
        };
        if let [Some(a), Some(b)] = operands.map(as_latch)
            && let Some(next) = gates.find(a.1, b.1)
        {
            let initial = a.0 && b.0;
            delayed[gate.index()] = Some((initial, next));
            twins.push(Twin {
                gate,
                initial,
                next,
            });
        }
    }
    twins
}

/// The new latches come last, in the order of `twins`.
pub(super) fn add_latches(aig: &Aig, twins: &[Twin]) -> (Aig, Reduction) {
    let mut builder = Rebuilder::extending(aig);
    for twin in twins {
        let latch = builder.gates.latch(Reset::To(Lit::constant(twin.initial)));
        builder.gates.set_next(latch, twin.next);
    }
    Reduction::extension(builder, &[])
}

/// Replaces each twin by its latch. `before` had no unread gate, so the latches have only shifted
/// the gates' numbers.
pub(super) fn merge(before: &Aig, extended: &Aig, twins: &[Twin]) -> Merge {
    assert_eq!(before.gates.len(), extended.gates.len());
    let pair = |(position, twin): (usize, &Twin)| {
        [
            twin.gate.index() + twins.len(),
            before.first_gate() + position,
        ]
        .map(|index| Var::from_index(index).lit())
    };
    Merge::of_pairs(extended, twins.iter().enumerate().map(pair).collect())
}

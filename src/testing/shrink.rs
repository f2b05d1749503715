//! Cuts a circuit down to the part that shows a fault.

use crate::ir::{Aig, Builder, LitMap, Node};
use crate::logic::{Lit, Var};

/// A circuit that still `shows_fault`, but does not after any one further cut.
pub(super) fn shrink(mut aig: Aig, shows_fault: impl Fn(&Aig) -> bool) -> Aig {
    let (mut cut, mut failed_cuts) = (0, 0);
    // Going round, rather than starting again, spares the cuts that have just failed.
    while failed_cuts < cut_count(&aig) {
        cut %= cut_count(&aig);
        match make_cut(&aig, cut).filter(&shows_fault) {
            Some(smaller) => (aig, failed_cuts) = (smaller, 0),
            None => (cut, failed_cuts) = (cut + 1, failed_cuts + 1),
        }
    }
    aig
}

/// A signal can become either constant, or either of its operands.
const REPLACEMENTS: usize = 4;

fn cut_count(aig: &Aig) -> usize {
    aig.bads.len() + aig.constraints.len() + REPLACEMENTS * (aig.var_count() - 1)
}

fn make_cut(aig: &Aig, cut: usize) -> Option<Aig> {
    let mut smaller = aig.clone();
    let Some(cut) = cut.checked_sub(aig.bads.len()) else {
        smaller.bads.remove(cut);
        return Some(smaller).filter(|smaller| !smaller.bads.is_empty());
    };
    let Some(cut) = cut.checked_sub(aig.constraints.len()) else {
        smaller.constraints.remove(cut);
        return Some(smaller);
    };
    let var = Var::from_index(1 + cut / REPLACEMENTS);
    let replacement = match (cut % REPLACEMENTS, aig.node(var)) {
        (value @ (0 | 1), _) => Lit::constant(value == 1),
        (operand, Node::Gate(operands)) => operands[operand - 2],
        _ => return None,
    };
    Some(replace(aig, var, replacement))
}

fn replace(aig: &Aig, replaced: Var, replacement: Lit) -> Aig {
    let (mut builder, mut map) = (Builder::new(), LitMap::identity(aig.var_count()));
    for var in (1..aig.var_count()).map(Var::from_index) {
        let image = match aig.node(var) {
            _ if var == replaced => map.get(replacement),
            Node::Gate([a, b]) => builder.and(map.get(a), map.get(b)),
            Node::Latch(latch) => builder.latch(aig.latch(latch).reset),
            _ => builder.input(),
        };
        map.set(var, image);
    }
    for (var, latch) in aig.each_latch().filter(|&(var, _)| var != replaced) {
        builder.connect(map.get(var.lit()), latch, &map);
    }
    builder.bads = aig.bads.iter().map(|&lit| map.get(lit)).collect();
    builder.constraints = aig.constraints.iter().map(|&lit| map.get(lit)).collect();
    builder.finish()
}

#[test]
fn a_failure_in_step_two_needs_two_latches_and_little_else() {
    let fails_in_step_two = |aig: &Aig| super::shortest_failure(aig) == Some(2);
    let circuits = (0..400)
        .map(super::random_circuit)
        .filter(fails_in_step_two);
    let sizes: Vec<usize> = circuits
        .map(|aig| shrink(aig, fails_in_step_two))
        .inspect(|small| assert!(fails_in_step_two(small)))
        .map(|small| small.latches.len())
        .collect();
    assert!(
        sizes.len() > 5 && sizes.iter().all(|&latches| latches <= 4),
        "{sizes:?}"
    );
}

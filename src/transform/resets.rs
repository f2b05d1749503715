//! Replaces reset functions by a constraint on the first step, so that Init is a cube.
//!
//! A reset function may tie a latch to the inputs of step 0, and then no set of states describes
//! Init. The pass frees such latches and adds a last latch that is true in step 0 only.

use super::rebuild::Rebuilder;
use super::reduction::Reduction;
use crate::ir::{Aig, Reset};
use crate::logic::Lit;

pub(super) fn free_reset_functions(aig: &Aig) -> Option<(Aig, Reduction)> {
    let tied: Vec<(Lit, Lit)> = aig
        .each_latch()
        .filter_map(|(var, latch)| Some((var.lit(), latch.reset.function()?)))
        .collect();
    if tied.is_empty() {
        return None;
    }
    let mut extended = Rebuilder::extending(aig);
    let builder = &mut extended.gates;
    let first_step = builder.latch(Reset::ONE);
    builder.set_next(first_step, Lit::FALSE);
    let mut ties: Vec<Lit> = Vec::new();
    for (latch, function) in tied {
        builder.set_reset(latch, Reset::Free);
        ties.push(builder.equal(latch, function));
    }
    let all_tied = builder.all(ties);
    let promise = builder.implies(first_step, all_tied);
    Some(Reduction::extension(extended, &[promise]))
}

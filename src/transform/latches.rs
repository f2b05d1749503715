//! Constant and equivalent latches, without a solver.
//!
//! It assumes that the candidates are equal, hashes the next-state functions under that assumption,
//! and splits the classes whose functions differ, until none does.

use super::classes::Classes;
use super::merge::Merge;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder};
use crate::logic::{Lit, Var};

pub(super) fn merge_latches(
    aig: &Aig,
    mut classes: Classes,
    control: &Control,
) -> Result<Option<Merge>, Stopped> {
    let latch = |var: Var| Some(aig.latch(aig.latch_of(var)?));
    let initial_value = |lit: Lit| match latch(lit.var()) {
        Some(latch) => latch
            .reset
            .constant()
            .map(|value| value != lit.is_negated()),
        None => lit.is_constant().then_some(lit == Lit::TRUE),
    };
    classes.retain(|var| initial_value(var.lit()).is_some());
    // What has no known initial value gets a key of its own.
    classes.refine(|lit| initial_value(lit).map_or(u64::from(lit.code()), u64::from));

    let tuning = control.tuning();
    for _ in 0..tuning.latch_merging_rounds + tuning.latch_merging_gates / aig.var_count() {
        control.checkpoint()?;
        if classes.members().is_empty() {
            break;
        }
        let next =
            |lit: Lit| latch(lit.var()).map_or(lit, |latch| latch.next.negate_if(lit.is_negated()));
        let mut builder = Builder::new();
        let free: Vec<Lit> = (1..aig.first_gate()).map(|_| builder.input()).collect();
        let step = builder.instantiate(aig, free.iter().map(|&leaf| classes.leaders().get(leaf)));
        if !classes.refine(|lit| u64::from(step.get(next(lit)).code())) {
            let equalities = classes
                .members()
                .iter()
                .map(|&var| [var.lit(), classes.leader(var)])
                .collect();
            return Ok(Some(Merge::of_pairs(aig, equalities)));
        }
    }
    Ok(None)
}

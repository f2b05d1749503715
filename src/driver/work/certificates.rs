//! From a proof on a version to a certificate that a plain solver can check.

use std::sync::atomic::Ordering;

use super::context::Context;
use crate::certify::check_certificate;
use crate::control::{Cancel, Control, Counter, Stopped};
use crate::evidence::{Argument, Certificate, History, Invariant, KeptMerges, Proof};
use crate::ir::Aig;
use crate::logic::Cdnf;
use crate::transform::{self, Version};

/// A long induction is first cut down to what it needs, if that is quickly found.
pub(super) fn of_proof(
    context: Context<'_, '_>,
    version: &Version<'_>,
    proof: &Proof,
) -> Result<Certificate, Stopped> {
    let control = context.control;
    control.set(Counter::Certifying, 1);
    if let Argument::Induction(depth @ 2..) = proof.argument
        && History::latches_per_step(version.aig()) * (depth - 1) > control.tuning().trimmed_history
        && let Some(trimmed) = transform::trim_to_induction(version, depth, control)?
    {
        control.note("trimmed", true);
        let proof = Proof::new(Cdnf::default(), proof.argument);
        return with_few_merges(context, &trimmed, &proof);
    }
    with_few_merges(context, version, proof)
}

/// A checker must prove every merge that a certificate states. So it states only those that the proof
/// reads, if they are far fewer and are quickly seen to do.
pub(super) fn with_few_merges(
    context: Context<'_, '_>,
    version: &Version<'_>,
    proof: &Proof,
) -> Result<Certificate, Stopped> {
    let (control, needs_merges) = (context.control, &context.results.tally.needs_merges);
    let ((model, properties), tuning) = (version.question(), control.tuning());
    let invariant =
        version.lift_invariant(Invariant::of(proof, version.aig(), control)?, control)?;
    let is_shared = context.question.form.has_many_goals() || context.question.base.is_some();
    let choices = [KeptMerges::ReadLatches, KeptMerges::Read];
    // Where signals were merged for other properties too, one proof often needs no merged gate.
    for (merges, has_failed) in choices
        .into_iter()
        .zip(needs_merges)
        .skip((!is_shared).into())
    {
        if !has_failed.load(Ordering::Relaxed)
            && let Some(light) =
                Certificate::with_fewer(merges, model, properties, &invariant, tuning)
        {
            let effort = tuning.spare_merges_effort * model.var_count() as u64;
            let trial = Control::standalone(&Cancel::new()).with_allowance(effort);
            let asked = Aig {
                bads: (properties.iter().map(|&property| model.bad(property))).collect(),
                ..model.clone()
            };
            let holds = check_certificate(&asked, &light.circuit, &trial).is_ok();
            control.note("fewer_merges", holds);
            if holds {
                return Ok(light);
            }
            has_failed.store(true, Ordering::Relaxed);
        }
    }
    Ok(Certificate::new(model, properties, &invariant, tuning))
}

//! From a proof on a version to a certificate that a plain solver can check.

use std::sync::atomic::Ordering;

use super::context::Context;
use crate::certify::check_certificate;
use crate::control::{Cancel, Control, Stopped};
use crate::engine::Finding;
use crate::evidence::{Argument, Certificate, History, Invariant, Proof};
use crate::ir::Aig;
use crate::logic::Cdnf;
use crate::transform::{self, Version};

/// It gives up if an induction would remember too much.
pub(super) fn of_proof<Path>(
    context: Context<'_, '_>,
    version: &Version<'_>,
    proof: &Proof,
) -> Result<Finding<Certificate, Path>, Stopped> {
    let is_heavy = |version: &Version<'_>, depth: usize| {
        History::latches_per_step(version.aig()) * (depth - 1)
            > context.control.tuning().heaviest_history
    };
    let certificate = match proof.argument {
        Argument::Induction(depth @ 2..) if is_heavy(version, depth) => {
            let trimmed = transform::trim_to_induction(version, depth, context.control)?;
            let Some(trimmed) = trimmed.filter(|trimmed| !is_heavy(trimmed, depth)) else {
                return Ok(Finding::gave_up(
                    "its induction would have too large a certificate",
                ));
            };
            with_few_merges(
                context,
                &trimmed,
                &Proof::new(Cdnf::default(), proof.argument),
            )?
        }
        _ => with_few_merges(context, version, proof)?,
    };
    Ok(Finding::Safe(certificate))
}

/// A checker must prove every merge that a certificate states. Where signals were merged for other
/// properties too, it leaves out those of gates if that is quickly seen to do.
pub(super) fn with_few_merges(
    context: Context<'_, '_>,
    version: &Version<'_>,
    proof: &Proof,
) -> Result<Certificate, Stopped> {
    let (control, question) = (context.control, context.question);
    let needs_merges = &context.results.tally.needs_merges;
    let is_shared = question.form.has_many_goals() || question.base.is_some();
    if !is_shared || needs_merges.load(Ordering::Relaxed) {
        return version.certificate(proof, control);
    }
    let ((model, properties), tuning) = (version.question(), control.tuning());
    let invariant =
        version.lift_invariant(Invariant::of(proof, version.aig(), control)?, control)?;
    let (light, dropped) = invariant.without_merged_gates(model);
    if dropped > tuning.spare_merges {
        let light = Certificate::new(model, properties, &light, tuning);
        let effort = tuning.spare_merges_effort * model.var_count() as u64;
        let trial = Control::standalone(&Cancel::new()).with_allowance(effort);
        let asked = Aig {
            bads: properties
                .iter()
                .map(|&property| model.bad(property))
                .collect(),
            ..model.clone()
        };
        if check_certificate(&asked, &light.circuit, &trial).is_ok() {
            return Ok(light);
        }
        needs_merges.store(true, Ordering::Relaxed);
    }
    Ok(Certificate::new(model, properties, &invariant, tuning))
}

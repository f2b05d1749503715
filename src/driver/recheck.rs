//! The rechecks of results that no single worker has produced: bounded passes and joint certificates.

use std::ops::ControlFlow;

use super::execute::execute;
use super::results::certify;
use super::{Engine, Monitor, Options, Outcome, Reason, Run, Settled, Verdict, work};
use crate::control::{Cancel, Control};
use crate::ir::PropertyId;

/// Runs another check beside the one that is delivering, and returns its first failure or else its
/// least certain outcome.
pub(super) fn check_aside(run: &Run<'_>) -> Outcome {
    let mut parts: Vec<Settled> = Vec::new();
    execute(run, true, &work::perform, |settled, _, _| {
        let fails = matches!(settled.outcome.verdict, Verdict::Unsafe(_));
        parts.push(settled);
        if fails {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    Settled::least_certain(parts).expect("a run has a property")
}

/// A bounded pass has no evidence. So BMC clears its steps again, on the model as given, with the
/// solver that the first engine did not use.
pub(super) fn confirm_bound(run: &Run<'_>, mut settled: Settled) -> Settled {
    let Verdict::Unknown(Reason::Bounded(depth)) = settled.outcome.verdict else {
        return settled;
    };
    let mut options = Options {
        engines: vec![Engine::Bmc],
        jobs: run.options.jobs,
        max_depth: Some(depth),
        exact: true,
        needs_trace: false,
        ..Options::default()
    };
    let takes_embedded =
        (settled.outcome.winner.as_ref()).is_some_and(|winner| winner.has_used_cadical);
    options.tuning.embedded_unrolling = takes_embedded;
    options.tuning.embedded_words = takes_embedded;
    let second = check_aside(&Run {
        options: &options,
        monitor: &Monitor::new(&options),
        properties: settled.property_ids(),
        ..*run
    });
    match second.verdict {
        Verdict::Unknown(Reason::Bounded(_)) | Verdict::Safe(_) => {
            let solver = if takes_embedded {
                "embedded"
            } else {
                "cadical"
            };
            (settled.outcome.winner.iter_mut())
                .for_each(|winner| _ = winner.notes.insert("confirmed_by", solver.into()));
            settled
        }
        // A lasso is only promised to lie within a step of the limit.
        Verdict::Unsafe(trace) if trace.inputs.len() > depth + 1 => settled,
        Verdict::Unsafe(trace) => {
            let last = trace.inputs.len() - 1;
            settled.withheld(format!("a second solver finds a failure in step {last}"))
        }
        Verdict::Unknown(reason) => {
            let warning = format!(
                "steps 0 to {depth} were cleared, but a second solver has not confirmed that"
            );
            settled.outcome.warnings.push(warning);
            settled.outcome.verdict = Verdict::Unknown(reason);
            settled.outcome.winner = None;
            settled
        }
    }
}

/// Certifies a joint certificate for `properties`. The error is the outcome that must replace it.
pub(super) fn certify_joint(
    run: &Run<'_>,
    properties: &[PropertyId],
    verdict: &Verdict,
    over: &Cancel,
) -> Result<(), Box<Outcome>> {
    let control = Control::standalone(over).with_tuning(run.options.tuning.clone());
    let unknown = |reason: Reason| Outcome::new(Verdict::Unknown(reason), None);
    Err(Box::new(
        match certify(run.model, properties, verdict, &control) {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => {
                unknown(Reason::Cancelled).withheld(format!("the joint certificate: {error}"))
            }
            Err(_) => unknown(
                run.limits
                    .exceeded()
                    .map_or(Reason::Memory, |stop| stop.reason),
            ),
        },
    ))
}

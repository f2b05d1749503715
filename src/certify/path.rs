//! Simulates a claimed counterexample.

use super::tally::Tally;
use super::{Certified, repeats_fairly};
use crate::control::Control;
use crate::error::{Error, Place};
use crate::evidence::{Claim, ClaimedStep, Lasso, Stimulus};
use crate::ir::{LatchId, Model, Reset, Simulator};

/// Each claimed property, or `only` that one, with the first step in which it fails.
pub(super) fn check_claim(
    model: &Model,
    claim: &Claim,
    mut tally: Tally,
    control: &Control,
) -> Result<Certified, Error> {
    let aig = &model.aig;
    let liveness = model.liveness.only(&tally.justice);
    let state = |simulator: &Simulator<'_>| -> Vec<bool> {
        aig.latch_vars()
            .map(|var| simulator.bit(var.lit()))
            .collect()
    };
    let mut visited: Vec<Vec<bool>> = Vec::new();
    let mut simulator = Simulator::new(aig);
    for (number, step) in claim.steps.iter().enumerate() {
        control.checkpoint().map_err(Error::new)?;
        let fault = |cause: String| Err(Error::at(Place::Line(step.line), cause));
        aig.input_vars()
            .for_each(|var| simulator.set_bit(var, false));
        for &position in &step.high_inputs {
            simulator.set_bit(aig.input_var(position), true);
        }
        if number == 0 {
            let is_free =
                |&&(position, _): &&(LatchId, bool)| aig.latch(position).reset == Reset::Free;
            for &(position, value) in step.latches.iter().filter(is_free) {
                simulator.set_bit(aig.latch_var(position), value);
            }
            simulator.reset();
        }
        let differs = |&&(position, value): &&(LatchId, bool)| {
            simulator.bit(aig.latch_var(position).lit()) != value
        };
        if let Some(&(position, _)) = step.latches.iter().find(differs) {
            let rule = if number == 0 {
                "reset"
            } else {
                "next-state function"
            };
            let latch = model.describe_latch(position);
            return fault(format!(
                "in step {number}, the value of {latch} contradicts its {rule}"
            ));
        }
        simulator.evaluate();
        if let Some(constraint) = aig.constraints.iter().position(|&lit| !simulator.bit(lit)) {
            return fault(format!(
                "constraint {constraint} is violated in step {number}"
            ));
        }
        tally.note(
            |property| simulator.bit(aig.bads[property]),
            liveness.each().map(|signal| simulator.bit(signal)),
        );
        if tally.is_complete() {
            break;
        }
        visited.extend((!tally.justice.is_empty()).then(|| state(&simulator)));
        simulator.advance();
    }
    if let Some(start) = tally.named_loop(claim)? {
        let inputs = |step: &ClaimedStep| {
            let mut inputs = vec![false; aig.inputs];
            step.high_inputs
                .iter()
                .for_each(|&position| inputs[position] = true);
            inputs
        };
        let path = Stimulus {
            initial: visited.swap_remove(0),
            inputs: claim.steps.iter().map(inputs).collect(),
        };
        let signals: Vec<_> = liveness.each().collect();
        let repeats = repeats_fairly(aig, &signals, &Lasso { path, start }, control);
        return tally.conclude_named(start, repeats.map_err(Error::new)?);
    }
    let last = state(&simulator);
    tally.conclude(visited.iter().position(|earlier| *earlier == last))
}

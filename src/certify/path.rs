//! Simulates a claimed counterexample.

use crate::control::Control;
use crate::error::{Error, Place};
use crate::evidence::Claim;
use crate::ir::{LatchId, Model, Reset, Simulator};

/// Each claimed property, or `only` that one, with the first step in which it fails.
pub(super) fn check_claim(
    model: &Model,
    claim: &Claim,
    only: Option<usize>,
    control: &Control,
) -> Result<Vec<(usize, usize)>, Error> {
    let aig = &model.aig;
    let mut open = properties(model, claim, only)?;
    let mut failures = Vec::new();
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
        let failing = open.extract_if(.., |property| simulator.bit(aig.bads[*property]));
        failures.extend(failing.map(|property| (property, number)));
        if open.is_empty() {
            return Ok(failures);
        }
        simulator.advance();
    }
    let cause = format!("the trace never reaches b{}", open[0]);
    Err(Error::at(Place::Line(claim.line), cause))
}

pub(super) fn properties<Step>(
    model: &Model,
    claim: &Claim<Step>,
    only: Option<usize>,
) -> Result<Vec<usize>, Error> {
    let mut properties = claim.properties.clone();
    properties.sort_unstable();
    properties.dedup();
    if let Some(unknown) = properties
        .iter()
        .find(|&&property| property >= model.property_count())
    {
        let cause = model.no_such_property(format!("b{unknown}"));
        return Err(Error::at(Place::Line(claim.line), cause));
    }
    Ok(only.map_or(properties, |property| vec![property]))
}

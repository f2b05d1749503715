//! Simulates a claimed BTOR2 witness on the model as it is written.

use super::Certified;
use super::tally::Tally;
use crate::control::Control;
use crate::error::{Error, Place};
use crate::evidence::{Assignment, Cell, Claim, WordStep};
use crate::ir::WordModel;
use crate::word::{FreeValues, Memory, Simulation, Value};

/// Each claimed property, or `only` that one, with the first step in which it fails.
pub(super) fn check_claim(
    model: &WordModel,
    claim: &Claim<WordStep>,
    mut tally: Tally,
    control: &Control,
) -> Result<Certified, Error> {
    let (design, liveness) = (&model.written, model.liveness.only(&tally.justice));
    let (states, mut visited): (_, Vec<Vec<Value>>) = (design.held_states(), Vec::new());
    let mut simulation = Simulation::new(design);
    for (number, step) in claim.steps.iter().enumerate() {
        control.checkpoint().map_err(Error::new)?;
        let fault = |cause: String| Err(Error::at(Place::Line(step.line), cause));
        let stated = stated_values(step);
        simulation.step(&stated);
        for Assignment {
            variable: id,
            cell,
            value,
        } in &step.assignments
        {
            let variable = design.variable(*id);
            let actual = simulation.value(variable.term);
            let agrees = match cell {
                Cell::Word => actual.bits() == value,
                Cell::At(address) => actual.memory().read(address) == value,
                Cell::Rest => {
                    let cells = design.sort(*id).cell_count();
                    actual
                        .memory()
                        .difference(stated[id].memory(), cells)
                        .is_none()
                }
            };
            if !agrees {
                let (name, rule) = (
                    variable.name.escape_debug(),
                    if number == 0 { "init" } else { "next" },
                );
                return fault(format!(
                    "in step {number}, the value of {name} contradicts its `{rule}`"
                ));
            }
        }
        if let Some(constraint) = simulation.broken_constraint() {
            return fault(format!(
                "constraint {constraint} is violated in step {number}"
            ));
        }
        tally.note(
            |property| simulation.holds(design.bads[property]),
            liveness.each().map(|signal| simulation.holds(signal)),
        );
        if tally.is_complete() {
            break;
        }
        visited.extend((!tally.justice.is_empty()).then(|| simulation.values(&states)));
    }
    tally.conclude(
        visited
            .iter()
            .position(|earlier| simulation.returns_to(&states, earlier)),
    )
}

fn stated_values(step: &WordStep) -> FreeValues {
    let mut stated = FreeValues::new();
    for Assignment {
        variable,
        cell,
        value,
    } in &step.assignments
    {
        let entry = stated
            .entry(*variable)
            .or_insert(Value::Memory(Memory::default()));
        match cell {
            Cell::Word => *entry = Value::Bits(value.clone()),
            Cell::At(address) => entry.memory_mut().write(address.clone(), value.clone()),
            Cell::Rest => entry.memory_mut().rest = value.clone(),
        }
    }
    stated
}

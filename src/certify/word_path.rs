//! Simulates a claimed BTOR2 witness on the model as it is written.

use super::tally::Tally;
use super::{Certified, repeats_fairly};
use crate::control::{Control, Stopped};
use crate::error::{Error, Place};
use crate::evidence::{Assignment, Cell, Claim, Lasso, WordStep};
use crate::ir::{Model, WordModel};
use crate::word::{FreeValues, Memory, Path, Simulation, Value};

/// Each claimed property, or `only` that one, with the first step in which it fails.
pub(super) fn check_claim(
    (whole, model): (&Model, &WordModel),
    claim: &Claim<WordStep>,
    mut tally: Tally,
    control: &Control,
) -> Result<Certified, Error> {
    let (design, liveness) = (&model.written, model.liveness.only(&tally.justice));
    let named_loop = tally.named_loop(claim)?;
    let states = match named_loop {
        Some(_) => design.states_behind(&Vec::from_iter(liveness.each())),
        None => design.held_states(),
    };
    let mut visited: Vec<Vec<Value>> = Vec::new();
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
    if let Some(start) = named_loop {
        let repeats = simulation.returns_to(&states, &visited[start])
            || model.is_blasted
                && bits_repeat((whole, model), claim, start, &tally.justice, control)
                    .map_err(Error::new)?;
        return tally.conclude_named(start, repeats);
    }
    tally.conclude(
        visited
            .iter()
            .position(|earlier| simulation.returns_to(&states, earlier)),
    )
}

fn bits_repeat(
    (whole, model): (&Model, &WordModel),
    claim: &Claim<WordStep>,
    start: usize,
    justice: &[usize],
    control: &Control,
) -> Result<bool, Stopped> {
    let path: Path = claim.steps.iter().map(stated_values).collect();
    let signals: Vec<_> = whole.liveness.only(justice).each().collect();
    let lasso = Lasso::of_words(model, path, start, control)?;
    lasso.map_or(Ok(false), |lasso| {
        repeats_fairly(&whole.aig, &signals, &lasso, control)
    })
}

pub(super) fn stated_values(step: &WordStep) -> FreeValues {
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

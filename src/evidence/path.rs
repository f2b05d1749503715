//! Traces of BTOR2 models, as bits and as words.

use num_bigint::BigUint;

use super::Trace;
use crate::control::{Control, Stopped};
use crate::ir::{Place, PropertyId, WordModel};
use crate::word::{Design, FreeValues, Memory, Path, Simulation, Sort, Value, number};

fn value_of(bits: &[bool], sort: Sort) -> Value {
    let mut cells = bits
        .chunks(sort.width)
        .map(|cell| number(cell.iter().copied()));
    if !sort.is_array() {
        return Value::Bits(cells.next().unwrap_or_default());
    }
    let listed = cells.enumerate().filter(|(_, cell)| *cell != BigUint::ZERO);
    Value::Memory(Memory {
        cells: listed
            .map(|(address, cell)| (address.into(), cell))
            .collect(),
        ..Memory::default()
    })
}

fn spread(value: &Value, sort: Sort, bits: &mut [bool]) {
    for (address, cell) in bits.chunks_mut(sort.width).enumerate() {
        let word = match value {
            Value::Bits(word) => word,
            Value::Memory(memory) => memory.read(&address.into()),
        };
        (0..)
            .zip(cell)
            .for_each(|(position, bit)| *bit = word.bit(position));
    }
}

/// The free values in a trace of a blasted design.
pub(crate) fn path_of_bits(trace: &Trace, design: &Design, places: &[Place]) -> Path {
    let free_in = |step: usize| {
        let mut free = trace.memories.get(step).cloned().unwrap_or_default();
        for ((id, variable), place) in design.each_variable().zip(places) {
            let bits = match step {
                _ if variable.source(step).is_some() => continue,
                _ if place.latches.is_empty() => &trace.inputs[step][place.inputs.clone()],
                0 => &trace.initial[place.latches.clone()],
                _ => &trace.inputs[step - 1][place.inputs.clone()],
            };
            free.extend((!bits.is_empty()).then(|| (id, value_of(bits, design.sort(id)))));
        }
        free
    };
    (0..trace.inputs.len()).map(free_in).collect()
}

impl Trace {
    pub(crate) fn path(&self, model: &WordModel) -> Path {
        path_of_bits(self, &model.written, &model.places)
    }

    /// Like [`Trace::replay`], on the model as it is written.
    pub(crate) fn replay_words(
        model: &WordModel,
        path: &Path,
        properties: &[PropertyId],
        control: &Control,
    ) -> Result<Option<Trace>, Stopped> {
        Trace::replay_words_until(model, path, control, |simulation| {
            properties
                .iter()
                .copied()
                .find(|property| simulation.holds(model.written.bads[property.index()]))
        })
    }

    /// The steps of `path` up to the first after which `failure` names a property.
    pub(super) fn replay_words_until(
        model: &WordModel,
        path: &[FreeValues],
        control: &Control,
        mut failure: impl FnMut(&Simulation<'_>) -> Option<PropertyId>,
    ) -> Result<Option<Trace>, Stopped> {
        let (design, last) = (&model.written, model.places.iter());
        let input_count = last
            .clone()
            .map(|place| place.inputs.end)
            .max()
            .unwrap_or(0);
        let mut initial = vec![false; last.map(|place| place.latches.end).max().unwrap_or(0)];
        let (mut inputs, mut memories): (Vec<Vec<bool>>, Path) = Default::default();
        let mut simulation = Simulation::new(design);
        for (step, free) in path.iter().enumerate() {
            control.checkpoint()?;
            simulation.step(free);
            if simulation.broken_constraint().is_some() {
                return Ok(None);
            }
            inputs.push(vec![false; input_count]);
            let mut contents = FreeValues::new();
            for ((id, variable), place) in design.each_variable().zip(&model.places) {
                let bits = match step {
                    _ if place.latches.is_empty() => &mut inputs[step][place.inputs.clone()],
                    0 => &mut initial[place.latches.clone()],
                    _ => &mut inputs[step - 1][place.inputs.clone()],
                };
                spread(simulation.value(variable.term), design.sort(id), bits);
                if bits.is_empty() && variable.source(step).is_none() {
                    contents.extend(free.get(&id).map(|memory| (id, memory.clone())));
                }
            }
            memories.extend((!model.is_blasted).then_some(contents));
            if let Some(property) = failure(&simulation) {
                let property = property.index();
                return Ok(Some(Trace {
                    property,
                    initial,
                    inputs,
                    memories,
                    cycle: None,
                }));
            }
        }
        Ok(None)
    }
}

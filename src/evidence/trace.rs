//! Counterexamples, and their replay on a circuit.

use super::Cycle;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Model, PropertyId, Reset, Simulator};
use crate::word::{Path, Simulation};

/// A path from an initial state to a failure.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Trace {
    /// The zero-based property that fails in the last step.
    pub(crate) property: usize,
    pub(crate) initial: Vec<bool>,
    pub(crate) inputs: Vec<Vec<bool>>,
    /// The free contents of arrays that have no bits.
    pub(crate) memories: Path,
    /// For a justice property.
    pub(crate) cycle: Option<Cycle>,
}

impl Trace {
    /// The zero-based number of the property that fails: a bad one in the last step, or a justice
    /// property on the loop.
    pub fn property(&self) -> usize {
        self.property
    }

    /// The value of each latch in step 0, in file order.
    pub fn initial_state(&self) -> &[bool] {
        &self.initial
    }

    /// The value of each input in each step, the failing one included.
    pub fn inputs(&self) -> &[Vec<bool>] {
        &self.inputs
    }

    /// For a justice property, the step that follows the last one, so that the steps from there on
    /// repeat for ever.
    pub fn loop_start(&self) -> Option<usize> {
        self.cycle.map(|cycle| cycle.start)
    }

    /// False for a lasso whose loop does not bring every latch back. The property fails all the
    /// same, but only [`Model::certify`] accepts such a trace, and no other checker.
    pub fn is_checkable(&self) -> bool {
        self.cycle.is_none_or(|cycle| cycle.closes_everywhere)
    }

    /// The property, as a witness file names it.
    pub(crate) fn label(&self) -> String {
        self.cycle.map_or(format!("b{}", self.property), |cycle| {
            format!("j{}", cycle.justice)
        })
    }

    pub(crate) fn stimulus(&self) -> Stimulus {
        Stimulus {
            initial: self.initial.clone(),
            inputs: self.inputs.clone(),
        }
    }

    /// Its steps up to `last`, in which `property` fails.
    pub(crate) fn cut(&self, property: PropertyId, last: usize) -> Trace {
        Trace {
            property: property.index(),
            initial: self.initial.clone(),
            inputs: self.inputs[..=last].to_vec(),
            memories: self.memories.iter().take(last + 1).cloned().collect(),
            cycle: self.cycle,
        }
    }

    /// Those of `properties` that fail along it, each with the first step in which it does. It follows
    /// the file as written, and only as far as the constraints hold.
    pub(crate) fn failures(
        &self,
        model: &Model,
        properties: &[PropertyId],
        control: &Control,
    ) -> Result<Vec<(PropertyId, usize)>, Stopped> {
        let (mut open, mut failures) = (model.by_kind(properties).0, Vec::new());
        let mut note = |step: usize, fails: &dyn Fn(PropertyId) -> bool| {
            failures.extend(
                open.extract_if(.., |property| fails(*property))
                    .map(|property| (property, step)),
            );
            control.checkpoint()
        };
        if let Some(words) = model.words() {
            let mut simulation = Simulation::new(&words.written);
            for (step, free) in self.path(words).iter().enumerate() {
                simulation.step(free);
                if simulation.broken_constraint().is_some() {
                    break;
                }
                note(step, &|property| {
                    simulation.holds(words.written.bads[property.index()])
                })?;
            }
        } else {
            let (aig, mut simulator) = (&model.aig, Simulator::new(&model.aig));
            simulator.set_state(&self.initial);
            for (step, inputs) in self.inputs.iter().enumerate() {
                simulator.set_inputs(inputs);
                simulator.evaluate();
                if simulator.constrained() == 0 {
                    break;
                }
                note(step, &|property| simulator.bit(aig.bad(property)))?;
                simulator.advance();
            }
        }
        Ok(failures)
    }

    /// Simulates `stimulus` up to the first failure of one of `properties`. Only its free latches
    /// are read; the others take their reset values. `None` if the path ends or breaks a
    /// constraint first.
    pub(crate) fn replay(
        aig: &Aig,
        stimulus: &Stimulus,
        properties: &[PropertyId],
        control: &Control,
    ) -> Result<Option<Trace>, Stopped> {
        let mut simulator = Simulator::new(aig);
        for ((var, latch), &value) in aig.each_latch().zip(&stimulus.initial) {
            simulator.set_bit(var, value && latch.reset == Reset::Free);
        }
        let mut initial: Vec<bool> = Vec::new();
        for (step, inputs) in stimulus.inputs.iter().enumerate() {
            control.checkpoint()?;
            simulator.set_inputs(inputs);
            if step == 0 {
                simulator.reset();
                initial = aig
                    .latch_vars()
                    .map(|var| simulator.bit(var.lit()))
                    .collect();
            }
            simulator.evaluate();
            if simulator.constrained() == 0 {
                return Ok(None);
            }
            if let Some(&property) = properties.iter().find(|&&p| simulator.bit(aig.bad(p))) {
                return Ok(Some(Trace {
                    property: property.index(),
                    initial,
                    inputs: stimulus.inputs[..=step].to_vec(),
                    memories: Path::new(),
                    cycle: None,
                }));
            }
            simulator.advance();
        }
        Ok(None)
    }
}

/// An initial state and inputs that an engine claims lead to a failure. Replay makes it a
/// [`Trace`].
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub(crate) struct Stimulus {
    /// By latch position.
    pub(crate) initial: Vec<bool>,
    /// By step, then by input position.
    pub(crate) inputs: Vec<Vec<bool>>,
}

impl Stimulus {
    /// A simulator in step 0. Only the free latches are read; the others take their reset values.
    pub(crate) fn first_step<'a>(&self, aig: &'a Aig) -> Simulator<'a> {
        let mut simulator = Simulator::new(aig);
        for ((var, latch), &value) in aig.each_latch().zip(&self.initial) {
            simulator.set_bit(var, value && latch.reset == Reset::Free);
        }
        simulator.set_inputs(&self.inputs[0]);
        simulator.reset();
        simulator
    }
}

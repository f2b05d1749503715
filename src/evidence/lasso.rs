//! Closes the loop of a path on which a justice property fails.

use rustc_hash::FxHashMap;

use super::{Stimulus, Trace};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, PropertyId, Reset, Simulator, WordModel};
use crate::logic::{Lit, Var};
use crate::word::{Design, FreeValues, Path, Simulation, TermId, Value};

/// What makes a trace a lasso.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Cycle {
    pub(crate) justice: usize,
    /// The step that follows the last one.
    pub(crate) start: usize,
    /// Every latch comes back. Otherwise it is only the inputs that repeat.
    pub(crate) closes_everywhere: bool,
}

/// A path whose steps from `start` on are to be repeated. With `start` at its end, none is.
#[derive(Clone, Debug)]
pub(crate) struct Lasso {
    pub(crate) path: Stimulus,
    pub(crate) start: usize,
}

/// The steps of a lasso, going round its loop for ever.
fn unwound<T>(steps: &[T], start: usize) -> impl Iterator<Item = &T> {
    steps.iter().chain(steps[start..].iter().cycle())
}

/// The last step in which each signal was true.
struct Sightings(Vec<Option<usize>>);

impl Sightings {
    /// Takes the values of `step`, and returns the last step since which all signals were true.
    fn note(&mut self, step: usize, values: impl Iterator<Item = bool>) -> Option<usize> {
        self.0
            .iter_mut()
            .zip(values)
            .filter(|&(_, value)| value)
            .for_each(|(last, _)| *last = Some(step));
        self.0.iter().copied().min().unwrap_or(Some(step))
    }
}

impl Lasso {
    pub(crate) fn without_loop(path: Stimulus) -> Lasso {
        Lasso {
            start: path.inputs.len(),
            path,
        }
    }

    /// Follows the path for at most `most_steps`, until `latches` come back to earlier values with
    /// every signal true in between. None if a constraint fails first.
    pub(crate) fn close(
        &self,
        aig: &Aig,
        signals: &[Lit],
        latches: &[Var],
        most_steps: usize,
        control: &Control,
    ) -> Result<Option<Lasso>, Stopped> {
        let (mut simulator, mut path) = (Simulator::new(aig), Stimulus::default());
        for ((var, latch), &value) in aig.each_latch().zip(&self.path.initial) {
            simulator.set_bit(var, value && latch.reset == Reset::Free);
        }
        let state = |simulator: &Simulator<'_>| -> Vec<u64> {
            let pack = |bits: u64, var: &Var| bits << 1 | u64::from(simulator.bit(var.lit()));
            latches
                .chunks(64)
                .map(|chunk| chunk.iter().fold(0, pack))
                .collect()
        };
        let mut first_visits: FxHashMap<Vec<u64>, usize> = FxHashMap::default();
        let mut sightings = Sightings(vec![None; signals.len()]);
        let steps = || unwound(&self.path.inputs, self.start);
        for (step, inputs) in steps().take(most_steps).enumerate() {
            control.checkpoint()?;
            simulator.set_inputs(inputs);
            if step == 0 {
                simulator.reset();
                path.initial = aig
                    .latch_vars()
                    .map(|var| simulator.bit(var.lit()))
                    .collect();
                first_visits.insert(state(&simulator), 0);
            }
            simulator.evaluate();
            if simulator.constrained() == 0 {
                break;
            }
            let since = sightings.note(step, signals.iter().map(|&signal| simulator.bit(signal)));
            simulator.advance();
            let start = *first_visits.entry(state(&simulator)).or_insert(step + 1);
            if Some(start) <= since {
                path.inputs = steps()
                    .take(step + 1)
                    .map(|inputs| inputs[..aig.inputs].to_vec())
                    .collect();
                return Ok(Some(Lasso { path, start }));
            }
        }
        Ok(None)
    }

    /// The bits of a path of a blasted model. None if it breaks a constraint.
    pub(crate) fn of_words(
        model: &WordModel,
        mut path: Path,
        start: usize,
        control: &Control,
    ) -> Result<Option<Lasso>, Stopped> {
        // A state without `next` is fed by inputs of the step before, so the last step needs a successor.
        path[0] = spelled_out(&model.written, &path[0]);
        path.push(path[start].clone());
        let mut steps = 0;
        let trace = Trace::replay_words_until(model, &path, control, |_| {
            steps += 1;
            (steps == path.len()).then_some(PropertyId::new(0))
        })?;
        Ok(trace.map(|mut trace| {
            trace.inputs.pop();
            Lasso {
                path: trace.stimulus(),
                start,
            }
        }))
    }

    /// The trace of a lasso that was found on a reduced version of `aig`. Unless it closes
    /// everywhere, the caller must check that it can go on for ever.
    pub(crate) fn trace(
        &self,
        aig: &Aig,
        signals: &[Lit],
        (property, justice): (PropertyId, usize),
        control: &Control,
    ) -> Result<Trace, Stopped> {
        let trace = |Lasso { path, start }: Lasso, closes_everywhere: bool| Trace {
            property: property.index(),
            initial: path.initial,
            inputs: path.inputs,
            memories: Path::new(),
            cycle: Some(Cycle {
                justice,
                start,
                closes_everywhere,
            }),
        };
        // Merged latches settle within a few more rounds. Those outside the cone may take many.
        let affordable = control.tuning().closing_gates / aig.var_count().max(1000);
        let most_steps = affordable.max(4 * self.path.inputs.len() + 4);
        let cone = aig.cone_of_influence(signals.iter().chain(&aig.constraints).copied());
        for closes_everywhere in [true, false] {
            let latches: Vec<Var> = aig
                .latch_vars()
                .filter(|var| closes_everywhere || cone[var.index()])
                .collect();
            if let Some(lasso) = self.close(aig, signals, &latches, most_steps, control)? {
                return Ok(trace(lasso, closes_everywhere));
            }
        }
        // Simplification has shown that some latches of the cone do not matter, and those run on.
        let (mut lasso, simulator) = (self.clone(), self.path.first_step(aig));
        lasso.path.initial = aig
            .latch_vars()
            .map(|var| simulator.bit(var.lit()))
            .collect();
        Ok(trace(lasso, false))
    }
}

/// In step 0 a state with `init` is not free, so a later pass of a loop needs its value stated.
fn spelled_out(design: &Design, first: &FreeValues) -> FreeValues {
    let mut simulation = Simulation::new(design);
    simulation.step(first);
    let variables = design.each_variable();
    variables
        .map(|(id, own)| (id, simulation.value(own.term).clone()))
        .collect()
}

impl Trace {
    /// The lasso within `path`, if it has one on which `justice` fails.
    pub(crate) fn word_lasso(
        model: &WordModel,
        path: &Path,
        justice: usize,
        control: &Control,
    ) -> Result<Option<Trace>, Stopped> {
        let (design, signals) = (&model.written, model.liveness.signals(justice));
        let close = |path: &[FreeValues], states: &[TermId], closes_everywhere: bool| {
            let (mut visited, mut cycle): (Vec<Vec<Value>>, Option<Cycle>) = Default::default();
            let mut sightings = Sightings(vec![None; signals.len()]);
            let trace = Trace::replay_words_until(model, path, control, |simulation| {
                let since = sightings.note(
                    visited.len(),
                    signals.iter().map(|&signal| simulation.holds(signal)),
                );
                visited.push(simulation.values(states));
                let start = visited[..=since?]
                    .iter()
                    .position(|earlier| simulation.returns_to(states, earlier))?;
                cycle = Some(Cycle {
                    justice,
                    start,
                    closes_everywhere,
                });
                Some(PropertyId::new(design.bads.len() + justice))
            })?;
            Ok(trace.map(|trace| Trace { cycle, ..trace }))
        };
        let Some(on_cone) = close(path, &design.states_behind(&signals), false)? else {
            return Ok(None);
        };
        let (mut steps, start) = (
            path[..on_cone.inputs.len()].to_vec(),
            on_cone.loop_start().unwrap_or(0),
        );
        steps[0] = spelled_out(design, &steps[0]);
        let longer: Path = unwound(&steps, start)
            .take(control.tuning().closing_word_steps.max(steps.len()))
            .cloned()
            .collect();
        Ok(close(&longer, &design.held_states(), true)?.or(Some(on_cone)))
    }
}

//! Fills the pool by simulating 64 variations of a path at once. Lane 0 is the path itself.

use fastrand::Rng;

use super::pool::{Pool, Sample};
use super::walk::{Origin, Route, Walk, vary};
use crate::aig::{Aig, Simulator, Word};
use crate::control::Stopped;
use crate::engine::Task;
use crate::evidence::Stimulus;

/// Random steps from an initial state, at each new depth.
const STEPS_FROM_INIT: usize = 128;
/// Random steps after a model, which are frequent and seldom special.
const STEPS_AFTER_MODEL: usize = 4;
/// Random steps after a state that refuted a lemma, where more surprises are likely.
const STEPS_AFTER_REFUTATION: usize = 64;

pub(super) struct Sampler<'a> {
    task: Task<'a>,
    aig: &'a Aig,
    simulator: Simulator<'a>,
    rng: Rng,
    pub(super) pool: Pool,
    /// A path within the depth limit on which a simulation met Bad.
    pub(super) failure: Option<Stimulus>,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(task: Task<'a>) -> Sampler<'a> {
        let aig = &task.system.aig;
        Sampler {
            task,
            aig,
            simulator: Simulator::new(aig),
            rng: Rng::with_seed(task.seed),
            pool: Pool::new(aig),
            failure: None,
        }
    }

    /// Adds the states of random runs from an initial state.
    pub(super) fn explore(&mut self) -> Result<(), Stopped> {
        let free: Vec<bool> = self.aig.latches.iter().map(|_| self.rng.bool()).collect();
        let origin = self.start_initially(&free);
        self.walk(origin, &[], STEPS_FROM_INIT, |_| true)
    }

    /// Adds states at and after the end of `path`, of whose first state only the free latches count.
    pub(super) fn vary_forward(&mut self, path: &Stimulus) -> Result<(), Stopped> {
        let origin = self.start_initially(&path.initial);
        self.walk(origin, &path.inputs, STEPS_AFTER_MODEL, is_sparse)
    }

    /// Adds states at and after the one that `inputs` lead to from `sample`.
    pub(super) fn continue_from(
        &mut self,
        sample: Sample,
        inputs: &[Vec<bool>],
    ) -> Result<(), Stopped> {
        let route = self.pool.route(sample).expect("forward states have routes");
        for var in self.aig.latch_vars() {
            self.simulator.set_bit(var, self.pool.value(sample, var));
        }
        self.walk(
            Origin::After(route),
            inputs,
            STEPS_AFTER_REFUTATION,
            is_sparse,
        )
    }

    /// Adds the variations of the first state of `path` from which its inputs lead to Bad.
    pub(super) fn vary_backward(&mut self, path: &Stimulus) -> Result<(), Stopped> {
        let start: Vec<u64> = path
            .initial
            .iter()
            .map(|&value| vary(value, &mut self.rng))
            .collect();
        for (var, &word) in self.aig.latch_vars().zip(&start) {
            self.simulator.set_word(var, word);
        }
        let (mut lanes, mut failed) = (u64::MAX, 0);
        for inputs in &path.inputs {
            let words = inputs.iter().map(|&value| u64::constant(value));
            failed |= self.step(words, &mut lanes)?;
        }
        self.pool.add(failed, start, None);
        Ok(())
    }

    fn start_initially(&mut self, free: &[bool]) -> Origin {
        let latches = self.aig.each_latch().zip(free);
        let state = latches.map(|((var, latch), &free)| {
            let value = latch.reset.constant().unwrap_or(free);
            self.simulator.set_bit(var, value);
            value
        });
        Origin::Initial(state.collect())
    }

    /// Follows `guide` from the simulator's state, and takes `further` steps. `records` says how
    /// many steps after the guide's end the states go to the pool.
    fn walk(
        &mut self,
        origin: Origin,
        guide: &[Vec<bool>],
        further: usize,
        records: fn(usize) -> bool,
    ) -> Result<(), Stopped> {
        let seed = self.rng.u64(..);
        let walk = match guide {
            [] => Walk::new(
                origin,
                &[self.aig.input_vars().map(|_| self.rng.bool()).collect()],
                seed,
            ),
            _ => Walk::new(origin, guide, seed),
        };
        let mut lanes = u64::MAX;
        for step in 0..=guide.len() + further {
            if step.checked_sub(guide.len()).is_some_and(records) {
                let state = self
                    .aig
                    .latch_vars()
                    .map(|var| self.simulator.word(var.lit()));
                self.pool.add(lanes, state, Some(Route::new(&walk, step)));
            }
            let failed = self.step(walk.inputs(step), &mut lanes)?;
            if failed != 0 && self.failure.is_none() {
                let path = Route::new(&walk, step + 1)
                    .in_lane(failed.trailing_zeros())
                    .stimulus();
                self.failure =
                    Some(path).filter(|path| self.task.options.allows_depth(path.inputs.len() - 1));
            }
            if lanes == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Returns the lanes that meet Bad. They and those that break a constraint leave `lanes`.
    fn step(&mut self, inputs: impl Iterator<Item = u64>, lanes: &mut u64) -> Result<u64, Stopped> {
        self.task.control.checkpoint()?;
        for (var, word) in self.aig.input_vars().zip(inputs) {
            self.simulator.set_word(var, word);
        }
        self.simulator.evaluate();
        *lanes &= self.simulator.constrained();
        let failed = *lanes & self.simulator.word(self.task.system.bad());
        *lanes &= !failed;
        self.simulator.advance();
        Ok(failed)
    }
}

fn is_sparse(steps: usize) -> bool {
    steps == 0 || steps.is_power_of_two()
}

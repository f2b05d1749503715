//! Fills the pool by simulating 64 variations of a path at once. Lane 0 is the path itself.

use fastrand::Rng;

use super::walk::{Route, Walk, WalkStart, vary};
use super::{Slot, StatePool};
use crate::control::{Control, Stopped};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Simulator, Word};

pub(crate) struct Sampler<'a> {
    control: &'a Control,
    max_depth: Option<usize>,
    aig: &'a Aig,
    simulator: Simulator<'a>,
    rng: Rng,
    pub(crate) pool: StatePool,
    /// A path within the depth limit on which a simulation met Bad.
    pub(crate) failure: Option<Stimulus>,
}

impl<'a> Sampler<'a> {
    /// For the circuit of a system.
    pub(crate) fn new(
        aig: &'a Aig,
        max_depth: Option<usize>,
        seed: u64,
        control: &'a Control,
    ) -> Sampler<'a> {
        Sampler {
            control,
            max_depth,
            aig,
            simulator: Simulator::new(aig),
            rng: Rng::with_seed(seed),
            pool: StatePool::new(aig, control),
            failure: None,
        }
    }

    /// Adds the states of random runs from an initial state.
    pub(crate) fn explore(&mut self) -> Result<(), Stopped> {
        let free: Vec<bool> = self.aig.latches.iter().map(|_| self.rng.bool()).collect();
        let origin = self.start_initially(&free);
        self.walk(origin, &[], self.control.tuning().steps_from_init, |_| true)
    }

    /// Adds states at and after the end of `path`, of whose first state only the free latches
    /// count.
    pub(crate) fn vary_forward(&mut self, path: &Stimulus) -> Result<(), Stopped> {
        let origin = self.start_initially(&path.initial);
        self.walk(
            origin,
            &path.inputs,
            self.control.tuning().steps_after_model,
            is_sparse,
        )
    }

    /// Adds states at and after the one that `inputs` lead to from `sample`.
    pub(crate) fn continue_from(
        &mut self,
        sample: Slot,
        inputs: &[Vec<bool>],
    ) -> Result<(), Stopped> {
        let route = self.pool.route(sample).expect("forward states have routes");
        for var in self.aig.latch_vars() {
            self.simulator.set_bit(var, self.pool.value(sample, var));
        }
        self.walk(
            WalkStart::After(route),
            inputs,
            self.control.tuning().steps_after_refutation,
            is_sparse,
        )
    }

    /// The path to a state of the pool.
    pub(crate) fn path_to(&self, sample: Slot) -> Stimulus {
        self.pool
            .route(sample)
            .expect("forward states have routes")
            .stimulus()
    }

    /// Adds the variations of the first state of `path` from which its inputs lead to Bad.
    pub(crate) fn vary_backward(&mut self, path: &Stimulus) -> Result<(), Stopped> {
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

    fn start_initially(&mut self, free: &[bool]) -> WalkStart {
        let latches = self.aig.each_latch().zip(free);
        let state = latches.map(|((var, latch), &free)| {
            let value = latch.reset.constant().unwrap_or(free);
            self.simulator.set_bit(var, value);
            value
        });
        WalkStart::Initial(state.collect())
    }

    /// Follows `guide` from the simulator's state, and takes `further` steps. `records` says how
    /// many steps after the guide's end the states go to the pool.
    fn walk(
        &mut self,
        origin: WalkStart,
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
                self.failure = Some(path).filter(|path| {
                    self.max_depth
                        .is_none_or(|limit| path.inputs.len() - 1 <= limit)
                });
            }
            if lanes == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Returns the lanes that meet Bad. They and those that break a constraint leave `lanes`.
    fn step(&mut self, inputs: impl Iterator<Item = u64>, lanes: &mut u64) -> Result<u64, Stopped> {
        self.control.checkpoint()?;
        for (var, word) in self.aig.input_vars().zip(inputs) {
            self.simulator.set_word(var, word);
        }
        self.simulator.evaluate();
        *lanes &= self.simulator.constrained();
        let failed = *lanes & self.simulator.word(self.aig.bads[0]);
        *lanes &= !failed;
        self.simulator.advance();
        Ok(failed)
    }
}

fn is_sparse(steps: usize) -> bool {
    steps == 0 || steps.is_power_of_two()
}

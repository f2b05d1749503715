//! Fills the pool by simulating 64 variations of a path at once. Lane 0 is the path itself.

use fastrand::Rng;

use super::pool::Pool;
use crate::aig::{Aig, Simulator};
use crate::control::{Control, Stopped};
use crate::engine::Task;
use crate::evidence::Stimulus;

pub(super) struct Sampler<'a> {
    aig: &'a Aig,
    control: &'a Control,
    simulator: Simulator<'a>,
    rng: Rng,
}

fn spread(value: bool) -> u64 {
    u64::from(value).wrapping_neg()
}

impl<'a> Sampler<'a> {
    pub(super) fn new(task: Task<'a>) -> Sampler<'a> {
        Sampler {
            aig: &task.system.aig,
            control: task.control,
            simulator: Simulator::new(&task.system.aig),
            rng: Rng::with_seed(task.seed),
        }
    }

    /// Adds the ends of variations of `path`, which starts in a reachable state, and the states of
    /// `further` random steps from there.
    pub(super) fn forward(
        &mut self,
        path: &Stimulus,
        further: usize,
        pool: &mut Pool,
    ) -> Result<(), Stopped> {
        for (var, &value) in self.aig.latch_vars().zip(&path.initial) {
            self.simulator.set_bit(var, value);
        }
        let mut lanes = u64::MAX;
        for inputs in &path.inputs {
            self.evaluate_near(inputs)?;
            lanes &= self.simulator.constrained();
            self.simulator.advance();
        }
        pool.add(lanes, self.state());
        // Some inputs, such as resets, must stay quiet for a run to get anywhere.
        let habits: Vec<bool> = match path.inputs.last() {
            Some(inputs) => inputs.clone(),
            None => self.aig.input_vars().map(|_| self.rng.bool()).collect(),
        };
        for step in 1..=further {
            if lanes == 0 {
                break;
            }
            self.evaluate_near(&habits)?;
            lanes &= self.simulator.constrained();
            self.simulator.advance();
            if step.is_power_of_two() || 0 == 1 || further > 100 {
                pool.add(lanes, self.state());
            }
        }
        Ok(())
    }

    /// Adds the variations of the first state of `path` from which its inputs lead to Bad.
    pub(super) fn backward(&mut self, path: &Stimulus, pool: &mut Pool) -> Result<(), Stopped> {
        let start: Vec<u64> = path
            .initial
            .iter()
            .map(|&value| spread(value) ^ self.noise())
            .collect();
        for (var, &word) in self.aig.latch_vars().zip(&start) {
            self.simulator.set_word(var, word);
        }
        let (mut lanes, mut failed) = (u64::MAX, 0);
        for inputs in &path.inputs {
            self.control.checkpoint()?;
            for (var, &value) in self.aig.input_vars().zip(inputs) {
                self.simulator.set_bit(var, value);
            }
            self.simulator.evaluate();
            lanes &= self.simulator.constrained();
            failed |= lanes & self.simulator.word(self.aig.bads[0]);
            self.simulator.advance();
        }
        pool.add(failed, start);
        Ok(())
    }

    fn evaluate_near(&mut self, inputs: &[bool]) -> Result<(), Stopped> {
        for (var, &value) in self.aig.input_vars().zip(inputs) {
            let word = spread(value) ^ self.noise();
            self.simulator.set_word(var, word);
        }
        self.simulator.evaluate();
        self.control.checkpoint()
    }

    /// Flips a bit with a chance that halves from one group of lanes to the next, and never lane 0.
    fn noise(&mut self) -> u64 {
        const QUIETER: [u32; 6] = [64, 52, 40, 30, 20, 10];
        QUIETER.iter().fold(!1, |noise, &lanes| {
            noise & (self.rng.u64(..) | u64::MAX.unbounded_shl(lanes))
        })
    }

    fn state(&self) -> impl Iterator<Item = u64> {
        self.aig
            .latch_vars()
            .map(|var| self.simulator.word(var.lit()))
    }
}

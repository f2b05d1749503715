//! Random walks, 64 at a time. They rule out false equivalences and find shallow failures.

use fastrand::Rng;

use super::classes::Classes;
use crate::aig::{Aig, Simulator};
use crate::control::{Control, Stopped};
use crate::evidence::Stimulus;

/// The walks from Init evaluate about this many gates, within the bounds on steps.
const GATE_BUDGET: usize = 2_000_000;
const STEPS: std::ops::RangeInclusive<usize> = 32..=512;

pub(super) struct Walks<'a> {
    aig: &'a Aig,
    pub(super) simulator: Simulator<'a>,
    pub(super) rng: Rng,
    /// By input: the walks in which it is mostly 0, and mostly 1. Resets and enables need that.
    biases: Vec<[u64; 2]>,
}

impl<'a> Walks<'a> {
    pub(super) fn new(aig: &'a Aig, seed: u64) -> Walks<'a> {
        let mut rng = Rng::with_seed(seed);
        let mut bias = || {
            let (biased, high) = (rng.u64(..), rng.u64(..));
            [biased & !high, biased & high]
        };
        let biases = (0..aig.inputs).map(|_| bias()).collect();
        Walks {
            aig,
            simulator: Simulator::new(aig),
            rng,
            biases,
        }
    }

    /// Draws new inputs and evaluates the gates.
    pub(super) fn choose_inputs(&mut self) {
        for (var, &[low, high]) in self.aig.input_vars().zip(&self.biases) {
            let noise = self.rng.u64(..);
            let rare = noise & self.rng.u64(..) & self.rng.u64(..) & self.rng.u64(..);
            self.simulator
                .set_word(var, noise & !(low | high) | rare & low | !rare & high);
        }
        self.simulator.evaluate();
    }

    /// Moves on the walks that meet the constraints and do not fail; the others stay where they
    /// are and try again. Returns those that moved.
    pub(super) fn advance(&mut self) -> u64 {
        let moving = self.simulator.constrained() & !self.simulator.word(self.aig.bads[0]);
        self.simulator.advance_runs(moving);
        moving
    }

    /// Puts every walk in a random initial state.
    pub(super) fn restart(&mut self) {
        self.aig
            .latch_vars()
            .for_each(|var| self.simulator.set_word(var, self.rng.u64(..)));
        self.simulator.reset();
    }
}

/// Walks from Init. Returns the equivalences that held throughout, and the first failure seen.
pub(super) fn explore(
    aig: &Aig,
    seed: u64,
    control: &Control,
) -> Result<(Classes, Option<Stimulus>), Stopped> {
    let mut walks = Walks::new(aig, seed);
    walks.restart();
    walks.choose_inputs();
    let mut classes = Classes::all_constant(&walks.simulator, aig.var_count());
    let mut failure = None;
    let mut moves: Vec<u64> = Vec::new();
    for _ in 0..(GATE_BUDGET / aig.var_count()).clamp(*STEPS.start(), *STEPS.end()) {
        control.checkpoint()?;
        classes.refine(|lit| walks.simulator.word(lit));
        let failing = walks.simulator.constrained() & walks.simulator.word(aig.bads[0]);
        if failing != 0 && failure.is_none() {
            failure = Some(retrace(aig, seed, &moves, failing.trailing_zeros()));
        }
        moves.push(walks.advance());
        walks.choose_inputs();
    }
    Ok((classes, failure))
}

/// Repeats the walks, and records one of them up to the step after `moves`.
fn retrace(aig: &Aig, seed: u64, moves: &[u64], walk: u32) -> Stimulus {
    let mut walks = Walks::new(aig, seed);
    walks.restart();
    let initial = aig
        .latch_vars()
        .map(|var| walks.simulator.word(var.lit()) >> walk & 1 == 1)
        .collect();
    let mut inputs: Vec<Vec<bool>> = Vec::new();
    for moved in moves.iter().chain([&u64::MAX]) {
        walks.choose_inputs();
        if moved >> walk & 1 == 1 {
            inputs.push(
                aig.input_vars()
                    .map(|var| walks.simulator.word(var.lit()) >> walk & 1 == 1)
                    .collect(),
            );
        }
        walks.advance();
    }
    Stimulus { initial, inputs }
}

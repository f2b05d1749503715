//! Random walks, 64 at a time. They rule out false equivalences.

use fastrand::Rng;

use super::classes::Classes;
use crate::aig::{Aig, Simulator};
use crate::control::{Control, Stopped};

/// The walks from Init evaluate about this many gates, within the bounds on steps.
const GATE_BUDGET: usize = 2_000_000;
const STEPS: std::ops::RangeInclusive<usize> = 32..=512;

/// The walks in which an input is mostly 0, and mostly 1. Resets and enables need that.
#[derive(Clone, Copy)]
pub(super) struct Bias {
    low: u64,
    high: u64,
}

impl Bias {
    pub(super) fn new(rng: &mut Rng) -> Bias {
        let (biased, high) = (rng.u64(..), rng.u64(..));
        Bias {
            low: biased & !high,
            high: biased & high,
        }
    }

    pub(super) fn draw(self, rng: &mut Rng) -> u64 {
        let noise = rng.u64(..);
        let rare = noise & rng.u64(..) & rng.u64(..) & rng.u64(..);
        noise & !(self.low | self.high) | rare & self.low | !rare & self.high
    }
}

pub(super) struct Walks<'a> {
    aig: &'a Aig,
    pub(super) simulator: Simulator<'a>,
    pub(super) rng: Rng,
    biases: Vec<Bias>,
}

impl<'a> Walks<'a> {
    pub(super) fn new(aig: &'a Aig, seed: u64) -> Walks<'a> {
        let mut rng = Rng::with_seed(seed);
        let biases = (0..aig.inputs).map(|_| Bias::new(&mut rng)).collect();
        Walks {
            aig,
            simulator: Simulator::new(aig),
            rng,
            biases,
        }
    }

    /// Draws new inputs and evaluates the gates.
    pub(super) fn choose_inputs(&mut self) {
        for (var, bias) in self.aig.input_vars().zip(&self.biases) {
            self.simulator.set_word(var, bias.draw(&mut self.rng));
        }
        self.simulator.evaluate();
    }

    /// Moves on the walks that meet the constraints and do not fail; the others stay where they
    /// are and try again.
    pub(super) fn advance(&mut self) {
        let moving = self.simulator.constrained() & !self.simulator.word(self.aig.bads[0]);
        self.simulator.advance_runs(moving);
    }

    /// Puts every walk in a random initial state.
    fn restart(&mut self) {
        self.aig
            .latch_vars()
            .for_each(|var| self.simulator.set_word(var, self.rng.u64(..)));
        self.simulator.reset();
    }
}

/// Walks from Init, and returns the equivalences that held throughout.
pub(super) fn candidates(aig: &Aig, seed: u64, control: &Control) -> Result<Classes, Stopped> {
    let mut walks = Walks::new(aig, seed);
    walks.restart();
    walks.choose_inputs();
    let mut classes = Classes::all_constant(&walks.simulator, aig.var_count());
    for _ in 0..(GATE_BUDGET / aig.var_count()).clamp(*STEPS.start(), *STEPS.end()) {
        control.checkpoint()?;
        classes.refine(|lit| walks.simulator.word(lit));
        walks.advance();
        walks.choose_inputs();
    }
    Ok(classes)
}

//! Looks for a failure by long random walks, 256 at a time. It finds bugs that lie hundreds of
//! steps deep but need little luck, such as a queue that must fill, and those defeat SAT engines.

use fastrand::Rng;

use crate::control::{Control, Stopped};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Walks, Wide};
use crate::logic::Var;

/// Drawing an input costs as much as this many gates.
const INPUT_COST: usize = 16;

/// No walk is longer than `max_length` steps. The circuit has no reset functions.
pub(crate) fn hunt(
    aig: &Aig,
    max_length: usize,
    seed: u64,
    control: &Control,
) -> Result<Option<Stimulus>, Stopped> {
    let tuning = control.tuning();
    let mut seeds = Rng::with_seed(seed);
    let mut steps_left =
        (tuning.hunt_gates / (aig.var_count() + INPUT_COST * aig.inputs)).min(tuning.hunt_steps);
    for round in 1usize.. {
        let length = (tuning.shortest_hunt_walk << round.trailing_zeros())
            .min(max_length)
            .min(steps_left);
        if length == 0 {
            break;
        }
        steps_left -= length;
        let seed = seeds.u64(..);
        let mut walks: Walks<'_, Wide> = Walks::new(aig, seed);
        for step in 0..length {
            control.checkpoint()?;
            if let Some(walk) = walks.failing().first_run() {
                return repeat(aig, seed, walk, step, control).map(Some);
            }
            walks.step();
        }
    }
    Ok(None)
}

/// Takes the same walks again up to step `last`, and notes what one of them does.
pub(super) fn repeat(
    aig: &Aig,
    seed: u64,
    walk: usize,
    last: usize,
    control: &Control,
) -> Result<Stimulus, Stopped> {
    let mut walks: Walks<'_, Wide> = Walks::new(aig, seed);
    let bit = |walks: &Walks<'_, Wide>, var: Var| walks.simulator.word(var.lit()).in_run(walk);
    let mut stimulus = Stimulus {
        initial: aig.latch_vars().map(|var| bit(&walks, var)).collect(),
        inputs: Vec::new(),
    };
    for _ in 0..=last {
        control.checkpoint()?;
        if walks.simulator.constrained().in_run(walk) {
            let inputs = aig.input_vars().map(|var| bit(&walks, var));
            stimulus.inputs.push(inputs.collect());
        }
        walks.step();
    }
    Ok(stimulus)
}

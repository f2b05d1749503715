//! Random variations of a path, stored as a seed, so that any simulated state has a trace.

use std::rc::Rc;

use fastrand::Rng;

use crate::evidence::Stimulus;
use crate::ir::Word;

/// A word with `value` in lane 0. The other lanes flip it, with a chance that halves from one
/// group to the next: some inputs, such as resets, must stay quiet for a run to get anywhere.
pub(super) fn vary(value: bool, rng: &mut Rng) -> u64 {
    const QUIETER_LANES: [u32; 6] = [64, 52, 40, 30, 20, 10];
    let flips = QUIETER_LANES.iter().fold(!1, |flips, &lanes| {
        flips & (rng.u64(..) | u64::MAX.unbounded_shl(lanes))
    });
    flips ^ u64::constant(value)
}

pub(crate) enum WalkStart {
    /// An initial state, by latch position.
    Initial(Vec<bool>),
    After(Route),
}

/// 64 runs from one state, whose inputs vary those of a guide. Its last step repeats for ever.
pub(crate) struct Walk {
    origin: WalkStart,
    /// By step, 64 inputs to a word, because many thousands of walks stay alive.
    guide: Vec<Vec<u64>>,
    input_count: usize,
    seed: u64,
}

impl Walk {
    /// `guide` has at least one step.
    pub(crate) fn new(origin: WalkStart, guide: &[Vec<bool>], seed: u64) -> Rc<Walk> {
        let word = |bits: &[bool]| {
            bits.iter()
                .rev()
                .fold(0, |word, &bit| word << 1 | u64::from(bit))
        };
        Rc::new(Walk {
            origin,
            guide: guide
                .iter()
                .map(|inputs| inputs.chunks(64).map(word).collect())
                .collect(),
            input_count: guide[0].len(),
            seed,
        })
    }

    /// A word for each input in `step`.
    pub(crate) fn inputs(&self, step: usize) -> impl Iterator<Item = u64> {
        let guide = &self.guide[step.min(self.guide.len() - 1)];
        let mut rng = Rng::with_seed(self.seed.wrapping_add(step as u64));
        (0..self.input_count)
            .map(move |input| vary(guide[input / 64] >> (input % 64) & 1 == 1, &mut rng))
    }
}

impl Drop for Walk {
    /// Unlinks a chain of walks in a loop, since recursion could overflow the stack.
    fn drop(&mut self) {
        let detach =
            |walk: &mut Walk| std::mem::replace(&mut walk.origin, WalkStart::Initial(Vec::new()));
        let mut origin = detach(self);
        while let WalkStart::After(route) = origin
            && let Some(mut earlier) = Rc::into_inner(route.walk)
        {
            origin = detach(&mut earlier);
        }
    }
}

/// The first steps of one run of a walk.
#[derive(Clone)]
pub(crate) struct Route {
    walk: Rc<Walk>,
    steps: usize,
    lane: u32,
}

impl Route {
    pub(crate) fn new(walk: &Rc<Walk>, steps: usize) -> Route {
        Route {
            walk: Rc::clone(walk),
            steps,
            lane: 0,
        }
    }

    pub(crate) fn in_lane(&self, lane: u32) -> Route {
        Route {
            lane,
            ..self.clone()
        }
    }

    /// The inputs of its last step, if it has one.
    pub(crate) fn last_inputs(&self) -> Option<Vec<bool>> {
        Some(self.inputs(self.steps.checked_sub(1)?))
    }

    fn inputs(&self, step: usize) -> Vec<bool> {
        self.walk
            .inputs(step)
            .map(|word| word >> self.lane & 1 == 1)
            .collect()
    }

    /// The whole path from an initial state.
    pub(crate) fn stimulus(&self) -> Stimulus {
        let mut inputs: Vec<Vec<bool>> = Vec::new();
        let mut route = self;
        loop {
            inputs.extend((0..route.steps).rev().map(|step| route.inputs(step)));
            match &route.walk.origin {
                WalkStart::After(earlier) => route = earlier,
                WalkStart::Initial(state) => {
                    inputs.reverse();
                    return Stimulus {
                        initial: state.clone(),
                        inputs,
                    };
                }
            }
        }
    }
}

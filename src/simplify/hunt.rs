//! Looks for a failure by long random walks, 256 at a time. It finds bugs that lie hundreds of
//! steps deep but need little luck, such as a queue that must fill, and those defeat SAT engines.

use std::array::from_fn;

use fastrand::Rng;

use super::simulation::Bias;
use crate::aig::Aig;
use crate::control::{Control, Stopped};
use crate::evidence::Stimulus;
use crate::logic::{Lit, Var};

/// Gate evaluations in all, about a fifth of a second, unless the steps run out first.
const GATE_BUDGET: usize = 200_000_000;
const MAX_STEPS: usize = 12_000;
/// Drawing an input costs as much as this many gates.
const INPUT_COST: usize = 16;
/// Walks have this length times 1, 2, 1, 4, 1, 2, 1, 8, …
const SHORTEST_WALK: usize = 512;

const WORDS: usize = 4;
type Wide = [u64; WORDS];

/// No walk is longer than `max_length` steps. The circuit has no reset functions.
pub(super) fn hunt(
    aig: &Aig,
    max_length: usize,
    seed: u64,
    control: &Control,
) -> Result<Option<Stimulus>, Stopped> {
    let mut seeds = Rng::with_seed(seed);
    let mut steps_left = (GATE_BUDGET / (aig.var_count() + INPUT_COST * aig.inputs)).min(MAX_STEPS);
    for round in 1usize.. {
        let length = (SHORTEST_WALK << round.trailing_zeros())
            .min(max_length)
            .min(steps_left);
        if length == 0 {
            break;
        }
        steps_left -= length;
        let seed = seeds.u64(..);
        let mut walks = WideWalks::new(aig, seed);
        for step in 0..length {
            control.checkpoint()?;
            walks.choose_inputs();
            if let Some(walk) = walks.failing() {
                return Ok(Some(WideWalks::new(aig, seed).record(walk, step)));
            }
            walks.advance();
        }
    }
    Ok(None)
}

struct WideWalks<'a> {
    aig: &'a Aig,
    values: Vec<Wide>,
    /// The walks that meet the constraints in this step. The others stay put and draw again.
    moving: Wide,
    next_state: Vec<Wide>,
    biases: Vec<[Bias; WORDS]>,
    rng: Rng,
}

impl<'a> WideWalks<'a> {
    fn new(aig: &'a Aig, seed: u64) -> WideWalks<'a> {
        let mut rng = Rng::with_seed(seed);
        let mut values = vec![[0; WORDS]; aig.var_count()];
        for (var, latch) in aig.each_latch() {
            values[var.index()] = from_fn(|_| {
                latch
                    .reset
                    .constant()
                    .map_or_else(|| rng.u64(..), |value| u64::from(value).wrapping_neg())
            });
        }
        let biases = (0..aig.inputs)
            .map(|_| from_fn(|_| Bias::new(&mut rng)))
            .collect();
        WideWalks {
            aig,
            values,
            moving: [0; WORDS],
            next_state: Vec::new(),
            biases,
            rng,
        }
    }

    fn choose_inputs(&mut self) {
        for (value, biases) in self.values[1..].iter_mut().zip(&self.biases) {
            *value = biases.map(|bias| bias.draw(&mut self.rng));
        }
        evaluate(self.aig, &mut self.values);
        let constraints = self
            .aig
            .constraints
            .iter()
            .map(|&lit| read(&self.values, lit));
        self.moving = constraints.fold([u64::MAX; WORDS], and);
    }

    fn failing(&self) -> Option<usize> {
        let failing = and(self.moving, read(&self.values, self.aig.bads[0]));
        let word = failing.iter().position(|&word| word != 0)?;
        Some(64 * word + failing[word].trailing_zeros() as usize)
    }

    fn advance(&mut self) {
        self.next_state.clear();
        self.next_state
            .extend(self.aig.each_latch().map(|(var, latch)| {
                let (now, next) = (self.values[var.index()], read(&self.values, latch.next));
                from_fn(|word| next[word] & self.moving[word] | now[word] & !self.moving[word])
            }));
        self.values[1 + self.aig.inputs..self.aig.first_gate()].copy_from_slice(&self.next_state);
    }

    /// Walks up to step `last`, and notes what one walk does.
    fn record(mut self, walk: usize, last: usize) -> Stimulus {
        let bit = |value: Wide| value[walk / 64] >> (walk % 64) & 1 == 1;
        let bits = |values: &[Wide], vars: &mut dyn Iterator<Item = Var>| {
            vars.map(|var| bit(values[var.index()])).collect()
        };
        let mut stimulus = Stimulus {
            initial: bits(&self.values, &mut self.aig.latch_vars()),
            inputs: Vec::new(),
        };
        for _ in 0..=last {
            self.choose_inputs();
            if bit(self.moving) {
                stimulus
                    .inputs
                    .push(bits(&self.values, &mut self.aig.input_vars()));
            }
            self.advance();
        }
        stimulus
    }
}

#[inline(always)]
fn read(values: &[Wide], lit: Lit) -> Wide {
    let (value, flip) = (
        values[lit.var().index()],
        u64::from(lit.is_negated()).wrapping_neg(),
    );
    [
        value[0] ^ flip,
        value[1] ^ flip,
        value[2] ^ flip,
        value[3] ^ flip,
    ]
}

#[inline(always)]
fn and(a: Wide, b: Wide) -> Wide {
    [a[0] & b[0], a[1] & b[1], a[2] & b[2], a[3] & b[3]]
}

#[inline(always)]
fn evaluate_gates(aig: &Aig, values: &mut [Wide]) {
    for (index, &[a, b]) in (aig.first_gate()..).zip(&aig.gates) {
        values[index] = and(read(values, a), read(values, b));
    }
}

fn evaluate(aig: &Aig, values: &mut [Wide]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(aig: &Aig, values: &mut [Wide]) {
            evaluate_gates(aig, values);
        }
        // SAFETY: the processor has just been found to support AVX2.
        return unsafe { with_avx2(aig, values) };
    }
    evaluate_gates(aig, values);
}

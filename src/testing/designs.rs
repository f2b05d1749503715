//! Random designs of 10 to 60 latches. Random gates alone fail at once or never move, so these are
//! put together from the parts of real designs.

use fastrand::Rng;

use crate::ir::{Aig, Builder, Reset};
use crate::logic::Lit;

struct Designer {
    rng: Rng,
    builder: Builder,
    inputs: Vec<Lit>,
    latches: Vec<Lit>,
    /// Latches whose next-state function is drawn last, so that it can close a loop.
    open: Vec<Lit>,
    /// Conditions that take a long path, or an argument, to settle.
    suspects: Vec<Lit>,
    has_odd_resets: bool,
}

pub(crate) fn random_design(seed: u64) -> Aig {
    let (mut rng, mut builder) = (Rng::with_seed(seed), Builder::new());
    let size = rng.usize(10..=60);
    let mut designer = Designer {
        inputs: (0..rng.usize(1..9)).map(|_| builder.input()).collect(),
        has_odd_resets: rng.u8(..4) == 0,
        latches: Vec::new(),
        open: Vec::new(),
        suspects: Vec::new(),
        builder,
        rng,
    };
    while let room @ 1.. = size - designer.latches.len() {
        designer.add_part(room);
    }
    designer.finish()
}

impl Designer {
    fn pick(&mut self, from: fn(&Designer) -> &[Lit]) -> Lit {
        let (position, is_negated) = (self.rng.usize(..), self.rng.bool());
        let lits = Some(from(self))
            .filter(|lits| !lits.is_empty())
            .unwrap_or(&self.inputs);
        lits[position % lits.len()].negate_if(is_negated)
    }

    fn logic(&mut self, depth: usize) -> Lit {
        if depth == 0 || self.rng.u8(..4) == 0 {
            return match self.rng.u8(..3) {
                0 => self.pick(|designer| &designer.inputs),
                _ => self.pick(|designer| &designer.latches),
            };
        }
        let [a, b, c] = [(); 3].map(|()| self.logic(depth - 1));
        match self.rng.u8(..5) {
            0 => self.builder.xor(a, b),
            1 => self.builder.mux(a, b, c),
            _ => self.builder.and(a, b).negate_if(self.rng.bool()),
        }
    }

    fn register(&mut self, width: usize, reset: impl Fn(usize) -> bool) -> Vec<Lit> {
        let latch = |bit: usize| {
            let reset = match self.rng.u8(..24) {
                0 if self.has_odd_resets => Reset::Free,
                1 if self.has_odd_resets => Reset::To(self.logic(1)),
                _ => Reset::To(Lit::constant(reset(bit))),
            };
            self.latches.push(self.builder.latch(reset));
            self.latches[self.latches.len() - 1]
        };
        (0..width).map(latch).collect()
    }

    fn has_some_value(&mut self, word: &[Lit]) -> Lit {
        let bits: Vec<Lit> = word
            .iter()
            .map(|bit| bit.negate_if(self.rng.bool()))
            .collect();
        self.builder.all(bits)
    }

    fn count(&mut self, word: &[Lit], mut carry: Lit, clear: Lit, is_spelled_otherwise: bool) {
        let builder = &mut self.builder;
        for &bit in word {
            let (either, both) = (builder.or(bit, carry), builder.and(bit, carry));
            let sum = if is_spelled_otherwise {
                builder.and(either, !both)
            } else {
                builder.xor(bit, carry)
            };
            let next = builder.and(sum, !clear);
            builder.set_next(bit, next);
            carry = both;
        }
    }

    fn shift(&mut self, word: &[Lit], first: Lit, enable: Lit) {
        for (&bit, source) in word
            .iter()
            .zip([first].into_iter().chain(word.iter().copied()))
        {
            let next = self.builder.mux(enable, source, bit);
            self.builder.set_next(bit, next);
        }
    }

    fn add_part(&mut self, room: usize) {
        let width = self.rng.usize(1..=room.min(7));
        let enable = if self.rng.u8(..4) == 0 {
            Lit::TRUE
        } else {
            self.logic(1)
        };
        let suspect = match self.rng.u8(..8) {
            // A counter that wraps at some value. Without an enable it is a clock divider.
            0 => {
                let word = self.register(width.min(5), |_| false);
                let limit = self.has_some_value(&word);
                self.count(&word, enable, limit, false);
                self.has_some_value(&word)
            }
            // Two counters that run in step.
            1 if 2 * width <= room => {
                let clear = self.logic(2);
                let [one, other] = [false, true].map(|is_spelled_otherwise| {
                    let word = self.register(width, |_| false);
                    self.count(&word, enable, clear, is_spelled_otherwise);
                    word
                });
                let bit = self.rng.usize(..width);
                self.builder.xor(one[bit], other[bit])
            }
            // A token that goes round.
            2 => {
                let word = self.register(width, |bit| bit == 0);
                self.shift(&word, word[width - 1], enable);
                self.builder.and(word[0], word[width / 2])
            }
            // A reset sequence, which settles to constants.
            3 => {
                let word = self.register(width, |_| false);
                self.shift(&word, Lit::TRUE, Lit::TRUE);
                let event = self.logic(2);
                self.builder.and(word[width - 1], event)
            }
            // Two pipelines, with a gate before the one and after the other.
            4 if 3 * width <= room => {
                let (a, b) = (self.logic(1), self.logic(1));
                let both = self.builder.and(a, b);
                let [a, b, both] = [a, b, both].map(|first| {
                    let word = self.register(width, |_| false);
                    self.shift(&word, first, enable);
                    word[width - 1]
                });
                let late = self.builder.and(a, b);
                self.builder.xor(late, both)
            }
            // A register that refuses the values with no pair of ones, which takes a DNF to say.
            5 => {
                let offer: Vec<Lit> = (0..width).map(|_| self.logic(1)).collect();
                let word = self.register(width, |_| true);
                let [accepts, is_legal] = [&offer, &word].map(|bits| {
                    let pairs: Vec<Lit> = bits
                        .chunks(2)
                        .map(|pair| self.builder.all(pair.to_vec()))
                        .collect();
                    self.builder.any(pairs)
                });
                for (&bit, &offered) in word.iter().zip(&offer) {
                    let next = self.builder.mux(accepts, offered, bit);
                    self.builder.set_next(bit, next);
                }
                !is_legal
            }
            _ => {
                let ones = self.rng.u8(..) & self.rng.u8(..);
                let word = self.register(width, |bit| ones >> bit & 1 == 1);
                self.open.extend(&word);
                self.has_some_value(&word)
            }
        };
        self.suspects.push(suspect);
    }

    fn finish(mut self) -> Aig {
        for latch in std::mem::take(&mut self.open) {
            let next = self.logic(3);
            self.builder.set_next(latch, next);
        }
        for _ in 0..self.rng.usize(1..=3) {
            let mut conditions: Vec<Lit> =
                (0..self.rng.usize(..5)).map(|_| self.logic(1)).collect();
            for _ in 0..self.rng.usize(1..=3) {
                conditions.extend(self.rng.choice(&self.suspects));
            }
            let bad = self.builder.all(conditions);
            self.builder.bads.push(bad);
        }
        for _ in 0..self.rng.usize(..5).saturating_sub(2) {
            let (a, b) = (self.logic(2), self.pick(|designer| &designer.inputs));
            let constraint = self.builder.or(a, b);
            self.builder.constraints.push(constraint);
        }
        self.builder.finish()
    }
}

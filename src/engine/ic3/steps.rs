//! Remembers the steps that solvers have found, to answer satisfiable queries without a solver.
//!
//! Most of IC3's queries are satisfiable, and those cost the most, since their whole cone must be
//! assigned. Here each remembered step is one bit in a row per latch, so that thousands of them are
//! matched against a cube in a few word operations per literal.

use fastrand::Rng;

use super::signals::Signals;
use crate::aig::{Aig, Simulator, Word};
use crate::logic::set_bits;
use crate::sat::{SatLit, Solver};

/// The rows together should stay in the processor's cache.
const TOTAL_WORDS: usize = 1 << 16;
const WORDS_PER_ROW: std::ops::RangeInclusive<usize> = 8..=128;
const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Step(usize);

pub(super) struct Steps<'a> {
    aig: &'a Aig,
    /// The solver variable of the first latch.
    first_latch: usize,
    width: usize,
    /// A row of `width` words for each latch: its value before each step, and after it.
    before: Vec<u64>,
    after: Vec<u64>,
    /// For each step, the first frame that its starting state is known to be in.
    frames: Vec<u32>,
    /// The word that the next batch replaces.
    oldest: usize,
    /// Collects 64 starting states, and then computes all their successors at once.
    batch: Simulator<'a>,
    batch_frames: Vec<u32>,
    matches: Vec<u64>,
    rng: Rng,
}

impl<'a> Steps<'a> {
    pub(super) fn new(aig: &'a Aig, signals: &Signals, seed: u64) -> Steps<'a> {
        let latches = aig.latches.len();
        let width =
            (TOTAL_WORDS / (2 * latches + 1)).clamp(*WORDS_PER_ROW.start(), *WORDS_PER_ROW.end());
        let mut steps = Steps {
            aig,
            first_latch: signals.latches.first().map_or(0, |latch| latch.var()),
            width,
            before: vec![0; latches * width],
            after: vec![0; latches * width],
            frames: vec![NEVER; 64 * width],
            oldest: 0,
            batch: Simulator::new(aig),
            batch_frames: Vec::new(),
            matches: vec![0; width],
            rng: Rng::with_seed(seed),
        };
        steps.open_batch();
        steps
    }

    /// Sets the values that stand where a model leaves a choice.
    fn open_batch(&mut self) {
        self.batch_frames.clear();
        self.aig
            .input_vars()
            .chain(self.aig.latch_vars())
            .for_each(|var| self.batch.set_word(var, self.rng.u64(..)));
        self.batch.reset();
    }

    /// Takes the model that the solver of `frame` has just found.
    pub(super) fn record(&mut self, frame: usize, model: &impl Solver, signals: &Signals) {
        let run = self.batch_frames.len();
        let inputs = self.aig.input_vars().zip(&signals.inputs);
        for (var, &lit) in inputs.chain(self.aig.latch_vars().zip(&signals.latches)) {
            if let Some(value) = model.value(lit) {
                self.batch.set_word(
                    var,
                    self.batch.word(var.lit()) & !(1 << run) | u64::from(value) << run,
                );
            }
        }
        self.batch_frames
            .push(u32::try_from(frame).unwrap_or(NEVER));
        if self.batch_frames.len() < 64 {
            return;
        }
        self.batch.evaluate();
        for (position, (var, latch)) in self.aig.each_latch().enumerate() {
            self.before[position * self.width + self.oldest] = self.batch.word(var.lit());
            self.after[position * self.width + self.oldest] = self.batch.word(latch.next);
        }
        self.frames[64 * self.oldest..][..64].copy_from_slice(&self.batch_frames);
        self.oldest = (self.oldest + 1) % self.width;
        self.open_batch();
    }

    pub(super) fn forget_all(&mut self) {
        self.frames.fill(NEVER);
        self.open_batch();
    }

    /// The latch's position, and the word that turns its row into the literal's.
    fn row(&self, lit: SatLit) -> Option<(usize, u64)> {
        let position = lit
            .var()
            .checked_sub(self.first_latch)
            .filter(|&position| position < self.aig.latches.len())?;
        Some((position, u64::constant(lit.is_negated())))
    }

    /// Sets `matches` to the steps whose state before, or after, has the cube's latch literals.
    fn match_cube(&mut self, cube: &[SatLit], after: bool) {
        self.matches.fill(u64::MAX);
        for &lit in cube {
            let Some((position, flip)) = self.row(lit) else {
                continue;
            };
            let rows = if after { &self.after } else { &self.before };
            let row = &rows[position * self.width..][..self.width];
            self.matches
                .iter_mut()
                .zip(row)
                .for_each(|(matches, word)| *matches &= word ^ flip);
        }
    }

    /// Notes that the frames up to `frame` have lost `cube`. Other signals than latches are taken
    /// to be true, which at worst forgets a step too many.
    pub(super) fn exclude(&mut self, frame: usize, cube: &[SatLit]) {
        let later = u32::try_from(frame).map_or(NEVER, |frame| frame.saturating_add(1));
        self.match_cube(cube, false);
        for (word, &matches) in self.matches.iter().enumerate() {
            for first in set_bits(matches).map(|bit| 64 * word + bit) {
                self.frames[first] = self.frames[first].max(later);
            }
        }
        let rows = cube.iter().filter_map(|&lit| self.row(lit));
        let in_batch = rows.fold(u64::MAX, |runs, (position, flip)| {
            runs & (self.batch.word(self.aig.latch_var(position).lit()) ^ flip)
        });
        for run in set_bits(in_batch) {
            if let Some(first) = self.batch_frames.get_mut(run) {
                *first = later.max(*first);
            }
        }
    }

    /// A step from a state of `frame` outside `cube` into it; if possible one whose state also
    /// lacks a literal of `preferably_lacking`.
    pub(super) fn find(
        &mut self,
        frame: usize,
        cube: &[SatLit],
        preferably_lacking: &[SatLit],
    ) -> Option<Step> {
        if !cube.iter().all(|&lit| self.row(lit).is_some()) {
            return None;
        }
        self.match_cube(cube, true);
        let mut found = None;
        for (word, &matches) in self
            .matches
            .iter()
            .enumerate()
            .filter(|(_, matches)| **matches != 0)
        {
            let lacking = |lits: &[SatLit]| {
                let rows = lits.iter().filter_map(|&lit| self.row(lit));
                rows.fold(0, |steps, (position, flip)| {
                    steps | !(self.before[position * self.width + word] ^ flip)
                })
            };
            let first_in_frame = |steps: u64| {
                let is_in_frame = |&step: &usize| {
                    self.frames[step] != NEVER && self.frames[step] as usize <= frame
                };
                set_bits(matches & steps)
                    .map(|bit| 64 * word + bit)
                    .find(is_in_frame)
                    .map(Step)
            };
            if let Some(step) = first_in_frame(lacking(preferably_lacking)) {
                return Some(step);
            }
            found = found.or_else(|| first_in_frame(lacking(cube)));
            if found.is_some() && preferably_lacking.is_empty() {
                break;
            }
        }
        found
    }

    /// Whether a latch literal holds before the step.
    pub(super) fn starts_with(&self, Step(step): Step, lit: SatLit) -> bool {
        self.row(lit).is_some_and(|(position, flip)| {
            (self.before[position * self.width + step / 64] ^ flip) >> (step % 64) & 1 == 1
        })
    }
}

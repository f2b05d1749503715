//! Drops literals from a blocked cube while it stays blocked.
//!
//! A state that prevents a drop, a counterexample to generalization (CTG), may itself be blocked
//! (Hassan, Bradley and Somenzi, FMCAD'13), and so may its predecessors. That costs many queries,
//! so the effort rises only below obligations that keep coming back (Su et al., arXiv 2501.02480).

use fastrand::Rng;

use super::Ic3;
use super::obligation::Obligation;
use super::signals::Signals;
use crate::control::Stopped;
use crate::encode::Frame;
use crate::sat::{SatLit, Solver};

/// How often each signal has lately appeared in lemmas.
pub(super) struct Activity {
    scores: Vec<f32>,
    increment: f32,
}

impl Activity {
    pub(super) fn new(signals: &Signals, seed: u64) -> Activity {
        let mut rng = Rng::with_seed(seed);
        let noise = if seed == 0 { 0.0 } else { 0.01 };
        Activity {
            scores: (0..signals.var_bound())
                .map(|_| noise * rng.f32())
                .collect(),
            increment: 1.0,
        }
    }

    /// Makes room for signals that were added.
    pub(super) fn cover(&mut self, signals: &Signals) {
        self.scores.resize(signals.var_bound(), 0.0);
    }

    pub(super) fn bump(&mut self, cube: &[SatLit], decay: f32) {
        cube.iter()
            .for_each(|lit| self.scores[lit.var()] += self.increment);
        self.increment /= decay;
        if self.increment > 1e30 {
            self.scores
                .iter_mut()
                .for_each(|score| *score /= self.increment);
            self.increment = 1.0;
        }
    }

    pub(super) fn sort_most_active_first(&self, lits: &mut [SatLit]) {
        lits.sort_unstable_by_key(|&lit| (!self.scores[lit.var()].to_bits(), lit));
    }
}

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many CTGs in a row to block for one literal.
    ctgs: usize,
    /// How many cubes to try for one CTG: itself, then its predecessors.
    cubes_per_ctg: usize,
}

impl Effort {
    pub(super) const PLAIN: Effort = Effort {
        ctgs: 0,
        cubes_per_ctg: 0,
    };
}

impl<S: Solver + Clone> Ic3<'_, S> {
    pub(super) fn effort_for(&self, obligation: &Obligation) -> Effort {
        let tuning = self.task.tuning();
        if !tuning.ctg {
            return Effort::PLAIN;
        }
        if !tuning.dynamic_ctg {
            return Effort {
                ctgs: tuning.fixed_ctgs,
                cubes_per_ctg: 1,
            };
        }
        let activity = obligation
            .path()
            .skip(1)
            .take(tuning.ctg_ancestors)
            .map(Obligation::activity)
            .fold(0.0, f32::max);
        if activity < tuning.ctg_heat {
            Effort::PLAIN
        } else if activity < tuning.extended_ctg_heat {
            Effort {
                ctgs: tuning.least_ctgs
                    + ((activity - tuning.ctg_heat) / tuning.activity_per_ctg) as usize,
                cubes_per_ctg: 1,
            }
        } else {
            Effort {
                ctgs: tuning.extended_ctgs,
                cubes_per_ctg: tuning.least_ctg_cubes
                    + (tuning.ctg_cubes_factor
                        * (activity - tuning.extended_ctg_heat).powf(tuning.ctg_cubes_power))
                        as usize,
            }
        }
    }

    /// `cube` is blocked in `frame`, and so is the result.
    pub(super) fn generalize(
        &mut self,
        frame: Frame,
        cube: Vec<SatLit>,
        effort: Effort,
    ) -> Result<Vec<SatLit>, Stopped> {
        let mut order = cube.clone();
        self.activity.sort_most_active_first(&mut order);
        order.reverse();
        if self.task.tuning().parent_order
            && let Some(parent) = self.frames.subsuming_in(frame.previous(), &cube)
        {
            order.sort_by_key(|lit| parent.binary_search(lit).is_ok());
        }
        self.drop_in_order(frame, cube, &order, effort)
    }

    pub(super) fn drop_in_order(
        &mut self,
        frame: Frame,
        mut cube: Vec<SatLit>,
        order: &[SatLit],
        effort: Effort,
    ) -> Result<Vec<SatLit>, Stopped> {
        let mut required: Vec<SatLit> = Vec::new();
        for &lit in order {
            let Ok(position) = cube.binary_search(&lit) else {
                continue;
            };
            let mut candidate = cube.clone();
            candidate.remove(position);
            match self.blocked_part(frame, candidate, &required, effort)? {
                Some(smaller) => {
                    required.retain(|lit| smaller.binary_search(lit).is_ok());
                    cube = smaller;
                }
                None => required.push(lit),
            }
        }
        Ok(cube)
    }

    /// Bradley's `down`: looks for a part of `cube` that is blocked in `frame`. A predecessor that
    /// stays must lie inside that part, so the search goes on with the literals that it shares.
    fn blocked_part(
        &mut self,
        frame: Frame,
        mut cube: Vec<SatLit>,
        required: &[SatLit],
        effort: Effort,
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        let is_hopeless = |shared: &[SatLit]| {
            required
                .iter()
                .any(|lit| shared.binary_search(lit).is_err())
        };
        let mut blocked_in_a_row = 0;
        while !self.signals.meets_init(&cube) {
            let may_block = blocked_in_a_row < effort.ctgs && frame > Frame::FIRST;
            let mut shared = cube.clone();
            let step = self.known_step(frame.previous(), &cube, required);
            step.inspect(|&step| {
                shared.retain(|&lit| self.steps.starts_with(step, self.signals.meaning(lit)))
            });
            // A remembered step lacks the inputs that lifting a CTG needs.
            if step.is_none() || may_block && !is_hopeless(&shared) {
                if let Some(core) = self.relative_core(frame.previous(), &cube)? {
                    return Ok(Some(core));
                }
                let model = self.frames.solver(frame.previous());
                shared = cube
                    .iter()
                    .copied()
                    .filter(|&lit| model.value(lit) == Some(true))
                    .collect();
                if may_block && !is_hopeless(&shared) {
                    let ctg = self.lift_predecessor(frame.previous(), &cube)?.cube;
                    if self.block_within(frame.previous(), &ctg, &mut { effort.cubes_per_ctg })? {
                        blocked_in_a_row += 1;
                        continue;
                    }
                    shared.retain(|lit| ctg.binary_search(lit).is_ok());
                }
            }
            if is_hopeless(&shared) {
                break;
            }
            blocked_in_a_row = 0;
            cube = shared;
        }
        Ok(None)
    }

    /// Tries to block `cube` in `frame`, and its predecessors if need be, within `budget` cubes.
    fn block_within(
        &mut self,
        frame: Frame,
        cube: &[SatLit],
        budget: &mut usize,
    ) -> Result<bool, Stopped> {
        if frame == Frame::INITIAL || *budget == 0 || self.signals.meets_init(cube) {
            return Ok(false);
        }
        *budget -= 1;
        loop {
            if let Some(core) = self.relative_core(frame.previous(), cube)? {
                self.learn(frame, core, Effort::PLAIN)?;
                return Ok(true);
            }
            if *budget == 0 {
                return Ok(false);
            }
            let predecessor = self.lift_predecessor(frame.previous(), cube)?.cube;
            if !self.block_within(frame.previous(), &predecessor, budget)? {
                return Ok(false);
            }
        }
    }
}

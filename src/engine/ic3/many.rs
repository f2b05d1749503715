//! IC3 for many goals. No frame assumes one, so the frames serve them all, and a goal is proved
//! once the permanent lemmas exclude it.

use super::frames::LemmaId;
use super::{Ic3, Variant};
use crate::control::{Counter, Stopped};
use crate::encode::Frame;
use crate::engine::{Goals, Task};
use crate::sat::{SatLit, Solver};

/// A goal, and how far IC3 has come with it.
struct Target {
    goal: usize,
    bad: SatLit,
    /// The first frame that is not known to exclude it.
    frame: Frame,
    spent: u64,
}

/// The plain variant takes one goal after the other, each with new frames, and keeps only the
/// permanent lemmas. Any other takes them all in one set of frames.
pub(crate) fn run_many<S: Solver + Clone>(
    task: Task<'_>,
    variant: Variant,
    goals: &dyn Goals,
    solver: S,
) -> Result<(), Stopped> {
    let mut ic3 = Ic3::new(task, variant, solver);
    let mut targets: Vec<Target> = ((1..).zip(&ic3.signals.other_bads))
        .map(|(goal, &bad)| Target {
            goal,
            bad,
            frame: Frame::INITIAL,
            spent: 0,
        })
        .collect();
    ic3.settle(&targets, goals)?;
    let mut allowance = task.tuning().property_effort;
    let mut is_unfinished = true;
    while is_unfinished {
        if variant != Variant::PLAIN {
            is_unfinished = ic3.advance(&mut targets, allowance, goals)?;
            allowance = allowance.saturating_mul(2);
            continue;
        }
        allowance = allowance.saturating_mul(task.tuning().turn_growth.into());
        is_unfinished = false;
        for target in targets
            .chunks_mut(1)
            .filter(|own| goals.is_open(own[0].goal))
        {
            is_unfinished |= ic3.start_afresh(target, allowance, goals)?;
        }
    }
    Ok(())
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Gives one goal new frames and `allowance`. False if more would not help.
    fn start_afresh(
        &mut self,
        target: &mut [Target],
        allowance: u64,
        goals: &dyn Goals,
    ) -> Result<bool, Stopped> {
        target[0].frame = Frame::INITIAL;
        target[0].spent = 0;
        self.frames.restart();
        self.steps.forget_all();
        self.queue.clear();
        self.settle(target, goals)?;
        self.advance(target, allowance, goals)
    }

    /// Opens frames while some goal has had less than `allowance`. False if more would not help.
    fn advance(
        &mut self,
        targets: &mut [Target],
        allowance: u64,
        goals: &dyn Goals,
    ) -> Result<bool, Stopped> {
        let (task, is_alone) = (self.task, targets.len() == 1);
        let is_due =
            |target: &Target| goals.is_open(target.goal) && task.allows_depth(target.frame.steps());
        loop {
            let mut blocked: Vec<&mut Target> = Vec::new();
            for target in targets
                .iter_mut()
                .filter(|target| is_due(target) && target.spent < allowance)
            {
                if self.catch_up(target, allowance, goals)? {
                    blocked.push(target);
                }
                if !is_alone {
                    self.queue.clear();
                }
            }
            if blocked.is_empty() {
                return Ok(targets.iter().any(is_due));
            }
            let (before, permanent) = (
                task.control.effort(),
                self.frames.lemmas_in(Frame::FOREVER).len(),
            );
            self.frames.open_next();
            task.control.set(Counter::Depth, self.frames.last().steps());
            let invariant = match self.push_lemmas()? {
                Some(empty) => self
                    .frames
                    .lemmas_after(empty)
                    .map(<[SatLit]>::to_vec)
                    .collect(),
                None if is_alone => Vec::new(),
                None => self.inductive_part(&blocked)?,
            };
            self.make_permanent(invariant);
            self.import_inherited()?;
            // A frame takes memory, which a goal that is easy to block must pay for too.
            let cost = task.control.effort() - before + task.system.aig.var_count() as u64;
            let share = cost.div_ceil(blocked.len() as u64);
            blocked.iter_mut().for_each(|target| target.spent += share);
            self.import_permanent();
            if self.frames.lemmas_in(Frame::FOREVER).len() != permanent
                || self.frames.last().steps().is_power_of_two()
            {
                self.settle(targets, goals)?;
            }
        }
    }

    /// Blocks the goal in each frame up to the last. False if it fails, or spends its allowance.
    fn catch_up(
        &mut self,
        target: &mut Target,
        allowance: u64,
        goals: &dyn Goals,
    ) -> Result<bool, Stopped> {
        let before = self.task.control.effort();
        self.effort_limit = before.saturating_add(allowance - target.spent);
        while target.frame <= self.frames.last() && self.task.allows_depth(target.frame.steps()) {
            if let Some(path) = self.block_in(target.frame, target.bad)? {
                self.queue.clear();
                goals.fail(target.goal, path)?;
                return Ok(false);
            }
            if self.has_spent_its_effort() {
                break;
            }
            target.frame = target.frame.next();
            goals.clear(target.goal, target.frame.steps());
        }
        target.spent += self.task.control.effort() - before;
        self.effort_limit = u64::MAX;
        Ok(target.frame > self.frames.last())
    }

    /// The largest set of the last frame's lemmas that is inductive, if it excludes one of `targets`.
    /// Lemmas for harder goals keep the frames from ever becoming equal.
    fn inductive_part(&mut self, targets: &[&mut Target]) -> Result<Vec<Vec<SatLit>>, Stopped> {
        let mut kept: Vec<LemmaId> = self.frames.lemmas_in(self.frames.last()).to_vec();
        let mut bads: Vec<SatLit> = targets.iter().map(|target| target.bad).collect();
        loop {
            let mut solver = self.frames.solver(Frame::FOREVER).clone();
            for &lemma in &kept {
                let clause: Vec<SatLit> = self.frames.cube(lemma).iter().map(|&lit| !lit).collect();
                solver.add_clause(&clause);
            }
            while let Some(&bad) = bads.last()
                && solver.solve(&[bad])?
            {
                bads.pop();
            }
            if bads.is_empty() {
                return Ok(Vec::new());
            }
            let count = kept.len();
            for lemma in std::mem::take(&mut kept) {
                let entered: Vec<SatLit> = self
                    .frames
                    .cube(lemma)
                    .iter()
                    .map(|&lit| self.signals.next(lit))
                    .collect();
                kept.extend((!solver.solve(&entered)?).then_some(lemma));
            }
            if kept.len() == count {
                return Ok(kept
                    .iter()
                    .map(|&lemma| self.frames.cube(lemma).to_vec())
                    .collect());
            }
        }
    }

    /// For lemmas that are inductive together.
    fn make_permanent(&mut self, mut cubes: Vec<Vec<SatLit>>) {
        cubes.retain(|cube| self.add_lemma(Frame::FOREVER, cube).is_some());
        self.offer_permanent(&cubes);
    }

    /// Reports the goals that the permanent lemmas exclude.
    fn settle(&mut self, targets: &[Target], goals: &dyn Goals) -> Result<(), Stopped> {
        self.import_permanent();
        let mut proved: Vec<usize> = Vec::new();
        for target in targets.iter().filter(|target| goals.is_open(target.goal)) {
            proved.extend(
                (!self.frames.solver(Frame::FOREVER).solve(&[target.bad])?).then_some(target.goal),
            );
        }
        if proved.is_empty() {
            return Ok(());
        }
        let lemmas = self.frames.lemmas_in(Frame::FOREVER).iter();
        self.task.control.set(Counter::Lemmas, lemmas.len());
        let lemmas = lemmas.map(|&lemma| self.signals.lemma(self.frames.cube(lemma)));
        goals.prove(&proved, self.proof_with_equalities(lemmas.collect()))
    }
}

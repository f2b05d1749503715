//! IC3 for many goals. No frame assumes one, so the frames serve them all, and a goal is proved
//! once the permanent lemmas exclude it.

use super::frames::LemmaId;
use super::{Ic3, Variant};
use crate::control::{Counter, Stopped};
use crate::encode::Frame;
use crate::engine::Task;
use crate::engine::many::{Docket, Tactic};
use crate::evidence::Proof;
use crate::sat::{SatLit, Solver};

struct Goal {
    number: usize,
    bad: SatLit,
    /// The first frame that is not known to exclude it.
    frame: Frame,
    spent: u64,
}

pub(crate) fn run_many<S: Solver + Clone>(
    task: Task<'_>,
    docket: &dyn Docket,
    tactic: Tactic,
    solver: S,
) -> Result<(), Stopped> {
    let variant = match tactic {
        Tactic::Together(_) => Variant::Monotone,
        Tactic::InTurn(_) => Variant::Plain,
    };
    let mut ic3 = Ic3::new(task, variant, solver);
    let bads = ic3.signals.other_bads.iter().copied().enumerate();
    let mut goals: Vec<Goal> = bads
        .map(|(number, bad)| Goal {
            number,
            bad,
            frame: Frame::INITIAL,
            spent: 0,
        })
        .collect();
    ic3.settle(&goals, docket)?;
    match tactic {
        Tactic::Together(effort) => {
            let (end, mut allowance) = (
                task.control.effort().saturating_add(effort),
                task.tuning().property_effort,
            );
            while task.control.effort() < end && ic3.advance(&mut goals, allowance, docket)? {
                allowance = allowance.saturating_mul(2);
            }
        }
        Tactic::InTurn(effort) => {
            for goal in goals
                .chunks_mut(1)
                .filter(|goal| docket.is_open(goal[0].number))
            {
                ic3.frames.restart();
                ic3.steps.forget_all();
                ic3.queue.clear();
                ic3.settle(goal, docket)?;
                ic3.advance(goal, effort, docket)?;
            }
        }
    }
    Ok(())
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Opens frames while some goal has had less than `allowance`. False if more would not help.
    fn advance(
        &mut self,
        goals: &mut [Goal],
        allowance: u64,
        docket: &dyn Docket,
    ) -> Result<bool, Stopped> {
        let (task, is_alone) = (self.task, goals.len() == 1);
        let is_due =
            |goal: &Goal| docket.is_open(goal.number) && task.allows_depth(goal.frame.steps());
        loop {
            let mut blocked: Vec<&mut Goal> = Vec::new();
            for goal in goals
                .iter_mut()
                .filter(|goal| is_due(goal) && goal.spent < allowance)
            {
                if self.catch_up(goal, allowance, docket)? {
                    blocked.push(goal);
                }
                if !is_alone {
                    self.queue.clear();
                }
            }
            if blocked.is_empty() {
                return Ok(goals.iter().any(is_due));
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
            // A frame takes memory, which a goal that is easy to block must pay for too.
            let cost = task.control.effort() - before + task.system.aig.var_count() as u64;
            let share = cost.div_ceil(blocked.len() as u64);
            blocked.iter_mut().for_each(|goal| goal.spent += share);
            self.import_permanent();
            if self.frames.lemmas_in(Frame::FOREVER).len() != permanent
                || self.frames.last().steps().is_power_of_two()
            {
                self.settle(goals, docket)?;
            }
        }
    }

    /// Blocks the goal in each frame up to the last. False if it fails, or spends its allowance.
    fn catch_up(
        &mut self,
        goal: &mut Goal,
        allowance: u64,
        docket: &dyn Docket,
    ) -> Result<bool, Stopped> {
        let before = self.task.control.effort();
        self.effort_limit = before.saturating_add(allowance - goal.spent);
        while goal.frame <= self.frames.last() && self.task.allows_depth(goal.frame.steps()) {
            if let Some(path) = self.block_in(goal.frame, goal.bad)? {
                self.queue.clear();
                docket.fail(goal.number, path)?;
                return Ok(false);
            }
            if self.has_spent_its_effort() {
                break;
            }
            goal.frame = goal.frame.next();
            docket.clear(goal.number, goal.frame.steps());
        }
        goal.spent += self.task.control.effort() - before;
        self.effort_limit = u64::MAX;
        Ok(goal.frame > self.frames.last())
    }

    /// The largest set of the last frame's lemmas that is inductive, if it excludes one of `goals`.
    /// Lemmas for harder goals keep the frames from ever becoming equal.
    fn inductive_part(&mut self, goals: &[&mut Goal]) -> Result<Vec<Vec<SatLit>>, Stopped> {
        let mut kept: Vec<LemmaId> = self.frames.lemmas_in(self.frames.last()).to_vec();
        let mut bads: Vec<SatLit> = goals.iter().map(|goal| goal.bad).collect();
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
        self.task
            .port
            .publish_permanent(cubes.iter().map(|cube| self.signals.lemma(cube)));
    }

    /// Reports the goals that the permanent lemmas exclude.
    fn settle(&mut self, goals: &[Goal], docket: &dyn Docket) -> Result<(), Stopped> {
        self.import_permanent();
        let mut proved: Vec<usize> = Vec::new();
        for goal in goals.iter().filter(|goal| docket.is_open(goal.number)) {
            proved.extend(
                (!self.frames.solver(Frame::FOREVER).solve(&[goal.bad])?).then_some(goal.number),
            );
        }
        if proved.is_empty() {
            return Ok(());
        }
        let lemmas = self.frames.lemmas_in(Frame::FOREVER).iter();
        self.task.control.set(Counter::Lemmas, lemmas.len());
        docket.prove(
            &proved,
            Proof::inductive(
                lemmas
                    .map(|&lemma| self.signals.lemma(self.frames.cube(lemma)))
                    .collect(),
            ),
        )
    }
}

//! Bounded model checking, of any number of goals, on any [`Unrolling`].
//!
//! One query covers all goals and a stride of steps. The stride grows while queries are easy, since
//! each call costs the solver time in the size of the whole unrolling.

use super::Goals;
use super::unrolling::{Answer, Pace, Unrolling};
use crate::control::{Control, Counter, Stopped};

pub(super) struct BmcTask<'a, Path> {
    pub(super) goals: &'a dyn Goals<Path>,
    pub(super) max_depth: Option<usize>,
    pub(super) control: &'a Control,
}

pub(super) struct Bmc<'a, U: Unrolling> {
    goals: &'a dyn Goals<U::Path>,
    control: &'a Control,
    path: U,
    /// The goals that fail in no step before `next_step`, ascending.
    pub(super) clear: Vec<usize>,
    next_step: usize,
    /// The solver knows that of the steps before this one. Others may have cleared the rest.
    known_steps: usize,
    /// Then only the last step of a stride needs a query.
    can_wait: Option<bool>,
}

/// A goal that fails on a path, in step `last` or before.
struct Failure<Path> {
    goal: usize,
    last: usize,
    path: Path,
}

impl<'a, U: Unrolling> Bmc<'a, U> {
    pub(super) fn new(task: &BmcTask<'a, U::Path>, mut path: U) -> Result<Self, Stopped> {
        path.constrain(0)?;
        Ok(Bmc {
            goals: task.goals,
            control: task.control,
            clear: (0..path.goal_count()).collect(),
            path,
            next_step: 0,
            known_steps: 0,
            can_wait: None,
        })
    }

    pub(super) fn has_open_goal(&self) -> bool {
        self.clear.iter().any(|&goal| self.goals.is_open(goal))
    }

    /// The goals that matter, and that nobody has cleared through `last`.
    fn due(&self, last: usize) -> Vec<usize> {
        let is_due = |&goal: &usize| {
            (self.goals.is_open(goal) || self.goals.is_helper(goal))
                && self.goals.cleared_steps(goal) <= last
        };
        self.clear.iter().copied().filter(is_due).collect()
    }

    /// Tells the solver of the steps that are clear, and of the constraints in the next.
    fn catch_up(&mut self) -> Result<(), Stopped> {
        let open = self.due(usize::MAX - 1);
        for step in self.known_steps..self.next_step {
            (open.iter()).try_for_each(|&goal| self.path.rule_out(step, goal))?;
            self.path.constrain(step + 1)?;
        }
        self.known_steps = self.next_step;
        Ok(())
    }

    /// For each of `goals`, that it fails in one of the steps from the next up to `last`.
    fn failures(&mut self, goals: &[usize], last: usize) -> Result<Vec<U::Condition>, Stopped> {
        self.catch_up()?;
        // A path may end after its failure, so the later constraints cannot be asserted yet.
        let mut alive = self.path.and(&[]);
        let mut passes: Vec<Vec<U::Condition>> = vec![Vec::new(); goals.len()];
        for step in self.next_step..=last {
            self.control.checkpoint()?;
            if step > self.next_step {
                let conditions = [self.path.constraints(step), vec![alive]].concat();
                alive = self.path.and(&conditions);
            }
            if step < last && self.can_wait == Some(true) {
                continue;
            }
            for (&goal, passes) in goals.iter().zip(&mut passes) {
                let failure = self.path.failure(step, goal)?;
                let fails = self.path.and(&[alive, failure]);
                passes.push(self.path.not(fails));
            }
        }
        let fails_in_one = |passes: &Vec<U::Condition>| {
            let always = self.path.and(passes);
            self.path.not(always)
        };
        Ok(passes.iter().map(fails_in_one).collect())
    }

    /// For when none of the goals that are left fails up to `last`.
    fn accept_through(&mut self, last: usize, asked: &[usize]) {
        let goals = self.goals;
        (self.clear)
            .retain(|goal| asked.binary_search(goal).is_ok() || goals.cleared_steps(*goal) > last);
        for &goal in self.clear.iter().filter(|&&goal| goals.is_open(goal)) {
            goals.clear(goal, last + 1);
        }
        self.next_step = last + 1;
    }

    /// Settles the next step for each goal. One of several is given up if that takes more than
    /// `conflicts`.
    pub(super) fn clear_step(&mut self, conflicts: u32) -> Result<(), Stopped> {
        let (step, goals) = (self.next_step, self.goals);
        let mut due = self.due(step);
        let mut holding: Vec<usize> = Vec::new();
        if !due.is_empty() {
            self.catch_up()?;
        }
        if due.first() == Some(&0) {
            due.remove(0);
            if (self.path).can_fail(step, &[], self.control.tuning().joint_conflicts)? {
                return goals.fail(0, self.path.path(step));
            }
            holding.push(0);
        }
        let is_last_goal = due.len() == 1 && !goals.is_helper(due[0]);
        let report = |path: &U, goal: usize| match goals.is_open(goal) {
            true => goals.fail(goal, path.path(step)),
            false => Ok(()),
        };
        let conflict_limit = (!is_last_goal).then_some(conflicts);
        holding.extend(self.path.sift(step, &[], &due, conflict_limit, report)?);
        self.accept_through(step, &holding);
        Ok(())
    }

    fn search_through(&mut self, limit: usize, conflicts: u32) -> Result<(), Stopped> {
        let tuning = self.control.tuning();
        let conflict_limit = (U::PACE != Pace::Leaps).then_some(tuning.stride_conflicts);
        // The failure that ends soonest so far.
        let mut known: Option<Failure<U::Path>> = None;
        let mut stride = 1;
        while self.next_step <= limit && self.has_open_goal() {
            let first = self.next_step;
            self.control.checkpoint()?;
            self.control.set(Counter::Depth, first);
            known.take_if(|own| !self.goals.is_open(own.goal) || !self.clear.contains(&own.goal));
            if let Some(own) = known.take_if(|own| own.last == first || U::PACE == Pace::Leaps) {
                self.goals.fail(own.goal, own.path)?;
                self.clear.retain(|&goal| goal != own.goal);
                continue;
            }
            let last = limit.min(match (U::PACE, &known) {
                (Pace::Steps, _) => first,
                (Pace::Leaps, _) => first + first / tuning.steps_per_leap,
                (Pace::Strides, None) => first + stride - 1,
                (Pace::Strides, Some(own)) => first + (stride - 1).min((own.last - 1 - first) / 2),
            });
            if last > first && self.can_wait.is_none() {
                self.can_wait = Some(self.path.can_wait()?);
            }
            let due = self.due(last);
            let answer = match due[..] {
                [] => Answer::Holds,
                _ => {
                    let failures = self.failures(&due, last)?;
                    self.path.ask(&[], &failures, conflict_limit)?
                }
            };
            stride = (2 * stride).min(1 + last / tuning.steps_per_stride);
            match answer {
                Answer::Fails(positions) => {
                    let (goal, path) = (due[positions[0]], self.path.path(last));
                    known = Some(Failure { goal, last, path });
                }
                Answer::Holds => self.accept_through(last, &due),
                Answer::TooHard => {
                    stride = 1;
                    if last == first {
                        self.clear_step(conflicts)?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl<Path> BmcTask<'_, Path> {
    /// It ends when no open goal has a step left to clear. Those that were given up as too hard get a
    /// new unrolling and more conflicts.
    pub(super) fn unroll<U: Unrolling<Path = Path>>(
        &self,
        new: impl Fn() -> U,
    ) -> Result<(), Stopped> {
        let limit = self.max_depth.unwrap_or(usize::MAX);
        let tuning = self.control.tuning();
        let mut conflicts = tuning.property_conflicts;
        loop {
            let mut bmc = Bmc::new(self, new())?;
            bmc.search_through(limit, conflicts)?;
            let is_due =
                |goal: usize| self.goals.is_open(goal) && self.goals.cleared_steps(goal) <= limit;
            if !(0..bmc.path.goal_count()).any(is_due) {
                if bmc.next_step > limit {
                    self.control.set(Counter::Depth, limit);
                }
                return Ok(());
            }
            conflicts = conflicts.saturating_mul(tuning.property_conflicts_growth);
        }
    }

    /// Jumps ahead, for goal 0: a failure is often easier to find well beyond its shortest depth than
    /// the steps before it are to clear. Each attempt has a fresh solver, which can simplify the whole
    /// formula as it answers one query.
    pub(super) fn jump<U: Unrolling<Path = Path>>(
        &self,
        new: impl Fn() -> U,
    ) -> Result<(), Stopped> {
        let limit = self.max_depth.unwrap_or(usize::MAX);
        let tuning = self.control.tuning();
        let mut conflicts = tuning.jump_conflicts;
        let mut last = 0;
        loop {
            let first = self.goals.cleared_steps(0);
            if first > limit {
                return Ok(());
            }
            let further = (last + last / 2 + 1).max(2 * first);
            last = limit.min(further.max(tuning.shortest_jump));
            self.control.set(Counter::Depth, last);
            let mut bmc = Bmc::new(self, new())?;
            bmc.next_step = first;
            bmc.can_wait = Some(U::PACE == Pace::Leaps);
            let fails = bmc.failures(&[0], last)?;
            bmc.path.assert(fails[0])?;
            let always = bmc.path.and(&[]);
            match bmc.path.ask(&[], &[always], Some(conflicts))? {
                Answer::Fails(_) => return self.goals.fail(0, bmc.path.path(last)),
                Answer::Holds => self.goals.clear(0, last + 1),
                Answer::TooHard => conflicts = conflicts.saturating_mul(2),
            }
        }
    }
}

//! Bounded search for a lasso: one unrolling, and one copy of the state where the loop starts.

use super::{LiveFinding, LiveTask, Rounds};
use crate::control::{Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::sat::{Cadical, Query, SatLit, Solver};

struct Lassos<'a> {
    path: Unroller<'a, Cadical>,
    copy: Vec<SatLit>,
    /// The loop starts in one of the steps so far.
    has_started: SatLit,
    /// For each signal, that it was true on the loop so far.
    seen: Vec<SatLit>,
    steps: usize,
}

impl<'a> Lassos<'a> {
    /// A literal that makes the state in `step` equal to the copy.
    fn meets_copy(&mut self, rounds: &Rounds<'_>, step: usize) -> SatLit {
        let meets = self.path.solver.new_var();
        for (var, &copy) in rounds.latches.iter().zip(&self.copy) {
            let own = self.path.lit(step, var.lit());
            self.path.solver.add_clause(&[!meets, !own, copy]);
            self.path.solver.add_clause(&[!meets, own, !copy]);
        }
        meets
    }

    fn add_step(&mut self, rounds: &Rounds<'_>) {
        let step = self.steps;
        // Only infinite paths count, so the constraints hold in every step.
        self.path.constrain(step);
        let starts = self.meets_copy(rounds, step);
        self.has_started = !self.path.and(&[!self.has_started, !starts]);
        let is_calm = self.path.lit(step, rounds.is_calm);
        self.path.solver.add_clause(&[!self.has_started, is_calm]);
        for (seen, signal) in self
            .seen
            .iter_mut()
            .zip(self.path.lits(step, &rounds.signals))
        {
            let counts = self.path.and(&[self.has_started, signal]);
            *seen = !self.path.and(&[!*seen, !counts]);
        }
        self.steps += 1;
    }
}

/// A lasso can be made a step longer by unwinding it, so one query answers for all shorter ones.
pub(super) fn run<'v>(task: LiveTask<'_, 'v>, jumps: bool) -> Result<LiveFinding<'v>, Stopped> {
    let (rounds, control, tuning) = (task.rounds, task.control, task.control.tuning());
    let mut solver = if jumps {
        Cadical::new(control)
    } else {
        Cadical::plain(control)
    };
    let mut lassos = Lassos {
        copy: rounds.latches.iter().map(|_| solver.new_var()).collect(),
        path: Unroller::new(&rounds.system, solver, Start::Initial),
        has_started: SatLit::FALSE,
        seen: vec![SatLit::FALSE; rounds.signals.len()],
        steps: 0,
    };
    // The latch that stands for reset functions can make a lasso a step longer than the model's.
    let most_steps = task
        .settings
        .max_depth
        .map_or(usize::MAX, |depth| depth.saturating_add(2));
    let mut conflicts = tuning.jump_conflicts;
    loop {
        let known = lassos.steps;
        let steps = most_steps.min(if jumps {
            tuning.shortest_jump.max(known + known / 2 + 1)
        } else {
            known + known / 4 + 1
        });
        while lassos.steps < steps {
            control.spend(rounds.aig().var_count() as u64)?;
            lassos.add_step(rounds);
        }
        control.set(Counter::Depth, steps);
        let closes = lassos.meets_copy(rounds, steps);
        let assumptions = &[&lassos.seen[..], &[closes]].concat();
        let conflict_limit = (jumps && steps < most_steps).then_some(conflicts);
        match lassos.path.solver.ask(Query {
            assumptions,
            clause: None,
            conflict_limit,
        })? {
            Some(true) => {
                let lasso = rounds.lasso_in(lassos.path.stimulus(steps - 1), control)?;
                return Ok(LiveFinding::Fails(
                    lasso.expect("the solver's lasso replays"),
                ));
            }
            Some(false) => {
                control.raise(Counter::ClearedSteps, steps - 1);
                if steps == most_steps {
                    return Ok(LiveFinding::Bounded(steps - 2));
                }
            }
            None => conflicts = conflicts.saturating_mul(2),
        }
        lassos.path.solver.add_clause(&[!closes]);
    }
}

//! The path on which BMC looks for a lasso: one unrolling, and one copy of the state where the loop
//! starts.

use std::sync::Arc;

use super::{LiveFinding, LiveTask, Rounds};
use crate::control::{Control, Stopped};
use crate::encode::{Start, Unroller};
use crate::engine::bmc::BmcTask;
use crate::engine::goals::single;
use crate::engine::unrolling::{Answer, Pace, Unrolling, ask_solver};
use crate::engine::{Algorithm, Clock, Exchange};
use crate::evidence::Stimulus;
use crate::sat::{Cadical, Embedded, SatLit, Solver};

struct Lassos<'a, S> {
    rounds: &'a Rounds<'a>,
    path: Unroller<'a, S>,
    copy: Vec<SatLit>,
    /// The loop starts in one of the steps so far.
    has_started: SatLit,
    /// For each signal, that it was true on the loop so far.
    seen: Vec<SatLit>,
    steps: usize,
    /// What closed the loop in the last query.
    closes: SatLit,
}

impl<'a, S: Solver> Lassos<'a, S> {
    fn new(rounds: &'a Rounds<'a>, mut solver: S) -> Self {
        Lassos {
            rounds,
            copy: rounds.latches.iter().map(|_| solver.new_var()).collect(),
            path: Unroller::new(&rounds.system, solver, Start::Initial),
            has_started: SatLit::FALSE,
            seen: vec![SatLit::FALSE; rounds.signals.len()],
            steps: 0,
            closes: SatLit::FALSE,
        }
    }

    /// A literal that makes the state in `step` equal to the copy.
    fn meets_copy(&mut self, step: usize) -> SatLit {
        let meets = self.path.solver.new_var();
        for (var, &copy) in self.rounds.latches.iter().zip(&self.copy) {
            let own = self.path.lit(step, var.lit());
            self.path.solver.add_clause(&[!meets, !own, copy]);
            self.path.solver.add_clause(&[!meets, own, !copy]);
        }
        meets
    }

    fn add_step(&mut self) {
        let (rounds, step) = (self.rounds, self.steps);
        // Only infinite paths count, so the constraints hold in every step.
        self.path.constrain(step);
        let starts = self.meets_copy(step);
        self.has_started = !self.path.and(&[!self.has_started, !starts]);
        let is_stable = self.path.lit(step, rounds.is_stable);
        self.path.solver.add_clause(&[!self.has_started, is_stable]);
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

/// Its one goal fails in a step after which the loop closes.
impl<S: Solver> Unrolling for Lassos<'_, S> {
    type Condition = SatLit;
    type Path = Stimulus;
    const PACE: Pace = Pace::Leaps;

    fn goal_count(&self) -> usize {
        1
    }

    fn failure(&mut self, step: usize, _goal: usize) -> Result<SatLit, Stopped> {
        debug_assert!(self.steps <= step + 1, "leaps never go back");
        while self.steps <= step {
            let signals = self.rounds.aig().var_count();
            self.path.solver.control().spend(signals as u64)?;
            self.add_step();
        }
        self.path.solver.add_clause(&[!self.closes]);
        self.closes = self.meets_copy(step + 1);
        Ok(self.path.and(&[&self.seen[..], &[self.closes]].concat()))
    }

    /// Each step has them already.
    fn constraints(&mut self, _step: usize) -> Vec<SatLit> {
        Vec::new()
    }

    fn and(&mut self, conditions: &[SatLit]) -> SatLit {
        self.path.and(conditions)
    }

    fn not(&mut self, condition: SatLit) -> SatLit {
        !condition
    }

    fn assert(&mut self, condition: SatLit) -> Result<(), Stopped> {
        self.path.solver.add_clause(&[condition]);
        Ok(())
    }

    fn ask(
        &mut self,
        assumptions: &[SatLit],
        failures: &[SatLit],
        conflict_limit: Option<u32>,
    ) -> Result<Answer, Stopped> {
        ask_solver(&mut self.path.solver, assumptions, failures, conflict_limit)
    }

    fn path(&self, last: usize) -> Stimulus {
        self.path.stimulus(last)
    }

    /// A lasso can be made a step longer by unwinding it.
    fn can_wait(&mut self) -> Result<bool, Stopped> {
        Ok(true)
    }

    /// Saying so would take a comparison of states, and spare no later query anything.
    fn rule_out(&mut self, _step: usize, _goal: usize) -> Result<(), Stopped> {
        Ok(())
    }
}

pub(super) fn run<'v>(
    task: LiveTask<'_, 'v>,
    algorithm: Algorithm,
) -> Result<LiveFinding<'v>, Stopped> {
    match algorithm {
        Algorithm::JumpingBmc => run_on(task, algorithm, Cadical::new),
        _ if task.control.tuning().embedded_unrolling => {
            run_on(task, algorithm, Embedded::for_long_queries)
        }
        _ => run_on(task, algorithm, Cadical::plain),
    }
}

fn run_on<'v, S: Solver>(
    task: LiveTask<'_, 'v>,
    algorithm: Algorithm,
    new_solver: fn(&Control) -> S,
) -> Result<LiveFinding<'v>, Stopped> {
    let control = task.control;
    // The latch that stands for reset functions can make a lasso a step longer than the model's.
    let clock = Clock {
        offset: -1,
        stride: 1,
    };
    let exchange = Exchange::new(Arc::clone(task.cleared_steps), clock);
    let finding = single(control, exchange.join(), |goals| {
        let search = BmcTask {
            goals,
            max_depth: task.settings.max_depth.map(|depth| depth.saturating_add(1)),
            control,
        };
        let path = || Lassos::new(task.rounds, new_solver(control));
        match algorithm {
            Algorithm::JumpingBmc => search.jump(path)?,
            _ => search.unroll(path)?,
        }
        Ok(None)
    })?;
    let close = |path: Stimulus| {
        let lasso = task.rounds.lasso_in(path, control)?;
        Ok(lasso.expect("the solver's lasso replays"))
    };
    finding.and_then(|_| unreachable!("BMC proves nothing"), close)
}

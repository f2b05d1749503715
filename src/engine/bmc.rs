//! Bounded model checking that finds a shortest trace.
//!
//! One query covers a stride of steps. The stride grows while queries are easy, since each call
//! costs the solver time in the size of the whole unrolling.

use std::ops::RangeInclusive;

use super::{Finding, Task};
use crate::control::{Control, Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::evidence::Stimulus;
use crate::logic::Lit;
use crate::sat::{Cadical, Embedded, Query, SatLit, Solver};

pub(super) struct Bmc<'a, S> {
    task: Task<'a>,
    unroller: Unroller<'a, S>,
    /// The steps before it are clear, and their constraints are asserted.
    next_step: usize,
    /// Then a failure in one step can be put off to any later one, so only the last step of a
    /// stride needs a query.
    can_wait: bool,
}

/// Whether the only initial state has a good step to itself.
fn can_wait_in_init(task: Task<'_>) -> Result<bool, Stopped> {
    let init = task.system.init();
    if init.len() < task.system.aig.latches.len() {
        return Ok(false);
    }
    let mut step = Unroller::new(task.system, Embedded::new(task.control), Start::Initial);
    let assumptions = [step.lits(1, &init), step.constraints(0)].concat();
    let conflict_limit = Some(task.tuning().stride_conflicts);
    Ok(step.solver.ask(Query {
        assumptions: &assumptions,
        clause: None,
        conflict_limit,
    })? == Some(true))
}

impl<'a, S: Solver> Bmc<'a, S> {
    pub(super) fn new(task: Task<'a>, solver: S) -> Bmc<'a, S> {
        let unroller = Unroller::new(task.system, solver, Start::Initial);
        Bmc {
            task,
            unroller,
            next_step: 0,
            can_wait: false,
        }
    }

    /// Looks for a failure in the steps up to `last` that it has not yet cleared.
    pub(super) fn search_through(&mut self, last: usize) -> Result<Option<Stimulus>, Stopped> {
        for step in self.next_step..=last {
            if self.fails_in(step..=step, None)? == Some(true) {
                return Ok(Some(self.unroller.stimulus(step)));
            }
            self.accept_through(step)?;
        }
        Ok(None)
    }

    /// Whether `lit` can be true in a step that is cleared and is the last such.
    pub(super) fn reaches(&mut self, lit: Lit) -> Result<bool, Stopped> {
        let goal = self.unroller.lit(self.next_step - 1, lit);
        self.unroller.solver.solve(&[goal])
    }

    fn open(&mut self, step: usize) -> Result<SatLit, Stopped> {
        let is_new = self.unroller.encoded(step, Lit::FALSE).is_none();
        let effort = if is_new {
            self.task.system.aig.var_count()
        } else {
            0
        };
        self.task.control.spend(effort as u64)?;
        Ok(self.unroller.bad(step))
    }

    /// Whether one of the steps fails. They start at the first open one.
    fn fails_in(
        &mut self,
        steps: RangeInclusive<usize>,
        conflict_limit: Option<u32>,
    ) -> Result<Option<bool>, Stopped> {
        let (first, last) = steps.into_inner();
        if self.task.port.is_cleared(last) {
            return Ok(Some(false));
        }
        self.unroller.constrain(first);
        // A path may end after its failure, so the later constraints cannot be asserted yet.
        let (mut alive, mut failures) = (SatLit::TRUE, Vec::new());
        for step in first..=last {
            let bad = self.open(step)?;
            if step > first {
                alive = self.unroller.survives(step, alive);
            }
            if step == last || !self.can_wait {
                failures.push(!self.unroller.and(&[alive, bad]));
            }
        }
        let fails = !self.unroller.and(&failures);
        if fails == SatLit::FALSE {
            return Ok(Some(false));
        }
        self.unroller.solver.ask(Query {
            assumptions: &[fails],
            clause: None,
            conflict_limit,
        })
    }

    fn accept_through(&mut self, last: usize) -> Result<(), Stopped> {
        for step in self.next_step..=last {
            let bad = self.open(step)?;
            self.unroller.constrain(step);
            self.unroller.solver.add_clause(&[!bad]);
        }
        self.task.clear_through(last);
        self.next_step = last + 1;
        Ok(())
    }
}

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    if task.tuning().embedded_unrolling {
        run_on(task, Embedded::new)
    } else {
        run_on(task, Cadical::plain)
    }
}

fn run_on<S: Solver>(task: Task<'_>, new_solver: fn(&Control) -> S) -> Result<Finding, Stopped> {
    let (mut bmc, tuning) = (Bmc::new(task, new_solver(task.control)), task.tuning());
    let limit = task.settings.max_depth.unwrap_or(usize::MAX);
    // The trace that ends soonest so far.
    let mut failure: Option<Stimulus> = None;
    let (mut stride, mut has_asked) = (1, false);
    while bmc.next_step <= limit {
        let first = bmc.next_step;
        task.control.set(Counter::Depth, first);
        let last = match failure.take_if(|known| known.inputs.len() == first + 1) {
            Some(shortest) => return Ok(Finding::Unsafe(shortest)),
            None => match &failure {
                Some(known) => first + (stride - 1).min((known.inputs.len() - 2 - first) / 2),
                None => limit.min(first + stride - 1),
            },
        };
        if last > first && !std::mem::replace(&mut has_asked, true) {
            bmc.can_wait = can_wait_in_init(task)?;
        }
        let mut answer = bmc.fails_in(first..=last, Some(tuning.stride_conflicts))?;
        stride = match answer {
            Some(_) => (2 * stride).min(1 + last / tuning.steps_per_stride),
            None => 1,
        };
        if answer.is_none() && last == first {
            answer = bmc.fails_in(first..=last, None)?;
        }
        match answer {
            Some(true) => failure = Some(bmc.unroller.stimulus(last)),
            Some(false) => bmc.accept_through(last)?,
            None => {}
        }
    }
    task.control.set(Counter::Depth, limit);
    Ok(Finding::Bounded)
}

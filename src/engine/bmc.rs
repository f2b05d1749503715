//! Bounded model checking, one step at a time, so that the first trace is a shortest one.

use super::{Finding, Task};
use crate::control::{Counter, Footprint, Stopped};
use crate::encode::{Start, Unroller};
use crate::evidence::Stimulus;
use crate::sat::{Cadical, SatLit, Solver};

pub(super) struct Bmc<'a> {
    task: Task<'a>,
    unroller: Unroller<'a, Cadical>,
    next_step: usize,
    /// The unroller's tables. They dominate while constants leave the solver nothing to do.
    footprint: Footprint,
}

impl<'a> Bmc<'a> {
    pub(super) fn new(task: Task<'a>) -> Bmc<'a> {
        let unroller = Unroller::new(task.system, Cadical::new(task.control), Start::Initial);
        Bmc {
            task,
            unroller,
            next_step: 0,
            footprint: task.control.footprint(),
        }
    }

    /// Looks for a failure in the steps up to `last` that it has not yet cleared.
    pub(super) fn search_through(&mut self, last: usize) -> Result<Option<Stimulus>, Stopped> {
        for step in self.next_step..=last {
            let signals = self.task.system.aig.var_count();
            self.task.control.spend(signals as u64)?;
            self.footprint.set(step * signals * size_of::<SatLit>());
            self.unroller.constrain(step);
            let bad = self.unroller.bad(step);
            if !self.task.port.is_cleared(step) && self.unroller.solver.solve(&[bad])? {
                return Ok(Some(self.unroller.stimulus(step)));
            }
            self.unroller.solver.add_clause(&[!bad]);
            self.task.clear_through(step);
            self.next_step = step + 1;
        }
        Ok(None)
    }
}

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    let mut bmc = Bmc::new(task);
    for depth in (0..).take_while(|&depth| task.allows_depth(depth)) {
        task.control.set(Counter::Depth, depth);
        if let Some(stimulus) = bmc.search_through(depth)? {
            return Ok(Finding::Unsafe(stimulus));
        }
    }
    Ok(Finding::Bounded)
}

//! Bounded model checking that jumps ahead. A failure is often easier to find well beyond its
//! shortest depth than the steps before it are to clear.
//!
//! Each attempt has a fresh solver, which can simplify the whole formula as it answers one query.

use super::{Finding, Task};
use crate::control::{Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::sat::{Cadical, Query, SatLit, Solver};

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    let (tuning, limit) = (task.tuning(), task.settings.max_depth.unwrap_or(usize::MAX));
    let (mut last, mut conflicts) = (0, tuning.jump_conflicts);
    loop {
        let first = task.port.cleared_steps();
        if first > limit {
            return Ok(Finding::Bounded);
        }
        last = limit.min(
            (last + last / 2 + 1)
                .max(2 * first)
                .max(tuning.shortest_jump),
        );
        task.control.set(Counter::Depth, last);
        let mut path = Unroller::new(task.system, Cadical::new(task.control), Start::Initial);
        let (mut alive, mut failures) = (SatLit::TRUE, Vec::new());
        for step in 0..=last {
            task.control.spend(task.system.aig.var_count() as u64)?;
            alive = path.survives(step, alive);
            // In cleared steps too, or the first open one would encode them all without a pause.
            let bad = path.bad(step);
            if step < first {
                path.solver.add_clause(&[alive]);
                path.solver.add_clause(&[!bad]);
            } else {
                failures.push(path.and(&[alive, bad]));
            }
        }
        path.solver.add_clause(&failures);
        match path.solver.ask(Query {
            conflict_limit: Some(conflicts),
            ..Query::default()
        })? {
            Some(true) => return Ok(Finding::Unsafe(path.stimulus(last))),
            Some(false) => task.clear_through(last),
            None => conflicts = conflicts.saturating_mul(2),
        }
    }
}

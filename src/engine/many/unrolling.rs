//! Bounded model checking of every goal in one unrolling. Each trace is a shortest one.

use super::Docket;
use crate::control::{Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::engine::Task;
use crate::sat::{Cadical, Query, SatLit, Solver};

pub(super) struct Unrolling<'a> {
    task: Task<'a>,
    docket: &'a dyn Docket,
    path: Unroller<'a, Cadical>,
    /// Those that are clear in the steps so far.
    goals: Vec<usize>,
    conflict_limit: Option<u32>,
}

impl<'a> Unrolling<'a> {
    pub(super) fn new(task: Task<'a>, docket: &'a dyn Docket, conflicts: u32) -> Unrolling<'a> {
        Unrolling {
            task,
            docket,
            path: Unroller::new(task.system, Cadical::plain(task.control), Start::Initial),
            goals: (0..task.system.other_bads.len()).collect(),
            conflict_limit: Some(conflicts),
        }
    }

    /// Settles the next step for each goal, and gives up on those for which that is too hard.
    pub(super) fn clear(&mut self, step: usize) -> Result<(), Stopped> {
        let (docket, system, conflict_limit) = (self.docket, self.task.system, self.conflict_limit);
        self.task.control.spend(system.aig.var_count() as u64)?;
        self.path.constrain(step);
        let due = self
            .goals
            .iter()
            .filter(|&&goal| docket.is_open(goal) && docket.cleared_steps(goal) <= step);
        let due: Vec<(usize, SatLit)> = due
            .map(|&goal| (goal, self.path.lit(step, system.other_bads[goal])))
            .collect();
        // A query that is too hard is split in two.
        let mut parts = vec![due];
        while let Some(mut part) = parts.pop() {
            part.retain(|&(goal, _)| docket.is_open(goal));
            let bads: Vec<SatLit> = part.iter().map(|&(_, bad)| bad).collect();
            match self.path.solver.ask(Query {
                assumptions: &[],
                clause: Some(&bads),
                conflict_limit,
            })? {
                Some(true) => {
                    let fails =
                        |&(_, bad): &(usize, SatLit)| self.path.solver.value(bad) == Some(true);
                    let (goal, _) =
                        part.swap_remove(part.iter().position(fails).expect("the clause holds"));
                    docket.fail(goal, self.path.stimulus(step))?;
                    parts.push(part);
                }
                Some(false) => part.into_iter().for_each(|(goal, bad)| {
                    self.path.solver.add_clause(&[!bad]);
                    docket.clear(goal, step + 1);
                }),
                None if part.len() > 1 => {
                    parts.extend(part.chunks(part.len().div_ceil(2)).map(<[_]>::to_vec))
                }
                None => {}
            }
        }
        self.goals
            .retain(|&goal| docket.is_open(goal) && docket.cleared_steps(goal) > step);
        Ok(())
    }
}

/// It ends when no open goal has a step left to clear, or after the step that uses up `effort`.
pub(crate) fn unroll(task: Task<'_>, docket: &dyn Docket, effort: u64) -> Result<(), Stopped> {
    let (control, mut conflicts) = (task.control, task.tuning().property_conflicts);
    let end = control.effort().saturating_add(effort);
    let is_due =
        |goal: usize| docket.is_open(goal) && task.allows_depth(docket.cleared_steps(goal));
    while (0..task.system.other_bads.len()).any(is_due) {
        let mut unrolling = Unrolling::new(task, docket, conflicts);
        for step in (0..).take_while(|&step| task.allows_depth(step)) {
            if control.effort() >= end {
                return Ok(());
            }
            control.set(Counter::Depth, step);
            unrolling.clear(step)?;
            if unrolling.goals.is_empty() {
                break;
            }
        }
        conflicts = conflicts.saturating_mul(8);
    }
    Ok(())
}

//! The engines for many properties at once.
//!
//! Their system's own bad literal is false, and its other bad literals are the goals. So they assume
//! no goal unless a proof includes it, and all that they learn serves every goal.

mod induction;
mod unrolling;
mod walks;

pub(crate) use induction::induce;
pub(crate) use unrolling::unroll;
pub(crate) use walks::walk;

use super::{Task, ic3};
use crate::control::Stopped;
use crate::evidence::{Proof, Stimulus};
use crate::sat::{Embedded, OnDemand};

/// Where an engine reports, and learns what others have settled. A goal is a position among the
/// other bad literals.
pub(crate) trait Docket {
    fn is_open(&self, goal: usize) -> bool;

    /// In how many first steps it cannot fail: all of them once it is proved.
    fn cleared_steps(&self, goal: usize) -> usize;

    fn clear(&self, goal: usize, steps: usize);

    /// `goal` fails on the path. Others may fail before it does.
    fn fail(&self, goal: usize, path: Stimulus) -> Result<(), Stopped>;

    /// The proof's lemmas, with the constraints, rule out these goals.
    fn prove(&self, goals: &[usize], proof: Proof) -> Result<(), Stopped>;
}

/// How IC3 takes the goals of a system.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Tactic {
    /// In one set of frames, until it has spent this effort.
    Together(u64),
    /// Each with new frames and this effort. Only the permanent lemmas stay.
    InTurn(u64),
}

pub(crate) fn block(task: Task<'_>, docket: &dyn Docket, tactic: Tactic) -> Result<(), Stopped> {
    if task.system.aig.var_count() >= task.tuning().on_demand_signals {
        ic3::run_many(task, docket, tactic, OnDemand::new(task.control))
    } else {
        ic3::run_many(task, docket, tactic, Embedded::new(task.control))
    }
}

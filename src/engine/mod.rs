//! The algorithms. Each takes a [`Task`] and returns a [`Finding`] about its system. None knows
//! what else runs: other workers are only a source of facts, through a [`Port`].

mod ai;
mod bmc;
mod exchange;
mod explore;
mod hunt;
pub(crate) mod ic3;
mod itp;
mod jump;
mod kind;
pub(crate) mod live;
pub(crate) mod many;
mod rarity;
mod reach;
mod reuse;
mod shorten;
mod vacuity;
mod vocabulary;
mod words;

pub(crate) use ai::Transformer;
pub(crate) use exchange::{Clock, Exchange, Port};
pub(crate) use hunt::hunt;
pub(crate) use itp::{Blocking, Direction};
pub(crate) use reuse::prove_from_hints;
pub(crate) use shorten::shorten;
pub(crate) use vacuity::{DeadEnd, find_dead_end};
pub(crate) use vocabulary::{Chooser, prove_conjectures};
pub(crate) use words::{WordFinding, WordTask};

use crate::control::{Control, Counter, Stopped};
use crate::encode::System;
use crate::evidence::{Proof, Stimulus};
use crate::logic::Cube;
use crate::sat::{Embedded, OnDemand};
use crate::tuning::Tuning;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Algorithm {
    Ic3(ic3::Variant),
    Interpolation(Direction, Blocking),
    AbstractInterpretation(Transformer),
    Bmc,
    JumpingBmc,
    Simulation,
    Induction,
    Reachability,
    Exploration,
}

/// What the user may ask of an engine.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    /// The paper's algorithm as printed.
    pub(crate) exact: bool,
    /// The first depth s of the interpolation engines.
    pub(crate) first_depth: Option<usize>,
    pub(crate) max_depth: Option<usize>,
    /// The cubes of B, over the system's latches.
    pub(crate) basis: Option<&'a [Cube]>,
    /// How many threads the engine may start beside its own.
    pub(crate) helper_threads: usize,
    pub(crate) seed: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) system: &'a System,
    pub(crate) settings: &'a Settings<'a>,
    pub(crate) control: &'a Control,
    pub(crate) port: Port<'a>,
}

impl<'a> Task<'a> {
    fn tuning(&self) -> &'a Tuning {
        self.control.tuning()
    }

    fn allows_depth(&self, depth: usize) -> bool {
        self.settings.max_depth.is_none_or(|limit| depth <= limit)
    }

    /// Announces that no path fails in steps `0..=step`.
    fn clear_through(&self, step: usize) {
        self.control
            .raise(Counter::ClearedSteps, self.port.clear_through(step));
    }
}

pub(crate) enum Finding {
    Safe(Proof),
    Unsafe(Stimulus),
    /// No property fails in steps `0..=max_depth`.
    Bounded,
    /// The engine cannot go on, for the reason given.
    GaveUp(String),
}

pub(crate) fn run(algorithm: Algorithm, task: Task<'_>) -> Result<Finding, Stopped> {
    match algorithm {
        Algorithm::Ic3(variant)
            if task.system.aig.var_count() >= task.tuning().on_demand_signals =>
        {
            ic3::run(task, variant, OnDemand::new(task.control))
        }
        Algorithm::Ic3(variant) => ic3::run(task, variant, Embedded::new(task.control)),
        Algorithm::Interpolation(direction, blocking) => itp::run(task, direction, blocking),
        Algorithm::AbstractInterpretation(transformer) => ai::run(task, transformer),
        Algorithm::Bmc => bmc::run(task),
        Algorithm::JumpingBmc => jump::run(task),
        Algorithm::Simulation => rarity::run(task),
        Algorithm::Induction => kind::run(task),
        Algorithm::Exploration => explore::run(task),
        Algorithm::Reachability => reach::run(task),
    }
}

#[cfg(test)]
mod tests;

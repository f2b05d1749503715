//! The algorithms. Each takes a [`Task`] and returns a [`Finding`] about its system.

mod ai;
mod bmc;
mod exchange;
pub(crate) mod ic3;
mod itp;
mod kind;
#[cfg(test)]
mod tests;

pub(crate) use exchange::Exchange;
use itp::{Blocking, Direction};

use crate::control::{Control, Stopped};
use crate::evidence::{Proof, Stimulus};
use crate::options::{Engine, Options};
use crate::sat::Embedded;
use crate::system::System;

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) system: &'a System,
    pub(crate) options: &'a Options,
    pub(crate) control: &'a Control,
    /// Shared with the other workers on the same system.
    pub(crate) exchange: &'a Exchange,
    /// The worker's position in the portfolio.
    pub(crate) worker: usize,
    /// How many earlier workers run the same engine.
    pub(crate) copy: u64,
    /// The run's seed, varied between workers of the same engine.
    pub(crate) seed: u64,
}

pub(crate) enum Finding {
    Safe(Proof),
    Unsafe(Stimulus),
    /// No property fails in steps `0..=max_depth`.
    Bounded,
    /// The engine cannot go on, for the reason given.
    GaveUp(String),
}

pub(crate) fn run(engine: Engine, task: Task<'_>) -> Result<Finding, Stopped> {
    match engine {
        Engine::Ic3 | Engine::Ic3Signals | Engine::Ic3Local | Engine::Ic3Monotone => {
            ic3::run(task, engine, Embedded::new(task.control))
        }
        Engine::Ai => ai::run(task, ai::Transformer::Monotonized),
        Engine::AiDirect => ai::run(task, ai::Transformer::Direct),
        Engine::Bmc => bmc::run(task),
        Engine::Cdnf => itp::run(task, Direction::Forward, Blocking::Monotone),
        Engine::CdnfBack => itp::run(task, Direction::Backward, Blocking::Monotone),
        Engine::Itp => itp::run(task, Direction::Forward, Blocking::Clause),
        Engine::ItpBack => itp::run(task, Direction::Backward, Blocking::Clause),
        Engine::Kind => kind::run(task),
        Engine::Portfolio => unreachable!("the table of workers expands the portfolio"),
    }
}

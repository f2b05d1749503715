//! A system in a SAT solver, and the questions that every engine asks of it.

mod cnf;
mod frame;
mod images;
mod induction;
mod lift;
mod pool;
mod system;
#[cfg(test)]
mod tests;
mod unroll;

pub(crate) use frame::Frame;
pub(crate) use induction::{Conjunct, RelativeInduction, minimize};
pub(crate) use lift::{Lifter, lift};
pub(crate) use pool::{KnownStep, Route, Sampler, Slot, StatePool, StepPool, Walk, WalkStart};
pub(crate) use system::System;
pub(crate) use unroll::{Start, Unroller};

//! Pools of known states, which answer satisfiable queries without a solver.
//!
//! Those queries cost the most, since their whole cone must be assigned. Both pools keep their
//! states in a [`table::StateTable`], where thousands are matched in a few operations per literal.

mod sampler;
mod states;
mod steps;
mod table;
mod walk;

pub(crate) use sampler::Sampler;
pub(crate) use states::StatePool;
pub(crate) use steps::{KnownStep, StepPool};
pub(crate) use table::Slot;
pub(crate) use walk::{Route, Walk, WalkStart};

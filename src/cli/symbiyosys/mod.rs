//! Standing in for the checkers that SymbiYosys knows by name.

mod calls;
mod task;

pub(super) use calls::translate;
pub(super) use task::warn;

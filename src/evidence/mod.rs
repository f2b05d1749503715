//! Traces, witness circuits, and the checker that rechecks both.

pub(crate) mod check;
mod trace;

pub(crate) use trace::Stimulus;
pub use trace::Trace;

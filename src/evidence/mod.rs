//! Traces, witness circuits, and the checker that rechecks both.

mod trace;

pub(crate) use trace::Stimulus;
pub use trace::Trace;

//! The file formats that Picket reads and writes.

pub(crate) mod aiger;
pub(crate) mod basis;
pub(crate) mod btor2;
mod earlier_proof;
pub(crate) mod identify;
mod invariant_sv;
mod invariant_text;
mod model;
mod outputs;
mod rtl_trace;
mod signal_map;
pub(crate) mod source;
pub(crate) mod stamp;
mod stimulus_text;
mod testbench;
mod vcd;

/// The most variables that a circuit may have, as read or after bit-blasting.
pub(crate) const MAX_VARIABLES: usize = if cfg!(fuzzing) { 100_000 } else { 100_000_000 };

pub(crate) use invariant_sv::{INVARIANT_HEADING, is_identifier};
pub(crate) use invariant_text::describe_lemmas;
pub(crate) use rtl_trace::STEP_TIME;
pub(crate) use stimulus_text::literal;
pub(crate) use vcd::Extras;

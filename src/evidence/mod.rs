//! Traces, proofs and witness circuits, as plain data.

mod certificate;
mod claim;
mod equalities;
mod history;
mod invariant;
mod mapping;
mod proof;
mod trace;

pub use certificate::Certificate;
pub(crate) use claim::{Claim, ClaimedStep};
pub(crate) use history::History;
pub(crate) use invariant::{Invariant, InvariantBuilder, Timing};
pub(crate) use mapping::{Mapping, positional_mapping};
pub(crate) use proof::{Argument, Proof};
pub(crate) use trace::Stimulus;
pub use trace::Trace;

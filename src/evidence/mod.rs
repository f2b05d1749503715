//! Traces, proofs and witness circuits, as plain data.

mod cells;
mod certificate;
mod claim;
mod earlier;
mod equalities;
mod history;
mod invariant;
mod joint;
mod lasso;
mod mapping;
mod merges;
mod path;
mod proof;
mod quiet;
mod ranking;
mod trace;
mod words;

pub(crate) use cells::addresses_to_show;
pub use certificate::Certificate;
pub(crate) use claim::{Assignment, Cell, Claim, ClaimedStep, WordStep};
pub(crate) use earlier::{EarlierProof, Hints};
pub(crate) use history::History;
pub(crate) use invariant::{Invariant, InvariantBuilder, Timing};
pub(crate) use joint::Joint;
pub(crate) use lasso::{Cycle, Lasso};
pub(crate) use mapping::{Mapping, positional_mapping};
pub(crate) use merges::KeptMerges;
pub(crate) use path::path_of_bits;
pub(crate) use proof::{Argument, Decision, Equality, Proof};
pub(crate) use quiet::QuietTrace;
pub(crate) use ranking::Ranking;
pub(crate) use trace::Stimulus;
pub use trace::Trace;
pub(crate) use words::{RoundLimit, WordProof, WordWitness};

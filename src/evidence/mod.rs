//! Traces, witness circuits, and the checker that rechecks both.

mod certificate;
pub(crate) mod check;
mod invariant_text;
mod proof;
mod trace;

pub use certificate::Certificate;
pub(crate) use certificate::CertificateBuilder;
pub(crate) use proof::{Argument, Proof};
pub(crate) use trace::Stimulus;
pub use trace::Trace;

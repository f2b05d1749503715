//! The checker. On bits it shares no encoding with the engines, so that one mistake cannot both
//! produce wrong evidence and accept it. On words it shares their rewriting and their solver.

mod certificate;
mod congruence;
mod earlier;
mod evidence;
mod formula;
mod liveness;
mod path;
mod product;
mod recall;
mod recurrence;
mod tally;
#[cfg(test)]
mod tests;
mod word_certificate;
mod word_path;

pub(crate) use certificate::{Obligation, check_certificate, check_mapped};
pub use evidence::Certified;
pub(crate) use recurrence::repeats_fairly;

use crate::control::Stopped;

/// Why a certificate was not accepted.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("the certificate fails {0}")]
    Failed(Obligation),
    #[error("the check of the certificate was cancelled")]
    Stopped,
}

impl From<Stopped> for Rejection {
    fn from(_: Stopped) -> Rejection {
        Rejection::Stopped
    }
}

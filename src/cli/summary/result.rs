//! What is known of one property.

use crate::driver::Reason;
use crate::ir::PropertyId;

/// A verdict without its evidence.
#[derive(Clone)]
pub(in crate::cli) enum Status {
    Safe,
    Unsafe {
        property: PropertyId,
        /// The last step of the trace.
        step: usize,
        /// Where the loop of a lasso starts.
        loop_start: Option<usize>,
    },
    Unknown(Reason),
}

impl Status {
    pub(in crate::cli) fn keyword(&self) -> &'static str {
        match self {
            Status::Safe => "unsat",
            Status::Unsafe { .. } => "sat",
            Status::Unknown(_) => "unknown",
        }
    }

    /// The lowest speaks for several: a failure before an open question, and that before a proof.
    pub(in crate::cli) fn precedence(&self) -> u8 {
        match self {
            Status::Unsafe { .. } => 0,
            Status::Unknown(_) => 1,
            Status::Safe => 2,
        }
    }
}

#[derive(Clone)]
pub(in crate::cli) struct PropertyResult {
    pub(in crate::cli) status: Status,
    /// No failure lies in this many steps from the start.
    pub(in crate::cli) safe_bound: usize,
    pub(in crate::cli) is_cover: bool,
    pub(in crate::cli) is_vacuous: bool,
    /// Whether it is a proof whose guard was neither reached nor refuted.
    pub(in crate::cli) may_be_vacuous: bool,
    /// For the trace of a temporal statement, the step in which the attempt began.
    pub(in crate::cli) attempt_start: Option<usize>,
}

impl PropertyResult {
    /// Covers have keywords of their own.
    pub(in crate::cli) fn keyword(&self) -> &'static str {
        match &self.status {
            Status::Safe if self.is_cover => "unreachable",
            Status::Unsafe { .. } if self.is_cover => "reached",
            status => status.keyword(),
        }
    }

    /// Whether it is what the user hopes for, if it is known.
    pub(in crate::cli) fn passes(&self) -> Option<bool> {
        match self.status {
            Status::Safe => Some(!self.is_cover),
            Status::Unsafe { .. } => Some(self.is_cover),
            Status::Unknown(_) => None,
        }
    }
}

/// The safe bound that holds for all of `results` that are unknown, if there is one.
pub(in crate::cli) fn common_safe_bound<'a>(
    results: impl Iterator<Item = &'a PropertyResult>,
) -> Option<usize> {
    let unknown = results.filter(|result| result.passes().is_none());
    unknown.map(|result| result.safe_bound).min()
}

//! What is known of one property.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::driver::{Reason, Verdict};
use crate::ir::PropertyId;
use crate::markup::counted;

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
    pub(in crate::cli) fn of(verdict: &Verdict) -> Status {
        match verdict {
            Verdict::Safe(_) => Status::Safe,
            Verdict::Unsafe(trace) => Status::Unsafe {
                property: PropertyId::new(trace.property),
                step: trace.inputs.len() - 1,
                loop_start: trace.loop_start(),
            },
            Verdict::Unknown(reason) => Status::Unknown(reason.clone()),
        }
    }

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
    /// Set if it is unknown only beyond the bound that the user is content with.
    pub(in crate::cli) holds_for: Option<Bound>,
    /// Whether its trace may exist only because of a cut or a black box.
    pub(in crate::cli) may_be_spurious: bool,
    /// The assumptions that its proof needs.
    pub(in crate::cli) rests_on: Vec<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(in crate::cli) struct Bound {
    pub(in crate::cli) steps: usize,
    /// With several clocks, a step is less than a cycle.
    pub(in crate::cli) are_cycles: bool,
}

impl fmt::Display for Bound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.are_cycles { "cycle" } else { "step" };
        write!(formatter, "holds for {}", counted(self.steps, unit))
    }
}

impl PropertyResult {
    pub(in crate::cli) fn new(status: Status) -> PropertyResult {
        PropertyResult {
            status,
            safe_bound: 0,
            is_cover: false,
            is_vacuous: false,
            may_be_vacuous: false,
            attempt_start: None,
            holds_for: None,
            may_be_spurious: false,
            rests_on: Vec::new(),
        }
    }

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
            Status::Unknown(_) => self.holds_for.map(|_| true),
        }
    }
}

/// The safe bound that holds for all of `results` that are unknown, if there is one.
pub(in crate::cli) fn common_safe_bound<'a>(
    results: impl Iterator<Item = &'a PropertyResult>,
) -> Option<usize> {
    let unknown = results.filter(|result| matches!(result.status, Status::Unknown(_)));
    unknown.map(|result| result.safe_bound).min()
}

//! The counts of the results, and the exit status that follows from them.

use super::result::PropertyResult;
use crate::cli::exit;

#[derive(Default)]
pub(in crate::cli) struct Tally {
    passed: usize,
    /// Those that hold as far as `--bound` asks.
    bounded: usize,
    failed: usize,
    pub(in crate::cli) unknown: usize,
    /// The statements of a design that were asked for, and cannot be checked.
    pub(in crate::cli) unchecked: usize,
    pub(in crate::cli) has_vacuous: bool,
    has_undecided_guard: bool,
}

/// The kinds of property that a tally counts.
#[derive(Clone, Copy)]
pub(in crate::cli) enum Kinds {
    Assertions,
    Covers,
    Both,
}

impl Tally {
    pub(in crate::cli) fn add(&mut self, result: &PropertyResult) {
        match result.passes() {
            Some(true) if result.holds_for.is_some() => self.bounded += 1,
            Some(true) => self.passed += 1,
            Some(false) => self.failed += 1,
            None => self.unknown += 1,
        }
        self.has_vacuous |= result.is_vacuous;
        self.has_undecided_guard |= result.may_be_vacuous;
    }

    pub(in crate::cli) fn exit_status(&self, is_strict: bool) -> u8 {
        if self.failed > 0 || is_strict && self.has_vacuous {
            exit::FAILED
        } else if self.unknown + self.unchecked > 0 || is_strict && self.has_undecided_guard {
            exit::UNKNOWN
        } else {
            exit::PASSED
        }
    }

    /// `open` properties have no result yet.
    pub(in crate::cli) fn describe(&self, kinds: Kinds, open: usize) -> String {
        let [good, bad] = match kinds {
            Kinds::Assertions => ["proved", "failed"],
            Kinds::Covers => ["reached", "unreachable"],
            Kinds::Both => ["proved or reached", "failed or unreachable"],
        };
        let rest = match open {
            0 => format!("{} unknown", self.unknown),
            _ => format!("{} open", self.unknown + open),
        };
        let unchecked = match self.unchecked {
            0 => String::new(),
            count => format!(", {count} not checked"),
        };
        let bounded = match self.bounded {
            0 => String::new(),
            count => format!(", {count} true within the bound"),
        };
        format!(
            "{} {good}{bounded}, {} {bad}, {rest}{unchecked}",
            self.passed, self.failed
        )
    }
}

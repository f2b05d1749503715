//! The table of results: a row for each property, and for each assumption of a design.

use std::borrow::Cow;

use super::result::{PropertyResult, Status};
use crate::cli::columns::aligned;
use crate::ir::rtl::{PropertyKind, shown_name};

pub(super) const TITLES: [&str; 6] = ["", "Kind", "Name", "Source", "Result", "Waveform"];

#[derive(Clone, Copy)]
pub(in crate::cli) enum RowContent<'a> {
    Checked(&'a PropertyResult),
    Assumed,
    NotChecked { is_cover: bool, reason: &'a str },
}

pub(in crate::cli) struct Row<'a> {
    pub(in crate::cli) content: RowContent<'a>,
    /// Such as `b3`.
    pub(in crate::cli) label: String,
    pub(in crate::cli) name: &'a str,
    pub(in crate::cli) source: &'a str,
    pub(in crate::cli) waveform: &'a str,
    /// The trace as SVG.
    pub(in crate::cli) drawing: &'a str,
}

impl<'a> Row<'a> {
    /// Without a label or a trace.
    pub(in crate::cli) fn new(content: RowContent<'a>, name: &'a str, source: &'a str) -> Row<'a> {
        Row {
            content,
            label: String::new(),
            name,
            source,
            waveform: "",
            drawing: "",
        }
    }

    /// Under [`TITLES`].
    pub(super) fn cells(&self) -> [Cow<'_, str>; 6] {
        let kind = match self.content {
            RowContent::Assumed => PropertyKind::Assumption,
            RowContent::Checked(PropertyResult { is_cover: true, .. })
            | RowContent::NotChecked { is_cover: true, .. } => PropertyKind::Cover,
            _ => PropertyKind::Assertion,
        };
        let result = match self.content {
            RowContent::Checked(result) => describe(result),
            RowContent::Assumed => "assumed".to_owned(),
            RowContent::NotChecked { reason, .. } => format!("{NOT_CHECKED}{reason}"),
        };
        [
            self.label.as_str().into(),
            kind.keyword().into(),
            shown_name(self.name, self.source).into(),
            self.source.into(),
            result.into(),
            self.waveform.into(),
        ]
    }
}

/// What stands before the reason why a statement is not checked.
pub(in crate::cli) const NOT_CHECKED: &str = "not checked: ";

fn describe(result: &PropertyResult) -> String {
    let verdict = match result.status {
        Status::Safe if result.is_cover => "UNREACHABLE".to_owned(),
        Status::Safe => "proved".to_owned(),
        Status::Unsafe {
            step,
            loop_start: Some(start),
            ..
        } if result.is_cover => format!("reached on the loop of steps {start} to {step}"),
        Status::Unsafe {
            step,
            loop_start: Some(start),
            ..
        } => format!("FAILS on the loop of steps {start} to {step}"),
        Status::Unsafe { step, .. } if result.is_cover => format!("reached in step {step}"),
        Status::Unsafe { step, .. } => format!("FAILS in step {step}"),
        Status::Unknown(_) if result.safe_bound == 0 => "unknown".to_owned(),
        Status::Unknown(_) => format!("unknown after step {}", result.safe_bound - 1),
    };
    if let Some(start) = result.attempt_start.filter(|_| result.passes().is_some()) {
        format!("{verdict} (attempt from step {start})")
    } else if result.is_vacuous {
        verdict + ", vacuous"
    } else if result.may_be_vacuous {
        verdict + ", guard not reached in time"
    } else {
        verdict
    }
}

/// Rows of the same line keep their order.
pub(in crate::cli) fn sort_by_source(rows: &mut [Row<'_>]) {
    rows.sort_by_cached_key(|row| {
        let (file, place) = row.source.rsplit_once(':').unwrap_or_default();
        let line = place.split('.').next();
        (file, line.and_then(|line| line.parse::<usize>().ok()))
    });
}

/// For a terminal.
pub(in crate::cli) fn render(rows: &[Row<'_>]) -> String {
    aligned(TITLES, rows.iter().map(Row::cells))
}

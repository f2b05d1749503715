//! The table of results: a row for each property, and for each assumption of a design.

use std::borrow::Cow;

use super::result::{PropertyResult, Status};
use crate::cli::columns::aligned;
use crate::ir::rtl::{PropertyKind, shown_name};
use crate::markup::printable;

/// A cell names so many of the assumptions that a proof rests on.
const MOST_PREMISES_SHOWN: usize = 4;

/// The last one is empty unless some proof rests on an assumption.
pub(super) fn titles(rows: &[Row<'_>]) -> [&'static str; 7] {
    let has_premises =
        |row: &Row<'_>| matches!(row.content, RowContent::Checked(own) if !own.rests_on.is_empty());
    let last = if rows.iter().any(has_premises) {
        "Rests on"
    } else {
        ""
    };
    ["", "Kind", "Name", "Source", "Result", "Waveform", last]
}

#[derive(Clone, Copy)]
pub(in crate::cli) enum RowContent<'a> {
    Checked(&'a PropertyResult),
    Assumed,
    /// An assertion that `--assume` has named.
    AssumedAssertion,
    Skipped(PropertyKind),
    NotChecked {
        is_cover: bool,
        reason: &'a str,
    },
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
    /// Why it fails, as text.
    pub(in crate::cli) explanation: &'a str,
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
            explanation: "",
        }
    }

    /// Under [`titles`].
    pub(super) fn cells(&self) -> [Cow<'_, str>; 7] {
        let kind = match self.content {
            RowContent::Assumed => PropertyKind::Assumption,
            RowContent::Skipped(kind) => kind,
            RowContent::Checked(PropertyResult { is_cover: true, .. })
            | RowContent::NotChecked { is_cover: true, .. } => PropertyKind::Cover,
            _ => PropertyKind::Assertion,
        };
        let result = match self.content {
            RowContent::Checked(result) => describe(result),
            RowContent::Assumed => "assumed".to_owned(),
            RowContent::AssumedAssertion => "assumed by --assume".to_owned(),
            RowContent::Skipped(_) => "skipped".to_owned(),
            RowContent::NotChecked { reason, .. } => format!("{NOT_CHECKED}{reason}"),
        };
        [
            self.label.as_str().into(),
            kind.keyword().into(),
            shown_name(self.name, self.source).into(),
            self.source.into(),
            result.into(),
            self.waveform.into(),
            match self.content {
                RowContent::Checked(result) => premises(&result.rests_on).into(),
                _ => "".into(),
            },
        ]
    }
}

/// What stands before the reason why a statement is not checked.
pub(in crate::cli) const NOT_CHECKED: &str = "not checked: ";

fn premises(names: &[String]) -> String {
    match names.split_at_checked(MOST_PREMISES_SHOWN) {
        Some((shown, rest @ [_, _, ..])) => {
            format!("{}, and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

pub(in crate::cli) fn describe(result: &PropertyResult) -> String {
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
        Status::Unknown(_) if let Some(bound) = result.holds_for => bound.to_string(),
        Status::Unknown(_) if result.safe_bound == 0 => "unknown".to_owned(),
        Status::Unknown(_) => format!("unknown after step {}", result.safe_bound - 1),
    };
    let verdict = if let Some(start) = result.attempt_start.filter(|_| result.passes().is_some()) {
        format!("{verdict} (attempt from step {start})")
    } else if result.is_vacuous {
        verdict + ", vacuous"
    } else if result.may_be_vacuous {
        verdict + ", guard not reached in time"
    } else {
        verdict
    };
    verdict
        + if result.may_be_spurious {
            ", possibly spurious"
        } else {
            ""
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

/// For a terminal. Scripts read the rows, so what the proofs rest on gets lines of its own below them.
pub(in crate::cli) fn render(rows: &[Row<'_>]) -> String {
    let [columns @ .., _] = titles(rows);
    let cells = rows.iter().map(|row| {
        let [cells @ .., _] = row.cells();
        cells
    });
    let notes = rows.iter().filter_map(|row| match row.content {
        RowContent::Checked(result) if !result.rests_on.is_empty() => {
            let (name, premises) = (row.name, premises(&result.rests_on));
            Some(printable(&format!("The result of {name} rests on {premises}.")) + "\n")
        }
        _ => None,
    });
    aligned(columns, cells) + &String::from_iter(notes)
}

//! The results as JUnit XML, which CI systems read.

use std::io::{self, Write};
use std::time::Duration;

use super::table::{Row, RowContent};
use crate::markup::escape;

/// The element that says how a row went, unless it passed. What is open must not look like a pass.
fn element(row: &Row<'_>, is_strict: bool) -> Option<&'static str> {
    match row.content {
        RowContent::Checked(result) => match result.passes() {
            Some(false) => Some("failure"),
            Some(true) if is_strict && result.is_vacuous => Some("failure"),
            Some(true) if !(is_strict && result.may_be_vacuous) => None,
            _ => Some("error"),
        },
        RowContent::NotChecked { .. } => Some("error"),
        RowContent::Assumed | RowContent::AssumedAssertion | RowContent::Skipped(_) => {
            Some("skipped")
        }
    }
}

/// A test case for each assertion and cover. `doubt` says why the rows may not be all.
pub(in crate::cli) fn write(
    file: &mut impl Write,
    suite: &str,
    rows: &[Row<'_>],
    doubt: Option<&str>,
    is_strict: bool,
    elapsed: Duration,
) -> io::Result<()> {
    let doubt = doubt.map(|reason| {
        Row::new(
            RowContent::NotChecked {
                is_cover: false,
                reason,
            },
            "run",
            "",
        )
    });
    let cases = Vec::from_iter(
        rows.iter()
            .filter(|row| !matches!(row.content, RowContent::Assumed))
            .chain(&doubt),
    );
    let [failures, errors, skipped] = ["failure", "error", "skipped"].map(|name| {
        cases
            .iter()
            .filter(|row| element(row, is_strict) == Some(name))
            .count()
    });
    let (suite, tests, seconds) = (escape(suite), cases.len(), elapsed.as_secs_f64());
    writeln!(file, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(file, "<testsuites>")?;
    writeln!(
        file,
        r#"<testsuite name="{suite}" tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}" time="{seconds:.3}">"#
    )?;
    writeln!(
        file,
        r#"<properties><property name="picket.format_version" value="1"/></properties>"#
    )?;
    for row in cases {
        let name = escape(if row.name.is_empty() {
            &row.label
        } else {
            row.name
        });
        write!(file, r#"<testcase classname="{suite}" name="{name}""#)?;
        if let Some((source, line)) = row
            .source
            .rsplit_once(':')
            .filter(|(_, line)| line.parse::<usize>().is_ok())
        {
            write!(file, r#" file="{}" line="{line}""#, escape(source))?;
        }
        let [.., result, waveform, _] = row.cells().map(|cell| escape(&cell));
        match element(row, is_strict) {
            None => write!(file, "><system-out>{result}</system-out>")?,
            Some(element) => {
                let text =
                    String::from_iter(row.explanation.lines().map(|line| escape(line) + "\n"));
                write!(
                    file,
                    r#"><{element} message="{result}">{text}{waveform}</{element}>"#
                )?;
            }
        }
        writeln!(file, "</testcase>")?;
    }
    writeln!(file, "</testsuite>\n</testsuites>")
}

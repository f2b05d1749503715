//! The results as one web page, with no script and nothing to fetch.

use std::fmt;

use super::table::{Row, RowContent, titles};
use crate::markup::escape;

pub(in crate::cli) struct Page<'a> {
    pub(in crate::cli) title: String,
    /// What the model is of, for Verilog.
    pub(in crate::cli) design: Option<String>,
    pub(in crate::cli) tally: String,
    pub(in crate::cli) warnings: &'a [String],
    pub(in crate::cli) rows: &'a [Row<'a>],
}

fn write_row(formatter: &mut fmt::Formatter<'_>, row: &Row<'_>, columns: usize) -> fmt::Result {
    let class = match row.content {
        RowContent::Checked(result) if result.passes() == Some(false) => "fails",
        RowContent::Checked(result) if result.passes().is_some() && !result.is_vacuous => "passes",
        RowContent::Assumed | RowContent::AssumedAssertion | RowContent::Skipped(_) => "assumed",
        _ => "open",
    };
    write!(formatter, "<tr class=\"{class}\">")?;
    for cell in &row.cells()[..columns] {
        write!(formatter, "<td>{}</td>", escape(cell))?;
    }
    writeln!(formatter, "</tr>")?;
    if row.drawing.is_empty() {
        return Ok(());
    }
    let state = if class == "fails" { " open" } else { "" };
    let explanation = match row.explanation {
        "" => String::new(),
        text => format!(
            "<details{state}><summary>Why</summary>{}</details>",
            preformatted(text)
        ),
    };
    writeln!(
        formatter,
        "<tr class=\"trace\"><td colspan=\"{columns}\"><details{state}><summary>Trace</summary>{}</details>{explanation}</td></tr>",
        row.drawing
    )
}

pub(in crate::cli) fn preformatted(text: &str) -> String {
    format!(
        "<pre>{}</pre>",
        String::from_iter(text.lines().map(|line| escape(line) + "\n"))
    )
}

/// A whole page. The title and the warnings are text, and the others are HTML.
pub(in crate::cli) fn document(
    title: &str,
    lead: &str,
    warnings: &[String],
    body: impl fmt::Display,
) -> impl fmt::Display {
    let warnings = (warnings.iter())
        .map(|text| format!("<p class=\"warning\">Warning: {}</p>\n", escape(text)));
    let (title, lead) = (
        escape(title),
        lead.to_owned() + &String::from_iter(warnings),
    );
    fmt::from_fn(move |formatter| {
        write!(
            formatter,
            include_str!("page.html"),
            style = include_str!("page.css"),
            title = title,
            lead = lead,
            body = body
        )
    })
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let design = (self.design.iter()).map(|text| format!("<p>Design: {}.</p>\n", escape(text)));
        let lead = format!("{}<p>{}</p>\n", String::from_iter(design), self.tally);
        let titles = titles(self.rows);
        let titles = titles.strip_suffix(&[""]).unwrap_or(&titles);
        let table = fmt::from_fn(|formatter| {
            let heads = String::from_iter(titles.iter().map(|title| format!("<th>{title}</th>")));
            writeln!(
                formatter,
                "<table>\n<thead><tr>{heads}</tr></thead>\n<tbody>"
            )?;
            (self.rows.iter()).try_for_each(|row| write_row(formatter, row, titles.len()))?;
            write!(formatter, "</tbody>\n</table>")
        });
        document(&self.title, &lead, self.warnings, table).fmt(formatter)
    }
}

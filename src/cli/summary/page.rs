//! The results as one web page, with no script and nothing to fetch.

use std::fmt;

use super::table::{Row, RowContent, TITLES};
use crate::markup::escape;

pub(in crate::cli) struct Page<'a> {
    pub(in crate::cli) title: String,
    /// What the model is of, for Verilog.
    pub(in crate::cli) design: Option<String>,
    pub(in crate::cli) tally: String,
    pub(in crate::cli) warnings: &'a [String],
    pub(in crate::cli) rows: &'a [Row<'a>],
}

fn write_row(formatter: &mut fmt::Formatter<'_>, row: &Row<'_>) -> fmt::Result {
    let class = match row.content {
        RowContent::Checked(result) if result.passes() == Some(false) => "fails",
        RowContent::Checked(result) if result.passes().is_some() && !result.is_vacuous => "passes",
        RowContent::Assumed => "assumed",
        _ => "open",
    };
    write!(formatter, "<tr class=\"{class}\">")?;
    for cell in row.cells() {
        write!(formatter, "<td>{}</td>", escape(&cell))?;
    }
    writeln!(formatter, "</tr>")?;
    if row.drawing.is_empty() {
        return Ok(());
    }
    let state = if class == "fails" { " open" } else { "" };
    writeln!(
        formatter,
        "<tr class=\"trace\"><td colspan=\"6\"><details{state}><summary>Trace</summary>{}</details></td></tr>",
        row.drawing
    )
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let design = (self.design.iter()).map(|text| format!("<p>Design: {}.</p>\n", escape(text)));
        let warnings = (self.warnings.iter())
            .map(|text| format!("<p class=\"warning\">Warning: {}</p>\n", escape(text)));
        write!(
            formatter,
            include_str!("page.html"),
            style = include_str!("page.css"),
            model = escape(&self.title),
            design = design.collect::<String>(),
            tally = self.tally,
            warnings = warnings.collect::<String>(),
            titles = TITLES.map(|title| format!("<th>{title}</th>")).concat(),
            rows = fmt::from_fn(|formatter| {
                self.rows
                    .iter()
                    .try_for_each(|row| write_row(formatter, row))
            }),
        )
    }
}

//! The verdicts as one web page, with no script and nothing to fetch.

use super::sheet::Sheet;
use super::table::{Row, TITLES};
use crate::cli::design;
use crate::cli::markup::escape;

pub(super) fn render(sheet: &Sheet<'_>, warnings: &[String]) -> String {
    let mut rows = String::new();
    for Row { answer, cells } in sheet.rows() {
        let class = match answer.map(|answer| {
            (
                answer.status.passes(sheet.is_cover(answer)),
                answer.is_vacuous,
            )
        }) {
            Some((Some(false), _)) => "fails",
            Some((Some(true), false)) => "passes",
            None if cells[1] == "assume" => "assumed",
            _ => "open",
        };
        let cells: String = cells
            .iter()
            .map(|cell| format!("<td>{}</td>", escape(cell)))
            .collect();
        rows += &format!("<tr class=\"{class}\">{cells}</tr>\n");
        if let Some(answer) = answer.filter(|answer| !answer.drawing.is_empty()) {
            let state = if class == "fails" { " open" } else { "" };
            rows += &format!(
                "<tr class=\"trace\"><td colspan=\"6\"><details{state}><summary>Trace</summary>{}</details></td></tr>\n",
                answer.drawing
            );
        }
    }
    format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        model = escape(
            &sheet
                .arguments
                .model
                .clone()
                .unwrap_or_default()
                .to_string_lossy()
        ),
        design = (sheet.model.iter().filter_map(|model| model.rtl()))
            .map(|rtl| format!("<p>Design: {}.</p>\n", escape(&design::summary(rtl))))
            .collect::<String>(),
        tally = sheet.tally(0),
        warnings = warnings
            .iter()
            .map(|text| format!("<p class=\"warning\">Warning: {}</p>\n", escape(text)))
            .collect::<String>(),
        titles = TITLES.map(|title| format!("<th>{title}</th>")).concat(),
        rows = rows,
    )
}

//! The report as one page, with no script and nothing to fetch.

use super::plot;
use super::scoreboard::{Judged, ModelRuns, SCORE_TITLES, Scoreboard};
use crate::bench::checker::Satisfiability;
use crate::error::Error;
use crate::markup::escape;

pub(crate) fn page(scoreboard: &Scoreboard) -> Result<String, Error> {
    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        headline = escape(&scoreboard.headline()),
        scores = scores(scoreboard),
        faults = faults(scoreboard),
        cactus = plot::cactus(scoreboard)?,
        scatters = scatters(scoreboard)?,
        runs = runs(scoreboard),
    ))
}

fn table(class: &str, titles: &[&str], rows: impl Iterator<Item = String>) -> String {
    let titles: String = titles
        .iter()
        .map(|title| format!("<th>{}</th>", escape(title)))
        .collect();
    let rows: String = rows.map(|cells| format!("<tr>{cells}</tr>\n")).collect();
    format!(
        "<table class=\"{class}\"><thead><tr>{titles}</tr></thead>\n<tbody>\n{rows}</tbody></table>"
    )
}

fn cell(text: &str) -> String {
    format!("<td>{}</td>", escape(text))
}

fn scores(scoreboard: &Scoreboard) -> String {
    let rows = scoreboard
        .checkers
        .iter()
        .enumerate()
        .map(|(index, checker)| {
            let [name, figures @ ..] = scoreboard.score(index);
            format!(
                "<td><i style=\"background:{}\"></i><b>{}</b><code>{}</code></td>{}",
                plot::css_colour(index),
                escape(&name),
                escape(&checker.command_line()),
                figures.map(|figure| cell(&figure)).concat()
            )
        });
    table("scores", &SCORE_TITLES, rows)
}

fn faults(scoreboard: &Scoreboard) -> String {
    if scoreboard.faults().next().is_none() {
        return String::new();
    }
    let rows = scoreboard.faults().map(|fault| {
        [
            &fault.run.model,
            &fault.run.checker,
            fault.status(),
            fault.detail(),
        ]
        .map(cell)
        .concat()
    });
    let table = table("faults", &["model", "checker", "status", "detail"], rows);
    format!("<section class=\"alarm\"><h2>Faults</h2>{table}</section>")
}

/// The first checker against each of the others.
fn scatters(scoreboard: &Scoreboard) -> Result<String, Error> {
    if scoreboard.checkers.len() < 2 {
        return Ok(String::new());
    }
    let plots = (1..scoreboard.checkers.len()).map(|other| plot::scatter(scoreboard, 0, other));
    Ok(format!(
        "<section><h2>Model by model</h2><p>Below the diagonal, {} is faster. Unsolved models lie \
         in the grey margins. Point at a mark for its model.</p><div class=\"plots\">{}</div></section>",
        escape(&scoreboard.checkers[0].name),
        plots.collect::<Result<String, Error>>()?
    ))
}

fn runs(scoreboard: &Scoreboard) -> String {
    let mut titles = vec!["model", "expected"];
    titles.extend(
        scoreboard
            .checkers
            .iter()
            .map(|checker| checker.name.as_str()),
    );
    let rows = scoreboard.rows.iter().map(|row| {
        let mut cells =
            cell(&row.model.name) + &cell(row.model.expected.map_or("", Satisfiability::keyword));
        for judged in &row.cells {
            cells += &judged
                .as_ref()
                .map_or_else(|| cell("not run"), |judged| run_cell(row, judged));
        }
        cells
    });
    table("runs", &titles, rows)
}

fn run_cell(row: &ModelRuns, judged: &Judged) -> String {
    let run = judged.run;
    let (class, text) = match run.verdict {
        Some(verdict) if judged.is_solved() => {
            let fastest = row.solvers().all(|other| run.seconds <= other.seconds);
            let class = if fastest && row.cells.len() > 1 {
                "fastest"
            } else {
                "solved"
            };
            (
                class,
                format!("<small>{}</small>{:.2} s", verdict.keyword(), run.seconds),
            )
        }
        _ if judged.is_fault() => ("fault", judged.status().to_owned()),
        _ => ("unsolved", judged.status().to_owned()),
    };
    let status = judged.status();
    let detail = judged.detail();
    let hint = format!(
        "{status}, {:.2} s of CPU, {} MB. {detail}",
        run.cpu_seconds, run.megabytes
    );
    format!(
        "<td class=\"{class}\" title=\"{}\">{text}</td>",
        escape(hint.trim_end())
    )
}

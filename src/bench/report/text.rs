//! Reports for terminals and spreadsheets.

use super::scoreboard::{Judged, SCORE_TITLES, Scoreboard};
use crate::bench::checker::Satisfiability;
use crate::bench::results::{Measurement, Results};
use crate::error::Error;
use crate::markup::printable;

const CSV_TITLES: [&str; 10] = [
    "model",
    "checker",
    "expected",
    "verdict",
    "status",
    "solved",
    "seconds",
    "cpu_seconds",
    "megabytes",
    "detail",
];

pub(crate) fn progress_line(results: &Results, run: &Measurement) -> String {
    let judged = Judged::new(results, run);
    let width = results
        .checkers
        .iter()
        .map(|checker| checker.name.len())
        .max()
        .unwrap_or(0);
    let Measurement {
        checker,
        model,
        seconds,
        megabytes,
        ..
    } = run;
    let verdict = run.verdict.map_or("-", Satisfiability::keyword);
    let status = judged.status();
    let mut line = format!(
        "{checker:width$}  {verdict:5}  {status:9} {seconds:8.2} s {megabytes:6} MB  {model}"
    );
    if judged.is_fault() {
        line += &format!("  FAULT: {}", judged.detail());
    }
    printable(&line)
}

pub(crate) fn summary(scoreboard: &Scoreboard) -> String {
    let mut table = vec![SCORE_TITLES.map(str::to_owned)];
    table.extend((0..scoreboard.checkers.len()).map(|checker| scoreboard.score(checker)));
    let width = |column: usize| table.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let mut lines = vec![scoreboard.headline()];
    for row in &table {
        let mut line = format!("{:1$}", row[0], width(0));
        for (column, cell) in row.iter().enumerate().skip(1) {
            line += &format!("  {cell:>0$}", width(column));
        }
        lines.push(line);
    }
    lines.extend(super::virtual_best::lines(scoreboard));
    lines.extend(scoreboard.faults().map(|fault| {
        let Measurement { checker, model, .. } = fault.run;
        format!(
            "FAULT {checker} on {model}: {}: {}",
            fault.status(),
            fault.detail()
        )
    }));
    lines.iter().map(|line| printable(line) + "\n").collect()
}

pub(crate) fn csv(scoreboard: &Scoreboard) -> Result<String, Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(CSV_TITLES).map_err(Error::new)?;
    for row in &scoreboard.rows {
        for cell in row.cells.iter().flatten() {
            let run = cell.run;
            let record = (
                defused(&run.model, "./"),
                defused(&run.checker, "'"),
                row.model.expected,
                run.verdict,
                cell.status(),
                cell.is_solved(),
                run.seconds,
                run.cpu_seconds,
                run.megabytes,
                defused(cell.detail(), "'"),
            );
            writer.serialize(record).map_err(Error::new)?;
        }
    }
    String::from_utf8(writer.into_inner().map_err(Error::new)?).map_err(Error::new)
}

/// Puts `guard` before text that a spreadsheet would evaluate as a formula.
fn defused(text: &str, guard: &str) -> String {
    let risky = |first: char| "=+-@".contains(first) || first.is_whitespace();
    format!("{}{text}", if text.starts_with(risky) { guard } else { "" })
}

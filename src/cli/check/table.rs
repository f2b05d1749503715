//! The table of a run: a row for each property, and for each assumption of a design.

use rustc_hash::FxHashMap;

use super::answer::{Answer, Status};
use super::sheet::Sheet;
use crate::cli::markup::aligned;
use crate::ir::rtl::{Statement, Treatment, shown_name};
use crate::ir::{Model, PropertyId};

pub(super) const TITLES: [&str; 6] = ["", "Kind", "Name", "Source", "Result", "Waveform"];

pub(super) struct Row<'a> {
    /// None for an assumption, and for what is not checked.
    pub(super) answer: Option<&'a Answer>,
    /// Under [`TITLES`].
    pub(super) cells: [String; 6],
}

fn result(answer: &Answer, is_cover: bool) -> String {
    let verdict = match (&answer.status, is_cover) {
        (Status::Safe, false) => "proved".to_owned(),
        (Status::Safe, true) => "UNREACHABLE".to_owned(),
        (Status::Unsafe(_, step), _) if let Some(start) = answer.loop_start => {
            format!("FAILS on the loop of steps {start} to {step}")
        }
        (Status::Unsafe(_, step), false) => format!("FAILS in step {step}"),
        (Status::Unsafe(_, step), true) => format!("reached in step {step}"),
        (Status::Unknown(_, 0), _) => "unknown".to_owned(),
        (Status::Unknown(_, steps), _) => format!("unknown after step {}", steps - 1),
    };
    match (answer.is_vacuous, answer.may_be_vacuous) {
        (true, _) => verdict + ", vacuous",
        (_, true) => verdict + ", guard not reached in time",
        _ => verdict,
    }
}

fn row_without_answer<'a>(statement: &Statement) -> Row<'a> {
    let result = match &statement.treatment {
        Treatment::NotChecked(reason) => format!("not checked: {reason}"),
        _ => "assumed".to_owned(),
    };
    let cells = [
        "",
        statement.kind.keyword(),
        &shown_name(&statement.name, &statement.source),
        &statement.source,
        &result,
        "",
    ];
    Row {
        answer: None,
        cells: cells.map(str::to_owned),
    }
}

impl Sheet<'_> {
    fn row<'s>(&self, model: &Model, property: PropertyId, answer: &'s Answer) -> Row<'s> {
        let is_cover = self.is_cover(answer);
        let [name, source] = [&model.names.bads, &model.names.sources]
            .map(|table| table.get(&property.index()).map_or("", String::as_str));
        let cells = [
            model.label(property),
            (if is_cover { "cover" } else { "assert" }).to_owned(),
            shown_name(name, source),
            source.to_owned(),
            result(answer, is_cover),
            answer
                .waveform
                .as_ref()
                .map(|path| path.display().to_string())
                .unwrap_or_default(),
        ];
        Row {
            answer: Some(answer),
            cells,
        }
    }

    /// In the order of the source.
    pub(super) fn rows(&self) -> Vec<Row<'_>> {
        let Some(model) = &self.model else {
            return Vec::new();
        };
        let answers: FxHashMap<PropertyId, &Answer> = self
            .answers
            .iter()
            .filter_map(|answer| Some((answer.property?, answer)))
            .collect();
        let answered =
            |property: PropertyId| Some(self.row(model, property, answers.get(&property)?));
        let mut rows: Vec<Row<'_>> = match model.rtl() {
            None => model.properties().filter_map(answered).collect(),
            Some(rtl) => {
                let rows =
                    rtl.statements
                        .iter()
                        .filter_map(|statement| match statement.treatment {
                            Treatment::Checked { property, .. } => answered(property),
                            Treatment::Assumed => Some(row_without_answer(statement)),
                            Treatment::NotChecked(_) => None,
                        });
                rows.chain(self.unchecked.iter().map(row_without_answer))
                    .collect()
            }
        };
        rows.sort_by_cached_key(|row| {
            let (file, line) = row.cells[3].rsplit_once(':').unwrap_or_default();
            (
                file.to_owned(),
                line.split('.')
                    .next()
                    .and_then(|line| line.parse::<usize>().ok()),
            )
        });
        rows
    }

    pub(super) fn table(&self) -> String {
        match self.model {
            Some(_) => aligned(TITLES, self.rows().into_iter().map(|row| row.cells)),
            None => "unknown\n".to_owned(),
        }
    }
}

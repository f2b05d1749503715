//! The answers so far, in the names of their model.

use std::sync::Arc;

use super::answer::{Answer, Status};
use crate::cli::arguments::CheckArguments;
use crate::cli::markup::printable;
use crate::driver::{Engine, Reason, engines_in_use};
use crate::ir::{Model, PropertyId};

pub(super) const TITLES: [&str; 6] = ["", "Kind", "Name", "Source", "Result", "Waveform"];

pub(super) struct Sheet<'a> {
    pub(super) arguments: &'a CheckArguments,
    /// Set once it has been read.
    pub(super) model: Option<Arc<Model>>,
    pub(super) answers: Vec<Answer>,
    /// How many answers pass, fail, and are unknown.
    counts: [usize; 3],
    is_bmc_alone: bool,
    has_depth_limit: bool,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(arguments: &'a CheckArguments) -> Sheet<'a> {
        let options = arguments.options();
        Sheet {
            arguments,
            model: None,
            answers: Vec::new(),
            counts: [0; 3],
            is_bmc_alone: engines_in_use(&options) == [Engine::Bmc],
            has_depth_limit: options.max_depth.is_some(),
        }
    }

    pub(super) fn add(&mut self, answer: Answer) {
        self.counts[answer
            .status
            .passes(self.is_cover(&answer))
            .map_or(2, |passes| usize::from(!passes))] += 1;
        self.answers.push(answer);
    }

    pub(super) fn is_bmc_alone(&self) -> bool {
        self.is_bmc_alone
    }

    pub(super) fn is_bounded_check(&self) -> bool {
        self.is_bmc_alone || self.has_depth_limit
    }

    /// Whether some answer is unknown before its depth limit.
    pub(super) fn has_given_up(&self) -> bool {
        self.answers.iter().any(|answer| matches!(&answer.status, Status::Unknown(reason, _) if !matches!(reason, Reason::Bounded(_))))
    }

    pub(super) fn is_cover(&self, answer: &Answer) -> bool {
        let known = self.model.as_ref().zip(answer.property);
        self.arguments.cover
            || known.is_some_and(|(model, property)| model.names.covers.contains(&property.index()))
    }

    /// What a line about the answer starts with.
    pub(super) fn label(&self, answer: &Answer) -> String {
        self.model
            .as_ref()
            .zip(answer.property)
            .map_or(String::new(), |(model, property)| {
                model.label(property) + " "
            })
    }

    pub(super) fn describe(&self, property: PropertyId) -> String {
        self.model
            .as_ref()
            .expect("a property has a model")
            .describe_property(property)
    }

    pub(super) fn summary(&self, answer: &Answer) -> String {
        match (&answer.status, answer.property) {
            (&Status::Unsafe(property, _), _) => {
                self.label(answer)
                    + &answer.summary(&self.describe(property), self.is_cover(answer))
            }
            (_, Some(property)) => format!(
                "{} {}",
                self.describe(property),
                answer.summary("", self.is_cover(answer))
            ),
            _ => answer.summary("", self.is_cover(answer)),
        }
    }

    pub(super) fn tally(&self, open: usize) -> String {
        let [passed, failed, unknown] = self.counts;
        let has_covers = self
            .model
            .as_ref()
            .is_some_and(|model| !model.names.covers.is_empty());
        let [good, bad] = match (self.arguments.cover, has_covers) {
            (true, _) => ["reached", "unreachable"],
            (_, true) => ["proved or reached", "failed or unreachable"],
            _ => ["proved", "failed"],
        };
        let rest = if open > 0 {
            format!("{} open", unknown + open)
        } else {
            format!("{unknown} unknown")
        };
        format!("{passed} {good}, {failed} {bad}, {rest}")
    }

    /// Each answer with its cells under [`TITLES`], in the order of the source.
    pub(super) fn rows(&self) -> Vec<(&Answer, [String; 6])> {
        let Some(model) = &self.model else {
            return Vec::new();
        };
        let mut rows: Vec<(&Answer, [String; 6])> = Vec::new();
        for (answer, property) in self
            .answers
            .iter()
            .filter_map(|answer| Some((answer, answer.property?)))
        {
            let is_cover = self.is_cover(answer);
            let mut result = match (&answer.status, is_cover) {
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
            result += if answer.is_vacuous { ", vacuous" } else { "" };
            let (name, source) = (
                model.names.bads.get(&property.index()),
                model.names.sources.get(&property.index()),
            );
            rows.push((
                answer,
                [
                    model.label(property),
                    (if is_cover { "cover" } else { "assert" }).to_owned(),
                    name.filter(|&name| Some(name) != source)
                        .cloned()
                        .unwrap_or_default(),
                    source.cloned().unwrap_or_default(),
                    result,
                    answer
                        .waveform
                        .as_ref()
                        .map(|path| path.display().to_string())
                        .unwrap_or_default(),
                ],
            ));
        }
        rows.sort_by_cached_key(|(answer, cells)| {
            let (file, line) = cells[3].rsplit_once(':').unwrap_or_default();
            (
                file.to_owned(),
                line.split('.')
                    .next()
                    .and_then(|line| line.parse::<usize>().ok()),
                answer.property,
            )
        });
        rows
    }

    pub(super) fn table(&self) -> String {
        let cells = self
            .rows()
            .into_iter()
            .map(|(_, cells)| cells.map(|cell| printable(&cell)));
        let rows: Vec<[String; 6]> = [TITLES.map(str::to_owned)]
            .into_iter()
            .chain(cells)
            .collect();
        if self.model.is_none() {
            return "unknown\n".to_owned();
        }
        let widths: [usize; 6] = std::array::from_fn(|column| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .fold(0, usize::max)
                .min(200)
        });
        let line = |row: &[String; 6]| {
            let padded: Vec<String> = row
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:width$}"))
                .collect();
            format!("{}\n", padded.join("  ").trim_end())
        };
        rows.iter().map(line).collect()
    }
}

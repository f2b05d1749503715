//! The answers so far, in the names of their model.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::answer::Answer;
use super::arguments::CheckArguments;
use super::selection::Fingerprint;
use crate::cli::summary::result::{Bound, Status};
use crate::cli::summary::table::{self, Row, RowContent};
use crate::cli::summary::tally::{Kinds, Tally};
use crate::driver::{Engine, Options, Reason, engines_in_use};
use crate::ir::rtl::{Clocking, PropertyKind, Statement, Treatment};
use crate::ir::{Model, PropertyId};

pub(super) struct Answers<'a> {
    pub(super) arguments: &'a CheckArguments,
    pub(super) options: Options,
    /// Set once it has been read.
    pub(super) model: Option<Arc<Model>>,
    /// Set with the model, for a shard.
    pub(super) fingerprint: Option<Fingerprint>,
    /// In the order of their arrival.
    list: Vec<Answer>,
    unchecked: Vec<Statement>,
    tally: Tally,
    is_bmc_alone: bool,
}

impl<'a> Answers<'a> {
    pub(super) fn new(arguments: &'a CheckArguments) -> Answers<'a> {
        let options = arguments.options();
        Answers {
            arguments,
            is_bmc_alone: engines_in_use(&options) == [Engine::Bmc],
            options,
            model: None,
            fingerprint: None,
            list: Vec::new(),
            unchecked: Vec::new(),
            tally: Tally::default(),
        }
    }

    pub(super) fn list(&self) -> &[Answer] {
        &self.list
    }

    pub(super) fn add(&mut self, mut answer: Answer) {
        let (result, rtl) = (
            &mut answer.result,
            self.model.as_ref().and_then(|model| model.rtl()),
        );
        match result.status {
            Status::Unknown(Reason::Bounded(_)) if !result.is_cover => {
                let are_cycles =
                    rtl.is_none_or(|rtl| !matches!(rtl.clocking, Clocking::General { .. }));
                result.holds_for = self.arguments.bound.map(|steps| Bound {
                    steps: steps.get(),
                    are_cycles,
                });
            }
            Status::Unsafe { .. } => {
                result.may_be_spurious = rtl.is_some_and(|rtl| !rtl.abstractions.is_empty())
            }
            _ => {}
        }
        self.tally.add(&answer.result);
        self.list.push(answer);
    }

    /// Makes the last answer unknown.
    pub(super) fn withdraw_last(&mut self, reason: Reason) {
        if let Some(Answer { result, .. }) = self.list.last_mut() {
            result.status = Status::Unknown(reason);
            result.safe_bound = 0;
            result.holds_for = None;
        }
        self.tally = Tally::default();
        self.tally.unchecked = self.unchecked.len();
        for answer in &self.list {
            self.tally.add(&answer.result);
        }
    }

    /// The statements of a design that were asked for, and cannot be checked.
    pub(super) fn unchecked(&self) -> &[Statement] {
        &self.unchecked
    }

    pub(super) fn set_unchecked(&mut self, statements: Vec<Statement>) {
        self.tally.unchecked = statements.len();
        self.unchecked = statements;
    }

    pub(super) fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The answer that speaks for all.
    pub(super) fn overall(&self) -> Option<&Answer> {
        let answers = self.list.iter();
        answers.min_by_key(|answer| answer.result.status.precedence())
    }

    pub(super) fn is_bmc_alone(&self) -> bool {
        self.is_bmc_alone
    }

    pub(super) fn is_bounded_check(&self) -> bool {
        self.is_bmc_alone || self.options.max_depth.is_some()
    }

    /// Whether some answer is unknown before its depth limit.
    pub(super) fn has_given_up(&self) -> bool {
        self.list.iter().any(|answer| match &answer.result.status {
            Status::Unknown(reason) => !matches!(reason, Reason::Bounded(_)),
            _ => false,
        })
    }

    /// What a line about the answer starts with.
    pub(super) fn label(&self, answer: &Answer) -> String {
        let known = self.model.as_ref().zip(answer.property);
        known.map_or(String::new(), |(model, property)| {
            model.label(property) + " "
        })
    }

    pub(super) fn describe(&self, property: PropertyId) -> String {
        let model = self.model.as_ref().expect("a property has a model");
        model.describe_property(property)
    }

    pub(super) fn summary(&self, answer: &Answer) -> String {
        match (&answer.result.status, answer.property) {
            (&Status::Unsafe { property, .. }, _) => {
                self.label(answer) + &answer.summary(&self.describe(property))
            }
            (_, Some(property)) => format!("{} {}", self.describe(property), answer.summary("")),
            _ => answer.summary(""),
        }
    }

    /// `open` properties have no answer yet.
    pub(super) fn describe_tally(&self, open: usize) -> String {
        let kinds = match &self.model {
            _ if self.arguments.cover => Kinds::Covers,
            Some(model) if !model.names.covers.is_empty() => Kinds::Both,
            _ => Kinds::Assertions,
        };
        self.tally.describe(kinds, open)
    }

    /// In the order of the source.
    pub(super) fn rows(&self) -> Vec<Row<'_>> {
        let Some(model) = &self.model else {
            return Vec::new();
        };
        let by_property: FxHashMap<PropertyId, &Answer> = (self.list.iter())
            .filter_map(|answer| Some((answer.property?, answer)))
            .collect();
        let answered =
            |property: PropertyId| Some(row(model, property, by_property.get(&property)?));
        let mut rows: Vec<Row<'_>> = match model.rtl() {
            None => model.properties().filter_map(answered).collect(),
            Some(rtl) => (rtl.statements.iter())
                .filter_map(|statement| match statement.treatment {
                    Treatment::Checked {
                        property, on_loops, ..
                    } => answered(property).or_else(|| answered(on_loops?)),
                    Treatment::Assumed | Treatment::Skipped => Some(row_without_answer(statement)),
                    Treatment::NotChecked(_) => None,
                })
                .collect(),
        };
        rows.extend(self.unchecked.iter().map(row_without_answer));
        table::sort_by_source(&mut rows);
        rows
    }
}

fn row<'a>(model: &'a Model, property: PropertyId, answer: &'a Answer) -> Row<'a> {
    let [name, source] = [&model.names.bads, &model.names.sources]
        .map(|table| table.get(&property.index()).map_or("", String::as_str));
    Row {
        label: model.label(property),
        waveform: answer.waveform.as_deref().unwrap_or_default(),
        drawing: &answer.drawing,
        explanation: &answer.explanation,
        ..Row::new(RowContent::Checked(&answer.result), name, source)
    }
}

fn row_without_answer(statement: &Statement) -> Row<'_> {
    let content = match &statement.treatment {
        Treatment::NotChecked(reason) => RowContent::NotChecked {
            is_cover: statement.kind == PropertyKind::Cover,
            reason,
        },
        Treatment::Skipped => RowContent::Skipped(statement.kind),
        _ if statement.was_assertion => RowContent::AssumedAssertion,
        _ => RowContent::Assumed,
    };
    Row::new(content, &statement.name, &statement.source)
}

//! The answers so far, in the names of their model.

use std::sync::Arc;

use super::answer::{Answer, Status};
use crate::cli::arguments::CheckArguments;
use crate::driver::{Engine, Reason, engines_in_use};
use crate::ir::rtl::Statement;
use crate::ir::{Model, PropertyId};

pub(super) struct Sheet<'a> {
    pub(super) arguments: &'a CheckArguments,
    /// Set once it has been read.
    pub(super) model: Option<Arc<Model>>,
    pub(super) answers: Vec<Answer>,
    /// The statements of a design that were asked for, and cannot be checked.
    pub(super) unchecked: Vec<Statement>,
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
            unchecked: Vec::new(),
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
        let unchecked = match self.unchecked.len() {
            0 => String::new(),
            count => format!(", {count} not checked"),
        };
        format!("{passed} {good}, {failed} {bad}, {rest}{unchecked}")
    }
}

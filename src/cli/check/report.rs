//! Hands each answer to the user: files first, then the verdict, then words.

use std::collections::BTreeSet;
use std::time::Instant;

use super::answer::{self, Answer};
use super::progress::Progress;
use super::{advice, statistics};
use crate::cli::arguments::CheckArguments;
use crate::cli::{UNKNOWN, output};
use crate::driver::{Engine, Limits, Monitor, Reason, Stop, Verdict, engines_in_use};
use crate::error::Error;
use crate::ir::PropertyId;

pub(super) struct Report<'a> {
    arguments: &'a CheckArguments,
    limits: &'a Limits,
    monitor: &'a Monitor,
    started: Instant,
    progress: Progress,
    /// What has no answer yet: properties with `--all`, and else `None` for the whole model.
    open: BTreeSet<Option<PropertyId>>,
    answers: Vec<Answer>,
}

impl<'a> Report<'a> {
    pub(super) fn new(
        arguments: &'a CheckArguments,
        limits: &'a Limits,
        monitor: &'a Monitor,
        started: Instant,
    ) -> Report<'a> {
        Report {
            arguments,
            limits,
            monitor,
            started,
            progress: Progress::new(arguments.verbosity),
            open: BTreeSet::from([None]),
            answers: Vec::new(),
        }
    }

    pub(super) fn expect(&mut self, properties: Vec<PropertyId>) {
        self.open = properties.into_iter().map(Some).collect();
    }

    pub(super) fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn show_progress(&mut self) {
        self.progress.show(self.monitor);
    }

    pub(super) fn give_up(&mut self, stop: &Stop) -> Result<(), Error> {
        self.open.clone().into_iter().try_for_each(|property| {
            let outcome = self.monitor.give_up(property, stop);
            self.deliver(Answer::without_files(property, outcome))
        })
    }

    pub(super) fn deliver(&mut self, answer: Answer) -> Result<(), Error> {
        self.progress.clear();
        self.open.remove(&answer.property);
        self.answers.push(answer);
        let last = self.answers.len() - 1;
        let files = std::mem::take(&mut self.answers[last].files);
        let written = (files.iter()).try_for_each(|(path, bytes)| output::write_file(path, bytes));
        self.withdraw_unless(written)?;
        if let Some(path) = self.arguments.stats.as_ref().filter(|_| self.is_complete()) {
            let text = statistics::render(&self.answers, self.started.elapsed());
            self.withdraw_unless(output::write_file(path, &text))?;
        }
        self.announce(&self.answers[last])
    }

    /// A verdict follows its files, so it is `unknown` if the run ended while one waited for a
    /// reader.
    fn withdraw_unless(&mut self, written: Result<(), Error>) -> Result<(), Error> {
        let Err(error) = written else { return Ok(()) };
        let reason = self
            .limits
            .is_over()
            .filter(|_| output::has_stopped_waiting());
        let (Some(reason), Some(answer)) = (reason, self.answers.last_mut()) else {
            return Err(error);
        };
        answer.outcome.verdict = Verdict::Unknown(reason);
        answer.outcome.warnings.push(error.to_string());
        Ok(())
    }

    fn announce(&self, answer: &Answer) -> Result<(), Error> {
        let label =
            (answer.property).map_or(String::new(), |property| format!("b{} ", property.index()));
        if self.arguments.witness {
            output::print(self.symbiyosys_status(answer).unwrap_or_default())?;
        } else {
            output::print(format!("{label}{}\n", answer.outcome.verdict.word()))?;
        }
        for warning in &answer.outcome.warnings {
            output::tell(format_args!("{label}warning: {warning}"));
        }
        if self.arguments.verbosity == 0 {
            return Ok(());
        }
        // SymbiYosys reads both streams as one, and fails on a line that starts with `u`.
        let prefix = if self.arguments.witness {
            "picket: "
        } else {
            ""
        };
        let seconds = self.started.elapsed().as_secs_f64();
        output::tell(format_args!(
            "{prefix}{label}{} in {seconds:.2} s",
            answer.summary()
        ));
        let overall = self.is_complete().then(|| answer::overall(&self.answers));
        if let Some(Verdict::Unknown(reason)) = overall.map(|answer| &answer.outcome.verdict) {
            let is_per_property = self.arguments.all || self.arguments.property.is_some();
            let advice = advice::what_to_try(reason, &self.arguments.options(), is_per_property);
            output::tell(format_args!("{prefix}{advice}"));
        }
        Ok(())
    }

    /// `None` for a bounded check that gave up: SymbiYosys would read a `2` as a pass.
    fn symbiyosys_status<'b>(&self, answer: &'b Answer) -> Option<&'b str> {
        let options = self.arguments.options();
        let is_bounded_check =
            options.max_depth.is_some() || engines_in_use(&options) == [Engine::Bmc];
        match &answer.outcome.verdict {
            Verdict::Safe(_) => Some("0\n"),
            Verdict::Unsafe(_) => Some(&answer.symbiyosys_trace),
            Verdict::Unknown(Reason::Bounded(_)) => Some("2\n"),
            Verdict::Unknown(_) => (!is_bounded_check).then_some("2\n"),
        }
    }

    pub(super) fn exit_status(&self) -> u8 {
        let answer = answer::overall(&self.answers);
        match answer.outcome.verdict {
            _ if self.arguments.witness && self.symbiyosys_status(answer).is_some() => 0,
            Verdict::Safe(_) => 0,
            Verdict::Unsafe(_) => 10,
            Verdict::Unknown(_) => UNKNOWN,
        }
    }
}

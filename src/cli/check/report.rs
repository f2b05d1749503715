//! Hands answers to the user: files first, then the verdicts, then messages.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;
use std::time::Instant;

use super::advice;
use super::answer::{Answer, Attachments, Batch};
use super::answers::Answers;
use super::arguments::CheckArguments;
use super::evidence::render_proof;
use super::pairs::Pairs;
use super::progress::Progress;
use super::search::LoadedModel;
use super::summaries::{self, Phase};
use crate::cli::output::OutputKind;
use crate::cli::protocol::Protocol;
use crate::cli::summary::result::Status;
use crate::cli::{design, output, symbiyosys};
use crate::driver::{Limits, Monitor, Outcome, Settled, Stop};
use crate::error::Error;
use crate::ir::PropertyId;
use crate::verilog::is_verilog;

/// Of the answers that come together, so many get a line on standard error.
const MOST_DESCRIBED: usize = 100;
/// So many of the open properties get a line of progress.
const MOST_FOLLOWED: usize = 10;

pub(super) struct Reporter<'a> {
    arguments: &'a CheckArguments,
    limits: &'a Limits,
    monitor: &'a Monitor,
    started: Instant,
    progress: Progress,
    /// What has no answer yet: properties with `--all`, and else `None` for the whole model.
    open: BTreeSet<Option<PropertyId>>,
    pairs: Pairs,
    answers: Answers<'a>,
    /// Each once, in the order of their arrival.
    warnings: Vec<String>,
    /// How many of them have been shown.
    shown_warnings: usize,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(
        arguments: &'a CheckArguments,
        limits: &'a Limits,
        monitor: &'a Monitor,
        started: Instant,
    ) -> Reporter<'a> {
        Reporter {
            arguments,
            limits,
            monitor,
            started,
            progress: Progress::new(arguments.verbosity, &arguments.protocol),
            open: BTreeSet::from([None]),
            pairs: Pairs::default(),
            answers: Answers::new(arguments),
            warnings: Vec::new(),
            shown_warnings: 0,
        }
    }

    /// Before the model is read.
    pub(super) fn start(&mut self) -> Result<(), Error> {
        self.add_warnings(advice::unused_options(
            self.arguments,
            &self.answers.options,
        ));
        self.show_warnings();
        summaries::write(
            &self.answers,
            &self.warnings,
            self.started.elapsed(),
            Phase::Start,
        )
    }

    pub(super) fn begin(&mut self, loaded: LoadedModel) -> Result<(), Error> {
        if let Some(rtl) = loaded.model.rtl() {
            design::tell_warnings(rtl);
            self.warnings.extend_from_slice(&rtl.warnings);
            self.shown_warnings = self.warnings.len();
            if self.arguments.verbosity > 0 {
                self.tell(design::summary(rtl));
            }
        }
        if loaded.model.property_count() == 0 {
            self.add_warnings(["the model has no property to check".to_owned()]);
        }
        self.pairs = Pairs::of(&loaded.model);
        self.answers.model = Some(loaded.model);
        self.answers.fingerprint = loaded.fingerprint;
        self.answers.set_unchecked(loaded.unchecked);
        output::print(self.arguments.protocol.opening(loaded.properties.len()))?;
        if self.arguments.all || loaded.properties.is_empty() {
            self.open = loaded.properties.into_iter().map(Some).collect();
        }
        if self.is_complete() {
            self.write_summaries()?;
            self.show_warnings();
            self.close()?;
        }
        Ok(())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn show_progress(&mut self) {
        let properties = || {
            let open = self.open.iter().flatten().take(MOST_FOLLOWED);
            let lines = open.map(|&property| match self.monitor.steps_of(property) {
                0 => format!("{} is open", self.answers.describe(property)),
                steps => format!(
                    "{} is open, and clear through step {}",
                    self.answers.describe(property),
                    steps - 1
                ),
            });
            lines
                .chain(
                    self.arguments
                        .all
                        .then(|| self.answers.describe_tally(self.open.len())),
                )
                .collect()
        };
        self.progress.show(self.monitor, properties);
    }

    pub(super) fn give_up(&mut self, stop: &Stop) -> Result<(), Error> {
        let arguments = self.arguments;
        let answer = |outcome: &Outcome| Answer::of(outcome, arguments.stats.is_some());
        let batch = |answers: Vec<Answer>, outcome: Outcome| Batch {
            answers,
            attachments: Attachments {
                warnings: outcome.warnings,
                ..Attachments::default()
            },
        };
        let Some(model) = self.answers.model.clone().filter(|_| arguments.all) else {
            let outcome = self.monitor.give_up(stop);
            return self.deliver(batch(vec![answer(&outcome)], outcome));
        };
        let open = self.open.iter().flatten().copied();
        for Settled {
            properties,
            outcome,
            ..
        } in self.monitor.give_up_on(open, stop)
        {
            let answers = answer(&outcome)
                .for_each(properties, |property| arguments.is_cover(&model, property));
            self.deliver(batch(answers.collect(), outcome))?;
        }
        Ok(())
    }

    pub(super) fn deliver(
        &mut self,
        Batch {
            answers,
            attachments,
        }: Batch,
    ) -> Result<(), Error> {
        self.progress.clear();
        let first = self.answers.list().len();
        for answer in answers {
            self.open.remove(&answer.property);
            if let Some((answer, moot)) = self.pairs.join(answer) {
                self.open.remove(&moot);
                self.answers.add(answer);
            }
        }
        self.add_warnings(attachments.warnings);
        let mut files = attachments.files.iter();
        let written = files.try_for_each(|(path, bytes)| self.write_result(path, bytes));
        self.withdraw_unless(written)?;
        if self.is_complete() {
            let written = self.write_summaries();
            self.withdraw_unless(written)?;
        }
        self.announce(first, &attachments.trace)?;
        if self.is_complete() {
            self.close()?;
        }
        Ok(())
    }

    /// A name with a property's tag in it could not be tested before the search.
    fn write_result(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        if self.arguments.all {
            let kind = match is_verilog(path) {
                true => OutputKind::Verilog,
                false => OutputKind::Certificate,
            };
            output::ensure_replaceable(path, kind)?;
        }
        output::write_file(path, bytes)
    }

    /// The files about all answers.
    fn write_summaries(&mut self) -> Result<(), Error> {
        self.write_joint_certificate()?;
        summaries::write(
            &self.answers,
            &self.warnings,
            self.started.elapsed(),
            Phase::End,
        )
    }

    fn write_joint_certificate(&mut self) -> Result<(), Error> {
        let arguments = self.arguments;
        let joint = self.monitor.take_joint_certificate();
        let Some(((certificate, is_rechecked), model)) = joint.zip(self.answers.model.clone())
        else {
            return Ok(());
        };
        if arguments.options().recheck && !is_rechecked {
            let warning = "a limit ended the run before the joint certificate had its recheck; each of its parts has had one";
            self.add_warnings(vec![warning.to_owned()]);
        }
        let joint = render_proof(&model, arguments, &certificate);
        let tag = arguments.shard.map(|shard| shard.tag());
        for (path, bytes) in &joint.files {
            // Otherwise a stream has had the parts.
            if arguments.joint_only || !output::is_stream(path) {
                self.write_result(&output::tagged(path, tag.as_deref()), bytes)?;
            }
        }
        if arguments.joint_only {
            self.add_warnings(joint.warnings);
        }
        Ok(())
    }

    /// A verdict follows its files, so it is `unknown` if the run ended while one waited for a
    /// reader.
    fn withdraw_unless(&mut self, written: Result<(), Error>) -> Result<(), Error> {
        let Err(error) = written else { return Ok(()) };
        let Some(reason) = self
            .limits
            .is_over()
            .filter(|_| output::has_stopped_waiting())
        else {
            return Err(error);
        };
        self.answers.withdraw_last(reason);
        self.add_warnings([error.to_string()]);
        Ok(())
    }

    /// SymbiYosys reads both streams as one, and gives a meaning to many lines without a prefix.
    fn prefix(&self) -> &'static str {
        match self.arguments.protocol.is_for_symbiyosys() {
            true => "picket: ",
            false => "",
        }
    }

    fn tell(&self, text: impl Display) {
        output::tell(format_args!("{}{text}", self.prefix()));
    }

    fn add_warnings(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    fn show_warnings(&mut self) {
        let protocol = &self.arguments.protocol;
        for warning in &self.warnings[self.shown_warnings..] {
            self.tell(format_args!("warning: {warning}"));
            if protocol.is_for_symbiyosys() && !protocol.shows_messages() {
                symbiyosys::warn(warning);
            }
        }
        self.shown_warnings = self.warnings.len();
    }

    /// Prints the answers from the `first` on.
    fn announce(&mut self, first: usize, trace: &str) -> Result<(), Error> {
        let verdict = |answer: &Answer| {
            self.arguments
                .protocol
                .verdict(answer, trace, &self.answers)
        };
        output::print(String::from_iter(
            self.answers.list()[first..].iter().map(verdict),
        ))?;
        self.show_warnings();
        if self.arguments.verbosity == 0 {
            return Ok(());
        }
        let new = &self.answers.list()[first..];
        let seconds = self.started.elapsed().as_secs_f64();
        for answer in new.iter().take(MOST_DESCRIBED) {
            self.tell(format_args!(
                "{} in {seconds:.2} s",
                self.answers.summary(answer)
            ));
        }
        if let Some(rest @ 1..) = new.len().checked_sub(MOST_DESCRIBED) {
            let verdict = new[0].result.status.keyword();
            self.tell(format_args!("likewise {verdict}: {rest} more"));
        }
        Ok(())
    }

    fn close(&self) -> Result<(), Error> {
        let arguments = self.arguments;
        output::print(arguments.protocol.closing(&self.answers))?;
        if arguments.verbosity == 0 {
            return Ok(());
        }
        if arguments.all {
            self.tell(self.answers.describe_tally(0));
        }
        let results = self.answers.list().iter().map(|answer| &answer.result);
        let statuses = results
            .filter(|own| own.holds_for.is_none())
            .map(|own| &own.status);
        if let Some(Status::Unknown(reason)) = statuses.min_by_key(|own| own.precedence())
            && self.answers.tally().unknown > 0
        {
            let is_per_property = arguments.all || !arguments.property.is_empty();
            self.tell(advice::what_to_try(
                reason,
                &self.answers.options,
                is_per_property,
            ));
        }
        if arguments.protocol == Protocol::Table
            && self
                .answers
                .list()
                .iter()
                .any(|own| own.result.passes() != Some(true))
        {
            self.tell("`picket why NAME` with the same files and options explains a row");
        }
        Ok(())
    }

    pub(super) fn exit_status(&self) -> u8 {
        self.arguments.protocol.exit_status(&self.answers)
    }
}

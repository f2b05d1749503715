//! Hands each answer to the user: files first, then the verdict, then words.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;

use super::answer::{self, Answer, Status};
use super::evidence::Renderer;
use super::progress::Progress;
use super::search::Subject;
use super::sheet::Sheet;
use super::{advice, page, statistics, symbiyosys};
use crate::cli::arguments::CheckArguments;
use crate::cli::output::Written;
use crate::cli::{design, output};
use crate::driver::{Limits, Monitor, Outcome, Stop, Verdict};
use crate::error::Error;
use crate::evidence::Joint;
use crate::ir::PropertyId;
use crate::verilog::is_verilog;

pub(super) struct Report<'a> {
    arguments: &'a CheckArguments,
    limits: &'a Limits,
    monitor: &'a Monitor,
    started: Instant,
    progress: Progress,
    /// What has no answer yet: properties with `--all`, and else `None` for the whole model.
    open: BTreeSet<Option<PropertyId>>,
    sheet: Sheet<'a>,
    joint: Arc<Mutex<Option<Joint>>>,
    /// Those that have been shown.
    warnings: Vec<String>,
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
            progress: Progress::new(arguments.verbosity, &arguments.protocol),
            open: BTreeSet::from([None]),
            sheet: Sheet::new(arguments),
            joint: Arc::default(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn begin(
        &mut self,
        Subject {
            model,
            properties,
            unchecked,
            joint,
        }: Subject,
    ) -> Result<(), Error> {
        if let Some(rtl) = model.rtl() {
            design::tell_warnings(rtl);
            self.warnings.clone_from(&rtl.warnings);
            if self.arguments.verbosity > 0 {
                self.tell(design::summary(rtl));
            }
        }
        self.sheet.model = Some(model);
        self.sheet.unchecked = unchecked;
        self.joint = joint;
        output::print(self.arguments.protocol.opening(properties.len()))?;
        if self.arguments.all || properties.is_empty() {
            self.open = properties.into_iter().map(Some).collect();
        }
        if self.is_complete() {
            self.write_summaries(&[])?;
            self.close()?;
        }
        Ok(())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn show_progress(&mut self) {
        let tally = || {
            self.arguments
                .all
                .then(|| self.sheet.tally(self.open.len()))
        };
        self.progress.show(self.monitor, tally);
    }

    pub(super) fn give_up(&mut self, stop: &Stop) -> Result<(), Error> {
        let has_statistics = self.arguments.stats.is_some();
        let answer = |outcome: &Outcome| Answer::without_files(outcome, has_statistics);
        if self.open.contains(&None) {
            return self.deliver(answer(&self.monitor.give_up(stop)));
        }
        let settled = self
            .monitor
            .give_up_on(self.open.iter().flatten().copied(), stop);
        let mut answers = settled
            .into_iter()
            .flat_map(|settled| answer(&settled.outcome).for_each(settled.properties));
        answers.try_for_each(|answer| self.deliver(answer))
    }

    pub(super) fn deliver(&mut self, mut answer: Answer) -> Result<(), Error> {
        self.progress.clear();
        self.open.remove(&answer.property);
        let written = std::mem::take(&mut answer.files)
            .iter()
            .try_for_each(|(path, bytes)| self.write_result(path, bytes));
        self.withdraw_unless(written, &mut answer)?;
        self.sheet.add(answer.clone());
        if self.is_complete() {
            let written = self.write_summaries(&answer.warnings);
            self.withdraw_unless(written, &mut answer)?;
        }
        self.announce(&answer)?;
        *self.sheet.answers.last_mut().expect("it was just added") = Answer {
            trace: String::new(),
            warnings: Vec::new(),
            ..answer
        };
        if self.is_complete() {
            self.close()
        } else {
            Ok(())
        }
    }

    /// A name with a property's tag in it could not be tested before the search.
    fn write_result(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        if self.arguments.all {
            output::ensure_replaceable(
                path,
                if is_verilog(path) {
                    Written::Verilog
                } else {
                    Written::Certificate
                },
            )?;
        }
        output::write_file(path, bytes)
    }

    /// The files about all answers.
    fn write_summaries(&mut self, last_warnings: &[String]) -> Result<(), Error> {
        let arguments = self.arguments;
        if let Some((certificate, model)) = self
            .joint
            .lock()
            .take()
            .and_then(Joint::finish)
            .zip(self.sheet.model.as_ref())
        {
            let outcome = Outcome::new(Verdict::Safe(certificate), None);
            let mut joint = Answer::without_files(&outcome, false);
            Renderer::new(model, arguments).add_proof(&mut joint, &outcome.verdict);
            let tag = arguments
                .shard
                .map(|shard| format!("shard-{}-of-{}", shard.number, shard.count));
            // A stream has had the parts.
            for (path, bytes) in joint
                .files
                .iter()
                .filter(|(path, _)| !answer::is_device(path))
            {
                self.write_result(&answer::tagged(path, tag.as_deref()), bytes)?;
            }
        }
        let new = last_warnings
            .iter()
            .filter(|warning| !self.warnings.contains(warning));
        let warnings: Vec<String> = self.warnings.iter().chain(new).cloned().collect();
        if let Some(path) = &arguments.report {
            output::write_file(path, page::render(&self.sheet, &warnings).as_bytes())?;
        }
        arguments.stats.iter().try_for_each(|path| {
            output::write_file(
                path,
                &statistics::render(&self.sheet, &warnings, self.started.elapsed()),
            )
        })
    }

    /// A verdict follows its files, so it is `unknown` if the run ended while one waited for a
    /// reader.
    fn withdraw_unless(
        &self,
        written: Result<(), Error>,
        answer: &mut Answer,
    ) -> Result<(), Error> {
        let Err(error) = written else { return Ok(()) };
        let Some(reason) = self
            .limits
            .is_over()
            .filter(|_| output::has_stopped_waiting())
        else {
            return Err(error);
        };
        if let Some(statistics) = &mut answer.statistics {
            (statistics["verdict"], statistics["reason"]) =
                ("unknown".into(), reason.to_string().into());
        }
        answer.status = Status::Unknown(reason, 0);
        answer.warnings.push(error.to_string());
        Ok(())
    }

    /// SymbiYosys reads both streams as one, and gives a meaning to many lines without a prefix.
    fn tell(&self, text: impl std::fmt::Display) {
        let prefix = if self.arguments.protocol.is_for_symbiyosys() {
            "picket: "
        } else {
            ""
        };
        output::tell(format_args!("{prefix}{text}"));
    }

    fn announce(&mut self, answer: &Answer) -> Result<(), Error> {
        let protocol = &self.arguments.protocol;
        output::print(protocol.verdict(answer, &self.sheet))?;
        for warning in &answer.warnings {
            if !self.warnings.contains(warning) {
                self.tell(format_args!("warning: {warning}"));
                if protocol.is_for_symbiyosys() && !protocol.shows_messages() {
                    symbiyosys::warn(warning);
                }
                self.warnings.push(warning.clone());
            }
        }
        if self.arguments.verbosity > 0 {
            self.tell(format_args!(
                "{} in {:.2} s",
                self.sheet.summary(answer),
                self.started.elapsed().as_secs_f64()
            ));
        }
        Ok(())
    }

    fn close(&self) -> Result<(), Error> {
        let arguments = self.arguments;
        output::print(arguments.protocol.closing(&self.sheet))?;
        if arguments.verbosity == 0 {
            return Ok(());
        }
        if arguments.all {
            self.tell(self.sheet.tally(0));
        }
        if let Some(Status::Unknown(reason, _)) =
            answer::overall(&self.sheet.answers).map(|answer| &answer.status)
        {
            self.tell(advice::what_to_try(
                reason,
                &arguments.options(),
                arguments.all || !arguments.property.is_empty(),
            ));
        }
        Ok(())
    }

    pub(super) fn exit_status(&self) -> u8 {
        self.arguments.protocol.exit_status(&self.sheet)
    }
}

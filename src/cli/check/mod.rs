//! `picket MODEL CEX CERT`.
//!
//! Reading, searching and rendering the evidence happen on another thread. This one only watches
//! the limits and writes finished files, so it can end the run in any phase.

mod answer;
mod job;
mod progress;
mod statistics;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::CheckArguments;
use super::{UNKNOWN, output};
use crate::control::Cancel;
use crate::error::Error;
use crate::options::Engine;
use crate::outcome::{Reason, Verdict};
use crate::portfolio::{Limits, Monitor};
use answer::Answer;
use job::Message;
use progress::Progress;

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

pub(super) fn run(arguments: CheckArguments) -> Result<ExitCode, Error> {
    let started = Instant::now();
    let cancel = Cancel::new();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, cancel.flag()).map_err(Error::new)?;
    }
    let limits = Limits::starting_now(&arguments.options(), &cancel);
    ensure_destinations(&arguments)?;

    let (sender, messages) = channel::unbounded();
    let job_arguments = arguments.clone();
    std::thread::Builder::new()
        .spawn(move || job::run(&job_arguments, &sender))
        .map_err(Error::new)?;

    let mut report = Report {
        progress: Progress::new(arguments.verbosity > 0),
        arguments,
        started,
        monitor: Arc::default(),
        open: Vec::new(),
        answers: Vec::new(),
    };
    let status = report
        .follow(&messages, &limits)
        .map(|()| report.exit_status())
        .unwrap_or_else(|error| {
            report.progress.clear();
            output::tell(format_args!("picket: {error}"));
            1
        });
    // Other threads may be deep in a solver. Waiting for them to free their memory gains nothing.
    signal_hook::low_level::exit(status)
}

/// Refuses, before any search, outputs that cannot be written or would destroy another file.
fn ensure_destinations(arguments: &CheckArguments) -> Result<(), Error> {
    let target = |path: &std::path::Path| output::regular_target(path).ok().flatten();
    let inputs = [&arguments.model, &arguments.basis].into_iter().flatten();
    let mut taken: Vec<_> = inputs.filter_map(|path| target(path)).collect();
    // Only one of the two is ever written, so they may share a name.
    let cert = arguments
        .cert
        .clone()
        .filter(|_| arguments.cert != arguments.cex);
    for path in [
        &arguments.cex,
        &cert,
        &arguments.stats,
        &arguments.invariant,
        &arguments.vcd,
    ]
    .into_iter()
    .flatten()
    {
        output::ensure_writable(path)?;
        if target(path).is_some_and(|file| taken.contains(&file)) {
            return Err(Error::new(
                "this file is named twice, and writing it would destroy its other contents",
            )
            .in_file(path.display()));
        }
        taken.extend(target(path));
    }
    Ok(())
}

struct Report {
    arguments: CheckArguments,
    started: Instant,
    progress: Progress,
    /// Of the search that is running.
    monitor: Arc<Monitor>,
    /// With `--all`, the properties that have no verdict yet.
    open: Vec<usize>,
    answers: Vec<Answer>,
}

impl Report {
    fn follow(&mut self, messages: &Receiver<Message>, limits: &Limits) -> Result<(), Error> {
        loop {
            if let Some(reason) = limits.exceeded() {
                return self.give_up(&reason);
            }
            match messages.recv_timeout(WATCH_INTERVAL) {
                Ok(Message::Properties(count)) => self.open = (0..count).collect(),
                Ok(Message::Searching(monitor)) => self.monitor = monitor,
                Ok(Message::Answer(answer)) => {
                    self.deliver(*answer)?;
                    if self.open.is_empty() {
                        return Ok(());
                    }
                }
                Ok(Message::Failed(error)) => return Err(error),
                Err(RecvTimeoutError::Timeout) => self.progress.show(&self.monitor),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::new(
                        "internal error: the search ended without an answer",
                    ));
                }
            }
        }
    }

    fn give_up(&mut self, reason: &Reason) -> Result<(), Error> {
        let mut properties: Vec<Option<usize>> = self.open.iter().copied().map(Some).collect();
        if properties.is_empty() {
            properties.push(None);
        }
        let mut monitor = Arc::clone(&self.monitor);
        properties.into_iter().try_for_each(|property| {
            // The running search belongs to the first open property.
            let outcome =
                std::mem::take(&mut monitor).outcome(Verdict::Unknown(reason.clone()), None);
            self.deliver(Answer::without_files(property, outcome))
        })
    }

    fn deliver(&mut self, mut answer: Answer) -> Result<(), Error> {
        self.progress.clear();
        for (path, bytes) in answer.files.drain(..) {
            output::write_file(&path, &bytes)?;
        }
        self.open
            .retain(|&property| Some(property) != answer.property);
        self.answers.push(answer);
        if let (Some(path), true) = (&self.arguments.stats, self.open.is_empty()) {
            output::write_file(
                path,
                &statistics::render(&self.answers, self.started.elapsed()),
            )?;
        }

        let answer = &self.answers[self.answers.len() - 1];
        let label = answer
            .property
            .map_or(String::new(), |property| format!("b{property} "));
        if self.arguments.witness {
            output::print(self.symbiyosys_status(answer).unwrap_or_default())?;
        } else {
            output::print(format!("{label}{}\n", answer.outcome.verdict.word()))?;
        }
        for warning in &answer.outcome.warnings {
            output::tell(format_args!("{label}warning: {warning}"));
        }
        if self.arguments.verbosity > 0 {
            // SymbiYosys reads both streams as one, and fails on a line that starts with `u`.
            let prefix = if self.arguments.witness {
                "picket: "
            } else {
                &label
            };
            output::tell(format_args!(
                "{prefix}{} in {:.2} s",
                answer.summary(),
                self.started.elapsed().as_secs_f64()
            ));
        }
        Ok(())
    }

    /// `None` for a bounded check that gave up: SymbiYosys would read a `2` as a pass.
    fn symbiyosys_status<'a>(&self, answer: &'a Answer) -> Option<&'a str> {
        let options = self.arguments.options();
        let is_bounded_check = options.max_depth.is_some() || options.engines == [Engine::Bmc];
        match &answer.outcome.verdict {
            Verdict::Safe(_) => Some("0\n"),
            Verdict::Unsafe(_) => Some(&answer.symbiyosys_trace),
            Verdict::Unknown(Reason::Bounded(_)) => Some("2\n"),
            Verdict::Unknown(_) => (!is_bounded_check).then_some("2\n"),
        }
    }

    fn exit_status(&self) -> i32 {
        let answer = answer::overall(&self.answers);
        match answer.outcome.verdict {
            _ if self.arguments.witness && self.symbiyosys_status(answer).is_some() => 0,
            Verdict::Safe(_) => 0,
            Verdict::Unsafe(_) => 10,
            Verdict::Unknown(_) => UNKNOWN.into(),
        }
    }
}

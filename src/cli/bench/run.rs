//! `picket bench run`, and the options and steps that a census shares with it.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};

use super::checkers::CheckerArguments;
use super::reports::ReportArguments;
use crate::bench::checker::Checker;
use crate::bench::report;
use crate::bench::results::{Measurement, Results, RunLimits};
use crate::bench::runner::{Experiment, Observer, Runner};
use crate::cli::shard::Shard;
use crate::cli::{exit, output, signals, units};
use crate::control::Cancel;
use crate::error::Error;

#[derive(clap::Args, Debug)]
pub(super) struct Arguments {
    /// Runs at once
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    #[command(flatten)]
    suite: SuiteArguments,
    #[command(flatten)]
    checkers: CheckerArguments,
}

#[derive(clap::Args, Debug)]
pub(super) struct SuiteArguments {
    /// A folder of models, or a tab-separated manifest with `file` and `verdict` columns
    suite: PathBuf,
    /// The results file; runs that it already holds are not repeated
    #[arg(short, long, value_name = "FILE", default_value = "results.jsonl")]
    output: PathBuf,
    /// Wall clock for each run
    #[arg(short, long, value_name = "TIME", default_value = "10", value_parser = seconds)]
    timeout: f64,
    /// Resident memory for each run, over all its processes
    #[arg(long, value_name = "SIZE", value_parser = units::megabytes)]
    memory: Option<NonZeroU64>,
    /// Wall clock for certifying each answer [default: ten times --timeout, at least 120]
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    certify_timeout: Option<f64>,
    /// Only the Ith of N shares of the models, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    #[command(flatten)]
    reports: ReportArguments,
}

/// Whole milliseconds, which come back from the results file exactly as they went in.
pub(super) fn seconds(text: &str) -> Result<f64, &'static str> {
    match units::duration(text)?.as_secs_f64() {
        seconds if (1e-3..=1e8).contains(&seconds) => Ok((seconds * 1e3).round() / 1e3),
        _ => Err("expected a number of seconds from 0.001 to 100000000"),
    }
}

impl SuiteArguments {
    fn limits(&self) -> RunLimits {
        let usual_certify_seconds = (self.timeout * 10.0).ceil().max(120.0);
        RunLimits {
            seconds: self.timeout,
            megabytes: self.memory.map(NonZeroU64::get),
            certify_seconds: self.certify_timeout.unwrap_or(usual_certify_seconds),
        }
    }

    /// Fails if a report could not be written. Returns what a signal cancels.
    pub(super) fn prepare(&self) -> Result<Cancel, Error> {
        self.reports.ensure_destinations(&self.output)?;
        let cancel = Cancel::new();
        signals::cancel_on_signal(&cancel)?;
        let watched = cancel.clone();
        output::wait_only_until(move || watched.is_cancelled());
        Ok(cancel)
    }

    /// Does the runs that the results file lacks, on the shard's models whose names are wanted.
    /// `None` if that is interrupted.
    pub(super) fn complete(
        &self,
        checkers: &[Checker],
        is_wanted: impl Fn(&str) -> bool,
        jobs: NonZeroUsize,
        cancel: &Cancel,
    ) -> Result<Option<Results>, Error> {
        let is_included =
            |position: usize, name: &str| self.shard.holds(position) && is_wanted(name);
        let experiment = Experiment::new(&self.suite, checkers, self.limits(), is_included)?;
        let total = experiment.run_count();
        let mut runner = Runner::resume(experiment, &self.output)?;
        let done = total - runner.pending_count();
        if done > 0 {
            output::tell(format_args!(
                "{done} of {total} runs are already in {}",
                self.output.display()
            ));
        }
        let bar = progress_bar(done, total);
        let finished = runner.run(jobs, cancel, &bar);
        let done = bar.position();
        bar.finish_and_clear();
        if !finished? {
            output::tell(format_args!(
                "interrupted after {done} of {total} runs; the same command goes on from here"
            ));
            return Ok(None);
        }
        Ok(Some(runner.results().clone()))
    }

    pub(super) fn publish(&self, results: Option<Results>) -> Result<ExitCode, Error> {
        results.map_or(Ok(ExitCode::from(exit::UNKNOWN)), |results| {
            self.reports.publish(&results)
        })
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let (suite, checkers) = (&arguments.suite, arguments.checkers.checkers()?);
    let cancel = suite.prepare()?;
    suite.publish(suite.complete(&checkers, |_| true, arguments.jobs, &cancel)?)
}

impl Observer for ProgressBar {
    fn run_ended(&self, results: &Results, run: &Measurement) {
        let line = report::progress_line(results, run);
        self.suspend(|| output::tell(line));
        self.inc(1);
    }

    fn tick(&self) {
        ProgressBar::tick(self);
    }
}

/// Drawn only on a terminal.
fn progress_bar(done: usize, total: usize) -> ProgressBar {
    let template = "{wide_bar} {pos}/{len} runs, {elapsed} gone, about {eta} left";
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(total as u64)
        .with_style(style)
        .with_position(done as u64);
    bar.reset_eta();
    bar
}

//! `picket bench run`: works through the runs that the results file lacks, several at once.

use std::io;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crossbeam::queue::SegQueue;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::checker::Entrants;
use super::job::Trial;
use super::report::{self, Outputs};
use super::results::{Benchmark, Entry, Limits, Run};
use super::store::{Store, checksum};
use super::suite;
use crate::cli::shard::Shard;
use crate::cli::{UNKNOWN, output, units};
use crate::error::Error;

const TICK: Duration = Duration::from_millis(100);

#[derive(clap::Args, Debug)]
pub(super) struct Arguments {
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
    /// Runs at once
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    /// Only the Ith of N shares of the models, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    #[command(flatten)]
    entrants: Entrants,
    #[command(flatten)]
    outputs: Outputs,
}

/// Whole milliseconds, which come back from the results file exactly as they went in.
fn seconds(text: &str) -> Result<f64, &'static str> {
    match units::duration(text)?.as_secs_f64() {
        seconds if (1e-3..=1e8).contains(&seconds) => Ok((seconds * 1e3).round() / 1e3),
        _ => Err("expected a number of seconds from 0.001 to 100000000"),
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let (declarations, jobs) = plan(arguments)?;
    arguments.outputs.check(&arguments.output)?;
    let mut store = Store::open(&arguments.output)?;
    store.append(&declarations)?;

    let total = jobs.len();
    let pending = SegQueue::new();
    for (job, path) in jobs {
        if store
            .results()
            .run(&job.checker.name, &job.model_name)
            .is_none()
        {
            pending.push((job, path));
        }
    }
    let done = total - pending.len();
    if done > 0 {
        output::tell(format_args!(
            "{done} of {total} runs are already in {}",
            arguments.output.display()
        ));
    }
    let bar = progress_bar(done, total);
    let finished = work_through(&pending, arguments.jobs.get(), &mut store, &bar);
    let done = bar.position();
    bar.finish_and_clear();
    if !finished? {
        output::tell(format_args!(
            "interrupted after {done} of {total} runs; the same command goes on from here"
        ));
        return Ok(ExitCode::from(UNKNOWN));
    }
    report::publish(store.results(), &arguments.outputs)
}

type Pending = (Trial, PathBuf);

/// What the results file must agree with, and every run of this shard.
fn plan(arguments: &Arguments) -> Result<(Vec<Entry>, Vec<Pending>), Error> {
    let usual_certify_seconds = (arguments.timeout * 10.0).ceil().max(120.0);
    let limits = Limits {
        seconds: arguments.timeout,
        megabytes: arguments.memory.map(NonZeroU64::get),
        certify_seconds: arguments.certify_timeout.unwrap_or(usual_certify_seconds),
    };
    let checkers = arguments.entrants.checkers()?;
    let mut declarations = vec![Entry::Limits(limits)];
    declarations.extend(checkers.iter().cloned().map(Entry::Checker));
    let mut tasks = Vec::new();
    for (position, member) in suite::load(&arguments.suite)?.into_iter().enumerate() {
        let ours = arguments.shard.holds(position);
        for checker in checkers.iter().filter(|_| ours).cloned() {
            let model_name = member.name.clone();
            tasks.push((
                Trial {
                    checker,
                    model_name,
                    limits,
                },
                member.path.clone(),
            ));
        }
        // Other shards' models are listed too, so that a report notices a missing shard.
        declarations.push(Entry::Model(Benchmark {
            checksum: ours.then(|| checksum(&member.path)).transpose()?,
            name: member.name,
            expected: member.expected,
        }));
    }
    Ok((declarations, tasks))
}

/// Returns whether all tasks were done, and only once no process of theirs is left.
fn work_through(
    pending: &SegQueue<Pending>,
    workers: usize,
    store: &mut Store,
    bar: &ProgressBar,
) -> Result<bool, Error> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&interrupted)).map_err(Error::new)?;
    }
    let watched = Arc::clone(&interrupted);
    output::wait_only_until(move || watched.load(Ordering::Relaxed));
    let (lifeline, our_end) = io::pipe().map_err(Error::new)?;
    thread::scope(|scope| {
        // Dropped on every way out of the scope, which stops the supervisors and so the workers.
        let _our_end = our_end;
        let (sender, runs) = mpsc::channel();
        for _ in 0..workers.min(pending.len()) {
            let (sender, lifeline) = (sender.clone(), &lifeline);
            let work = move || {
                std::iter::from_fn(|| pending.pop())
                    .all(|(job, model)| sender.send(job.launch(&model, lifeline)).is_ok())
            };
            thread::Builder::new()
                .spawn_scoped(scope, work)
                .map_err(Error::new)?;
        }
        drop(sender);
        record(&runs, &interrupted, store, bar)
    })
}

fn record(
    runs: &Receiver<Result<Run, Error>>,
    interrupted: &AtomicBool,
    store: &mut Store,
    bar: &ProgressBar,
) -> Result<bool, Error> {
    loop {
        let received = runs.recv_timeout(TICK);
        let interrupted = interrupted.load(Ordering::Relaxed);
        match received {
            Ok(Ok(run)) => {
                store.append(&[Entry::Run(run.clone())])?;
                let line = report::progress_line(store.results(), &run);
                bar.suspend(|| output::tell(line));
                bar.inc(1);
            }
            Err(RecvTimeoutError::Disconnected) => return Ok(true),
            _ if interrupted => return Ok(false),
            Ok(Err(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => bar.tick(),
        }
        if interrupted {
            return Ok(false);
        }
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

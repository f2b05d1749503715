//! `picket MODEL CEX CERT`.
//!
//! Reading, searching and rendering the evidence happen on another thread. This one only watches
//! the limits and writes finished files, so it can end the run in any phase.

mod advice;
mod answer;
mod progress;
mod report;
mod search;
mod statistics;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::CheckArguments;
use super::{UNKNOWN, allocator, output};
use crate::control::Cancel;
use crate::driver::{Limits, Monitor, Reason, Stop, address_space_limit};
use crate::error::Error;
use report::Report;
use search::Message;

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

pub(super) fn run(arguments: CheckArguments) -> Result<ExitCode, Error> {
    let started = Instant::now();
    let (cancel, options) = (Cancel::new(), arguments.options());
    let limits = Limits::starting_now(&options, &cancel);
    ensure_destinations(&arguments)?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, cancel.flag()).map_err(Error::new)?;
    }
    let watched = limits.clone();
    output::wait_only_until(move || watched.is_over().is_some());
    allocator::watch(if arguments.witness || arguments.all {
        ""
    } else {
        "unknown\n"
    });
    for warning in advice::unused_options(&options, arguments.basis.is_some()) {
        output::tell(format_args!("warning: {warning}"));
    }

    let monitor = Arc::new(Monitor::new(&options));
    let (sender, messages) = channel::unbounded();
    let shared = (arguments.clone(), limits.clone(), Arc::clone(&monitor));
    std::thread::Builder::new()
        .spawn(move || search::run(&shared.0, &shared.1, &shared.2, &sender))
        .map_err(|error| Error::new(format!("the system refused a thread: {error}")))?;

    let mut report = Report::new(&arguments, &limits, &monitor, started);
    let followed = follow(&mut report, &messages, &limits);
    let status = followed
        .map(|()| report.exit_status())
        .unwrap_or_else(|error| {
            drop(report);
            output::tell(format_args!("picket: {error}"));
            if output::has_stopped_waiting() {
                UNKNOWN
            } else {
                1
            }
        });
    // Other threads may be deep in a solver. Waiting for them to free their memory gains nothing.
    signal_hook::low_level::exit(status.into())
}

fn ensure_destinations(arguments: &CheckArguments) -> Result<(), Error> {
    // Only one of the two is ever written, so they may share a name.
    let cert = if arguments.cert == arguments.cex {
        &None
    } else {
        &arguments.cert
    };
    let outputs = [
        &arguments.cex,
        cert,
        &arguments.stats,
        &arguments.invariant,
        &arguments.vcd,
    ];
    let inputs = [&arguments.model, &arguments.basis];
    output::ensure_destinations(
        inputs.into_iter().flatten().map(PathBuf::as_path),
        outputs.into_iter().flatten().map(PathBuf::as_path),
    )
}

fn follow(
    report: &mut Report<'_>,
    messages: &Receiver<Message>,
    limits: &Limits,
) -> Result<(), Error> {
    while !report.is_complete() {
        if let Some(stop) = refused_memory().or_else(|| limits.exceeded()) {
            return report.give_up(&stop);
        }
        match messages.recv_timeout(WATCH_INTERVAL) {
            Ok(Message::Properties(properties)) => report.expect(properties),
            Ok(Message::Answer(answer)) => report.deliver(*answer)?,
            Ok(Message::Failed(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => report.show_progress(),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new(
                    "internal error: the search ended without an answer",
                ));
            }
        }
    }
    Ok(())
}

fn refused_memory() -> Option<Stop> {
    allocator::is_exhausted().then(|| {
        let limit = address_space_limit().map(|bytes| {
            format!(
                "; the address space (ulimit -v) is limited to {} MB",
                bytes >> 20
            )
        });
        Stop {
            reason: Reason::Memory,
            explanation: Some(format!(
                "the system refused more memory{}",
                limit.unwrap_or_default()
            )),
        }
    })
}

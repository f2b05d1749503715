//! `picket MODEL CEX CERT`.
//!
//! Reading, searching and rendering the evidence happen on another thread. This one only watches
//! the limits and writes finished files, so it can end the run in any phase.

mod advice;
mod answer;
mod drawing;
mod evidence;
mod page;
mod progress;
mod protocol;
mod report;
mod search;
mod sheet;
mod statistics;
mod symbiyosys;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::CheckArguments;
use super::model::Input;
use super::{UNKNOWN, allocator, output, verilog};
use crate::control::Cancel;
use crate::driver::{Limits, Monitor, Reason, Stop, address_space_limit};
use crate::error::Error;
pub(super) use protocol::Protocol;
use report::Report;
use search::Message;

/// Files can be large, so the search waits once this many answers do.
const WAITING_ANSWERS: usize = 16;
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
    allocator::watch(if arguments.protocol.is_for_symbiyosys() || arguments.all {
        ""
    } else {
        "unknown\n"
    });
    for warning in advice::unused_options(&options, arguments.basis.is_some()) {
        output::tell(format_args!("warning: {warning}"));
    }

    let monitor = Arc::new(Monitor::new(&options));
    let (sender, messages) = channel::bounded(WAITING_ANSWERS);
    let input = match arguments.protocol {
        _ if !arguments.sources.is_empty() => {
            verilog::elaborate(&arguments.sources, &arguments.design, &|| {
                limits.is_over().is_some()
            })?
            .map(Input::Verilog)
        }
        Protocol::Btormc { first_step } => Some(Input::Goals(first_step)),
        _ => Some(Input::File),
    };
    if let Some(input) = input {
        let shared = (arguments.clone(), limits.clone(), Arc::clone(&monitor));
        std::thread::Builder::new()
            .spawn(move || search::run(input, &shared.0, &shared.1, &shared.2, &sender))
            .map_err(|error| Error::new(format!("the system refused a thread: {error}")))?;
    }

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
        &arguments.report,
    ];
    let inputs = [&arguments.model, &arguments.basis];
    output::ensure_destinations(
        inputs
            .into_iter()
            .flatten()
            .chain(&arguments.sources)
            .chain(&arguments.design.source)
            .map(PathBuf::as_path),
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
        report.show_progress();
        match messages.recv_timeout(WATCH_INTERVAL) {
            Ok(Message::Read(subject)) => report.begin(subject)?,
            Ok(Message::Answer(answer)) => {
                report.deliver(*answer)?;
            }
            Ok(Message::Failed(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => {}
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

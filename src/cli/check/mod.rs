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
mod selection;
mod sheet;
mod statistics;
mod symbiyosys;
mod table;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::CheckArguments;
use super::model::Input;
use super::output::Written;
use super::{UNKNOWN, allocator, output, signals};
use crate::control::Cancel;
use crate::driver::{Limits, Monitor, Reason, Stop, address_space_limit};
use crate::error::Error;
use crate::format::INVARIANT_HEADING;
use crate::verilog;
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
    if let Some(folder) = &arguments.out {
        let refused = |error: std::io::Error| {
            Error::new(format!("cannot make the folder: {error}")).in_file(folder.display())
        };
        std::fs::create_dir_all(folder).map_err(refused)?;
    }
    let request = arguments
        .is_design()
        .then(|| arguments.design.request(&arguments.sources))
        .transpose()?;
    let named = request
        .iter()
        .flat_map(|request| request.files.iter().chain(&request.file_lists));
    ensure_destinations(&arguments, named)?;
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
    let stop: OnceCell<Stop> = OnceCell::new();
    let input = match (&request, &arguments.protocol) {
        (Some(request), _) => {
            let watch = |bytes: u64| {
                limits
                    .exceeded_with(bytes)
                    .map(|reached| stop.set(reached))
                    .is_some()
            };
            let elaborated = signals::run_yosys(&[SIGINT, SIGTERM], &watch, |watch| {
                verilog::elaborate(request, watch)
            })?;
            ensure_destinations(&arguments, elaborated.iter().flat_map(|own| &own.files))?;
            elaborated.map(Input::Verilog)
        }
        (None, &Protocol::Btormc { first_step }) => Some(Input::Goals(first_step)),
        (None, _) => Some(Input::File),
    };
    let is_read = input.is_some();
    if let Some(input) = input {
        let shared = (arguments.clone(), limits.clone(), Arc::clone(&monitor));
        std::thread::Builder::new()
            .spawn(move || search::run(input, &shared.0, &shared.1, &shared.2, &sender))
            .map_err(|error| Error::new(format!("the system refused a thread: {error}")))?;
    }

    let mut report = Report::new(&arguments, &limits, &monitor, started);
    let followed = match stop.get().filter(|_| !is_read) {
        Some(stop) => report.give_up(stop),
        None => follow(&mut report, &messages, &limits),
    };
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

fn ensure_destinations<'a>(
    arguments: &'a CheckArguments,
    sources: impl Iterator<Item = &'a PathBuf>,
) -> Result<(), Error> {
    // Only one of the two is ever written, so they may share a name.
    let cex = if arguments.cert == arguments.cex {
        &None
    } else {
        &arguments.cex
    };
    let outputs = [
        (cex, Written::Other),
        (&arguments.cert, Written::Certificate),
        (&arguments.stats, Written::Other),
        (&arguments.invariant, Written::Verilog),
        (&arguments.vcd, Written::Other),
        (&arguments.report, Written::Other),
        (&arguments.testbench, Written::Verilog),
    ];
    let outputs = || {
        outputs
            .iter()
            .filter_map(|&(path, written)| Some((path.as_deref()?, written)))
    };
    // A design may include the invariant that an earlier run wrote, and have it renewed.
    let sources = sources.filter(|source| {
        arguments.sources.contains(source) || !is_earlier_invariant(source, arguments)
    });
    let inputs = [&arguments.model, &arguments.basis]
        .into_iter()
        .flatten()
        .chain(sources);
    output::ensure_destinations(
        inputs.map(PathBuf::as_path),
        outputs().map(|(path, _)| path),
    )?;
    outputs().try_for_each(|(path, written)| output::ensure_replaceable(path, written))
}

fn is_earlier_invariant(source: &Path, arguments: &CheckArguments) -> bool {
    arguments.wants_assertions()
        && std::fs::read(source)
            .is_ok_and(|text| text.is_empty() || text.starts_with(INVARIANT_HEADING.as_bytes()))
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

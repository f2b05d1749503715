//! `picket MODEL CEX CERT`.
//!
//! Reading, searching and rendering the evidence happen on another thread. This one only watches
//! the limits and writes finished files, so it can end the run in any phase.

mod advice;
mod answer;
mod answers;
mod arguments;
mod evidence;
mod pairs;
mod progress;
mod recall;
mod replies;
mod report;
mod search;
mod selection;
mod statistics;
mod summaries;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::model::ModelSource;
use super::output::OutputKind;
use super::protocol::Protocol;
use super::{allocator, exit, output, signals};
use crate::control::Cancel;
use crate::driver::{Limits, Monitor, Reason, Stop, address_space_limit};
use crate::error::Error;
use crate::format::INVARIANT_HEADING;
use crate::verilog;
pub(super) use arguments::CheckArguments;
use report::Reporter;
use search::SearchEvent;
pub(super) use selection::Selection;

/// Files can be large, so the search waits once this many batches do.
const WAITING_BATCHES: usize = 16;
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

pub(super) fn run(arguments: CheckArguments) -> Result<ExitCode, Error> {
    let started = Instant::now();
    let cancel = Cancel::new();
    let options = arguments.options();
    let limits = Limits::starting_now(&options, &cancel);
    arguments
        .out
        .as_deref()
        .map(output::make_folder)
        .transpose()?;
    let request = arguments
        .is_design()
        .then(|| arguments.design.request(&arguments.sources))
        .transpose()?;
    let named = request
        .iter()
        .flat_map(|request| request.files.iter().chain(&request.file_lists));
    ensure_destinations(&arguments, named)?;
    signals::cancel_on_signal(&cancel)?;
    let watched = limits.clone();
    output::wait_only_until(move || watched.is_over().is_some());
    allocator::watch(if arguments.protocol.is_for_symbiyosys() || arguments.all {
        ""
    } else {
        "unknown\n"
    });

    let monitor = Arc::new(Monitor::new(&options));
    let mut reporter = Reporter::new(&arguments, &limits, &monitor, started);
    reporter.start()?;
    let (sender, events) = channel::bounded(WAITING_BATCHES);
    let stop: OnceCell<Stop> = OnceCell::new();
    let source = match (&request, &arguments.protocol) {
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
            elaborated.map(ModelSource::Verilog)
        }
        (None, &Protocol::Btormc { first_step }) => Some(ModelSource::Goals(first_step)),
        (None, Protocol::Btor) => Some(ModelSource::FileWithOptionalProperties),
        (None, _) => Some(ModelSource::File),
    };
    let is_read = source.is_some();
    if let Some(source) = source {
        let arguments = arguments.clone();
        let limits = limits.clone();
        let monitor = Arc::clone(&monitor);
        std::thread::Builder::new()
            .spawn(move || search::run(source, &arguments, &limits, &monitor, &sender))
            .map_err(|error| Error::new(format!("the system refused a thread: {error}")))?;
    }

    let followed = match stop.get().filter(|_| !is_read) {
        Some(stop) => reporter.give_up(stop),
        None => follow(&mut reporter, &events, &limits),
    };
    let status = followed
        .map(|()| reporter.exit_status())
        .unwrap_or_else(|error| {
            drop(reporter);
            output::tell(format_args!("picket: {error}"));
            if output::has_stopped_waiting() {
                exit::UNKNOWN
            } else {
                exit::ERROR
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
        (cex, OutputKind::Other),
        (&arguments.cert, OutputKind::Certificate),
        (&arguments.stats, OutputKind::Other),
        (&arguments.invariant, OutputKind::Verilog),
        (&arguments.vcd, OutputKind::Other),
        (&arguments.report, OutputKind::Other),
        (&arguments.junit, OutputKind::Other),
        (&arguments.testbench, OutputKind::Verilog),
    ];
    let outputs = || {
        outputs
            .iter()
            .filter_map(|&(path, kind)| Some((path.as_deref()?, kind)))
    };
    // A design may include the invariant that an earlier run wrote, and have it renewed.
    let sources = sources.filter(|source| {
        arguments.sources.contains(source) || !is_earlier_invariant(source, arguments)
    });
    let inputs = arguments.basis.iter().chain(sources).map(PathBuf::as_path);
    output::ensure_destinations(
        inputs.chain([arguments.model()]),
        outputs().map(|(path, _)| path),
    )?;
    outputs().try_for_each(|(path, kind)| output::ensure_replaceable(path, kind))
}

fn is_earlier_invariant(source: &Path, arguments: &CheckArguments) -> bool {
    arguments.wants_assertions()
        && std::fs::read(source)
            .is_ok_and(|text| text.is_empty() || text.starts_with(INVARIANT_HEADING.as_bytes()))
}

fn follow(
    reporter: &mut Reporter<'_>,
    events: &Receiver<SearchEvent>,
    limits: &Limits,
) -> Result<(), Error> {
    while !reporter.is_complete() {
        if let Some(stop) = refused_memory().or_else(|| limits.exceeded()) {
            return reporter.give_up(&stop);
        }
        reporter.show_progress();
        match events.recv_timeout(WATCH_INTERVAL) {
            Ok(SearchEvent::Loaded(loaded)) => reporter.begin(loaded)?,
            Ok(SearchEvent::Answered(batch)) => reporter.deliver(batch)?,
            Ok(SearchEvent::Failed(error)) => return Err(error),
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

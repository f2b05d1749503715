//! `picket fence MODEL INVARIANT --depth S`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use super::model::{ModelSource, find_property};
use super::{exit, output, signals, units};
use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::fence::{Boundary, Gap, Invariant};
use crate::format::source;
use crate::ir::{LatchId, Model};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An AIGER or BTOR2 file
    model: PathBuf,
    /// A certificate of the model that has no latches of its own
    invariant: PathBuf,
    /// The number of steps within which the boundary must be in reach
    #[arg(long, value_name = "S")]
    depth: usize,
    /// The certificate is about this property alone, given by number or name
    #[arg(long, value_name = "N|NAME")]
    property: Option<String>,
    /// Wall-clock limit, after which an open direction is unknown
    #[arg(short, long, value_name = "TIME", value_parser = units::duration)]
    timeout: Option<Duration>,
}

type GapFound = Result<Option<Gap>, Error>;

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Error> {
    let cancel = Cancel::new();
    if let Some(timeout) = arguments.timeout {
        let cancel = cancel.clone();
        let timer = move || {
            thread::sleep(timeout);
            cancel.cancel();
        };
        thread::Builder::new().spawn(timer).map_err(Error::new)?;
    }
    let model = ModelSource::File.read(&arguments.model)?;
    let property = find_property(&model, &arguments.model, arguments.property.as_deref())?;
    let invariant = source::read(&arguments.invariant, |bytes| {
        Invariant::parse(bytes, &model, property, &Control::standalone(&cancel))
    });
    // From here on a signal would lose a direction that is already decided.
    signals::cancel_on_signal(&cancel)?;
    let watched = cancel.clone();
    output::wait_only_until(move || watched.is_cancelled());
    let search = |boundary| -> GapFound {
        let invariant = invariant.as_ref().map_err(Error::clone)?;
        invariant.find_gap(boundary, arguments.depth, &Control::standalone(&cancel))
    };
    thread::scope(|scope| {
        // Either direction can take far longer than the other.
        let backwards = thread::Builder::new().spawn_scoped(scope, || search(Boundary::Outer));
        let report = |boundary, answer| report(&model, arguments.depth, boundary, answer, &cancel);
        let forwards = report(Boundary::Inner, search(Boundary::Inner));
        let forwards = forwards.inspect_err(|_| cancel.cancel())?;
        let backwards = match backwards {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => search(Boundary::Outer),
        };
        let decided = report(Boundary::Outer, backwards)? && forwards;
        Ok(ExitCode::from(if decided {
            exit::PASSED
        } else {
            exit::UNKNOWN
        }))
    })
}

/// Prints one direction's line, and says whether it was decided.
fn report(
    model: &Model,
    depth: usize,
    boundary: Boundary,
    answer: GapFound,
    cancel: &Cancel,
) -> Result<bool, Error> {
    let (direction, side, fault) = match boundary {
        Boundary::Inner => ("forwards", "inside", "is not reachable"),
        Boundary::Outer => ("backwards", "outside", "reaches no bad state"),
    };
    match answer {
        Ok(None) => output::print(format!("{direction} fenced\n"))?,
        Ok(Some(Gap { state, latch })) => {
            let state: String = state
                .iter()
                .map(|&bit| if bit { '1' } else { '0' })
                .collect();
            output::print(format!("{direction} unfenced {state} {latch}\n"))?;
            output::tell(format_args!(
                "this state is {side} the invariant until {} flips, and {fault} by step {depth}",
                model.describe_latch(LatchId::new(latch))
            ));
        }
        Err(_) if cancel.is_cancelled() => {
            return output::print(format!("{direction} unknown\n")).map(|()| false);
        }
        Err(error) => return Err(error),
    }
    Ok(true)
}

//! The command line: the only code that prints or exits.

use std::process::ExitCode;

/// Runs the `picket` command.
pub fn run() -> ExitCode {
    ExitCode::from(2)
}

//! The command line: the only code that prints or exits.

mod arguments;
mod bench;
mod certify;
mod check;
mod fence;
mod generate;
mod output;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::Error;
use arguments::{Cli, Command};

/// Runs the `picket` command.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command {
        None => check::run(cli.check),
        Some(Command::Certify(arguments)) => certify::run(arguments),
        Some(Command::Bench(arguments)) => bench::run(arguments),
        Some(Command::Fence(arguments)) => fence::run(arguments),
        Some(Command::Generate(arguments)) => generate::run(&arguments),
        Some(Command::Completions { shell }) => print_completions(shell),
        Some(Command::Man) => print_manual(),
    };
    result.unwrap_or_else(|error| {
        output::tell(format_args!("picket: {error}"));
        ExitCode::FAILURE
    })
}

fn print_completions(shell: clap_complete::Shell) -> Result<ExitCode, Error> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "picket", &mut script);
    output::print(&script).map(|()| ExitCode::SUCCESS)
}

fn print_manual() -> Result<ExitCode, Error> {
    let mut page: Vec<u8> = Vec::new();
    clap_mangen::Man::new(Cli::command())
        .render(&mut page)
        .map_err(Error::new)?;
    output::print(&page).map(|()| ExitCode::SUCCESS)
}

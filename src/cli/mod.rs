//! The command line: the only code that prints or exits.

mod allocator;
mod arguments;
mod bench;
mod certify;
mod check;
mod columns;
mod convert;
mod coverage;
mod design;
mod engines;
mod equiv;
mod exit;
mod fence;
mod generate;
mod init;
mod list;
mod merge;
mod model;
mod output;
mod project;
mod protocol;
mod shard;
mod signals;
mod slurm;
mod subject;
mod summary;
mod symbiyosys;
mod units;
mod why;

use std::process::ExitCode;

use clap::CommandFactory;

use crate::error::Error;
use crate::tuning::TUNABLES;
pub use allocator::Allocator;
use arguments::{Cli, Command};

/// Runs the `picket` command.
pub fn run() -> ExitCode {
    allocator::set_up();
    let result = Cli::from_environment().and_then(|cli| match cli.command {
        None => check::run(cli.check),
        Some(Command::Certify(arguments)) => certify::run(arguments),
        Some(Command::Why(arguments)) => why::run(&arguments),
        Some(Command::Coverage(arguments)) => coverage::run(&arguments),
        Some(Command::Equiv(arguments)) => equiv::run(&arguments),
        Some(Command::Init(arguments)) => init::run(&arguments),
        Some(Command::Run(arguments)) => project::run(&arguments),
        Some(Command::List(arguments)) => list::run(&arguments),
        Some(Command::Merge(arguments)) => merge::run(&arguments),
        Some(Command::Bench(arguments)) => bench::run(arguments),
        Some(Command::Convert(arguments)) => convert::run(&arguments),
        Some(Command::Fence(arguments)) => fence::run(arguments),
        Some(Command::Generate(arguments)) => generate::run(&arguments),
        Some(Command::Completions { shell }) => print_completions(shell),
        Some(Command::Man) => print_manual(),
        Some(Command::Tunables) => print_tunables(),
    });
    result.unwrap_or_else(|error| {
        output::tell(format_args!("picket: {error}"));
        ExitCode::from(exit::ERROR)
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

fn print_tunables() -> Result<ExitCode, Error> {
    let rows = TUNABLES.iter().map(|tunable| {
        format!(
            "{}={} ({} to {})\n   {}\n",
            tunable.name(),
            tunable.default,
            tunable.range.start(),
            tunable.range.end(),
            tunable.reason
        )
    });
    output::print(rows.collect::<String>()).map(|()| ExitCode::SUCCESS)
}

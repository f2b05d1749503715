//! The commands, and how the command line reaches them.

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use super::check::CheckArguments;
use super::{
    bench, certify, convert, coverage, design, equiv, fence, generate, init, list, merge, project,
    symbiyosys, why,
};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  picket design.aig                          print sat, unsat or unknown
  picket design.aig cex.aiw cert.aig         also write the evidence
  picket certify design.aig cert.aig         recheck it
  picket -e ic3,bmc -t 5m --vcd bug.vcd design.btor2
  picket --all design.aig                    a verdict for each property
  picket design.sv --reset '!rst_n'          check its assertions and covers, through Yosys
  picket list design.sv                      name them without checking
  picket why NAME design.sv                  explain a failure, or a proof that does not converge
  picket coverage design.sv                  find the lines that no assertion checks
  picket equiv old.sv new.sv                 prove two versions equivalent
  picket run                                 run the tasks of picket.toml, or of a .sby file

Exit status: 0 unsat (safe), 10 sat (a property fails), 30 unknown,
1 bad input or an I/O error, 2 bad arguments.";

/// Proves a circuit's properties, or shows a trace that breaks one.
#[derive(Parser)]
#[command(name = "picket", version, after_help = EXAMPLES)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    args_override_self = true
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) check: CheckArguments,
}

impl Cli {
    /// Exits with status 2 if the arguments are wrong.
    pub(super) fn from_environment() -> Result<Cli, Error> {
        let refuse = |message: &str| -> ! {
            Cli::command()
                .error(ErrorKind::ValueValidation, message)
                .exit()
        };
        let (arguments, protocol) =
            symbiyosys::translate(design::with_plus_arguments(std::env::args_os().collect()))
                .unwrap_or_else(|message| refuse(&message));
        let arguments = with_verbosity_levels(project::with_run_command(arguments));
        let mut cli = Cli::parse_from(&arguments);
        let subject = match &cli.command {
            Some(Command::Why(own)) => Some(&own.subject),
            Some(Command::Coverage(own)) => Some(&own.subject),
            _ => None,
        };
        if let Some(subject) = subject.filter(|own| own.needs_project()) {
            cli = Cli::parse_from(project::with_task(
                arguments,
                subject.task.as_deref(),
                &Cli::command(),
            )?);
        }
        if cli.command.is_none()
            && let Err(message) = cli.check.resolve(protocol)
        {
            refuse(message);
        }
        Ok(cli)
    }
}

/// Gives a bare `-v` its level, so that it does not take the model for one.
fn with_verbosity_levels(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let first = arguments.get(1).and_then(|argument| argument.to_str());
    if first.is_some_and(Command::has_subcommand) {
        return arguments;
    }
    let options_end = arguments.iter().position(|argument| argument == "--");
    for position in 1..options_end.unwrap_or(arguments.len()) {
        let next = arguments
            .get(position + 1)
            .and_then(|argument| argument.to_str());
        let has_level = next.is_some_and(|argument| argument.parse::<u64>().is_ok());
        let is_bare = match arguments[position].to_str() {
            Some("-v" | "--verbosity") => !has_level,
            argument => matches!(argument, Some("-vv" | "-vvv" | "--verbose")),
        };
        if is_bare {
            arguments[position] = "--verbosity=2".into();
        }
    }
    arguments
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Recheck a trace or a certificate, from any tool
    Certify(certify::Arguments),
    /// Explain why a property fails, or why its proof does not converge
    #[command(args_override_self = true)]
    Why(why::Arguments),
    /// Find the lines of a design that its assertions do not check
    #[command(args_override_self = true)]
    Coverage(coverage::Arguments),
    /// Prove that two versions of a design have the same outputs, or show where they differ
    Equiv(equiv::Arguments),
    /// Write a picket.toml for a design
    Init(init::Arguments),
    /// Run the tasks of picket.toml, or of a SymbiYosys project
    Run(project::Arguments),
    /// Print the properties of a design or a model, without checking them
    List(list::Arguments),
    /// Make one table and one exit status from the statistics of all shards of a check
    Merge(merge::Arguments),
    /// Write a model as AIGER, so that other tools can check our certificates
    Convert(convert::Arguments),
    /// Run a suite of models under limits, certify each answer, and compare checkers
    Bench(bench::Arguments),
    /// Say whether an invariant meets the fence condition, forwards and backwards
    Fence(fence::Arguments),
    /// Write a member of one of the paper's families as AIGER
    Generate(generate::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
    /// List what --tune can set
    #[command(hide = true)]
    Tunables,
}

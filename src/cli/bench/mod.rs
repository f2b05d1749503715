//! `picket bench`: runs suites of models on several checkers, and reports on the results.
//!
//! [`runner`] starts one [`job`] process for each checker and model. That process runs the checker
//! under [`supervisor`], has its evidence certified, and prints one [`results::Run`], which
//! [`store`] appends to the results file. [`report`] reads nothing but that file.

mod checker;
mod job;
mod process_tree;
mod report;
mod results;
mod runner;
mod store;
mod suite;
mod supervisor;

use std::path::PathBuf;
use std::process::ExitCode;

use crate::cli::output;
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  picket bench run models/ -o results.jsonl -t 60 --html report.html
  picket bench run models/ -o results.jsonl -j 2 --picket 'ic3=-e ic3 -j 1' --abc
  picket bench run models/ -o shard-3.jsonl --shard 3/8
  picket bench merge shard-*.jsonl -o results.jsonl
  picket bench report results.jsonl --csv runs.csv --cactus cactus.svg";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand, Debug)]
enum Action {
    /// Run a suite, or go on with an interrupted run
    Run(Box<runner::Arguments>),
    /// Print the scores of a results file, and write tables and plots
    Report {
        /// The results file
        results: PathBuf,
        #[command(flatten)]
        outputs: report::Outputs,
    },
    /// Add results files, such as those of shards, to one
    Merge {
        /// The results files to read
        #[arg(required = true, value_name = "RESULTS")]
        parts: Vec<PathBuf>,
        /// The results file to add them to; created if missing
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
    },
    #[command(hide = true)]
    Job(job::Arguments),
}

pub(crate) fn run(arguments: Arguments) -> Result<ExitCode, Error> {
    match arguments.action {
        Action::Run(arguments) => runner::run(&arguments),
        Action::Report { results, outputs } => {
            outputs.check(&results)?;
            report::publish(&store::read(&results)?, &outputs)
        }
        Action::Merge { parts, output } => {
            let runs = store::merge(&parts, &output)?;
            output::tell(format_args!("{} holds {runs} runs", output.display()));
            Ok(ExitCode::SUCCESS)
        }
        Action::Job(arguments) => job::run(&arguments),
    }
}

/// For `map_err`: turns a failure into an error that names `path`.
fn failed<Cause: std::fmt::Display>(path: &std::path::Path) -> impl Fn(Cause) -> Error {
    move |cause| Error::new(cause).in_file(path.display())
}

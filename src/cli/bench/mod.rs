//! `picket bench`: the arguments of [`crate::bench`], and what it prints.

mod census;
mod checkers;
mod reports;
mod run;

use std::path::PathBuf;
use std::process::ExitCode;

use super::output;
use crate::bench::{job, store};
use crate::error::Error;
use reports::ReportArguments;

const EXAMPLES: &str = "\
Examples:
  picket bench run models/ -o results.jsonl -t 60 --html report.html
  picket bench run models/ -o results.jsonl -j 2 --picket 'ic3=-e ic3 -j 1' --abc
  picket bench run models/ -o shard-3.jsonl --shard 3/8
  picket bench census models/ -o census.jsonl --slower-than 1
  picket bench merge shard-*.jsonl -o results.jsonl
  picket bench report results.jsonl --csv runs.csv --cactus cactus.svg";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand, Debug)]
enum Action {
    /// Run a suite, or go on with an interrupted run
    Run(Box<run::Arguments>),
    /// Run the default mix, and then each engine alone on the models that it misses
    Census(Box<census::Arguments>),
    /// Print the scores of a results file, and write tables and plots
    Report {
        /// The results file
        results: PathBuf,
        #[command(flatten)]
        reports: ReportArguments,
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
    /// One run, in the process that the runner starts for it
    #[command(hide = true)]
    Job { request: String, model: PathBuf },
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Error> {
    match arguments.action {
        Action::Run(arguments) => run::run(&arguments),
        Action::Census(arguments) => census::run(&arguments),
        Action::Report { results, reports } => {
            reports.ensure_destinations(&results)?;
            reports.publish(&store::read(&results)?)
        }
        Action::Merge { parts, output } => {
            let runs = store::merge(&parts, &output)?;
            output::tell(format_args!("{} holds {runs} runs", output.display()));
            Ok(ExitCode::SUCCESS)
        }
        Action::Job { request, model } => {
            output::print(job::serve(&request, &model)?).map(|()| ExitCode::SUCCESS)
        }
    }
}

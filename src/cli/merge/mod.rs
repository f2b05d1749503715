//! `picket merge STATS...`: one table and one exit status from the shards of a check.

mod file;
mod shards;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use super::output::{self, OutputKind};
use super::summary::page::Page;
use super::summary::{statistics, table};
use crate::error::Error;
use crate::markup::printable;
use shards::Shards;

const EXAMPLES: &str = "\
Examples:
  picket --shard 1/2 --stats run.json design.aig      writes run.shard-1-of-2.json
  picket --shard 2/2 --stats run.json design.aig
  picket merge run.shard-*.json --stats run.json --report run.html

Exit status: 0 all properties pass, 10 one fails, 30 one is unknown or a shard is missing,
1 a shard is repeated, damaged or of another run.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The statistics that each shard wrote
    #[arg(required = true, value_name = "STATS")]
    shards: Vec<PathBuf>,
    /// Write the statistics of the whole model as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// Write the verdict for each property as a web page
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let outputs = || {
        arguments
            .stats
            .iter()
            .chain(&arguments.report)
            .map(PathBuf::as_path)
    };
    output::ensure_destinations(arguments.shards.iter().map(PathBuf::as_path), outputs())?;
    outputs().try_for_each(|path| output::ensure_replaceable(path, OutputKind::Other))?;
    let shards = Shards::read(&arguments.shards)?;
    let rows = shards.rows();
    let warnings = shards.warnings();
    let tally = shards.describe_tally();
    if let Some(path) = &arguments.report {
        let page = Page {
            title: shards.model().to_owned(),
            design: shards.design_summary().map(str::to_owned),
            tally: tally.clone(),
            warnings: &warnings,
            rows: &rows,
        };
        output::write_with(path, |file| write!(file, "{page}"))?;
    }
    if let Some(path) = &arguments.stats {
        let top = shards.top_level();
        let properties = shards.properties();
        output::write_with(path, |file| {
            statistics::write(file, &top, Some(properties.iter()))
        })?;
    }
    output::print(table::render(&rows))?;
    for warning in &warnings {
        output::tell(format_args!("warning: {}", printable(warning)));
    }
    output::tell(tally);
    Ok(ExitCode::from(shards.exit_status()))
}

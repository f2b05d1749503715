//! Reports on a results file: scores on standard output, and CSV, HTML and SVG files.

mod html;
mod plot;
mod scoreboard;
mod teams;
mod text;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::failed;
use super::results::Results;
use crate::cli::output;
use crate::error::Error;
use scoreboard::Scoreboard;

pub(super) use text::progress_line;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reports")]
pub(super) struct Outputs {
    /// One self-contained page with scores, plots and every run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// One row for each run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// The cactus plot alone, as SVG
    #[arg(long, value_name = "FILE")]
    cactus: Option<PathBuf>,
}

type Render = fn(&Scoreboard) -> Result<String, Error>;

impl Outputs {
    fn wanted(&self) -> impl Iterator<Item = (&Path, Render)> {
        let all: [(_, Render); 3] = [
            (&self.html, html::page),
            (&self.csv, text::csv),
            (&self.cactus, plot::cactus),
        ];
        all.into_iter()
            .filter_map(|(path, render)| Some((path.as_deref()?, render)))
    }

    /// Fails now, not after the runs, if a report cannot be written or would replace `results`.
    pub fn check(&self, results: &Path) -> Result<(), Error> {
        let results = output::regular_target(results).map_err(failed(results))?;
        for (path, _) in self.wanted() {
            output::ensure_writable(path)?;
            if output::regular_target(path).is_ok_and(|target| target == results) {
                return Err(failed(path)("a report cannot replace the results file"));
            }
        }
        Ok(())
    }
}

/// Prints the scores and writes the files asked for. The status is 1 if any run is a fault.
pub(super) fn publish(results: &Results, outputs: &Outputs) -> Result<ExitCode, Error> {
    let scoreboard = Scoreboard::new(results)?;
    for (path, render) in outputs.wanted() {
        output::write_file(path, render(&scoreboard)?.as_bytes())?;
    }
    output::print(text::summary(&scoreboard))?;
    Ok(ExitCode::from(u8::from(
        scoreboard.faults().next().is_some(),
    )))
}

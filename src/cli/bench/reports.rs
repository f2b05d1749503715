//! The reports that `picket bench` prints and writes.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::bench::report::{self, Scoreboard};
use crate::bench::results::Results;
use crate::cli::output;
use crate::error::Error;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArguments {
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

impl ReportArguments {
    fn wanted(&self) -> impl Iterator<Item = (&Path, Render)> {
        let all: [(_, Render); 3] = [
            (&self.html, report::page),
            (&self.csv, report::csv),
            (&self.cactus, report::cactus),
        ];
        all.into_iter()
            .filter_map(|(path, render)| Some((path.as_deref()?, render)))
    }

    /// Fails now, not after the runs, if a report cannot be written or would replace `results`.
    pub(super) fn ensure_destinations(&self, results: &Path) -> Result<(), Error> {
        let results = output::regular_target(results)
            .map_err(|error| Error::new(error).in_file(results.display()))?;
        for (path, _) in self.wanted() {
            output::ensure_writable(path)?;
            if output::regular_target(path).is_ok_and(|target| target == results) {
                let cause = "a report cannot replace the results file";
                return Err(Error::new(cause).in_file(path.display()));
            }
        }
        Ok(())
    }

    /// Prints the scores and writes the files asked for. The status is 1 if any run is a fault.
    pub(super) fn publish(&self, results: &Results) -> Result<ExitCode, Error> {
        let scoreboard = Scoreboard::new(results)?;
        for (path, render) in self.wanted() {
            output::write_file(path, render(&scoreboard)?.as_bytes())?;
        }
        output::print(report::summary(&scoreboard))?;
        let has_fault = scoreboard.faults().next().is_some();
        Ok(ExitCode::from(u8::from(has_fault)))
    }
}

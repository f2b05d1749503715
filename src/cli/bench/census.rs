//! `picket bench census`: each engine alone, on the models that the default mix finds hard.

use std::num::NonZeroUsize;
use std::process::ExitCode;

use super::run::{SuiteArguments, seconds};
use crate::bench::checker::Checker;
use crate::bench::report::Judged;
use crate::cli::{exit, slurm};
use crate::driver::{Engine, VARIETIES};
use crate::error::Error;

const DEFAULT: &str = "default";
/// The first two rounds of the later transforms: one with a solver and one without.
const LATER_TRANSFORMS: &str = "early-rounds=2";

#[derive(clap::Args, Debug)]
pub(super) struct Arguments {
    #[command(flatten)]
    suite: SuiteArguments,
    /// Runs of single engines at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The engines to try, separated by commas [default: all for safety]
    #[arg(
        short,
        long,
        value_name = "LIST",
        value_delimiter = ',',
        hide_possible_values = true
    )]
    engine: Vec<Engine>,
    /// Also take the models that the default mix solves, but not within this time
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    slower_than: Option<f64>,
    /// Do not run each engine a second time, after the later transforms
    #[arg(long)]
    no_later_transforms: bool,
    /// Also run each engine with the settings of its further copies in the portfolio
    #[arg(long)]
    varieties: bool,
}

impl Arguments {
    fn engines_alone(&self) -> Result<Vec<Checker>, Error> {
        let is_wanted = |engine: Engine| match self.engine[..] {
            [] => !matches!(
                engine,
                Engine::Portfolio | Engine::KLiveness | Engine::Rlive
            ),
            _ => self.engine.contains(&engine),
        };
        let mut checkers: Vec<Checker> = Vec::new();
        for &(_, name) in Engine::NAMED.iter().filter(|row| is_wanted(row.0)) {
            let later = (!self.no_later_transforms)
                .then(|| ("+later".to_owned(), LATER_TRANSFORMS.to_owned()));
            let varieties = (0..if self.varieties { VARIETIES } else { 1 }).map(|variety| {
                let suffix = (variety > 0).then(|| format!("+variety{variety}"));
                (suffix.unwrap_or_default(), format!("variety={variety}"))
            });
            for (suffix, setting) in varieties.chain(later) {
                let options = ["-e", name, "-j", "1", "--tune", &setting].map(str::to_owned);
                checkers.push(Checker::picket(&format!("{name}{suffix}"), &options)?);
            }
        }
        Ok(checkers)
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let (suite, engines) = (&arguments.suite, arguments.engines_alone()?);
    let cancel = suite.prepare()?;
    // The default mix uses every core by itself.
    let default = [Checker::picket(DEFAULT, &[])?];
    let Some(results) = suite.complete(&default, |_| true, NonZeroUsize::MIN, &cancel)? else {
        return Ok(ExitCode::from(exit::UNKNOWN));
    };
    let is_hard = |model: &str| {
        results.run(DEFAULT, model).is_some_and(|run| {
            !Judged::new(&results, run).is_solved()
                || arguments.slower_than.is_some_and(|time| run.seconds > time)
        })
    };
    let jobs = arguments.jobs.unwrap_or_else(slurm::default_jobs);
    suite.publish(suite.complete(&engines, is_hard, jobs, &cancel)?)
}

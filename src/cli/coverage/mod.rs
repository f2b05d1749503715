//! `picket coverage DESIGN`.

mod files;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::ProgressBar;

use super::columns::aligned;
use super::subject::{self, Subject};
use super::summary::page;
use super::{exit, output, units};
use crate::error::Error;
use crate::ir::{Model, PropertyId};
use crate::markup::{counted, printable};
use crate::signoff::{Coverage, Fate, LineStatus, Plan, measure_coverage};
use crate::verilog::Instrumented;
use files::{Line, describe};

const AFTER_HELP: &str = "\
Exit status: 0 all was measured, 10 an assertion fails, 30 a limit left something open.
With --strict it is also 10 if a line is not checked or a mutant survives.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    /// The most mutants to try, picked at random
    #[arg(long, value_name = "N", default_value_t = 200)]
    mutants: usize,
    /// The limit for each mutant [default: five times what the proof took, and at least 5 s]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    mutant_timeout: Option<Duration>,
    /// Exit with 10 if a line is not checked or a mutant survives
    #[arg(long)]
    strict: bool,
    /// Write the sources with their coverage as a web page
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write the coverage as an LCOV tracefile
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
    #[command(flatten)]
    pub(super) subject: Subject,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let subject = &arguments.subject;
    let in_design = |error: Error| error.in_file(subject.first_file().display());
    let (options, limits) = subject.budget.start(None)?;
    let Some((source, files)) = subject.open(&limits)? else {
        return output::print("unknown\n").map(|()| ExitCode::from(exit::UNKNOWN));
    };
    let report = arguments
        .report
        .clone()
        .or_else(|| subject.in_folder("coverage.html"));
    let lcov = arguments.lcov.clone().or_else(|| subject.in_folder("lcov"));
    subject::ensure_destinations(&files, report.iter().chain(&lcov).map(PathBuf::as_path))?;
    let design = source.design().ok_or_else(|| {
        in_design(Error::new(
            "coverage goes by source line, so it needs Verilog",
        ))
    })?;
    let design = design.instrumented(arguments.mutants, options.seed)?;

    let spinner = ProgressBar::new_spinner();
    let progress = |text: String| spinner.set_message(text);
    let plan = Plan {
        options: &options,
        limits: &limits,
        time_per_mutant: arguments.mutant_timeout,
        progress: &progress,
    };
    let coverage = measure_coverage(&design, &plan);
    spinner.finish_and_clear();
    let coverage = coverage.map_err(in_design)?;
    let warnings = warnings(&design.model, &coverage);
    warnings
        .iter()
        .for_each(|warning| output::tell(format_args!("warning: {}", printable(warning))));
    if !coverage.failed.is_empty() {
        let names = names(&design.model, &coverage.failed);
        output::tell(format_args!(
            "coverage needs assertions that hold, and these fail: {names}; see `picket why`, or use --skip"
        ));
        return Ok(ExitCode::from(exit::FAILED));
    }
    if coverage.proved.is_empty() {
        return output::print("unknown\n").map(|()| ExitCode::from(exit::UNKNOWN));
    }

    let (lines, tally) = (files::lines(&design, &coverage), tally(&design, &coverage));
    if let Some(path) = &report {
        let title = format!("Coverage of {}", subject.first_file().display());
        let lead = String::from_iter(tally.iter().map(|line| format!("<p>{line}</p>\n")));
        let page = page::document(&title, &lead, &warnings, files::listing(&lines));
        output::write_with(path, |file| write!(file, "{page}"))?;
    }
    if let Some(path) = &lcov {
        output::write_with(path, |file| files::write_lcov(file, &lines))?;
    }
    let findings = findings(&lines);
    if !findings.is_empty() {
        output::print(aligned(
            ["Source", "Finding", "Text"],
            findings.iter().map(<[String; 3]>::each_ref),
        ))?;
    }
    output::print(tally.join("\n") + "\n")?;
    let is_open = !coverage.unknown.is_empty()
        || coverage.open_lines > 0
        || coverage.fates.contains(&Fate::Unknown)
        || coverage.lines.contains(&LineStatus::Undecided);
    let has_gap = coverage.fates.contains(&Fate::Survived)
        || coverage
            .lines
            .iter()
            .any(|&own| !matches!(own, LineStatus::Needed | LineStatus::Undecided));
    Ok(ExitCode::from(
        match (arguments.strict && has_gap, is_open) {
            (true, _) => exit::FAILED,
            (_, true) => exit::UNKNOWN,
            _ => exit::PASSED,
        },
    ))
}

fn names(model: &Model, properties: &[PropertyId]) -> String {
    Vec::from_iter(properties.iter().map(|&own| model.describe_property(own))).join(", ")
}

fn warnings(model: &Model, coverage: &Coverage) -> Vec<String> {
    let mut warnings = [&model.warnings()[..], &coverage.warnings].concat();
    if !coverage.unknown.is_empty() {
        warnings.push(format!(
            "these assertions were not proved in time, and do not count: {}",
            names(model, &coverage.unknown)
        ));
    }
    if model.justice_count() > 0 {
        warnings
            .push("what an assertion says about liveness does not count for coverage".to_owned());
    }
    if coverage.open_lines > 0 {
        warnings.push(format!(
            "{} may or may not be reachable",
            counted(coverage.open_lines, "line")
        ));
    }
    warnings
}

/// A line that is not checked gets one row, since all its mutants survive.
fn findings(lines: &[Line<'_>]) -> Vec<[String; 3]> {
    let mut rows: Vec<[String; 3]> = Vec::new();
    for line in lines {
        if line.status != LineStatus::Needed {
            rows.push([
                line.source.place(),
                describe(line.status).to_owned(),
                line.source.text.clone(),
            ]);
        }
        for (mutant, fate) in line
            .mutants
            .iter()
            .filter(|_| matches!(line.status, LineStatus::Needed | LineStatus::Undecided))
        {
            let verb = match fate {
                Fate::Killed(_) => continue,
                Fate::Survived => "survives",
                Fate::Unknown => "is undecided",
            };
            rows.push([
                line.source.place(),
                format!("mutant {} {verb}", mutant.number),
                mutant.description.clone(),
            ]);
        }
    }
    rows
}

fn tally(design: &Instrumented, coverage: &Coverage) -> [String; 2] {
    use LineStatus::*;
    let counts = [Needed, OutsideCore, OutsideCone, Unreachable, Undecided].map(|status| {
        (
            status,
            coverage.lines.iter().filter(|&&own| own == status).count(),
        )
    });
    let counts = counts
        .iter()
        .filter(|&&(status, count)| count > 0 || status != Undecided);
    let lines =
        Vec::from_iter(counts.map(|&(status, count)| format!("{count} {}", describe(status))));
    let count = |fate: Fate| coverage.fates.iter().filter(|&&own| own == fate).count();
    let (survivors, unknown) = (count(Fate::Survived), count(Fate::Unknown));
    [
        format!(
            "{} under {}: {}.",
            counted(coverage.lines.len(), "line"),
            counted(coverage.proved.len(), "assertion"),
            lines.join(", ")
        ),
        format!(
            "{} of {}: {} killed, {survivors} surviving ({} by one query each), {unknown} undecided.",
            coverage.fates.len(),
            counted(design.mutant_count, "mutant"),
            coverage.fates.len() - survivors - unknown,
            coverage.settled_by_one_query
        ),
    ]
}

//! `picket why NAME`.

mod inquiry;
mod stuck;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::check::Selection;
use super::subject::{self, Subject};
use super::summary::{explanation, page, table};
use super::{design, exit, output, units};
use crate::driver::Verdict;
use crate::error::Error;
use crate::ir::rtl::Treatment;
use crate::ir::{Model, PropertyId};
use crate::signoff::Premises;
use crate::verilog::reset_advice;
use inquiry::{Inquiry, PATIENCE};

/// The search gets half of it.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(40);

const AFTER_HELP: &str = "\
The search gets half of the time limit, which is 40 s by default. If it brings no verdict, the rest goes
to a counterexample to induction, helper assertions and the lemmas learnt so far.

Exit status: 0 the property passes, 10 it fails, 30 it is unknown.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    /// One property: a label such as b1, a name, a source line, or a pattern with * and ?
    name: String,
    /// The part of the time that the search for a verdict gets [default: half]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    search_timeout: Option<Duration>,
    /// Where the waveform goes [default: named after the design and the property]
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write the same as a web page, with the waveform drawn
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    pub(super) subject: Subject,
}

/// The properties of the one statement that `name` picks.
fn find_statement(model: &Model, name: &str) -> Result<Vec<PropertyId>, Error> {
    let selection = Selection::named(model, &[name.to_owned()])?;
    let Some(&first) = selection.properties.first() else {
        let reasons = selection
            .unchecked
            .iter()
            .filter_map(|own| match &own.treatment {
                Treatment::NotChecked(reason) => Some(&reason[..]),
                _ => None,
            });
        return Err(Error::new(format!(
            "`{name}` is not checked: {}",
            Vec::from_iter(reasons).join("; ")
        )));
    };
    let mut statements = model
        .rtl()
        .into_iter()
        .flat_map(|rtl| &rtl.statements)
        .map(|own| own.properties());
    let properties = statements
        .find(|own| own.contains(&first))
        .unwrap_or(vec![first]);
    match selection
        .properties
        .iter()
        .find(|own| !properties.contains(own))
    {
        Some(&second) => Err(Error::new(format!(
            "`{name}` fits both {} and {}; name one",
            model.describe_property(first),
            model.describe_property(second)
        ))),
        None => Ok(properties),
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let subject = &arguments.subject;
    let (options, limits) = subject.budget.start(Some(DEFAULT_TIMEOUT))?;
    let Some((source, files)) = subject.open(&limits)? else {
        return output::print("unknown\n").map(|()| ExitCode::from(exit::UNKNOWN));
    };
    let model = source.read(subject.first_file())?;
    model.rtl().into_iter().for_each(design::tell_warnings);
    let properties = find_statement(&model, &arguments.name)
        .map_err(|error| error.in_file(subject.first_file().display()))?;
    let extension = format!("{}.why.vcd", model.label(properties[0]));
    let vcd = (arguments.vcd.clone())
        .or_else(|| subject.in_folder(&extension))
        .unwrap_or_else(|| subject.file_name(&extension));
    subject::ensure_destinations(
        &files,
        [&vcd]
            .into_iter()
            .chain(&arguments.report)
            .map(PathBuf::as_path),
    )?;
    let inquiry = Inquiry {
        subject,
        search_timeout: arguments.search_timeout,
        needs_drawing: arguments.report.is_some(),
        model: &model,
        properties,
        options,
        limits,
        vcd,
    };

    let outcome = inquiry.search()?;
    let mut result = inquiry.result(&outcome);
    let mut warnings = outcome.warnings;
    let (text, drawing) = match outcome.verdict {
        Verdict::Unsafe(trace) => {
            let quiet = trace.quieted(&model);
            result.attempt_start = model.attempt_start(&quiet.trace);
            warnings.extend(reset_advice(&model, &quiet.trace).filter(|_| !result.is_cover));
            let explainer = source
                .design()
                .map(|design| design.explainer())
                .transpose()?;
            let text = explanation::explain(&model, &quiet, explainer.as_ref());
            (
                text + "\n" + &inquiry.where_to_look(),
                inquiry.write_waveform(&model, &quiet)?,
            )
        }
        Verdict::Safe(certificate) => {
            let premises = Premises::of(&model).behind(
                &certificate,
                &inquiry.properties,
                &inquiry.limits.control(PATIENCE),
            );
            let mut names = premises.concat();
            names.sort_unstable();
            names.dedup();
            let heading =
                (!names.is_empty()).then(|| "The proof rests on these assumptions:".to_owned());
            let lines = Vec::from_iter(
                heading
                    .into_iter()
                    .chain(names.iter().map(|name| format!("  {name}"))),
            );
            (explanation::joined(&lines), String::new())
        }
        Verdict::Unknown(_) => stuck::diagnose(&inquiry)?,
    };
    let headline = format!(
        "{}: {}",
        model.describe_property(inquiry.properties[0]),
        table::describe(&result)
    );
    if let Some(path) = &arguments.report {
        let page = page::document(
            &headline,
            "",
            &warnings,
            drawing + &page::preformatted(&text),
        );
        output::write_with(path, |file| write!(file, "{page}"))?;
    }
    output::print(explanation::joined(&[headline]) + &text)?;
    warnings
        .iter()
        .for_each(|warning| output::tell(format_args!("warning: {warning}")));
    Ok(ExitCode::from(match result.passes() {
        Some(true) => exit::PASSED,
        Some(false) => exit::FAILED,
        None => exit::UNKNOWN,
    }))
}

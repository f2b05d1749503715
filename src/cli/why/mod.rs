//! `picket why NAME`.

mod stuck;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::check::Selection;
use super::subject::{self, Subject};
use super::summary::result::{PropertyResult, Status};
use super::summary::{drawing, explanation, page, table};
use super::{design, exit, output, units};
use crate::driver::{Engine, Limits, Monitor, Options, Outcome, Run, Settled, Verdict, check};
use crate::error::Error;
use crate::evidence::{QuietTrace, Trace};
use crate::format::Extras;
use crate::ir::rtl::Treatment;
use crate::ir::{Model, PropertyId};
use crate::signoff::Premises;
use crate::verilog::{Guards, reset_advice};

/// The search gets half of it.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(40);
/// For a shorter trace, and for the assumptions behind a proof.
const PATIENCE: Duration = Duration::from_secs(3);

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

/// A run about one statement.
struct Inquiry<'a> {
    arguments: &'a Arguments,
    model: &'a Model,
    properties: Vec<PropertyId>,
    options: Options,
    limits: Limits,
    vcd: PathBuf,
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
        arguments,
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

impl Inquiry<'_> {
    fn options(&self, time: Duration) -> Options {
        Options {
            timeout: Some(time.min(self.limits.time_left())),
            ..self.options.clone()
        }
    }

    /// The trace that a check has left is explained, so that it is the one that the user has seen.
    fn earlier_trace(&self) -> Option<Settled> {
        let control = self.limits.control(PATIENCE);
        self.properties.iter().find_map(|&property| {
            let path = self
                .arguments
                .subject
                .in_folder(&format!("{}.cex", self.model.label(property)))?;
            let file = std::fs::read(output::regular_target(&path).ok()??).ok()?;
            let trace = self.model.recall_trace(&file, property, &control)?;
            Some(Settled::recalled(&[property], Verdict::Unsafe(trace)))
        })
    }

    fn search(&self) -> Result<Outcome, Error> {
        let options = self.options(
            self.arguments
                .search_timeout
                .unwrap_or(self.limits.time_left() / 2),
        );
        let (limits, monitor) = (
            Limits::starting_now(&options, self.limits.cancel()),
            Monitor::new(&options),
        );
        let mut run = Run::new(self.model, &options, &limits, &monitor)?;
        run.properties.clone_from(&self.properties);
        let known = Vec::from_iter(self.earlier_trace());
        let is_new = known.is_empty();
        let mut outcome = run.check_any(known, |outcome| outcome);
        if let Verdict::Unsafe(trace) = &mut outcome.verdict
            && is_new
            && let Some(shorter) = self.shorter_than(trace)
        {
            *trace = shorter;
        }
        Ok(outcome)
    }

    fn shorter_than(&self, trace: &Trace) -> Option<Trace> {
        let options = Options {
            engines: vec![Engine::Bmc],
            property: Some(trace.property),
            max_depth: Some(trace.inputs.len().checked_sub(2)?),
            ..self.options(PATIENCE)
        };
        match check(self.model, &options, self.limits.cancel())
            .ok()?
            .verdict
        {
            Verdict::Unsafe(shorter) => Some(shorter),
            _ => None,
        }
    }

    fn result(&self, outcome: &Outcome) -> PropertyResult {
        let (model, first) = (self.model, self.properties[0]);
        let mut result = PropertyResult {
            safe_bound: outcome.cleared_steps,
            is_cover: model.is_cover(first.index()),
            is_vacuous: outcome.vacuous,
            ..PropertyResult::new(Status::of(&outcome.verdict))
        };
        match result.status {
            Status::Safe if !result.is_vacuous => {
                let is_vacuous =
                    Guards::of(model, &self.properties, false).is_vacuous(first, &self.limits);
                result.is_vacuous = is_vacuous == Some(true);
                result.may_be_vacuous = is_vacuous.is_none();
            }
            Status::Unsafe { .. } => {
                result.may_be_spurious = model.rtl().is_some_and(|rtl| !rtl.abstractions.is_empty())
            }
            _ => {}
        }
        result
    }

    fn where_to_look(&self) -> String {
        explanation::joined(&[format!("The waveform is in {}.", self.vcd.display())])
    }

    /// Returns its drawing, if a report needs that.
    fn write_waveform(&self, model: &Model, quiet: &QuietTrace) -> Result<String, Error> {
        let (extras, mut waveform) = (
            Extras {
                marks: quiet.marks(model),
                ..Extras::default()
            },
            Vec::new(),
        );
        model
            .write_waveform(&quiet.trace, &extras, &mut waveform)
            .map_err(Error::new)?;
        output::write_file(&self.vcd, &waveform)?;
        let draw = |_| {
            drawing::draw(
                &waveform,
                quiet.trace.inputs.len(),
                model.rtl().is_some(),
                &extras.marks,
            )
        };
        self.arguments
            .report
            .as_ref()
            .map_or(Ok(String::new()), draw)
            .map_err(Error::new)
    }
}

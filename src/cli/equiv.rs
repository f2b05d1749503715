//! `picket equiv OLD NEW`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::output::OutputKind;
use super::subject::{self, Budget};
use super::summary::explanation::{forcing_values, joined};
use super::{design, exit, output};
use crate::driver::{Limits, Options, Verdict, check};
use crate::error::Error;
use crate::evidence::Trace;
use crate::format::aiger::Encoding;
use crate::format::{Extras, literal, source};
use crate::ir::Model;
use crate::ir::rtl::Treatment;
use crate::markup::{counted, printable};
use crate::signoff::{Comparison, Miter, Start, have_same_steps};
use crate::verilog;

/// Each step of latency, or of a circuit's reset, takes latches.
const LONGEST_DELAY: i64 = 10_000;

const AFTER_HELP: &str = "\
Ports match by name. The options for Verilog apply to both versions, and for two circuits --reset takes
an input or its negation.

Exit status: 0 equivalent, 10 different, 30 unknown.";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Uninitialised {
    /// Any value, and the same in both versions if the names are the same
    Paired,
    /// Any value in each version
    Free,
    /// Zero
    Zero,
}

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    /// A Verilog file, a file list named .f, or an AIGER or BTOR2 file
    old: PathBuf,
    /// The same for the other version
    new: PathBuf,
    /// The outputs of NEW come this many steps later, or earlier if it is negative
    #[arg(
        long,
        value_name = "N",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    #[arg(value_parser = clap::value_parser!(i32).range(-LONGEST_DELAY..=LONGEST_DELAY))]
    latency: i32,
    /// What registers without an initial value hold at the start
    #[arg(
        long,
        value_name = "HOW",
        default_value = "paired",
        alias = "uninitialized"
    )]
    uninitialised: Uninitialised,
    /// Write the certificate of a proof
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Write the trace of a difference
    #[arg(long, value_name = "FILE")]
    cex: Option<PathBuf>,
    /// Write that trace as a waveform
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write the AIGER model that the evidence is about, for other tools
    #[arg(long, value_name = "FILE")]
    miter: Option<PathBuf>,
    /// Write all those files that have no path of their own into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do not search, but check this certificate or trace against OLD and NEW
    #[arg(long, value_name = "FILE", conflicts_with_all = ["cert", "cex", "vcd", "out"])]
    certify: Option<PathBuf>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    design: design::Arguments,
}

impl Arguments {
    fn path(&self, given: &Option<PathBuf>, extension: &str) -> Option<PathBuf> {
        let name = verilog::stem(&self.new).with_added_extension(extension);
        given
            .clone()
            .or_else(|| Some(self.out.as_ref()?.join(name)))
    }

    /// `files` gains those that it reads. `None` if a limit ends it.
    fn read(
        &self,
        path: &Path,
        is_multiclock: bool,
        limits: &Limits,
        files: &mut Vec<PathBuf>,
    ) -> Result<Option<Model>, Error> {
        files.push(path.to_owned());
        let model = if verilog::is_source(path) {
            let mut request = self.design.request(&[path.to_owned()])?;
            request.is_multiclock |= is_multiclock;
            request.shares_patterns = true;
            let Some(design) = subject::elaborate(&request, limits)? else {
                return Ok(None);
            };
            files.extend_from_slice(&design.files);
            design.model_of_outputs()?
        } else {
            source::read(path, Model::parse_outputs)?
        };
        model
            .ensure_blasted("equiv")
            .map_err(|error| error.in_file(path.display()))?;
        Ok(Some(model))
    }

    /// `None` if a limit ends it.
    fn miter(&self, limits: &Limits, files: &mut Vec<PathBuf>) -> Result<Option<Miter>, Error> {
        let in_both = |error: Error| {
            error.in_file(format_args!(
                "{} and {}",
                self.old.display(),
                self.new.display()
            ))
        };
        let designs = [&self.old, &self.new].map(|path| verilog::is_source(path));
        let reset = self.design.reset();
        if let Some(cause) = self.design.refusal_for_equivalence(designs.contains(&true)) {
            return Err(Error::new(cause));
        }
        if reset
            .as_ref()
            .is_some_and(|own| i64::from(own.cycles) > LONGEST_DELAY)
        {
            return Err(Error::new(format!(
                "equiv takes at most {LONGEST_DELAY} cycles of reset"
            )));
        }
        let mut both = |is_multiclock: bool| -> Result<Option<[Model; 2]>, Error> {
            let old = self.read(&self.old, is_multiclock, limits, files)?;
            Ok(old
                .zip(self.read(&self.new, is_multiclock, limits, files)?)
                .map(<[Model; 2]>::from))
        };
        let mut models = both(false)?;
        if models
            .as_ref()
            .is_some_and(|own| !have_same_steps(own.each_ref()))
        {
            if designs.contains(&false) {
                return Err(in_both(Error::new(
                    "a circuit has one clock, so it can only be compared with a design in which a step is a cycle",
                )));
            }
            models = both(true)?;
        }
        let Some(models) = models else {
            return Ok(None);
        };
        let statements = models
            .iter()
            .filter_map(Model::rtl)
            .flat_map(|rtl| &rtl.statements);
        self.design
            .request(&[])?
            .ensure_patterns_fit(statements)
            .map_err(in_both)?;
        models.iter().for_each(tell_premises);
        let start = match self.uninitialised {
            Uninitialised::Paired => Start::Paired,
            Uninitialised::Free => Start::Free,
            Uninitialised::Zero => Start::Zero,
        };
        let comparison = Comparison {
            latency: self.latency,
            start,
            reset,
        };
        Miter::new(models.each_ref(), &comparison)
            .map(Some)
            .map_err(in_both)
    }
}

fn tell_premises(model: &Model) {
    let statements = model.rtl().into_iter().flat_map(|rtl| &rtl.statements);
    for own in statements.filter(|own| matches!(own.treatment, Treatment::Assumed)) {
        output::tell(printable(&format!(
            "warning: {}: the versions are compared only where this assumption holds; --skip leaves it out",
            own.source
        )));
    }
    match model.rtl() {
        Some(rtl) => design::tell_warnings(rtl),
        None if model.aig.constraints.is_empty() => {}
        None => output::tell(format_args!(
            "warning: the versions are compared only under a circuit's {}",
            counted(model.aig.constraints.len(), "constraint")
        )),
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let (options, limits) = arguments.budget.start(None)?;
    arguments
        .out
        .as_deref()
        .map(output::make_folder)
        .transpose()?;
    let mut files: Vec<PathBuf> = Vec::from_iter(arguments.certify.clone());
    let Some(miter) = arguments.miter(&limits, &mut files)? else {
        return output::print("unknown\n").map(|()| ExitCode::from(exit::UNKNOWN));
    };
    let outputs = [
        (
            arguments.path(&arguments.cert, "equiv.cert.aig"),
            OutputKind::Certificate,
        ),
        (
            arguments.path(&arguments.cex, "equiv.cex"),
            OutputKind::Other,
        ),
        (
            arguments.path(&arguments.vcd, "equiv.vcd"),
            OutputKind::Other,
        ),
        (
            arguments.path(&arguments.miter, "miter.aig"),
            OutputKind::Circuit,
        ),
    ];
    let named = || {
        outputs
            .iter()
            .filter_map(|(path, kind)| Some((path.as_deref()?, *kind)))
    };
    output::ensure_destinations(
        files.iter().map(PathBuf::as_path),
        named().map(|(path, _)| path),
    )?;
    named().try_for_each(|(path, kind)| output::ensure_replaceable(path, kind))?;
    let [cert, cex, vcd, circuit] = outputs.map(|(path, _)| path);
    let model = &miter.model;
    if let Some(path) = circuit {
        output::write_file(&path, &model.to_aiger(Encoding::for_path(&path)))?;
    }
    if let Some(path) = &arguments.certify {
        let control = limits.control(limits.time_left());
        let certified = source::read(path, |bytes| model.certify_under(bytes, None, &control))?;
        return output::print(format!("{certified}\n")).map(|()| ExitCode::SUCCESS);
    }

    let mut options = Options {
        timeout: Some(limits.time_left()),
        needs_certificate: cert.is_some(),
        ..options
    };
    options.tuning.fit_to_miter();
    let outcome = check(model, &options, limits.cancel())?;
    outcome
        .warnings
        .iter()
        .for_each(|warning| output::tell(format_args!("warning: {warning}")));
    let (lines, status) = match outcome.verdict {
        Verdict::Safe(certificate) => {
            if let Some(path) = cert {
                output::write_file(
                    &path,
                    &model.certificate_file(&certificate, Encoding::for_path(&path)),
                )?;
            }
            (vec!["equivalent".to_owned()], exit::PASSED)
        }
        Verdict::Unsafe(trace) => (show_difference(&miter, trace, cex, vcd)?, exit::FAILED),
        Verdict::Unknown(reason) => {
            output::tell(format_args!(
                "{reason}; the outputs agree for {}",
                counted(outcome.cleared_steps, "step")
            ));
            (vec!["unknown".to_owned()], exit::UNKNOWN)
        }
    };
    output::print(joined(&lines)).map(|()| ExitCode::from(status))
}

fn show_difference(
    miter: &Miter,
    trace: Trace,
    cex: Option<PathBuf>,
    vcd: Option<PathBuf>,
) -> Result<Vec<String>, Error> {
    let (model, quiet) = (&miter.model, trace.quieted(&miter.model));
    if let Some(path) = cex {
        output::write_file(&path, model.format_trace(&quiet.trace).as_bytes())?;
    }
    if let Some(path) = vcd {
        let extras = Extras {
            outputs: miter.named_outputs(),
            ..Extras::default()
        };
        output::write_with(&path, |file| {
            model.write_waveform(&quiet.trace, &extras, file)
        })?;
    }
    let ((name, [old, new]), step) = (miter.difference(&quiet.trace), quiet.trace.inputs.len() - 1);
    let difference = format!(
        "In step {step}, {name} is {} in the old version and {} in the new.",
        literal(&old),
        literal(&new)
    );
    let mut lines = vec!["different".to_owned(), difference];
    lines.extend(forcing_values(model, &quiet, "These values force that:"));
    if quiet
        .needs
        .is_some_and(|needs| needs.forcing.initial.contains(&true))
    {
        lines.push(
            "It depends on registers without an initial value; see --reset and --uninitialised."
                .to_owned(),
        );
    }
    Ok(lines)
}

//! The search for a verdict on one statement, and its waveform.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::output;
use crate::cli::subject::Subject;
use crate::cli::summary::result::{PropertyResult, Status};
use crate::cli::summary::{drawing, explanation};
use crate::driver::{Engine, Limits, Monitor, Options, Outcome, Run, Settled, Verdict, check};
use crate::error::Error;
use crate::evidence::{QuietTrace, Trace};
use crate::format::Extras;
use crate::ir::{Model, PropertyId};
use crate::verilog::Guards;

/// For a shorter trace, and for the assumptions behind a proof.
pub(super) const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct Inquiry<'a> {
    pub(super) subject: &'a Subject,
    pub(super) search_timeout: Option<Duration>,
    pub(super) needs_drawing: bool,
    pub(super) model: &'a Model,
    pub(super) properties: Vec<PropertyId>,
    pub(super) options: Options,
    pub(super) limits: Limits,
    pub(super) vcd: PathBuf,
}

impl Inquiry<'_> {
    pub(super) fn options(&self, time: Duration) -> Options {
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
                .subject
                .in_folder(&format!("{}.cex", self.model.label(property)))?;
            let file = std::fs::read(output::regular_target(&path).ok()??).ok()?;
            let trace = self.model.recall_trace(&file, property, &control)?;
            Some(Settled::recalled(&[property], Verdict::Unsafe(trace)))
        })
    }

    pub(super) fn search(&self) -> Result<Outcome, Error> {
        let options = self.options(self.search_timeout.unwrap_or(self.limits.time_left() / 2));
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

    pub(super) fn result(&self, outcome: &Outcome) -> PropertyResult {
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

    pub(super) fn where_to_look(&self) -> String {
        explanation::joined(&[format!("The waveform is in {}.", self.vcd.display())])
    }

    /// Returns its drawing, if a report needs that.
    pub(super) fn write_waveform(
        &self,
        model: &Model,
        quiet: &QuietTrace,
    ) -> Result<String, Error> {
        let extras = Extras {
            marks: quiet.marks(model),
            ..Extras::default()
        };
        let mut waveform: Vec<u8> = Vec::new();
        model
            .write_waveform(&quiet.trace, &extras, &mut waveform)
            .map_err(Error::new)?;
        output::write_file(&self.vcd, &waveform)?;
        if !self.needs_drawing {
            return Ok(String::new());
        }
        let steps = quiet.trace.inputs.len();
        drawing::draw(&waveform, steps, model.rtl().is_some(), &extras.marks).map_err(Error::new)
    }
}

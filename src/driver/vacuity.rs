//! Warns of a result that holds only because the constraints end every path.

use std::cell::OnceCell;
use std::time::Duration;

use super::recheck::check_aside;
use super::{Monitor, Options, Outcome, Reason, Run, Verdict};
use crate::control::{Cancel, Control};
use crate::engine::{DeadEnd, find_dead_end};
use crate::ir::{Origin, PropertyId};

/// The warnings of a run, each looked for once.
pub(super) struct Vacuity<'a> {
    run: &'a Run<'a>,
    /// A limit cancels it.
    pub(super) over: Cancel,
    dead_end: OnceCell<Option<String>>,
    no_fair_path: OnceCell<Option<String>>,
}

impl<'a> Vacuity<'a> {
    pub(super) fn new(run: &'a Run<'a>, over: &Cancel) -> Self {
        Vacuity {
            run,
            over: over.clone(),
            dead_end: OnceCell::new(),
            no_fair_path: OnceCell::new(),
        }
    }

    /// Completes the outcome for `properties` with what concerns the model as a whole.
    pub(super) fn complete(&self, outcome: &mut Outcome, properties: &[PropertyId]) {
        let model = self.run.model;
        let proves_justice = match &mut outcome.verdict {
            Verdict::Safe(certificate) => {
                certificate.pad_fairness(model.liveness.fairness.len());
                !model.by_kind(properties).1.is_empty()
            }
            Verdict::Unknown(Reason::Bounded(_)) => false,
            _ => return,
        };
        let mut warning = self.dead_end.get_or_init(|| self.dead_end_warning());
        if warning.is_none() && proves_justice {
            warning = self.no_fair_path.get_or_init(|| self.fair_path_warning());
        }
        outcome.vacuous = warning.is_some();
        outcome.warnings.extend(warning.clone());
    }

    /// `seconds` and a tenth of the run so far. It leaves at least half of the remaining time, so that
    /// a warning never costs the verdict.
    fn patience(&self, seconds: f64) -> Duration {
        let limits = self.run.limits;
        (Duration::from_secs_f64(seconds) + limits.elapsed() / 10).min(limits.time_left() / 2)
    }

    /// The warning for a model in which every justice property holds, since it has no fair path.
    fn fair_path_warning(&self) -> Option<String> {
        let run = self.run;
        if run.model.liveness.fairness.is_empty() && run.model.constraint_count() == 0 {
            return None;
        }
        let mut model = run.model.clone();
        model.liveness.justice = vec![Vec::new()];
        if let Origin::Btor2(words) = &mut model.origin {
            words.liveness.justice = vec![Vec::new()];
        }
        let mut options = Options {
            jobs: run.options.jobs,
            tuning: run.options.tuning.clone(),
            needs_certificate: false,
            effort_limit: run.options.effort_limit,
            ..Options::default()
        };
        options.tuning.closing_gates = 0;
        let outcome = check_aside(&Run {
            model: &model,
            options: &options,
            limits: &(run.limits)
                .for_at_most(Some(self.patience(options.tuning.fair_path_seconds))),
            monitor: &Monitor::new(&options),
            properties: vec![PropertyId::new(model.aig.bads.len())],
        });
        let warning =
            "the result is vacuous: there is no fair path at all, so every justice property holds";
        matches!(outcome.verdict, Verdict::Safe(_)).then(|| warning.to_owned())
    }

    fn dead_end_warning(&self) -> Option<String> {
        let (model, options) = (self.run.model, self.run.options);
        if model.constraint_count() == 0 {
            return None;
        }
        let tuning = &options.tuning;
        let seconds = self.run.limits.elapsed().as_secs() as usize;
        let signals =
            (tuning.vacuity_signals).saturating_mul(1 + seconds.min(tuning.vacuity_growth_seconds));
        let control = Control::standalone(&self.over)
            .with_tuning(tuning.clone())
            .for_at_most(self.patience(tuning.dead_end_seconds));
        let last = options.max_depth.unwrap_or(usize::MAX);
        let DeadEnd { step, constraints } =
            find_dead_end(model, signals, last, &control).ok()??;
        let describe = |number: &usize| match model.names.constraints.get(number) {
            Some(name) => format!("c{number} ({})", name.escape_debug()),
            None => format!("c{number}"),
        };
        let what = match step {
            0 => "no initial state meets the constraints",
            _ => "the constraints end every path",
        };
        let names: Vec<String> = constraints.iter().map(describe).collect();
        Some(format!(
            "the result is vacuous: {what}; none gets through step {step} under the assumption{} {}",
            if names.len() == 1 { "" } else { "s" },
            names.join(", ")
        ))
    }
}

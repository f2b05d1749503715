//! Warns of a result that holds only because the constraints end every path.

use std::time::Duration;

use crossbeam::channel::{self, RecvTimeoutError};

use super::crew::SMALL_STACK_BYTES;
use super::{Outcome, Reason, Run, Verdict};
use crate::control::{Cancel, Control};
use crate::engine::{DeadEnd, find_dead_end};
use crate::ir::PropertyId;

/// The budget counts work. This only stops a check whose few steps are huge.
const PATIENCE: Duration = Duration::from_secs(2);
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// The warnings of a run, each looked for once.
#[derive(Default)]
pub(super) struct Vacuity {
    dead_end: Option<Option<String>>,
    no_fair_path: Option<Option<String>>,
}

impl Run<'_> {
    /// Completes the outcome for `properties` with what concerns the model as a whole.
    pub(super) fn finish(
        &self,
        outcome: &mut Outcome,
        properties: &[PropertyId],
        known: &mut Vacuity,
    ) {
        let proves_justice = match &mut outcome.verdict {
            Verdict::Safe(certificate) => {
                certificate.pad_fairness(self.model.liveness.fairness.len());
                !self.model.by_kind(properties).1.is_empty()
            }
            Verdict::Unknown(Reason::Bounded(_)) => false,
            _ => return,
        };
        let mut warning = known
            .dead_end
            .get_or_insert_with(|| self.dead_end_warning())
            .clone();
        if warning.is_none() && proves_justice {
            warning = known
                .no_fair_path
                .get_or_insert_with(|| self.fair_path_warning())
                .clone();
        }
        outcome.vacuous = warning.is_some();
        outcome.warnings.extend(warning);
    }

    /// It leaves at least half of the remaining time, so that it never costs the verdict.
    fn dead_end_warning(&self) -> Option<String> {
        if self.model.constraint_count() == 0 {
            return None;
        }
        let (tuning, elapsed) = (&self.options.tuning, self.limits.elapsed());
        let signals = tuning
            .vacuity_signals
            .saturating_mul(1 + elapsed.as_secs().min(30) as usize);
        let last = self.options.max_depth.unwrap_or(usize::MAX);
        let limits = self.limits.for_at_most(Some(
            (PATIENCE + elapsed / 10).min(self.limits.time_left() / 2),
        ));
        let control = Control::standalone(&Cancel::new()).with_tuning(tuning.clone());
        let (sender, found) = channel::bounded(1);
        let dead_end = crossbeam::scope(|scope| {
            let builder = scope
                .builder()
                .name("vacuity".to_owned())
                .stack_size(SMALL_STACK_BYTES);
            let control = &control;
            builder
                .spawn(move |_| sender.send(find_dead_end(self.model, signals, last, control)))
                .ok()?;
            loop {
                match found.recv_timeout(WATCH_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) if limits.exceeded().is_some() => control.stop(),
                    Err(RecvTimeoutError::Timeout) => {}
                    result => return result.ok()?.ok()?,
                }
            }
        });
        let DeadEnd { step, constraints } = dead_end.ok()??;
        let describe = |number: &usize| match self.model.names.constraints.get(number) {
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

//! Rechecks evidence that was put together after the searches, and that none of them has seen.

use std::time::Duration;

use crossbeam::channel::{self, RecvTimeoutError};

use crate::control::{Cancel, Control};
use crate::driver::crew::SMALL_STACK_BYTES;
use crate::driver::job::{Report, contain_panics, recheck};
use crate::driver::{Limits, Outcome, Run, Verdict};
use crate::ir::PropertyId;

impl Run<'_> {
    /// The outcome, unless `--recheck` is on and its evidence is not seen to pass within the limits.
    pub(super) fn rechecked(
        &self,
        properties: &[PropertyId],
        outcome: Outcome,
        limits: &Limits,
    ) -> Outcome {
        if !self.options.recheck || matches!(outcome.verdict, Verdict::Unknown(_)) {
            return outcome;
        }
        let tuning = &self.options.tuning;
        let control = &Control::standalone(&Cancel::new()).with_tuning(tuning.clone());
        let slice = Duration::from_millis(tuning.slice_milliseconds);
        let (sender, reports) = channel::bounded(1);
        let work = || {
            Ok(Report::Rechecked(recheck(
                self.model,
                properties,
                &outcome.verdict,
                control,
            )))
        };
        let report = crossbeam::scope(|scope| {
            let builder = scope
                .builder()
                .name("recheck".to_owned())
                .stack_size(SMALL_STACK_BYTES);
            if builder
                .spawn(move |_| sender.send(contain_panics(work)).is_ok())
                .is_err()
            {
                return Ok(contain_panics(work));
            }
            loop {
                match reports.recv_timeout(slice) {
                    Err(RecvTimeoutError::Timeout) => {
                        if let Some(stop) = limits.exceeded() {
                            control.stop();
                            return Err(stop);
                        }
                    }
                    report => return Ok(report.expect("the thread reports before it ends")),
                }
            }
        });
        match report.expect("its panics are contained") {
            Ok(Report::Rechecked(Ok(()))) => outcome,
            Ok(Report::Rechecked(Err(error))) => outcome.withheld(error),
            Ok(Report::Panicked(message)) => outcome.withheld(message),
            Ok(_) => unreachable!("a recheck has no other report"),
            Err(stop) => self.monitor.give_up(&stop),
        }
    }
}

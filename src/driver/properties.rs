//! A verdict for each property. They take turns, and each gains from the evidence for the others.

use std::collections::VecDeque;
use std::time::Duration;

use super::job::recheck;
use super::{Engine, EngineStatistics, Outcome, Reason, Run, Verdict, engines_in_use};
use crate::error::Error;
use crate::evidence::{Certificate, Stimulus, Trace};
use crate::ir::PropertyId;

impl Run<'_> {
    /// Calls `deliver` once for each property, unless it fails.
    pub(crate) fn check_each(
        &self,
        mut deliver: impl FnMut(PropertyId, Outcome) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let tuning = &self.options.tuning;
        let engines = engines_in_use(self.options);
        // Turns depend on the clock, so a run that promises to repeat goes without them.
        let must_repeat =
            self.options.jobs.get() == 1 && engines.len() == 1 && self.options.timeout.is_none();
        let first_turn = Duration::from_millis(tuning.first_turn_milliseconds);
        let mut queue: VecDeque<(PropertyId, Duration)> = (self.properties.iter())
            .map(|&property| (property, first_turn))
            .collect();
        let mut proved: Vec<Certificate> = Vec::new();
        let mut traces: Vec<Trace> = Vec::new();
        while let Some((property, turn)) = queue.pop_front() {
            let outcome = if let Some(stop) = self.limits.exceeded() {
                self.monitor.give_up(Some(property), &stop)
            } else if let Some(outcome) = self.replay(&traces, property) {
                outcome
            } else {
                let must_yield = !must_repeat && !queue.is_empty();
                let limits = self.limits.for_at_most(must_yield.then_some(turn));
                let outcome = self.search(Some(property), &proved, limits, |outcome| outcome)?;
                match &outcome.verdict {
                    Verdict::Unknown(Reason::Timeout) if must_yield => {
                        queue.push_back((property, turn.saturating_mul(tuning.turn_growth)));
                        continue;
                    }
                    Verdict::Safe(certificate) => proved.push(certificate.clone()),
                    // Another property's trace need not be a shortest one, which `bmc` promises.
                    Verdict::Unsafe(trace) if engines != [Engine::Bmc] => {
                        traces.push(trace.clone())
                    }
                    _ => {}
                }
                outcome
            };
            deliver(property, outcome)?;
            self.monitor.close(property);
        }
        Ok(())
    }

    /// The outcome, if `property` fails on one of the paths.
    fn replay(&self, paths: &[Trace], property: PropertyId) -> Option<Outcome> {
        let control = self.limits.control();
        let replay = |trace: &Trace| match self.model.words().filter(|words| !words.is_blasted) {
            Some(words) => {
                Trace::replay_words(words, &trace.path(words), &[property], &control).ok()?
            }
            None => {
                let (initial, inputs) = (trace.initial.clone(), trace.inputs.clone());
                Trace::replay(
                    &self.model.aig,
                    &Stimulus { initial, inputs },
                    &[property],
                    &control,
                )
                .ok()?
            }
        };
        let verdict = Verdict::Unsafe(paths.iter().find_map(replay)?);
        if self.options.recheck {
            recheck(self.model, Some(property.index()), &verdict, &control).ok()?;
        }
        let winner = EngineStatistics {
            engine: "replay".to_owned(),
            ..EngineStatistics::default()
        };
        Some(Outcome {
            verdict,
            winner: Some(winner),
            engines: Vec::new(),
            simplification: None,
            transformations: Vec::new(),
            warnings: Vec::new(),
            cleared_steps: 0,
        })
    }
}

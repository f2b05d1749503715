//! Searches whose properties include justice.

mod job;
mod recheck;
mod table;
#[cfg(test)]
mod tests;
mod words;

use std::collections::VecDeque;
use std::time::Duration;

use super::job::{Job, Search};
use super::versions::Versions;
use super::{Limits, Monitor, Options, Outcome, Reason, Run, Verdict};
use crate::control::Control;
use crate::error::Error;
use crate::evidence::Joint;
use crate::ir::{Aig, Model, Origin, PropertyId};
use crate::logic::Lit;
use crate::transform::Version;
use job::LiveSearch;

const UNCLOSED: &str =
    "the loop does not close on every latch, so no checker but Picket's own accepts its trace";

impl Run<'_> {
    /// Asks whether any of `properties` fails, where some are justice properties.
    pub(super) fn search_live<T>(
        &self,
        properties: &[PropertyId],
        limits: Limits,
        deliver: impl FnOnce(Outcome) -> T,
    ) -> Result<T, Error> {
        let deliver = |mut outcome: Outcome| {
            if matches!(&outcome.verdict, Verdict::Unsafe(trace) if !trace.is_checkable()) {
                outcome.warnings.push(UNCLOSED.to_owned());
            }
            deliver(outcome)
        };
        let words = self.model.words().filter(|words| !words.is_blasted);
        if let (&[property], None) = (properties, words) {
            return self.search_justice(property, limits, deliver);
        }
        // What these searches find is only a part of the evidence, or is about a monitor.
        let options = &Options {
            recheck: false,
            ..self.options.clone()
        };
        let run = Run {
            options,
            properties: Vec::new(),
            ..*self
        };
        let outcome = match words {
            Some(words) => run.search_live_words(words, properties, &limits)?,
            None => run.take_turns(properties, &limits)?,
        };
        Ok(deliver(self.rechecked(properties, outcome, &limits)))
    }

    fn search_justice<T>(
        &self,
        property: PropertyId,
        limits: Limits,
        deliver: impl FnOnce(Outcome) -> T,
    ) -> Result<T, Error> {
        let justice = self
            .model
            .justice_of(property)
            .expect("it is a justice property");
        let mut signals = self.model.liveness.signals(justice);
        signals.extend(signals.is_empty().then_some(Lit::TRUE));
        let (aig, log) = (
            Aig {
                bads: signals,
                ..self.model.aig.clone()
            },
            self.monitor.open(&[property]),
        );
        let search = Search {
            model: self.model,
            options: self.options,
            has_successor: false,
            proved: &[],
            log: &log,
            versions: Versions::starting_with(Version::original(&aig, aig.properties().collect())),
        };
        let search = LiveSearch {
            search,
            property,
            justice,
        };
        let work = |job: &Job, control: &Control| search.work(job, control);
        self.supervise(&work, &log, limits, table::plan(self.options), deliver)
    }

    /// The bad properties together and each justice property alone take turns of growing length.
    fn take_turns(&self, properties: &[PropertyId], limits: &Limits) -> Result<Outcome, Error> {
        let (model, tuning) = (self.model, &self.options.tuning);
        // Only proofs on the gates can be joined with a ranking.
        let mut options = Options {
            prefers_aiger: true,
            ..self.options.clone()
        };
        options.tuning.blasted_way = true;
        let run = Run {
            options: &options,
            properties: Vec::new(),
            ..*self
        };
        let (bads, justice) = properties.split_at(model.by_kind(properties).0.len());
        let first_turn = Duration::from_millis(tuning.first_justice_turn_milliseconds);
        let parts = [bads]
            .into_iter()
            .filter(|bads| !bads.is_empty())
            .chain(justice.chunks(1));
        let mut turns: VecDeque<(&[PropertyId], Duration)> =
            parts.map(|part| (part, first_turn)).collect();
        let (mut joint, mut unproved) = (Joint::new(model), properties.to_vec());
        let (mut outcomes, mut warnings): (Vec<Outcome>, Vec<String>) = Default::default();
        while let Some((part, turn)) = turns.pop_front() {
            self.monitor.await_parts(&unproved);
            let own_limits = limits.for_at_most((!turns.is_empty()).then_some(turn));
            let mut outcome = run.search(part, None, own_limits, |outcome| outcome)?;
            warnings.extend(
                outcome
                    .warnings
                    .drain(..)
                    .filter(|warning| warning != UNCLOSED),
            );
            match (&outcome.verdict, limits.exceeded()) {
                (Verdict::Unsafe(_), _) => {
                    return Ok(Outcome {
                        warnings,
                        ..outcome
                    });
                }
                (Verdict::Safe(certificate), _) => {
                    unproved.retain(|property| !part.contains(property));
                    if self.options.needs_certificate {
                        assert!(
                            joint.add(model, certificate),
                            "no worker abstracted an array"
                        );
                    }
                    outcomes.push(outcome);
                }
                (_, Some(stop)) => return Ok(self.monitor.give_up(&stop)),
                (Verdict::Unknown(Reason::Timeout), _) => {
                    turns.push_back((part, turn.saturating_mul(tuning.turn_growth)))
                }
                (Verdict::Unknown(_), _) => outcomes.push(outcome),
            }
        }
        let certainty = |outcome: &Outcome| match outcome.verdict {
            Verdict::Safe(_) => (2, 0),
            Verdict::Unknown(Reason::Bounded(_)) => (1, outcome.cleared_steps),
            _ => (0, outcome.cleared_steps),
        };
        let mut outcome = outcomes
            .into_iter()
            .rev()
            .min_by_key(certainty)
            .expect("there is a part");
        if let (Verdict::Safe(certificate), Some(joint)) = (&mut outcome.verdict, joint.finish()) {
            *certificate = joint;
        }
        Ok(Outcome {
            warnings,
            ..outcome
        })
    }

    /// A search of its own, which leaves no mark on the progress of this run.
    fn search_aside(
        model: &Model,
        options: &Options,
        properties: &[PropertyId],
        limits: &Limits,
    ) -> Result<Outcome, Error> {
        let run = Run {
            model,
            options,
            limits,
            monitor: &Monitor::new(options),
            properties: Vec::new(),
        };
        run.search(properties, None, limits.clone(), |outcome| outcome)
    }

    /// The warning for a model in which every justice property holds, since it has no fair path.
    pub(super) fn fair_path_warning(&self) -> Option<String> {
        if self.model.liveness.fairness.is_empty() && self.model.constraint_count() == 0 {
            return None;
        }
        let mut model = self.model.clone();
        model.liveness.justice = vec![Vec::new()];
        if let Origin::Btor2(words) = &mut model.origin {
            words.liveness.justice = vec![Vec::new()];
        }
        let mut options = Options {
            jobs: self.options.jobs,
            tuning: self.options.tuning.clone(),
            needs_certificate: false,
            effort_limit: self.options.effort_limit,
            ..Options::default()
        };
        options.tuning.closing_gates = 0;
        let patience =
            Duration::from_secs_f64(options.tuning.fair_path_seconds) + self.limits.elapsed() / 10;
        let limits = self
            .limits
            .for_at_most(Some(patience.min(self.limits.time_left() / 2)));
        let outcome = Run::search_aside(
            &model,
            &options,
            &[PropertyId::new(model.aig.bads.len())],
            &limits,
        )
        .ok()?;
        let warning =
            "the result is vacuous: there is no fair path at all, so every justice property holds";
        matches!(outcome.verdict, Verdict::Safe(_)).then(|| warning.to_owned())
    }
}

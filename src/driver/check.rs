//! The two ways to ask: for a verdict on each property, or for one on all. The second is the first
//! with a stop at the first failure.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::execute::execute;
use super::monitor::JointCertificate;
use super::recheck::{certify_joint, confirm_bound};
use super::vacuity::Vacuity;
use super::{Limits, Monitor, Options, Outcome, Run, Settled, Verdict, work};
use crate::control::Cancel;
use crate::error::Error;
use crate::evidence::Joint;
use crate::ir::{Model, PropertyId};

/// Checks a model. It returns once every thread that it started has ended.
///
/// # Errors
/// If the options do not fit the model. A limit or a cancellation is no error, but an unknown verdict.
pub fn check(model: &Model, options: &Options, cancel: &Cancel) -> Result<Outcome, Error> {
    let limits = Limits::starting_now(options, cancel);
    let monitor = Monitor::new(options);
    Ok(Run::new(model, options, &limits, &monitor)?.check_any(Vec::new(), |outcome| outcome))
}

/// Checks each property of a model, and calls `report` once with its zero-based number and its
/// outcome. Easy properties come first. The limits are for the whole run, and leave the properties
/// that are still open unknown.
///
/// ```
/// use picket::{Cancel, Model, Options};
///
/// // One latch stays 0 and the other toggles.
/// let model = Model::parse(b"aag 2 0 2 0 0 2\n2 2\n4 5\n2\n4\n")?;
/// let mut verdicts = [""; 2];
/// picket::check_each(&model, &Options::default(), &Cancel::new(), |property, outcome| {
///     verdicts[property] = outcome.verdict.word();
/// })?;
/// assert_eq!(verdicts, ["unsat", "sat"]);
/// # Ok::<(), picket::Error>(())
/// ```
///
/// # Errors
/// As for [`check`], before any call of `report`.
pub fn check_each(
    model: &Model,
    options: &Options,
    cancel: &Cancel,
    mut report: impl FnMut(usize, Outcome),
) -> Result<(), Error> {
    let limits = Limits::starting_now(options, cancel);
    let monitor = Monitor::new(options);
    Run::new(model, options, &limits, &monitor)?.check_each(Vec::new(), |settled| {
        (settled.into_outcomes()).for_each(|(property, outcome)| report(property.index(), outcome));
        Ok(())
    })
}

impl Run<'_> {
    /// Asks whether any property fails. Calls `deliver` as soon as that is known, while the other
    /// workers still wind down. There is no search if one of `known` answers the question.
    pub(crate) fn check_any<T>(
        &self,
        known: Vec<Settled>,
        deliver: impl FnOnce(Outcome) -> T,
    ) -> T {
        let answers = |own: &Settled| {
            matches!(own.outcome.verdict, Verdict::Unsafe(_))
                || own.property_ids() == self.properties
        };
        if let Some(Settled { mut outcome, .. }) = known.into_iter().find(answers) {
            Vacuity::new(self, self.limits.cancel()).complete(&mut outcome, &self.properties);
            return deliver(outcome);
        }
        let mut options = self.options.clone();
        if !self.by_kind().1.is_empty() && self.properties.len() > 1 {
            // Only proofs on the gates can be joined with a ranking.
            options.prefers_aiger = true;
            options.tuning.blasted_way = true;
        }
        let run = &Run {
            options: &options,
            properties: self.properties.clone(),
            ..*self
        };
        let (mut deliver, mut parts): (_, Vec<Settled>) = (Some(deliver), Vec::new());
        let delivered = execute(run, true, &work::perform, |settled, is_last, over| {
            let fails = matches!(settled.outcome.verdict, Verdict::Unsafe(_));
            parts.push(run.confirmed(settled));
            // A failure that fails its recheck has ended the searches too.
            if !is_last && !fails && !parts.last().is_some_and(|part| part.is_withheld) {
                return ControlFlow::Continue(());
            }
            let mut outcome = run.conclude(std::mem::take(&mut parts), over);
            Vacuity::new(run, over).complete(&mut outcome, &run.properties);
            ControlFlow::Break(deliver.take().map(|deliver| deliver(outcome)))
        });
        delivered.flatten().expect("a run has a property")
    }

    fn confirmed(&self, settled: Settled) -> Settled {
        if self.options.recheck {
            confirm_bound(self, settled)
        } else {
            settled
        }
    }

    /// The outcome for all properties, with one certificate if each part has one.
    pub(super) fn conclude(&self, parts: Vec<Settled>, over: &Cancel) -> Outcome {
        let certificates = parts.iter().map(|part| match &part.outcome.verdict {
            Verdict::Safe(certificate) if self.options.needs_certificate => Some(certificate),
            _ => None,
        });
        let mut joint: Option<Joint> = None;
        if let Some(certificates @ [_, _, ..]) = certificates.collect::<Option<Vec<_>>>().as_deref()
        {
            let all = joint.insert(Joint::new(self.model));
            assert!(
                certificates.iter().all(|part| all.add(self.model, part)),
                "they are in gates"
            );
        }
        let mut outcome = Settled::least_certain(parts).expect("there is a part");
        if let Some(certificate) = joint.and_then(Joint::finish) {
            outcome.verdict = Verdict::Safe(certificate);
            if self.options.recheck
                && let Err(instead) = certify_joint(self, &self.properties, &outcome.verdict, over)
            {
                return *instead;
            }
        }
        outcome
    }

    /// Delivers each property once, unless `deliver` fails. Those that are `known` need no search.
    pub(crate) fn check_each(
        &self,
        known: Vec<Settled>,
        mut deliver: impl FnMut(Settled) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_known: FxHashSet<PropertyId> =
            known.iter().flat_map(Settled::property_ids).collect();
        let open = self
            .properties
            .iter()
            .copied()
            .filter(|own| !is_known.contains(own));
        let rest = Run {
            properties: open.collect(),
            ..*self
        };
        // With nothing new to add, the earlier joint certificate is better than one that lacks a part.
        let is_opaque =
            |own: &Settled| matches!(&own.outcome.verdict, Verdict::Safe(own) if own.is_opaque());
        if self.options.joins_certificates
            && !(rest.properties.is_empty() && known.iter().any(is_opaque))
        {
            *self.monitor.joint.lock() =
                JointCertificate::Growing(Box::new(Joint::new(self.model)));
        }
        let mut vacuity = Vacuity::new(self, self.limits.cancel());
        let mut joined: Vec<PropertyId> = Vec::new();
        let mut finish = |settled: Settled, is_last: bool, over: &Cancel| {
            let mut settled = self.confirmed(settled);
            let properties = settled.property_ids();
            vacuity.over = over.clone();
            vacuity.complete(&mut settled.outcome, &properties);
            self.join(&mut settled);
            joined.extend(properties.into_iter().filter(|_| settled.is_joined));
            if is_last && self.options.recheck {
                joined.sort_unstable();
                settled
                    .outcome
                    .warnings
                    .extend(self.recheck_joint(&joined, over));
            }
            deliver(settled).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        };
        let mut known = known.into_iter().peekable();
        while let Some(settled) = known.next() {
            let is_last = known.peek().is_none() && rest.properties.is_empty();
            finish(settled, is_last, self.limits.cancel())
                .break_value()
                .map_or(Ok(()), Err)?;
        }
        if rest.properties.is_empty() {
            return Ok(());
        }
        execute(&rest, false, &work::perform, finish).map_or(Ok(()), Err)
    }

    /// Adds a proof to the joint certificate, or else says that it stays out.
    fn join(&self, settled: &mut Settled) {
        let (Verdict::Safe(part), JointCertificate::Growing(joint)) =
            (&settled.outcome.verdict, &mut *self.monitor.joint.lock())
        else {
            return;
        };
        settled.is_joined = joint.add(self.model, part);
        if !settled.is_joined {
            let describe =
                |&(property, _): &(PropertyId, usize)| self.model.describe_property(property);
            let names: Vec<String> = settled.properties.iter().map(describe).collect();
            let why = match part.is_about_justice {
                _ if part.is_opaque() => "it is that of an earlier run; --fresh proves it again",
                true => "it bounds the rounds of a word-level monitor",
                false => "it speaks of every cell of an array, which AIGER cannot",
            };
            let names = names.join(", ");
            (settled.outcome.warnings).push(format!(
                "the joint certificate leaves out the proof of {names}: {why}"
            ));
        }
    }

    /// Returns warnings. One that is cut short by a limit stays as it is, marked as not rechecked.
    pub(super) fn recheck_joint(&self, joined: &[PropertyId], over: &Cancel) -> Vec<String> {
        let whole = match &*self.monitor.joint.lock() {
            JointCertificate::Growing(joint) => Joint::clone(joint).finish(),
            _ => None,
        };
        let Some(verdict) = whole.map(Verdict::Safe) else {
            return Vec::new();
        };
        let checked = certify_joint(self, joined, &verdict, over);
        let mut joint = self.monitor.joint.lock();
        match (checked, verdict) {
            (Ok(()), Verdict::Safe(certificate)) => {
                *joint = JointCertificate::Rechecked(Box::new(certificate))
            }
            (Err(outcome), _) if !outcome.warnings.is_empty() => {
                *joint = JointCertificate::None;
                return outcome.warnings;
            }
            _ => {}
        }
        Vec::new()
    }
}

//! Keeps track of what a trace claims, and of what its steps have shown so far.

use super::Certified;
use crate::error::{Error, Place};
use crate::evidence::Claim;
use crate::ir::{Model, PropertyId};

pub(super) struct Tally {
    /// Of the claim.
    line: usize,
    /// The bad properties that have yet to fail.
    open: Vec<usize>,
    failures: Vec<(usize, usize)>,
    pub(super) justice: Vec<usize>,
    /// For each signal of those justice properties, the last step in which it was true.
    sightings: Vec<Option<usize>>,
    steps: usize,
}

impl Tally {
    /// None if the claim is not about the property `only`.
    pub(super) fn new<Step>(
        model: &Model,
        claim: &Claim<Step>,
        only: Option<PropertyId>,
    ) -> Result<Option<Tally>, Error> {
        let (mut open, mut justice) = (claim.properties.clone(), claim.justice.clone());
        let kinds = [
            ('b', &mut open, 0, model.aig.bads.len()),
            (
                'j',
                &mut justice,
                model.aig.bads.len(),
                model.justice_count(),
            ),
        ];
        for (letter, numbers, first, count) in kinds {
            numbers.sort_unstable();
            numbers.dedup();
            if let Some(unknown) = numbers.iter().find(|&&number| number >= count) {
                return Err(Error::at(
                    Place::Line(claim.line),
                    model.no_such_property(format!("{letter}{unknown}")),
                ));
            }
            numbers.retain(|number| only.is_none_or(|only| only.index() == first + number));
        }
        let sightings = vec![None; model.liveness.only(&justice).each().count()];
        let tally = Tally {
            line: claim.line,
            open,
            failures: Vec::new(),
            justice,
            sightings,
            steps: 0,
        };
        Ok(Some(tally).filter(|tally| !tally.is_complete()))
    }

    /// Takes the next step: which bad properties fail in it, and the values of the signals.
    pub(super) fn note(
        &mut self,
        fails: impl Fn(usize) -> bool,
        signals: impl Iterator<Item = bool>,
    ) {
        let step = self.steps;
        self.failures.extend(
            self.open
                .extract_if(.., |property| fails(*property))
                .map(|property| (property, step)),
        );
        self.sightings
            .iter_mut()
            .zip(signals)
            .filter(|&(_, value)| value)
            .for_each(|(last, _)| *last = Some(step));
        self.steps += 1;
    }

    /// Whether further steps are of no interest.
    pub(super) fn is_complete(&self) -> bool {
        self.open.is_empty() && self.justice.is_empty()
    }

    /// The start of the loop that the claim names, if it is about justice.
    pub(super) fn named_loop<Step>(&self, claim: &Claim<Step>) -> Result<Option<usize>, Error> {
        match claim.loop_start.filter(|_| !self.justice.is_empty()) {
            Some(start) if start >= claim.steps.len() => Err(Error::at(
                Place::Line(self.line),
                format!("the loop is to start in step {start}, which the trace does not have"),
            )),
            start => Ok(start),
        }
    }

    /// For a loop that the claim names.
    pub(super) fn conclude_named(self, start: usize, repeats: bool) -> Result<Certified, Error> {
        if repeats {
            return self.conclude(Some(start));
        }
        let cause = format!(
            "the loop from step {start} cannot be shown to meet the constraints and every signal for ever"
        );
        Err(Error::at(Place::Line(self.line), cause))
    }

    /// `start` is the first step whose state comes again after the last one.
    pub(super) fn conclude(self, start: Option<usize>) -> Result<Certified, Error> {
        let fault = |cause: String| Err(Error::at(Place::Line(self.line), cause));
        debug_assert!(start.is_none_or(|start| start < self.steps));
        if let Some(property) = self.open.first() {
            return fault(format!("the trace never reaches b{property}"));
        }
        match start {
            _ if self.justice.is_empty() => {}
            None => {
                return fault(
                    "the state after the last step is no earlier state, so there is no loop"
                        .to_owned(),
                );
            }
            Some(start) if self.sightings.iter().any(|&last| last < Some(start)) => {
                return fault(format!(
                    "a fairness or justice signal is never true in the loop from step {start}"
                ));
            }
            Some(start) if self.failures.is_empty() => {
                return Ok(Certified::Lasso {
                    justice: self.justice,
                    start,
                    last: self.steps - 1,
                });
            }
            Some(_) => {}
        }
        Ok(Certified::Unsafe(self.failures))
    }
}

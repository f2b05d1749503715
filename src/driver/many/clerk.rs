//! Turns what an engine finds on a version into evidence for the board.

use std::sync::atomic::Ordering;

use super::board::{Board, Status};
use crate::certify::check_certificate;
use crate::control::{Cancel, Control, Stopped};
use crate::driver::{EngineStatistics, Outcome, Verdict};
use crate::engine::many::Docket;
use crate::evidence::{Certificate, Invariant, Proof, Stimulus};
use crate::ir::{Aig, PropertyId};
use crate::transform::Version;

pub(super) struct Clerk<'c, 'a> {
    pub(super) board: &'c Board<'a>,
    pub(super) version: &'c Version<'a>,
    /// By goal.
    pub(super) properties: &'c [PropertyId],
    pub(super) name: &'static str,
    pub(super) control: &'c Control,
}

impl Clerk<'_, '_> {
    fn settle(&self, properties: &[PropertyId], verdict: Verdict) -> Result<(), Stopped> {
        let winner = EngineStatistics::of(self.name.to_owned(), self.control);
        let outcome = Outcome {
            engines: vec![winner.clone()],
            ..Outcome::new(verdict, Some(winner))
        };
        self.board.settle(properties, outcome, self.control)
    }

    /// A checker must prove every merge that a certificate states, so it leaves out those of gates
    /// if that is quickly seen to do.
    fn certificate(
        &self,
        properties: &[PropertyId],
        proof: &Proof,
    ) -> Result<Certificate, Stopped> {
        let (model, control, tuning) = (
            self.version.question().0,
            self.control,
            self.control.tuning(),
        );
        let invariant = Invariant::of(proof, self.version.aig(), control)?;
        let invariant = self.version.lift_invariant(invariant, control)?;
        if !self.board.needs_merges.load(Ordering::Relaxed)
            && let (light, dropped) = invariant.without_merged_gates(model)
            && dropped > tuning.spare_merges
        {
            let light = Certificate::new(model, properties, &light, tuning);
            let effort = tuning.spare_merges_effort * model.var_count() as u64;
            let trial = Control::standalone(&Cancel::new()).with_allowance(effort);
            let question = Aig {
                bads: properties
                    .iter()
                    .map(|&property| model.bad(property))
                    .collect(),
                ..model.clone()
            };
            if check_certificate(&question, &light.circuit, &trial).is_ok() {
                return Ok(light);
            }
            self.board.needs_merges.store(true, Ordering::Relaxed);
        }
        Ok(Certificate::new(model, properties, &invariant, tuning))
    }
}

impl Docket for Clerk<'_, '_> {
    fn is_open(&self, goal: usize) -> bool {
        self.board.is(Status::Open, self.properties[goal])
    }

    fn cleared_steps(&self, goal: usize) -> usize {
        match self.properties[goal] {
            property if self.board.is(Status::Proved, property) => usize::MAX,
            property => self.board.run.monitor.cleared_steps(property),
        }
    }

    fn clear(&self, goal: usize, steps: usize) {
        self.board.run.monitor.clear(self.properties[goal], steps);
    }

    fn fail(&self, goal: usize, path: Stimulus) -> Result<(), Stopped> {
        let property = &self.properties[goal..=goal];
        let trace = self.version.trace_of(property, path, self.control)?;
        self.settle(
            property,
            Verdict::Unsafe(trace.expect("the trace replays on the original model")),
        )
    }

    fn prove(&self, goals: &[usize], proof: Proof) -> Result<(), Stopped> {
        let open = goals.iter().filter(|&&goal| self.is_open(goal));
        let properties: Vec<PropertyId> = open.map(|&goal| self.properties[goal]).collect();
        let certificate = match self.board.run.options.needs_certificate && !properties.is_empty() {
            true => self.certificate(&properties, &proof)?,
            false => Certificate::without_circuit(proof),
        };
        self.settle(&properties, Verdict::Safe(certificate))
    }
}

//! Takes what an engine with many goals finds to the results.

use super::certificates;
use super::context::Context;
use crate::control::Stopped;
use crate::driver::job::Report;
use crate::driver::monitor::Status;
use crate::driver::{EngineStatistics, Reason, Verdict};
use crate::engine::Goals;
use crate::evidence::{Certificate, Proof, Stimulus, Trace};
use crate::ir::PropertyId;
use crate::transform::Version;

/// How evidence gets from an engine's netlist to the user's model.
pub(super) trait Lifting {
    type Path;

    fn trace(
        &self,
        context: Context<'_, '_>,
        property: PropertyId,
        path: Self::Path,
    ) -> Result<Option<Trace>, Stopped>;

    /// The proof rules out all of `properties`, and is wanted for those that are `open`.
    fn certificate(
        &self,
        context: Context<'_, '_>,
        properties: &[PropertyId],
        open: &[PropertyId],
        proof: Proof,
    ) -> Result<Certificate, Stopped>;
}

impl Lifting for Version<'_> {
    type Path = Stimulus;

    fn trace(
        &self,
        context: Context<'_, '_>,
        property: PropertyId,
        path: Stimulus,
    ) -> Result<Option<Trace>, Stopped> {
        self.about(&[property]).trace(path, context.control)
    }

    fn certificate(
        &self,
        context: Context<'_, '_>,
        _: &[PropertyId],
        open: &[PropertyId],
        proof: Proof,
    ) -> Result<Certificate, Stopped> {
        match context.options.needs_certificate {
            true => certificates::with_few_merges(context, &self.about(open), &proof),
            false => Ok(Certificate::without_circuit(proof)),
        }
    }
}

/// Goal 0 is false, and the properties of the search follow.
pub(super) struct PropertyGoals<'c, 'a, L> {
    pub(super) context: Context<'c, 'a>,
    pub(super) netlist: &'c L,
    /// That of the engine.
    pub(super) name: &'static str,
}

impl<'a, L> PropertyGoals<'_, 'a, L> {
    fn property(&self, goal: usize) -> Option<PropertyId> {
        Some(self.context.question.properties[goal.checked_sub(1)?])
    }

    fn settle(&self, properties: &[PropertyId], verdict: Verdict) -> Result<(), Stopped> {
        let Context {
            results,
            question,
            control,
            ..
        } = self.context;
        let outcome =
            (question.log).outcome(verdict, Some(EngineStatistics::of(self.name, control)));
        results.settle(properties, outcome, control)
    }

    /// For an engine that has ended, with why it gave up if it did.
    pub(super) fn report(&self, gave_up: Option<&str>) -> Report<'a> {
        let bounded = self.context.options.max_depth.map(Reason::Bounded);
        let reason = gave_up
            .map(|why| Reason::GaveUp(why.to_owned()))
            .or(bounded);
        reason.map_or(Report::Ended, |reason| {
            Report::Verdict(Verdict::Unknown(reason))
        })
    }
}

impl<L: Lifting> Goals<L::Path> for PropertyGoals<'_, '_, L> {
    fn is_open(&self, goal: usize) -> bool {
        self.property(goal)
            .is_some_and(|property| self.context.results.is_open(property))
    }

    fn cleared_steps(&self, goal: usize) -> usize {
        let monitor = self.context.results.run.monitor;
        let unproved = self
            .property(goal)
            .filter(|&property| !monitor.is(Status::Proved, property));
        unproved.map_or(usize::MAX, |property| monitor.cleared_steps(property))
    }

    fn clear(&self, goal: usize, steps: usize) {
        if let Some(property) = self.property(goal) {
            self.context.results.run.monitor.clear(property, steps);
        }
    }

    fn fail(&self, goal: usize, path: L::Path) -> Result<(), Stopped> {
        let property = self.property(goal).expect("goal 0 is false");
        let trace = self.netlist.trace(self.context, property, path)?;
        self.settle(
            &[property],
            Verdict::Unsafe(trace.expect("the trace replays on the original model")),
        )
    }

    fn prove(&self, goals: &[usize], proof: Proof) -> Result<(), Stopped> {
        let properties: Vec<PropertyId> = goals
            .iter()
            .filter_map(|&goal| self.property(goal))
            .collect();
        let open = self.context.results.open_among(&properties);
        if open.is_empty() {
            return Ok(());
        }
        let certificate = self
            .netlist
            .certificate(self.context, &properties, &open, proof)?;
        self.settle(&open, Verdict::Safe(certificate))
    }
}

//! Which assumptions a proof rests on.

use super::induction::{Obligations, Premise, add_invariant};
use crate::control::{Control, Stopped};
use crate::evidence::{Certificate, Joint};
use crate::ir::rtl::{PropertyKind, Treatment};
use crate::ir::{Builder, Model, PropertyId};

/// The assumptions of a design.
pub(crate) struct Premises<'a> {
    model: &'a Model,
    /// Each with its constraint, unless it is about fairness only.
    assumptions: Vec<(&'a str, Option<usize>)>,
}

impl<'a> Premises<'a> {
    pub(crate) fn of(model: &'a Model) -> Premises<'a> {
        let statements = model.rtl().into_iter().flat_map(|rtl| &rtl.statements);
        let assumed = statements.filter(|own| {
            own.kind == PropertyKind::Assumption && matches!(own.treatment, Treatment::Assumed)
        });
        Premises {
            model,
            assumptions: assumed.map(|own| (&own.name[..], own.constraint)).collect(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.assumptions.is_empty()
    }

    /// For each of `properties`, the names of assumptions under which the certificate proves it without the
    /// others. Where it cannot tell before `control` ends it, those are all.
    pub(crate) fn behind(
        &self,
        certificate: &Certificate,
        properties: &[PropertyId],
        control: &Control,
    ) -> Vec<Vec<String>> {
        let (bads, mut cores) = (self.model.by_kind(properties).0, Vec::new());
        if !self.is_empty() && !bads.is_empty() {
            let _ = self.find_cores(certificate, &bads, &mut cores, control);
        }
        let names = |property: &PropertyId| {
            let core = bads
                .iter()
                .position(|own| own == property)
                .and_then(|position| cores.get(position)?.as_ref());
            let is_needed = |constraint: Option<usize>| match (constraint, core) {
                (Some(constraint), Some(core)) => {
                    core.contains(&Premise::Setting(constraint, true))
                }
                (Some(_), None) => true,
                (None, _) => self.model.justice_of(*property).is_some(),
            };
            let needed = self
                .assumptions
                .iter()
                .filter(|&&(_, constraint)| is_needed(constraint));
            needed.map(|&(name, _)| name.to_owned()).collect()
        };
        properties.iter().map(names).collect()
    }

    /// Parameter n says whether constraint n applies.
    fn find_cores(
        &self,
        certificate: &Certificate,
        bads: &[PropertyId],
        cores: &mut Vec<Option<Vec<Premise>>>,
        control: &Control,
    ) -> Result<(), Stopped> {
        control.checkpoint()?;
        let (aig, mut joint) = (&self.model.aig, Joint::new(self.model));
        let has_gates = self.model.is_blasted() && joint.add(self.model, certificate);
        let Some(certificate) = joint.finish().filter(|_| has_gates) else {
            return Ok(());
        };
        let mut gates = Builder::extending(aig);
        let invariant = add_invariant(&mut gates, aig, &certificate);
        gates.bads = bads
            .iter()
            .map(|&own| aig.bad(own))
            .chain(invariant.iter().map(|&own| !own))
            .collect();
        let optional = Vec::from_iter(
            self.assumptions
                .iter()
                .filter_map(|&(_, constraint)| constraint),
        );
        // The constraint of a reset comes last, and always applies.
        debug_assert!(optional.iter().copied().eq(0..optional.len()));
        for &constraint in &optional {
            let applies = gates.input();
            gates.constraints[constraint] = gates.implies(applies, aig.constraints[constraint]);
        }
        let circuit = gates.finish();
        let parameters = Vec::from_iter(circuit.inputs - optional.len()..circuit.inputs);
        let obligations = Obligations::new(&circuit, &parameters, 1, control)?;
        let mut induction = obligations.solver(control);
        let settings = optional
            .iter()
            .map(|&constraint| Premise::Setting(constraint, true));
        let offered = Vec::from_iter(
            (bads.len()..circuit.bads.len())
                .map(Premise::Claim)
                .chain(settings),
        );
        for goal in 0..bads.len() {
            let core = induction.support(&[goal], &offered)?;
            cores.push(
                core.map(|core| induction.prune(core, |own| matches!(own, Premise::Setting(..))))
                    .transpose()?,
            );
        }
        Ok(())
    }
}

//! What a search may assume, because earlier searches have proved it.

use std::sync::Arc;

use crate::evidence::{Certificate, Joint};
use crate::ir::{Model, PropertyId};
use crate::word::Design;

#[derive(Clone, Default)]
pub(super) struct Assumed {
    /// For a blasted model, the latest certificates. Their invariants become constraints.
    pub(super) invariants: Vec<Arc<Certificate>>,
    /// For any other, bad properties that hold.
    properties: Vec<PropertyId>,
    /// One certificate for all of those, if certificates are needed.
    certificate: Option<Arc<Certificate>>,
}

impl Assumed {
    pub(super) fn add_invariant(&mut self, certificate: &Certificate, most: usize) {
        self.invariants.push(Arc::new(certificate.clone()));
        (self.invariants).drain(..self.invariants.len().saturating_sub(most));
    }

    /// Takes in a word-level proof. If that has a certificate, it must be one for all of `properties`.
    pub(super) fn add_properties(&mut self, properties: &[PropertyId], certificate: &Certificate) {
        match &certificate.words {
            None => self.properties.extend(properties),
            // An invariant with a prophecy implies its property only where the prophecy comes true.
            Some(words)
                if words.witness.prophecies.is_empty()
                    && properties.len() >= self.properties.len() =>
            {
                self.properties = properties.to_vec();
                self.certificate = Some(Arc::new(certificate.clone()));
            }
            Some(_) => {}
        }
        self.properties.sort_unstable();
        self.properties.dedup();
    }

    /// Adds as constraints the properties that read nothing outside the cone of `design`, whose terms
    /// begin with those of `whole`.
    pub(super) fn constrain(&self, design: &mut Design, whole: &Design) {
        let mut is_inside = design.cone_of_influence(design.conditions());
        for id in whole
            .terms
            .ids()
            .filter(|&id| whole.variable_of(id).is_none())
        {
            let operands = whole.terms[id].operands();
            is_inside[id.index()] = operands.iter().all(|operand| is_inside[operand.index()]);
        }
        for bad in self
            .properties
            .iter()
            .map(|property| whole.bads[property.index()])
        {
            if is_inside[bad.index()] {
                design.constraints.push(design.terms.not(bad));
            }
        }
    }

    /// From a certificate for `properties` under those constraints to one that needs none, and all
    /// that it then proves.
    pub(super) fn discharge(
        &self,
        model: &Model,
        properties: &[PropertyId],
        certificate: Certificate,
    ) -> (Vec<PropertyId>, Certificate) {
        let Some(earlier) = &self.certificate else {
            return (properties.to_vec(), certificate);
        };
        let mut joint = Joint::new(model);
        assert!(joint.add(model, earlier) && joint.add(model, &certificate));
        let both = joint.finish().expect("it has parts");
        ([properties, &self.properties].concat(), both)
    }
}

//! Turns the evidence of an earlier run back into a certificate or a trace, if it is still valid.

use super::Certified;
use super::word_path::stated_values;
use crate::control::Control;
use crate::evidence::{Certificate, Lasso, Proof, Stimulus, Trace, positional_mapping};
use crate::format::aiger::{self, Witness};
use crate::format::{btor2, source};
use crate::ir::{Aig, Builder, Model, PropertyId};
use crate::logic::{Cdnf, Lit};
use crate::word::Path;

impl Model {
    /// `None` unless it proves all of `properties`.
    pub(crate) fn recall_certificate(
        &self,
        file: &[u8],
        properties: &[PropertyId],
        control: &Control,
    ) -> Option<Certificate> {
        let certified = self.certify_under(file, Some(properties), control).ok()?;
        let witness = aiger::has_header(file)
            .then(|| Witness::read(file, self).ok())
            .flatten();
        let circuit =
            witness.filter(|own| certified == Certified::Safe && self.is_extended_by(own));
        matches!(certified, Certified::Safe | Certified::Live).then(|| Certificate {
            circuit: circuit.map(|own| own.aig).unwrap_or_default(),
            is_about_justice: certified == Certified::Live,
            stored: Some(file.into()),
            ..Certificate::without_circuit(Proof::inductive(Cdnf::default()))
        })
    }

    /// Whether a witness has this model's gates, as those of a run do. Only then can it be joined with others.
    fn is_extended_by(&self, witness: &Witness) -> bool {
        let (aig, own) = (&self.aig, &witness.aig);
        let has_room = own.inputs >= aig.inputs && own.latches.len() >= aig.latches.len();
        if !has_room || own.bads.len() != 1 || witness.mapping != positional_mapping(aig, own) {
            return false;
        }
        let mut gates = Builder::new();
        let leaves = Vec::from_iter(own.leaves().map(|_| gates.input()));
        let mut functions = |circuit: &Aig| {
            let latches = &leaves[own.inputs..][..circuit.latches.len()];
            let map = gates.instantiate(
                circuit,
                leaves[..circuit.inputs].iter().chain(latches).copied(),
            );
            let shared = circuit.latches[..aig.latches.len()].iter();
            let latches = Vec::from_iter(
                shared.map(|latch| (map.get(latch.next), latch.reset.map(|lit| map.get(lit)))),
            );
            (
                latches,
                circuit
                    .constraints
                    .iter()
                    .map(|&lit| map.get(lit))
                    .collect::<Vec<Lit>>(),
            )
        };
        functions(aig) == functions(own)
    }

    /// The trace in a file, if it breaks `property`.
    pub(crate) fn recall_trace(
        &self,
        file: &[u8],
        property: PropertyId,
        control: &Control,
    ) -> Option<Trace> {
        let (certified, text) = (
            self.certify_under(file, Some(&[property]), control).ok()?,
            source::decode(file).ok()?,
        );
        if let Some(words) = self.words() {
            let claim = btor2::witness::read(&text, &words.written).ok()?;
            let path: Path = claim.steps.iter().map(stated_values).collect();
            return match self.justice_of(property) {
                Some(justice) => Trace::word_lasso(words, &path, justice, control).ok()?,
                None => Trace::replay_words(words, &path, &[property], control).ok()?,
            };
        }
        let (aig, claim) = (&self.aig, aiger::trace::read(&text, &self.aig).ok()?.pop()?);
        let mut path = Stimulus {
            initial: vec![false; aig.latches.len()],
            inputs: vec![vec![false; aig.inputs]; claim.steps.len()],
        };
        for &(latch, value) in &claim.steps.first()?.latches {
            path.initial[latch.index()] = value;
        }
        for (step, inputs) in claim.steps.iter().zip(&mut path.inputs) {
            step.high_inputs
                .iter()
                .for_each(|&position| inputs[position] = true);
        }
        match (certified, self.justice_of(property)) {
            (Certified::Lasso { start, .. }, Some(justice)) => {
                let signals = self.liveness.signals(justice);
                let trace = Lasso { path, start }
                    .trace(aig, &signals, (property, justice), control)
                    .ok()?;
                let is_valid = self
                    .certify_under(
                        self.format_trace(&trace).as_bytes(),
                        Some(&[property]),
                        control,
                    )
                    .is_ok();
                is_valid.then_some(trace)
            }
            (Certified::Unsafe(_), None) => Trace::replay(aig, &path, &[property], control).ok()?,
            _ => None,
        }
    }
}

//! A chain of simplifications, and the way back to the original circuit.

use crate::aig::{Aig, Builder, LitMap, Node, Reset};
use crate::evidence::{Certificate, CertificateBuilder, Proof, Stimulus, Trace};
use crate::logic::{Lit, Var};

/// The result of one pass. Up to and including the first failure, the new circuit behaves as the
/// earlier one does on the inputs and latches that it keeps.
#[derive(Clone)]
pub(super) struct Stage {
    pub(super) aig: Aig,
    /// The earlier variable behind each input and then each latch; `None` for an added latch.
    pub(super) origins: Vec<Option<Var>>,
    /// Equalities among the earlier circuit's signals that the pass relied on. With the property
    /// and the facts of earlier stages they are inductive.
    pub(super) equalities: Vec<[Lit; 2]>,
    /// Constraints that the pass added, and that a certificate must therefore prove.
    pub(super) promises: Vec<Lit>,
}

impl Stage {
    /// For a pass that kept every leaf of `earlier` and may have added latches.
    pub(super) fn extension(earlier: &Aig, extended: Builder, promises: &[Lit]) -> Stage {
        let (mut aig, map) = extended.finish_keeping(promises);
        let promises: Vec<Lit> = promises.iter().map(|&lit| map.get(lit)).collect();
        aig.constraints.extend(&promises);
        let mut origins: Vec<Option<Var>> = earlier
            .input_vars()
            .chain(earlier.latch_vars())
            .map(Some)
            .collect();
        origins.resize(aig.first_gate() - 1, None);
        Stage {
            aig,
            origins,
            equalities: Vec::new(),
            promises,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Reduction<'a> {
    model: &'a Aig,
    properties: Vec<usize>,
    stages: Vec<Stage>,
}

impl<'a> Reduction<'a> {
    /// Keeps every input and latch, and joins `properties` into one bad literal.
    pub(super) fn selecting(model: &'a Aig, properties: &[usize]) -> Reduction<'a> {
        let mut builder = Builder::extending(model);
        builder.bads = vec![builder.any(properties.iter().map(|&property| model.bads[property]))];
        Reduction {
            model,
            properties: properties.to_vec(),
            stages: vec![Stage::extension(model, builder, &[])],
        }
    }

    /// The circuit after the last pass.
    pub(crate) fn aig(&self) -> &Aig {
        self.stages.last().map_or(self.model, |stage| &stage.aig)
    }

    pub(super) fn push(&mut self, stage: Stage) {
        self.stages.push(stage);
    }

    /// Replays a stimulus for the simplified circuit on the original. `None` if it does not fail.
    pub(crate) fn trace(&self, stimulus: &Stimulus) -> Option<Trace> {
        let mut origins: Vec<Option<Var>> = self
            .aig()
            .input_vars()
            .chain(self.aig().latch_vars())
            .map(Some)
            .collect();
        for stage in self.stages.iter().rev() {
            for origin in &mut origins {
                *origin = origin.and_then(|var| stage.origins[var.index() - 1]);
            }
        }
        let (inputs, latches) = origins.split_at(self.aig().inputs);
        let spread = |values: &[bool], origins: &[Option<Var>], width: usize| {
            let mut wide = vec![false; width];
            for (&value, origin) in values.iter().zip(origins) {
                if let Some(Node::Input(position) | Node::Latch(position)) =
                    origin.map(|var| self.model.node(var))
                {
                    wide[position] = value;
                }
            }
            wide
        };
        let original = Stimulus {
            initial: spread(&stimulus.initial, latches, self.model.latches.len()),
            inputs: stimulus
                .inputs
                .iter()
                .map(|step| spread(step, inputs, self.model.inputs))
                .collect(),
        };
        Trace::replay(self.model, &original, &self.properties)
    }

    /// Turns a proof for the simplified circuit into a certificate for the original.
    pub(crate) fn certificate(&self, proof: &Proof) -> Certificate {
        let mut builder = CertificateBuilder::new(self.model, &self.properties);
        let mut earlier = LitMap::identity(self.model.var_count());
        for stage in &self.stages {
            for &[a, b] in &stage.equalities {
                builder.claim_equal(earlier.get(a), earlier.get(b));
            }
            let witness = &mut builder.witness;
            let leaves: Vec<Lit> = stage
                .origins
                .iter()
                .map(|origin| {
                    origin.map_or_else(|| witness.latch(Reset::Free), |var| earlier.get(var.lit()))
                })
                .collect();
            let current = witness.instantiate(&stage.aig, leaves);
            for (var, latch) in stage
                .aig
                .each_latch()
                .filter(|(var, _)| stage.origins[var.index() - 1].is_none())
            {
                witness.set_next(current.get(var.lit()), current.get(latch.next));
                witness.set_reset(current.get(var.lit()), latch.reset);
            }
            for &promise in &stage.promises {
                builder.claim_equal(current.get(promise), Lit::TRUE);
            }
            earlier = current;
        }
        builder.finish(proof, self.aig(), &earlier)
    }
}

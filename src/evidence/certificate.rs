//! Witness circuits: the model, extended by an invariant that is inductive and implies safety.

use super::{Argument, Proof};
use crate::aig::{Aig, Builder, LitMap};
use crate::format::aiger::{self, Encoding};
use crate::logic::{Cdnf, Lit};

/// Evidence that a model is safe: a witness circuit in the format of the competition.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Its first inputs and latches are the model's. Its bad literal is ¬invariant.
    pub(crate) circuit: Aig,
    /// The parts of the invariant, over the circuit's signals, for people to read.
    pub(super) equalities: Vec<[Lit; 2]>,
    pub(super) lemmas: Cdnf,
    pub(super) argument: Argument,
}

impl Certificate {
    /// The witness circuit as an AIGER file.
    pub fn to_aiger(&self, encoding: Encoding) -> Vec<u8> {
        aiger::write(&self.circuit, encoding)
    }

    /// The number of lemmas that the engine found.
    pub fn lemma_count(&self) -> usize {
        self.lemmas.len()
    }
}

/// Collects the facts that a proof rests on, on top of the original circuit.
pub(crate) struct CertificateBuilder {
    pub(crate) witness: Builder,
    equalities: Vec<[Lit; 2]>,
}

impl CertificateBuilder {
    /// The model's literals keep their meaning in the witness.
    pub(crate) fn new(model: &Aig, properties: &[usize]) -> CertificateBuilder {
        let mut witness = Builder::extending(model);
        witness.bads = properties
            .iter()
            .map(|&property| model.bads[property])
            .collect();
        CertificateBuilder {
            witness,
            equalities: Vec::new(),
        }
    }

    pub(crate) fn claim_equal(&mut self, a: Lit, b: Lit) {
        if a != b {
            self.equalities.push([a, b]);
        }
    }

    /// Completes the invariant by a proof about `system`, which the witness holds as `map`.
    pub(crate) fn finish(self, proof: &Proof, system: &Aig, map: &LitMap) -> Certificate {
        let CertificateBuilder {
            mut witness,
            equalities,
        } = self;
        let mut in_order: Vec<Lit> = equalities
            .iter()
            .map(|&[a, b]| witness.equal(a, b))
            .collect();
        in_order.push(!witness.any(witness.bads.clone()));
        // Each equality was proved from the earlier ones. Saying "this is not the first to fail"
        // means the same in the end, but hands a checker those premises too.
        let mut claims: Vec<Lit> = Vec::new();
        let mut earlier_hold = Lit::TRUE;
        for claim in in_order {
            claims.push(witness.implies(earlier_hold, claim));
            earlier_hold = witness.and(earlier_hold, claim);
        }
        claims.push(proof.encode(&mut witness, system, map));
        witness.bads = vec![!witness.all(claims)];

        let lemmas = proof.lemmas.map(|lit| map.get(lit));
        let mut shown: Vec<Lit> = equalities.iter().flatten().copied().collect();
        shown.extend(lemmas.lits());
        let (circuit, renumbered) = witness.finish_keeping(&shown);
        Certificate {
            circuit,
            equalities: equalities
                .iter()
                .map(|pair| pair.map(|lit| renumbered.get(lit)))
                .collect(),
            lemmas: lemmas.map(|lit| renumbered.get(lit)),
            argument: proof.argument,
        }
    }
}

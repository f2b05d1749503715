//! From a certificate for the abstraction to one for the model.

use rustc_hash::FxHashMap;

use super::Coarse;
use crate::evidence::{Certificate, WordWitness};
use crate::ir::{Builder, Node, Reset};
use crate::logic::{Lit, Var};
use crate::word::{Design, Operator, Sort, TermId};

impl Coarse {
    /// Restates the invariant over what the abstraction's bits mean.
    pub(crate) fn lift_proof(self, certificate: Certificate) -> Certificate {
        let (aig, circuit) = (&self.blasted.aig, &certificate.circuit);
        let WordWitness {
            mut design,
            prophecies,
            mapping,
        } = self.witness;
        debug_assert!(circuit.inputs == aig.inputs && circuit.latches.len() >= aig.latches.len());
        debug_assert_eq!(self.blasted.places.len(), self.meanings.len());
        debug_assert_eq!(self.blasted.watched.len(), self.cuts.len());
        // With both circuits in one builder, the certificate's copy of a cut is the cut.
        let mut gates = Builder::new();
        let leaves: Vec<Lit> = circuit.leaves().map(|_| gates.input()).collect();
        let shared = gates.instantiate(aig, leaves[..aig.leaves().len()].iter().copied());
        let own = gates.instantiate(circuit, leaves.iter().copied());

        let mut bits: FxHashMap<Var, TermId> = FxHashMap::default();
        bits.insert(Var::CONSTANT, design.terms.zero(1));
        let mut define =
            |design: &mut Design, word: &mut dyn Iterator<Item = Lit>, meaning: TermId| {
                for (position, lit) in word.enumerate() {
                    let bit = design.terms.slice(meaning, position, 1);
                    let value = if lit.is_negated() {
                        design.terms.not(bit)
                    } else {
                        bit
                    };
                    bits.entry(lit.var()).or_insert(value);
                }
            };
        for (place, &meaning) in self.blasted.places.iter().zip(&self.meanings) {
            let latches = place.latches.clone().map(|latch| aig.inputs + latch);
            define(
                &mut design,
                &mut latches.chain(place.inputs.clone()).map(|leaf| leaves[leaf]),
                meaning,
            );
        }
        for (word, cut) in self.blasted.watched.iter().zip(&self.cuts) {
            // Tracked cells can agree although their arrays do not.
            if design.terms[cut.real].operator != Operator::Eq {
                define(
                    &mut design,
                    &mut word.iter().map(|&bit| shared.get(bit)),
                    cut.real,
                );
            }
        }
        let added: Vec<_> = (circuit.each_latch().skip(aig.latches.len()))
            .map(|(var, latch)| {
                let state = design.declare(Sort::BIT, true, String::new());
                bits.insert(own.get(var.lit()).var(), state);
                (state, latch)
            })
            .collect();
        let term =
            |design: &mut Design, bits: &FxHashMap<Var, TermId>, lit: Lit| match bits[&lit.var()] {
                bit if lit.is_negated() => design.terms.not(bit),
                bit => bit,
            };
        for var in (0..gates.var_count()).map(Var::from_index) {
            if let Node::Gate(operands) = gates.node(var) {
                let [a, b] = operands.map(|lit| term(&mut design, &bits, lit));
                bits.entry(var).or_insert_with(|| design.terms.and(a, b));
            }
        }
        for (state, latch) in added {
            let init = match latch.reset {
                Reset::To(value) => Some(term(&mut design, &bits, own.get(value))),
                Reset::Free => None,
            };
            let next = term(&mut design, &bits, own.get(latch.next));
            design.connect(state, init, Some(next));
        }
        let holds = term(&mut design, &bits, !own.get(circuit.bads[0]));
        let invariant = design.terms.all(self.claims.into_iter().chain([holds]));
        design.bads = vec![design.terms.not(invariant)];
        certificate.with_words(
            WordWitness {
                design,
                prophecies,
                mapping,
            },
            self.blasted.names,
        )
    }
}

//! Witness circuits: the model, extended by an invariant that is inductive and implies safety.

use super::{Argument, Invariant};
use crate::ir::{Aig, Builder, PropertyId};
use crate::logic::{Cdnf, Lit, Var};

/// Evidence that a model is safe: a witness circuit in the format of the competition.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Its first inputs and latches are the model's. Its bad literal is ¬invariant.
    pub(crate) circuit: Aig,
    /// The parts of the invariant, over the circuit's signals, for people to read.
    pub(crate) equalities: Vec<[Lit; 2]>,
    pub(crate) lemmas: Cdnf,
    pub(crate) argument: Argument,
}

impl Certificate {
    /// For an invariant of `model` itself, which proves `properties`.
    pub(crate) fn new(
        model: &Aig,
        properties: &[PropertyId],
        invariant: &Invariant,
    ) -> Certificate {
        let mut witness = Builder::extending(model);
        let map = invariant.copy_into(&mut witness, model.leaves().map(Var::lit).collect());
        let mut equalities = map.pairs(&invariant.equalities);
        equalities.retain(|[a, b]| a != b);
        let mut in_order: Vec<Lit> = equalities
            .iter()
            .map(|&[a, b]| witness.equal(a, b))
            .collect();
        in_order.push(!witness.any(properties.iter().map(|&property| model.bad(property))));
        // Each equality was proved from the earlier ones. Saying "this is not the first to fail"
        // means the same in the end, but hands a checker those premises too.
        let mut claims: Vec<Lit> = Vec::new();
        let mut earlier_hold = Lit::TRUE;
        for claim in in_order {
            claims.push(witness.implies(earlier_hold, claim));
            earlier_hold = witness.and(earlier_hold, claim);
        }
        claims.push(map.get(invariant.claim));
        witness.bads = vec![!witness.all(claims)];

        let lemmas = invariant.lemmas.map(|lit| map.get(lit));
        let mut shown: Vec<Lit> = equalities.iter().flatten().copied().collect();
        shown.extend(lemmas.lits());
        let (circuit, renumbered) = witness.finish_keeping(&shown);
        Certificate {
            circuit,
            equalities: renumbered.pairs(&equalities),
            lemmas: lemmas.map(|lit| renumbered.get(lit)),
            argument: invariant.argument,
        }
    }

    /// The number of lemmas that the engine found.
    pub fn lemma_count(&self) -> usize {
        self.lemmas.len()
    }
}

//! Witness circuits: the model, extended by an invariant that is inductive and implies safety.

use super::equalities::state_equalities;
use super::{Argument, Invariant, Proof, WordProof};
use crate::ir::{Aig, Builder, LitMap, PropertyId};
use crate::logic::{Cdnf, Lit};
use crate::tuning::Tuning;

/// Evidence that a model is safe: a witness circuit in the format of the competition.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Its first inputs and latches are the model's. Its bad literal is ¬invariant.
    pub(crate) circuit: Aig,
    /// The parts of the invariant, over the circuit's signals, for people to read.
    pub(crate) equalities: Vec<[Lit; 2]>,
    pub(crate) lemmas: Cdnf,
    pub(crate) labels: Vec<(Lit, String)>,
    pub(crate) argument: Argument,
    /// If it is set, it is the evidence.
    pub(crate) words: Option<Box<WordProof>>,
}

impl Certificate {
    /// For an invariant of `model` itself, which proves `properties`.
    pub(crate) fn new(
        model: &Aig,
        properties: &[PropertyId],
        invariant: &Invariant,
        tuning: &Tuning,
    ) -> Certificate {
        let mut witness = Builder::extending(model);
        let statements = invariant.copy_into(&mut witness, &LitMap::identity(model.var_count()));
        let (mut claims, all_equal) =
            state_equalities(&mut witness, &statements, tuning.hint_spacing);
        let fails = witness.any(properties.iter().map(|&property| model.bad(property)));
        claims.push(witness.implies(all_equal, !fails));
        claims.extend(statements.claims);
        witness.bads = vec![!witness.all(claims)];

        Certificate::of_circuit(
            witness,
            &statements.equalities,
            &statements.lemmas,
            statements.labels,
            invariant.argument,
        )
    }

    /// For a finished witness circuit, and the parts of its invariant.
    pub(super) fn of_circuit(
        witness: Builder,
        equalities: &[[Lit; 2]],
        lemmas: &Cdnf,
        labels: Vec<(Lit, String)>,
        argument: Argument,
    ) -> Certificate {
        let mut shown: Vec<Lit> = equalities.iter().flatten().copied().collect();
        shown.extend(lemmas.lits().chain(labels.iter().map(|(lit, _)| *lit)));
        let (circuit, renumbered) = witness.finish_keeping(&shown);
        Certificate {
            circuit,
            equalities: renumbered.pairs(equalities),
            lemmas: lemmas.map(|lit| renumbered.get(lit)),
            labels: labels
                .into_iter()
                .map(|(lit, text)| (renumbered.get(lit), text))
                .collect(),
            argument,
            words: None,
        }
    }

    /// For a caller that will only count the lemmas. The circuit is empty, and proves nothing.
    pub(crate) fn without_circuit(proof: Proof) -> Certificate {
        Certificate {
            circuit: Aig::default(),
            equalities: Vec::new(),
            lemmas: proof.lemmas,
            labels: Vec::new(),
            argument: proof.argument,
            words: None,
        }
    }

    /// The number of lemmas that the engine found.
    pub fn lemma_count(&self) -> usize {
        self.lemmas.len()
    }
}

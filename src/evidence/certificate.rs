//! Witness circuits: the model, extended by an invariant that is inductive and implies safety.

use std::sync::Arc;

use super::equalities::state_equalities;
use super::invariant::Statements;
use super::{Argument, Invariant, KeptMerges, Proof, Ranking, WordProof};
use crate::ir::{Aig, Builder, LitMap, Liveness, PropertyId};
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
    pub(crate) is_about_justice: bool,
    pub(crate) ranking: Box<Ranking>,
    /// The circuit's fairness and justice sections, as the ranking gives them.
    pub(crate) liveness: Liveness,
    /// The file of an earlier run. If it is set, it is the evidence, and the circuit may be empty.
    pub(crate) stored: Option<Arc<[u8]>>,
}

impl Certificate {
    /// For an invariant of `model` itself, which proves `properties`.
    pub(crate) fn new(
        model: &Aig,
        properties: &[PropertyId],
        invariant: &Invariant,
        tuning: &Tuning,
    ) -> Certificate {
        let (witness, statements) = beside_model(model, invariant);
        Certificate::stating(witness, statements, model, properties, invariant, tuning)
    }

    /// The same with only some of the merges, if that spares many. It may not be inductive.
    pub(crate) fn with_fewer(
        merges: KeptMerges,
        model: &Aig,
        properties: &[PropertyId],
        invariant: &Invariant,
        tuning: &Tuning,
    ) -> Option<Certificate> {
        let all = Some(invariant.merge_count()).filter(|&all| all > tuning.spare_merges)?;
        let (witness, mut statements) = beside_model(model, invariant);
        let bads = properties.iter().map(|&property| model.bad(property));
        merges.keep(&witness, &mut statements, bads);
        let kept = statements.merge_count();
        (all - kept > kept.max(tuning.spare_merges)).then(|| {
            Certificate::stating(witness, statements, model, properties, invariant, tuning)
        })
    }

    fn stating(
        mut witness: Builder,
        statements: Statements,
        model: &Aig,
        properties: &[PropertyId],
        invariant: &Invariant,
        tuning: &Tuning,
    ) -> Certificate {
        state(&mut witness, &statements, model, properties, tuning);
        Certificate::of_circuit(
            witness,
            &statements.equalities,
            &statements.lemmas,
            statements.labels,
            &Ranking::blank(0),
            invariant.argument,
        )
    }

    /// The proof of the property `justice`, of a model with so many `fairness` signals. `formula` is as
    /// for [`Ranking::add_formula`], over the latches that the invariant exports.
    pub(crate) fn ranked(
        model: &Aig,
        invariant: &Invariant,
        formula: &Aig,
        [fairness, justice]: [usize; 2],
        tuning: &Tuning,
    ) -> Certificate {
        let (mut witness, statements) = beside_model(model, invariant);
        state(&mut witness, &statements, model, &[], tuning);
        let mut ranking = Ranking::blank(fairness);
        ranking.add_formula(&mut witness, formula, &statements.exports, justice);
        Certificate::of_circuit(
            witness,
            &statements.equalities,
            &statements.lemmas,
            statements.labels,
            &ranking,
            invariant.argument,
        )
    }

    /// Checkers want a fairness section of the model's size in a proof of safety too.
    pub(crate) fn pad_fairness(&mut self, count: usize) {
        self.liveness.fairness.resize(count, Lit::TRUE);
    }

    /// For a finished witness circuit, and the parts of its invariant.
    pub(super) fn of_circuit(
        mut witness: Builder,
        equalities: &[[Lit; 2]],
        lemmas: &Cdnf,
        labels: Vec<(Lit, String)>,
        ranking: &Ranking,
        argument: Argument,
    ) -> Certificate {
        let liveness = ranking.sections(&mut witness);
        let mut shown: Vec<Lit> = equalities.iter().flatten().copied().collect();
        shown.extend(lemmas.lits().chain(labels.iter().map(|(lit, _)| *lit)));
        shown.extend(liveness.each().chain(ranking.lits()));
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
            is_about_justice: !liveness.justice.is_empty(),
            ranking: Box::new(ranking.map(&renumbered)),
            liveness: liveness.map(|lit| renumbered.get(lit)),
            stored: None,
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
            is_about_justice: false,
            ranking: Box::new(Ranking::blank(0)),
            liveness: Liveness::default(),
            stored: None,
        }
    }

    /// Whether nothing is known of it but its file.
    pub(crate) fn is_opaque(&self) -> bool {
        self.stored.is_some() && self.circuit.bads.is_empty()
    }

    /// The number of lemmas that the engine found.
    pub fn lemma_count(&self) -> usize {
        self.lemmas.len()
    }
}

/// The model with the invariant's gates and latches, and the invariant's statements there.
fn beside_model(model: &Aig, invariant: &Invariant) -> (Builder, Statements) {
    let mut witness = Builder::extending(model);
    let statements = invariant.copy_into(&mut witness, &LitMap::identity(model.var_count()));
    (witness, statements)
}

/// Gives the witness one property: that the statements hold, and none of `properties` fails.
fn state(
    witness: &mut Builder,
    statements: &Statements,
    model: &Aig,
    properties: &[PropertyId],
    tuning: &Tuning,
) {
    let (mut claims, all_equal) = state_equalities(witness, statements, tuning.hint_spacing);
    let fails = witness.any(properties.iter().map(|&property| model.bad(property)));
    claims.push(witness.implies(all_equal, !fails));
    claims.extend(&statements.claims);
    witness.bads = vec![!witness.all(claims)];
}

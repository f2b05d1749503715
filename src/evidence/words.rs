//! Witness circuits over words and arrays.

use super::{Argument, Certificate, Proof};
use crate::ir::{Names, WordModel};
use crate::logic::Cdnf;
use crate::word::{Design, Sort, TermId, Unrolling, VariableId};

/// A design whose property is inductive, and that shares inputs and states with the model.
#[derive(Clone, Debug)]
pub(crate) struct WordWitness {
    pub(crate) design: Design,
    /// States of its own that start free and never change. Its property holds whatever they are,
    /// and so need imply the model's only where each has the value of its term.
    pub(crate) prophecies: Vec<(VariableId, TermId)>,
    /// The shared variables, each with its id in the model's file. Without any, inputs and states
    /// are shared by position.
    pub(crate) mapping: Vec<(VariableId, usize)>,
}

impl WordWitness {
    /// The start of a witness: the model, with all its variables shared.
    pub(crate) fn extending(model: Design) -> WordWitness {
        WordWitness {
            mapping: model
                .each_variable()
                .map(|(id, own)| (id, own.file_id))
                .collect(),
            design: model,
            prophecies: Vec::new(),
        }
    }
}

/// The part of a [`Certificate`] that a method on words adds.
#[derive(Clone, Debug)]
pub(crate) struct WordProof {
    pub(crate) witness: WordWitness,
    /// Of the certificate's circuit, which is then about an abstraction and only for reading.
    pub(crate) names: Names,
    pub(crate) round_limit: Option<RoundLimit>,
}

/// Justice properties of words are proved by a bound on how often their signals can all recur.
#[derive(Clone, Debug)]
pub(crate) struct RoundLimit {
    pub(crate) rounds: usize,
    pub(crate) justice: Vec<usize>,
}

impl RoundLimit {
    /// The largest limit that is tried or accepted: each round takes a state.
    pub(crate) const MOST: usize = 1 << 16;

    /// The model with one more bad property for each justice property: that this step exceeds the
    /// limit. A property that stayed false afterwards would have no read at a fixed distance to track.
    pub(crate) fn monitor(&self, model: &WordModel) -> Design {
        model.monitored(&self.justice, |design, signals| {
            design.exceeds_rounds(signals, self.rounds)[0]
        })
    }

    /// The same for a checker: that this step and an earlier one exceed the limit. So a certificate
    /// may rule out either, and stored ones do rule out the second.
    pub(crate) fn checked_monitor(&self, model: &WordModel) -> Design {
        model.monitored(&self.justice, |design, signals| {
            let conditions = design.exceeds_rounds(signals, self.rounds);
            design.terms.all(conditions)
        })
    }
}

impl Certificate {
    /// For a design in normal form whose one property is `depth`-inductive. The witness remembers
    /// the steps before the present one, and claims that they form a good path to it.
    pub(crate) fn of_word_induction(model: &Design, depth: usize) -> Certificate {
        let cone = model.cone_of_influence(model.conditions());
        let remembered: Vec<_> = model
            .variables
            .iter()
            .filter(|own| cone[own.term.index()])
            .collect();
        let mut extended = WordWitness::extending(model.clone());
        let witness = &mut extended.design;
        // Its step is an age: 0 is the present.
        let mut past = Unrolling::from_any_state(model);
        remembered
            .iter()
            .for_each(|own| past.bind(0, own.term, own.term));
        let (never, mut later_happened) = (witness.terms.zero(1), witness.terms.ones(1));
        let mut claims = vec![witness.terms.not(model.bads[0])];
        for age in 1..depth {
            for own in &remembered {
                let later = past.at(&mut witness.terms, age - 1, own.term);
                let earlier = witness.declare(model.terms[own.term].sort, true, String::new());
                witness.connect(earlier, None, Some(later));
                past.bind(age, own.term, earlier);
            }
            let happened = witness.declare(Sort::BIT, true, String::new());
            witness.connect(happened, Some(never), Some(later_happened));
            let terms = &mut witness.terms;
            let later_is_first = terms.ite(happened, never, later_happened);
            let bad = past.at(terms, age, model.bads[0]);
            let mut good_step = past.all_at(terms, age, &model.constraints);
            good_step.extend([later_happened, terms.not(bad)]);
            for own in &remembered {
                let value = past.at(terms, age - 1, own.term);
                if let Some(next) = own.next {
                    let next = past.at(terms, age, next);
                    good_step.push(terms.equal(value, next));
                }
                if let Some(init) = own.init {
                    let init = past.at(terms, age - 1, init);
                    let is_initial = terms.equal(value, init);
                    claims.push(terms.implies(later_is_first, is_initial));
                }
            }
            claims.extend(
                good_step
                    .into_iter()
                    .map(|part| terms.implies(happened, part)),
            );
            later_happened = happened;
        }
        let invariant = witness.terms.all(claims);
        witness.bads = vec![witness.terms.not(invariant)];
        let proof = Proof::new(Cdnf::default(), Argument::Induction(depth));
        Certificate::without_circuit(proof).with_words(extended, Names::default())
    }

    pub(crate) fn with_words(self, witness: WordWitness, names: Names) -> Certificate {
        let words = Some(Box::new(WordProof {
            witness,
            names,
            round_limit: None,
        }));
        Certificate { words, ..self }
    }

    /// Whether it is an AIGER circuit. That of a model which [is not blasted](crate::Model::is_blasted)
    /// is a BTOR2 circuit.
    pub fn is_aiger(&self) -> bool {
        self.words
            .as_ref()
            .is_none_or(|words| !words.witness.design.has_arrays() && words.round_limit.is_none())
    }
}

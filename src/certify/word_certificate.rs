//! The five checks, for a witness circuit over words and arrays. They are those of
//! [`super::certificate`], except that the safety check may choose the prophecies.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Obligation, Rejection};
use crate::control::{Control, Stopped};
use crate::error::Error;
use crate::evidence::WordWitness;
use crate::smt::WordSolver;
use crate::word::{Design, Operator, Sort, TermId, Terms, Unrolling, Variable, VariableId};

/// Checks that `witness` proves `bads` of `model` unreachable.
pub(super) fn check_witness(
    model: &Design,
    bads: &[TermId],
    witness: &WordWitness,
    control: &Control,
) -> Result<(), Error> {
    let shared = match witness.mapping.is_empty() {
        true => shared_by_position(model, &witness.design)?,
        false => shared_by_mapping(model, witness)?,
    };
    ensure_prophecies_are_free(witness, &shared)?;
    debug_assert!(
        shared
            .iter()
            .all(|&[own, other]| model.sort(own) == witness.design.sort(other))
    );
    // With a cycle the witness could have no initial state, and the base check would prove nothing.
    debug_assert!(witness.design.initial_order().is_ok());
    let checker = Checker {
        model,
        bads,
        witness: &witness.design,
        prophecies: &witness.prophecies,
        shared,
        control,
    };
    checker.check().map_err(Error::new)
}

/// Each variable of the model that the witness names, with the witness's. An input may stand for a
/// state, or the reverse: the checks take `init` and `next` from whichever has them.
fn shared_by_mapping(model: &Design, witness: &WordWitness) -> Result<Vec<[VariableId; 2]>, Error> {
    let by_id: FxHashMap<usize, VariableId> = model
        .each_variable()
        .map(|(id, own)| (own.file_id, id))
        .collect();
    let pair = |&(other, id): &(VariableId, usize)| {
        let missing = || {
            Error::new(format!(
                "the certificate names `={id}`, which is no input or state of the model"
            ))
        };
        let own = *by_id.get(&id).ok_or_else(missing)?;
        let (expected, found) = (model.sort(own), witness.design.sort(other));
        if expected != found {
            return Err(Error::new(format!(
                "`={id}` has {expected} in the model, but {found} in the certificate"
            )));
        }
        Ok([own, other])
    };
    witness.mapping.iter().map(pair).collect()
}

/// Each variable of the model with the witness's, as far as both have them.
fn shared_by_position(model: &Design, witness: &Design) -> Result<Vec<[VariableId; 2]>, Error> {
    let mut shared: Vec<[VariableId; 2]> = Vec::new();
    for (is_state, kind) in [(false, "input"), (true, "state")] {
        let pairs = model.of_kind(is_state).zip(witness.of_kind(is_state));
        for (position, ((own, _), (other, _))) in pairs.enumerate() {
            let (expected, found) = (model.sort(own), witness.sort(other));
            if expected != found {
                return Err(Error::new(format!(
                    "{kind} {position} has {expected} in the model, but {found} in the certificate"
                )));
            }
            shared.push([own, other]);
        }
    }
    Ok(shared)
}

/// A prophecy can be chosen after the fact only if every value has a run, and the choice stays the
/// same in all of them.
fn ensure_prophecies_are_free(
    witness: &WordWitness,
    shared: &[[VariableId; 2]],
) -> Result<(), Error> {
    let design = &witness.design;
    let read = design.cone_of_influence(witness.prophecies.iter().map(|&(_, choice)| choice));
    let mut taken: FxHashSet<VariableId> = shared.iter().map(|&[_, own]| own).collect();
    for &(id, choice) in &witness.prophecies {
        let state = design.variable(id);
        if !taken.insert(id)
            || (state.init, state.next) != (None, Some(state.term))
            || read[state.term.index()]
            || design.sort(id) != design.terms[choice].sort
        {
            return Err(Error::new(format!(
                "{} is no prophecy: that is a state of the certificate's own, without `init` and with \
                 itself as `next`, chosen once by a term of its sort that depends on no prophecy",
                state.name.escape_debug()
            )));
        }
    }
    Ok(())
}

struct Checker<'a> {
    model: &'a Design,
    bads: &'a [TermId],
    witness: &'a Design,
    prophecies: &'a [(VariableId, TermId)],
    shared: Vec<[VariableId; 2]>,
    control: &'a Control,
}

/// One step of both circuits, in which nothing is known but what they share.
struct WordStep<'a> {
    model: Unrolling<'a>,
    witness: Unrolling<'a>,
}

/// The premises and the goals of one check.
type Entailment = (Vec<TermId>, Vec<TermId>);

fn negated(terms: &mut Terms, conditions: Vec<TermId>) -> Vec<TermId> {
    conditions
        .into_iter()
        .map(|condition| terms.not(condition))
        .collect()
}

impl<'a> Checker<'a> {
    fn check(&self) -> Result<(), Rejection> {
        let checks = [
            (
                Obligation::Reset,
                Self::reset as fn(&Self, &mut Terms) -> Entailment,
            ),
            (Obligation::Transition, Self::transition),
            (Obligation::Safety, Self::safety),
            (Obligation::Base, Self::base),
            (Obligation::Inductive, Self::inductive),
        ];
        for (obligation, state) in checks {
            let mut solver = WordSolver::new(self.control);
            let (premises, goals) = state(self, &mut solver.terms);
            if !entails(&mut solver, premises, goals)? {
                return Err(Rejection::Failed(obligation));
            }
        }
        Ok(())
    }

    fn pairs(&self) -> impl Iterator<Item = (&'a Variable, &'a Variable)> {
        (self.shared.iter())
            .map(|&[own, other]| (self.model.variable(own), self.witness.variable(other)))
    }

    /// A shared variable takes the value that `known` gives the model's, if any.
    fn step(
        &self,
        terms: &mut Terms,
        mut known: impl FnMut(&mut Terms, &Variable) -> Option<TermId>,
    ) -> WordStep<'a> {
        let mut step = WordStep {
            model: Unrolling::from_any_state(self.model),
            witness: Unrolling::from_any_state(self.witness),
        };
        for (own, other) in self.pairs() {
            let value = known(terms, own).unwrap_or_else(|| step.model.at(terms, 0, own.term));
            step.model.bind(0, own.term, value);
            step.witness.bind(0, other.term, value);
        }
        step
    }

    fn reset(&self, terms: &mut Terms) -> Entailment {
        let WordStep {
            mut model,
            mut witness,
        } = self.step(terms, |_, _| None);
        let mut premises = model.all_at(terms, 0, &self.model.constraints);
        let mut goals = witness.all_at(terms, 0, &self.witness.constraints);
        for (own, other) in self.pairs() {
            for (state, step, into) in [
                (own, &mut model, &mut premises),
                (other, &mut witness, &mut goals),
            ] {
                into.extend(state.init.map(|init| {
                    let [value, init] = [state.term, init].map(|term| step.at(terms, 0, term));
                    terms.equal(value, init)
                }));
            }
        }
        (premises, goals)
    }

    fn transition(&self, terms: &mut Terms) -> Entailment {
        let mut now = self.step(terms, |_, _| None);
        let mut later = self.step(terms, |terms, own| Some(now.model.at(terms, 0, own.next?)));
        let premises = [
            now.model.all_at(terms, 0, &self.model.constraints),
            now.witness.all_at(terms, 0, &self.witness.constraints),
            later.model.all_at(terms, 0, &self.model.constraints),
        ];
        let mut goals = later.witness.all_at(terms, 0, &self.witness.constraints);
        for (_, state) in self.pairs() {
            goals.extend(state.next.map(|next| {
                let (value, next) = (
                    later.witness.at(terms, 0, state.term),
                    now.witness.at(terms, 0, next),
                );
                terms.equal(value, next)
            }));
        }
        (premises.concat(), goals)
    }

    fn safety(&self, terms: &mut Terms) -> Entailment {
        let WordStep {
            mut model,
            mut witness,
        } = self.step(terms, |_, _| None);
        for &(state, choice) in self.prophecies {
            let value = witness.at(terms, 0, choice);
            witness.bind(0, self.witness.variable(state).term, value);
        }
        let (own, others) = (
            witness.all_at(terms, 0, &self.witness.bads),
            model.all_at(terms, 0, self.bads),
        );
        let premises = [
            model.all_at(terms, 0, &self.model.constraints),
            witness.all_at(terms, 0, &self.witness.constraints),
            negated(terms, own),
        ];
        (premises.concat(), negated(terms, others))
    }

    fn base(&self, terms: &mut Terms) -> Entailment {
        let mut path = Unrolling::from_initial_state(self.witness);
        let bads = path.all_at(terms, 0, &self.witness.bads);
        (
            path.all_at(terms, 0, &self.witness.constraints),
            negated(terms, bads),
        )
    }

    fn inductive(&self, terms: &mut Terms) -> Entailment {
        let mut path = Unrolling::from_any_state(self.witness);
        let [now, later] = [0, 1].map(|step| path.all_at(terms, step, &self.witness.bads));
        let constraints = [0, 1].map(|step| path.all_at(terms, step, &self.witness.constraints));
        (
            [constraints.concat(), negated(terms, now)].concat(),
            negated(terms, later),
        )
    }
}

/// Splits conjunctions as far as they go, and leaves out what has been seen.
fn conjuncts(terms: &Terms, mut pending: Vec<TermId>, seen: &mut FxHashSet<TermId>) -> Vec<TermId> {
    let mut conjuncts: Vec<TermId> = Vec::new();
    while let Some(id) = pending.pop() {
        match terms[id].operator {
            _ if !seen.insert(id) => {}
            Operator::And => pending.extend(terms[id].operands()),
            _ => conjuncts.push(id),
        }
    }
    conjuncts.sort_unstable();
    conjuncts
}

fn entails(
    solver: &mut WordSolver<'_>,
    premises: Vec<TermId>,
    goals: Vec<TermId>,
) -> Result<bool, Stopped> {
    debug_assert!(
        premises
            .iter()
            .chain(&goals)
            .all(|&id| solver.terms[id].sort == Sort::BIT)
    );
    let mut seen = FxHashSet::from_iter([solver.terms.ones(1)]);
    let [premises, goals] = [premises, goals].map(|part| conjuncts(&solver.terms, part, &mut seen));
    for premise in premises.into_iter().filter(|_| !goals.is_empty()) {
        solver.assert(premise)?;
    }
    for goal in goals {
        let fails = solver.terms.not(goal);
        if solver.solve(fails)? {
            return Ok(false);
        }
        solver.add_lemma(goal)?;
    }
    Ok(true)
}

//! Compiles the temporal layer of concurrent assertions into monitors over words.
//!
//! The meaning is that of IEEE 1800, Annex F. An attempt *fails in a step* if the cycles up to there
//! break it even when the letter ⊤, which satisfies every Boolean, follows for ever. Any other
//! failure takes an infinite path.
//!
//! 1. `automaton` and `matcher` turn each sequence into a nondeterministic automaton.
//! 2. `translation` turns the property, or its negation, into the alternating automaton of `obligations`.
//! 3. `plan` finds out what running that takes, and `cycle` and `circuit` build the registers.
//!
//! Every error is the reason for which a statement is not checked.

mod automaton;
mod circuit;
mod cycle;
mod guard;
mod matcher;
mod obligations;
mod operands;
mod plan;
pub(super) mod syntax;
#[cfg(test)]
mod tests;
mod translation;
mod trigger;

use crate::ir::rtl::{Link, Place};
use crate::word::{Design, Sort, TermId};
use automaton::Builder;
use guard::Action;
use matcher::{Matcher, Move};
use operands::{Leaves, Variables};
pub(super) use operands::{MOST_VARIABLES, Operands, substituted};
use plan::{Attempts, Plan};
use syntax::{Property, Sequence};
use translation::Polarity;

/// Of the chains of states that become counters. Shorter ones are as easy to prove things about.
const SHORTEST_COUNTED_CHAIN: usize = 32;

/// When attempts begin.
#[derive(Clone, Copy)]
pub(super) struct Start {
    /// It is true only where the clock ticks.
    pub(super) condition: TermId,
    /// Whether it is true in one step at most.
    pub(super) is_once: bool,
}

pub(super) struct Failure {
    pub(super) signal: TermId,
    pub(super) links: Vec<Link>,
}

/// An assertion holds if it has neither. Each is None if the form of the property rules it out.
pub(super) struct Failures {
    /// Some guesses make its signal true in the first step in which an attempt fails, and none earlier.
    pub(super) finite: Option<Failure>,
    /// Some guesses make its signal true again and again on a path with any other failure, and
    /// none on a path without a failure.
    pub(super) infinite: Option<Failure>,
}

pub(super) struct Assumption {
    /// Some guesses keep it true until an attempt fails in a step, and none beyond.
    pub(super) constraint: TermId,
    pub(super) fairness: Option<TermId>,
}

/// For one statement in one instance.
pub(super) struct Compiler<'a> {
    design: &'a mut Design,
    leaves: Leaves<'a>,
    shortest_chain: usize,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(design: &'a mut Design, operands: &'a Operands) -> Compiler<'a> {
        Compiler {
            leaves: Leaves::of(operands, &design.terms),
            design,
            shortest_chain: SHORTEST_COUNTED_CHAIN,
        }
    }

    fn plan(
        &self,
        property: &Property,
        polarity: Polarity,
        attempts: Attempts,
    ) -> Result<Plan, String> {
        Plan::of(
            property,
            polarity,
            attempts,
            &self.leaves,
            self.shortest_chain,
        )
    }

    /// It follows all attempts at once, since each must hold.
    pub(super) fn assumption(
        &mut self,
        property: &Property,
        start: Start,
    ) -> Result<Assumption, String> {
        let plan = self.plan(property, Polarity::Holds, start.attempts())?;
        let run = circuit::run(
            self.design,
            &plan,
            &self.leaves,
            start.condition,
            Attempts::All,
        )?;
        Ok(Assumption {
            constraint: self.design.terms.not(run.is_stuck),
            fairness: run.is_fair,
        })
    }

    /// Where no choice is open, one circuit follows all attempts, as a monitor written by hand
    /// would. Otherwise a guess picks one attempt, and the circuit shows that its negation holds.
    pub(super) fn assertion(
        &mut self,
        property: &Property,
        start: Start,
    ) -> Result<Failures, String> {
        let holding = self.plan(property, Polarity::Holds, start.attempts())?;
        let failing = self.plan(property, Polarity::Fails, Attempts::One)?;
        let is_cheaper = self.leaves.operands.variables.is_empty()
            && !(holding.has_unrolled && failing.states.len() < holding.states.len());
        let follows_all = holding.may_get_stuck && !holding.needs_guesses && is_cheaper;
        let mut failures = Failures {
            finite: None,
            infinite: None,
        };
        if failing.may_hold_for_ever || holding.may_get_stuck && !follows_all {
            failures = self.guessed_failures(&failing, start)?;
        }
        failures.finite.take_if(|_| !holding.may_get_stuck);
        if follows_all {
            let run = circuit::run(
                self.design,
                &holding.without_fairness(),
                &self.leaves,
                start.condition,
                Attempts::All,
            )?;
            failures.finite = Some(Failure {
                signal: run.is_stuck,
                links: run.links,
            });
        }
        Ok(failures)
    }

    fn guessed_failures(&mut self, failing: &Plan, start: Start) -> Result<Failures, String> {
        let design = &mut *self.design;
        let mut starts = start.condition;
        if !start.is_once {
            let has_started = register(design, 1, "started");
            let is_chosen = guess(design);
            let is_first = design.terms.not(has_started);
            starts = design.terms.all([starts, is_chosen, is_first]);
            let next = design.terms.or(has_started, starts);
            start_at_zero(design, has_started, next);
        }
        let run = circuit::run(design, failing, &self.leaves, starts, Attempts::One)?;
        let terms = &mut design.terms;
        let is_under_way = terms.or(starts, run.is_busy);
        let is_unfinished = terms.or(run.is_stuck, run.goes_on);
        let is_finished = terms.not(is_unfinished);
        let always = terms.ones(1);
        let attempt = Place::inner(0);
        let failure = |signal: TermId| Failure {
            signal,
            links: vec![
                Link::now(Place::START, attempt, starts),
                Link::delayed(attempt, attempt, always),
                Link::now(attempt, Place::FAILURE, signal),
            ],
        };
        let lasts = terms.and(run.is_busy, run.is_fair.unwrap_or(always));
        Ok(Failures {
            finite: Some(failure(terms.and(is_under_way, is_finished))),
            infinite: failing.may_hold_for_ever.then(|| failure(lasts)),
        })
    }

    /// A signal that can become true exactly if some attempt is not vacuous.
    pub(super) fn applies(&mut self, property: &Property, start: Start) -> Result<TermId, String> {
        let Some(trigger) = trigger::trigger(property) else {
            return Ok(start.condition);
        };
        let reached = self.assertion(&trigger.negated(), start)?.finite;
        Ok(reached.map_or(self.design.terms.zero(1), |own| own.signal))
    }

    /// `.triggered`: that a match ends in this step, wherever it began.
    pub(super) fn end_of_match(&mut self, sequence: &Sequence) -> Result<TermId, String> {
        let mut builder = Builder::new(&self.leaves);
        let automaton = builder.build(sequence)?;
        let design = &mut *self.design;
        let never = design.terms.zero(1);
        let Some(matcher) = Matcher::of(&automaton, &mut builder)? else {
            return Ok(never);
        };
        let registers: Vec<TermId> = matcher
            .states
            .iter()
            .map(|_| register(design, 1, "matching"))
            .collect();
        let terms = &mut design.terms;
        let mut arrivals = vec![never; registers.len()];
        let mut ends = never;
        let sources = registers.iter().copied().chain([terms.ones(1)]);
        for (source, moves) in sources.zip(matcher.states.iter().chain([&matcher.start])) {
            for Move {
                actions,
                is_match,
                target,
            } in moves
            {
                let mut is_taken = source;
                for action in actions {
                    let Action::Test(literal) = action else {
                        return Err("a sequence with `.triggered` has local variables".to_owned());
                    };
                    let test = if literal.is_positive {
                        literal.atom
                    } else {
                        terms.not(literal.atom)
                    };
                    is_taken = terms.and(is_taken, test);
                }
                for effect in target
                    .map(|own| &mut arrivals[own])
                    .into_iter()
                    .chain(is_match.then_some(&mut ends))
                {
                    *effect = terms.or(*effect, is_taken);
                }
            }
        }
        let tick = self.leaves.operands.tick;
        for (register, arrives) in registers.into_iter().zip(arrivals) {
            let next = design.terms.ite(tick, arrives, register);
            start_at_zero(design, register, next);
        }
        Ok(design.terms.and(tick, ends))
    }
}

impl Start {
    fn attempts(self) -> Attempts {
        if self.is_once {
            Attempts::One
        } else {
            Attempts::All
        }
    }
}

fn register(design: &mut Design, width: usize, purpose: &str) -> TermId {
    let name = format!("${purpose}{}", design.variables.len());
    design.declare(Sort::bits(width), true, name)
}

fn start_at_zero(design: &mut Design, register: TermId, next: TermId) {
    let zero = design.terms.zero(design.terms.width(register));
    design.connect(register, Some(zero), Some(next));
}

fn guess(design: &mut Design) -> TermId {
    let name = format!("$guess{}", design.variables.len());
    design.declare(Sort::BIT, false, name)
}

fn members(mut variables: Variables) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (variables != 0).then(|| variables.trailing_zeros() as usize)?;
        variables &= variables - 1;
        Some(lowest)
    })
}

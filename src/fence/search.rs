//! Looks for a boundary state that no path serves, by counterexample-guided refinement.
//!
//! "Inside the invariant" and "out of reach" both say that *no* choices make a [`Condition`] true.
//! One solver proposes a state; others look for choices that refute it. Those choices are then
//! substituted into the condition, which rules out every state that they work for.

use super::condition::{Condition, Move};
use super::prover::Prover;
use super::{Boundary, Gap};
use crate::control::{Control, Counter, Stopped};
use crate::logic::Lit;

pub(super) fn find_gap(
    outside: &Condition,
    in_reach: &Condition,
    boundary: Boundary,
    control: &Control,
) -> Result<Option<Gap>, Stopped> {
    let mut proposer = Prover::new(control);
    let state = proposer.unknowns(outside.width());
    let flips = proposer.unknowns(outside.width());
    let neighbour = flip_first(&mut proposer, &state, &flips)?;
    let (inner, outer) = match boundary {
        Boundary::Inner => (&state, &neighbour),
        Boundary::Outer => (&neighbour, &state),
    };
    let choices = proposer.unknowns(outside.choice_count());
    let is_outside = outside.instantiate(&mut proposer.gates, outer, &choices);
    proposer.require(is_outside)?;

    let mut membership = Refuter::new(outside, control)?;
    let mut reach = Refuter::new(in_reach, control)?;
    while proposer.solve(&[])? {
        control.add(Counter::Iterations, 1);
        let flipped = proposer.values(&flips).iter().position(|&flip| flip);
        let gap = Gap {
            state: proposer.values(&state),
            latch: flipped.expect("some flip is required"),
        };
        let mut inner_values = gap.state.clone();
        inner_values[gap.latch] ^= boundary == Boundary::Outer;
        if let Some(moves) = membership.refute(&inner_values)? {
            exclude(&mut proposer, outside, inner, &moves)?;
        } else if let Some(moves) = reach.refute(&gap.state)? {
            exclude(&mut proposer, in_reach, &state, &moves)?;
        } else {
            return Ok(Some(gap));
        }
    }
    Ok(None)
}

/// `state` with one bit flipped: the first for which `flips` is true. One of them must be.
fn flip_first(prover: &mut Prover, state: &[Lit], flips: &[Lit]) -> Result<Vec<Lit>, Stopped> {
    let mut flipped = Lit::FALSE;
    let mut neighbour = Vec::new();
    for (&bit, &flip) in state.iter().zip(flips) {
        let here = prover.gates.and(flip, !flipped);
        flipped = prover.gates.or(flipped, flip);
        neighbour.push(prover.gates.xor(bit, here));
    }
    prover.require(flipped)?;
    Ok(neighbour)
}

/// Rules out each value of `state` for which `moves` make the condition true.
fn exclude(
    prover: &mut Prover,
    condition: &Condition,
    state: &[Lit],
    moves: &[Move],
) -> Result<(), Stopped> {
    let choice = |step: &Move| {
        step.latch
            .map_or(Lit::FALSE, |latch| state[latch])
            .negate_if(step.value)
    };
    let choices: Vec<Lit> = moves.iter().map(choice).collect();
    let holds = condition.instantiate(&mut prover.gates, state, &choices);
    prover.require(!holds)
}

/// Finds choices that make a condition true in a given state.
struct Refuter<'a> {
    condition: &'a Condition,
    control: &'a Control,
    prover: Prover,
    state: Vec<Lit>,
    choices: Vec<Lit>,
}

impl<'a> Refuter<'a> {
    fn new(condition: &'a Condition, control: &'a Control) -> Result<Refuter<'a>, Stopped> {
        let mut prover = Prover::new(control);
        let state = prover.unknowns(condition.width());
        let choices = prover.unknowns(condition.choice_count());
        let holds = condition.instantiate(&mut prover.gates, &state, &choices);
        prover.require(holds)?;
        Ok(Refuter {
            condition,
            control,
            prover,
            state,
            choices,
        })
    }

    fn refute(&mut self, state: &[bool]) -> Result<Option<Vec<Move>>, Stopped> {
        let pairs = self.state.iter().zip(state);
        let assumptions: Vec<Lit> = pairs.map(|(bit, &value)| bit.negate_if(!value)).collect();
        if !self.prover.solve(&assumptions)? {
            return Ok(None);
        }
        let choices = self.prover.values(&self.choices);
        self.condition
            .strategy(state, &choices, self.control)
            .map(Some)
    }
}

//! The families of systems on which the monotone theory's bounds can be watched at work.
//!
//! Every member is safe, and has no constraints.

mod designs;
#[cfg(test)]
mod tests;
mod tree;
mod verilog;

pub(crate) use tree::DecisionTree;

use crate::blast::blast;
use crate::error::Error;
use crate::ir::Model;
use crate::ir::{Aig, Builder, Reset};
use crate::logic::Lit;
use crate::word::Design;

/// Keeps the largest member of each family far below the reader's size limit.
const MAX_SIZE: usize = 1_000_000;
/// Verilog tools need not take wider words.
const MAX_WIDTH: usize = 65_536;

/// A family of safe systems, with one member for each size.
#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
#[non_exhaustive]
pub enum Family {
    /// SIZE latches that keep at least two 0s and two 1s
    TwoOfEach,
    /// The invariant is a random decision tree with SIZE leaves
    DecisionTree,
    /// SIZE latches, an odd number, of which an even number become 1
    Parity,
    /// SIZE pairs of latches, one of which is always 11
    Replicas,
    /// The pointers and the occupancy counter of a FIFO, SIZE bits wide
    Fifo,
    /// A scoreboard that follows a word of SIZE bits through four stages
    Scoreboard,
    /// Credits that go round three counters of SIZE bits
    CreditLoop,
    /// Three copies of a word of SIZE bits, with upsets and a voter
    WordReplicas,
    /// SIZE rings that pass a token round three latches, each with a property of its own
    Rings,
}

impl Family {
    /// The member of the given size. Only [`Family::DecisionTree`] reads the seed.
    ///
    /// ```
    /// use picket::Family;
    ///
    /// assert_eq!(Family::Replicas.generate(8, 0)?.latch_count(), 16);
    /// assert!(Family::Parity.generate(8, 0).is_err());
    /// # Ok::<(), picket::Error>(())
    /// ```
    pub fn generate(self, size: usize, seed: u64) -> Result<Model, Error> {
        let refuse = |rule: &str| Err(Error::new(format!("size {size} is impossible: {rule}")));
        if let Some(design) = self.design(size).transpose()? {
            let blasted = blast(&design, &[]);
            return Ok(Model {
                names: blasted.names,
                ..Model::from_aig(blasted.aig)
            });
        }
        let aig = match self {
            _ if size > MAX_SIZE => return refuse(&format!("the limit is {MAX_SIZE}")),
            Family::TwoOfEach if size < 4 => return refuse("two 0s and two 1s take 4 latches"),
            Family::DecisionTree if size < 2 => return refuse("a tree needs at least 2 leaves"),
            Family::Parity if size.is_multiple_of(2) => {
                return refuse("parity needs an odd number of latches");
            }
            Family::Replicas if size == 0 => return refuse("replicas needs at least 1 pair"),
            Family::Rings if size == 0 => return refuse("rings needs at least 1 ring"),
            Family::Rings => rings(size),
            Family::TwoOfEach => two_of_each(size),
            Family::DecisionTree => decision_tree(size, seed),
            Family::Parity => parity(size),
            _ => replicas(size),
        };
        Ok(Model::from_aig(aig))
    }

    /// `None` for a family that is not made of words.
    fn design(self, width: usize) -> Option<Result<Design, Error>> {
        let build = match self {
            Family::Fifo => designs::fifo,
            Family::Scoreboard => designs::scoreboard,
            Family::CreditLoop => designs::credit_loop,
            Family::WordReplicas => designs::word_replicas,
            _ => return None,
        };
        let refusal = || {
            Error::new(format!(
                "size {width} is impossible: a word has 1 to {MAX_WIDTH} bits"
            ))
        };
        Some(
            (1..=MAX_WIDTH)
                .contains(&width)
                .then(|| build(width))
                .ok_or_else(refusal),
        )
    }

    /// The member as a Verilog module that is named after the family.
    pub(crate) fn verilog(self, size: usize) -> Result<String, Error> {
        let name = clap::ValueEnum::to_possible_value(&self).expect("every family has a name");
        let name = name.get_name();
        let design = self.design(size).ok_or_else(|| {
            Error::new(format!("{name} is no design of words, and has no Verilog"))
        })?;
        Ok(verilog::write(&name.replace('-', "_"), &design?))
    }
}

/// The invariant "at least two 0s and two 1s", which has `2 * latches` clauses. All zeros is bad.
pub(crate) fn two_of_each(latches: usize) -> Aig {
    let initial: Vec<bool> = (0..latches).map(|position| position < 2).collect();
    confined(&initial, &vec![false; latches], |builder, bits| {
        let ones = at_least_two(builder, bits.iter().copied());
        let zeros = at_least_two(builder, bits.iter().map(|&bit| !bit));
        builder.and(ones, zeros)
    })
}

/// No property is inductive, at any depth, but each needs only three clauses.
fn rings(count: usize) -> Aig {
    let mut builder = Builder::new();
    for _ in 0..count {
        let turns = builder.input();
        let ring = [Reset::ONE, Reset::ZERO, Reset::ZERO].map(|reset| builder.latch(reset));
        for place in 0..3 {
            let next = builder.mux(turns, ring[(place + 1) % 3], ring[place]);
            builder.set_next(ring[place], next);
        }
        let both = builder.and(ring[0], ring[1]);
        builder.bads.push(both);
    }
    builder.finish()
}

/// The invariant is [`DecisionTree::random`] of the same arguments.
pub(crate) fn decision_tree(leaves: usize, seed: u64) -> Aig {
    let tree = DecisionTree::random(leaves, seed);
    confined(
        &tree.example(true),
        &tree.example(false),
        |builder, bits| tree.build(builder, bits),
    )
}

/// From all zeros, an even number of latches become 1; other states stay. All ones is bad.
pub(crate) fn parity(latches: usize) -> Aig {
    let (mut builder, inputs, state) = registers(&vec![false; latches]);
    let odd = inputs
        .iter()
        .fold(Lit::FALSE, |sum, &input| builder.xor(sum, input));
    let started = builder.any(state.iter().copied());
    let moves = builder.and(!started, !odd);
    for (&latch, &input) in state.iter().zip(&inputs) {
        let next = builder.mux(moves, input, latch);
        builder.set_next(latch, next);
    }
    let bad = builder.all(state);
    builder.bads.push(bad);
    builder.finish()
}

/// The invariant "some pair is 11", which has `pairs` terms and `2^pairs` clauses. A pair at 11
/// stays so unless the input holds some pair at 11; all else follows the input. All zeros is bad.
pub(crate) fn replicas(pairs: usize) -> Aig {
    let initial: Vec<bool> = (0..2 * pairs).map(|position| position < 2).collect();
    let (mut builder, inputs, state) = registers(&initial);
    let offers: Vec<Lit> = inputs
        .chunks(2)
        .map(|pair| builder.and(pair[0], pair[1]))
        .collect();
    let replaced = builder.any(offers);
    for (pair, offer) in state.chunks(2).zip(inputs.chunks(2)) {
        let stays = builder.all([pair[0], pair[1], !replaced]);
        for (&latch, &input) in pair.iter().zip(offer) {
            let next = builder.or(stays, input);
            builder.set_next(latch, next);
        }
    }
    let bad = !builder.any(state);
    builder.bads.push(bad);
    builder.finish()
}

/// Inside the invariant, moves to the input if that is inside too; outside, goes to `bad`.
/// So the invariant is the only one, and each of its states is reached in one step.
fn confined(
    initial: &[bool],
    bad: &[bool],
    invariant: impl Fn(&mut Builder, &[Lit]) -> Lit,
) -> Aig {
    let (mut builder, inputs, state) = registers(initial);
    let inside = invariant(&mut builder, &state);
    let moves = invariant(&mut builder, &inputs);
    for ((&latch, &input), &bad_value) in state.iter().zip(&inputs).zip(bad) {
        let successor = builder.mux(moves, input, latch);
        let next = builder.mux(inside, successor, Lit::constant(bad_value));
        builder.set_next(latch, next);
    }
    let matches = state.iter().zip(bad);
    let is_bad = builder.all(matches.map(|(latch, &value)| latch.negate_if(!value)));
    builder.bads.push(is_bad);
    builder.finish()
}

/// A circuit with an input and a latch for each initial value.
fn registers(initial: &[bool]) -> (Builder, Vec<Lit>, Vec<Lit>) {
    let mut builder = Builder::new();
    let inputs = initial.iter().map(|_| builder.input()).collect();
    let state = initial
        .iter()
        .map(|&value| builder.latch(Reset::To(Lit::constant(value))))
        .collect();
    (builder, inputs, state)
}

fn at_least_two(builder: &mut Builder, bits: impl Iterator<Item = Lit>) -> Lit {
    let (mut one, mut two) = (Lit::FALSE, Lit::FALSE);
    for bit in bits {
        let second = builder.and(one, bit);
        two = builder.or(two, second);
        one = builder.or(one, bit);
    }
    two
}

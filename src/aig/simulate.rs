//! Bit-parallel simulation: 64 runs of a circuit at once, one per bit of a word.

use super::{Aig, Node};
use crate::logic::{Lit, Var};

pub(crate) struct Simulator<'a> {
    aig: &'a Aig,
    words: Vec<u64>,
    next_state: Vec<u64>,
}

impl<'a> Simulator<'a> {
    /// Starts with every variable at 0.
    pub(crate) fn new(aig: &'a Aig) -> Simulator<'a> {
        Simulator {
            aig,
            words: vec![0; aig.var_count()],
            next_state: Vec::new(),
        }
    }

    pub(crate) fn word(&self, lit: Lit) -> u64 {
        self.words[lit.var().index()] ^ u64::from(lit.is_negated()).wrapping_neg()
    }

    /// The value in the first run.
    pub(crate) fn bit(&self, lit: Lit) -> bool {
        self.word(lit) & 1 == 1
    }

    pub(crate) fn set_word(&mut self, leaf: Var, word: u64) {
        self.words[leaf.index()] = word;
    }

    /// Gives an input or latch the same value in all runs.
    pub(crate) fn set_bit(&mut self, leaf: Var, value: bool) {
        self.set_word(leaf, u64::from(value).wrapping_neg());
    }

    /// Computes every gate from the inputs and latches.
    pub(crate) fn evaluate(&mut self) {
        let first_gate = self.aig.first_gate();
        for (offset, &[a, b]) in self.aig.gates.iter().enumerate() {
            self.words[first_gate + offset] = self.word(a) & self.word(b);
        }
    }

    /// Gives each initialised latch its reset value. Reset functions read the inputs and the free
    /// latches as they are set now. Gates still need [`Simulator::evaluate`].
    pub(crate) fn reset(&mut self) {
        let mut pending: Vec<(Var, bool)> = Vec::new();
        for (var, latch) in self.aig.each_latch() {
            if let Some(value) = latch.reset.constant() {
                self.set_bit(var, value);
            } else if latch.reset.function().is_some() {
                pending.push((var, false));
            }
        }
        let mut entered = vec![
            false;
            if pending.is_empty() {
                0
            } else {
                self.words.len()
            }
        ];
        while let Some((var, operands_ready)) = pending.pop() {
            let operands = match self.aig.node(var) {
                Node::Gate(operands) => Some(operands),
                Node::Latch(position) => self.aig.latches[position]
                    .reset
                    .function()
                    .map(|lit| [lit; 2]),
                Node::Constant | Node::Input(_) => None,
            };
            let Some([a, b]) = operands else { continue };
            if operands_ready {
                self.words[var.index()] = self.word(a) & self.word(b);
            } else if !std::mem::replace(&mut entered[var.index()], true) {
                pending.extend([(var, true), (a.var(), false), (b.var(), false)]);
            }
        }
    }

    /// Moves every latch to its next value. Call it after [`Simulator::evaluate`].
    pub(crate) fn advance(&mut self) {
        self.advance_runs(u64::MAX);
    }

    /// Like [`Simulator::advance`] in the given runs; the others keep their state.
    pub(crate) fn advance_runs(&mut self, runs: u64) {
        let mut next_state = std::mem::take(&mut self.next_state);
        next_state.clear();
        next_state.extend(
            self.aig
                .each_latch()
                .map(|(var, latch)| self.word(latch.next) & runs | self.word(var.lit()) & !runs),
        );
        self.words[1 + self.aig.inputs..self.aig.first_gate()].copy_from_slice(&next_state);
        self.next_state = next_state;
    }

    /// The runs in which every constraint holds.
    pub(crate) fn constrained(&self) -> u64 {
        self.aig
            .constraints
            .iter()
            .fold(u64::MAX, |runs, &lit| runs & self.word(lit))
    }
}

/// Conjunction in three-valued logic, where `None` is an unknown value.
pub(crate) fn ternary_and(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    match (a, b) {
        (Some(false), _) | (_, Some(false)) => Some(false),
        _ => a.and(b),
    }
}

//! Bit-parallel simulation: many runs of a circuit at once, one per bit of a word.

use super::{Aig, Node, Word};
use crate::logic::{Lit, Var};

pub(crate) struct Simulator<'a, W = u64> {
    aig: &'a Aig,
    words: Vec<W>,
    next_state: Vec<W>,
}

impl<'a> Simulator<'a> {
    /// 64 runs, with every variable at 0.
    pub(crate) fn new(aig: &'a Aig) -> Simulator<'a> {
        Simulator::with_words(aig)
    }

    /// The value in the first run.
    pub(crate) fn bit(&self, lit: Lit) -> bool {
        self.word(lit) & 1 == 1
    }
}

impl<'a, W: Word> Simulator<'a, W> {
    pub(super) fn with_words(aig: &'a Aig) -> Simulator<'a, W> {
        let highest = aig
            .gates
            .iter()
            .flatten()
            .map(|lit| lit.var().index())
            .max();
        assert!(highest < Some(aig.var_count()), "a gate reads no variable");
        Simulator {
            aig,
            words: vec![W::constant(false); aig.var_count()],
            next_state: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn word(&self, lit: Lit) -> W {
        self.words[lit.var().index()] ^ W::constant(lit.is_negated())
    }

    pub(crate) fn set_word(&mut self, leaf: Var, word: W) {
        self.words[leaf.index()] = word;
    }

    /// Gives an input or latch the same value in all runs.
    pub(crate) fn set_bit(&mut self, leaf: Var, value: bool) {
        self.set_word(leaf, W::constant(value));
    }

    /// Gives the inputs, in order, the same values in all runs.
    pub(crate) fn set_inputs(&mut self, values: &[bool]) {
        for (var, &value) in self.aig.input_vars().zip(values) {
            self.set_bit(var, value);
        }
    }

    /// Gives the latches, in order, the same values in all runs.
    pub(crate) fn set_state(&mut self, values: &[bool]) {
        for (var, &value) in self.aig.latch_vars().zip(values) {
            self.set_bit(var, value);
        }
    }

    /// Computes every gate from the inputs and latches.
    pub(crate) fn evaluate(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if size_of::<W>() > size_of::<u64>() && is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn with_avx2<W: Word>(simulator: &mut Simulator<'_, W>) {
                simulator.evaluate_gates();
            }
            // SAFETY: the processor has just been found to support AVX2.
            return unsafe { with_avx2(self) };
        }
        self.evaluate_gates();
    }

    /// Checking each index would take a fifth of the time.
    #[inline(always)]
    fn evaluate_gates(&mut self) {
        let (first, words) = (self.aig.first_gate(), &mut self.words[..]);
        let gates = &self.aig.gates[..words.len() - first];
        for (index, &[a, b]) in (first..words.len()).zip(gates) {
            let read = |lit: Lit| {
                // SAFETY: `with_words` has checked that there is a word for every operand. Since then the
                // circuit has been borrowed, and `words` has kept its length.
                let word = unsafe { *words.get_unchecked(lit.var().index()) };
                word ^ W::constant(lit.is_negated())
            };
            words[index] = read(a) & read(b);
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
                Node::Latch(position) => self
                    .aig
                    .latch(position)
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
        self.advance_runs(W::constant(true));
    }

    /// Like [`Simulator::advance`] in the given runs; the others keep their state.
    pub(crate) fn advance_runs(&mut self, runs: W) {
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
    pub(crate) fn constrained(&self) -> W {
        self.aig
            .constraints
            .iter()
            .fold(W::constant(true), |runs, &lit| runs & self.word(lit))
    }
}

/// Conjunction in three-valued logic, where `None` is an unknown value.
pub(crate) fn ternary_and(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    match (a, b) {
        (Some(false), _) | (_, Some(false)) => Some(false),
        _ => a.and(b),
    }
}

//! States stored by bit: a row of words for each latch, and a bit of each row for each state.

use std::borrow::Borrow;

use crate::ir::{Aig, LatchId, Word};
use crate::logic::{Cube, Lit, Var, set_bits};

/// Searches take this many words at once, which vectorizes and spares most branches.
pub(super) const BLOCK_WORDS: usize = 16;
/// A cache line between rows keeps one word of all rows from falling into the same cache set.
const ROW_GAP: usize = 8;

/// The place of one state, valid until its pool next changes.
#[derive(Clone, Copy)]
pub(crate) struct Slot(pub(super) usize);

impl Slot {
    pub(super) fn word(self) -> usize {
        self.0 / 64
    }

    pub(super) fn lane(self) -> u32 {
        (self.0 % 64) as u32
    }
}

/// Some of the states in one block of words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Selection {
    first_word: usize,
    lanes: [u64; BLOCK_WORDS],
}

impl Selection {
    pub(super) fn whole_block(first_word: usize) -> Selection {
        let lanes = [u64::MAX; BLOCK_WORDS];
        Selection { first_word, lanes }
    }

    /// The states of a block that `lanes`, a word for each word of the table, marks.
    pub(super) fn marked(first_word: usize, lanes: &[u64]) -> Selection {
        let lanes = *block_at(lanes, first_word);
        Selection { first_word, lanes }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.lanes.iter().fold(0, |any, lanes| any | lanes) == 0
    }

    /// Each word that has a selected state, with the lanes of those.
    pub(super) fn words(self) -> impl Iterator<Item = (usize, u64)> {
        (self.first_word..)
            .zip(self.lanes)
            .filter(|&(_, lanes)| lanes != 0)
    }

    pub(super) fn slots(self) -> impl Iterator<Item = Slot> {
        self.words().flat_map(|(word, lanes)| slots(word, lanes))
    }
}

pub(super) fn slots(word: usize, lanes: u64) -> impl Iterator<Item = Slot> {
    set_bits(lanes).map(move |lane| Slot(64 * word + lane))
}

pub(super) struct StateTable {
    first_latch: usize,
    row_words: usize,
    words: Vec<u64>,
}

impl StateTable {
    /// With room for at least 64 states times `width`, all zero.
    pub(super) fn new(aig: &Aig, width: usize) -> StateTable {
        let row_words = width.next_multiple_of(BLOCK_WORDS) + ROW_GAP;
        StateTable {
            first_latch: aig.latch_var(LatchId::new(0)).index(),
            row_words,
            words: vec![0; aig.latches.len() * row_words],
        }
    }

    #[inline]
    fn row(&self, latch: Var) -> &[u64] {
        &self.words[(latch.index() - self.first_latch) * self.row_words..][..self.row_words]
    }

    /// The lanes of a word in which a latch literal holds.
    #[inline]
    pub(super) fn lanes(&self, word: usize, lit: Lit) -> u64 {
        self.row(lit.var())[word] ^ u64::constant(lit.is_negated())
    }

    pub(super) fn holds(&self, slot: Slot, lit: Lit) -> bool {
        self.lanes(slot.word(), lit) >> slot.lane() & 1 == 1
    }

    /// Stores 64 states, given a word for each latch.
    pub(super) fn store(&mut self, word: usize, latches: impl IntoIterator<Item = u64>) {
        for (row, bits) in self.words.chunks_exact_mut(self.row_words).zip(latches) {
            row[word] = bits;
        }
    }

    pub(super) fn copy(&mut self, from: Slot, to: Slot) {
        for row in self.words.chunks_exact_mut(self.row_words) {
            let bit = row[from.word()] >> from.lane() & 1;
            row[to.word()] = row[to.word()] & !(1 << to.lane()) | bit << to.lane();
        }
    }

    /// Those of `states` that satisfy all of `lits`.
    #[inline]
    pub(super) fn satisfying(
        &self,
        mut states: Selection,
        lits: impl IntoIterator<Item: Borrow<Lit>>,
    ) -> Selection {
        for lit in lits {
            if states.is_empty() {
                break;
            }
            let lit: Lit = *lit.borrow();
            let flip = u64::constant(lit.is_negated());
            let row = block_at(self.row(lit.var()), states.first_word);
            for (lanes, bits) in states.lanes.iter_mut().zip(row) {
                *lanes &= bits ^ flip;
            }
        }
        states
    }

    /// Those of `states` that satisfy none of `terms`.
    pub(super) fn avoiding(&self, mut states: Selection, terms: &[Cube]) -> Selection {
        for term in terms {
            if states.is_empty() {
                break;
            }
            let inside = self.satisfying(states, term.iter());
            states.lanes = std::array::from_fn(|word| states.lanes[word] & !inside.lanes[word]);
        }
        states
    }
}

#[inline]
fn block_at(words: &[u64], first_word: usize) -> &[u64; BLOCK_WORDS] {
    debug_assert!(first_word.is_multiple_of(BLOCK_WORDS));
    words[first_word..]
        .first_chunk()
        .expect("a row is whole blocks")
}

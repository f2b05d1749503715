//! Known states of R, which answer most satisfiable queries without the solver.

use crate::aig::Aig;
use crate::logic::{Cube, Lit, Var};

const MAX_WORDS: usize = 2048;
const MAX_BYTES: usize = 32 << 20;

/// One state of the pool.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    word: usize,
    lane: u32,
}

/// States in words of 64. When it is full, the oldest word makes room.
pub(super) struct Pool {
    first_latch: usize,
    capacity: usize,
    /// By latch position, then by word.
    columns: Vec<Vec<u64>>,
    /// By word, the lanes that hold a state.
    lanes: Vec<u64>,
    added: usize,
    /// The value of `added` at the last call of [`Pool::take_fresh`].
    reported: usize,
}

impl Pool {
    pub(super) fn new(aig: &Aig) -> Pool {
        let word_bytes = size_of::<u64>() * (aig.latches.len() + 1);
        Pool {
            first_latch: aig.latch_var(0).index(),
            capacity: (MAX_BYTES / word_bytes).clamp(1, MAX_WORDS),
            columns: vec![Vec::new(); aig.latches.len()],
            lanes: Vec::new(),
            added: 0,
            reported: 0,
        }
    }

    /// Adds the states in `lanes`, given a word for each latch.
    pub(super) fn add(&mut self, lanes: u64, latches: impl IntoIterator<Item = u64>) {
        if lanes == 0 {
            return;
        }
        let word = self.added % self.capacity;
        self.added += 1;
        let columns = self.columns.iter_mut().zip(latches);
        for (column, bits) in columns.chain([(&mut self.lanes, lanes)]) {
            match column.get_mut(word) {
                Some(slot) => *slot = bits,
                None => column.push(bits),
            }
        }
    }

    /// The words that were added since the last call.
    pub(super) fn take_fresh(&mut self) -> Vec<usize> {
        let first = self.reported.max(self.added.saturating_sub(self.capacity));
        self.reported = self.added;
        (first..self.added)
            .map(|count| count % self.capacity)
            .collect()
    }

    /// A state that satisfies all of `all_of`, some of `one_of` and none of `excluded`.
    pub(super) fn find(
        &self,
        all_of: &[Lit],
        one_of: Option<&[Lit]>,
        excluded: &[Cube],
    ) -> Option<Sample> {
        (0..self.lanes.len()).rev().find_map(|word| {
            let mut lanes = self.satisfying(word, self.lanes[word], all_of);
            if let Some(lits) = one_of.filter(|_| lanes != 0) {
                lanes &= lits.iter().fold(0, |any, &lit| any | self.bits(word, lit));
            }
            lanes = self.avoiding(word, lanes, excluded);
            let lane = lanes.trailing_zeros();
            (lanes != 0).then_some(Sample { word, lane })
        })
    }

    /// The lanes of `word` whose states satisfy none of `terms`.
    pub(super) fn outside(&self, word: usize, terms: &[Cube]) -> u64 {
        self.avoiding(word, self.lanes[word], terms)
    }

    pub(super) fn value(&self, sample: Sample, latch: Var) -> bool {
        self.bits(sample.word, latch.lit()) >> sample.lane & 1 == 1
    }

    fn bits(&self, word: usize, lit: Lit) -> u64 {
        let column = &self.columns[lit.var().index() - self.first_latch];
        column[word] ^ u64::from(lit.is_negated()).wrapping_neg()
    }

    fn satisfying(&self, word: usize, mut lanes: u64, lits: &[Lit]) -> u64 {
        for &lit in lits {
            if lanes == 0 {
                break;
            }
            lanes &= self.bits(word, lit);
        }
        lanes
    }

    fn avoiding(&self, word: usize, mut lanes: u64, terms: &[Cube]) -> u64 {
        for term in terms {
            if lanes == 0 {
                break;
            }
            lanes &= !self.satisfying(word, lanes, term);
        }
        lanes
    }
}

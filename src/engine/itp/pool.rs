//! Known states of R, which answer most satisfiable queries without the solver.
//!
//! Simulation delivers states by the word, and few of them ever matter. So they pass through a
//! ring, and each state that answers a query is copied to a second ring, where it lasts far longer.

use super::walk::Route;
use crate::aig::{Aig, Word};
use crate::logic::{Cube, Lit, Var};

/// The size of each ring, in words of 64 states.
const RING_WORDS: usize = 1024;
const RING_BYTES: usize = 16 << 20;

/// Searches take this many words at once, which vectorizes and spares most branches.
const BLOCK_WORDS: usize = 16;

/// A bit for each state of a block of words.
type Block = [u64; BLOCK_WORDS];

/// One state of the pool, valid until the pool next changes.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    word: usize,
    lane: u32,
}

pub(super) struct Pool {
    first_latch: usize,
    ring_words: usize,
    /// By latch position, then by word: the ring of useful states, then that of simulated ones.
    columns: Vec<Vec<u64>>,
    /// By word, the lanes that hold a state.
    lanes: Vec<u64>,
    /// Forwards, the way to each useful state, and to the states of each simulated word.
    useful_routes: Vec<Option<Route>>,
    simulated_routes: Vec<Option<Route>>,
    useful_states: usize,
    simulated_words: usize,
    /// The value of `simulated_words` at the last call of [`Pool::take_fresh`].
    reported_words: usize,
}

impl Pool {
    pub(super) fn new(aig: &Aig) -> Pool {
        let word_bytes = size_of::<u64>() * (aig.latches.len() + 1);
        let ring_words = (RING_BYTES / word_bytes)
            .clamp(1, RING_WORDS)
            .next_multiple_of(BLOCK_WORDS);
        Pool {
            first_latch: aig.latch_var(0).index(),
            ring_words,
            columns: aig
                .latches
                .iter()
                .map(|_| vec![0; 2 * ring_words])
                .collect(),
            lanes: vec![0; 2 * ring_words],
            useful_routes: Vec::new(),
            simulated_routes: vec![None; ring_words],
            useful_states: 0,
            simulated_words: 0,
            reported_words: 0,
        }
    }

    /// Adds the states in `lanes`, given a word for each latch.
    pub(super) fn add(
        &mut self,
        lanes: u64,
        latches: impl IntoIterator<Item = u64>,
        route: Option<Route>,
    ) {
        if lanes == 0 {
            return;
        }
        let word = self.ring_words + self.simulated_words % self.ring_words;
        self.simulated_words += 1;
        self.lanes[word] = lanes;
        self.simulated_routes[word - self.ring_words] = route;
        for (column, bits) in self.columns.iter_mut().zip(latches) {
            column[word] = bits;
        }
    }

    /// The blocks, each as its first word, that have gained states since the last call.
    pub(super) fn take_fresh(&mut self) -> Vec<usize> {
        let oldest = self.simulated_words.saturating_sub(self.ring_words);
        let fresh = self.reported_words.max(oldest)..self.simulated_words;
        self.reported_words = self.simulated_words;
        let block_of =
            |count: usize| self.ring_words + count % self.ring_words / BLOCK_WORDS * BLOCK_WORDS;
        let mut blocks: Vec<usize> = fresh.map(block_of).collect();
        blocks.dedup();
        blocks
    }

    /// A state that satisfies all of `all_of`, some of `one_of` and none of `excluded`.
    pub(super) fn find(
        &mut self,
        all_of: &[Lit],
        one_of: Option<&[Lit]>,
        excluded: &[Cube],
    ) -> Option<Sample> {
        let one_of_fails: Option<Cube> = one_of.map(|lits| lits.iter().map(|&lit| !lit).collect());
        let sample = self.blocks().find_map(|block| {
            let states = self.satisfying(block, self.states(block), all_of);
            let states = self.avoiding(block, states, one_of_fails.as_slice());
            first(block, self.avoiding(block, states, excluded))
        })?;
        self.keep(sample);
        Some(sample)
    }

    pub(super) fn meets(&mut self, cube: &[Lit]) -> bool {
        self.find(cube, None, &[]).is_some()
    }

    /// Whether a state in one of `blocks` satisfies none of `terms`.
    pub(super) fn escapes(&mut self, blocks: &[usize], terms: &[Cube]) -> bool {
        let outside =
            |&block: &usize| first(block, self.avoiding(block, self.states(block), terms));
        let sample = blocks.iter().find_map(outside);
        sample.inspect(|&sample| self.keep(sample)).is_some()
    }

    /// The literals of `core`, and enough others of `cube` that no state satisfies them all, in the
    /// order of `cube`. No state may satisfy `cube`.
    pub(super) fn separate(&self, mut core: Vec<Lit>, cube: &[Lit]) -> Vec<Lit> {
        for block in self.blocks() {
            let mut states = self.satisfying(block, self.states(block), &core);
            for &lit in cube {
                if is_empty(&states) {
                    break;
                }
                let fewer = self.satisfying(block, states, &[lit]);
                core.extend((fewer != states).then_some(lit));
                states = fewer;
            }
        }
        let chosen: Cube = core.into_iter().collect();
        cube.iter()
            .copied()
            .filter(|&lit| chosen.has(lit))
            .collect()
    }

    pub(super) fn value(&self, sample: Sample, latch: Var) -> bool {
        self.column(latch)[sample.word] >> sample.lane & 1 == 1
    }

    pub(super) fn route(&self, sample: Sample) -> Option<Route> {
        match sample.word.checked_sub(self.ring_words) {
            Some(word) => Some(self.simulated_routes[word].as_ref()?.in_lane(sample.lane)),
            None => self.useful_routes[64 * sample.word + sample.lane as usize].clone(),
        }
    }

    fn blocks(&self) -> impl Iterator<Item = usize> + use<> {
        let useful = self.useful_states.div_ceil(64).min(self.ring_words);
        let simulated = self.simulated_words.min(self.ring_words);
        let simulated = self.ring_words..self.ring_words + simulated;
        (0..useful)
            .step_by(BLOCK_WORDS)
            .chain(simulated.step_by(BLOCK_WORDS))
    }

    /// Makes sure that the ring of useful states has this one.
    fn keep(&mut self, sample: Sample) {
        if sample.word < self.ring_words {
            return;
        }
        let slot = self.useful_states % (64 * self.ring_words);
        let (word, lane) = (slot / 64, slot % 64);
        self.useful_states += 1;
        self.lanes[word] |= 1 << lane;
        for column in &mut self.columns {
            let bit = column[sample.word] >> sample.lane & 1;
            column[word] = column[word] & !(1 << lane) | bit << lane;
        }
        let route = self.route(sample);
        match self.useful_routes.get_mut(slot) {
            Some(oldest) => *oldest = route,
            None => self.useful_routes.push(route),
        }
    }

    fn column(&self, latch: Var) -> &[u64] {
        &self.columns[latch.index() - self.first_latch]
    }

    fn states(&self, block: usize) -> Block {
        *block_at(&self.lanes, block)
    }

    fn satisfying(&self, block: usize, mut states: Block, lits: &[Lit]) -> Block {
        for &lit in lits {
            if is_empty(&states) {
                break;
            }
            let flip = u64::constant(lit.is_negated());
            for (lanes, bits) in states
                .iter_mut()
                .zip(block_at(self.column(lit.var()), block))
            {
                *lanes &= bits ^ flip;
            }
        }
        states
    }

    fn avoiding(&self, block: usize, mut states: Block, terms: &[Cube]) -> Block {
        for term in terms {
            if is_empty(&states) {
                break;
            }
            let inside = self.satisfying(block, states, term);
            states = std::array::from_fn(|word| states[word] & !inside[word]);
        }
        states
    }
}

fn block_at(words: &[u64], block: usize) -> &Block {
    words[block..]
        .first_chunk()
        .expect("a ring is whole blocks")
}

fn is_empty(states: &Block) -> bool {
    states.iter().fold(0, |any, lanes| any | lanes) == 0
}

fn first(block: usize, states: Block) -> Option<Sample> {
    let word = states.iter().position(|&lanes| lanes != 0)?;
    Some(Sample {
        word: block + word,
        lane: states[word].trailing_zeros(),
    })
}

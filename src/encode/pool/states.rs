//! States that are known to be reachable, each with its way there; or known to reach Bad.
//!
//! Simulation delivers states by the word, and few of them ever matter. So they pass through a
//! ring, and each state that answers a query is copied to a second ring, where it lasts far longer.

use super::table::{BLOCK_WORDS, Selection, Slot, StateTable};
use super::walk::Route;
use crate::control::Control;
use crate::ir::Aig;
use crate::logic::{Cube, Lit, Var};

pub(crate) struct StatePool {
    ring_words: usize,
    /// The ring of useful states, then that of simulated ones.
    table: StateTable,
    /// By word, the lanes that hold a state.
    lanes: Vec<u64>,
    /// Forwards, the way to each useful state, and to the states of each simulated word.
    useful_routes: Vec<Option<Route>>,
    simulated_routes: Vec<Option<Route>>,
    useful_states: usize,
    simulated_words: usize,
    /// The value of `simulated_words` at the last call of [`StatePool::take_fresh`].
    reported_words: usize,
}

/// The blocks, each as its first word, that have gained states.
pub(crate) struct Fresh(Vec<usize>);

impl StatePool {
    pub(crate) fn new(aig: &Aig, control: &Control) -> StatePool {
        let word_bytes = size_of::<u64>() * (aig.latches.len() + 1);
        let ring_words = (control.tuning().pool_bytes / word_bytes)
            .clamp(1, control.tuning().pool_words)
            .next_multiple_of(BLOCK_WORDS);
        StatePool {
            ring_words,
            table: StateTable::new(aig, 2 * ring_words),
            lanes: vec![0; 2 * ring_words],
            useful_routes: Vec::new(),
            simulated_routes: vec![None; ring_words],
            useful_states: 0,
            simulated_words: 0,
            reported_words: 0,
        }
    }

    /// Adds the states in `lanes`, given a word for each latch.
    pub(in crate::encode) fn add(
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
        self.table.store(word, latches);
    }

    /// What has been added since the last call.
    pub(crate) fn take_fresh(&mut self) -> Fresh {
        let oldest = self.simulated_words.saturating_sub(self.ring_words);
        let fresh = self.reported_words.max(oldest)..self.simulated_words;
        self.reported_words = self.simulated_words;
        let block_of =
            |count: usize| self.ring_words + count % self.ring_words / BLOCK_WORDS * BLOCK_WORDS;
        let mut blocks: Vec<usize> = fresh.map(block_of).collect();
        blocks.dedup();
        Fresh(blocks)
    }

    /// A state that satisfies all of `all_of`, some of `one_of` and none of `excluded`.
    pub(crate) fn find(
        &mut self,
        all_of: &[Lit],
        one_of: Option<&[Lit]>,
        excluded: &[Cube],
    ) -> Option<Slot> {
        let one_of_fails: Option<Cube> = one_of.map(|lits| lits.iter().map(|&lit| !lit).collect());
        let slot = self.blocks().find_map(|block| {
            let states = self.table.satisfying(self.states(block), all_of);
            let states = self.table.avoiding(states, one_of_fails.as_slice());
            self.table.avoiding(states, excluded).slots().next()
        })?;
        self.keep(slot);
        Some(slot)
    }

    pub(crate) fn meets(&mut self, cube: &[Lit]) -> bool {
        self.find(cube, None, &[]).is_some()
    }

    /// Whether a state in one of the fresh blocks satisfies none of `terms`.
    pub(crate) fn escapes(&mut self, Fresh(blocks): &Fresh, terms: &[Cube]) -> bool {
        let outside = |&block: &usize| {
            self.table
                .avoiding(self.states(block), terms)
                .slots()
                .next()
        };
        let slot = blocks.iter().find_map(outside);
        slot.inspect(|&slot| self.keep(slot)).is_some()
    }

    /// The literals of `core`, and enough others of `cube` that no state satisfies them all, in the
    /// order of `cube`. No state may satisfy `cube`.
    pub(crate) fn separate(&self, mut core: Vec<Lit>, cube: &[Lit]) -> Vec<Lit> {
        for block in self.blocks() {
            let mut states = self.table.satisfying(self.states(block), &core);
            for &lit in cube {
                if states.is_empty() {
                    break;
                }
                let fewer = self.table.satisfying(states, [lit]);
                core.extend((fewer != states).then_some(lit));
                states = fewer;
            }
            debug_assert!(states.is_empty());
        }
        let chosen: Cube = core.into_iter().collect();
        cube.iter()
            .copied()
            .filter(|&lit| chosen.has(lit))
            .collect()
    }

    pub(crate) fn value(&self, slot: Slot, latch: Var) -> bool {
        self.table.holds(slot, latch.lit())
    }

    pub(super) fn route(&self, slot: Slot) -> Option<Route> {
        match slot.word().checked_sub(self.ring_words) {
            Some(word) => Some(self.simulated_routes[word].as_ref()?.in_lane(slot.lane())),
            None => self.useful_routes[slot.0].clone(),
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

    fn states(&self, block: usize) -> Selection {
        Selection::marked(block, &self.lanes)
    }

    /// Makes sure that the ring of useful states has this one.
    fn keep(&mut self, slot: Slot) {
        if slot.word() < self.ring_words {
            return;
        }
        let kept = Slot(self.useful_states % (64 * self.ring_words));
        self.useful_states += 1;
        self.lanes[kept.word()] |= 1 << kept.lane();
        self.table.copy(slot, kept);
        let route = self.route(slot);
        match self.useful_routes.get_mut(kept.0) {
            Some(oldest) => *oldest = route,
            None => self.useful_routes.push(route),
        }
    }
}

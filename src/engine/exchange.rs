//! What workers on the same system tell each other.
//!
//! A reader keeps its own position in each log, so a lock is held just for a copy.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::RwLock;

use crate::logic::Dnf;

/// A lemma over latches that holds in all states reachable within `frame` steps. That alone does
/// not make it inductive relative to the reader's frames, so the reader checks it first.
#[derive(Clone)]
pub(crate) struct FrameLemma {
    pub(crate) worker: usize,
    pub(crate) frame: usize,
    pub(crate) lemma: Arc<Dnf>,
}

/// A reader that is this far behind misses the older frame lemmas.
const KEPT_FRAME_LEMMAS: usize = 20_000;

#[derive(Default)]
struct Recent {
    lemmas: VecDeque<FrameLemma>,
    published: usize,
}

#[derive(Default)]
pub(crate) struct Exchange {
    permanent: RwLock<Vec<Arc<Dnf>>>,
    frame_lemmas: RwLock<Recent>,
    cleared_steps: AtomicUsize,
    workers: AtomicUsize,
}

impl Exchange {
    pub(crate) fn join(&self) {
        self.workers.fetch_add(1, Ordering::Relaxed);
    }

    /// Whether a second worker has joined, so that publishing is worth its cost.
    pub(crate) fn has_readers(&self) -> bool {
        self.workers.load(Ordering::Relaxed) > 1
    }

    /// Publishes lemmas over latches that hold initially, and are inductive together given the
    /// property and the permanent lemmas published before. So every prefix that a reader can see
    /// is inductive, and a proof that uses one permanent lemma includes the whole prefix.
    pub(crate) fn publish_permanent(&self, lemmas: impl IntoIterator<Item = Dnf>) {
        let batch: Vec<Arc<Dnf>> = lemmas.into_iter().map(Arc::new).collect();
        self.permanent.write().extend(batch);
    }

    /// The permanent lemmas after the first `seen`.
    pub(crate) fn permanent_since(&self, seen: usize) -> Vec<Arc<Dnf>> {
        self.permanent.read()[seen..].to_vec()
    }

    pub(crate) fn publish_frame_lemmas(&self, lemmas: Vec<FrameLemma>) {
        let mut recent = self.frame_lemmas.write();
        recent.published += lemmas.len();
        recent.lemmas.extend(lemmas);
        let excess = recent.lemmas.len().saturating_sub(KEPT_FRAME_LEMMAS);
        recent.lemmas.drain(..excess);
    }

    /// The frame lemmas published since the reader had `seen` that many, which it brings up to date.
    pub(crate) fn new_frame_lemmas(&self, seen: &mut usize) -> Vec<FrameLemma> {
        let recent = self.frame_lemmas.read();
        let unseen = recent.published - std::mem::replace(seen, recent.published);
        recent
            .lemmas
            .range(recent.lemmas.len().saturating_sub(unseen)..)
            .cloned()
            .collect()
    }

    /// Announces that no path fails in steps `0..=step`.
    pub(crate) fn clear_through(&self, step: usize) {
        self.cleared_steps.fetch_max(step + 1, Ordering::Relaxed);
    }

    /// Takes over the cleared steps from the workers on another form of the same model.
    pub(crate) fn inherit_bound(&self, other: &Exchange) {
        let steps = other.cleared_steps.load(Ordering::Relaxed);
        self.cleared_steps.fetch_max(steps, Ordering::Relaxed);
    }

    pub(crate) fn is_cleared(&self, step: usize) -> bool {
        step < self.cleared_steps.load(Ordering::Relaxed)
    }
}

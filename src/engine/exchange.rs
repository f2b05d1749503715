//! What workers on the same system tell each other.
//!
//! A reader keeps its own position in each log, so a lock is held just for a copy.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::RwLock;

use crate::encode::Frame;
use crate::logic::Dnf;

/// A lemma over latches that holds in `frame`. That alone does not make it inductive relative to
/// the reader's frames, so the reader checks it first.
#[derive(Clone)]
pub(super) struct FrameLemma {
    pub(super) frame: Frame,
    pub(super) lemma: Arc<Dnf>,
}

#[derive(Default)]
struct Recent {
    /// Each with the number of its author's port.
    lemmas: VecDeque<(usize, FrameLemma)>,
    published: usize,
}

#[derive(Default)]
pub(crate) struct Exchange {
    permanent: RwLock<Vec<Arc<Dnf>>>,
    frame_lemmas: RwLock<Recent>,
    cleared_steps: Arc<AtomicUsize>,
    ports: AtomicUsize,
}

impl Exchange {
    /// Lemmas belong to one version of a model, but `cleared_steps` can serve them all.
    pub(crate) fn with_bound(cleared_steps: Arc<AtomicUsize>) -> Exchange {
        Exchange {
            cleared_steps,
            ..Exchange::default()
        }
    }

    pub(crate) fn join(&self) -> Port<'_> {
        Port {
            exchange: self,
            number: self.ports.fetch_add(1, Ordering::Relaxed),
        }
    }
}

/// One worker's access to an [`Exchange`].
#[derive(Clone, Copy)]
pub(crate) struct Port<'a> {
    exchange: &'a Exchange,
    number: usize,
}

impl Port<'_> {
    /// Whether a second worker has joined, so that publishing is worth its cost.
    pub(super) fn has_readers(self) -> bool {
        self.exchange.ports.load(Ordering::Relaxed) > 1
    }

    /// Publishes lemmas over latches that hold initially, and are inductive together given the
    /// property and the permanent lemmas published before. So every prefix that a reader can see
    /// is inductive, and a proof that uses one permanent lemma includes the whole prefix.
    pub(super) fn publish_permanent(self, lemmas: impl IntoIterator<Item = Dnf>) {
        let batch: Vec<Arc<Dnf>> = lemmas.into_iter().map(Arc::new).collect();
        self.exchange.permanent.write().extend(batch);
    }

    /// The permanent lemmas after the first `seen`.
    pub(super) fn permanent_since(self, seen: usize) -> Vec<Arc<Dnf>> {
        self.exchange.permanent.read()[seen..].to_vec()
    }

    /// The log then keeps its newest `kept` lemmas.
    pub(super) fn publish_frame_lemmas(self, lemmas: Vec<FrameLemma>, kept: usize) {
        let mut recent = self.exchange.frame_lemmas.write();
        recent.published += lemmas.len();
        let signed = lemmas.into_iter().map(|lemma| (self.number, lemma));
        recent.lemmas.extend(signed);
        let excess = recent.lemmas.len().saturating_sub(kept);
        recent.lemmas.drain(..excess);
    }

    /// The others' frame lemmas after the first `seen` of the log, which is brought up to date.
    pub(super) fn new_frame_lemmas(self, seen: &mut usize) -> Vec<FrameLemma> {
        let recent = self.exchange.frame_lemmas.read();
        let unseen = recent.published - std::mem::replace(seen, recent.published);
        let new = recent
            .lemmas
            .range(recent.lemmas.len().saturating_sub(unseen)..);
        new.filter(|(author, _)| *author != self.number)
            .map(|(_, lemma)| lemma.clone())
            .collect()
    }

    pub(super) fn clear_through(self, step: usize) {
        let steps = &self.exchange.cleared_steps;
        steps.fetch_max(step + 1, Ordering::Relaxed);
    }

    pub(super) fn is_cleared(self, step: usize) -> bool {
        step < self.exchange.cleared_steps.load(Ordering::Relaxed)
    }
}

//! What workers on the same system tell each other.
//!
//! A reader keeps its own position in each log, so a lock is held just for a copy.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use parking_lot::RwLock;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::encode::Frame;
use crate::evidence::Stimulus;
use crate::ir::LitMap;
use crate::logic::{Dnf, Lit, Var};
use crate::transform::Version;
use crate::tuning::Tuning;

/// A lemma over latches that holds in `frame`. That alone does not make it inductive relative to
/// the reader's frames, so the reader checks it first.
#[derive(Clone)]
pub(super) struct FrameLemma {
    pub(super) frame: Frame,
    pub(super) lemma: Arc<Dnf>,
}

/// The newest items of a log.
struct Recent<T> {
    /// Each with the number of its author's port.
    items: VecDeque<(usize, T)>,
    published: usize,
}

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Recent {
            items: VecDeque::new(),
            published: 0,
        }
    }
}

impl<T: Clone> Recent<T> {
    fn publish(&mut self, author: usize, items: Vec<T>, kept: usize) {
        self.published += items.len();
        self.items
            .extend(items.into_iter().map(|item| (author, item)));
        self.items.drain(..self.items.len().saturating_sub(kept));
    }

    /// The others' items after the first `seen`, which is brought up to date.
    fn new_to(&self, reader: usize, seen: &mut usize) -> Vec<T> {
        let unseen = self.published - std::mem::replace(seen, self.published);
        let new = self.items.range(self.items.len().saturating_sub(unseen)..);
        new.filter(|(author, _)| *author != reader)
            .map(|(_, item)| item.clone())
            .collect()
    }
}

/// How a system's steps count in the user's model.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) offset: isize,
    pub(crate) stride: usize,
}

impl Clock {
    pub(crate) fn of(version: &Version<'_>) -> Clock {
        let offset = version.original_steps(0);
        Clock {
            offset: offset as isize,
            stride: version.original_steps(1) - offset,
        }
    }
}

impl Default for Clock {
    fn default() -> Clock {
        Clock {
            offset: 0,
            stride: 1,
        }
    }
}

#[derive(Default)]
pub(crate) struct Exchange {
    permanent: RwLock<Vec<Arc<Dnf>>>,
    frame_lemmas: RwLock<Recent<FrameLemma>>,
    /// From an earlier circuit or certificate. Nothing is known about them.
    inherited: Vec<FrameLemma>,
    /// Paths from an initial state that meet the constraints and have at least one step.
    paths: RwLock<Recent<Arc<Stimulus>>>,
    are_paths_wanted: AtomicBool,
    cleared_steps: Arc<AtomicUsize>,
    clock: Clock,
    ports: AtomicUsize,
}

impl Exchange {
    /// Lemmas belong to one version of a model, but `cleared_steps` can serve them all.
    pub(crate) fn new(cleared_steps: Arc<AtomicUsize>, clock: Clock) -> Exchange {
        Exchange {
            cleared_steps,
            clock,
            ..Exchange::default()
        }
    }

    /// Makes even a lone worker publish its lemmas, so that a later one can have them.
    pub(crate) fn with_heir(self) -> Exchange {
        self.join();
        self
    }

    /// Offers the clauses of an earlier certificate to all IC3s, who check each before they use it.
    pub(crate) fn offer(&mut self, lemmas: impl IntoIterator<Item = Dnf>) {
        self.inherited
            .extend(lemmas.into_iter().map(|lemma| FrameLemma {
                frame: Frame::FOREVER,
                lemma: Arc::new(lemma),
            }));
    }

    /// All that it holds. Those of the latest frames come first, and among them the shortest.
    pub(super) fn ranked_lemmas(&self) -> Vec<FrameLemma> {
        let mut lemmas = self.frame_lemmas.read().new_to(usize::MAX, &mut 0);
        lemmas.extend(self.permanent.read().iter().map(|lemma| FrameLemma {
            frame: Frame::FOREVER,
            lemma: Arc::clone(lemma),
        }));
        lemmas.extend_from_slice(&self.inherited);
        lemmas.sort_by_key(|own| (Reverse(own.frame), own.lemma.len()));
        lemmas
    }

    /// Like [`Exchange::offer`], for what was learnt about an earlier circuit, the `most` of the latest frames. Latches
    /// that `before` and `after` have in the same position are taken to be the same. Returns how many
    /// lemmas there are on offer.
    pub(crate) fn inherit(
        &mut self,
        earlier: &Exchange,
        [before, after]: [&[Option<Lit>]; 2],
        most: usize,
    ) -> usize {
        let images: FxHashMap<Var, Lit> = (before.iter().zip(after))
            .filter_map(|(&old, &new)| Some((old?.var(), new?.negate_if(old?.is_negated()))))
            .collect();
        let image = |lit: Lit| Some(images.get(&lit.var())?.negate_if(lit.is_negated()));
        let lemmas = earlier.ranked_lemmas();
        let mut seen: FxHashSet<Arc<Dnf>> = FxHashSet::default();
        let translated = lemmas.into_iter().filter_map(|own| {
            let lemma = Arc::new(own.lemma.translated(image)?);
            (seen.insert(Arc::clone(&lemma))).then_some(FrameLemma { lemma, ..own })
        });
        self.inherited.extend(translated.take(most));
        self.inherited.len()
    }

    pub(crate) fn join(&self) -> Port<'_> {
        Port {
            exchange: self,
            latches: None,
            common: None,
            number: self.ports.fetch_add(1, Ordering::Relaxed),
        }
    }
}

/// One worker's access to an [`Exchange`].
#[derive(Clone, Copy)]
pub(crate) struct Port<'a> {
    exchange: &'a Exchange,
    number: usize,
    /// From the latches of the exchange's system to the worker's, if that is another.
    latches: Option<&'a LitMap>,
    common: Option<Common>,
}

/// The latches that circuits with different monitors have in common: their first `count`.
#[derive(Clone, Copy)]
struct Common {
    inputs: usize,
    count: usize,
}

impl Common {
    /// The lemma with the inputs left out of the numbering, if it reads common latches only.
    fn export(self, lemma: &Dnf) -> Option<Arc<Dnf>> {
        let is_common =
            |lit: &Lit| (1..=self.count).contains(&lit.var().index().wrapping_sub(self.inputs));
        lemma
            .iter()
            .all(|term| term.iter().all(is_common))
            .then(|| Arc::new(lemma.map(|lit| Lit::from_code(lit.code() - 2 * self.inputs as u32))))
    }

    fn import(self, lemma: &Dnf) -> Arc<Dnf> {
        Arc::new(lemma.map(|lit| Lit::from_code(lit.code() + 2 * self.inputs as u32)))
    }
}

impl<'a> Port<'a> {
    /// For IC3 on a circuit with so many `inputs`, which has only its first `count` latches in common
    /// with the others. Every lemma is then a mere offer, which its reader checks.
    pub(super) fn sharing_latches(self, inputs: usize, count: usize) -> Port<'a> {
        Port {
            common: Some(Common { inputs, count }),
            ..self
        }
    }

    /// For a worker that only reads permanent lemmas, and whose system follows the exchange's.
    pub(crate) fn renaming(self, latches: &'a LitMap) -> Port<'a> {
        Port {
            latches: Some(latches),
            ..self
        }
    }

    /// Whether a second worker has joined, so that publishing is worth its cost.
    pub(super) fn has_readers(self) -> bool {
        self.exchange.ports.load(Ordering::Relaxed) > 1
    }

    /// Publishes lemmas over latches that hold initially, and are inductive together given the
    /// property and the permanent lemmas published before. So every prefix that a reader can see
    /// is inductive, and a proof that uses one permanent lemma includes the whole prefix.
    pub(super) fn publish_permanent(self, lemmas: impl IntoIterator<Item = Dnf>) {
        let batch: Vec<Arc<Dnf>> = lemmas.into_iter().map(Arc::new).collect();
        if self.common.is_some() {
            let offers = batch.into_iter().map(|lemma| FrameLemma {
                frame: Frame::FOREVER,
                lemma,
            });
            return self.publish_frame_lemmas(offers.collect(), usize::MAX);
        }
        self.exchange.permanent.write().extend(batch);
    }

    /// The permanent lemmas after the first `seen`.
    pub(super) fn permanent_since(self, seen: usize) -> Vec<Arc<Dnf>> {
        let mut lemmas = self.exchange.permanent.read()[seen..].to_vec();
        if let Some(latches) = self.latches {
            lemmas
                .iter_mut()
                .for_each(|lemma| *lemma = Arc::new(lemma.map(|lit| latches.get(lit))));
        }
        lemmas
    }

    /// The log then keeps its newest `kept` lemmas.
    pub(super) fn publish_frame_lemmas(self, mut lemmas: Vec<FrameLemma>, kept: usize) {
        if let Some(common) = self.common {
            lemmas.retain_mut(|own| {
                common
                    .export(&own.lemma)
                    .map(|lemma| own.lemma = lemma)
                    .is_some()
            });
        }
        self.exchange
            .frame_lemmas
            .write()
            .publish(self.number, lemmas, kept);
    }

    /// The others' frame lemmas after the first `seen` of the log, which is brought up to date.
    pub(super) fn new_frame_lemmas(self, seen: &mut usize) -> Vec<FrameLemma> {
        self.imported(self.exchange.frame_lemmas.read().new_to(self.number, seen))
    }

    pub(super) fn inherited_lemmas(self) -> Vec<FrameLemma> {
        self.imported(self.exchange.inherited.clone())
    }

    fn imported(self, mut lemmas: Vec<FrameLemma>) -> Vec<FrameLemma> {
        if let Some(common) = self.common {
            lemmas
                .iter_mut()
                .for_each(|own| own.lemma = common.import(&own.lemma));
        }
        lemmas
    }

    pub(super) fn ask_for_paths(self) {
        self.exchange
            .are_paths_wanted
            .store(true, Ordering::Relaxed);
    }

    /// Calls `path` only if some worker has asked for paths.
    pub(super) fn publish_path(self, tuning: &Tuning, path: impl FnOnce() -> Stimulus) {
        if self.has_readers() && self.exchange.are_paths_wanted.load(Ordering::Relaxed) {
            let paths = Some(path())
                .filter(|path| !path.inputs.is_empty())
                .map(Arc::new);
            self.exchange.paths.write().publish(
                self.number,
                Vec::from_iter(paths),
                tuning.kept_paths,
            );
        }
    }

    pub(super) fn new_paths(self, seen: &mut usize) -> Vec<Arc<Stimulus>> {
        self.exchange.paths.read().new_to(self.number, seen)
    }

    /// Returns how many steps of the user's model that clears.
    pub(super) fn clear_through(self, step: usize) -> usize {
        let Clock { offset, stride } = self.exchange.clock;
        let steps = (stride * (step + 1)).saturating_add_signed(offset);
        self.exchange
            .cleared_steps
            .fetch_max(steps, Ordering::Relaxed);
        steps
    }

    /// In the system's own steps.
    pub(super) fn cleared_steps(self) -> usize {
        let Clock { offset, stride } = self.exchange.clock;
        self.exchange
            .cleared_steps
            .load(Ordering::Relaxed)
            .saturating_sub_signed(offset)
            / stride
    }

    pub(super) fn is_cleared(self, step: usize) -> bool {
        step < self.cleared_steps()
    }
}

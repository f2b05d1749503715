//! The frames: each lemma is listed once, under the last frame that it is known to hold in, and is
//! a clause in the solvers of that frame and all earlier ones.

use super::signals::Signals;
use crate::encode::Frame;
use crate::index::typed_index;
use crate::logic::is_sorted_subset;
use crate::sat::{SatLit, Solver};

typed_index! {
    /// Lemmas are numbered as they come, and a number is never reused.
    pub(super) LemmaId
}

/// Has a bit for each literal of a cube, so that most subset tests take one instruction.
pub(super) type Signature = u128;

pub(super) fn signature(cube: &[SatLit]) -> Signature {
    cube.iter().fold(0, |bits, lit| {
        bits | 1 << (lit.index() % Signature::BITS as usize)
    })
}

/// What belongs to one frame.
struct Level<S> {
    solver: S,
    lemmas: Vec<LemmaId>,
    /// In step with `lemmas`.
    signatures: Vec<Signature>,
    /// How many lemmas the solver was given.
    given: usize,
    /// How many of the solver's clauses have been subsumed since it was last compacted.
    garbage: usize,
}

impl<S> Level<S> {
    fn new(solver: S) -> Level<S> {
        Level {
            solver,
            lemmas: Vec::new(),
            signatures: Vec::new(),
            given: 0,
            garbage: 0,
        }
    }

    fn unlist(&mut self, position: usize) -> LemmaId {
        self.signatures.swap_remove(position);
        self.lemmas.swap_remove(position)
    }
}

struct Lemma {
    /// Emptied once the lemma is subsumed.
    cube: Box<[SatLit]>,
    frame: Option<Frame>,
}

pub(super) struct Frames<S> {
    /// Frame 0 is Init and has no lemmas. The permanent frame comes after the last.
    frames: Vec<Level<S>>,
    lemmas: Vec<Lemma>,
    /// A compaction visits the whole circuit, so a larger one waits for more garbage.
    garbage_allowance: usize,
}

impl<S: Solver + Clone> Frames<S> {
    pub(super) fn new(template: S, signals: &Signals, least_garbage: usize) -> Frames<S> {
        let mut initial = template.clone();
        signals.init().for_each(|lit| initial.add_clause(&[lit]));
        let garbage_allowance = least_garbage + signals.bad.var().max(signals.var_bound()) / 16;
        Frames {
            frames: vec![Level::new(initial), Level::new(template)],
            lemmas: Vec::new(),
            garbage_allowance,
        }
    }

    pub(super) fn last(&self) -> Frame {
        Frame::after_steps(self.frames.len() - 2)
    }

    fn slot(&self, frame: Frame) -> usize {
        debug_assert!(frame <= self.last() || frame == Frame::FOREVER);
        frame.steps().min(self.frames.len() - 1)
    }

    /// Each live lemma is listed once, under its frame and beside its signature. Init has none.
    fn is_well_listed(&self) -> bool {
        let mut listed = vec![false; self.lemmas.len()];
        let are_in_place = self.frames.iter().enumerate().all(|(slot, level)| {
            level
                .lemmas
                .iter()
                .zip(&level.signatures)
                .all(|(&lemma, &bits)| {
                    slot > 0
                        && !std::mem::replace(&mut listed[lemma.index()], true)
                        && self.frame_of(lemma).map(|frame| self.slot(frame)) == Some(slot)
                        && bits == signature(self.cube(lemma))
                })
        });
        are_in_place
            && self
                .lemmas
                .iter()
                .map(|lemma| lemma.frame.is_some())
                .eq(listed)
    }

    pub(super) fn open_next(&mut self) {
        // The check visits every lemma, and some searches open many thousands of frames.
        debug_assert!(!self.frames.len().is_power_of_two() || self.is_well_listed());
        let solver = self.frames[self.slot(Frame::FOREVER)].solver.clone();
        self.frames
            .insert(self.frames.len() - 1, Level::new(solver));
    }

    /// Forgets all but the permanent lemmas.
    pub(super) fn restart(&mut self) {
        let levels = self.frames.drain(1..self.frames.len() - 1);
        for lemma in levels.flat_map(|level| level.lemmas) {
            self.lemmas[lemma.index()] = Lemma {
                cube: Box::default(),
                frame: None,
            };
        }
    }

    pub(super) fn solver(&mut self, frame: Frame) -> &mut S {
        let slot = self.slot(frame);
        &mut self.frames[slot].solver
    }

    /// Makes the same definition in every solver and in `other`, and returns its literals.
    pub(super) fn define<T: PartialEq>(
        &mut self,
        other: &mut S,
        encode: impl Fn(&mut S) -> T,
    ) -> T {
        let defined = encode(other);
        let is_alike = self.solvers().all(|solver| encode(solver) == defined);
        assert!(is_alike, "all solvers number their variables alike");
        defined
    }

    fn solvers(&mut self) -> impl Iterator<Item = &mut S> {
        self.frames.iter_mut().map(|frame| &mut frame.solver)
    }

    pub(super) fn constrain(&mut self, constraint: SatLit) {
        self.solvers()
            .for_each(|solver| solver.add_clause(&[constraint]));
    }

    pub(super) fn lemma_count(&self) -> usize {
        self.frames.iter().map(|frame| frame.lemmas.len()).sum()
    }

    pub(super) fn lemmas_in(&self, frame: Frame) -> &[LemmaId] {
        &self.frames[self.slot(frame)].lemmas
    }

    pub(super) fn lemmas_after(&self, frame: Frame) -> impl Iterator<Item = &[SatLit]> {
        self.frames[self.slot(frame) + 1..]
            .iter()
            .flat_map(|frame| &frame.lemmas)
            .map(|&lemma| self.cube(lemma))
    }

    pub(super) fn cube(&self, lemma: LemmaId) -> &[SatLit] {
        &self.lemmas[lemma.index()].cube
    }

    /// `None` once the lemma is subsumed.
    pub(super) fn frame_of(&self, lemma: LemmaId) -> Option<Frame> {
        self.lemmas[lemma.index()].frame
    }

    fn find_subsuming(&self, slot: usize, cube: &[SatLit], bits: Signature) -> Option<LemmaId> {
        let frame = &self.frames[slot];
        let candidates = frame
            .signatures
            .iter()
            .zip(&frame.lemmas)
            .filter(|&(other, _)| other & !bits == 0);
        candidates
            .map(|(_, &lemma)| lemma)
            .find(|&lemma| is_sorted_subset(self.cube(lemma), cube))
    }

    /// A part of `cube` whose lemma is listed under `frame`.
    pub(super) fn subsuming_in(&self, frame: Frame, cube: &[SatLit]) -> Option<&[SatLit]> {
        let lemma = self.find_subsuming(self.slot(frame), cube, signature(cube))?;
        Some(self.cube(lemma))
    }

    /// The last frame, from `frame` on, in which one lemma excludes all of `cube`.
    pub(super) fn blocked_through(&self, frame: Frame, cube: &[SatLit]) -> Option<Frame> {
        debug_assert!(cube.is_sorted());
        let bits = signature(cube);
        let lemma = (self.slot(frame)..self.frames.len())
            .rev()
            .find_map(|slot| self.find_subsuming(slot, cube, bits))?;
        self.frame_of(lemma)
    }

    /// Adds the negation of `cube` to the frames up to `frame`, unless a lemma there implies it.
    pub(super) fn add(&mut self, frame: Frame, cube: &[SatLit]) -> Option<LemmaId> {
        debug_assert!(frame > Frame::INITIAL);
        if self.blocked_through(frame, cube).is_some() {
            return None;
        }
        let mut twin = None;
        for slot in 1..=self.slot(frame) {
            twin = twin.or(self.unlist_subsumed(slot, cube));
        }
        let lemma = twin.unwrap_or_else(|| {
            self.lemmas.push(Lemma {
                cube: cube.into(),
                frame: Some(Frame::INITIAL),
            });
            LemmaId::new(self.lemmas.len() - 1)
        });
        self.list(lemma, frame);
        Some(lemma)
    }

    /// Moves a lemma on by one frame.
    pub(super) fn advance(&mut self, lemma: LemmaId, from: Frame) {
        let cube = self.cube(lemma).to_vec();
        debug_assert_eq!(self.frame_of(lemma), Some(from));
        debug_assert!(from < self.last());
        self.unlist_subsumed(self.slot(from), &cube);
        self.unlist_subsumed(self.slot(from.next()), &cube);
        self.list(lemma, from.next());
    }

    /// Retires the frame's lemmas that `cube` subsumes. One that equals it is returned instead.
    fn unlist_subsumed(&mut self, slot: usize, cube: &[SatLit]) -> Option<LemmaId> {
        let bits = signature(cube);
        let mut twin = None;
        let mut end = self.frames[slot].signatures.len();
        while let Some(position) = self.frames[slot].signatures[..end]
            .iter()
            .rposition(|other| bits & !other == 0)
        {
            end = position;
            if !is_sorted_subset(cube, self.cube(self.frames[slot].lemmas[position])) {
                continue;
            }
            let lemma = self.frames[slot].unlist(position);
            if self.cube(lemma).len() == cube.len() {
                twin = Some(lemma);
            } else {
                self.retire(lemma, slot);
            }
        }
        twin
    }

    /// Retires the lemmas of the frames up to `frame` that the caller knows to be implied there.
    pub(super) fn retire_where(&mut self, frame: Frame, is_implied: impl Fn(&[SatLit]) -> bool) {
        for slot in 1..=self.slot(frame) {
            for position in (0..self.frames[slot].lemmas.len()).rev() {
                if is_implied(self.cube(self.frames[slot].lemmas[position])) {
                    let lemma = self.frames[slot].unlist(position);
                    self.retire(lemma, slot);
                }
            }
        }
    }

    fn retire(&mut self, lemma: LemmaId, slot: usize) {
        debug_assert_eq!(
            self.frame_of(lemma).map(|frame| self.slot(frame)),
            Some(slot)
        );
        self.lemmas[lemma.index()] = Lemma {
            cube: Box::default(),
            frame: None,
        };
        self.frames[1..=slot]
            .iter_mut()
            .for_each(|frame| frame.garbage += 1);
    }

    /// Lists an unlisted lemma under `frame`, and gives it to the solvers that lack it.
    fn list(&mut self, lemma: LemmaId, frame: Frame) {
        let slot = self.slot(frame);
        let had_through = self.lemmas[lemma.index()]
            .frame
            .replace(frame)
            .map_or(0, Frame::steps);
        debug_assert!(had_through < slot);
        let cube = &self.lemmas[lemma.index()].cube;
        let clause: Vec<SatLit> = cube.iter().map(|&lit| !lit).collect();
        self.frames[slot].lemmas.push(lemma);
        self.frames[slot].signatures.push(signature(cube));
        debug_assert!(cube.is_sorted_by(|a, b| a < b));
        debug_assert_eq!(
            self.frames[slot].lemmas.len(),
            self.frames[slot].signatures.len()
        );
        for frame in &mut self.frames[had_through + 1..=slot] {
            frame
                .solver
                .add_tagged_clause(&clause, lemma.index() as u32);
            frame.given += 1;
            if frame.garbage > self.garbage_allowance + frame.given / 8 {
                frame.garbage = 0;
                frame
                    .solver
                    .compact(&|tag| self.lemmas[tag as usize].frame.is_none());
            }
        }
    }
}

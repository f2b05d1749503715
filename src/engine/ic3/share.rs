//! Offers lemmas to the other workers, and takes theirs.

use std::sync::Arc;

use super::Ic3;
use super::hints::Hints;
use crate::control::{Counter, Stopped};
use crate::encode::Frame;
use crate::engine::exchange::FrameLemma;
use crate::logic::Dnf;
use crate::sat::{SatLit, Solver};

#[derive(Default)]
pub(super) struct Sharing {
    outbox: Vec<FrameLemma>,
    obligations: usize,
    permanent_seen: usize,
    frame_lemmas_seen: usize,
    /// Set once a permanent lemma could not be published, for later ones may rest on it.
    has_private_permanent: bool,
    hints: Hints,
    /// The inherited lemmas that may still hold in the next frame, once it has looked at them.
    inherited: Option<Vec<FrameLemma>>,
    imported: usize,
    used_hints: usize,
}

impl<S: Solver + Clone> Ic3<'_, S> {
    pub(super) fn offer(&mut self, frame: Frame, cube: &[SatLit]) {
        let is_published = frame == Frame::FOREVER && self.offer_permanent(&[cube]);
        if !is_published && self.task.port.has_readers() && self.signals.is_over_latches(cube) {
            let lemma = Arc::new(self.signals.lemma(cube));
            self.sharing.outbox.push(FrameLemma { frame, lemma });
        }
    }

    /// Publishes lemmas that are inductive together, and returns whether it could. They go out even
    /// while nobody reads, for a later one may rest on them.
    pub(super) fn offer_permanent(&mut self, cubes: &[impl AsRef<[SatLit]>]) -> bool {
        let cubes = cubes.iter().map(AsRef::as_ref);
        let is_private = |cube: &[SatLit]| !self.signals.is_over_latches(cube);
        self.sharing.has_private_permanent |= cubes.clone().any(is_private);
        if !self.sharing.has_private_permanent {
            let lemmas = cubes.map(|cube| self.signals.lemma(cube));
            self.task.port.publish_permanent(lemmas);
        }
        !self.sharing.has_private_permanent
    }

    pub(super) fn exchange_lemmas(&mut self) -> Result<(), Stopped> {
        let tuning = self.task.tuning();
        self.sharing.obligations += 1;
        if !self
            .sharing
            .obligations
            .is_multiple_of(tuning.exchange_interval)
        {
            return Ok(());
        }
        self.task
            .control
            .set(Counter::Lemmas, self.frames.lemma_count());
        let port = self.task.port;
        if !port.has_readers() {
            return Ok(());
        }
        self.publish_lemmas();
        self.import_permanent();
        for offered in port.new_frame_lemmas(&mut self.sharing.frame_lemmas_seen) {
            let cube = self.cube_excluded_by(&offered.lemma);
            // A lemma about hidden latches would undo what localization saves.
            let is_hidden = cube.iter().any(|&lit| self.localization.hides(lit));
            if offered.lemma.is_clause() && (is_hidden || cube.len() > tuning.longest_import) {
                self.sharing
                    .hints
                    .add(offered.frame, cube, tuning.kept_hints);
            } else {
                self.import_if_inductive(offered.frame.min(self.frames.last()), &cube)?;
            }
        }
        self.task
            .control
            .note("imported_lemmas", self.sharing.imported);
        Ok(())
    }

    pub(super) fn import_permanent(&mut self) {
        for lemma in self.task.port.permanent_since(self.sharing.permanent_seen) {
            self.sharing.permanent_seen += 1;
            let cube = self.cube_excluded_by(&lemma);
            self.sharing.imported += usize::from(self.add_lemma(Frame::FOREVER, &cube).is_some());
        }
    }

    pub(super) fn publish_lemmas(&mut self) {
        let lemmas = std::mem::take(&mut self.sharing.outbox);
        (self.task.port).publish_frame_lemmas(lemmas, self.task.tuning().kept_frame_lemmas);
    }

    /// Adds the inherited lemmas that hold in a new last frame, and forgets the others (Chockler, Ivrii,
    /// Matsliah, Moran and Nevo, FMCAD'11). One that a stronger lemma implies waits for the next frame.
    pub(super) fn import_inherited(&mut self) -> Result<(), Stopped> {
        let last = self.frames.last();
        let offers = self.sharing.inherited.take();
        let mut kept: Vec<FrameLemma> = Vec::new();
        for offer in offers.unwrap_or_else(|| self.task.port.inherited_lemmas()) {
            self.task.control.checkpoint()?;
            let cube = self.cube_excluded_by(&offer.lemma);
            let is_hidden = cube.iter().any(|&lit| self.localization.hides(lit));
            if !is_hidden && self.import_if_inductive(last, &cube)? && offer.frame > last {
                kept.push(offer);
            }
        }
        self.sharing.inherited = Some(kept);
        Ok(())
    }

    /// Returns whether `frame` now excludes the cube.
    fn import_if_inductive(&mut self, frame: Frame, cube: &[SatLit]) -> Result<bool, Stopped> {
        if frame == Frame::INITIAL || self.signals.meets_init(cube) {
            return Ok(false);
        }
        if self.frames.blocked_through(frame, cube).is_some() {
            return Ok(true);
        }
        let Some(core) = self.relative_core(frame.previous(), cube)? else {
            return Ok(false);
        };
        self.sharing.imported += usize::from(self.add_lemma(frame, &core).is_some());
        Ok(true)
    }

    /// A part of `cube` that another worker has generalized, if it is blocked in `frame` here too.
    pub(super) fn hinted_core(
        &mut self,
        frame: Frame,
        cube: &[SatLit],
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        let most = self.task.tuning().hints_per_obligation;
        for hint in self.sharing.hints.within(frame, cube, most) {
            if !self.signals.meets_init(&hint)
                && let Some(core) = self.pushed_core(frame.previous(), &hint)?
            {
                self.sharing.used_hints += 1;
                self.task
                    .control
                    .note("used_hints", self.sharing.used_hints);
                return Ok(Some(core));
            }
        }
        Ok(None)
    }

    pub(super) fn cube_excluded_by(&mut self, lemma: &Dnf) -> Vec<SatLit> {
        let mut cube: Vec<SatLit> = lemma.iter().map(|term| !self.term_signal(term)).collect();
        cube.sort_unstable();
        cube.dedup();
        cube
    }
}

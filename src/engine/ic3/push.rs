//! Moves lemmas to later frames, and to the permanent one.

use super::Ic3;
use super::frames::LemmaId;
use crate::control::{Counter, Stopped};
use crate::encode::Frame;
use crate::logic::is_sorted_subset;
use crate::sat::{SatLit, Solver};

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Adds a cube that is blocked in `frame`, and returns the last frame that it is blocked in.
    pub(super) fn add_as_late_as_possible(
        &mut self,
        mut frame: Frame,
        mut cube: Vec<SatLit>,
    ) -> Result<Frame, Stopped> {
        while frame < self.frames.last()
            && let Some(core) = self.pushed_core(frame, &cube)?
        {
            debug_assert!(is_sorted_subset(&core, &cube));
            (frame, cube) = (frame.next(), core);
        }
        if self.add_lemma(frame, &cube).is_some() {
            self.offer(frame, &cube);
        }
        Ok(frame)
    }

    /// Pushes every lemma as far as it goes. Returns a frame that has become empty, if any.
    pub(super) fn push_lemmas(&mut self) -> Result<Option<Frame>, Stopped> {
        let last = self.frames.last();
        for frame in (1..last.steps()).map(Frame::after_steps) {
            for lemma in self.shortest_first(frame) {
                match self.try_to_push(lemma, frame, frame)? {
                    Some(core) if core.len() == self.frames.cube(lemma).len() => {
                        self.frames.advance(lemma, frame);
                        self.forget_steps_from(frame.next(), &core);
                    }
                    Some(core) => drop(self.add_lemma(frame.next(), &core)),
                    None => {}
                }
            }
            if self.frames.lemmas_in(frame).is_empty() {
                self.task
                    .control
                    .set(Counter::Lemmas, self.frames.lemmas_after(frame).count());
                return Ok(Some(frame));
            }
        }
        if self.task.tuning().permanent_frame {
            for lemma in self.shortest_first(last) {
                if let Some(core) = self.try_to_push(lemma, last, Frame::FOREVER)? {
                    self.add_lemma(Frame::FOREVER, &core);
                    self.offer(Frame::FOREVER, &core);
                }
            }
        }
        Ok(None)
    }

    fn shortest_first(&self, frame: Frame) -> Vec<LemmaId> {
        let mut lemmas = self.frames.lemmas_in(frame).to_vec();
        lemmas.sort_unstable_by_key(|&lemma| (self.frames.cube(lemma).len(), lemma));
        lemmas
    }

    /// The core of a lemma that is still listed under `listed`, if it is inductive relative to
    /// `frame`.
    fn try_to_push(
        &mut self,
        lemma: LemmaId,
        listed: Frame,
        frame: Frame,
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        if self.frames.frame_of(lemma) != Some(listed) {
            return Ok(None);
        }
        let cube = self.frames.cube(lemma).to_vec();
        self.pushed_core(frame, &cube)
    }

    /// [`Ic3::relative_core`] for a caller that needs no model, so a remembered step can answer.
    pub(super) fn pushed_core(
        &mut self,
        frame: Frame,
        cube: &[SatLit],
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        match self.known_step(frame, cube, &[]) {
            Some(_) => Ok(None),
            None => self.relative_core(frame, cube),
        }
    }
}

//! Moves lemmas to later frames, and to the permanent one.

use super::Ic3;
use super::frames::{FOREVER, LemmaId};
use crate::control::{Counter, Stopped};
use crate::options::Technique;
use crate::sat::{SatLit, Solver};

/// A state of a frame that steps into a lemma's cube. The lemma cannot move on until a newer
/// lemma excludes that state, and testing for that is far cheaper than a query.
pub(super) struct Obstacle {
    frame: usize,
    /// How much of the frame's history the state is known to satisfy.
    checked: usize,
    /// A bit for each latch literal that is false in the state.
    false_lits: Box<[u64]>,
}

impl Obstacle {
    fn escapes(&self, cube: &[SatLit]) -> bool {
        cube.iter().any(|lit| {
            self.false_lits
                .get(lit.index() / 64)
                .is_some_and(|word| word >> (lit.index() % 64) & 1 == 1)
        })
    }
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Adds a cube that is blocked in `frame`, and returns the last frame that it is blocked in.
    pub(super) fn add_as_late_as_possible(
        &mut self,
        mut frame: usize,
        mut cube: Vec<SatLit>,
    ) -> Result<usize, Stopped> {
        let mut obstacle = None;
        while frame < self.frames.last() && obstacle.is_none() {
            if self.known_step(frame, &cube, &[]).is_some() {
                break;
            }
            match self.relative_core(frame, &cube)? {
                Some(core) => (frame, cube) = (frame + 1, core),
                None => obstacle = Some(self.obstacle_from_model(frame)),
            }
        }
        if let Some(lemma) = self.add_lemma(frame, &cube) {
            self.obstacles
                .extend(obstacle.map(|obstacle| ((lemma, false), obstacle)));
            self.offer(frame, &cube);
        }
        Ok(frame)
    }

    /// Pushes every lemma as far as it goes. Returns a frame that has become empty, if any.
    pub(super) fn push_lemmas(&mut self) -> Result<Option<usize>, Stopped> {
        let last = self.frames.last();
        for frame in 1..last {
            for lemma in self.shortest_first(frame) {
                match self.try_to_push(lemma, frame, frame)? {
                    Some(core) if core.len() == self.frames.cube(lemma).len() => {
                        self.frames.advance(lemma, frame);
                        self.steps.exclude(frame + 1, &core);
                    }
                    Some(core) => drop(self.add_lemma(frame + 1, &core)),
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
        if self.uses(Technique::PermanentFrame) {
            for lemma in self.shortest_first(last) {
                if let Some(core) = self.try_to_push(lemma, last, FOREVER)? {
                    self.add_lemma(FOREVER, &core);
                    self.offer(FOREVER, &core);
                }
            }
        }
        self.obstacles.retain(|&(lemma, _), _| {
            self.frames
                .frame_of(lemma)
                .is_some_and(|frame| frame != FOREVER)
        });
        Ok(None)
    }

    fn shortest_first(&self, frame: usize) -> Vec<LemmaId> {
        let mut lemmas = self.frames.lemmas_in(frame).to_vec();
        lemmas.sort_unstable_by_key(|&lemma| (self.frames.cube(lemma).len(), lemma));
        lemmas
    }

    /// The core of a lemma that is still listed under `listed`, if it is inductive relative to `frame`.
    fn try_to_push(
        &mut self,
        lemma: LemmaId,
        listed: usize,
        frame: usize,
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        if self.frames.frame_of(lemma) != Some(listed) {
            return Ok(None);
        }
        let key = (lemma, frame == FOREVER);
        let history = self.frames.history(frame);
        if self.task.options.uses(Technique::PushWitnesses)
            && let Some(obstacle) = self
                .obstacles
                .get_mut(&key)
                .filter(|obstacle| obstacle.frame == frame)
            && history[obstacle.checked..].iter().all(|&newer| {
                self.frames.frame_of(newer).is_none() || obstacle.escapes(self.frames.cube(newer))
            })
        {
            obstacle.checked = history.len();
            return Ok(None);
        }
        let cube = self.frames.cube(lemma).to_vec();
        if self.known_step(frame, &cube, &[]).is_some() {
            return Ok(None);
        }
        let core = self.relative_core(frame, &cube)?;
        if core.is_none() {
            let obstacle = self.obstacle_from_model(frame);
            self.obstacles.insert(key, obstacle);
        }
        Ok(core)
    }

    fn obstacle_from_model(&mut self, frame: usize) -> Obstacle {
        let checked = self.frames.history(frame).len();
        let model = self.frames.solver(frame);
        let mut false_lits = vec![
            0u64;
            self.signals
                .latches
                .last()
                .map_or(0, |last| last.index() / 64 + 1)
        ];
        for &latch in &self.signals.latches {
            // A latch that the query left open may have any value, and the initial one suits lemmas best.
            let value = model
                .value(latch)
                .unwrap_or_else(|| self.signals.excludes_init(!latch));
            let index = latch.negate_if(value).index();
            false_lits[index / 64] |= 1 << (index % 64);
        }
        Obstacle {
            frame,
            checked,
            false_lits: false_lits.into(),
        }
    }
}

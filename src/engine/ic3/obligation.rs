//! Cubes of states that lead to a bad state, queued by the frame in which to block them.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::predecessor::Lifted;
use crate::encode::Frame;
use crate::sat::SatLit;

pub(super) struct Obligation {
    pub(super) cube: Vec<SatLit>,
    /// Under these, every state of the cube steps into the successor, or is bad if there is none.
    pub(super) inputs: Vec<SatLit>,
    successor: Option<Rc<Obligation>>,
    distance: usize,
    /// Grows with each attempt to block it.
    activity: Cell<f32>,
}

impl Obligation {
    pub(super) fn new(
        Lifted { cube, inputs }: Lifted,
        successor: Option<Rc<Obligation>>,
    ) -> Rc<Obligation> {
        debug_assert!(cube.is_sorted() && inputs.is_sorted());
        let distance = successor
            .as_ref()
            .map_or(0, |successor| successor.distance + 1);
        Rc::new(Obligation {
            cube,
            inputs,
            successor,
            distance,
            activity: Cell::new(0.0),
        })
    }

    /// This obligation and its successors, up to the bad states.
    pub(super) fn path(&self) -> impl Iterator<Item = &Obligation> {
        std::iter::successors(Some(self), |obligation| obligation.successor.as_deref())
    }

    pub(super) fn activity(&self) -> f32 {
        self.activity.get()
    }

    pub(super) fn count_attempt(&self) {
        self.activity.set(self.activity() + 1.0);
    }

    pub(super) fn decay(&self, factor: f32) {
        self.activity.set(self.activity() * factor);
    }
}

impl Drop for Obligation {
    /// A path can be too long to free by recursion.
    fn drop(&mut self) {
        let mut successor = self.successor.take();
        while let Some(mut only_owner) = successor.and_then(Rc::into_inner) {
            successor = only_owner.successor.take();
        }
    }
}

/// Earliest frame first, then farthest from the bad states, then largest, then newest.
type Priority = (Frame, Reverse<usize>, usize, Reverse<u64>);

#[derive(Default)]
pub(super) struct Queue {
    entries: BTreeMap<Priority, Rc<Obligation>>,
    pushed: u64,
}

impl Queue {
    pub(super) fn push(&mut self, frame: Frame, obligation: Rc<Obligation>) {
        self.pushed += 1;
        let priority = (
            frame,
            Reverse(obligation.distance),
            obligation.cube.len(),
            Reverse(self.pushed),
        );
        self.entries.insert(priority, obligation);
    }

    pub(super) fn pop_up_to(&mut self, last_frame: Frame) -> Option<(Frame, Rc<Obligation>)> {
        let entry = self
            .entries
            .first_entry()
            .filter(|entry| entry.key().0 <= last_frame)?;
        Some((entry.key().0, entry.remove()))
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }
}

//! The decision order: variables in buckets by the binary exponent of their activity, so that
//! every operation takes constant time. The buckets are filled only if a query needs a decision.
//! Long queries have an exact heap in their place.

use super::heap::Heap;

const BUCKETS: usize = 128;
const NOT_QUEUED: u8 = u8::MAX;
/// Activities stay below the largest exponent of an `f32`.
const RESCALE_ABOVE: f32 = (1u128 << 120) as f32;
const RESCALE_BY: f32 = 1.0 / (1u128 << 40) as f32;

#[derive(Clone)]
pub(super) struct Order {
    activities: Vec<f32>,
    increment: f32,
    /// The bucket that holds the variable's live entry. Entries elsewhere are stale.
    queued_in: Vec<u8>,
    buckets: Vec<Vec<u32>>,
    occupied: u128,
    heap: Option<Heap>,
    is_active: bool,
}

impl Order {
    pub(super) fn new() -> Order {
        Order {
            activities: Vec::new(),
            increment: RESCALE_ABOVE * RESCALE_BY,
            queued_in: Vec::new(),
            buckets: vec![Vec::new(); BUCKETS],
            occupied: 0,
            heap: None,
            is_active: false,
        }
    }

    pub(super) fn add_var(&mut self) {
        self.activities.push(0.0);
        self.queued_in.push(NOT_QUEUED);
        self.heap.iter_mut().for_each(Heap::add_var);
    }

    pub(super) fn make_exact(&mut self) {
        self.deactivate();
        self.heap = Some(Heap::new(self.activities.len()));
    }

    pub(super) fn activity(&self, var: usize) -> f32 {
        self.activities[var]
    }

    pub(super) fn is_active(&self) -> bool {
        self.is_active
    }

    /// Queues the open variables among `vars`; the others follow when they are unassigned.
    pub(super) fn activate(&mut self, vars: &[u32], is_open: impl Fn(usize) -> bool) {
        self.is_active = true;
        for var in vars.iter().map(|&var| var as usize) {
            self.queued_in[var] = NOT_QUEUED;
            if is_open(var) {
                self.push(var);
            }
        }
    }

    pub(super) fn deactivate(&mut self) {
        while self.occupied != 0 {
            self.buckets[self.occupied.trailing_zeros() as usize].clear();
            self.occupied &= self.occupied - 1;
        }
        self.heap.iter_mut().for_each(Heap::clear);
        self.is_active = false;
    }

    #[inline]
    pub(super) fn push(&mut self, var: usize) {
        if let Some(heap) = &mut self.heap {
            return heap.push(var, &self.activities);
        }
        let exponent = (self.activities[var].to_bits() >> 23).saturating_sub(127);
        let bucket = exponent as usize % BUCKETS;
        if self.queued_in[var] != bucket as u8 {
            self.queued_in[var] = bucket as u8;
            self.buckets[bucket].push(var as u32);
            self.occupied |= 1 << bucket;
        }
    }

    /// The next decision, if the order is exact.
    pub(super) fn peek(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        let heap = self.heap.as_mut()?;
        while !is_open(heap.top()?) {
            heap.remove_top(&self.activities);
        }
        heap.top()
    }

    /// Takes variables from the most active bucket until one is open.
    #[inline]
    pub(super) fn pop(&mut self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        if self.heap.is_some() {
            return self.peek(is_open);
        }
        while let Some(bucket) = self.occupied.checked_ilog2() {
            while let Some(var) = self.buckets[bucket as usize].pop().map(|var| var as usize) {
                if self.queued_in[var] == bucket as u8 {
                    self.queued_in[var] = NOT_QUEUED;
                    if is_open(var) {
                        return Some(var);
                    }
                }
            }
            self.occupied &= !(1 << bucket);
        }
        None
    }

    pub(super) fn bump(&mut self, var: usize) {
        self.activities[var] += self.increment;
        if let Some(heap) = &mut self.heap {
            heap.raise(var, &self.activities);
        }
    }

    /// Call it once per conflict.
    pub(super) fn decay(&mut self, factor: f32) {
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            self.increment *= RESCALE_BY;
            for activity in &mut self.activities {
                // Flushing what has left the buckets' range avoids slow subnormal numbers.
                *activity = if *activity < 1.0 {
                    0.0
                } else {
                    *activity * RESCALE_BY
                };
            }
            if self.heap.is_none() {
                self.deactivate();
            }
        }
    }
}

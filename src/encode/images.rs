//! The solver's literal for each signal in each step of an unrolling.
//!
//! A deep unrolling of a large circuit encodes little of each step. So the table is kept in pages,
//! and until one is written it is shared with the steps that have the same constants there. Each
//! page is a block of its own, since one growing array would double near the memory limit.

use std::sync::Arc;

use crate::logic::{Lit, Var};
use crate::sat::SatLit;

const PAGE: usize = 64;
/// With its reference counts, and as the allocator rounds it up.
const BYTES_PER_PAGE: usize = 320;

type Page = Arc<[SatLit; PAGE]>;

#[derive(Default)]
pub(super) struct Images {
    steps: Vec<Vec<Page>>,
    /// The last step as it was added.
    unwritten: Vec<Page>,
    page_count: usize,
}

impl Images {
    pub(super) fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// Adds a step that starts with these images, by variable.
    pub(super) fn add_step(&mut self, images: &[SatLit]) {
        for (position, chunk) in images.chunks(PAGE).enumerate() {
            let earlier = self.unwritten.get(position);
            if earlier.is_none_or(|page| page[..chunk.len()] != *chunk) {
                let page = Arc::new(std::array::from_fn(|place| {
                    *chunk.get(place).unwrap_or(&SatLit::UNDEFINED)
                }));
                self.page_count += 1;
                match self.unwritten.get_mut(position) {
                    Some(earlier) => *earlier = page,
                    None => self.unwritten.push(page),
                }
            }
        }
        self.repeat_step();
    }

    /// Adds a step that starts as the last one did.
    pub(super) fn repeat_step(&mut self) {
        self.steps.push(self.unwritten.clone());
    }

    pub(super) fn bytes(&self) -> usize {
        self.page_count * BYTES_PER_PAGE + self.steps.len() * size_of_val(&self.unwritten[..])
    }

    /// [`SatLit::UNDEFINED`] until it is set.
    #[inline]
    pub(super) fn of(&self, step: usize, var: Var) -> SatLit {
        self.steps[step][var.index() / PAGE][var.index() % PAGE]
    }

    /// Without meaning until the variable is set.
    #[inline]
    pub(super) fn lit(&self, step: usize, lit: Lit) -> SatLit {
        self.of(step, lit.var()).negate_if(lit.is_negated())
    }

    pub(super) fn set(&mut self, step: usize, var: Var, image: SatLit) {
        let page = &mut self.steps[step][var.index() / PAGE];
        self.page_count += usize::from(Arc::strong_count(page) > 1);
        Arc::make_mut(page)[var.index() % PAGE] = image;
    }
}

//! The solver's literal for each signal in each step of an unrolling.
//!
//! A deep unrolling of a large circuit encodes little of each step. So the table is kept in pages,
//! and until one is written it is shared with the steps that have the same constants there.

use crate::logic::{Lit, Var};
use crate::sat::SatLit;

const PAGE: usize = 64;

#[derive(Clone, Copy)]
struct Page {
    number: u32,
    is_shared: bool,
}

pub(super) struct Images {
    pages: Vec<[SatLit; PAGE]>,
    steps: Vec<Vec<Page>>,
    /// The last step as it was added.
    unwritten: Vec<Page>,
}

impl Images {
    pub(super) fn new() -> Images {
        Images {
            pages: Vec::new(),
            steps: Vec::new(),
            unwritten: Vec::new(),
        }
    }

    pub(super) fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// Adds a step that starts with these images, by variable.
    pub(super) fn add_step(&mut self, images: &[SatLit]) {
        for (position, chunk) in images.chunks(PAGE).enumerate() {
            let earlier = self.unwritten.get(position);
            if earlier.is_none_or(|page| self.pages[page.number as usize][..chunk.len()] != *chunk)
            {
                let page = Page {
                    number: self.pages.len() as u32,
                    is_shared: true,
                };
                self.pages.push(std::array::from_fn(|place| {
                    *chunk.get(place).unwrap_or(&SatLit::UNDEFINED)
                }));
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
        size_of_val(&self.pages[..]) + self.steps.len() * size_of_val(&self.unwritten[..])
    }

    /// [`SatLit::UNDEFINED`] until it is set.
    #[inline]
    pub(super) fn of(&self, step: usize, var: Var) -> SatLit {
        self.pages[self.steps[step][var.index() / PAGE].number as usize][var.index() % PAGE]
    }

    /// Without meaning until the variable is set.
    #[inline]
    pub(super) fn lit(&self, step: usize, lit: Lit) -> SatLit {
        self.of(step, lit.var()).negate_if(lit.is_negated())
    }

    pub(super) fn set(&mut self, step: usize, var: Var, image: SatLit) {
        let page = &mut self.steps[step][var.index() / PAGE];
        if page.is_shared {
            self.pages.push(self.pages[page.number as usize]);
            *page = Page {
                number: self.pages.len() as u32 - 1,
                is_shared: false,
            };
        }
        self.pages[page.number as usize][var.index() % PAGE] = image;
    }
}

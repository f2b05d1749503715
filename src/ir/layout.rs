//! How a BTOR2 model's words map to inputs and latches.
//!
//! Stored certificates and basis files name bits by these positions, so they are a file format.

use std::ops::Range;

/// Where the bits of each input and state went, in file order.
#[derive(Clone, Default, Debug)]
pub(crate) struct Layout {
    pub(crate) inputs: Vec<Variable>,
    pub(crate) states: Vec<Variable>,
}

/// An input or state. Its bits are consecutive, the lowest first.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) symbol: Option<String>,
    pub(crate) has_init: bool,
    /// Empty for a variable that is free in every step.
    pub(crate) latches: Range<usize>,
    /// Empty for a state with `next`. With latches, these give the value of the following step.
    pub(crate) inputs: Range<usize>,
}

impl Variable {
    pub(crate) fn width(&self) -> usize {
        self.latches.len().max(self.inputs.len())
    }
}

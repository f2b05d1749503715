//! BTOR2 bit-vector models: parsed and measured first, then bit-blasted.

mod arithmetic;
mod blast;
mod operator;
mod parse;
mod products;
#[cfg(test)]
mod tests;
pub(crate) mod witness;

use std::ops::Range;

use super::source;
use crate::error::Error;
use crate::model::Model;

/// Where the bits of each input and state went, in file order.
#[derive(Clone, Default, Debug)]
pub(crate) struct Layout {
    inputs: Vec<Variable>,
    states: Vec<Variable>,
}

/// An input or state. Its bits are consecutive, the lowest first.
#[derive(Clone, Debug)]
struct Variable {
    symbol: Option<String>,
    has_init: bool,
    /// Empty for a variable that is free in every step.
    latches: Range<usize>,
    /// Empty for a state with `next`. With latches, these give the value of the following step.
    inputs: Range<usize>,
}

impl Variable {
    fn width(&self) -> usize {
        self.latches.len().max(self.inputs.len())
    }
}

/// Whether decoded text starts like a BTOR2 file: with a comment or a node's id.
pub(crate) fn is_btor2(text: &[u8]) -> bool {
    source::fields(text)
        .next()
        .is_some_and(|field| field[0] == b';' || source::number(field).is_some())
}

/// Reads text that has been through [`source::decode`].
pub(crate) fn read(text: &[u8]) -> Result<Model, Error> {
    blast::blast(&parse::parse(text)?)
}

//! BTOR2 bit-vector models: parsed and measured first, then bit-blasted.

mod arithmetic;
mod blast;
mod operator;
mod parse;
mod products;
#[cfg(test)]
mod tests;
pub(crate) mod witness;

use super::source;
use crate::error::Error;
use crate::ir::Model;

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

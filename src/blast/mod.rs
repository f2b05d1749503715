//! From words to bits.

mod arithmetic;
mod design;
mod operators;

pub(crate) use arithmetic::{Word, Words};
pub(crate) use design::{Blasted, blast, blast_every_term, blast_variables};
pub(crate) use operators::gate_bound;

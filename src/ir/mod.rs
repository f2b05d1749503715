//! What a design is: its gates, its names and properties, and its place in the user's file.

mod aig;
mod builder;
mod cones;
mod gate_index;

mod liveness;
mod model;
mod names;
mod numbering;
pub(crate) mod rtl;
mod simulate;
mod walks;
mod word;
mod words;

pub(crate) use aig::{Aig, Latch, LatchId, Node, PropertyId, Reset};
pub(crate) use builder::{Builder, LitMap};

pub(crate) use liveness::Liveness;
pub use model::Model;
pub(crate) use model::Origin;
pub(crate) use names::{Alias, Names, buses, fits, split_index};
pub(crate) use numbering::{Numbering, find_reset_cycle};
pub(crate) use simulate::{Simulator, ternary_and};
pub(crate) use walks::Walks;
pub(crate) use word::{Wide, Word};
pub(crate) use words::{Place, WordModel};

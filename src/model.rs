//! A circuit as the user gave it, with its names.

use rustc_hash::FxHashMap;

use crate::aig::Aig;

/// The names that a file gives, by position within each section.
#[derive(Clone, Default, Debug)]
pub(crate) struct Names {
    pub(crate) inputs: FxHashMap<usize, String>,
    pub(crate) latches: FxHashMap<usize, String>,
    pub(crate) bads: FxHashMap<usize, String>,
    pub(crate) constraints: FxHashMap<usize, String>,
}

/// A sequential circuit with at least one safety property.
#[derive(Clone, Debug)]
pub struct Model {
    /// Inputs, latches, properties and constraints keep their order in the file.
    pub(crate) aig: Aig,
    pub(crate) names: Names,
}

impl Model {
    pub(crate) fn from_aig(aig: Aig) -> Model {
        Model {
            aig,
            names: Names::default(),
        }
    }
}

//! What one search asks, and what its jobs share.

use std::sync::{Arc, OnceLock};

use super::assumed::Assumed;
use super::log::Log;
use super::strategy::Form;
use crate::ir::PropertyId;
use crate::transform::Version;
use crate::word::Design;

/// A simplified model that other searches cut their cones from.
#[derive(Clone)]
pub(super) struct Base<'a> {
    /// Its first bad literal is false, and the properties follow.
    pub(super) version: Version<'a>,
    /// Ascending.
    pub(super) properties: Arc<[PropertyId]>,
    /// Whether it is itself a group that was cut from a base.
    pub(super) is_group: bool,
}

impl Base<'_> {
    /// The bad literals of `properties`, unless it lacks one.
    pub(super) fn bads(&self, properties: &[PropertyId]) -> Option<Vec<PropertyId>> {
        let position = |property: &PropertyId| self.properties.binary_search(property).ok();
        (properties
            .iter()
            .map(|property| Some(PropertyId::new(1 + position(property)?))))
        .collect()
    }
}

pub(super) struct Question<'a> {
    pub(super) form: Form,
    /// Ascending.
    pub(super) properties: Arc<[PropertyId]>,
    /// Without one, it starts from the user's model.
    pub(super) base: Option<Base<'a>>,
    pub(super) assumed: Assumed,
    pub(super) log: Arc<Log>,
    /// The word-level design with its goals, once a worker needs that.
    pub(super) design: OnceLock<Design>,
}

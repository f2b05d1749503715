//! The versions of the model that a search holds. A worker can start on any of them.

use std::sync::{Arc, OnceLock};

use parking_lot::RwLock;

use crate::encode::System;
use crate::engine::Exchange;
use crate::engine::live::{Pool, Rounds};
use crate::index::typed_index;
use crate::transform::{Merges, Version};

typed_index! {
    /// Versions are numbered as they are made.
    pub(super) VersionId
}

impl VersionId {
    pub(super) const ORIGINAL: VersionId = VersionId::new(0);
}

/// What the workers on one version share.
pub(super) struct Workspace {
    pub(super) system: System,
    pub(super) exchange: Exchange,
}

pub(super) struct Entry<'a> {
    pub(super) version: Version<'a>,
    /// What simplification merged, if that is the last thing done to this version.
    pub(super) merges: Option<Merges<'a>>,
    /// Only a version that gets workers is encoded.
    pub(super) workspace: OnceLock<Workspace>,
    /// Takes the place of the workspace for a justice property.
    pub(super) rounds: OnceLock<(Rounds<'a>, Pool)>,
}

pub(super) struct Versions<'a>(RwLock<Vec<Arc<Entry<'a>>>>);

impl<'a> Versions<'a> {
    pub(super) fn starting_with(original: Version<'a>) -> Versions<'a> {
        let versions = Versions(RwLock::default());
        versions.add(original, None);
        versions
    }

    pub(super) fn add(&self, version: Version<'a>, merges: Option<Merges<'a>>) -> VersionId {
        let mut entries = self.0.write();
        entries.push(Arc::new(Entry {
            version,
            merges,
            workspace: OnceLock::new(),
            rounds: OnceLock::new(),
        }));
        VersionId::new(entries.len() - 1)
    }

    pub(super) fn get(&self, id: VersionId) -> Arc<Entry<'a>> {
        Arc::clone(&self.0.read()[id.index()])
    }
}

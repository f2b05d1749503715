//! The transforms that go on beside the engines, and when the engines move to their result.

use super::job::{Duty, Job};
use super::table::Stage;
use super::versions::VersionId;
use crate::tuning::Tuning;

pub(super) struct Migration {
    /// The version that new workers start on, and its stage.
    pub(super) home: (VersionId, Stage),
    /// That of the last version that the engines were sent to.
    pub(super) size: usize,
}

impl Migration {
    pub(super) fn starting_at(version: VersionId, size: usize) -> Migration {
        Migration {
            home: (version, Stage::Simplified),
            size,
        }
    }

    /// The job for the round with this number, if there is one.
    pub(super) fn round(
        round: u32,
        version: VersionId,
        size: usize,
        tuning: &Tuning,
    ) -> Option<Job> {
        (round < tuning.rounds).then_some(Job {
            duty: Duty::Improve { round, size },
            version,
            stage: Stage::Improved,
        })
    }

    /// Whether the engines should move to a version of this size.
    pub(super) fn accepts(&mut self, size: usize, tuning: &Tuning) -> bool {
        let is_much_smaller =
            size < self.size && size as f64 <= tuning.moving_size * self.size as f64;
        if is_much_smaller {
            self.size = size;
        }
        is_much_smaller
    }
}

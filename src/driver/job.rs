//! What one thread does, and what it reports.

use std::sync::Arc;

use super::Verdict;
use super::log::Role;
use super::strategy::{Stage, Worker};
use crate::encode::System;
use crate::engine::Exchange;
use crate::engine::live::{Rounds, Shared};
use crate::ir::PropertyId;
use crate::transform::{Merges, Version};

#[derive(Clone)]
pub(super) enum Job<'a> {
    /// Makes the version of a stage, from an earlier one or else from where the search starts.
    Transform(Stage, Option<Version<'a>>),
    /// The round with this number of the transforms that go on beside the engines.
    Improve(u32, Version<'a>),
    /// With the problem whose lemmas the new one inherits.
    Encode(Stage, Prepared<'a>, Option<Arc<Problem<'a>>>),
    /// Tries the lemmas of an earlier certificate as a proof.
    Reuse,
    /// A worker on words needs no problem.
    Solve(Worker, Option<Arc<Problem<'a>>>),
}

impl Job<'_> {
    pub(super) fn role(&self) -> Role {
        match *self {
            Job::Transform(Stage::Simplified, _) => Role::Simplify,
            Job::Transform(..) => Role::Other("simplify"),
            Job::Improve(..) => Role::Improve,
            Job::Encode(..) => Role::Other("encode"),
            Job::Reuse => Role::Other("reuse"),
            Job::Solve(worker, _) => Role::Engine(worker.engine),
        }
    }

    pub(super) fn worker(&self) -> Option<Worker> {
        match *self {
            Job::Solve(worker, _) => Some(worker),
            _ => None,
        }
    }

    pub(super) fn is_at(&self, stage: Stage) -> bool {
        match *self {
            Job::Transform(own, _) | Job::Encode(own, ..) => own == stage,
            _ => self.worker().is_some_and(|worker| worker.stage == stage),
        }
    }
}

#[derive(Clone)]
pub(super) struct Prepared<'a> {
    pub(super) version: Version<'a>,
    /// What simplification merged, if that is the last thing done to this version.
    pub(super) merges: Option<Arc<Merges<'a>>>,
    /// Its open properties in groups with a common cone, if they are to be taken apart.
    pub(super) groups: Vec<Vec<PropertyId>>,
}

/// A version as its workers share it.
pub(super) struct Problem<'a> {
    pub(super) version: Version<'a>,
    pub(super) merges: Option<Arc<Merges<'a>>>,
    pub(super) encoding: Encoding<'a>,
}

pub(super) enum Encoding<'a> {
    Safety(System, Exchange),
    Justice(Box<Rounds<'a>>, Shared),
}

impl Encoding<'_> {
    pub(super) fn exchange(&self) -> &Exchange {
        match self {
            Encoding::Safety(_, exchange) => exchange,
            Encoding::Justice(_, shared) => &shared.exchange,
        }
    }
}

#[expect(clippy::large_enum_variant, reason = "a thread sends just one")]
pub(super) enum Report<'a> {
    Transformed(Prepared<'a>),
    Encoded(Arc<Problem<'a>>),
    /// For all properties of the search together.
    Verdict(Verdict),
    /// It has nothing more to say: it was stopped, or its verdicts have gone to the results.
    Ended,
    /// With the warning that it has given.
    Panicked(String),
}

//! The engines for one justice property. All but two hand a monitored circuit to a safety engine.

mod counting;
mod rounds;
mod saving;
mod shoals;
mod stabilizers;
mod unrolling;
mod walks;

pub(crate) use rounds::Rounds;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::{Algorithm, Exchange, Finding, Settings, Task};
use crate::control::{Control, Stopped};
use crate::encode::System;
use crate::evidence::{Invariant, Lasso};
use crate::ir::Aig;
use crate::transform::Version;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Method {
    /// Bounded search for a lasso.
    Unrolling {
        jumps: bool,
    },
    Walks,
    /// Liveness to safety.
    Saving {
        algorithm: Algorithm,
        abstracts: bool,
    },
    /// k-liveness, with one IC3 for all k, or else with a run of this algorithm for each.
    Counting(Option<Algorithm>),
    /// rlive.
    Shoals,
}

#[derive(Clone, Copy)]
pub(crate) struct LiveTask<'t, 'v> {
    pub(crate) rounds: &'t Rounds<'v>,
    pub(crate) settings: &'t Settings<'t>,
    pub(crate) control: &'t Control,
    pub(crate) pool: &'t Pool,
}

/// What the workers on one [`Rounds`] share.
pub(crate) struct Pool {
    /// Where the IC3s offer each other lemmas about its latches.
    exchange: Exchange,
    /// Some calm stretch has this many rounds.
    round_limit: Arc<AtomicUsize>,
}

impl Default for Pool {
    fn default() -> Pool {
        Pool {
            exchange: Exchange::off_the_record(),
            round_limit: Arc::default(),
        }
    }
}

/// A proof: an invariant of `version`, and a ranking formula over its latches.
pub(crate) struct Descent<'v> {
    pub(crate) version: Version<'v>,
    pub(crate) invariant: Invariant,
    pub(crate) formula: Aig,
}

pub(crate) enum LiveFinding<'v> {
    Holds(Box<Descent<'v>>),
    /// A lasso of the version in [`Rounds`].
    Fails(Lasso),
    /// No lasso ends by this step, the depth limit.
    Bounded(usize),
    GaveUp(String),
}

impl<'v> LiveFinding<'v> {
    fn holds(version: &Version<'v>, invariant: Invariant, formula: Aig) -> LiveFinding<'v> {
        let invariant = invariant.exporting_latches(version.aig());
        LiveFinding::Holds(Box::new(Descent {
            version: version.clone(),
            invariant,
            formula,
        }))
    }

    /// A monitor's steps are not those of a lasso, so nothing is cleared.
    fn at_depth_limit() -> LiveFinding<'v> {
        LiveFinding::GaveUp("it reached the depth limit".to_owned())
    }
}

impl<'t> LiveTask<'t, '_> {
    /// The task for IC3 on a circuit that extends that of `rounds`.
    fn shared<'s>(self, system: &'s System) -> Task<'s>
    where
        't: 's,
    {
        let port = self
            .pool
            .exchange
            .join()
            .sharing_latches(system.aig.inputs, self.rounds.aig().latches.len());
        Task {
            system,
            settings: self.settings,
            control: self.control,
            port,
        }
    }

    fn solve(self, algorithm: Algorithm, system: &System) -> Result<Finding, Stopped> {
        match algorithm {
            Algorithm::Ic3(_) => super::run(algorithm, self.shared(system)),
            _ => self.solve_alone(algorithm, system),
        }
    }

    fn solve_alone(self, algorithm: Algorithm, system: &System) -> Result<Finding, Stopped> {
        let exchange = Exchange::off_the_record();
        super::run(
            algorithm,
            Task {
                system,
                settings: self.settings,
                control: self.control,
                port: exchange.join(),
            },
        )
    }
}

pub(crate) fn run<'v>(method: Method, task: LiveTask<'_, 'v>) -> Result<LiveFinding<'v>, Stopped> {
    task.control
        .note("stabilizers", task.rounds.stabilizers.len());
    match method {
        Method::Unrolling { jumps } => unrolling::run(task, jumps),
        Method::Walks => walks::run(task),
        Method::Saving {
            algorithm,
            abstracts,
        } => saving::run(task, algorithm, abstracts),
        Method::Counting(algorithm) => counting::run(task, algorithm),
        Method::Shoals => shoals::run(task),
    }
}

//! The engines for one justice property. All but two hand a monitored circuit to a safety engine.

mod counting;
mod lassos;
mod rounds;
mod saving;
mod shoals;
mod stabilizers;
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
    /// BMC for a lasso, by this algorithm.
    Lassos(Algorithm),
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
    pub(crate) shared: &'t Shared,
    /// No lasso of the model ends within this many steps.
    pub(crate) cleared_steps: &'t Arc<AtomicUsize>,
}

/// What the workers on one [`Rounds`] share.
pub(crate) struct Shared {
    /// Where the IC3s offer each other lemmas about its latches. Those are numbered from 1, as if
    /// there were no inputs.
    pub(crate) exchange: Exchange,
    /// Some stable stretch has this many rounds.
    round_limit: Arc<AtomicUsize>,
}

impl Shared {
    pub(crate) fn new(exchange: Exchange) -> Shared {
        Shared {
            exchange: exchange.with_heir(),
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

/// Its lasso is one of the version in [`Rounds`].
pub(crate) type LiveFinding<'v> = Finding<Box<Descent<'v>>, Lasso>;

impl<'v> LiveFinding<'v> {
    fn holds(version: &Version<'v>, invariant: Invariant, formula: Aig) -> LiveFinding<'v> {
        let invariant = invariant.exporting_latches(version.aig());
        Finding::Safe(Box::new(Descent {
            version: version.clone(),
            invariant,
            formula,
        }))
    }

    /// A monitor's steps are not those of a lasso, so nothing is cleared.
    fn at_depth_limit() -> LiveFinding<'v> {
        Finding::GaveUp("it reached the depth limit".to_owned())
    }
}

impl<'t> LiveTask<'t, '_> {
    /// The task for IC3 on a circuit that extends that of `rounds`.
    fn for_ic3<'s>(self, system: &'s System) -> Task<'s>
    where
        't: 's,
    {
        let port = self
            .shared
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
            Algorithm::Ic3(_) => super::run(algorithm, self.for_ic3(system)),
            _ => self.solve_alone(algorithm, system),
        }
    }

    fn solve_alone(self, algorithm: Algorithm, system: &System) -> Result<Finding, Stopped> {
        let exchange = Exchange::default();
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
    let monitored = LiveTask {
        control: &task.control.clearing_no_steps(),
        ..task
    };
    match method {
        Method::Lassos(algorithm) => lassos::run(task, algorithm),
        Method::Walks => walks::run(task),
        Method::Saving {
            algorithm,
            abstracts,
        } => saving::run(monitored, algorithm, abstracts),
        Method::Counting(algorithm) => counting::run(monitored, algorithm),
        Method::Shoals => shoals::run(monitored),
    }
}

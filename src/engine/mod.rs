//! The algorithms. Each takes a [`Task`] and returns a [`Finding`] about its system, or reports on
//! many [`Goals`]. None knows what else runs: other workers are only a source of facts, through a
//! [`Port`].

mod ai;
mod bmc;
pub(crate) mod cegar;
mod exchange;
mod explore;
mod goals;
pub(crate) mod ic3;
mod itp;
mod kind;
pub(crate) mod live;
mod reach;
mod reuse;
mod shorten;
mod simulation;
mod survey;
mod unrolling;
mod vacuity;
mod vocabulary;
mod word_pairs;
mod words;

pub(crate) use ai::Transformer;
pub(crate) use exchange::{Clock, Exchange, Port};
pub(crate) use goals::Goals;
pub(crate) use itp::{Blocking, Direction};
pub(crate) use reuse::prove_from_hints;
pub(crate) use shorten::shorten;
pub(crate) use simulation::hunt;
pub(crate) use survey::lemmas_so_far;
pub(crate) use vacuity::{DeadEnd, find_dead_end};
pub(crate) use words::WordTask;

use crate::control::{Control, Counter, Stopped};
use crate::encode::{Start, System};
use crate::evidence::{Proof, Stimulus, Trace};
use crate::logic::Cube;
use crate::sat::{Cadical, Embedded, OnDemand, Solver};
use crate::transform::{NamedWord, Version};
use crate::tuning::Tuning;
use goals::single;
use unrolling::GateUnrolling;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Algorithm {
    Ic3(ic3::Variant),
    Interpolation(Direction, Blocking),
    AbstractInterpretation(Transformer),
    Bmc,
    JumpingBmc,
    Simulation,
    Induction,
    Reachability,
    Exploration,
}

/// What the user may ask of an engine.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings<'a> {
    /// The paper's algorithm as printed.
    pub(crate) exact: bool,
    /// The first depth s of the interpolation engines.
    pub(crate) first_depth: Option<usize>,
    pub(crate) max_depth: Option<usize>,
    /// The cubes of B, over the system's latches.
    pub(crate) basis: Option<&'a [Cube]>,
    /// How many threads the engine may start beside its own.
    pub(crate) helper_threads: usize,
    /// Finds the words among the system's latches, for an engine that may define their equalities.
    pub(crate) words: Option<&'a (dyn Fn() -> Vec<NamedWord> + Sync)>,
    pub(crate) seed: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) system: &'a System,
    pub(crate) settings: &'a Settings<'a>,
    pub(crate) control: &'a Control,
    pub(crate) port: Port<'a>,
}

impl<'a> Task<'a> {
    fn tuning(&self) -> &'a Tuning {
        self.control.tuning()
    }

    fn is_large(&self) -> bool {
        self.system.aig.var_count() >= self.tuning().on_demand_signals
    }

    fn allows_depth(&self, depth: usize) -> bool {
        self.settings.max_depth.is_none_or(|limit| depth <= limit)
    }

    /// Announces that no path fails in steps `0..=step`.
    fn clear_through(&self, step: usize) {
        self.control
            .raise(Counter::ClearedSteps, self.port.clear_through(step));
    }
}

pub(crate) enum Finding<Safe = Proof, Unsafe = Stimulus> {
    Safe(Safe),
    Unsafe(Unsafe),
    /// No property fails in steps `0..=max_depth`.
    Bounded,
    /// The engine cannot go on, for the reason given.
    GaveUp(String),
}

/// A finding about the original of a chain: a proof with its version, or a trace that replays.
pub(crate) type Lifted<'v> = Finding<(Version<'v>, Proof), Trace>;

impl<Safe, Unsafe> Finding<Safe, Unsafe> {
    pub(crate) fn gave_up(why: &str) -> Self {
        Finding::GaveUp(why.to_owned())
    }

    /// Replaces its evidence by what the function for its kind finds.
    pub(crate) fn and_then<S, U>(
        self,
        safe: impl FnOnce(Safe) -> Result<Finding<S, U>, Stopped>,
        fails: impl FnOnce(Unsafe) -> Result<U, Stopped>,
    ) -> Result<Finding<S, U>, Stopped> {
        match self {
            Finding::Safe(proof) => safe(proof),
            Finding::Unsafe(path) => fails(path).map(Finding::Unsafe),
            Finding::Bounded => Ok(Finding::Bounded),
            Finding::GaveUp(why) => Ok(Finding::GaveUp(why)),
        }
    }
}

impl Finding {
    /// # Panics
    /// If a path does not replay. That is a fault of the engine, and must not become a verdict.
    pub(crate) fn lift<'v>(
        self,
        version: &Version<'v>,
        control: &Control,
    ) -> Result<Lifted<'v>, Stopped> {
        let replay = |path: Stimulus| {
            let (aig, gates) = (version.aig(), control.tuning().shortening_gates);
            let path = shorten(aig, aig.bads[0], path, gates, control)?;
            let trace = version.trace(path, control)?;
            Ok(trace.expect("the trace replays on the original model"))
        };
        self.and_then(|proof| Ok(Finding::Safe((version.clone(), proof))), replay)
    }
}

pub(crate) fn run(algorithm: Algorithm, task: Task<'_>) -> Result<Finding, Stopped> {
    match algorithm {
        Algorithm::Ic3(variant) if task.is_large() => {
            ic3::run(task, variant, OnDemand::new(task.control))
        }
        Algorithm::Ic3(variant) => ic3::run(task, variant, Embedded::new(task.control)),
        Algorithm::Interpolation(direction, blocking) => itp::run(task, direction, blocking),
        Algorithm::AbstractInterpretation(transformer) => ai::run(task, transformer),
        Algorithm::Reachability => reach::run(task),
        Algorithm::Bmc
        | Algorithm::JumpingBmc
        | Algorithm::Induction
        | Algorithm::Simulation
        | Algorithm::Exploration => single(task.control, task.port, |goal| {
            run_on(algorithm, task, goal)
        }),
    }
}

/// Runs an engine that takes any number of goals. Returns why it gave up, if it did.
pub(crate) fn run_on(
    algorithm: Algorithm,
    task: Task<'_>,
    goals: &dyn Goals,
) -> Result<Option<&'static str>, Stopped> {
    match algorithm {
        Algorithm::Ic3(variant) if task.is_large() => {
            ic3::run_many(task, variant, goals, OnDemand::new(task.control))?
        }
        Algorithm::Ic3(variant) => {
            ic3::run_many(task, variant, goals, Embedded::new(task.control))?
        }
        Algorithm::Simulation => simulation::run(task, goals)?,
        Algorithm::Exploration => explore::run(task, goals)?,
        _ if task.tuning().embedded_unrolling => {
            return unroll(algorithm, task, goals, Embedded::for_long_queries);
        }
        Algorithm::JumpingBmc => return unroll(algorithm, task, goals, Cadical::new),
        _ => return unroll(algorithm, task, goals, Cadical::plain),
    }
    Ok(None)
}

fn unroll<S: Solver>(
    algorithm: Algorithm,
    task: Task<'_>,
    goals: &dyn Goals,
    new_solver: fn(&Control) -> S,
) -> Result<Option<&'static str>, Stopped> {
    let path = |start: Start| GateUnrolling::new(task, new_solver(task.control), start);
    let search = bmc::BmcTask {
        goals,
        max_depth: task.settings.max_depth,
        control: task.control,
    };
    match algorithm {
        Algorithm::Bmc => search.unroll(|| path(Start::Initial))?,
        Algorithm::JumpingBmc => search.jump(|| path(Start::Initial))?,
        Algorithm::Induction => return kind::run(search, path(Start::Initial), path(Start::Free)),
        _ => unreachable!("{algorithm:?} takes one goal"),
    }
    Ok(None)
}

#[cfg(test)]
mod tests;

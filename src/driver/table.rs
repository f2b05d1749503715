//! Which workers run, on which version of the model, and with what share of the cores.

use super::{Engine, Options};
use crate::engine::ic3::Variant;
use crate::engine::{Algorithm, Blocking, Direction, Transformer};
use crate::tuning::Tuning;

/// How far a version of the model has been transformed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Stage {
    /// Not at all, for the workers on words.
    Written,
    /// With every input and latch, for `--exact` and `--basis`.
    AsGiven,
    /// After the passes that take linear time. Its workers are the first look.
    Structural,
    Simplified,
    /// Simplified, and then made much smaller by the transforms that go on.
    Improved,
}

/// What a worker sees of the model.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Way {
    /// As gates, which is all that AIGER has.
    Blasted,
    /// The same, with predicates in place of most latches.
    Predicates,
    /// It unrolls the words, and spells out reads and arithmetic as needed.
    Lazy,
    /// With tracked cells and free results, refined by spurious traces.
    Abstracted,
}

impl Way {
    pub(super) fn is_on_words(self) -> bool {
        matches!(self, Way::Lazy | Way::Abstracted)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Worker {
    pub(super) engine: Engine,
    pub(super) way: Way,
    /// Relative share of time when there are more workers than cores.
    pub(super) weight: f64,
    /// How many earlier workers run the same engine. It varies the seed.
    pub(super) copy: u64,
    /// For `kind`, on the model as written with the properties that are not in question.
    pub(super) uses_other_properties: bool,
}

impl Worker {
    pub(super) const fn new(engine: Engine, weight: f64, copy: u64) -> Worker {
        Worker {
            engine,
            way: Way::Blasted,
            weight,
            copy,
            uses_other_properties: false,
        }
    }

    pub(super) fn algorithm(self) -> Algorithm {
        use {Blocking::*, Direction::*};
        match self.engine {
            Engine::Cdnf => Algorithm::Interpolation(Forward, Monotone),
            Engine::CdnfBack => Algorithm::Interpolation(Backward, Monotone),
            Engine::Itp => Algorithm::Interpolation(Forward, Clause),
            Engine::ItpBack => Algorithm::Interpolation(Backward, Clause),
            Engine::Ai => Algorithm::AbstractInterpretation(Transformer::Monotonized),
            Engine::AiDirect => Algorithm::AbstractInterpretation(Transformer::Direct),
            Engine::Ic3 | Engine::Rlive => Algorithm::Ic3(Variant::Plain),
            Engine::Ic3Signals => Algorithm::Ic3(Variant::Signals),
            Engine::Ic3Local => Algorithm::Ic3(Variant::Local),
            Engine::Ic3Monotone | Engine::Abstraction | Engine::KLiveness => {
                Algorithm::Ic3(Variant::Monotone)
            }
            Engine::Bmc => Algorithm::Bmc,
            Engine::Kind => Algorithm::Induction,
            Engine::BmcJump => Algorithm::JumpingBmc,
            Engine::Simulation => Algorithm::Simulation,
            Engine::Bdd => Algorithm::Reachability,
            Engine::Explore => Algorithm::Exploration,
            Engine::Portfolio => unreachable!("the plan expands the portfolio"),
        }
    }

    pub(super) fn depends_on_seed(self) -> bool {
        self.engine.is_ic3() || self.engine.is_interpolation()
    }

    pub(super) fn tuning(self, options: &Options) -> Tuning {
        let mut tuning = options.tuning_in_force();
        // Every other copy of an engine differs in more than its seed.
        tuning.dynamic_ctg &= self.copy.is_multiple_of(2);
        tuning.embedded_unrolling &= self.copy.is_multiple_of(2);
        if self.engine == Engine::Kind {
            // Its one long query is often the proof.
            tuning.stuck_grace_seconds *= 4.0;
            tuning.promising_depth = tuning.promising_depth.min(12);
        }

        tuning
    }
}

/// The default mix: an engine, its weight, and the fewest jobs at which it takes part.
const PORTFOLIO: &[(Engine, f64, usize)] = &[
    (Engine::Ic3Monotone, 10.0, 1),
    (Engine::Itp, 5.0, 1),
    (Engine::Kind, 5.5, 1),
    (Engine::Ic3Local, 2.5, 1),
    (Engine::Abstraction, 1.5, 1),
    (Engine::Cdnf, 1.0, 1),
    (Engine::Bdd, 1.0, 1),
    (Engine::Bmc, 0.8, 1),
    (Engine::Ic3Signals, 0.6, 1),
    (Engine::Simulation, 0.5, 1),
    (Engine::CdnfBack, 0.3, 1),
    (Engine::BmcJump, 0.3, 1),
    (Engine::Ai, 0.1, 1),
    (Engine::Ic3, 4.0, 4),
    (Engine::Explore, 3.0, 4),
];

/// Beside those, one worker looks for relations between wide words, and ends if they explain little.
const SCOUT: Worker = Worker {
    way: Way::Predicates,
    ..Worker::new(Engine::Ic3Monotone, 3.0, 0)
};

/// The default mix before simplification ends. The weights add up to the simplifier's.
const FIRST_LOOK: [(Engine, f64); 3] = [
    (Engine::Ic3Monotone, 0.55),
    (Engine::Kind, 0.3),
    (Engine::Bmc, 0.15),
];

/// The share of the transforms that go on beside the default mix. The larger the circuit, the
/// less engines can do without them, up to about one core of two.
pub(super) fn improvement_weight(size: usize) -> f64 {
    (size as f64 / 15_000.0).clamp(1.0, 20.0)
}

/// Cores beyond the table get these in turn, each copy with its own seed and configuration.
const FILLERS: [(Engine, f64); 5] = [
    (Engine::Ic3, 4.0),
    (Engine::Cdnf, 4.0),
    (Engine::Ic3Signals, 4.0),
    (Engine::Ic3Local, 4.0),
    (Engine::Ic3Monotone, 4.0),
];
/// More copies than this only repeat each other's work.
const MAX_WORKERS: usize = 64;

/// Every worker on the blasted circuit, with the stage that it waits for.
pub(super) fn plan(options: &Options, has_other_properties: bool) -> Vec<(Stage, Worker)> {
    let stage = |engine: Engine| {
        if options.exact || options.basis.is_some() && engine.reads_basis() {
            Stage::AsGiven
        } else {
            Stage::Simplified
        }
    };
    let main = numbered(mix(options)).map(|worker| (stage(worker.engine), worker));
    let first_look = numbered(first_look(options)).map(|worker| (Stage::Structural, worker));
    let mut plan: Vec<(Stage, Worker)> = main.chain(first_look).collect();
    for (_, worker) in plan
        .iter_mut()
        .filter(|(stage, _)| options.predicates && *stage == Stage::Simplified)
    {
        worker.way = Way::Predicates;
    }
    if goes_on_transforming(options)
        && !options.predicates
        && !options.excluded_engines.contains(&SCOUT.engine)
        && options.tuning.scouted_width > 0
    {
        plan.push((Stage::Simplified, SCOUT));
    }
    let induction = plan
        .iter()
        .find(|(stage, worker)| *stage == Stage::Simplified && worker.engine == Engine::Kind);
    if let Some(&(stage, worker)) = induction.filter(|_| has_other_properties) {
        plan.push((
            stage,
            Worker {
                uses_other_properties: true,
                ..worker
            },
        ));
    }
    plan
}

/// Only the default mix goes on transforming. An engine that is asked for by name keeps its cores.
pub(super) fn goes_on_transforming(options: &Options) -> bool {
    !options.exact
        && options
            .wanted_engines()
            .any(|engine| engine == Engine::Portfolio)
}

/// The worker for a core that has become free, given how many have had one before.
pub(super) fn replacement(options: &Options, earlier: u64) -> Option<Worker> {
    let wanted = FILLERS
        .into_iter()
        .filter(|row| !options.excluded_engines.contains(&row.0));
    let (engine, weight) = wanted.cycle().nth(earlier as usize % MAX_WORKERS)?;
    let copy = MAX_WORKERS as u64 + earlier;
    goes_on_transforming(options).then_some(Worker::new(engine, weight, copy))
}

/// The engine of each worker, with the portfolio expanded.
pub(crate) fn engines_in_use(options: &Options) -> Vec<Engine> {
    mix(options).into_iter().map(|(engine, _)| engine).collect()
}

/// `bmc` promises a shortest trace, and the paper's engines are there to be studied, so those
/// answer by their own means.
pub(super) fn takes_simulated_failure(options: &Options) -> bool {
    let takes = |engine: Engine| engine == Engine::Portfolio || engine.is_ic3();
    options.tuning.simulation && options.wanted_engines().any(takes)
}

pub(super) fn numbered(rows: Vec<(Engine, f64)>) -> impl Iterator<Item = Worker> {
    (0..rows.len()).map(move |position| {
        let (engine, weight) = rows[position];
        let earlier = rows[..position].iter().filter(|row| row.0 == engine);
        Worker::new(engine, weight, earlier.count() as u64)
    })
}

fn mix(options: &Options) -> Vec<(Engine, f64)> {
    mix_of(PORTFOLIO, &FILLERS, options)
}

/// The engines that the options name, with `portfolio` and its `fillers` in place of that name.
pub(super) fn mix_of(
    portfolio: &[(Engine, f64, usize)],
    fillers: &[(Engine, f64)],
    options: &Options,
) -> Vec<(Engine, f64)> {
    let jobs = options.jobs.get();
    let is_wanted = |row: &(Engine, f64)| !options.excluded_engines.contains(&row.0);
    let rows = |engine: Engine| {
        if engine != Engine::Portfolio {
            return vec![(engine, 1.0)];
        }
        let mut rows: Vec<(Engine, f64)> = portfolio
            .iter()
            .filter(|&&(_, _, fewest_jobs)| fewest_jobs <= jobs)
            .map(|&(engine, weight, _)| (engine, weight))
            .filter(is_wanted)
            .collect();
        let spare_cores = jobs.min(MAX_WORKERS).saturating_sub(rows.len());
        rows.extend(
            fillers
                .iter()
                .copied()
                .filter(is_wanted)
                .cycle()
                .take(spare_cores),
        );
        rows
    };
    options.wanted_engines().flat_map(rows).collect()
}

/// The workers that try the model while it is still being simplified, since many are easy as they
/// are. The paper's engines are measured by their counts, so they get one run only.
fn first_look(options: &Options) -> Vec<(Engine, f64)> {
    let rows = |engine: Engine| match engine {
        Engine::Portfolio => Some(FIRST_LOOK.to_vec()),
        Engine::Bmc | Engine::Kind => Some(vec![(engine, 1.0)]),
        _ => engine.is_ic3().then(|| vec![(engine, 1.0)]),
    };
    let is_wanted = !options.exact && !options.predicates && options.tuning.first_look;
    let mut rows = (options.wanted_engines().find_map(rows)).unwrap_or_default();
    rows.retain(|row| is_wanted && !options.excluded_engines.contains(&row.0));
    rows
}

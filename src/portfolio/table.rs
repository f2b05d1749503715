//! Which workers run, and each one's share of the cores.

use crate::options::{Engine, Options, Technique};

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Worker {
    pub(super) engine: Engine,
    /// Relative share of time when there are more workers than cores.
    pub(super) weight: f64,
    /// How many earlier workers run the same engine. It varies the seed.
    pub(super) copy: u64,
}

/// The default mix: an engine, its weight, and the fewest jobs at which it takes part.
const PORTFOLIO: &[(Engine, f64, usize)] = &[
    (Engine::Ic3Monotone, 8.0, 1),
    (Engine::Cdnf, 5.0, 1),
    (Engine::Ic3Local, 4.0, 1),
    (Engine::Bmc, 2.0, 1),
    (Engine::Ic3Signals, 1.5, 1),
    (Engine::Kind, 1.0, 1),
    (Engine::CdnfBack, 0.3, 1),
    (Engine::Ai, 0.1, 1),
    (Engine::Ic3, 4.0, 4),
];

/// The default mix before simplification ends. The weights add up to the simplifier's.
const FIRST_LOOK: [(Engine, f64); 2] = [(Engine::Ic3Monotone, 0.7), (Engine::Bmc, 0.3)];

/// Cores beyond the table get these in turn, each copy with its own seed and configuration.
const FILLERS: [Engine; 5] = [
    Engine::Ic3,
    Engine::Cdnf,
    Engine::Ic3Signals,
    Engine::Ic3Local,
    Engine::Ic3Monotone,
];
/// More copies than this only repeat each other's work.
const MAX_WORKERS: usize = 64;

pub(super) fn workers(options: &Options) -> Vec<Worker> {
    let jobs = options.jobs.get();
    let mut workers: Vec<Worker> = Vec::new();
    let mut add = |engine: Engine, weight: f64| {
        let copy = workers
            .iter()
            .filter(|worker| worker.engine == engine)
            .count() as u64;
        workers.push(Worker {
            engine,
            weight,
            copy,
        });
    };
    for &engine in &options.engines {
        if engine != Engine::Portfolio {
            add(engine, 1.0);
            continue;
        }
        let rows = PORTFOLIO
            .iter()
            .filter(|&&(_, _, fewest_jobs)| fewest_jobs <= jobs);
        let spare_cores = jobs.min(MAX_WORKERS).saturating_sub(rows.clone().count());
        rows.for_each(|&(engine, weight, _)| add(engine, weight));
        FILLERS
            .iter()
            .cycle()
            .take(spare_cores)
            .for_each(|&engine| add(engine, 4.0));
    }
    workers
}

/// The workers that try the model while it is still being simplified, since many are easy as they
/// are. The paper's engines are measured by their counts, so they get one run only.
pub(super) fn first_look(options: &Options) -> Vec<Worker> {
    let rows = |&engine: &Engine| match engine {
        Engine::Portfolio => Some(FIRST_LOOK.to_vec()),
        Engine::Bmc | Engine::Kind => Some(vec![(engine, 1.0)]),
        _ => engine.is_ic3().then(|| vec![(engine, 1.0)]),
    };
    let is_wanted = !options.exact && options.uses(Technique::FirstLook);
    let rows = options.engines.iter().find_map(rows).filter(|_| is_wanted);
    rows.into_iter()
        .flatten()
        .map(|(engine, weight)| Worker {
            engine,
            weight,
            copy: 0,
        })
        .collect()
}

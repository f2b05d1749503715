//! Which workers run, and each one's share of the cores.

use crate::options::{Engine, Options};

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Worker {
    pub(super) engine: Engine,
    /// Relative share of time when there are more workers than cores.
    pub(super) weight: f64,
    /// How many earlier workers run the same engine. It varies the seed.
    pub(super) copy: u64,
}

/// The default mix: an engine, its weight, and the fewest jobs at which it takes part.
const PORTFOLIO: &[(Engine, f64, usize)] = &[(Engine::Cdnf, 1.0, 1), (Engine::CdnfBack, 1.0, 1)];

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
        for &(engine, weight, _) in PORTFOLIO.iter().filter(|row| row.2 <= jobs) {
            add(engine, weight);
        }
    }
    workers
}

//! Which workers take on a justice property, and by which method.

use crate::driver::table::{Stage, Worker, mix_of, numbered};
use crate::driver::{Engine, Options};
use crate::engine::live::Method;

/// Each engine with its share of the cores, and the fewest jobs with which it runs.
const PORTFOLIO: &[(Engine, f64, usize)] = &[
    (Engine::KLiveness, 8.0, 1),
    (Engine::Bmc, 5.0, 1),
    (Engine::Kind, 3.0, 1),
    (Engine::Itp, 3.0, 1),
    (Engine::Ic3Monotone, 1.5, 1),
    (Engine::Rlive, 1.0, 1),
    (Engine::Bdd, 1.0, 1),
    (Engine::BmcJump, 0.5, 1),
    (Engine::Simulation, 0.3, 1),
    (Engine::Cdnf, 0.3, 1),
    (Engine::CdnfBack, 0.1, 1),
    (Engine::Ic3, 3.0, 4),
];

const FILLERS: [(Engine, f64); 4] = [
    (Engine::KLiveness, 4.0),
    (Engine::Ic3Signals, 4.0),
    (Engine::Rlive, 4.0),
    (Engine::Ic3Local, 4.0),
];

/// Short lassos need neither simplification nor stabilizers.
const FIRST_LOOK: [(Engine, f64); 2] = [(Engine::Bmc, 0.7), (Engine::Simulation, 0.3)];

pub(super) fn plan(options: &Options) -> Vec<(Stage, Worker)> {
    let rows = mix_of(PORTFOLIO, &FILLERS, options);
    let looks_first = |row: &(Engine, f64)| {
        options.tuning.first_look
            && !options.exact
            && rows.len() > 1
            && rows.iter().any(|own| own.0 == row.0)
    };
    let first_look = numbered(FIRST_LOOK.into_iter().filter(looks_first).collect())
        .map(|worker| (Stage::Structural, worker));
    let stage = if options.exact {
        Stage::AsGiven
    } else {
        Stage::Simplified
    };
    numbered(rows)
        .map(|worker| (stage, worker))
        .chain(first_look)
        .collect()
}

pub(super) fn method(worker: Worker, options: &Options) -> Method {
    match worker.engine {
        Engine::Bmc => Method::Unrolling { jumps: false },
        Engine::BmcJump => Method::Unrolling { jumps: true },
        Engine::Simulation | Engine::Explore => Method::Walks,
        Engine::KLiveness => Method::Counting(None),
        Engine::Kind | Engine::Itp | Engine::Bdd => Method::Counting(Some(worker.algorithm())),
        Engine::Rlive => Method::Shoals,
        engine => Method::Saving {
            algorithm: worker.algorithm(),
            abstracts: options.tuning.saved_abstraction && !options.exact && engine != Engine::Ic3,
        },
    }
}

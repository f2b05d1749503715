//! Random walks that watch every goal.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::Docket;
use crate::control::{Control, Counter, Stopped};
use crate::engine::Settings;
use crate::engine::hunt::repeat;
use crate::ir::{Aig, Walks, Wide};

/// A longer trace is of little use to anyone.
const LONGEST_WALK: usize = 1 << 13;

/// The goals are the bad literals after the first. It ends only when it is stopped.
pub(crate) fn walk(
    aig: &Aig,
    settings: &Settings<'_>,
    docket: &dyn Docket,
    control: &Control,
) -> Result<(), Stopped> {
    let mut seeds = Rng::with_seed(settings.seed);
    let longest = settings
        .max_depth
        .map_or(LONGEST_WALK, |depth| depth.min(LONGEST_WALK) + 1);
    for round in 1usize.. {
        let length = (control.tuning().shortest_hunt_walk << round.trailing_zeros()).min(longest);
        control.raise(Counter::Depth, length);
        let mut open: Vec<usize> = (0..aig.bads.len() - 1)
            .filter(|&goal| docket.is_open(goal))
            .collect();
        let seed = seeds.u64(..);
        let mut walks: Walks<'_, Wide> = Walks::new(aig, seed);
        // By walk, the goals that it was the first to meet, and when.
        let mut finds: BTreeMap<usize, Vec<(usize, usize)>> = BTreeMap::new();
        for step in 0..length {
            control.spend(aig.var_count() as u64)?;
            let alive = walks.simulator.constrained();
            open.retain(|&goal| {
                let walk = (alive & walks.simulator.word(aig.bads[1 + goal])).first_run();
                walk.map(|walk| finds.entry(walk).or_default().push((goal, step)))
                    .is_none()
            });
            walks.step();
        }
        for (walk, found) in finds {
            if let Some(&(goal, last)) = found.iter().rfind(|&&(goal, _)| docket.is_open(goal)) {
                docket.fail(goal, repeat(aig, seed, walk, last, control)?)?;
            }
        }
    }
    Ok(())
}

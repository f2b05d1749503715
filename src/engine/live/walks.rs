//! Random walks that close a loop.

use fastrand::Rng;

use super::{LiveFinding, LiveTask};
use crate::control::{Counter, Stopped};
use crate::engine::Finding;
use crate::evidence::Stimulus;
use crate::ir::{Simulator, Walks, Wide, Word};
use crate::logic::Var;

#[derive(Clone, Copy)]
struct Plan {
    seed: u64,
    length: usize,
    /// From this step on the inputs stay as they are, which drives most designs into a loop.
    holds_from: usize,
}

/// Returns a run that closes a fair loop. The state is saved after 1, 2, 4, ... steps, as in Brent's
/// search for a cycle, so a loop of any length is met with one copy.
fn walk(
    task: LiveTask<'_, '_>,
    plan: Plan,
    mut visit: impl FnMut(&Simulator<'_, Wide>),
) -> Result<Option<usize>, Stopped> {
    let rounds = task.rounds;
    let mut walks: Walks<'_, Wide> = Walks::new(rounds.aig(), plan.seed);
    let (mut saved, mut seen): (Vec<Wide>, Vec<Wide>) = Default::default();
    for step in 0..plan.length {
        task.control
            .spend((rounds.aig().var_count() as u64 / 4).max(1))?;
        let simulator = &mut walks.simulator;
        if step == 0 || step.is_power_of_two() {
            saved = rounds
                .latches
                .iter()
                .map(|var| simulator.word(var.lit()))
                .collect();
            seen = vec![Wide::constant(false); rounds.signals.len()];
        }
        visit(simulator);
        // A run whose inputs break a constraint stays where it is.
        let moving = simulator.constrained();
        seen.iter_mut()
            .zip(&rounds.signals)
            .for_each(|(seen, &signal)| *seen = *seen | moving & simulator.word(signal));
        if step < plan.holds_from {
            walks.step();
        } else {
            simulator.advance_runs(moving);
            simulator.evaluate();
        }
        let same = rounds
            .latches
            .iter()
            .zip(&saved)
            .map(|(var, &saved)| !(walks.simulator.word(var.lit()) ^ saved));
        if let Some(run) = same
            .chain(seen.iter().copied())
            .fold(moving, |runs, more| runs & more)
            .first_run()
        {
            return Ok(Some(run));
        }
    }
    Ok(None)
}

pub(super) fn run<'v>(task: LiveTask<'_, 'v>) -> Result<LiveFinding<'v>, Stopped> {
    let (aig, mut rng) = (task.rounds.aig(), Rng::with_seed(task.settings.seed));
    let longest = task
        .settings
        .max_depth
        .map_or(usize::MAX, |depth| depth.saturating_add(1))
        .min(task.control.tuning().lasso_walk_bytes / (64 + aig.first_gate()));
    for round in 1u64.. {
        task.control.add(Counter::Iterations, 1);
        let length = longest
            .min(task.control.tuning().shortest_lasso_walk << round.trailing_zeros())
            .max(1);
        let plan = Plan {
            seed: rng.u64(..),
            length,
            holds_from: if rng.bool() {
                length
            } else {
                rng.usize(..=length / 4)
            },
        };
        if let Some(run) = walk(task, plan, |_| {})? {
            let mut path = Stimulus::default();
            walk(task, plan, |simulator| {
                let bit = |var: Var| simulator.word(var.lit()).in_run(run);
                if path.inputs.is_empty() {
                    path.initial = aig.latch_vars().map(bit).collect();
                }
                path.inputs.extend(
                    simulator
                        .constrained()
                        .in_run(run)
                        .then(|| aig.input_vars().map(bit).collect()),
                );
            })?;
            let lasso = task.rounds.lasso_in(path, task.control)?;
            return Ok(Finding::Unsafe(lasso.expect("the walk repeats")));
        }
        if task.settings.max_depth.is_some() && round >= task.control.tuning().hunt_steps as u64 {
            break;
        }
    }
    Ok(LiveFinding::at_depth_limit())
}

//! Random walks that go on from the rarest states they have met. A queue that is nearly full is
//! rare, so the walks are drawn deep.

use fastrand::Rng;

use super::{Finding, Task};
use crate::control::{Control, Counter, Stopped};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Walks, Wide};
use crate::logic::Var;

/// The walks that go on after a leg. Each is copied to an equal share of all.
type Parents = [usize; 16];
const GROUP: usize = 8;

/// One set of walks from Init: all that it takes to repeat them.
struct Expedition {
    seed: u64,
    leg_steps: usize,
    legs: Vec<Parents>,
}

/// How often each group of latches has held each value.
struct Census(Vec<[u32; 1 << GROUP]>);

impl Census {
    /// Counts the walks' states, and returns the walks in the rarest.
    fn rarest(&mut self, aig: &Aig, walks: &Walks<'_, Wide>, rng: &mut Rng) -> Parents {
        // A little noise breaks the ties between equal states.
        let mut scores: [f32; Wide::RUNS] = std::array::from_fn(|_| 1e-9 * rng.f32());
        let words: Vec<Wide> = aig
            .latch_vars()
            .map(|var| walks.simulator.word(var.lit()))
            .collect();
        for (group, counts) in words.chunks(GROUP).zip(&mut self.0) {
            let values = Wide::transpose(group).map(usize::from);
            values
                .iter()
                .for_each(|&value| counts[value] = counts[value].saturating_add(1));
            for (score, value) in scores.iter_mut().zip(values) {
                *score += (counts[value] as f32).powi(-2);
            }
        }
        let mut order: [usize; Wide::RUNS] = std::array::from_fn(|walk| walk);
        order.sort_unstable_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        std::array::from_fn(|rank| order[rank])
    }
}

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    let (aig, tuning) = (&task.system.aig, task.tuning());
    let mut seeds = Rng::with_seed(task.settings.seed);
    let mut census = Census(vec![[0; 1 << GROUP]; aig.latches.len().div_ceil(GROUP)]);
    let most_steps = task
        .settings
        .max_depth
        .map_or(usize::MAX, |depth| depth.saturating_add(1));
    for round in 1usize.. {
        let leg_steps = tuning.leg_steps << seeds.usize(..3);
        let mut expedition = Expedition {
            seed: seeds.u64(..),
            leg_steps,
            legs: Vec::new(),
        };
        let mut walks: Walks<'_, Wide> = Walks::new(aig, expedition.seed);
        let length = tuning
            .shortest_hunt_walk
            .saturating_mul(1 << round.trailing_zeros());
        for step in 0..length.min(most_steps) {
            task.control.spend((aig.var_count() + Wide::RUNS) as u64)?;
            if let Some(walk) = walks.failing().first_run() {
                return expedition
                    .repeat(aig, walk, step, task.control)
                    .map(Finding::Unsafe);
            }
            walks.step();
            if (step + 1) % leg_steps == 0 {
                task.control.raise(Counter::Depth, step);
                let parents = census.rarest(aig, &walks, &mut seeds);
                walks.branch(&parents);
                expedition.legs.push(parents);
            }
        }
    }
    unreachable!("the rounds outlast any machine")
}

impl Expedition {
    /// Takes the walks again, and notes what the ancestors of `walk` do up to step `last`.
    fn repeat(
        &self,
        aig: &Aig,
        walk: usize,
        last: usize,
        control: &Control,
    ) -> Result<Stimulus, Stopped> {
        let mut ancestors = vec![walk];
        for parents in self.legs.iter().rev() {
            ancestors.push(parents[ancestors[ancestors.len() - 1] * parents.len() / Wide::RUNS]);
        }
        ancestors.reverse();
        let mut walks: Walks<'_, Wide> = Walks::new(aig, self.seed);
        let bit = |walks: &Walks<'_, Wide>, var: Var, leg: usize| {
            walks.simulator.word(var.lit()).in_run(ancestors[leg])
        };
        let mut stimulus = Stimulus {
            initial: aig.latch_vars().map(|var| bit(&walks, var, 0)).collect(),
            inputs: Vec::new(),
        };
        for step in 0..=last {
            control.checkpoint()?;
            let leg = step / self.leg_steps;
            if walks.simulator.constrained().in_run(ancestors[leg]) {
                stimulus
                    .inputs
                    .push(aig.input_vars().map(|var| bit(&walks, var, leg)).collect());
            }
            walks.step();
            if let Some(parents) = self
                .legs
                .get(leg)
                .filter(|_| (step + 1) % self.leg_steps == 0)
            {
                walks.branch(parents);
            }
        }
        Ok(stimulus)
    }
}

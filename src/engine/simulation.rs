//! Random simulation: 256 walks at a time, which watch any number of goals. It finds bugs that lie
//! hundreds of steps deep but need little luck, such as a queue that must fill, and those defeat SAT
//! engines.
//!
//! As an engine, it goes on from the rarest states that it has met. A queue that is nearly full is
//! rare, so the walks are drawn deep.

use fastrand::Rng;

use super::goals::single;
use super::{Exchange, Finding, Goals, Task};
use crate::control::{Control, Counter, Stopped};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Walks, Wide};
use crate::logic::{Lit, Var};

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

struct Simulation<'a> {
    aig: &'a Aig,
    /// By goal.
    bads: Vec<Lit>,
    longest_walk: usize,
    /// In all walks together.
    steps_left: usize,
    /// Set if the walks branch from rare states.
    census: Option<Census>,
    seeds: Rng,
    control: &'a Control,
}

/// It ends only when no goal is open.
pub(super) fn run(task: Task<'_>, goals: &dyn Goals) -> Result<(), Stopped> {
    let (system, aig) = (task.system, &task.system.aig);
    let longest_walk = match goals.is_open(0) {
        true => usize::MAX,
        false => task.tuning().longest_joint_walk,
    };
    let max_depth = task.settings.max_depth.unwrap_or(usize::MAX);
    let simulation = Simulation {
        aig,
        bads: system.goals(),
        longest_walk: longest_walk.min(max_depth.saturating_add(1)),
        steps_left: usize::MAX,
        census: Some(Census(vec![
            [0; 1 << GROUP];
            aig.latches.len().div_ceil(GROUP)
        ])),
        seeds: Rng::with_seed(task.settings.seed),
        control: task.control,
    };
    simulation.run(goals)
}

/// A short search for a failure of the first bad literal, in walks of at most `longest_walk` steps.
/// The circuit has no reset functions.
pub(crate) fn hunt(
    aig: &Aig,
    longest_walk: usize,
    seed: u64,
    control: &Control,
) -> Result<Finding, Stopped> {
    let tuning = control.tuning();
    let gates_per_step = aig.var_count() + tuning.gates_per_input * aig.inputs;
    let simulation = Simulation {
        aig,
        bads: vec![aig.bads[0]],
        longest_walk,
        steps_left: (tuning.hunt_gates / gates_per_step).min(tuning.hunt_steps),
        census: None,
        seeds: Rng::with_seed(seed),
        control,
    };
    single(control, Exchange::default().join(), |goal| {
        simulation.run(goal)?;
        Ok(Some("no walk fails"))
    })
}

impl Simulation<'_> {
    fn run(mut self, goals: &dyn Goals) -> Result<(), Stopped> {
        for round in 1usize.. {
            let open: Vec<usize> = (0..self.bads.len())
                .filter(|&goal| goals.is_open(goal))
                .collect();
            if open.is_empty() || self.steps_left == 0 {
                break;
            }
            let length = (self.control.tuning().shortest_hunt_walk)
                .saturating_mul(1 << round.trailing_zeros());
            let length = length.min(self.longest_walk).min(self.steps_left);
            self.steps_left -= length;
            self.walk(length, open, goals)?;
        }
        Ok(())
    }

    fn walk(
        &mut self,
        length: usize,
        mut open: Vec<usize>,
        goals: &dyn Goals,
    ) -> Result<(), Stopped> {
        let (aig, control) = (self.aig, self.control);
        let mut expedition = Expedition {
            leg_steps: match self.census {
                Some(_) => control.tuning().leg_steps << self.seeds.usize(..3),
                None => usize::MAX,
            },
            seed: self.seeds.u64(..),
            legs: Vec::new(),
        };
        let mut walks: Walks<'_, Wide> = Walks::new(aig, expedition.seed);
        // Each goal that a walk has met, with that walk and its step.
        let mut finds: Vec<[usize; 3]> = Vec::new();
        // The hunt has a budget of its own.
        let effort = self
            .census
            .as_ref()
            .map_or(0, |_| aig.var_count() + Wide::RUNS);
        for step in 0..length {
            control.spend(effort as u64)?;
            let alive = walks.simulator.constrained();
            open.retain(|&goal| {
                let walk = (alive & walks.simulator.word(self.bads[goal])).first_run();
                finds.extend(walk.map(|walk| [goal, walk, step]));
                walk.is_none()
            });
            if open.is_empty() {
                break;
            }
            walks.step();
            if let Some(census) = &mut self.census
                && (step + 1) % expedition.leg_steps == 0
            {
                control.raise(Counter::Depth, step);
                let parents = census.rarest(aig, &walks, &mut self.seeds);
                walks.branch(&parents);
                expedition.legs.push(parents);
            }
        }
        // A long trace often settles the goals of shorter ones too.
        for [goal, walk, last] in finds.into_iter().rev() {
            if goals.is_open(goal) {
                goals.fail(goal, expedition.repeat(aig, walk, last, control)?)?;
            }
        }
        Ok(())
    }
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
        for parents in self.legs[..last / self.leg_steps].iter().rev() {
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

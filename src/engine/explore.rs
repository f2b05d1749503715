//! Guided search for deep bugs. It keeps the states in which something new happened, and asks a
//! solver for a few steps from one of them to something that has not happened yet. Random walks
//! that stay close to the solver's inputs go on from there.

use std::rc::Rc;

use fastrand::Rng;

use super::{Finding, Task};
use crate::control::{Counter, Stopped};
use crate::encode::{Start, Unroller, vary};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Simulator};
use crate::logic::{Lit, set_bits};
use crate::sat::{Embedded, Query, SatLit, Solver};

/// A state that is worth going on from.
struct Seed {
    state: Vec<bool>,
    /// The seed that it was reached from, and how.
    source: Option<(usize, Route)>,
    steps: usize,
    visits: u32,
}

#[derive(Clone)]
struct Route {
    walk: Rc<Walk>,
    lane: usize,
    steps: usize,
}

/// Inputs that vary a guide, whose last step repeats.
struct Walk {
    guide: Vec<Vec<bool>>,
    noise: u64,
}

impl Walk {
    fn inputs(&self, step: usize) -> impl Iterator<Item = u64> {
        let mut rng = Rng::with_seed(self.noise.wrapping_add(step as u64));
        self.guide[step.min(self.guide.len() - 1)]
            .iter()
            .map(move |&value| vary(value, &mut rng))
    }
}

struct Explorer<'a> {
    task: Task<'a>,
    aig: &'a Aig,
    rng: Rng,
    simulator: Simulator<'a>,
    steps: Unroller<'a, Embedded>,
    seeds: Vec<Seed>,
    /// Those of the present epoch.
    favourites: Vec<usize>,
    /// The values that no latch or gate has had in it.
    goals: Vec<Lit>,
}

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    let aig = &task.system.aig;
    let mut explorer = Explorer {
        task,
        aig,
        rng: Rng::with_seed(task.settings.seed),
        simulator: Simulator::new(aig),
        steps: Unroller::new(task.system, Embedded::new(task.control), Start::Free),
        seeds: Vec::new(),
        favourites: Vec::new(),
        goals: Vec::new(),
    };
    let mut footprint = task.control.footprint();
    for epoch in 0.. {
        explorer.begin_epoch(epoch);
        let mut idle = 0;
        while idle < task.tuning().idle_visits {
            let goals = explorer.goals.len();
            if let Some(failure) = explorer.visit()? {
                return Ok(Finding::Unsafe(failure));
            }
            idle = if explorer.goals.len() < goals {
                0
            } else {
                idle + 1
            };
            footprint.set(explorer.seeds.len() * aig.first_gate());
        }
    }
    unreachable!("the epochs outlast any machine")
}

impl Explorer<'_> {
    fn begin_epoch(&mut self, epoch: usize) {
        let (aig, tuning) = (self.aig, self.task.tuning());
        let state = aig
            .latches
            .iter()
            .map(|latch| latch.reset.constant().unwrap_or_else(|| self.rng.bool()))
            .collect();
        if epoch.is_multiple_of(tuning.epochs_per_restart) {
            self.seeds.clear();
            self.favourites.clear();
        }
        let kept = self.favourites.len().saturating_sub(4);
        self.favourites.drain(..kept);
        self.favourites.push(self.seeds.len());
        self.seeds.push(Seed {
            state,
            source: None,
            steps: 0,
            visits: 0,
        });
        let signals = aig.signals().skip(aig.inputs);
        self.goals = signals.flat_map(|var| [var.lit(), !var.lit()]).collect();
    }

    fn visit(&mut self) -> Result<Option<Stimulus>, Stopped> {
        let tuning = self.task.tuning();
        self.task.control.add(Counter::Iterations, 1);
        let rivals = (0..tuning.rival_seeds)
            .map(|_| self.favourites[self.rng.usize(..self.favourites.len())]);
        let number = rivals
            .min_by_key(|&number| (self.seeds[number].visits, !number))
            .expect("there is a rival");
        self.seeds[number].visits += 1;
        let walk = Walk {
            guide: self.guide_from(number)?,
            noise: self.rng.u64(..),
        };
        self.walk(number, Rc::new(walk))
    }

    /// Inputs that lead from a seed to a goal or a failure, or else those that led to the seed.
    fn guide_from(&mut self, number: usize) -> Result<Vec<Vec<bool>>, Stopped> {
        let tuning = self.task.tuning();
        let last = self.rng.usize(..tuning.longest_query);
        let goals: Vec<Lit> = (0..tuning.goals_per_query)
            .filter_map(|_| self.rng.choice(&self.goals).copied())
            .collect();
        let mut wanted: Vec<SatLit> = (0..=last).map(|step| self.steps.bad(step)).collect();
        wanted.extend(self.steps.lits(last, &goals));
        let mut assumptions: Vec<SatLit> = (0..=last)
            .flat_map(|step| self.steps.constraints(step))
            .collect();
        let state = self.aig.latch_vars().zip(&self.seeds[number].state);
        let known = state.filter_map(|(var, &value)| self.steps.encoded(0, var.equals(value)));
        assumptions.splice(..0, known.collect::<Vec<SatLit>>());
        let conflict_limit = Some(tuning.exploring_conflicts);
        let is_found = self.steps.solver.ask(Query {
            assumptions: &assumptions,
            clause: Some(&wanted),
            conflict_limit,
        })? == Some(true);
        let habit = self.seeds[number].source.as_ref().map(|(_, route)| {
            route
                .walk
                .inputs(route.steps - 1)
                .map(|word| word >> route.lane & 1 == 1)
                .collect::<Vec<bool>>()
        });
        let mut habit =
            habit.unwrap_or_else(|| self.aig.input_vars().map(|_| self.rng.bool()).collect());
        let guide = (0..=if is_found { last } else { 0 }).map(|step| {
            for (var, value) in self.aig.input_vars().zip(&mut habit).filter(|_| is_found) {
                *value = self.steps.value(step, var.lit()).unwrap_or(*value);
            }
            habit.clone()
        });
        Ok(guide.collect())
    }

    fn walk(&mut self, from: usize, walk: Rc<Walk>) -> Result<Option<Stimulus>, Stopped> {
        let (aig, start) = (self.aig, self.seeds[from].steps);
        aig.latch_vars()
            .zip(&self.seeds[from].state)
            .for_each(|(var, &value)| self.simulator.set_bit(var, value));
        let mut alive = u64::MAX;
        let length = walk.guide.len() + self.task.tuning().exploring_steps;
        for step in (0..length).take_while(|step| self.task.allows_depth(start + step)) {
            self.task.control.checkpoint()?;
            aig.input_vars()
                .zip(walk.inputs(step))
                .for_each(|(var, word)| self.simulator.set_word(var, word));
            self.simulator.evaluate();
            alive &= self.simulator.constrained();
            let route = |lane: usize| Route {
                walk: walk.clone(),
                lane,
                steps: step + 1,
            };
            if let Some(lane) = set_bits(alive & self.simulator.word(aig.bads[0])).next() {
                return Ok(Some(self.stimulus(from, &route(lane))));
            }
            let mut novel = 0u64;
            self.goals.retain(|goal| {
                let lanes = alive & self.simulator.word(*goal);
                novel |= if novel & lanes == 0 {
                    lanes & lanes.wrapping_neg()
                } else {
                    0
                };
                lanes == 0
            });
            self.simulator.advance();
            for lane in set_bits(novel).take(4) {
                let state = aig
                    .latch_vars()
                    .map(|var| self.simulator.word(var.lit()) >> lane & 1 == 1)
                    .collect();
                self.favourites.push(self.seeds.len());
                self.seeds.push(Seed {
                    state,
                    source: Some((from, route(lane))),
                    steps: start + step + 1,
                    visits: 0,
                });
                self.task.control.raise(Counter::Depth, start + step);
            }
            if alive == 0 {
                break;
            }
        }
        Ok(None)
    }

    fn stimulus(&self, mut from: usize, last: &Route) -> Stimulus {
        let (mut inputs, mut route) = (Vec::new(), last);
        loop {
            let lane = |step: usize| {
                route
                    .walk
                    .inputs(step)
                    .map(|word| word >> route.lane & 1 == 1)
                    .collect()
            };
            inputs.extend((0..route.steps).rev().map(lane));
            let Some((earlier, way)) = &self.seeds[from].source else {
                inputs.reverse();
                return Stimulus {
                    initial: self.seeds[from].state.clone(),
                    inputs,
                };
            };
            (from, route) = (*earlier, way);
        }
    }
}

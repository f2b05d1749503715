//! Guided search for deep bugs. It keeps the states in which something new happened, and asks a
//! solver for a few steps from one of them to something that has not happened yet. Random walks
//! that stay close to the solver's inputs go on from there. It trades paths with the interpolation
//! engines, which reach deep states in the same way.

use fastrand::Rng;

use super::{Goals, Task};
use crate::control::{Counter, Stopped};
use crate::encode::{Route, Start, Unroller, Walk, WalkStart};
use crate::ir::{Aig, Simulator};
use crate::logic::{Lit, set_bits};
use crate::sat::{Embedded, Query, SatLit, Solver};

/// A state that is worth going on from.
struct Seed {
    state: Vec<bool>,
    /// `None` for an initial state.
    route: Option<Route>,
    steps: usize,
    visits: u32,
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
    unseen: Vec<Lit>,
    goals: &'a dyn Goals,
    /// Those that were open when it last looked, each with its bad literal.
    open: Vec<(usize, Lit)>,
    paths_seen: usize,
}

/// It ends only when no goal is open.
pub(super) fn run(task: Task<'_>, goals: &dyn Goals) -> Result<(), Stopped> {
    let aig = &task.system.aig;
    let mut explorer = Explorer {
        task,
        aig,
        rng: Rng::with_seed(task.settings.seed),
        simulator: Simulator::new(aig),
        steps: Unroller::new(task.system, Embedded::new(task.control), Start::Free),
        seeds: Vec::new(),
        favourites: Vec::new(),
        unseen: Vec::new(),
        goals,
        open: task.system.goals().into_iter().enumerate().collect(),
        paths_seen: 0,
    };
    task.port.ask_for_paths();
    let mut footprint = task.control.footprint();
    for epoch in 0.. {
        explorer.publish_deepest();
        explorer.begin_epoch(epoch);
        explorer.follow_others()?;
        let mut idle = 0;
        while idle < task.tuning().idle_visits {
            explorer.open.retain(|&(goal, _)| goals.is_open(goal));
            if explorer.open.is_empty() {
                return Ok(());
            }
            let unseen = explorer.unseen.len();
            explorer.visit()?;
            idle = if explorer.unseen.len() < unseen {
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
        let kept = self.favourites.len().saturating_sub(tuning.kept_seeds);
        self.favourites.drain(..kept);
        self.start_at(state);
        let signals = aig.signals().skip(aig.inputs);
        self.unseen = signals.flat_map(|var| [var.lit(), !var.lit()]).collect();
    }

    fn start_at(&mut self, state: Vec<bool>) -> usize {
        self.favourites.push(self.seeds.len());
        self.seeds.push(Seed {
            state,
            route: None,
            steps: 0,
            visits: 0,
        });
        self.seeds.len() - 1
    }

    fn publish_deepest(&self) {
        let seeds = self.favourites.iter().map(|&number| &self.seeds[number]);
        if let Some(route) = seeds
            .max_by_key(|seed| seed.steps)
            .and_then(|seed| seed.route.as_ref())
        {
            self.task
                .port
                .publish_path(self.task.tuning(), || route.stimulus());
        }
    }

    /// Walks the paths that other workers have published, which leaves seeds wherever they are new.
    fn follow_others(&mut self) -> Result<(), Stopped> {
        for path in self.task.port.new_paths(&mut self.paths_seen) {
            let start = self.start_at(path.initial.clone());
            self.walk(start, &path.inputs)?;
        }
        Ok(())
    }

    fn visit(&mut self) -> Result<(), Stopped> {
        let tuning = self.task.tuning();
        self.task.control.add(Counter::Iterations, 1);
        let rivals = (0..tuning.rival_seeds)
            .map(|_| self.favourites[self.rng.usize(..self.favourites.len())]);
        let number = rivals
            .min_by_key(|&number| (self.seeds[number].visits, !number))
            .expect("there is a rival");
        self.seeds[number].visits += 1;
        let guide = self.guide_from(number)?;
        self.walk(number, &guide)
    }

    /// Inputs that lead from a seed to a new value or a failure, or else those that led to the seed.
    fn guide_from(&mut self, number: usize) -> Result<Vec<Vec<bool>>, Stopped> {
        let tuning = self.task.tuning();
        let last = self.rng.usize(..tuning.longest_query);
        let goals: Vec<Lit> = (0..tuning.goals_per_query)
            .filter_map(|_| self.rng.choice(&self.unseen).copied())
            .collect();
        let bad = match self.open[..] {
            [(_, only)] => only,
            _ => self.open[self.rng.usize(..self.open.len())].1,
        };
        let mut wanted: Vec<SatLit> = (0..=last).map(|step| self.steps.lit(step, bad)).collect();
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
        let habit = self.seeds[number]
            .route
            .as_ref()
            .and_then(Route::last_inputs);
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

    fn walk(&mut self, from: usize, guide: &[Vec<bool>]) -> Result<(), Stopped> {
        let Seed { state, route, .. } = &self.seeds[from];
        let origin = route
            .clone()
            .map_or_else(|| WalkStart::Initial(state.clone()), WalkStart::After);
        let walk = Walk::new(origin, guide, self.rng.u64(..));
        let (aig, start) = (self.aig, self.seeds[from].steps);
        self.simulator.set_state(&self.seeds[from].state);
        let mut alive = u64::MAX;
        let length = guide.len() + self.task.tuning().exploring_steps;
        for step in (0..length).take_while(|step| self.task.allows_depth(start + step)) {
            self.task
                .control
                .spend(self.task.system.aig.var_count() as u64)?;
            aig.input_vars()
                .zip(walk.inputs(step))
                .for_each(|(var, word)| self.simulator.set_word(var, word));
            self.simulator.evaluate();
            alive &= self.simulator.constrained();
            let route = |lane: usize| Route::new(&walk, step + 1).in_lane(lane as u32);
            for &(goal, bad) in &self.open {
                if let Some(lane) = set_bits(alive & self.simulator.word(bad)).next()
                    && self.goals.is_open(goal)
                {
                    self.goals.fail(goal, route(lane).stimulus())?;
                }
            }
            let mut novel = 0u64;
            self.unseen.retain(|goal| {
                let lanes = alive & self.simulator.word(*goal);
                novel |= if novel & lanes == 0 {
                    lanes & lanes.wrapping_neg()
                } else {
                    0
                };
                lanes == 0
            });
            self.simulator.advance();
            for lane in set_bits(novel).take(self.task.tuning().seeds_per_step) {
                let state = aig
                    .latch_vars()
                    .map(|var| self.simulator.word(var.lit()) >> lane & 1 == 1)
                    .collect();
                self.favourites.push(self.seeds.len());
                self.seeds.push(Seed {
                    state,
                    route: Some(route(lane)),
                    steps: start + step + 1,
                    visits: 0,
                });
                self.task.control.raise(Counter::Depth, start + step);
            }
            if alive == 0 {
                break;
            }
        }
        Ok(())
    }
}

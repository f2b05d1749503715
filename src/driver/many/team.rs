//! Runs the engines for many properties, on a model that is simplified once for all of them.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crossbeam::thread::Scope;
use parking_lot::Mutex;

use super::board::{Board, Status};
use super::clerk::Clerk;
use crate::control::{Cancel, Control, Counter, Scheduler, Stopped};
use crate::driver::crew::{SMALL_STACK_BYTES, STACK_BYTES};
use crate::driver::job::{Report, contain_panics};
use crate::driver::progress::{memory_budget, thrift};
use crate::driver::{Engine, EngineStatistics, Outcome, Reason, Verdict};
use crate::encode::System;
use crate::engine::many::{self, Docket, Tactic};
use crate::engine::{Exchange, Settings, Task};
use crate::evidence::Proof;
use crate::ir::PropertyId;
use crate::logic::{Cdnf, Lit};
use crate::transform::{self, Version};
use crate::tuning::Tuning;

const SIMULATION_WEIGHT: f64 = 1.0;
const INDUCTION_WEIGHT: f64 = 1.0;
const BMC_WEIGHT: f64 = 3.0;
/// Of each of its threads, and of the simplification.
const IC3_WEIGHT: f64 = 4.0;
/// IC3 takes quadratic time for unrelated properties, so a larger part is split if it can be.
const MOST_UNSPLIT_PROPERTIES: usize = 100;

pub(super) struct Team<'a> {
    board: &'a Board<'a>,
    cores: Arc<Scheduler>,
    cancel: Cancel,
    controls: Mutex<Vec<Control>>,
    /// Set while BMC has the properties to itself.
    is_going_first: AtomicBool,
}

/// A version whose bad literals, after the first, stand for some properties.
struct Group<'a> {
    version: Version<'a>,
    properties: Vec<PropertyId>,
    system: System,
    exchange: Exchange,
}

impl<'a> Group<'a> {
    fn new(
        version: Version<'a>,
        properties: Vec<PropertyId>,
        control: &Control,
    ) -> Result<Group<'a>, Stopped> {
        let system = System::new(version.aig().clone(), control)?;
        Ok(Group {
            version,
            properties,
            system,
            exchange: Exchange::default(),
        })
    }
}

/// Some properties that have similar cones. Their circuit is made at their first turn.
struct Part<'a> {
    source: Version<'a>,
    /// Their bad literals in `source`.
    bads: Vec<PropertyId>,
    properties: Vec<PropertyId>,
    /// Cutting a part out costs as much as its source is large, so very many are cut in two stages.
    may_split: bool,
    group: OnceLock<Group<'a>>,
}

/// A part, whether its goals go together, and how often they have.
type Turn<'a> = (Arc<Part<'a>>, bool, u32);

/// The turns that wait for IC3.
type Queue<'a> = Mutex<VecDeque<Turn<'a>>>;

impl<'a> Group<'a> {
    /// The first turns of its open properties: all parts together, then all one by one.
    fn turns(&self, board: &Board<'_>, may_split: bool, tuning: &Tuning) -> Vec<Turn<'a>> {
        let open: Vec<usize> = (0..self.properties.len())
            .filter(|&goal| board.is(Status::Open, self.properties[goal]))
            .collect();
        let roots: Vec<Lit> = open
            .iter()
            .map(|&goal| self.system.other_bads[goal])
            .collect();
        let part = |positions: Vec<usize>| {
            let goals = positions.iter().map(|&position| open[position]);
            Arc::new(Part {
                source: self.version.clone(),
                bads: goals
                    .clone()
                    .map(|goal| PropertyId::new(1 + goal))
                    .collect(),
                properties: goals.map(|goal| self.properties[goal]).collect(),
                may_split: may_split && positions.len() > MOST_UNSPLIT_PROPERTIES,
                group: OnceLock::new(),
            })
        };
        let parts: Vec<Arc<Part<'a>>> = self
            .system
            .aig
            .group_by_cone(&roots, tuning.least_group_signals)
            .into_iter()
            .map(part)
            .collect();
        [true, false]
            .into_iter()
            .flat_map(|is_together| {
                parts
                    .iter()
                    .map(move |part| (Arc::clone(part), is_together, 0))
            })
            .collect()
    }
}

impl<'a> Team<'a> {
    pub(super) fn new(board: &'a Board<'a>) -> Team<'a> {
        let options = board.run.options;
        let goes_first = options.prefers_short_traces
            && !options.excluded_engines.contains(&Engine::Bmc)
            && !board.run.is_bmc_alone();
        Team {
            board,
            cores: Scheduler::new(0),
            cancel: Cancel::new(),
            controls: Mutex::default(),
            is_going_first: AtomicBool::new(goes_first),
        }
    }

    pub(super) fn is_going_first(&self) -> bool {
        self.is_going_first.load(Ordering::Relaxed) && self.demand() > 0
    }

    pub(super) fn demand(&self) -> usize {
        self.cores.demand()
    }

    /// Begins a time slice. A worker that holds much memory gives way to the others.
    pub(super) fn take_cores(&self, cores: usize, elapsed: Duration) {
        let allowed = memory_budget(&self.board.run.options.tuning, elapsed);
        for control in &*self.controls.lock() {
            control.set_promise(thrift(
                control.counters().get(Counter::Footprint) as f64,
                allowed,
            ));
        }
        self.cores.set_cores(cores);
        self.cores.tick();
    }

    pub(super) fn stop(&self) {
        self.cancel.cancel();
        self.controls.lock().iter().for_each(Control::stop);
    }

    pub(super) fn start(&'a self, scope: &Scope<'a>) {
        self.spawn(scope, None, IC3_WEIGHT, move |scope, control| {
            self.prepare(scope, control)
        });
    }

    /// The other lane can do without any of these workers, so one that the system refuses is left out.
    fn spawn(
        &'a self,
        scope: &Scope<'a>,
        engine: Option<Engine>,
        weight: f64,
        work: impl FnOnce(&Scope<'a>, &Control) -> Result<(), Stopped> + Send + 'a,
    ) {
        let run = self.board.run;
        if engine.is_some_and(|engine| {
            run.options.excluded_engines.contains(&engine)
                || run.is_bmc_alone() && engine != Engine::Bmc
        }) {
            return;
        }
        // Lemmas about other goals would only slow a search down.
        let tuning = Tuning {
            kept_frame_lemmas: 0,
            ..run.options.tuning_in_force()
        };
        let control = Control::standalone(&self.cancel)
            .with_tuning(tuning)
            .with_allowance(run.options.effort_limit)
            .scheduled(&self.cores, weight);
        self.controls.lock().push(control.clone());
        let (name, own) = (engine.map_or("simplify", Engine::name), control.clone());
        let stack_bytes = run
            .limits
            .address_space_share()
            .map_or(STACK_BYTES, |_| SMALL_STACK_BYTES);
        let spawned = scope
            .builder()
            .name(name.to_owned())
            .stack_size(stack_bytes)
            .spawn(move |scope| {
                let report = contain_panics(|| {
                    own.on_core(|| own.checkpoint().and_then(|()| work(scope, &own)))
                        .map(|()| Report::Stopped)
                });
                if let Report::Panicked(message) = report {
                    self.board
                        .warn(format!("{name} failed with an internal error: {message}"));
                }
            });
        if let Err(error) = spawned {
            control.leave();
            self.board.warn(format!(
                "going on with fewer threads: the system refused a thread: {error}"
            ));
        }
    }

    fn settings(&self) -> Settings<'static> {
        let options = self.board.run.options;
        Settings {
            max_depth: options.max_depth,
            seed: options.seed,
            ..Settings::default()
        }
    }

    /// Lets `work` run an engine on a group.
    fn run_on(
        &self,
        group: &Group<'a>,
        engine: Engine,
        control: &Control,
        work: impl FnOnce(Task<'_>, &dyn Docket) -> Result<(), Stopped>,
    ) -> Result<(), Stopped> {
        let task = Task {
            system: &group.system,
            settings: &self.settings(),
            control,
            port: group.exchange.join(),
        };
        work(
            task,
            &Clerk {
                board: self.board,
                version: &group.version,
                properties: &group.properties,
                name: engine.name(),
                control,
            },
        )
    }

    fn prepare(&'a self, scope: &Scope<'a>, control: &Control) -> Result<(), Stopped> {
        let (run, board) = (self.board.run, self.board);
        let original = Version::original(&run.model.aig, Vec::new());
        let structural = transform::side_by_side(&original, run.bads(), control)?;
        if self.is_going_first() || run.is_bmc_alone() {
            let group = Group::new(structural.clone(), run.bads().to_vec(), control)?;
            self.run_on(&group, Engine::Bmc, control, |task, docket| {
                many::unroll(task, docket, control.tuning().shortest_first_effort)
            })?;
            self.is_going_first.store(false, Ordering::Relaxed);
        }
        let version = structural.clone();
        self.spawn(
            scope,
            Some(Engine::Simulation),
            SIMULATION_WEIGHT,
            move |_, control| {
                let clerk = Clerk {
                    board,
                    version: &version,
                    properties: run.bads(),
                    name: Engine::Simulation.name(),
                    control,
                };
                many::walk(version.aig(), &self.settings(), &clerk, control)
            },
        );
        let (version, _) = transform::merge_signals(&structural, run.options.seed, control)?;
        let whole = Arc::new(Group::new(version, run.bads().to_vec(), control)?);
        let bads = &whole.system.other_bads;
        let merged_away: Vec<usize> = (0..bads.len())
            .filter(|&goal| bads[goal] == Lit::FALSE && !run.is_bmc_alone())
            .collect();
        Clerk {
            board,
            version: &whole.version,
            properties: &whole.properties,
            name: "simplify",
            control,
        }
        .prove(&merged_away, Proof::inductive(Cdnf::default()))?;

        let group = Arc::clone(&whole);
        self.spawn(scope, Some(Engine::Bmc), BMC_WEIGHT, move |_, control| {
            self.run_on(&group, Engine::Bmc, control, |task, docket| {
                many::unroll(task, docket, u64::MAX)
            })?;
            self.settle_bounded(control)
        });
        let group = Arc::clone(&whole);
        self.spawn(
            scope,
            Some(Engine::Kind),
            INDUCTION_WEIGHT,
            move |_, control| self.run_on(&group, Engine::Kind, control, many::induce),
        );

        let turns = whole.turns(board, true, control.tuning());
        let threads = run.options.jobs.get().max(2).min(turns.len());
        let queue: Arc<Queue<'a>> = Arc::new(Mutex::new(turns.into()));
        for _ in 0..threads {
            let queue = Arc::clone(&queue);
            self.spawn(scope, Some(Engine::Ic3), IC3_WEIGHT, move |_, control| {
                self.serve(&queue, control)
            });
        }
        Ok(())
    }

    /// With no engine that could prove them, the properties that are clear up to the limit are done.
    fn settle_bounded(&self, control: &Control) -> Result<(), Stopped> {
        let run = self.board.run;
        let Some(depth) = run.options.max_depth.filter(|_| run.is_bmc_alone()) else {
            return Ok(());
        };
        let mut clear = self.board.open_bads();
        clear.retain(|&property| run.monitor.cleared_steps(property) > depth);
        let winner = EngineStatistics::of(Engine::Bmc.to_string(), control);
        self.board.settle(
            &clear,
            Outcome::new(Verdict::Unknown(Reason::Bounded(depth)), Some(winner)),
            control,
        )
    }

    /// Gives IC3's turns to the parts, each four times as long as its last.
    fn serve(&self, queue: &Queue<'a>, control: &Control) -> Result<(), Stopped> {
        let run = self.board.run;
        let is_due = |&&property: &&PropertyId| {
            self.board.is(Status::Open, property)
                && run
                    .options
                    .max_depth
                    .is_none_or(|depth| run.monitor.cleared_steps(property) <= depth)
        };
        loop {
            let Some((part, is_together, round)) = queue.lock().pop_front() else {
                return Ok(());
            };
            let open = part.properties.iter().filter(is_due).count() as u64;
            if open == 0 {
                continue;
            }
            if part.group.get().is_none() {
                let version = transform::side_by_side(&part.source, &part.bads, control)?;
                let group = Group::new(version, part.properties.clone(), control)?;
                let finer = if part.may_split {
                    group.turns(self.board, false, control.tuning())
                } else {
                    Vec::new()
                };
                if finer.len() > 2 {
                    let mut queue = queue.lock();
                    queue.retain(|turn| !Arc::ptr_eq(&turn.0, &part));
                    for turn in finer {
                        if turn.1 {
                            queue.push_front(turn)
                        } else {
                            queue.push_back(turn)
                        }
                    }
                    continue;
                }
                let _ = part.group.set(group);
            }
            let effort = control
                .tuning()
                .property_effort
                .saturating_mul(4u64.saturating_pow(round + 1));
            let tactic = match is_together {
                // With a thread to itself it need never start again.
                true if queue.lock().iter().all(|turn| Arc::ptr_eq(&turn.0, &part)) => {
                    Tactic::Together(u64::MAX)
                }
                true => Tactic::Together(effort.saturating_mul(open)),
                false => Tactic::InTurn(effort),
            };
            let group = part.group.get().expect("it has just been made");
            self.run_on(group, Engine::Ic3, control, |task, docket| {
                many::block(task, docket, tactic)
            })?;
            queue.lock().push_back((part, is_together, round + 1));
        }
    }
}

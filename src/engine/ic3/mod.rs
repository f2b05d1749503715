//! IC3 (Bradley, VMCAI'11; Eén, Mishchenko and Brayton, FMCAD'11).
//!
//! Frame i holds lemmas that are true in every state reachable within i steps. A bad state in the
//! last frame becomes an obligation, which is either blocked by a new lemma or traced back to an
//! initial state. When pushing lemmas forward empties a frame, the later ones are an invariant.
//!
//! Cubes here are sorted solver literals over [`signals`], and a lemma is the negation of a cube.

mod frames;
mod generalize;
mod hints;
mod internal;
mod lift;
mod localize;
mod monotone;
mod obligation;
mod push;
mod share;
mod signals;
mod steps;

use std::rc::Rc;

use super::{Finding, Task};
use crate::control::{Counter, Stopped};
use crate::evidence::{Proof, Stimulus};
use crate::options::{Engine, Technique};
use crate::sat::{SatLit, Solver};
use frames::{FOREVER, Frames, LemmaId};
use generalize::{Activity, Effort};
use internal::InternalSignals;
use localize::Localization;
use monotone::Schedule;
use obligation::{Obligation, Queue};
use share::Sharing;
use signals::Signals;
use steps::{Step, Steps};

pub(crate) fn run<S: Solver + Clone>(
    task: Task<'_>,
    engine: Engine,
    solver: S,
) -> Result<Finding, Stopped> {
    Ic3::new(task, engine, solver).search()
}

struct Ic3<'a, S> {
    task: Task<'a>,
    signals: Signals,
    frames: Frames<S>,
    /// Has the circuit alone: lifting must show the constraints, not assume them.
    lifter: S,
    queue: Queue,
    steps: Steps<'a>,
    activity: Activity,
    localization: Localization,
    internal: Option<InternalSignals>,
    monotone: Option<Schedule>,
    sharing: Sharing,
    assumptions: Vec<SatLit>,
    clause: Vec<SatLit>,
}

impl<'a, S: Solver + Clone> Ic3<'a, S> {
    fn new(task: Task<'a>, engine: Engine, solver: S) -> Ic3<'a, S> {
        // Looking ahead wins and loses about as often, so it serves to set the variants apart.
        let looks_ahead = matches!(engine, Engine::Ic3Signals | Engine::Ic3Local);
        let (signals, template) = Signals::encode(
            task.system,
            solver,
            engine == Engine::Ic3Signals,
            looks_ahead,
        );
        let localization = Localization::new(&signals, engine == Engine::Ic3Local);
        let mut frames = Frames::new(template.clone(), &signals);
        localization
            .constraints()
            .iter()
            .for_each(|&constraint| frames.constrain(constraint));
        Ic3 {
            task,
            frames,
            lifter: template,
            queue: Queue::default(),
            steps: Steps::new(&task.system.aig, &signals, task.seed),
            activity: Activity::new(&signals, task.seed),
            localization,
            internal: (engine == Engine::Ic3Signals)
                .then(|| InternalSignals::new(&task.system.aig, &signals)),
            monotone: (engine == Engine::Ic3Monotone).then(Schedule::default),
            sharing: Sharing::default(),
            signals,
            assumptions: Vec::new(),
            clause: Vec::new(),
        }
    }

    fn uses(&self, technique: Technique) -> bool {
        self.task.options.uses(technique)
    }

    fn search(&mut self) -> Result<Finding, Stopped> {
        // Looking ahead, frames assume the property, and lemmas need only keep the next step good.
        let mut goal = self.signals.bad;
        if let Some(next_bad) = self.signals.next_bad {
            if let Some(stimulus) = self.block_goal(goal)? {
                return Ok(Finding::Unsafe(stimulus));
            }
            self.frames.constrain(!goal);
            goal = next_bad;
        }
        loop {
            let last = self.frames.last();
            self.task.control.set(Counter::Depth, last);
            if let Some(stimulus) = self.block_goal(goal)? {
                return Ok(Finding::Unsafe(stimulus));
            }
            self.task.exchange.clear_through(last);
            self.frames.open_next();
            if let Some(empty) = self.push_lemmas()? {
                return Ok(Finding::Safe(self.proof(empty)));
            }
            if !self.task.options.allows_depth(last + 1) {
                return Ok(Finding::Bounded);
            }
        }
    }

    /// Strengthens the last frame until none of its states makes `goal` true.
    fn block_goal(&mut self, goal: SatLit) -> Result<Option<Stimulus>, Stopped> {
        let last = self.frames.last();
        loop {
            let failure = self.discharge_obligations()?;
            if failure.is_some() || !self.frames.solver(last).solve(&[goal])? {
                return Ok(failure);
            }
            let states = self.lift(last, &[goal])?;
            self.queue.push(last, Obligation::new(states, None));
        }
    }

    /// Works off the obligations up to the last frame. Those pushed beyond it wait for the next.
    fn discharge_obligations(&mut self) -> Result<Option<Stimulus>, Stopped> {
        while let Some((frame, obligation)) = self.queue.pop_up_to(self.frames.last()) {
            self.task.control.checkpoint()?;
            if self.signals.meets_init(&obligation.cube) {
                if let Some(stimulus) = self.confirm_or_refine(&obligation) {
                    return Ok(Some(stimulus));
                }
                continue;
            }
            self.exchange_lemmas()?;
            if let Some(blocked_through) = self.frames.blocked_through(frame, &obligation.cube) {
                self.postpone(obligation, frame, blocked_through);
                continue;
            }
            obligation.count_attempt();
            if let Some(core) = self.relative_core(frame - 1, &obligation.cube)? {
                let blocked_through = match self.hinted_core(frame, &obligation.cube)? {
                    Some(hinted) => self.adopt(frame, hinted)?,
                    None => self.learn(frame, core, self.effort_for(&obligation))?,
                };
                self.consider_monotone_lemma(blocked_through, &obligation)?;
                self.postpone(obligation, frame, blocked_through);
            } else {
                let predecessor = self.lift_predecessor(frame - 1, &obligation.cube)?;
                self.queue.push(
                    frame - 1,
                    Obligation::new(predecessor, Some(Rc::clone(&obligation))),
                );
                self.queue.push(frame, obligation);
            }
        }
        Ok(None)
    }

    /// A blocked cube still leads to a bad state, so trying it in later frames finds deep failures.
    fn postpone(&mut self, obligation: Rc<Obligation>, frame: usize, blocked_through: usize) {
        if blocked_through != FOREVER {
            obligation.cool_down(blocked_through + 1 - frame);
            self.queue.push(blocked_through + 1, obligation);
        }
    }

    /// Asks whether no state of `frame` outside `cube` steps into it. If so, returns a part of the
    /// cube of which the same is true, and that has no initial state.
    fn relative_core(
        &mut self,
        frame: usize,
        cube: &[SatLit],
    ) -> Result<Option<Vec<SatLit>>, Stopped> {
        self.clause.clear();
        self.clause.extend(cube.iter().map(|&lit| !lit));
        self.activity.sort_most_active_first(&mut self.clause);
        self.assumptions.clear();
        self.assumptions
            .extend(self.clause.iter().map(|&lit| self.signals.next(!lit)));
        let solver = self.frames.solver(frame);
        if solver.solve_with_clause(&self.assumptions, &self.clause)? {
            if self.task.options.uses(Technique::StepCache) {
                self.steps.record(frame, solver, &self.signals);
            }
            return Ok(None);
        }
        let is_needed = |lit: SatLit| solver.failed(self.signals.next(lit));
        let mut keep = None;
        if !cube
            .iter()
            .any(|&lit| is_needed(lit) && self.signals.excludes_init(lit))
        {
            keep = self
                .clause
                .iter()
                .map(|&lit| !lit)
                .find(|&lit| self.signals.excludes_init(lit));
        }
        Ok(Some(
            cube.iter()
                .copied()
                .filter(|&lit| is_needed(lit) || Some(lit) == keep)
                .collect(),
        ))
    }

    /// A remembered step that answers [`Ic3::relative_core`] with no.
    fn known_step(
        &mut self,
        frame: usize,
        cube: &[SatLit],
        preferably_lacking: &[SatLit],
    ) -> Option<Step> {
        self.uses(Technique::StepCache)
            .then(|| self.steps.find(frame, cube, preferably_lacking))?
    }

    /// Adds the negation of `cube` to the frames up to `frame`, unless a lemma there implies it.
    fn add_lemma(&mut self, frame: usize, cube: &[SatLit]) -> Option<LemmaId> {
        let lemma = self.frames.add(frame, cube)?;
        self.steps.exclude(frame, cube);
        Some(lemma)
    }

    /// Generalizes a cube that is blocked in `frame`, and adds it to the last frame it holds in.
    fn learn(&mut self, frame: usize, cube: Vec<SatLit>, effort: Effort) -> Result<usize, Stopped> {
        let mut cube = self.generalize(frame, cube, effort)?;
        if self.internal.is_some() {
            cube = self.generalize_over_internal_signals(frame, cube)?;
        }
        self.adopt(frame, cube)
    }

    fn adopt(&mut self, frame: usize, cube: Vec<SatLit>) -> Result<usize, Stopped> {
        self.task.control.add(Counter::Iterations, 1);
        self.activity.bump(&cube);
        self.add_as_late_as_possible(frame, cube)
    }

    fn proof(&self, empty_frame: usize) -> Proof {
        let own = self
            .frames
            .lemmas_after(empty_frame)
            .map(|cube| self.signals.lemma(cube));
        Proof::inductive(own.collect())
    }
}

//! The inductiveness check: one step of the system, from inside the candidate to outside.

use super::Direction;
use crate::aig::Simulator;
use crate::control::Stopped;
use crate::engine::Task;
use crate::evidence::Stimulus;
use crate::logic::{Cube, Dnf, Lit};
use crate::sat::{Embedded, SatLit, Solver};
use crate::system::{Start, Unroller};

type StepSolver = Embedded;

/// A counterexample to induction.
pub(super) struct Cti {
    /// The states to exclude. Each leaves the candidate in one step, or backwards, is entered
    /// from outside it.
    pub(super) cube: Cube,
    /// The step in the direction of time: its first state and its inputs.
    pub(super) step: Stimulus,
}

pub(super) struct Induction<'a> {
    task: Task<'a>,
    direction: Direction,
    /// Holds the candidate in one of its two states.
    unroller: Unroller<'a, StepSolver>,
    /// Holds the bare circuit, without even the constraints.
    lifter: Unroller<'a, StepSolver>,
    simulator: Simulator<'a>,
}

fn unroller(task: Task<'_>) -> Unroller<'_, StepSolver> {
    Unroller::new(task.system, StepSolver::new(task.control), Start::Free)
}

impl<'a> Induction<'a> {
    pub(super) fn new(task: Task<'a>, direction: Direction) -> Induction<'a> {
        let mut induction = Induction {
            task,
            direction,
            unroller: unroller(task),
            lifter: unroller(task),
            simulator: Simulator::new(&task.system.aig),
        };
        induction.reset([]);
        induction
    }

    /// Starts again with the property and `lemmas` as the candidate.
    pub(super) fn reset<'l>(&mut self, lemmas: impl IntoIterator<Item = &'l Dnf>) {
        self.unroller = unroller(self.task);
        self.unroller.constrain(0);
        match self.direction {
            Direction::Forward => {
                let bad = self.unroller.bad(0);
                self.unroller.solver.add_clause(&[!bad]);
            }
            Direction::Backward => self.assume(&Dnf::excluding(self.task.system.init().to_vec())),
        }
        lemmas.into_iter().for_each(|lemma| self.assume(lemma));
    }

    /// Conjoins `lemma` to the candidate.
    pub(super) fn assume(&mut self, lemma: &Dnf) {
        let inside = usize::from(self.direction == Direction::Backward);
        let clause = self.unroller.terms(inside, lemma);
        self.unroller.solver.add_clause(&clause);
    }

    /// Whether no step leads from the candidate out of `lemma`.
    pub(super) fn preserves(&mut self, lemma: &Dnf) -> Result<bool, Stopped> {
        let violation = violation(&mut self.unroller, self.task, self.direction, Some(lemma));
        Ok(!self.unroller.solver.solve(&violation)?)
    }

    /// The literals of `cube` that show its negation inductive relative to the candidate.
    pub(super) fn relative_core(&mut self, cube: &[Lit]) -> Result<Option<Vec<Lit>>, Stopped> {
        let system = self.task.system;
        let Some(&anchor) = cube.iter().find(|&&lit| system.contradicts_init(lit)) else {
            return Ok(None);
        };
        let after = self.unroller.lits(1, cube);
        let before: Vec<SatLit> = cube.iter().map(|&lit| self.unroller.lit(0, !lit)).collect();
        if self.unroller.solver.solve_with_clause(&after, &before)? {
            return Ok(None);
        }
        let failed: Vec<bool> = after
            .iter()
            .map(|&image| self.unroller.solver.failed(image))
            .collect();
        let is_anchored = cube
            .iter()
            .zip(&failed)
            .any(|(&lit, &failed)| failed && system.contradicts_init(lit));
        let kept = cube
            .iter()
            .zip(failed)
            .filter(|&(&lit, failed)| failed || (!is_anchored && lit == anchor));
        Ok(Some(kept.map(|(&lit, _)| lit).collect()))
    }

    pub(super) fn is_forward(&self) -> bool {
        self.direction == Direction::Forward
    }

    /// A step from the candidate out of `goal`, which is a lemma or else the property.
    pub(super) fn counterexample(&mut self, goal: Option<&Dnf>) -> Result<Option<Cti>, Stopped> {
        let violation = violation(&mut self.unroller, self.task, self.direction, goal);
        if !self.unroller.solver.solve(&violation)? {
            return Ok(None);
        }
        let mut step = self.unroller.stimulus(1);
        let cube = match self.direction {
            Direction::Forward if self.task.options.exact => {
                self.state(step.initial.iter().copied())
            }
            Direction::Forward => self.lift(&step, goal)?,
            Direction::Backward => self.successor(&step),
        };
        step.inputs.truncate(1);
        Ok(Some(Cti { cube, step }))
    }

    fn state(&self, values: impl Iterator<Item = bool>) -> Cube {
        let latches = self.task.system.aig.latch_vars();
        latches
            .zip(values)
            .map(|(var, value)| var.equals(value))
            .collect()
    }

    /// By simulation, since a model says nothing of the latches that the query did not read.
    fn successor(&mut self, step: &Stimulus) -> Cube {
        let aig = &self.task.system.aig;
        let values = step.inputs[0].iter().chain(&step.initial);
        for (var, &value) in aig.input_vars().chain(aig.latch_vars()).zip(values) {
            self.simulator.set_bit(var, value);
        }
        self.simulator.evaluate();
        self.state(
            aig.latches
                .iter()
                .map(|latch| self.simulator.bit(latch.next)),
        )
    }

    /// The part of the first state that, under the same inputs, meets the constraints and
    /// violates the goal.
    fn lift(&mut self, path: &Stimulus, goal: Option<&Dnf>) -> Result<Cube, Stopped> {
        let aig = &self.task.system.aig;
        let mut outcome = violation(&mut self.lifter, self.task, self.direction, goal);
        outcome.extend(self.lifter.constraints(0));
        let other_outcome: Vec<SatLit> = outcome.iter().map(|&lit| !lit).collect();
        let mut assumptions: Vec<SatLit> = Vec::new();
        for (step, inputs) in
            path.inputs
                .iter()
                .enumerate()
                .take(if goal.is_some() { 1 } else { 2 })
        {
            let lits = aig
                .input_vars()
                .zip(inputs)
                .map(|(var, &value)| var.equals(value));
            assumptions.extend(lits.filter_map(|lit| self.lifter.encoded(step, lit)));
        }
        let state = self.state(path.initial.iter().copied());
        let latches: Vec<(Lit, SatLit)> = state
            .iter()
            .filter(|&&lit| self.unroller.value(0, lit).is_some())
            .filter_map(|&lit| Some((lit, self.lifter.encoded(0, lit)?)))
            .collect();
        assumptions.extend(latches.iter().map(|&(_, image)| image));
        let escapes = self
            .lifter
            .solver
            .solve_with_clause(&assumptions, &other_outcome)?;
        assert!(!escapes, "a state and its inputs determine the step");
        let needed = latches
            .iter()
            .filter(|&&(_, image)| self.lifter.solver.failed(image));
        Ok(needed.map(|&(lit, _)| lit).collect())
    }
}

/// Literals that together say that the step ends outside `goal`, or backwards, starts outside it.
fn violation(
    unroller: &mut Unroller<'_, StepSolver>,
    task: Task<'_>,
    direction: Direction,
    goal: Option<&Dnf>,
) -> Vec<SatLit> {
    match (goal, direction) {
        (Some(lemma), _) => {
            let terms = unroller.terms(usize::from(direction == Direction::Forward), lemma);
            terms.into_iter().map(|term| !term).collect()
        }
        (None, Direction::Forward) => [unroller.constraints(1), vec![unroller.bad(1)]].concat(),
        (None, Direction::Backward) => unroller.lits(0, &task.system.init()),
    }
}

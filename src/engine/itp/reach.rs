//! The BMC oracle: every question about R at one depth goes to one incremental solver.
//!
//! Forwards, R is the last state of a path that may first wait in its initial state. Backwards, it
//! is the free first state of a path that meets Bad. Either way one copy of the latches takes all
//! the assumptions. Constraints bind the steps that the path needs, and no others.

use super::Direction;
use super::induction::Cti;
use super::pool::{Pool, Sample};
use super::sampler::Sampler;
use crate::control::Stopped;
use crate::engine::Task;
use crate::evidence::Stimulus;
use crate::logic::{Cube, Dnf, Lit, Var};
use crate::monotone::Oracle;
use crate::sat::{Cadical, Query, SatLit, Solver};
use crate::system::{Start, Unroller};

pub(super) struct Reach<'a> {
    task: Task<'a>,
    direction: Direction,
    pub(super) depth: usize,
    unroller: Unroller<'a, Cadical>,
    /// States that count as part of R, whatever their depth. Empty with `--exact`.
    pub(super) pool: Pool,
    sampler: Sampler<'a>,
    /// Where the last satisfiable query found its state, if not in the solver.
    sample: Option<Sample>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(task: Task<'a>, direction: Direction) -> Reach<'a> {
        Reach {
            task,
            direction,
            depth: 0,
            unroller: unroller(task, direction),
            pool: Pool::new(&task.system.aig),
            sampler: Sampler::new(task),
            sample: None,
        }
    }

    /// Moves to `depth` with a new solver, and looks for a failure within that many steps.
    pub(super) fn restart(
        &mut self,
        depth: usize,
        facts: &[Dnf],
    ) -> Result<Option<Stimulus>, Stopped> {
        self.depth = depth;
        self.unroller = unroller(self.task, self.direction);
        let failure = match self.direction {
            Direction::Forward => self.unroll_forward()?,
            Direction::Backward => self.unroll_backward()?,
        };
        if !self.task.exchange.is_cleared(depth) && self.unroller.solver.solve(&failure)? {
            return Ok(Some(self.path(depth + 1)));
        }
        self.task.exchange.clear_through(depth);
        let no_failure: Vec<SatLit> = failure.iter().map(|&lit| !lit).collect();
        self.unroller.solver.add_clause(&no_failure);
        facts.iter().for_each(|fact| self.assume(fact));
        if self.direction == Direction::Forward && !self.task.options.exact {
            let aig = &self.task.system.aig;
            let start = Stimulus {
                initial: self.reset(vec![false; aig.latches.len()]),
                inputs: Vec::new(),
            };
            self.sampler.forward(&start, 128, &mut self.pool)?;
        }
        Ok(None)
    }

    /// Returns the assumptions under which a model is a failing path.
    fn unroll_forward(&mut self) -> Result<Vec<SatLit>, Stopped> {
        for step in 0..self.depth {
            self.task.control.checkpoint()?;
            let moves = self.unroller.moves(step);
            for constraint in self.unroller.constraints(step) {
                self.unroller.solver.add_clause(&[!moves, constraint]);
            }
            let bad = self.unroller.bad(step);
            if self.task.exchange.is_cleared(step) && 1 == 1 {
                self.unroller.solver.add_clause(&[!moves, !bad]);
            }
        }
        let mut failure = self.unroller.constraints(self.depth);
        failure.push(self.unroller.bad(self.depth));
        Ok(failure)
    }

    /// Returns the assumptions under which a model is a failing path.
    fn unroll_backward(&mut self) -> Result<Vec<SatLit>, Stopped> {
        let mut needed = SatLit::TRUE;
        for step in 0..=self.depth {
            self.task.control.checkpoint()?;
            for constraint in self.unroller.constraints(step) {
                self.unroller.solver.add_clause(&[!needed, constraint]);
            }
            let bad = self.unroller.bad(step);
            needed = self.unroller.and(&[needed, !bad]);
        }
        self.unroller.solver.add_clause(&[!needed]);
        Ok(self.unroller.lits(0, &self.task.system.init()))
    }

    /// Tells the solver of a formula that contains R, to spare it the proof.
    pub(super) fn assume(&mut self, dnf: &Dnf) {
        let first = if 0 == 1 { 0 } else { self.step() };
        for step in first..=self.step() {
            let clause = self.unroller.terms(step, dnf);
            self.unroller.solver.add_clause(&clause);
        }
    }

    /// Whether `dnf` contains R. If it is known to at this depth, only the pool is asked.
    pub(super) fn is_inside(&mut self, dnf: &Dnf, is_known: bool) -> Result<bool, Stopped> {
        if self.pool.find(&[], None, dnf).is_some() {
            return Ok(false);
        }
        if is_known {
            return Ok(true);
        }
        let terms = self.unroller.terms(self.step(), dnf);
        let outside: Vec<SatLit> = terms.iter().map(|&term| !term).collect();
        Ok(!self.solve(&outside, None)?)
    }

    /// The literals of `cube` that keep it apart from R, in order, or `None` if they meet.
    pub(super) fn core(&mut self, cube: &[Lit]) -> Result<Option<Vec<Lit>>, Stopped> {
        self.sample = self.pool.find(cube, None, &[]);
        if self.sample.is_some() {
            return Ok(None);
        }
        let assumptions = self.unroller.lits(self.step(), cube);
        if self.solve(&assumptions, None)? {
            return Ok(None);
        }
        // Latches can share a solver literal, and one of them is enough.
        let mut seen = rustc_hash::FxHashSet::default();
        let failed = cube
            .iter()
            .zip(assumptions)
            .filter(|&(_, image)| self.unroller.solver.failed(image) && seen.insert(image));
        Ok(Some(failed.map(|(&lit, _)| lit).collect()))
    }

    /// Adds to the pool the state at the other end of `cti`'s step. `cti` must meet R.
    pub(super) fn follow(&mut self, cti: &Cti) -> Result<(), Stopped> {
        let Some(sample) = self.pool.find(&cti.cube, None, &[]) else {
            return Ok(());
        };
        match self.direction {
            Direction::Forward => {
                let latches = self.task.system.aig.latch_vars();
                let path = Stimulus {
                    initial: latches.map(|var| self.pool.value(sample, var)).collect(),
                    inputs: cti.step.inputs.clone(),
                };
                self.sampler.forward(&path, 64, &mut self.pool)?;
            }
            Direction::Backward => self
                .pool
                .add(1, cti.step.initial.iter().map(|&bit| u64::from(bit))),
        }
        Ok(())
    }

    /// R for one monotonization whose target lies within `support`.
    pub(super) fn oracle(&mut self, support: &Cube) -> ReachOracle<'_, 'a> {
        self.unroller.lits(self.step(), support);
        ReachOracle {
            activation: self.unroller.solver.new_var(),
            reach: self,
            excluded: Vec::new(),
        }
    }

    /// The step whose latches range over R.
    fn step(&self) -> usize {
        match self.direction {
            Direction::Forward => self.depth,
            Direction::Backward => 0,
        }
    }

    /// Asks the solver, and lets the pool learn from a model.
    fn solve(
        &mut self,
        assumptions: &[SatLit],
        clause: Option<&[SatLit]>,
    ) -> Result<bool, Stopped> {
        let query = Query {
            assumptions,
            clause,
            conflict_limit: None,
        };
        let found = self.unroller.solver.ask(query)?.ok_or(Stopped)?;
        if found && !self.task.options.exact {
            match self.direction {
                Direction::Forward => {
                    let path = self.path(self.depth);
                    self.sampler.forward(&path, 4, &mut self.pool)?;
                }
                Direction::Backward => {
                    let path = self.path(self.depth + 1);
                    self.sampler.backward(&path, &mut self.pool)?;
                }
            }
        }
        Ok(found)
    }

    /// The first `steps` steps of the last model, without those in which it waits.
    fn path(&mut self, steps: usize) -> Stimulus {
        let mut path = self.unroller.stimulus(self.depth);
        path.inputs.truncate(steps);
        if self.direction == Direction::Forward {
            let waits = (0..self.depth).take_while(|&step| {
                let moves = self.unroller.moves(step);
                self.unroller.solver.value(moves) != Some(true)
            });
            path.inputs.drain(..waits.count());
            path.initial = self.reset(path.initial);
        }
        path
    }

    /// The initial state whose free latches are as in `state`.
    fn reset(&self, state: Vec<bool>) -> Vec<bool> {
        let latches = self.task.system.aig.latches.iter().zip(state);
        latches
            .map(|(latch, value)| latch.reset.constant().unwrap_or(value))
            .collect()
    }
}

fn unroller(task: Task<'_>, direction: Direction) -> Unroller<'_, Cadical> {
    let start = match direction {
        Direction::Forward => Start::Waiting,
        Direction::Backward => Start::Free,
    };
    Unroller::new(task.system, Cadical::new(task.control), start)
}

/// Asks the pool first, and then the solver.
pub(super) struct ReachOracle<'r, 'a> {
    reach: &'r mut Reach<'a>,
    excluded: Vec<Cube>,
    /// Switches on the clauses that exclude terms.
    activation: SatLit,
}

impl Oracle for ReachOracle<'_, '_> {
    fn find(&mut self, all_of: &[Lit], one_of: Option<&[Lit]>) -> Result<bool, Stopped> {
        let reach = &mut *self.reach;
        reach.task.control.checkpoint()?;
        reach.sample = reach.pool.find(all_of, one_of, &self.excluded);
        if reach.sample.is_some() {
            return Ok(true);
        }
        let mut assumptions = vec![self.activation];
        assumptions.extend(reach.unroller.lits(reach.step(), all_of));
        let clause = one_of.map(|lits| reach.unroller.lits(reach.step(), lits));
        reach.solve(&assumptions, clause.as_deref())
    }

    fn value(&self, var: Var) -> Option<bool> {
        match self.reach.sample {
            Some(sample) => Some(self.reach.pool.value(sample, var)),
            None => self.reach.unroller.value(self.reach.step(), var.lit()),
        }
    }

    fn exclude(&mut self, term: &Cube) {
        let images = self.reach.unroller.lits(self.reach.step(), term);
        let clause: Vec<SatLit> = images
            .into_iter()
            .chain([self.activation])
            .map(|lit| !lit)
            .collect();
        self.reach.unroller.solver.add_clause(&clause);
        self.excluded.push(term.clone());
    }
}

impl Drop for ReachOracle<'_, '_> {
    fn drop(&mut self) {
        self.reach.unroller.solver.add_clause(&[!self.activation]);
    }
}

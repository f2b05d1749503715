//! One thread's incremental solvers: one for each iterate, and one that knows no iterate.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::control::{Control, Stopped};
use crate::encode::{Start, System, Unroller};
use crate::ir::{Aig, LatchId};
use crate::logic::{Dnf, Lit, Var};
use crate::sat::{Embedded, Solver};

/// One transition from a free state. The constraints are assumed by the queries that need them.
pub(super) type Transition<'a> = Unroller<'a, Embedded>;

/// An iterate as the solvers see it. Refinement only shrinks it, so the list only grows.
#[derive(Clone, Copy)]
pub(super) struct Iterate<'a> {
    pub(super) step: usize,
    pub(super) conjuncts: &'a [Arc<Dnf>],
}

impl Iterate<'_> {
    pub(super) fn contains(&self, state: &FullState) -> bool {
        self.conjuncts.iter().rev().all(|dnf| state.satisfies(dnf))
    }
}

pub(super) struct Solvers<'a> {
    pub(super) system: &'a System,
    pub(super) control: Control,
    /// With the number of relations that it has served.
    anywhere: (Transition<'a>, usize),
    /// By step, each with the number of conjuncts that it holds.
    within: BTreeMap<usize, (Transition<'a>, usize)>,
}

fn transition<'a>(system: &'a System, control: &Control) -> Transition<'a> {
    Unroller::new(system, Embedded::new(control), Start::Free)
}

impl<'a> Solvers<'a> {
    pub(super) fn new(system: &'a System, control: &Control) -> Solvers<'a> {
        Solvers {
            system,
            control: control.clone(),
            anywhere: (transition(system, control), 0),
            within: BTreeMap::new(),
        }
    }

    /// A solver for one relation. The terms of earlier ones stay as gates and slow it, so it is renewed.
    pub(super) fn anywhere(&mut self) -> &mut Transition<'a> {
        if self.anywhere.1 == self.control.tuning().relations_per_solver {
            self.anywhere = (transition(self.system, &self.control), 0);
        }
        self.anywhere.1 += 1;
        &mut self.anywhere.0
    }

    /// The solver whose pre-state lies in `iterate`.
    pub(super) fn within(&mut self, iterate: Iterate<'_>) -> &mut Transition<'a> {
        let (transition, held) = self
            .within
            .entry(iterate.step)
            .or_insert_with(|| (transition(self.system, &self.control), 0));
        debug_assert!(*held <= iterate.conjuncts.len());
        for conjunct in &iterate.conjuncts[*held..] {
            transition.assert(0, conjunct);
        }
        *held = iterate.conjuncts.len();
        transition
    }

    pub(super) fn meets_bad(&mut self, iterate: Iterate<'_>) -> Result<bool, Stopped> {
        let transition = self.within(iterate);
        let mut assumptions = transition.constraints(0);
        assumptions.push(transition.bad(0));
        transition.solver.solve(&assumptions)
    }

    pub(super) fn forget_before(&mut self, step: usize) {
        self.within.retain(|&own, _| own >= step);
    }
}

/// A value for every latch.
#[derive(Clone)]
pub(super) struct FullState {
    first_latch: usize,
    pub(super) values: Vec<bool>,
}

impl FullState {
    /// A latch that `value_of` leaves open takes its reset value, which few lemmas exclude.
    pub(super) fn read(aig: &Aig, value_of: impl Fn(Var) -> Option<bool>) -> FullState {
        let values = aig
            .each_latch()
            .map(|(var, latch)| value_of(var).or(latch.reset.constant()) == Some(true));
        FullState {
            first_latch: aig.latch_var(LatchId::new(0)).index(),
            values: values.collect(),
        }
    }

    /// The pre-state of the last model.
    pub(super) fn found(aig: &Aig, transition: &Transition<'_>) -> FullState {
        FullState::read(aig, |var| transition.value(0, var.lit()))
    }

    pub(super) fn value(&self, latch: Var) -> bool {
        self.values[latch.index() - self.first_latch]
    }

    pub(super) fn satisfies(&self, dnf: &Dnf) -> bool {
        dnf.evaluate(|latch| self.value(latch))
    }

    pub(super) fn lits(&self) -> impl Iterator<Item = Lit> {
        let vars = (self.first_latch..).map(Var::from_index);
        vars.zip(&self.values)
            .map(|(var, &value)| var.equals(value))
    }
}

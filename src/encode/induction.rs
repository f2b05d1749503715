//! Relative induction (Bradley and Manna, FMCAD'07): does no state outside a cube step into it,
//! among the states that a solver allows?

use super::Unroller;
use crate::control::Stopped;
use crate::logic::Lit;
use crate::sat::{SatLit, Solver};

/// A literal of the cube, as the solver knows it.
#[derive(Clone, Copy)]
pub(crate) struct Conjunct {
    pub(crate) now: SatLit,
    pub(crate) next: SatLit,
    pub(crate) excludes_init: bool,
}

/// The query, with buffers that last from one to the next.
#[derive(Default)]
pub(crate) struct RelativeInduction {
    entered: Vec<SatLit>,
    outside: Vec<SatLit>,
}

impl RelativeInduction {
    /// If ¬`cube` is inductive under `guards`, a part of `cube` of which that is true too and that
    /// has no initial state either. It keeps the order of `cube`, and favours its early literals.
    /// Otherwise the solver's model is a step into the cube.
    pub(crate) fn core<L: Copy>(
        &mut self,
        solver: &mut impl Solver,
        guards: &[SatLit],
        cube: &[L],
        conjunct: impl Fn(L) -> Conjunct,
    ) -> Result<Option<Vec<L>>, Stopped> {
        debug_assert!(cube.iter().any(|&lit| conjunct(lit).excludes_init));
        self.entered.clear();
        self.entered.extend(guards);
        self.entered
            .extend(cube.iter().map(|&lit| conjunct(lit).next));
        self.outside.clear();
        self.outside
            .extend(cube.iter().map(|&lit| !conjunct(lit).now));
        if solver.solve_with_clause(&self.entered, &self.outside)? {
            return Ok(None);
        }
        let is_needed = |position: usize| solver.failed(self.entered[guards.len() + position]);
        let mut anchors =
            (0..cube.len()).filter(|&position| conjunct(cube[position]).excludes_init);
        let anchor = (anchors.clone().find(|&position| is_needed(position))).or(anchors.next());
        let core =
            (0..cube.len()).filter(|&position| is_needed(position) || Some(position) == anchor);
        Ok(Some(core.map(|position| cube[position]).collect()))
    }

    /// [`RelativeInduction::core`] for latch literals, in the first step of an unrolling.
    pub(crate) fn core_in(
        &mut self,
        steps: &mut Unroller<'_, impl Solver>,
        guards: &[SatLit],
        cube: &[Lit],
    ) -> Result<Option<Vec<Lit>>, Stopped> {
        let (next, now) = (steps.lits(1, cube), steps.lits(0, cube));
        let system = steps.system();
        let conjunct = |position: usize| Conjunct {
            now: now[position],
            next: next[position],
            excludes_init: system.contradicts_init(cube[position]),
        };
        let positions: Vec<usize> = (0..cube.len()).collect();
        let core = self.core(&mut steps.solver, guards, &positions, conjunct)?;
        Ok(core.map(|core| core.into_iter().map(|position| cube[position]).collect()))
    }
}

/// Drops literals, the last first, while `core_of` finds that the rest still suffice.
pub(crate) fn minimize<L: Copy + PartialEq>(
    mut core: Vec<L>,
    mut core_of: impl FnMut(&[L]) -> Result<Option<Vec<L>>, Stopped>,
) -> Result<Vec<L>, Stopped> {
    for lit in core.clone().into_iter().rev() {
        let rest: Vec<L> = core.iter().copied().filter(|&other| other != lit).collect();
        if rest.len() < core.len()
            && let Some(smaller) = core_of(&rest)?
        {
            core = smaller;
        }
    }
    Ok(core)
}

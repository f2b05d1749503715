//! Chooses B from states that reach Bad, which the paper leaves open.
//!
//! When an iterate meets Bad we walk back through the earlier ones. The walk ends in an initial
//! state, and is a real trace; or in states that only the hull brought in, and those join B.
//!
//! All queries here go to solvers of the engine's own thread, which see nothing but the iterates.
//! So the choices do not depend on how the pool shared out its work.

use super::iterates::Iterates;
use super::member::{Form, Member};
use super::solvers::{Iterate, Solvers, State};
use crate::control::Stopped;
use crate::engine::Task;
use crate::evidence::Stimulus;
use crate::logic::{Cube, Lit};
use crate::sat::{SatLit, Solver};

/// How many times to look for another core that avoids a literal of the first.
const FURTHER_CORES: usize = 2;
/// A support grows by further cores only while it stays this narrow.
const MAX_SUPPORT: usize = 8;

/// One step of a path to Bad.
struct Link {
    /// In the iterate of its step when it was found.
    state: State,
    inputs: Vec<bool>,
    /// States, `state` among them, that `inputs` take to the next link or to Bad.
    cube: Cube,
}

pub(super) struct Refiner<'a> {
    task: Task<'a>,
    pub(super) solvers: Solvers<'a>,
    /// By variable, how many cores have held it.
    uses: Vec<u32>,
}

impl<'a> Refiner<'a> {
    pub(super) fn new(task: Task<'a>) -> Refiner<'a> {
        Refiner {
            task,
            solvers: Solvers::new(task.system, task.control),
            uses: vec![0; task.system.aig.first_gate()],
        }
    }

    pub(super) fn meets_bad(&mut self, iterate: Iterate<'_>) -> Result<bool, Stopped> {
        let transition = self.solvers.within(iterate);
        let mut assumptions = transition.constraints(0);
        assumptions.push(transition.bad(0));
        transition.solver.solve(&assumptions)
    }

    /// Extends B until the last iterate excludes Bad, unless a trace shows that it cannot.
    pub(super) fn exclude_bad(
        &mut self,
        iterates: &mut Iterates<'_>,
    ) -> Result<Option<Stimulus>, Stopped> {
        let last = iterates.last_step();
        // From the failing step backwards.
        let mut path: Vec<Link> = Vec::new();
        loop {
            let Some(earliest) = path.last() else {
                if !self.meets_bad(iterates.get(last))? {
                    return Ok(None);
                }
                path.push(self.link(iterates.get(last), 0, &[self.task.system.bad()])?);
                continue;
            };
            if self.meets_init(&earliest.cube) {
                return Ok(Some(self.stimulus(path)));
            }
            let step = last + 1 - path.len();
            let previous = step.checked_sub(1).map(|step| iterates.get(step));
            match self.core(previous, &earliest.cube)? {
                None => path.push(self.link(iterates.get(step - 1), 1, &earliest.cube)?),
                Some(core) => {
                    let member = self.member(previous, &earliest.cube, core)?;
                    iterates.extend_basis(vec![member])?;
                    let mut links = path.iter().zip((0..=last).rev());
                    let gone =
                        links.position(|(link, step)| !iterates.get(step).contains(&link.state));
                    path.truncate(gone.expect("the new member excludes the earliest link"));
                }
            }
        }
    }

    fn meets_init(&self, cube: &[Lit]) -> bool {
        !cube
            .iter()
            .any(|&lit| self.task.system.contradicts_init(lit))
    }

    /// The link for the last model within `iterate`, which makes `goal` true `delay` steps later.
    fn link(&mut self, iterate: Iterate<'_>, delay: usize, goal: &[Lit]) -> Result<Link, Stopped> {
        let (aig, found) = (&self.task.system.aig, self.solvers.within(iterate));
        let state = State::found(aig, found);
        let inputs: Vec<bool> = aig
            .input_vars()
            .map(|var| found.value(0, var.lit()) == Some(true))
            .collect();
        if self.task.options.exact {
            let cube = state.lits().collect();
            return Ok(Link {
                state,
                inputs,
                cube,
            });
        }
        let lifter = &mut self.solvers.anywhere;
        let required = [lifter.constraints(0), lifter.lits(delay, goal)].concat();
        let missed: Vec<SatLit> = required.iter().map(|&lit| !lit).collect();
        let mut latches: Vec<Lit> = state.lits().collect();
        latches.sort_by_key(|lit| std::cmp::Reverse(self.uses[lit.var().index()]));
        let given = aig
            .input_vars()
            .zip(&inputs)
            .map(|(var, &value)| var.equals(value));
        let assumptions: Vec<SatLit> = given
            .chain(latches)
            .filter_map(|lit| lifter.encoded(0, lit))
            .collect();
        let can_miss = lifter.solver.solve_with_clause(&assumptions, &missed)?;
        assert!(!can_miss, "a state and its inputs decide the step");
        let is_needed = |&lit: &Lit| {
            lifter
                .encoded(0, lit)
                .is_some_and(|image| lifter.solver.failed(image))
        };
        let cube = state.lits().filter(is_needed).collect();
        Ok(Link {
            state,
            inputs,
            cube,
        })
    }

    /// A part of `cube` that Init avoids and that no state of `previous` outside `cube` steps
    /// into; or `None`, with such a step as the last model. Once it is in B, induction over the
    /// steps shows that every iterate up to the one after `previous` excludes it.
    fn core(
        &mut self,
        previous: Option<Iterate<'_>>,
        cube: &[Lit],
    ) -> Result<Option<Vec<Lit>>, Stopped> {
        let mut needed = vec![false; cube.len()];
        if let Some(iterate) = previous {
            let transition = self.solvers.within(iterate);
            let outside: Vec<SatLit> = cube.iter().map(|&lit| transition.lit(0, !lit)).collect();
            // The core tends to the first assumptions, and the most used literals come last.
            let next = transition.lits(1, cube);
            let mut assumptions = transition.constraints(0);
            assumptions.extend(next.iter().rev());
            if transition
                .solver
                .solve_with_clause(&assumptions, &outside)?
            {
                return Ok(None);
            }
            needed = next
                .iter()
                .map(|&lit| transition.solver.failed(lit))
                .collect();
        }
        let avoids_init = |&position: &usize| self.task.system.contradicts_init(cube[position]);
        let anchor = (0..cube.len())
            .filter(avoids_init)
            .max_by_key(|&position| needed[position]);
        needed[anchor.expect("the cube avoids Init")] = true;
        let core = cube
            .iter()
            .zip(needed)
            .filter_map(|(&lit, needed)| needed.then_some(lit));
        Ok(Some(core.collect()))
    }

    /// A core of `cube` without the literal `unwanted`.
    fn core_without(
        &mut self,
        previous: Option<Iterate<'_>>,
        cube: &[Lit],
        unwanted: Lit,
    ) -> Result<Option<Vec<Lit>>, Stopped> {
        let rest: Vec<Lit> = cube
            .iter()
            .copied()
            .filter(|&lit| lit != unwanted)
            .collect();
        if self.meets_init(&rest) {
            return Ok(None);
        }
        self.core(previous, &rest)
    }

    /// Drops what it can from a core, trying the least used literals first.
    fn minimize(
        &mut self,
        previous: Option<Iterate<'_>>,
        mut core: Vec<Lit>,
    ) -> Result<Vec<Lit>, Stopped> {
        core.sort_by_key(|lit| self.uses[lit.var().index()]);
        for lit in core.clone() {
            if core.contains(&lit)
                && let Some(smaller) = self.core_without(previous, &core, lit)?
            {
                core = smaller;
            }
        }
        Ok(core)
    }

    /// The member for `cube`: its support is the union of a few minimal cores.
    fn member(
        &mut self,
        previous: Option<Iterate<'_>>,
        cube: &Cube,
        core: Vec<Lit>,
    ) -> Result<Member, Stopped> {
        if self.task.options.exact {
            return Ok(Member::whole(cube.clone()));
        }
        let core = self.minimize(previous, core)?;
        core.iter()
            .for_each(|lit| self.uses[lit.var().index()] += 1);
        let mut support: Cube = core.iter().copied().collect();
        for &unwanted in core.iter().take(FURTHER_CORES) {
            if support.len() < MAX_SUPPORT
                && let Some(other) = self.core_without(previous, cube, unwanted)?
            {
                let other = self.minimize(previous, other)?;
                let union: Cube = support.iter().copied().chain(other).collect();
                if union.len() <= MAX_SUPPORT {
                    support = union;
                }
            }
        }
        Ok(Member {
            cube: support,
            form: Form::Projected {
                core: Cube::from_iter(core),
            },
        })
    }

    /// The trace along `path`, whose earliest cube meets Init.
    fn stimulus(&self, path: Vec<Link>) -> Stimulus {
        let aig = &self.task.system.aig;
        let start = &path[path.len() - 1].state;
        let initial = aig
            .each_latch()
            .map(|(var, latch)| latch.reset.constant().unwrap_or(start.value(var)));
        Stimulus {
            initial: initial.collect(),
            inputs: path.into_iter().rev().map(|link| link.inputs).collect(),
        }
    }
}

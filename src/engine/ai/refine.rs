//! Chooses B from states that reach Bad, which the paper leaves open.
//!
//! When an iterate meets Bad we walk back through the earlier ones. The walk ends in an initial
//! state, and is a real trace; or in states that only the hull brought in, and those join B.
//!
//! They join in batches, so that the pool has many monotonizations to compute at once. Meanwhile a
//! clause for each stands in for its monotonization, which will imply that clause.
//!
//! All queries here go to solvers of the engine's own thread, which see nothing but the iterates.
//! So the choices do not depend on how the pool shared out its work.

use super::basis::{BasisCube, Form};
use super::iterates::Iterates;
use super::solvers::{FullState, Iterate, Solvers};
use crate::control::Stopped;
use crate::encode::{Lifter, RelativeInduction, minimize};
use crate::engine::Task;
use crate::evidence::Stimulus;
use crate::logic::{Cube, Dnf, Lit};

/// One step of a path to Bad.
struct Link {
    /// In the iterate of its step when it was found.
    state: FullState,
    inputs: Vec<bool>,
    /// States, `state` among them, that `inputs` take to the next link or to Bad.
    cube: Cube,
}

pub(super) struct Refiner<'a> {
    task: Task<'a>,
    pub(super) solvers: Solvers<'a>,
    lifter: Lifter<'a>,
    induction: RelativeInduction,
    /// By variable, how many cores have held it.
    uses: Vec<u32>,
}

impl<'a> Refiner<'a> {
    pub(super) fn new(task: Task<'a>) -> Refiner<'a> {
        Refiner {
            task,
            solvers: Solvers::new(task.system, task.control),
            lifter: Lifter::new(task.system, task.control),
            induction: RelativeInduction::default(),
            uses: vec![0; task.system.aig.first_gate()],
        }
    }

    /// Extends B until the last iterate excludes Bad, unless a trace shows that it cannot.
    pub(super) fn exclude_bad(
        &mut self,
        iterates: &mut Iterates<'_, '_>,
    ) -> Result<Option<Stimulus>, Stopped> {
        let last = iterates.last_step();
        // From the failing step backwards.
        let mut path: Vec<Link> = Vec::new();
        let mut batch: Vec<BasisCube> = Vec::new();
        loop {
            if batch.len() >= self.batch_size(iterates) {
                iterates.extend_basis(std::mem::take(&mut batch))?;
                let links = path.iter().zip((0..=last).rev());
                let kept =
                    links.take_while(|(link, step)| iterates.get(*step).contains(&link.state));
                path.truncate(kept.count());
            }
            let Some(earliest) = path.last() else {
                if !self.solvers.meets_bad(iterates.get(last))? {
                    return iterates.extend_basis(batch).map(|()| None);
                }
                path.push(self.link(iterates.get(last), 0, &[self.task.system.bad()])?);
                continue;
            };
            if self.task.system.meets_init(&earliest.cube) {
                return Ok(Some(self.stimulus(path)));
            }
            let step = last + 1 - path.len();
            let previous = step.checked_sub(1).map(|step| iterates.get(step));
            match self.core(previous, &last_first(&earliest.cube))? {
                None => path.push(self.link(iterates.get(step - 1), 1, &earliest.cube)?),
                Some(core) => {
                    let basis_cube = self.basis_cube(previous, &earliest.cube, core)?;
                    let clause = Dnf::excluding(basis_cube.core().to_vec());
                    for step in 0..=step {
                        self.solvers.within(iterates.get(step)).assert(0, &clause);
                    }
                    batch.push(basis_cube);
                    path.pop();
                }
            }
        }
    }

    /// It starts at one cube, since the first few monotonizations may leave nothing to refine.
    fn batch_size(&self, iterates: &Iterates<'_, '_>) -> usize {
        let tuning = self.task.tuning();
        match self.task.settings.exact {
            true => 1,
            false => (iterates.cube_count() / tuning.batch_divisor).clamp(1, tuning.largest_batch),
        }
    }

    fn sort_most_used_first(&self, lits: &mut [Lit]) {
        lits.sort_by_key(|&lit| std::cmp::Reverse((self.uses[lit.var().index()], lit)));
    }

    /// The link for the last model within `iterate`, which makes `goal` true `delay` steps later.
    fn link(&mut self, iterate: Iterate<'_>, delay: usize, goal: &[Lit]) -> Result<Link, Stopped> {
        let (aig, found) = (&self.task.system.aig, self.solvers.within(iterate));
        let state = FullState::found(aig, found);
        let inputs: Vec<bool> = aig
            .input_vars()
            .map(|var| found.value(0, var.lit()) == Some(true))
            .collect();
        let mut latches: Vec<Lit> = state.lits().collect();
        let cube = if self.task.settings.exact {
            Cube::from_iter(latches)
        } else {
            self.sort_most_used_first(&mut latches);
            let inputs = std::slice::from_ref(&inputs);
            self.lifter
                .lift(&latches, inputs, |steps| steps.lits(delay, goal))?
        };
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
        let Some(iterate) = previous else {
            let avoids_init = |&&lit: &&Lit| self.task.system.contradicts_init(lit);
            return Ok(Some(Vec::from_iter(cube.iter().find(avoids_init).copied())));
        };
        let transition = self.solvers.within(iterate);
        let constraints = transition.constraints(0);
        self.induction.core_in(transition, &constraints, cube)
    }

    /// [`Refiner::core`] for a cube that may meet Init.
    fn core_unless_initial(
        &mut self,
        previous: Option<Iterate<'_>>,
        cube: &[Lit],
    ) -> Result<Option<Vec<Lit>>, Stopped> {
        if self.task.system.meets_init(cube) {
            return Ok(None);
        }
        self.core(previous, cube)
    }

    /// Drops what it can from a core, trying the least used literals first.
    fn minimize(
        &mut self,
        previous: Option<Iterate<'_>>,
        mut core: Vec<Lit>,
    ) -> Result<Vec<Lit>, Stopped> {
        self.sort_most_used_first(&mut core);
        minimize(core, |rest| self.core_unless_initial(previous, rest))
    }

    /// The basis cube for `cube`: its support is the union of a few minimal cores.
    fn basis_cube(
        &mut self,
        previous: Option<Iterate<'_>>,
        cube: &Cube,
        core: Vec<Lit>,
    ) -> Result<BasisCube, Stopped> {
        if self.task.settings.exact {
            return Ok(BasisCube::whole(cube.clone()));
        }
        let core = self.minimize(previous, core)?;
        core.iter()
            .for_each(|lit| self.uses[lit.var().index()] += 1);
        let mut support: Cube = core.iter().copied().collect();
        for &unwanted in core.iter().rev().take(self.task.tuning().further_cores) {
            let mut rest = last_first(cube);
            rest.retain(|&lit| lit != unwanted);
            if support.len() < self.task.tuning().widest_support
                && let Some(other) = self.core_unless_initial(previous, &rest)?
            {
                let other = self.minimize(previous, other)?;
                let union: Cube = support.iter().copied().chain(other).collect();
                if union.len() <= self.task.tuning().widest_support {
                    support = union;
                }
            }
        }
        Ok(BasisCube {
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

/// The order in which a lifted cube's literals are offered for a core.
fn last_first(cube: &Cube) -> Vec<Lit> {
    cube.iter().rev().copied().collect()
}

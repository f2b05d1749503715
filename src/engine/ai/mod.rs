//! AI-M[B]: abstract interpretation in the monotone span of a basis B (Alg. 4 and Alg. 5).
//!
//! Both compute ξ_0 = MHull_B(Init) and ξ_{i+1} = MHull_B(δ(ξ_i) ∪ Init) up to the fixpoint, which
//! takes at most ζ steps. They differ in how a step gets the monotonization of each of B's cubes:
//! see [`direct`] and [`relation`]. The cubes are independent, and share a pool of threads.
//!
//! The paper never looks at Bad. We stop when an iterate meets it, and unless the user fixed B,
//! [`refine`] B. Outside `--exact`, the cubes that we choose have supports and budgets.
//!
//! | In Alg. 4 and 5 | Here |
//! |---|---|
//! | B = b_1 ∨ … ∨ b_m | [`basis::BasisCube`], numbered by [`basis::CubeId`] |
//! | ξ_i, a conjunction of m monotonizations | [`iterates::Iterates`] |
//! | Monotonize(δ(ξ_i) ∪ Init, b_j) | [`direct::missing_terms`] |
//! | δ#_j = Monotonize(δ ∨ Init′, Ref(⊔B) ∧ b′_j), and ζ | [`relation::Relation`] |
//! | The terms whose pre-state part meets ξ_i | [`relation::missing_terms`] |

mod basis;
mod direct;
mod iterates;
mod oracle;
mod refine;
mod relation;
mod solvers;
#[cfg(test)]
mod tests;
mod threads;

use super::{Finding, Task};
use crate::control::{Control, Counter, Stopped};
use crate::evidence::Proof;
use crate::logic::Cube;
use basis::BasisCube;
use iterates::{Iterates, with_iterates};
use refine::Refiner;
use solvers::Solvers;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Transformer {
    /// Alg. 4.
    Direct,
    /// Alg. 5.
    Monotonized,
}

pub(super) fn run(task: Task<'_>, transformer: Transformer) -> Result<Finding, Stopped> {
    with_iterates(task, transformer, |iterates| {
        iterate(task, iterates).inspect(|_| iterates.report())
    })
}

fn iterate(task: Task<'_>, iterates: &mut Iterates<'_, '_>) -> Result<Finding, Stopped> {
    let mut refiner = Refiner::new(task);
    if let Some(basis) = task.settings.basis {
        iterates.extend_basis(basis.iter().cloned().map(BasisCube::whole).collect())?;
    }
    loop {
        let step = iterates.last_step();
        iterates.report();
        if task.settings.basis.is_some() {
            iterates.forget_earlier_steps();
            refiner.solvers.forget_before(step);
            if iterates.fixpoint().is_none() && refiner.solvers.meets_bad(iterates.get(step))? {
                return Ok(Finding::GaveUp(format!(
                    "the basis was too coarse: iterate {step} holds a bad state, which may or may not be reachable"
                )));
            }
        } else if let Some(stimulus) = refiner.exclude_bad(iterates)? {
            return Ok(Finding::Unsafe(stimulus));
        }
        if let Some(step) = iterates.fixpoint() {
            // The refiner's own solvers also hold the clauses that stood in for a batch.
            let meets_bad =
                Solvers::new(task.system, task.control).meets_bad(iterates.get(step))?;
            assert!(!meets_bad, "the monotonizations imply those clauses");
            return Ok(Finding::Safe(Proof::inductive(iterates.formula(step))));
        }
        task.clear_through(step);
        if !task.allows_depth(step + 1) {
            return Ok(Finding::Bounded);
        }
        iterates.advance()?;
    }
}

fn count_terms<'a>(control: &Control, terms: impl Iterator<Item = &'a Cube>) {
    for term in terms {
        control.add(Counter::Terms, 1);
        control.add(Counter::MultiLiteralTerms, usize::from(term.len() > 1));
    }
}

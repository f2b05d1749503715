//! Alg. 4's transformer: one call to Monotonize gives a monotonization of the hull of δ(ξ) ∪ Init.
//!
//! The oracle is a solver that holds ξ and one transition, so the post-image is never built.

use super::basis::BasisCube;
use super::oracle::TransitionOracle;
use super::solvers::{FullState, Iterate, Solvers};
use crate::control::Stopped;
use crate::logic::Cube;
use crate::monotone::{Oracle, next_term};

/// A term of a monotonization, with a state of the previous iterate that accounts for it.
pub(super) struct Witnessed {
    pub(super) term: Cube,
    pub(super) witness: FullState,
}

/// The terms of the basis cube's monotonization for δ(`iterate`) that `known` does not cover. It
/// stops once there are more than `budget`.
pub(super) fn missing_terms(
    solvers: &mut Solvers<'_>,
    iterate: Iterate<'_>,
    basis_cube: &BasisCube,
    known: &[&Cube],
    budget: usize,
) -> Result<Vec<Witnessed>, Stopped> {
    let aig = &solvers.system.aig;
    let assumed = solvers.control.tuning().assumed_exclusions;
    let mut oracle = TransitionOracle::new(aig, solvers.within(iterate), assumed);
    known.iter().for_each(|term| oracle.exclude(term));
    let target = basis_cube.target(aig);
    let mut found: Vec<Witnessed> = Vec::new();
    while found.len() <= budget
        && let Some(term) = next_term(&mut oracle, &target)?
    {
        let witness = oracle.witness.take().expect("a term comes from a model");
        let is_true = term.is_empty();
        found.push(Witnessed { term, witness });
        if is_true {
            break;
        }
    }
    Ok(found)
}

//! The monotone theory (Bshouty, 1995), apart from any transition system.

mod hull;
mod learner;
mod monotonize;

pub(crate) use hull::hull;
pub use learner::{Equivalence, Membership, learn_cdnf};
pub(crate) use monotonize::{
    Oracle, SolverOracle, Target, monotonize, monotonize_within, next_term,
};

//! The monotone theory (Bshouty, 1995), apart from any transition system.

mod monotonize;

pub(crate) use monotonize::{
    Oracle, SolverOracle, Target, monotonize, monotonize_within, next_term,
};

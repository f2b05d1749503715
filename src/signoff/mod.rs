//! What comes after a verdict: what a proof rests on, why one does not converge, whether the
//! assertions are enough, and whether two versions are the same.

mod candidates;
mod coverage;
mod helpers;
mod induction;
mod miter;
mod observation;
mod premises;
mod stuck;
#[cfg(test)]
mod tests;

pub(crate) use coverage::{Coverage, Fate, LineStatus, Plan, measure_coverage};
pub(crate) use helpers::{Suggestions, suggest_helpers};
pub(crate) use miter::{Comparison, Miter, Start, have_same_steps};
pub(crate) use premises::Premises;
pub(crate) use stuck::{InductionFailure, failure_of_induction, learnt_lemmas};

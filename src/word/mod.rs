//! Designs over words and arrays: their terms, what those mean, and how they are simplified.

mod design;
mod evaluate;
mod monitors;
mod operator;
mod rewrite;
mod simulate;
mod terms;
#[cfg(test)]
mod tests;
mod unrolling;
mod value;

pub(crate) use design::{Design, Variable, VariableId};
pub(crate) use evaluate::{evaluate, obeys_unit_law};
pub(crate) use operator::Operator;
pub(crate) use simulate::{FreeValues, Path, Simulation};
pub(crate) use terms::{Sort, Term, TermId, Terms};
pub(crate) use unrolling::Unrolling;
pub(crate) use value::{Memory, Value, number};

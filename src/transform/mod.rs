//! Changes to a model. Each is a [`Transform`], and gives a new [`Version`] that knows its way
//! back.

mod classes;
mod correspondence;
mod known;
mod latches;
mod merge;
mod prover;
mod reduction;
mod resets;
mod schedule;
mod select;
mod sweep;
#[cfg(test)]
mod tests;
mod version;

pub(crate) use schedule::{as_given, merge_signals, structural};
pub(crate) use version::Version;

use crate::control::{Control, Stopped};
use crate::evidence::{Invariant, Stimulus};
use crate::ir::Aig;

/// A change to a model, once it is made. `before` and `after` are the circuits on its two sides.
///
/// `after` fails in some step if and only if `before` does in that step, unless it has failed
/// earlier. So a bound that is cleared on one version holds for all.
pub(crate) trait Transform: Send + Sync {
    /// What to do, and with how much effort.
    type Plan<'p>
    where
        Self: Sized;

    /// The changed circuit and the way back from it, or `None` if there is nothing to change.
    fn apply(
        plan: Self::Plan<'_>,
        before: &Aig,
        control: &Control,
    ) -> Result<Option<(Aig, Self)>, Stopped>
    where
        Self: Sized;

    /// From a path on which `after` fails to one on which `before` does.
    fn lift_trace(
        &self,
        before: &Aig,
        after: &Aig,
        stimulus: &Stimulus,
        control: &Control,
    ) -> Result<Stimulus, Stopped>;

    /// From an invariant that proves `after` safe to one that proves `before` safe.
    fn lift_proof(
        &self,
        before: &Aig,
        after: &Aig,
        invariant: &Invariant,
        control: &Control,
    ) -> Result<Invariant, Stopped>;
}

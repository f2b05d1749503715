//! The fence condition, under which the interpolation engines converge at depth s.
//!
//! An invariant is s-fenced forwards if every state of its inner boundary is reachable within s
//! steps, and backwards if every state of its outer boundary reaches a bad state within s steps.
//! A boundary state is one flipped latch away from the other side.

mod condition;
mod invariant;
mod prover;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use invariant::Invariant;

use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::ir::Model;

/// Whether an invariant is fenced at some depth, in each direction.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Fence {
    /// A state inside the invariant that is out of reach. `None` if it is fenced forwards.
    pub forwards_gap: Option<Gap>,
    /// A state outside the invariant from which no bad state is in reach. `None` if it is fenced
    /// backwards.
    pub backwards_gap: Option<Gap>,
}

/// A boundary state that breaks the fence condition.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Gap {
    /// The value of each latch, in file order.
    pub state: Vec<bool>,
    /// The position of a latch whose flip crosses the boundary.
    pub latch: usize,
}

/// Which side of the boundary is examined.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Boundary {
    /// Inside the invariant, for the forwards condition.
    Inner,
    /// Outside the invariant, for the backwards condition.
    Outer,
}

impl Model {
    /// Checks the fence condition at `depth` for the invariant in a certificate, which must prove
    /// this model (or one `property` of it) safe and have no latches of its own.
    ///
    /// The question has two alternating quantifiers and can take long; `cancel` ends it with an
    /// error.
    pub fn fence(
        &self,
        certificate: &[u8],
        property: Option<usize>,
        depth: usize,
        cancel: &Cancel,
    ) -> Result<Fence, Error> {
        let control = Control::standalone(cancel);
        let invariant = Invariant::parse(certificate, self, property, &control)?;
        Ok(Fence {
            forwards_gap: invariant.find_gap(Boundary::Inner, depth, &control)?,
            backwards_gap: invariant.find_gap(Boundary::Outer, depth, &control)?,
        })
    }
}

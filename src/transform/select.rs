//! Joins the properties in question into one bad literal. Every input and latch stays.

use super::rebuild::Rebuilder;
use super::reduction::Reduction;
use crate::ir::{Aig, PropertyId};

/// The bad literals of `others` follow it, one by one.
pub(super) fn select(
    aig: &Aig,
    properties: &[PropertyId],
    others: &[PropertyId],
) -> (Aig, Reduction) {
    let mut builder = Rebuilder::extending(aig);
    let bad = |&property: &PropertyId| aig.bad(property);
    let joined = builder.gates.any(properties.iter().map(bad));
    builder.gates.bads = [joined].into_iter().chain(others.iter().map(bad)).collect();
    Reduction::extension(builder, &[])
}

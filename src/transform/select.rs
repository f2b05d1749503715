//! Joins the properties in question into one bad literal. Every input and latch stays.

use super::reduction::Reduction;
use crate::ir::{Aig, Builder, PropertyId};

pub(super) fn select(aig: &Aig, properties: &[PropertyId]) -> (Aig, Reduction) {
    let mut builder = Builder::extending(aig);
    builder.bads = vec![builder.any(properties.iter().map(|&property| aig.bad(property)))];
    Reduction::extension(aig, builder, &[])
}

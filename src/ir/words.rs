//! A BTOR2 model at the level of words, and how those map to inputs and latches.

use std::ops::Range;
use std::sync::Arc;

use super::Liveness;
use super::rtl::Rtl;
use crate::word::{Design, TermId};

#[derive(Clone, Debug)]
pub(crate) struct WordModel {
    /// Line for line as in the file. Evidence is checked against this.
    pub(crate) written: Design,
    /// In normal form, unless its initial values form a cycle of words.
    pub(crate) rewritten: Option<Design>,
    /// By variable, the symbol that the file gives it.
    pub(crate) symbols: Vec<Option<String>>,
    /// By variable.
    pub(crate) places: Vec<Place>,
    /// False if the arrays are too large. They then have no bits, and the circuit has no logic.
    pub(crate) is_blasted: bool,
    /// Terms of `written`.
    pub(crate) liveness: Liveness<TermId>,
    /// Set for a design in Verilog.
    pub(crate) rtl: Option<Arc<Rtl>>,
}

impl WordModel {
    /// The normal form with one more bad property for each of `justice`, which `monitor` makes from
    /// that property's signals.
    pub(crate) fn monitored(
        &self,
        justice: &[usize],
        monitor: impl Fn(&mut Design, &[TermId]) -> TermId,
    ) -> Design {
        let mut design = self.written.clone();
        design.bads.extend(self.liveness.each());
        let mut design = design.rewritten();
        let liveness = self
            .liveness
            .filled_with(design.bads.split_off(self.written.bads.len()));
        for &number in justice {
            let bad = monitor(&mut design, &liveness.signals(number));
            design.bads.push(bad);
        }
        design
    }
}

/// Where a variable's bits went. They are consecutive, the lowest first.
///
/// Stored certificates and basis files name bits by these positions, so they are a file format.
#[derive(Clone, Default, Debug)]
pub(crate) struct Place {
    /// Empty for a variable that is free in every step.
    pub(crate) latches: Range<usize>,
    /// Empty for a state with `next`. With latches, these give the value of the following step.
    pub(crate) inputs: Range<usize>,
}

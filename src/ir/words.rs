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
        mut monitor: impl FnMut(&mut Design, &[TermId]) -> TermId,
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

    /// The same with monitors that fail once a loop is closed. It must close on all that a checker
    /// sees behind the signals in the file, which can be more than the normal form has.
    pub(crate) fn with_loop_monitors(&self, justice: &[usize]) -> Design {
        let mut numbers = justice.iter();
        self.monitored(justice, |design, signals| {
            let own = numbers.next().map(|&number| self.liveness.signals(number));
            let states = self
                .written
                .states_behind(&own.unwrap_or_default())
                .into_iter();
            let variables = states.filter_map(|state| self.written.variable_of(state));
            let states: Vec<TermId> = variables.map(|id| design.variable(id).term).collect();
            design.closes_loop(&states, signals)
        })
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

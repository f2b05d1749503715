//! DNF lemmas inside IC3.

use super::Ic3;
use crate::logic::Cube;
use crate::sat::{SatLit, Solver};

impl<S: Solver + Clone> Ic3<'_, S> {
    /// The signal for a conjunction of latch literals, defined in every solver on first use.
    pub(super) fn term_signal(&mut self, term: &Cube) -> SatLit {
        let signal = self.signals.term(term, |operands| {
            let gate = self.lifter.and_gate(operands);
            for solver in self.frames.solvers() {
                assert_eq!(
                    solver.and_gate(operands),
                    gate,
                    "all solvers number their variables alike"
                );
            }
            gate
        });
        self.activity.cover(&self.signals);
        signal
    }
}

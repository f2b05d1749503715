//! The transition system that the engines work on.

use super::cnf::CompactCnf;
use crate::control::{Control, Stopped};
use crate::ir::Aig;
use crate::logic::{Cube, Lit};

/// A circuit with one bad literal and no reset functions, so that Init is a cube.
pub(crate) struct System {
    pub(crate) aig: Aig,
    pub(super) cnf: CompactCnf,
}

impl System {
    pub(crate) fn new(aig: Aig, control: &Control) -> Result<System, Stopped> {
        assert_eq!(aig.bads.len(), 1, "a system has one bad literal");
        assert!(
            aig.latches
                .iter()
                .all(|latch| latch.reset.function().is_none())
        );
        let cnf = CompactCnf::new(&aig, control)?;
        Ok(System { aig, cnf })
    }

    pub(crate) fn bad(&self) -> Lit {
        self.aig.bads[0]
    }

    pub(crate) fn init(&self) -> Cube {
        self.aig
            .each_latch()
            .filter_map(|(var, latch)| Some(var.equals(latch.reset.constant()?)))
            .collect()
    }

    /// Whether `lit` is a latch literal that no initial state satisfies.
    pub(crate) fn contradicts_init(&self, lit: Lit) -> bool {
        let latch = self.aig.latch_of(lit.var());
        latch.is_some_and(|latch| self.aig.latch(latch).reset.constant() == Some(lit.is_negated()))
    }

    /// Whether some initial state satisfies a cube of latch literals.
    pub(crate) fn meets_init(&self, cube: &[Lit]) -> bool {
        !cube.iter().any(|&lit| self.contradicts_init(lit))
    }
}

//! The transition system that the engines work on.

use super::cnf::CompactCnf;
use crate::control::{Control, Stopped};
use crate::ir::Aig;
use crate::logic::{Cube, Lit};

/// A circuit with one bad literal and no reset functions, so that Init is a cube.
pub(crate) struct System {
    pub(crate) aig: Aig,
    /// True in every reachable state and inductive, so an engine may assume them or not.
    pub(crate) facts: Vec<Lit>,
    /// The bad literals of other properties. Nothing is known about them.
    pub(crate) other_bads: Vec<Lit>,
    pub(super) cnf: CompactCnf,
}

impl System {
    pub(crate) fn new(aig: Aig, control: &Control) -> Result<System, Stopped> {
        System::with_facts(aig, 0, control)
    }

    /// The last `facts` constraints become facts, and the bad literals after the first other ones.
    pub(crate) fn with_facts(
        mut aig: Aig,
        facts: usize,
        control: &Control,
    ) -> Result<System, Stopped> {
        assert!(
            aig.latches
                .iter()
                .all(|latch| latch.reset.function().is_none())
        );
        let cnf = CompactCnf::new(&aig, control)?;
        Ok(System {
            facts: aig.constraints.split_off(aig.constraints.len() - facts),
            other_bads: aig.bads.split_off(1),
            aig,
            cnf,
        })
    }

    pub(crate) fn bad(&self) -> Lit {
        self.aig.bads[0]
    }

    /// Its own bad literal, and then the others.
    pub(crate) fn goals(&self) -> Vec<Lit> {
        [&[self.bad()], &self.other_bads[..]].concat()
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

//! The transition system that the engines work on, and its encoding for a SAT solver.

mod cnf;
mod unroll;

pub(crate) use unroll::{Start, Unroller};

use crate::aig::{Aig, Node};
use crate::logic::{Cube, Lit};
use cnf::CompactCnf;

/// A circuit with one bad literal and no reset functions, so that Init is a cube.
pub(crate) struct System {
    pub(crate) aig: Aig,
    cnf: CompactCnf,
}

impl System {
    pub(crate) fn new(aig: Aig) -> System {
        let cnf = CompactCnf::new(&aig);
        System::with_cnf(aig, cnf)
    }

    /// With three clauses for each gate, which costs nothing to prepare.
    pub(crate) fn plain(aig: Aig) -> System {
        let cnf = CompactCnf::gate_by_gate(&aig);
        System::with_cnf(aig, cnf)
    }

    fn with_cnf(aig: Aig, cnf: CompactCnf) -> System {
        assert_eq!(aig.bads.len(), 1, "a system has one bad literal");
        assert!(
            aig.latches
                .iter()
                .all(|latch| latch.reset.function().is_none())
        );
        System { aig, cnf }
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
        match self.aig.node(lit.var()) {
            Node::Latch(position) => {
                self.aig.latches[position].reset.constant() == Some(lit.is_negated())
            }
            _ => false,
        }
    }
}

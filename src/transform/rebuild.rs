//! Builds a new version, and remembers which earlier signal each of its signals equals.

use crate::ir::{Aig, Builder, LitMap, Node};
use crate::logic::{Lit, Var};

/// A signal of the earlier version. `step` tells apart the copies of an unfolded circuit.
#[derive(Clone, Copy)]
pub(super) struct Preimage {
    pub(super) step: u32,
    pub(super) lit: Lit,
}

/// By variable of the later version. What a transform has added has no origin.
#[derive(Clone)]
pub(super) struct Preimages(Vec<Option<Preimage>>);

impl Preimages {
    pub(super) fn of(&self, lit: Lit) -> Option<Preimage> {
        let origin = (*self.0.get(lit.var().index())?)?;
        Some(Preimage {
            lit: origin.lit.negate_if(lit.is_negated()),
            ..origin
        })
    }

    /// The origins in the version before the last.
    pub(super) fn through(&self, earlier: &Preimages) -> Preimages {
        Preimages(
            self.0
                .iter()
                .map(|&origin| earlier.of(origin?.lit))
                .collect(),
        )
    }
}

/// Every signal of `after` in `gates`: from `source`, or else, for a gate, from its operands.
pub(super) fn restate(
    gates: &mut Builder,
    after: &Aig,
    mut source: impl FnMut(&mut Builder, Var) -> Option<Lit>,
) -> LitMap {
    let mut map = LitMap::identity(after.var_count());
    for var in after.signals() {
        let image = source(gates, var).unwrap_or_else(|| match after.node(var) {
            Node::Gate([a, b]) => gates.and(map.get(a), map.get(b)),
            _ => unreachable!("every input and latch has a source"),
        });
        map.set(var, image);
    }
    map
}

pub(super) struct Rebuilder {
    pub(super) gates: Builder,
    origins: Preimages,
}

impl Rebuilder {
    pub(super) fn new() -> Rebuilder {
        Rebuilder::extending(&Aig::default())
    }

    /// Starts with a copy of `aig`, in which every literal keeps its meaning.
    pub(super) fn extending(aig: &Aig) -> Rebuilder {
        let itself = |index: usize| {
            Some(Preimage {
                step: 0,
                lit: Var::from_index(index).lit(),
            })
        };
        Rebuilder {
            gates: Builder::extending(aig),
            origins: Preimages((0..aig.var_count()).map(itself).collect()),
        }
    }

    /// Notes that `image` equals `var` in `step`. Returns the signal that it had already, if any.
    pub(super) fn note(&mut self, image: Lit, step: usize, var: Var) -> Option<Lit> {
        let known = self.origins.of(image);
        if known.is_none() {
            let table = &mut self.origins.0;
            table.resize(table.len().max(image.var().index() + 1), None);
            let lit = var.lit().negate_if(image.is_negated());
            table[image.var().index()] = Some(Preimage {
                step: step as u32,
                lit,
            });
        }
        known.map(|origin| origin.lit)
    }

    /// Copies `aig` as `step`, with new inputs and the given latch values.
    pub(super) fn unfold(&mut self, aig: &Aig, step: usize, latches: &[Lit]) -> LitMap {
        debug_assert_eq!(latches.len(), aig.latches.len());
        let inputs: Vec<Lit> = aig.input_vars().map(|_| self.gates.input()).collect();
        let map = self
            .gates
            .instantiate(aig, inputs.iter().chain(latches).copied());
        aig.signals()
            .for_each(|var| _ = self.note(map.get(var.lit()), step, var));
        map
    }

    /// Gives the new circuit the properties and the constraints of `aig`.
    pub(super) fn copy_conditions(&mut self, aig: &Aig, map: &LitMap) {
        self.gates.bads = aig.bads.iter().map(|&lit| map.get(lit)).collect();
        let constraints = &mut self.gates.constraints;
        constraints.extend(aig.constraints.iter().map(|&lit| map.get(lit)));
        constraints.retain(|&lit| lit != Lit::TRUE);
        constraints.sort_unstable();
        constraints.dedup();
    }

    /// The circuit, its origins, and the final numbers of the literals that it still has.
    pub(super) fn finish(self) -> (Aig, Preimages, LitMap) {
        let (aig, map) = self.gates.finish_keeping(&[]);
        let mut origins: Vec<Option<Preimage>> = vec![None; aig.var_count()];
        // Dropped gates go to the constant, which therefore comes last.
        for (index, &origin) in self.origins.0.iter().enumerate().rev() {
            origins[map.get(Var::from_index(index).lit()).var().index()] = origin;
        }
        (aig, Preimages(origins), map)
    }
}

//! An invariant of one version of a model, in the form in which transforms hand it back.

use super::{Argument, Proof};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, LitMap, Reset};
use crate::logic::{Cdnf, Lit};

/// The equalities, the version's property and the claim hold initially and are inductive together.
pub(crate) struct Invariant {
    /// Its inputs are the version's inputs and then its latches. Its latches are the proof's own.
    pub(super) observer: Aig,
    /// In the order in which they were proved.
    pub(super) equalities: Vec<[Lit; 2]>,
    pub(super) claim: Lit,
    /// What the claim is made of, for people to read.
    pub(super) lemmas: Cdnf,
    pub(super) argument: Argument,
}

impl Invariant {
    /// The invariant behind an engine's proof about `system`.
    pub(crate) fn of(proof: &Proof, system: &Aig, control: &Control) -> Result<Invariant, Stopped> {
        let mut builder = InvariantBuilder::observing(system);
        let now = builder.signals(system);
        let claim = proof.encode(&mut builder.gates, system, &now, control)?;
        Ok(builder.finish(claim, proof.lemmas.map(|lit| now.get(lit)), proof.argument))
    }

    /// Copies the observer into `gates`, where `leaves` are what it watches.
    pub(super) fn copy_into(&self, gates: &mut Builder, leaves: Vec<Lit>) -> LitMap {
        debug_assert_eq!(leaves.len(), self.observer.inputs);
        let own: Vec<Lit> = (self.observer.latches.iter())
            .map(|_| gates.latch(Reset::Free))
            .collect();
        let map = gates.instantiate(&self.observer, leaves.into_iter().chain(own));
        for (var, latch) in self.observer.each_latch() {
            gates.connect(map.get(var.lit()), latch, &map);
        }
        map
    }
}

/// Restates a later version's invariant over an earlier version.
pub(crate) struct InvariantBuilder {
    pub(crate) gates: Builder,
    leaves: Vec<Lit>,
    equalities: Vec<[Lit; 2]>,
}

impl InvariantBuilder {
    /// The inputs and latches of `version` keep their literals in [`InvariantBuilder::gates`].
    pub(crate) fn observing(version: &Aig) -> InvariantBuilder {
        let mut gates = Builder::new();
        InvariantBuilder {
            leaves: version.leaves().map(|_| gates.input()).collect(),
            gates,
            equalities: Vec::new(),
        }
    }

    /// Every signal of the observed version.
    pub(crate) fn signals(&mut self, version: &Aig) -> LitMap {
        self.gates.instantiate(version, self.leaves.iter().copied())
    }

    pub(crate) fn claim_equal(&mut self, a: Lit, b: Lit) {
        if a != b {
            self.equalities.push([a, b]);
        }
    }

    /// Completes the invariant by that of a later version, whose inputs and latches are `leaves`.
    pub(crate) fn adopt(mut self, later: &Invariant, leaves: Vec<Lit>) -> Invariant {
        let map = later.copy_into(&mut self.gates, leaves);
        for &[a, b] in &later.equalities {
            self.claim_equal(map.get(a), map.get(b));
        }
        let lemmas = later.lemmas.map(|lit| map.get(lit));
        self.finish(map.get(later.claim), lemmas, later.argument)
    }

    fn finish(self, claim: Lit, lemmas: Cdnf, argument: Argument) -> Invariant {
        let mut kept: Vec<Lit> = self.equalities.iter().flatten().copied().collect();
        kept.extend(lemmas.lits().chain([claim]));
        let (observer, map) = self.gates.finish_keeping(&kept);
        Invariant {
            observer,
            equalities: map.pairs(&self.equalities),
            claim: map.get(claim),
            lemmas: lemmas.map(|lit| map.get(lit)),
            argument,
        }
    }
}

//! The part of a certificate that proves justice properties: an order on the states that no step
//! ascends, and that a step descends whenever a signal is true that its state waits for.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ir::{Aig, Builder, LitMap, Liveness, Node};
use crate::logic::Lit;

/// Signals of a witness circuit. They compare its state with a second one.
#[derive(Clone, Debug)]
pub(crate) struct Ranking {
    /// Latches, each with the input that stands for it in the second state.
    pub(crate) stand_ins: BTreeMap<Lit, Lit>,
    /// The first state ranks strictly above the second.
    descends: Lit,
    /// For each fairness signal, whether the first state waits for it.
    fairness: Vec<Lit>,
    /// The same for the own signals of each property that is proved, by its number.
    justice: BTreeMap<usize, Vec<Lit>>,
}

impl Ranking {
    /// Proves nothing, and gives the witness a fairness section of the model's size.
    pub(crate) fn blank(fairness: usize) -> Ranking {
        Ranking {
            stand_ins: BTreeMap::new(),
            descends: Lit::FALSE,
            fairness: vec![Lit::FALSE; fairness],
            justice: BTreeMap::new(),
        }
    }

    /// Adds the proof of one property. The inputs of `formula` are `latches` in the first state and
    /// then in the second. Its bad literals are the order, then one for each of the property's signals.
    pub(super) fn add_formula(
        &mut self,
        witness: &mut Builder,
        formula: &Aig,
        latches: &[Lit],
        justice: usize,
    ) {
        let read = formula.cone(formula.bads.iter().copied());
        let (first, second) = read[1..].split_at(latches.len());
        let mut leaves = latches.to_vec();
        for (position, &latch) in latches.iter().enumerate() {
            leaves.push(if first[position] || second[position] {
                self.stand_in(witness, latch)
            } else {
                Lit::FALSE
            });
        }
        let map = witness.instantiate(formula, leaves);
        let mut waits: Vec<Lit> = formula.bads[1..].iter().map(|&lit| map.get(lit)).collect();
        self.justice
            .insert(justice, waits.split_off(self.fairness.len()));
        self.widen(witness, map.get(formula.bads[0]), waits);
    }

    fn stand_in(&mut self, witness: &mut Builder, latch: Lit) -> Lit {
        assert!(
            matches!(witness.node(latch.var()), Node::Latch(_)),
            "a reduction keeps a latch a latch"
        );
        self.stand_ins
            .entry(latch.var().lit())
            .or_insert_with(|| witness.input())
            .negate_if(latch.is_negated())
    }

    /// Orders that no step ascends can be united, and so can the waiting for a common signal.
    fn widen(
        &mut self,
        witness: &mut Builder,
        descends: Lit,
        fairness: impl IntoIterator<Item = Lit>,
    ) {
        self.descends = witness.or(self.descends, descends);
        self.fairness
            .iter_mut()
            .zip(fairness)
            .for_each(|(own, other)| *own = witness.or(*own, other));
    }

    /// For each stand-in of `part`, the one of this ranking. `image` tells what its latches are here.
    pub(super) fn share_stand_ins(
        &mut self,
        witness: &mut Builder,
        part: &Ranking,
        image: impl Fn(Lit) -> Lit,
    ) -> FxHashMap<Lit, Lit> {
        part.stand_ins
            .iter()
            .map(|(&latch, &input)| (input, self.stand_in(witness, image(latch))))
            .collect()
    }

    /// Takes in `part`, whose circuit was copied with the stand-ins shared.
    pub(super) fn absorb(&mut self, witness: &mut Builder, part: &Ranking, map: &LitMap) {
        let part = part.map(map);
        self.widen(witness, part.descends, part.fairness);
        self.justice.extend(part.justice);
    }

    /// The numbers of the justice properties that it proves.
    pub(crate) fn proved(&self) -> Vec<usize> {
        self.justice.keys().copied().collect()
    }

    fn waits(&self) -> Liveness {
        Liveness {
            fairness: self.fairness.clone(),
            justice: self.justice.values().cloned().collect(),
        }
    }

    /// The witness's own fairness and justice sections.
    pub(super) fn sections(&self, witness: &mut Builder) -> Liveness {
        self.waits()
            .map(|waits| witness.implies(waits, self.descends))
    }

    pub(super) fn lits(&self) -> Vec<Lit> {
        self.waits().each().chain([self.descends]).collect()
    }

    pub(super) fn map(&self, map: &LitMap) -> Ranking {
        let all = |lits: &[Lit]| lits.iter().map(|&lit| map.get(lit)).collect();
        Ranking {
            stand_ins: self
                .stand_ins
                .iter()
                .map(|(&latch, &input)| (map.get(latch), map.get(input)))
                .collect(),
            descends: map.get(self.descends),
            fairness: all(&self.fairness),
            justice: self
                .justice
                .iter()
                .map(|(&number, waits)| (number, all(waits)))
                .collect(),
        }
    }
}

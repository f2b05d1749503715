//! The version for k-induction.
//!
//! Merging a gate forgets that it equals its leader, and an assertion that is proved that way no
//! longer helps the others. Here the same signals are merged, but those equalities stay as facts. So
//! whatever is k-inductive on the model as written is so here.

use super::Version;
use super::merge::Merge;
use super::rebuild::Preimages;
use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::ir::{LitMap, Node};
use crate::logic::Lit;

/// The merges of several passes, in the signals of the version before them.
pub(crate) struct Merges<'a> {
    start: Version<'a>,
    /// Of the latest version's signals; `None` while that is the start.
    origins: Option<Preimages>,
    equalities: Vec<[Lit; 2]>,
    hints: Vec<[Lit; 2]>,
    /// The equalities that hold in reachable states only.
    sequential: Vec<[Lit; 2]>,
}

pub(crate) struct ForInduction<'a> {
    pub(crate) version: Version<'a>,
    /// Its last constraints, this many, hold on every path anyway, and are inductive.
    pub(crate) facts: usize,
    /// From the latches of the version after the merges to this one's.
    pub(crate) latches: LitMap,
}

impl<'a> Merges<'a> {
    pub(super) fn starting_at(start: &Version<'a>) -> Merges<'a> {
        Merges {
            start: start.clone(),
            origins: None,
            equalities: Vec::new(),
            hints: Vec::new(),
            sequential: Vec::new(),
        }
    }

    fn at_start(&self, lit: Lit) -> Lit {
        let origin = |origins: &Preimages| origins.of(lit).expect("a merge adds nothing").lit;
        self.origins.as_ref().map_or(lit, origin)
    }

    pub(super) fn record(&mut self, reduction: &Reduction, is_sequential: bool) {
        let [equalities, hints] =
            [&reduction.facts.equalities, &reduction.facts.hints].map(|pairs| -> Vec<[Lit; 2]> {
                pairs
                    .iter()
                    .map(|pair| pair.map(|lit| self.at_start(lit)))
                    .collect()
            });
        self.sequential
            .extend(equalities.iter().filter(|_| is_sequential));
        self.equalities.extend(equalities);
        self.hints.extend(hints);
        self.origins = Some(match &self.origins {
            Some(earlier) => reduction.origins.through(earlier),
            None => reduction.origins.clone(),
        });
    }

    /// `None` if `merged`, the version after the merges, has lost nothing.
    pub(crate) fn for_induction(
        &self,
        merged: &Version<'a>,
        control: &Control,
    ) -> Result<Option<ForInduction<'a>>, Stopped> {
        let aig = self.start.aig();
        let gates = self
            .sequential
            .iter()
            .filter_map(|&[own, leader]| match aig.node(own.var()) {
                Node::Gate(operands) => Some((own.var(), operands, leader)),
                _ => None,
            });
        if gates.clone().next().is_none() {
            return Ok(None);
        }
        let mut merge = Merge::of_pairs(aig, [&self.equalities[..], &self.hints].concat());
        let mut copy = merge.copy(aig, control)?;
        merge.facts.equalities = self.equalities.clone();
        merge.facts.add_hints(copy.twins);
        let constraints = copy.builder.gates.constraints.len();
        for (gate, [a, b], leader) in gates {
            let own = copy.builder.gates.and(copy.map.get(a), copy.map.get(b));
            copy.builder.note(own, 0, gate);
            let fact = copy.builder.gates.equal(own, copy.map.get(leader));
            copy.builder.gates.constraints.push(fact);
        }
        let (after, origins, renumbered) = copy.builder.finish();
        let mut latches = LitMap::identity(merged.aig().first_gate());
        for var in merged.aig().latch_vars() {
            latches.set(var, renumbered.get(copy.map.get(self.at_start(var.lit()))));
        }
        Ok(Some(ForInduction {
            facts: after.constraints.len() - constraints,
            version: self
                .start
                .derive(after, Reduction::new(origins, merge.facts)),
            latches,
        }))
    }
}

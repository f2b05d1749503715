//! The transforms that keep a model's steps: each drops, merges or adds signals.

use super::classes::Classes;
use super::{Transform, correspondence, known, latches, merge, resets, select, sweep};
use crate::control::{Control, Stopped};
use crate::evidence::{Certificate, Invariant, InvariantBuilder, Stimulus};
use crate::ir::{Aig, Builder, Node, PropertyId, Reset};
use crate::logic::{Lit, Var};

/// Each has a file of its own. A budget is an effort.
pub(super) enum Pass<'p> {
    Select(&'p [PropertyId]),
    AssumeProved(&'p [Certificate]),
    Cone,
    FreeResets,
    MergeLatches(Classes),
    Sweep {
        budget: u64,
        seed: u64,
    },
    Correspond {
        candidates: Classes,
        budget: u64,
        seed: u64,
    },
}

/// Up to and including the first failure, the new circuit behaves as the earlier one does on the
/// inputs and latches that it keeps.
pub(super) struct Reduction {
    /// The earlier variable behind each input and then each latch; `None` for an added latch.
    origins: Vec<Option<Var>>,
    /// Equalities among the earlier circuit's signals that the pass relied on. With the property
    /// and the facts of earlier versions they are inductive.
    equalities: Vec<[Lit; 2]>,
    /// Constraints that the pass added, and that a certificate must therefore prove.
    promises: Vec<Lit>,
}

impl Reduction {
    /// For a pass that kept the leaves `kept`, and relied on `equalities`.
    pub(super) fn restriction(kept: Vec<Var>, equalities: Vec<[Lit; 2]>) -> Reduction {
        Reduction {
            origins: kept.into_iter().map(Some).collect(),
            equalities,
            promises: Vec::new(),
        }
    }

    /// For a pass that kept every leaf of `before` and may have added latches.
    pub(super) fn extension(before: &Aig, extended: Builder, promises: &[Lit]) -> (Aig, Reduction) {
        let (mut after, map) = extended.finish_keeping(promises);
        let promises: Vec<Lit> = promises.iter().map(|&lit| map.get(lit)).collect();
        after.constraints.extend(&promises);
        let mut origins: Vec<Option<Var>> = before.leaves().map(Some).collect();
        origins.resize(after.leaves().len(), None);
        let reduction = Reduction {
            origins,
            equalities: Vec::new(),
            promises,
        };
        (after, reduction)
    }
}

impl Transform for Reduction {
    type Plan<'p> = Pass<'p>;

    fn apply(
        pass: Pass<'_>,
        before: &Aig,
        control: &Control,
    ) -> Result<Option<(Aig, Reduction)>, Stopped> {
        let proved = match pass {
            Pass::Select(properties) => return Ok(Some(select::select(before, properties))),
            Pass::AssumeProved(proved) => return known::assume_proved(before, proved, control),
            Pass::FreeResets => return Ok(resets::free_reset_functions(before)),
            Pass::Cone => Some(merge::Merge::nothing(before)),
            Pass::MergeLatches(candidates) => latches::merge_latches(before, candidates, control)?,
            Pass::Sweep { budget, seed } => sweep::sweep(before, budget, seed, control)?,
            Pass::Correspond {
                candidates,
                budget,
                seed,
            } => correspondence::correspond(before, candidates, budget, seed, control)?,
        };
        proved
            .map(|merge| merge.rebuild(before, control))
            .transpose()
    }

    fn lift_trace(
        &self,
        before: &Aig,
        after: &Aig,
        stimulus: &Stimulus,
        control: &Control,
    ) -> Result<Stimulus, Stopped> {
        let (inputs, latches) = self.origins.split_at(after.inputs);
        let spread = |values: &[bool], origins: &[Option<Var>], width: usize| {
            control.checkpoint()?;
            let mut wide = vec![false; width];
            for (&value, origin) in values.iter().zip(origins) {
                match origin.map(|var| before.node(var)) {
                    Some(Node::Input(position)) => wide[position] = value,
                    Some(Node::Latch(latch)) => wide[latch.index()] = value,
                    _ => {}
                }
            }
            Ok(wide)
        };
        let steps = stimulus.inputs.iter();
        Ok(Stimulus {
            initial: spread(&stimulus.initial, latches, before.latches.len())?,
            inputs: steps
                .map(|step| spread(step, inputs, before.inputs))
                .collect::<Result<_, _>>()?,
        })
    }

    fn lift_proof(
        &self,
        before: &Aig,
        after: &Aig,
        invariant: &Invariant,
        control: &Control,
    ) -> Result<Invariant, Stopped> {
        debug_assert_eq!(self.origins.len(), after.leaves().len());
        let mut builder = InvariantBuilder::observing(before);
        if !self.equalities.is_empty() {
            for [a, b] in builder.signals(before).pairs(&self.equalities) {
                builder.claim_equal(a, b);
            }
        }
        let leaves: Vec<Lit> = (self.origins.iter())
            .map(|origin| origin.map_or_else(|| builder.gates.latch(Reset::Free), Var::lit))
            .collect();
        if self.origins.contains(&None) || !self.promises.is_empty() {
            let later = builder.gates.instantiate(after, leaves.iter().copied());
            let origins = &self.origins[after.inputs..];
            for ((var, latch), origin) in after.each_latch().zip(origins) {
                if origin.is_none() {
                    builder.gates.connect(later.get(var.lit()), latch, &later);
                }
            }
            for &promise in &self.promises {
                builder.claim_equal(later.get(promise), Lit::TRUE);
            }
        }
        control.checkpoint()?;
        Ok(builder.adopt(invariant, leaves))
    }
}

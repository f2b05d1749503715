//! The registers behind `$past` in concurrent statements.
//!
//! A bit has one past for each clock, however many statements ask for it. Before the first cycle
//! that is the value which the declarations of its variables give it, and otherwise any value.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::frames::{Frame, Lowering};
use super::operators::concatenate;
use crate::verilog::netlist::Wire;
use crate::verilog::temporal::substituted;
use crate::word::{Operator, TermId, number};

/// Of the bits of one `$past`, over all the cycles that it looks back.
const MOST_BITS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sample {
    /// It is no negation.
    bit: TermId,
    /// True in the steps in which it is taken.
    is_taken: TermId,
    initially: Option<bool>,
}

#[derive(Default)]
pub(super) struct Histories<'a> {
    pasts: FxHashMap<Sample, TermId>,
    /// The states that have an initial value, with that.
    initial_values: FxHashMap<TermId, TermId>,
    /// By name, the wires that have one. It is filled when it is first needed.
    initialised: Option<FxHashMap<&'a str, &'a Wire>>,
}

impl<'a> Lowering<'a> {
    /// `operand` as it was `depth` times ago that `is_taken` was true. `variables` are those of its
    /// names that are declared with a value, as `scope` sees them.
    pub(super) fn past(
        &mut self,
        operand: TermId,
        depth: usize,
        is_taken: TermId,
        variables: &[String],
        scope: &str,
    ) -> Result<TermId, String> {
        let width = self.design.terms.width(operand);
        if depth == 0 || depth.saturating_mul(width) > MOST_BITS {
            return Err(format!(
                "`$past` must look back at least one cycle, and keep at most {MOST_BITS} bits"
            ));
        }
        let declared: Vec<(TermId, TermId)> = variables
            .iter()
            .filter_map(|name| self.declared_value(scope, name))
            .collect();
        let known = &self.histories.initial_values;
        let terms = &mut self.design.terms;
        let mut default = operand;
        if !variables.is_empty() {
            default = substituted(terms, operand, TermId::new(0), |id| {
                let own = declared.iter().find(|&&(term, _)| term == id);
                own.map(|&(_, value)| value).or(known.get(&id).copied())
            });
        }
        let initially: Vec<Option<bool>> = (0..width)
            .map(|position| {
                let bit = terms.slice(default, position, 1);
                terms.uniform(bit)
            })
            .collect();
        Ok((0..depth).fold(operand, |later, _| {
            self.previous(later, is_taken, &initially)
        }))
    }

    /// The term of a variable, and its initial value.
    fn declared_value(&mut self, scope: &str, name: &str) -> Option<(TermId, TermId)> {
        let wires = self
            .netlist
            .wires
            .iter()
            .filter(|wire| wire.initial.is_some());
        let by_name = (self.histories.initialised).get_or_insert_with(|| {
            wires
                .filter_map(|wire| Some((wire.name.as_deref()?, wire)))
                .collect()
        });
        let mut lengths = scope.rmatch_indices('.').map(|(dot, _)| dot + 1).chain([0]);
        let wire: &Wire =
            lengths.find_map(|length| by_name.get(&[&scope[..length], name].concat()[..]))?;
        let initial = wire.initial.as_ref().filter(|bits| {
            bits.len() == wire.bits.len() && bits.iter().all(|bit| bit.value().is_some())
        })?;
        Some((
            self.signal(Frame::Now, &wire.bits),
            self.signal(Frame::Now, initial),
        ))
    }

    /// With whether the bit is the negation of the sample's.
    fn sample(
        &mut self,
        word: TermId,
        position: usize,
        is_taken: TermId,
        initially: Option<bool>,
    ) -> (Sample, bool) {
        let terms = &mut self.design.terms;
        let bit = terms.slice(word, position, 1);
        let is_negated = terms[bit].operator == Operator::Not;
        let sample = Sample {
            bit: if is_negated { terms.not(bit) } else { bit },
            is_taken,
            initially: initially.map(|value| value != is_negated),
        };
        (sample, is_negated)
    }

    /// Bits that are still without a past get one register for each run of them.
    fn previous(&mut self, word: TermId, is_taken: TermId, initially: &[Option<bool>]) -> TermId {
        let bits: Vec<(usize, Sample, bool)> = (initially.iter().enumerate())
            .map(|(position, &value)| {
                let (sample, is_negated) = self.sample(word, position, is_taken, value);
                (position, sample, is_negated)
            })
            .collect();
        let mut new: Vec<(usize, Sample, bool)> = Vec::new();
        for &own @ (_, sample, _) in &bits {
            // A constant is its own past, and any other bit stands in until its register exists.
            if let Entry::Vacant(entry) = self.histories.pasts.entry(sample) {
                entry.insert(sample.bit);
                new.extend(
                    self.design
                        .terms
                        .uniform(sample.bit)
                        .is_none()
                        .then_some(own),
                );
            }
        }
        for run in new.chunk_by(|(low, a, _), (high, b, _)| {
            low + 1 == *high && a.initially.is_some() == b.initially.is_some()
        }) {
            let low = run[0].0;
            let state = self.state(run.len(), "past");
            let terms = &mut self.design.terms;
            let present = terms.slice(word, low, run.len());
            let next = terms.ite(is_taken, present, state);
            let values = initially[low..][..run.len()]
                .iter()
                .map(|&value| value == Some(true));
            let initial = initially[low].map(|_| terms.constant(run.len(), number(values)));
            for &(position, sample, is_negated) in run {
                let bit = terms.slice(state, position - low, 1);
                self.histories
                    .pasts
                    .insert(sample, if is_negated { terms.not(bit) } else { bit });
            }
            self.histories
                .initial_values
                .extend(initial.map(|value| (state, value)));
            self.design.connect(state, initial, Some(next));
            if run.len() == bits.len() {
                return state;
            }
        }
        let terms = &mut self.design.terms;
        let parts: Vec<TermId> = (bits.iter())
            .map(|(_, sample, is_negated)| {
                let bit = self.histories.pasts[sample];
                if *is_negated { terms.not(bit) } else { bit }
            })
            .collect();
        concatenate(terms, &parts)
    }
}

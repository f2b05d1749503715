//! Predicates as the vocabulary of the engines.
//!
//! Each chosen predicate becomes a latch, and every latch that is not chosen becomes an input, which
//! a constraint ties to the predicates (implicit abstraction: Tonetta, FM'09). The result is an
//! ordinary circuit, so every engine works over predicates as it does over latches.

mod abstraction;
mod collector;
mod comparisons;
mod congruences;
mod lattice;
mod relations;
mod samples;
mod words;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Version;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Reset, Walks, ternary_and};
use crate::logic::Lit;
use collector::{Collector, Predicate};
pub(crate) use words::{NamedWord, named_words, words_of};

#[derive(Clone)]
pub(crate) struct Vocabulary {
    /// The version's circuit with the gates of the predicates. Its literals keep their meaning.
    extended: Aig,
    /// The latches come last.
    pub(crate) predicates: Vec<Predicate>,
    /// How many of the first predicates are over words. The congruences follow those.
    word_predicates: usize,
    /// By signal, its value in every initial state.
    initial: Vec<Option<bool>>,
    /// Literals of predicates that hold initially, and that no random walk has seen fail.
    pub(crate) conjectures: Vec<Lit>,
    /// Those of them that are inductive together with the property.
    pub(crate) facts: Vec<Lit>,
}

/// The states of some steps of 64 random walks: by sample and latch variable, a bit for each walk.
fn sample(aig: &Aig, seed: u64, control: &Control) -> Result<Vec<Vec<u64>>, Stopped> {
    let mut walks: Walks<'_> = Walks::new(aig, seed);
    let mut samples: Vec<Vec<u64>> = Vec::new();
    for step in 0..control.tuning().predicate_steps {
        control.checkpoint()?;
        if step < 8 || step % 8 == 7 {
            let leaves = aig.leaves().map(|var| walks.simulator.word(var.lit()));
            samples.push([0].into_iter().chain(leaves).collect());
        }
        walks.step();
    }
    Ok(samples)
}

impl Vocabulary {
    /// `named` are words of the original model. Only words of at least `least_width` bits count.
    pub(crate) fn of(
        version: &Version<'_>,
        named: &[NamedWord],
        least_width: usize,
        seed: u64,
        control: &Control,
    ) -> Result<Vocabulary, Stopped> {
        let (aig, tuning) = (version.aig(), control.tuning());
        let all_words = words_of(version, named, tuning);
        let words = words::nearest(aig, all_words.clone(), least_width, tuning);
        let samples = if words.is_empty() {
            Vec::new()
        } else {
            sample(aig, seed, control)?
        };
        let mut collector = Collector::new(aig, tuning.predicate_gates);
        comparisons::collect(aig, &words, &mut collector, control)?;
        relations::collect(&words, &samples, &mut collector, control)?;
        let word_predicates = collector.predicates.len();
        if tuning.congruence_latches > 0 {
            let namer = || words::bit_namer(version, &all_words);
            congruences::collect(aig, namer, &mut collector, seed, control)?;
        }
        let Collector {
            gates,
            mut predicates,
            ..
        } = collector;
        let kept: Vec<Lit> = aig
            .signals()
            .map(|var| var.lit())
            .chain(predicates.iter().map(|own| own.lit))
            .collect();
        let (extended, map) = gates.finish_keeping(&kept);
        predicates
            .iter_mut()
            .for_each(|predicate| predicate.lit = map.get(predicate.lit));

        let mut initial = vec![None; 1 + aig.inputs];
        initial[0] = Some(false);
        initial.extend(aig.latches.iter().map(|latch| latch.reset.constant()));
        for operands in &extended.gates {
            let [a, b] = operands
                .map(|lit| initial[lit.var().index()].map(|value| value != lit.is_negated()));
            initial.push(ternary_and(a, b));
        }
        let holding = |own: &Predicate| Some(own.lit.var().equals(initial[own.lit.var().index()]?));
        let mut conjectures: Vec<Lit> = predicates.iter().filter_map(holding).collect();
        let mut simulator = crate::ir::Simulator::new(&extended);
        for sample in &samples {
            control.checkpoint()?;
            aig.latch_vars()
                .for_each(|var| simulator.set_word(var, sample[var.index()]));
            simulator.evaluate();
            conjectures.retain(|&lit| simulator.word(lit) == u64::MAX);
        }
        let data: FxHashSet<_> = words
            .iter()
            .flat_map(|word| &word.bits)
            .map(|bit| bit.var())
            .collect();
        predicates.extend(aig.latch_vars().map(|var| Predicate {
            lit: var.lit(),
            text: None,
            is_data: data.contains(&var),
        }));
        control.note("words", words.len());
        Ok(Vocabulary {
            extended,
            predicates,
            word_predicates,
            initial,
            conjectures,
            facts: Vec::new(),
        })
    }

    pub(crate) fn is_latch(&self, predicate: usize) -> bool {
        self.extended
            .latch_of(self.predicates[predicate].lit.var())
            .is_some()
    }

    /// Whether it has predicates over words, and at most `most_latches` latches outside those.
    pub(crate) fn is_mostly_words(&self, most_latches: usize) -> bool {
        let latches = self.latches().map(|number| &self.predicates[number]);
        self.word_predicates > 0 && latches.filter(|latch| !latch.is_data).count() <= most_latches
    }

    pub(crate) fn has_word_facts(&self) -> bool {
        let is_fact = |own: &Predicate| self.facts.iter().any(|fact| fact.var() == own.lit.var());
        self.predicates[..self.word_predicates].iter().any(is_fact)
    }

    /// The predicates that are single latches.
    fn latches(&self) -> Range<usize> {
        self.predicates.len() - self.extended.latches.len()..self.predicates.len()
    }

    fn reset(&self, lit: Lit) -> Reset {
        let value = self.initial[lit.var().index()];
        value.map_or(Reset::Free, |value| {
            Reset::To(Lit::constant(value != lit.is_negated()))
        })
    }

    /// The version's circuit, with the conjectures as further bad literals.
    pub(crate) fn with_conjectures(&self) -> Aig {
        let mut aig = self.extended.clone();
        aig.bads.extend(self.conjectures.iter().map(|&lit| !lit));
        aig
    }
}

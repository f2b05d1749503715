//! Turns a design into a circuit. Its bits follow the order of the variables, the lowest first.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Word, Words};
use crate::ir::{Aig, Builder, Names, Place, Reset};
use crate::logic::Lit;
use crate::word::{Design, Sort, Term, TermId, Variable};

pub(crate) struct Blasted {
    pub(crate) aig: Aig,
    /// Of the inputs and latches.
    pub(crate) names: Names,
    /// By variable.
    pub(crate) places: Vec<Place>,
    /// The bits of the terms that were asked for.
    pub(crate) watched: Vec<Word>,
}

pub(crate) fn blast(design: &Design, watched: &[TermId]) -> Blasted {
    let mut blaster = Blaster::new(design);
    design
        .used_terms(watched)
        .into_iter()
        .for_each(|id| blaster.add(id));
    blaster.connect();
    blaster.finish(watched)
}

/// Blasts the unused terms too, and lets `amend` replace the bits of each. It gets those of all
/// terms so far.
pub(crate) fn blast_every_term(
    design: &Design,
    mut amend: impl FnMut(&mut Words<'_>, Term, &[Word]) -> Option<Word>,
) -> Aig {
    let mut blaster = Blaster::new(design);
    for id in design.terms.ids() {
        blaster.add(id);
        let gates = &mut blaster.builder;
        let so_far = &blaster.words[..=id.index()];
        if let Some(word) = amend(&mut Words { gates }, design.terms[id], so_far) {
            blaster.words[id.index()] = word;
        }
    }
    blaster.connect();
    blaster.builder.finish()
}

/// For a design whose arrays are too large: the bits of its other variables, in a circuit that has
/// no logic and so rules out no failure.
pub(crate) fn blast_variables(design: &Design) -> Blasted {
    let mut blaster = Blaster::new(design);
    for (id, variable) in design.each_variable() {
        match design.sort(id).is_array() {
            true => blaster.places.push(Place::default()),
            false => blaster.add(variable.term),
        }
    }
    blaster.builder.bads = vec![Lit::TRUE; design.bads.len()];
    blaster.finish(&[])
}

struct Blaster<'a> {
    design: &'a Design,
    builder: Builder,
    /// By term.
    words: Vec<Word>,
    names: Names,
    places: Vec<Place>,
}

impl<'a> Blaster<'a> {
    fn new(design: &'a Design) -> Blaster<'a> {
        Blaster {
            design,
            builder: Builder::new(),
            words: vec![Word::new(); design.terms.len()],
            names: Names::default(),
            places: Vec::new(),
        }
    }

    fn add(&mut self, id: TermId) {
        let design = self.design;
        self.words[id.index()] = match design.variable_of(id) {
            Some(variable) => {
                // Stored certificates name bits by position, so variables keep their order.
                debug_assert_eq!(variable.index(), self.places.len());
                self.declare(design.variable(variable), design.sort(variable))
            }
            None => {
                let gates = &mut self.builder;
                Words { gates }.of(&design.terms, id, |operand| &self.words[operand.index()])
            }
        };
    }

    fn declare(&mut self, variable: &Variable, sort: Sort) -> Word {
        let (name, count) = (&variable.name, sort.bit_count());
        let latch_count = if variable.init.or(variable.next).is_some() {
            count
        } else {
            0
        };
        let input_count = if variable.next.is_none() { count } else { 0 };
        let latches: Word = (0..latch_count)
            .map(|_| self.builder.latch(Reset::Free))
            .collect();
        let inputs: Word = (0..input_count).map(|_| self.builder.input()).collect();
        for (&latch, &next) in latches.iter().zip(&inputs) {
            self.builder.set_next(latch, next);
        }
        let suffix = if latches.is_empty() { "" } else { ".next" };
        self.places.push(Place {
            latches: name_bits(&mut self.names.latches, [name, ""], sort, latch_count),
            inputs: name_bits(&mut self.names.inputs, [name, suffix], sort, input_count),
        });
        if latches.is_empty() { inputs } else { latches }
    }

    fn connect(&mut self) {
        let word = |id: Option<TermId>| id.map_or(&[][..], |id| &self.words[id.index()]);
        for variable in &self.design.variables {
            let latches = word(Some(variable.term));
            debug_assert!(
                variable
                    .init
                    .into_iter()
                    .chain(variable.next)
                    .all(|id| word(Some(id)).len() == latches.len())
            );
            for (&latch, &reset) in latches.iter().zip(word(variable.init)) {
                self.builder.set_reset(latch, Reset::To(reset));
            }
            for (&latch, &next) in latches.iter().zip(word(variable.next)) {
                self.builder.set_next(latch, next);
            }
        }
        let bits = |ids: &[TermId]| ids.iter().map(|&id| word(Some(id))[0]).collect();
        self.builder.bads = bits(&self.design.bads);
        self.builder.constraints = bits(&self.design.constraints);
    }

    fn finish(self, watched: &[TermId]) -> Blasted {
        let watched: Vec<&[Lit]> = watched
            .iter()
            .map(|id| &self.words[id.index()][..])
            .collect();
        let (aig, map) = self.builder.finish_keeping(&watched.concat());
        let renumbered = |word: &[Lit]| word.iter().map(|&bit| map.get(bit)).collect();
        Blasted {
            aig,
            names: self.names,
            places: self.places,
            watched: watched.into_iter().map(renumbered).collect(),
        }
    }
}

/// Every bit repeats its word's name, so without a bound a short file could fill the memory.
const LONGEST_NAME: usize = 256;

/// Adds `count` names to a table that has one for each position, and returns their positions.
fn name_bits(
    table: &mut FxHashMap<usize, String>,
    [name, suffix]: [&str; 2],
    sort: Sort,
    count: usize,
) -> Range<usize> {
    let name: String = name
        .chars()
        .take(LONGEST_NAME)
        .chain(suffix.chars())
        .collect();
    let start = table.len();
    table.extend((0..count).map(|offset| {
        let (cell, bit) = (offset / sort.width, offset % sort.width);
        let name = match (sort.is_array(), sort.width) {
            (false, 1) => name.clone(),
            (false, _) => format!("{name}[{bit}]"),
            (true, _) => format!("{name}[{cell}][{bit}]"),
        };
        (start + offset, name)
    }));
    start..start + count
}

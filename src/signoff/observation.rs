//! The registers near a property, and the values that random walks give them.

use std::collections::VecDeque;

use crate::blast::blast;
use crate::control::{Control, Stopped};
use crate::ir::Walks;
use crate::ir::rtl::{Rtl, SignalRole};
use crate::word::{Design, TermId};

/// Of each kind of register, those nearest to the property.
const MOST_OF_A_KIND: usize = 12;
/// A wider word is data, of which only equalities are guessed.
pub(super) const WIDEST_COUNTER: usize = 12;
/// Each sample has 64 walks.
const SAMPLES: usize = 96;
/// The walks take this many steps between the later samples, unless the circuit is large.
const LONGEST_STRIDE: usize = 24;
const GATES_PER_SAMPLE: usize = 1 << 21;

/// By term, its rank in a search from `root`, if that gets to it.
fn distances(design: &Design, root: TermId) -> Vec<Option<usize>> {
    let (mut ranks, mut pending) = (vec![None; design.terms.len()], VecDeque::from([root]));
    let mut count = 0;
    while let Some(id) = pending.pop_front() {
        if ranks[id.index()].is_none() {
            count += 1;
            ranks[id.index()] = Some(count);
            design.terms[id]
                .operands()
                .iter()
                .for_each(|&operand| pending.push_front(operand));
            pending.extend(
                design
                    .variable_of(id)
                    .and_then(|own| design.variable(own).next),
            );
        }
    }
    ranks
}

/// The registers and free constants that can influence `bad`, the nearest first.
pub(super) fn registers(design: &Design, rtl: &Rtl, bad: TermId) -> Vec<(String, TermId)> {
    let ranks = distances(design, bad);
    let is_state = |term: TermId| {
        design
            .variable_of(term)
            .is_some_and(|own| design.variable(own).is_state)
    };
    let signals = rtl.signals.iter().filter(|own| match own.role {
        SignalRole::Register { .. } => true,
        SignalRole::Free => is_state(own.term),
        _ => false,
    });
    let plain = rtl
        .memories
        .iter()
        .filter(|own| own.columns.is_empty() && own.rows.len() == 1 && own.rows[0][0] == 0);
    let all = signals
        .map(|own| (&own.path, own.term))
        .chain(plain.map(|own| (&own.path, own.term)));
    let mut ranked = Vec::from_iter(
        all.filter_map(|(path, term)| Some((ranks[term.index()]?, path.join("."), term))),
    );
    ranked.sort();
    ranked.dedup_by_key(|own| own.2);
    let mut counts = [0; 4];
    ranked.retain(|&(.., term)| {
        let sort = design.terms[term].sort;
        let kind = if sort.is_array() {
            3
        } else {
            usize::from(sort.width > 1) + usize::from(sort.width > WIDEST_COUNTER)
        };
        counts[kind] += 1;
        counts[kind] <= MOST_OF_A_KIND && sort.cell_count() <= 1 << 8
    });
    ranked
        .into_iter()
        .map(|(_, name, term)| (name, term))
        .collect()
}

/// By term, cell and state, the low 64 bits. The states are after the reset, which does not come again.
pub(super) fn sample(
    design: &Design,
    rtl: &Rtl,
    terms: &[TermId],
    seed: u64,
    control: &Control,
) -> Result<Vec<Vec<Vec<u64>>>, Stopped> {
    let mut design = design.clone();
    let (never, always) = (design.terms.zero(1), design.terms.ones(1));
    design.bads = vec![never];
    if let Some(reset) = rtl.reset {
        let comes_again = design.terms.and(reset.is_over, reset.is_active);
        design.constraints.push(design.terms.not(comes_again));
    }
    let blasted = blast(
        &design,
        &[terms, &[rtl.reset.map_or(always, |reset| reset.is_over)]].concat(),
    );
    let (is_over, watched) = blasted.watched.split_last().expect("it was asked for");
    let mut values = Vec::from_iter(
        terms
            .iter()
            .map(|&term| vec![Vec::new(); design.terms[term].sort.cell_count()]),
    );
    let mut walks: Walks<'_> = Walks::new(&blasted.aig, seed);
    let (mut earlier, stride) = (
        walks.state(),
        (GATES_PER_SAMPLE / blasted.aig.var_count()).clamp(1, LONGEST_STRIDE),
    );
    for number in 0..SAMPLES {
        control.checkpoint()?;
        let counts = walks.simulator.constrained() & walks.simulator.word(is_over[0]);
        for (cells, bits) in values.iter_mut().zip(watched) {
            let width = bits.len() / cells.len();
            for (cell, bits) in cells.iter_mut().zip(bits.chunks(width)) {
                let words =
                    Vec::from_iter(bits.iter().take(64).map(|&bit| walks.simulator.word(bit)));
                let lanes = (0..64).filter(|lane| counts >> lane & 1 == 1);
                cell.extend(lanes.map(|lane| {
                    words
                        .iter()
                        .rev()
                        .fold(0, |sum, word| sum << 1 | word >> lane & 1)
                }));
            }
        }
        (0..(number / 3).clamp(1, stride)).for_each(|_| walks.step_or_back_up(&mut earlier));
    }
    Ok(values)
}

//! Memories as arrays. Cell 0 is the lowest address, a read outside the range gives any value, and
//! a write there is dropped.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::frames::{Frame, Lowering};
use super::operators::{apply, known_only_if, resize, select, unknown};
use crate::error::Error;
use crate::verilog::netlist::{Bit, WritePort};
use crate::word::{Operator, Term, TermId, Terms};

/// The translation makes every signed address at least this wide.
const SIGNED_ADDRESS_WIDTH: usize = 32;

fn write(terms: &mut Terms, array: TermId, cell: TermId, word: TermId) -> TermId {
    terms.rewrite(Term::new(
        Operator::Write,
        terms[array].sort,
        &[array, cell, word],
    ))
}

/// The one bit that all bits of `mask` are, if its form shows that.
fn common_bit(terms: &mut Terms, mask: TermId) -> Option<TermId> {
    match (terms.uniform(mask), terms[mask]) {
        _ if terms.width(mask) == 1 => Some(mask),
        (Some(value), _) => Some(terms.constant(1, u8::from(value))),
        (
            _,
            Term {
                operator: Operator::Ite,
                slots: [condition, then, otherwise],
                ..
            },
        ) => {
            let (then, otherwise) = (common_bit(terms, then)?, common_bit(terms, otherwise)?);
            Some(terms.ite(condition, then, otherwise))
        }
        _ => None,
    }
}

impl Lowering<'_> {
    /// The cell at an address, and whether there is one.
    pub(super) fn cell_at(
        &mut self,
        frame: Frame,
        memory: usize,
        address: &[Bit],
    ) -> (TermId, TermId) {
        let own = &self.netlist.memories[memory];
        let given = self.signal(
            frame,
            if address.is_empty() {
                &[Bit::Zero]
            } else {
                address
            },
        );
        let terms = &mut self.design.terms;
        let (width, cell_width) = (
            terms.width(given),
            terms[self.variables.memories[memory]].sort.address_width,
        );
        if own.offset == 0 && width <= own.size.max(1).ilog2() as usize {
            return (resize(terms, given, cell_width, false), terms.ones(1));
        }
        let whole = width
            .max((own.offset.unsigned_abs() + own.size as u64).max(1).ilog2() as usize + 1)
            + usize::from(own.offset != 0);
        let given = resize(
            terms,
            given,
            whole,
            own.offset < 0 && width >= SIGNED_ADDRESS_WIDTH,
        );
        let [offset, size] =
            [own.offset.unsigned_abs(), own.size as u64].map(|value| terms.constant(whole, value));
        let cell = terms.binary(
            if own.offset < 0 {
                Operator::Add
            } else {
                Operator::Sub
            },
            given,
            offset,
        );
        (
            resize(terms, cell, cell_width, false),
            apply(terms, Operator::Ult, 1, &[cell, size]),
        )
    }

    pub(super) fn read(&mut self, frame: Frame, memory: usize, address: &[Bit]) -> TermId {
        let array = self.before_round(
            if let Frame::Round(round) = frame {
                round
            } else {
                0
            },
            memory,
        );
        let (cell, exists) = self.cell_at(frame, memory, address);
        let word = self.design.terms.read(array, cell);
        known_only_if(&mut self.design, exists, word)
    }

    fn ports(&self, memory: usize, is_clocked: bool) -> Vec<usize> {
        let writes = &self.netlist.memories[memory].writes;
        let mut ports: Vec<usize> = (0..writes.len())
            .filter(|&port| writes[port].clock.is_some() == is_clocked)
            .collect();
        ports.sort_by_key(|&port| writes[port].priority);
        ports
    }

    fn before_round(&mut self, round: usize, memory: usize) -> TermId {
        let Some(earlier) = round.checked_sub(1) else {
            return self.variables.memories[memory];
        };
        if let Some(&known) = self.contents.get(&(round, memory)) {
            return known;
        }
        let (mut array, frame) = (
            self.before_round(earlier, memory),
            Frame::sampled_in(earlier),
        );
        for port in self.ports(memory, true) {
            let WritePort {
                clock,
                address,
                data,
                enable,
                ..
            } = &self.netlist.memories[memory].writes[port];
            let occurs = self.occurs(earlier, clock.expect("the port is clocked"));
            if self.design.terms.uniform(occurs) == Some(false) {
                continue;
            }
            let (cell, exists) = self.cell_at(frame, memory, address);
            let (data, mask) = (self.signal(frame, data), self.signal(frame, enable));
            let terms = &mut self.design.terms;
            let (is_enabled, word) = match common_bit(terms, mask) {
                Some(is_enabled) => (is_enabled, data),
                None => {
                    let old = terms.read(array, cell);
                    (
                        apply(terms, Operator::Redor, 1, &[mask]),
                        select(terms, mask, data, old),
                    )
                }
            };
            let (happens, written) = (
                terms.all([occurs, exists, is_enabled]),
                write(terms, array, cell, word),
            );
            array = terms.ite(happens, written, array);
        }
        self.contents.insert((round, memory), array);
        array
    }

    pub(super) fn connect_memories(&mut self) -> Result<(), Error> {
        for memory in 0..self.netlist.memories.len() {
            let (state, words) = (self.variables.memories[memory], self.initial_words(memory)?);
            let is_whole = words.len() == self.netlist.memories[memory].size;
            self.variables
                .uninitialised
                .extend((!is_whole).then_some(state));
            let initial = (!words.is_empty()).then(|| self.initial_array(state, &words, is_whole));
            let next = self.before_round(self.clocks.last_round() + 1, memory);
            self.design.connect(state, initial, Some(next));
        }
        Ok(())
    }

    /// By cell.
    fn initial_words(&mut self, memory: usize) -> Result<BTreeMap<usize, TermId>, Error> {
        let (own, mut words) = (
            &self.netlist.memories[memory],
            BTreeMap::<usize, TermId>::new(),
        );
        for port in self.ports(memory, false) {
            let WritePort {
                address,
                data,
                enable,
                ..
            } = &own.writes[port];
            let start = address
                .iter()
                .take(64)
                .rev()
                .try_fold(0u64, |sum, bit| Some(sum << 1 | u64::from(bit.value()?)));
            let start = match start {
                Some(start) => start,
                None => {
                    let term = self.signal(Frame::Now, address);
                    let unfixed = || {
                        Error::new(format!(
                            "the memory `{}` is initialised at an address that is no constant",
                            own.name
                        ))
                    };
                    self.design
                        .terms
                        .value_of(term)
                        .ok_or_else(unfixed)?
                        .iter_u64_digits()
                        .next()
                        .unwrap_or(0)
                }
            };
            let start = if address.len() == SIGNED_ADDRESS_WIDTH {
                i64::from(start as i32)
            } else {
                start as i64
            };
            let mask = self.signal(Frame::Now, enable);
            for (cell, data) in (start.saturating_sub(own.offset)..).zip(data.chunks(own.width)) {
                let Some(cell) = usize::try_from(cell).ok().filter(|&cell| cell < own.size) else {
                    continue;
                };
                let is_all = self.design.terms.uniform(mask) == Some(true);
                if is_all && data.iter().all(|&bit| bit == Bit::Unknown) {
                    words.remove(&cell);
                    continue;
                }
                let mut word = self.signal(Frame::Now, data);
                if !is_all {
                    let old = words
                        .get(&cell)
                        .copied()
                        .unwrap_or_else(|| unknown(&mut self.design, own.width));
                    word = select(&mut self.design.terms, mask, word, old);
                }
                words.insert(cell, word);
            }
        }
        Ok(words)
    }

    /// Where all words are given, the commonest fills the array, and only the others are written.
    fn initial_array(
        &mut self,
        state: TermId,
        words: &BTreeMap<usize, TermId>,
        is_whole: bool,
    ) -> TermId {
        let sort = self.design.terms[state].sort;
        let mut counts: FxHashMap<TermId, usize> = FxHashMap::default();
        words
            .values()
            .for_each(|&word| *counts.entry(word).or_default() += 1);
        let filler = counts
            .into_iter()
            .max_by_key(|&(word, count)| (count, word))
            .map(|(word, _)| word)
            .filter(|_| is_whole);
        let mut array = match filler {
            Some(word) => self
                .design
                .terms
                .rewrite(Term::new(Operator::Fill, sort, &[word])),
            None => self
                .design
                .declare(sort, false, format!("$x{}", self.design.variables.len())),
        };
        let terms = &mut self.design.terms;
        for (&cell, &word) in words.iter().filter(|&(_, &word)| Some(word) != filler) {
            let cell = terms.constant(sort.address_width, BigUint::from(cell));
            array = write(terms, array, cell, word);
        }
        array
    }
}

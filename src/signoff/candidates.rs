//! Guesses at helper assertions: relations between a design's registers that no random walk breaks.
//!
//! The forms are those that people write for counters, pointers, queues and scoreboards: bounds,
//! differences, a position within a window, and the word of a memory at a pointer. Each may stand under
//! a condition on flags.

use rustc_hash::FxHashSet;

use super::observation::{WIDEST_COUNTER, registers, sample};
use crate::control::{Control, Stopped};
use crate::ir::rtl::Rtl;
use crate::word::{Design, Operator, Sort, Term, TermId};

/// A condition that is true in fewer states seems to imply much by accident.
const LEAST_STATES: u32 = 24;
const MOST_CANDIDATES: usize = 1200;

/// In Verilog, and as a condition of the design.
pub(super) struct Candidate {
    pub(super) text: String,
    pub(super) holds: TermId,
}

/// A word, with the low 64 bits of its value in each sampled state.
#[derive(Clone)]
struct Operand {
    text: String,
    term: TermId,
    width: usize,
    values: Vec<u64>,
}

/// A condition, with a bit for each sampled state.
#[derive(Clone)]
struct Condition {
    text: String,
    term: TermId,
    truth: Vec<u64>,
}

impl Condition {
    fn implies(&self, other: &Condition) -> bool {
        self.truth
            .iter()
            .zip(&other.truth)
            .all(|(own, other)| own & !other == 0)
    }

    fn states(&self) -> u32 {
        self.truth.iter().map(|word| word.count_ones()).sum()
    }
}

#[derive(Clone, Copy)]
enum Relation {
    Equal,
    Unequal,
    Below,
    AtMost,
}

fn mask(width: usize) -> u64 {
    u64::MAX >> 64usize.saturating_sub(width)
}

struct Guesser<'d> {
    design: &'d mut Design,
    states: usize,
}

impl Guesser<'_> {
    fn constant(&mut self, value: u64, width: usize) -> Operand {
        Operand {
            text: value.to_string(),
            term: self.design.terms.constant(width, value),
            width,
            values: vec![value; self.states],
        }
    }

    fn resized(&mut self, term: TermId, width: usize) -> TermId {
        let terms = &mut self.design.terms;
        match width <= terms.width(term) {
            true => terms.slice(term, 0, width),
            false => terms.rewrite(Term::new(Operator::Uext, Sort::bits(width), &[term])),
        }
    }

    /// The sum of `added` without `taken`, modulo 2 to the `width`.
    fn sum(&mut self, added: &[&Operand], taken: Option<&Operand>, width: usize) -> Operand {
        if let ([only], None) = (added, taken)
            && only.width == width
        {
            return (*only).clone();
        }
        let mut sum = self.constant(0, width);
        let parts = added
            .iter()
            .map(|&own| (own, Operator::Add))
            .chain(taken.map(|own| (own, Operator::Sub)));
        for (part, operator) in parts {
            let term = self.resized(part.term, width);
            sum.term = self.design.terms.binary(operator, sum.term, term);
            for (sum, &value) in sum.values.iter_mut().zip(&part.values) {
                *sum = sum.wrapping_add(if operator == Operator::Sub {
                    value.wrapping_neg()
                } else {
                    value
                }) & mask(width);
            }
        }
        let added = Vec::from_iter(added.iter().map(|own| &own.text[..])).join(" + ");
        sum.text = format!(
            "{width}'({added}{})",
            taken.map_or(String::new(), |own| format!(" - {}", own.text))
        );
        sum
    }

    fn compare(&mut self, a: &Operand, relation: Relation, b: &Operand) -> Condition {
        let (sign, operator, holds): (_, _, fn(&u64, &u64) -> bool) = match relation {
            Relation::Equal => ("==", Operator::Eq, u64::eq),
            Relation::Unequal => ("!=", Operator::Neq, u64::ne),
            Relation::Below => ("<", Operator::Ult, u64::lt),
            Relation::AtMost => ("<=", Operator::Ulte, u64::le),
        };
        let sides = [a, b].map(|own| self.resized(own.term, a.width.max(b.width)));
        let lanes = |(a, b): (&[u64], &[u64])| {
            a.iter()
                .zip(b)
                .rev()
                .fold(0, |sum, (a, b)| sum << 1 | u64::from(holds(a, b)))
        };
        Condition {
            text: format!("{} {sign} {}", a.text, b.text),
            term: self
                .design
                .terms
                .rewrite(Term::new(operator, Sort::BIT, &sides)),
            truth: a
                .values
                .chunks(64)
                .zip(b.values.chunks(64))
                .map(lanes)
                .collect(),
        }
    }

    /// The walks may not have seen the largest value, so the next power of two is tried as well.
    fn bounds(&mut self, word: &Operand) -> Vec<Condition> {
        let most = word.values.iter().copied().max().unwrap_or(0);
        let mut bounds = vec![most, most.next_power_of_two(), 1 << (word.width - 1)];
        bounds.retain(|&bound| most <= bound && bound < mask(word.width));
        bounds.dedup();
        let bounds = Vec::from_iter(
            bounds
                .into_iter()
                .map(|bound| self.constant(bound, word.width)),
        );
        bounds
            .iter()
            .map(|bound| self.compare(word, Relation::AtMost, bound))
            .collect()
    }

    fn literals(&mut self, flag: &Operand) -> [Condition; 2] {
        let zero = self.constant(0, 1);
        [("", Relation::Unequal), ("!", Relation::Equal)].map(|(sign, relation)| Condition {
            text: format!("{sign}{}", flag.text),
            ..self.compare(flag, relation, &zero)
        })
    }

    /// That a counter is at its least or largest value, and that it is not.
    fn extremes(&mut self, word: &Operand) -> Vec<Condition> {
        let mut values = vec![0, word.values.iter().copied().max().unwrap_or(0)];
        if word.width <= 3 {
            values = (0..=values[1]).collect();
        }
        values.dedup();
        let values = Vec::from_iter(
            values
                .into_iter()
                .map(|value| self.constant(value, word.width)),
        );
        values
            .iter()
            .flat_map(|value| {
                [Relation::Equal, Relation::Unequal]
                    .map(|relation| self.compare(word, relation, value))
            })
            .collect()
    }

    /// Each is the sum of one or two counters, and may be less by one.
    fn addresses(&mut self, counters: &[&Operand], width: usize) -> Vec<Operand> {
        let one = self.constant(1, width);
        let mut addresses =
            Vec::from_iter(counters.iter().map(|own| self.sum(&[own], None, width)));
        for (position, a) in counters.iter().enumerate() {
            addresses.push(self.sum(&[a], Some(&one), width));
            for b in &counters[..position] {
                addresses.extend([None, Some(&one)].map(|taken| self.sum(&[b, a], taken, width)));
            }
        }
        addresses
    }

    /// The simplest come first.
    fn relations(
        &mut self,
        words: &[Operand],
        memories: &[(Operand, Vec<Vec<u64>>)],
    ) -> Vec<Condition> {
        let counters = Vec::from_iter(
            words
                .iter()
                .filter(|own| (2..=WIDEST_COUNTER).contains(&own.width)),
        );
        let mut all = Vec::from_iter(counters.iter().flat_map(|own| self.bounds(own)));
        let mut differences: Vec<([usize; 2], Operand)> = Vec::new();
        for (position, a) in words.iter().enumerate().filter(|(_, own)| own.width > 1) {
            all.extend(
                words[..position]
                    .iter()
                    .filter(|b| a.width == b.width)
                    .map(|b| self.compare(b, Relation::Equal, a)),
            );
        }
        for (a, b) in (0..counters.len())
            .flat_map(|a| (0..counters.len()).map(move |b| (a, b)))
            .filter(|(a, b)| a != b)
        {
            let width = counters[a].width.min(counters[b].width);
            differences.push(([a, b], self.sum(&[counters[a]], Some(counters[b]), width)));
        }
        let others = |pair: [usize; 2]| {
            counters
                .iter()
                .enumerate()
                .filter(move |(own, _)| !pair.contains(own))
                .map(|(_, &own)| own)
        };
        for (pair, difference) in &differences {
            for total in others(*pair).filter(|own| own.width >= difference.width) {
                let total = self.sum(&[total], None, difference.width);
                all.push(self.compare(&total, Relation::Equal, difference));
            }
        }
        for (memory, cells) in memories {
            for address in self.addresses(&counters, cells.len().ilog2() as usize) {
                let word = Operand {
                    text: format!("{}[{}]", memory.text, address.text),
                    term: self.design.terms.read(memory.term, address.term),
                    width: memory.width,
                    values: address
                        .values
                        .iter()
                        .enumerate()
                        .map(|(state, &cell)| cells[cell as usize][state])
                        .collect(),
                };
                all.extend(
                    words
                        .iter()
                        .filter(|own| own.width == word.width)
                        .map(|own| self.compare(&word, Relation::Equal, own)),
                );
            }
        }
        for ([a, b], difference) in &differences {
            all.extend(
                [Relation::Below, Relation::AtMost]
                    .map(|relation| self.compare(counters[*a], relation, counters[*b])),
            );
            all.extend(self.bounds(difference));
        }
        for (pair, offset) in &differences {
            all.extend(others(*pair).map(|size| self.compare(offset, Relation::Below, size)));
            let windows = differences.iter().filter(|(other, size)| {
                other[1] == pair[1] && other[0] != pair[0] && size.width == offset.width
            });
            all.extend(windows.map(|(_, size)| self.compare(offset, Relation::Below, size)));
        }
        all
    }

    fn both(&mut self, a: &Condition, b: &Condition) -> Condition {
        Condition {
            text: format!("{} && {}", a.text, b.text),
            term: self.design.terms.and(a.term, b.term),
            truth: a.truth.iter().zip(&b.truth).map(|(a, b)| a & b).collect(),
        }
    }
}

/// The simplest come first. Their terms are added to `design`.
pub(super) fn guess(
    design: &mut Design,
    rtl: &Rtl,
    bad: TermId,
    seed: u64,
    control: &Control,
) -> Result<Vec<Candidate>, Stopped> {
    let registers = registers(design, rtl, bad);
    let samples = sample(
        design,
        rtl,
        &Vec::from_iter(registers.iter().map(|&(_, term)| term)),
        seed,
        control,
    )?;
    let states = samples.first().map_or(0, |cells| cells[0].len());
    let mut words: Vec<Operand> = Vec::new();
    let mut memories: Vec<(Operand, Vec<Vec<u64>>)> = Vec::new();
    for ((text, term), mut cells) in registers.into_iter().zip(samples) {
        let own = Operand {
            text,
            term,
            width: design.terms.width(term),
            values: Vec::new(),
        };
        match cells.len() {
            1 => words.push(Operand {
                values: cells.remove(0),
                ..own
            }),
            _ => memories.push((own, cells)),
        }
    }
    let mut guesser = Guesser { design, states };
    let flags = Vec::from_iter(
        words
            .iter()
            .filter(|own| own.width == 1)
            .flat_map(|own| guesser.literals(own)),
    );
    let counters = words
        .iter()
        .filter(|own| (2..=WIDEST_COUNTER).contains(&own.width));
    let simple = Vec::from_iter(
        flags
            .iter()
            .cloned()
            .chain(counters.flat_map(|own| guesser.extremes(own))),
    );
    let conclusions = [simple.clone(), guesser.relations(&words, &memories)].concat();

    let is_certain = |own: &Condition| own.states() as usize == states;
    let (certain, open): (Vec<&Condition>, Vec<&Condition>) =
        conclusions.iter().partition(|own| is_certain(own));
    let mut found = Vec::from_iter(certain.iter().map(|own| Candidate {
        text: own.text.clone(),
        holds: own.term,
    }));
    // Each with the simpler conditions that it is made of.
    let mut conditions: Vec<(Condition, Vec<&Condition>)> =
        flags.iter().map(|own| (own.clone(), Vec::new())).collect();
    for (position, b) in flags.iter().enumerate() {
        conditions.extend(
            flags[..position]
                .iter()
                .map(|a| (guesser.both(a, b), vec![a, b])),
        );
    }
    conditions.extend(
        simple[flags.len()..]
            .iter()
            .map(|own| (own.clone(), Vec::new())),
    );
    for (condition, parts) in conditions
        .iter()
        .filter(|(own, _)| own.states() >= LEAST_STATES && !is_certain(own))
    {
        control.checkpoint()?;
        for conclusion in open
            .iter()
            .filter(|own| condition.implies(own) && !parts.iter().any(|part| part.implies(own)))
        {
            let is_plain = !condition.text.contains(' ');
            let premise = match condition.text.strip_prefix('!').filter(|_| is_plain) {
                Some(flag) => flag.to_owned(),
                None if is_plain => format!("!{}", condition.text),
                None => format!("!({})", condition.text),
            };
            let holds = guesser
                .design
                .terms
                .implies(condition.term, conclusion.term);
            found.push(Candidate {
                text: format!("{premise} || {}", conclusion.text),
                holds,
            });
        }
    }
    let mut seen: FxHashSet<TermId> = FxHashSet::default();
    found.retain(|own| {
        states > 0 && design.terms.uniform(own.holds).is_none() && seen.insert(own.holds)
    });
    found.truncate(MOST_CANDIDATES);
    Ok(found)
}

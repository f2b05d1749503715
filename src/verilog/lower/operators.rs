//! The terms for combinational cells. Where Verilog gives `x`, the term has a free value.

use num_bigint::BigUint;

use crate::verilog::netlist::{Cell, Kind, Shift};
use crate::word::Operator::{self, *};
use crate::word::{Design, Sort, Term, TermId, Terms};

pub(super) fn apply(
    terms: &mut Terms,
    operator: Operator,
    width: usize,
    operands: &[TermId],
) -> TermId {
    terms.rewrite(Term::new(operator, Sort::bits(width), operands))
}

/// The lowest part comes first. The tree is balanced, so that a slice of it is quick to find.
pub(super) fn concatenate(terms: &mut Terms, parts: &[TermId]) -> TermId {
    if let [only] = parts {
        return *only;
    }
    let (low, high) = parts.split_at(parts.len() / 2);
    let (low, high) = (concatenate(terms, low), concatenate(terms, high));
    apply(
        terms,
        Concat,
        terms.width(low) + terms.width(high),
        &[high, low],
    )
}

pub(super) fn resize(terms: &mut Terms, word: TermId, width: usize, is_signed: bool) -> TermId {
    match width <= terms.width(word) {
        true => terms.slice(word, 0, width),
        false => apply(terms, if is_signed { Sext } else { Uext }, width, &[word]),
    }
}

pub(super) fn equals(terms: &mut Terms, word: TermId, value: impl Into<BigUint>) -> TermId {
    let constant = terms.constant(terms.width(word), value);
    terms.equal(word, constant)
}

/// `then` where `condition` is set, which has one bit, or one for each.
pub(super) fn select(
    terms: &mut Terms,
    condition: TermId,
    then: TermId,
    otherwise: TermId,
) -> TermId {
    if terms.width(condition) == 1 {
        return terms.ite(condition, then, otherwise);
    }
    let unless = terms.not(condition);
    let (taken, kept) = (terms.and(condition, then), terms.and(unless, otherwise));
    terms.or(taken, kept)
}

/// A new input that stands for an `x`.
pub(super) fn unknown(design: &mut Design, width: usize) -> TermId {
    design.declare(
        Sort::bits(width),
        false,
        format!("$x{}", design.variables.len()),
    )
}

/// `word` where `is_known` is set, which has one bit, or one for each.
pub(super) fn known_only_if(design: &mut Design, is_known: TermId, word: TermId) -> TermId {
    if design.terms.uniform(is_known) == Some(true) {
        return word;
    }
    let any = unknown(design, design.terms.width(word));
    select(&mut design.terms, is_known, word, any)
}

fn words(terms: &mut Terms, whole: TermId, width: usize) -> Vec<TermId> {
    (0..terms.width(whole))
        .step_by(width)
        .map(|low| terms.slice(whole, low, width))
        .collect()
}

/// `operands` has a term for each input that has bits.
pub(super) fn combinational(design: &mut Design, cell: &Cell, operands: &[TermId]) -> TermId {
    let (terms, width) = (&mut design.terms, cell.width);
    match (&cell.kind, operands) {
        (&Kind::Apply(operator @ (Udiv | Urem | Sdiv | Srem)), &[_, divisor]) => {
            let (result, is_by_zero) = (
                apply(terms, operator, width, operands),
                equals(terms, divisor, 0u8),
            );
            let is_defined = terms.not(is_by_zero);
            known_only_if(design, is_defined, result)
        }
        (&Kind::Apply(operator), _) => apply(terms, operator, width, operands),
        (Kind::Copy | Kind::SelectWord, &[only]) | (Kind::SelectOneHot, &[only]) => only,
        (Kind::Select, &[otherwise, then, condition]) => select(terms, condition, then, otherwise),
        // The translation has removed whatever would let a reader use this for cases that overlap.
        (Kind::SelectOneHot, &[otherwise, choices, conditions]) => {
            let cases = words(terms, conditions, 1)
                .into_iter()
                .zip(words(terms, choices, width));
            cases.fold(otherwise, |rest, (condition, choice)| {
                terms.ite(condition, choice, rest)
            })
        }
        (Kind::SelectWord, &[choices, number]) => {
            let mut choices = words(terms, choices, width);
            for bit in words(terms, number, 1) {
                choices = choices
                    .chunks(2)
                    .map(|pair| terms.ite(bit, pair[pair.len() - 1], pair[0]))
                    .collect();
            }
            choices[0]
        }
        (Kind::PlaceWord, &[word, number]) => {
            let (zero, mut parts) = (terms.zero(terms.width(word)), Vec::new());
            for position in 0..width / terms.width(word) {
                let is_there = equals(terms, number, position);
                parts.push(terms.ite(is_there, word, zero));
            }
            concatenate(terms, &parts)
        }
        (&Kind::Shift { shift, known_bits }, &[word, amount]) => {
            let result = shifted(terms, shift, word, amount, width);
            let highest = cell.inputs[1].iter().rev().fold(0usize, |sum, bit| {
                sum.saturating_mul(2)
                    .saturating_add(usize::from(bit.value() != Some(false)))
            });
            let Some(known) = known_bits
                .filter(|&known| shift == Shift::Signed || highest.saturating_add(width) > known)
            else {
                return result;
            };
            let mask = terms.constant(terms.width(word), (BigUint::from(1u8) << known) - 1u8);
            let is_known = shifted(terms, shift, mask, amount, width);
            known_only_if(design, is_known, result)
        }
        (&Kind::Power { is_signed }, &[base, exponent]) => {
            let (bits, mut result) = (words(terms, exponent, 1), terms.constant(width, 1u8));
            for &bit in bits.iter().rev() {
                let square = terms.binary(Mul, result, result);
                let product = terms.binary(Mul, square, base);
                result = terms.ite(bit, product, square);
            }
            let is_negative = if is_signed {
                bits[bits.len() - 1]
            } else {
                terms.zero(1)
            };
            let is_whole = terms.not(is_negative);
            known_only_if(design, is_whole, result)
        }
        (Kind::Resolve, &[values, enables]) => {
            let [is_high, is_low] = [values, terms.not(values)].map(|level| {
                let driving = terms.and(level, enables);
                apply(terms, Redor, 1, &[driving])
            });
            let is_clear = terms.binary(Xor, is_high, is_low);
            known_only_if(design, is_clear, is_high)
        }
        _ => unknown(design, width),
    }
}

fn shifted(terms: &mut Terms, shift: Shift, word: TermId, amount: TermId, width: usize) -> TermId {
    let whole = terms.width(word).max(terms.width(amount));
    let word = resize(terms, word, whole, shift == Shift::Arithmetic);
    let amount = resize(terms, amount, whole, shift == Shift::Signed);
    let result = match shift {
        Shift::Left => terms.binary(Sll, word, amount),
        Shift::Right => terms.binary(Srl, word, amount),
        Shift::Arithmetic => terms.binary(Sra, word, amount),
        Shift::Signed => {
            let (is_negative, opposite) = (
                terms.slice(amount, whole - 1, 1),
                apply(terms, Neg, whole, &[amount]),
            );
            let (left, right) = (
                terms.binary(Sll, word, opposite),
                terms.binary(Srl, word, amount),
            );
            terms.ite(is_negative, left, right)
        }
    };
    terms.slice(result, 0, width)
}

//! The model's own comparisons and decoded states: gates that read one or two whole words.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::collector::Collector;
use super::words::NamedWord;
use crate::blast::{Word, Words};
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, Node};
use crate::logic::{Lit, Var};
use crate::sat::{Embedded, Query, SatLit, Solver};
use crate::word::number;

/// Up to two words, ascending, each with the bits that are read. Bits beyond 128 share their marks.
type Support = [Option<(usize, u128)>; 2];

fn join(a: Support, b: Support) -> Option<Support> {
    b.into_iter()
        .flatten()
        .try_fold(a, |mut support, (word, bits)| {
            let slot = support
                .iter_mut()
                .find(|slot| slot.is_none_or(|(own, _)| own == word))?;
            *slot = Some((word, slot.map_or(0, |(_, own)| own) | bits));
            support.sort_by_key(|slot| slot.map_or(usize::MAX, |(word, _)| word));
            Some(support)
        })
}

pub(super) fn collect(
    aig: &Aig,
    words: &[NamedWord],
    collector: &mut Collector,
    control: &Control,
) -> Result<(), Stopped> {
    let mut supports: Vec<Option<Support>> = vec![None; aig.var_count()];
    let mut whole = vec![0; words.len()];
    for (number, word) in words.iter().enumerate() {
        for (position, bit) in word
            .bits
            .iter()
            .enumerate()
            .filter(|(_, bit)| !bit.is_constant())
        {
            if supports[bit.var().index()].is_none() {
                supports[bit.var().index()] = Some([Some((number, 1 << (position % 128))), None]);
                whole[number] |= 1 << (position % 128);
            }
        }
    }
    // One that is read only by gates over the same words is a mere part of those.
    let mut is_outermost = vec![false; aig.var_count()];
    aig.bads
        .iter()
        .chain(&aig.constraints)
        .for_each(|root| is_outermost[root.var().index()] = true);
    for (gate, operands) in aig.each_gate() {
        let [a, b] = operands.map(|lit| supports[lit.var().index()]);
        supports[gate.index()] = a.zip(b).and_then(|(a, b)| join(a, b));
        for operand in operands.map(|lit| lit.var().index()) {
            let count =
                |index: usize| supports[index].map(|support| support.iter().flatten().count());
            is_outermost[operand] |= count(operand) != count(gate.index());
        }
    }
    aig.latches
        .iter()
        .for_each(|latch| is_outermost[latch.next.var().index()] = true);
    for (gate, _) in aig
        .each_gate()
        .filter(|(gate, _)| is_outermost[gate.index()])
    {
        let Some(support) = supports[gate.index()] else {
            continue;
        };
        if support
            .iter()
            .flatten()
            .all(|&(word, bits)| bits == whole[word])
        {
            let read: Vec<&NamedWord> = support
                .iter()
                .flatten()
                .map(|&(word, _)| &words[word])
                .collect();
            match describe(&collector.gates, gate.lit(), &read, control)? {
                Some((lit, text)) => collector.add(lit, Some(text)),
                None => collector.add(gate.lit(), None),
            }
        }
    }
    Ok(())
}

/// Folds over the cone of `root`, operands first.
fn fold<T: Copy>(
    gates: &Builder,
    root: Lit,
    mut value: impl FnMut(Var, Option<[(T, bool); 2]>) -> T,
) -> T {
    let (mut values, mut pending): (FxHashMap<Var, T>, _) =
        (FxHashMap::default(), vec![root.var()]);
    while let Some(&var) = pending.last() {
        let operands = match gates.node(var) {
            Node::Gate(operands) => Some(operands),
            _ => None,
        };
        match operands
            .into_iter()
            .flatten()
            .find(|lit| !values.contains_key(&lit.var()))
        {
            Some(missing) => pending.push(missing.var()),
            None => {
                let known = operands
                    .map(|operands| operands.map(|lit| (values[&lit.var()], lit.is_negated())));
                values.insert(var, value(var, known));
                pending.pop();
            }
        }
    }
    values[&root.var()]
}

/// Whether a signal is shown to be false whatever the latches hold.
fn is_false(gates: &Builder, signal: Lit, control: &Control) -> Result<bool, Stopped> {
    let mut solver = Embedded::new(control);
    let image = fold(gates, signal, |var, operands| match operands {
        Some(operands) => solver
            .and_gate(&operands.map(|(image, negate): (SatLit, bool)| image.negate_if(negate))),
        None if var == Var::CONSTANT => SatLit::FALSE,
        None => solver.new_var(),
    });
    let assumptions = &[image.negate_if(signal.is_negated())];
    Ok(solver.ask(Query {
        assumptions,
        clause: None,
        conflict_limit: Some(control.tuning().comparator_conflicts),
    })? == Some(false))
}

pub(super) fn constant(value: &BigUint, width: usize) -> Word {
    (0..width as u64)
        .map(|position| Lit::constant(value.bit(position)))
        .collect()
}

/// Both words at the width of the wider.
pub(super) fn aligned(a: &NamedWord, b: &NamedWord) -> [Word; 2] {
    let width = a.bits.len().max(b.bits.len());
    [a, b].map(|word| {
        word.bits
            .iter()
            .copied()
            .chain(std::iter::repeat(Lit::FALSE))
            .take(width)
            .collect()
    })
}

/// The value that a conjunction of the word's bits asks for, if `gate` is one.
fn decoded(gates: &Builder, gate: Lit, word: &NamedWord) -> BigUint {
    let (mut pending, mut conjuncts) = (vec![gate], Vec::new());
    while let Some(lit) = pending
        .pop()
        .filter(|_| conjuncts.len() <= 2 * word.bits.len())
    {
        match gates.node(lit.var()) {
            Node::Gate(operands) if !lit.is_negated() => pending.extend(operands),
            _ => conjuncts.push(lit),
        }
    }
    number(
        word.bits
            .iter()
            .map(|bit| *bit == Lit::TRUE || conjuncts.contains(bit)),
    )
}

/// The least value at which `gate` changes, if it changes only once.
fn threshold(gates: &Builder, gate: Lit, word: &NamedWord) -> BigUint {
    let positions: FxHashMap<Var, (u64, Lit)> = (0..)
        .zip(&word.bits)
        .map(|(position, &bit)| (bit.var(), (position, bit)))
        .collect();
    let at = |value: &BigUint| {
        fold(
            gates,
            gate,
            |var, operands: Option<[(bool, bool); 2]>| match operands {
                Some(operands) => operands.iter().all(|(value, negate)| value != negate),
                None => positions
                    .get(&var)
                    .is_some_and(|(position, bit)| value.bit(*position) != bit.is_negated()),
            },
        )
    };
    let (start, mut below) = (at(&BigUint::ZERO), BigUint::ZERO);
    for position in (0..word.bits.len() as u64).rev() {
        below.set_bit(position, true);
        let stays = at(&below) == start;
        below.set_bit(position, stays);
    }
    below + 1u8
}

/// The gate or its negation, with a comparison that it is proved to be.
fn describe(
    gates: &Builder,
    gate: Lit,
    read: &[&NamedWord],
    control: &Control,
) -> Result<Option<(Lit, String)>, Stopped> {
    // The rivals are built in a copy of the gate's cone, and so take no room.
    let mut scratch = Builder::new();
    let mut leaves: FxHashMap<Var, Lit> = FxHashMap::from_iter([(Var::CONSTANT, Lit::FALSE)]);
    let read: Vec<NamedWord> = (read.iter())
        .map(|word| {
            let image = |bit: &Lit| {
                leaves
                    .entry(bit.var())
                    .or_insert_with(|| scratch.input())
                    .negate_if(bit.is_negated())
            };
            NamedWord {
                name: word.name.clone(),
                bits: word.bits.iter().map(image).collect(),
            }
        })
        .collect();
    let own = fold(gates, gate, |var, operands| match operands {
        Some(operands) => {
            let [a, b] = operands.map(|(image, negate): (Lit, bool)| image.negate_if(negate));
            scratch.and(a, b)
        }
        None => leaves[&var],
    });
    let rivals: Vec<(Lit, String)> = match &read[..] {
        [word] => {
            let (value, bound) = (decoded(&scratch, own, word), threshold(&scratch, own, word));
            let (words, width) = (
                &mut Words {
                    gates: &mut scratch,
                },
                word.bits.len(),
            );
            let mut rivals = vec![(
                words.equal(&word.bits, &constant(&value, width)),
                format!("{} == {value}", word.name),
            )];
            if bound.bits() <= width as u64 {
                rivals.push((
                    words.less(&word.bits, &constant(&bound, width)),
                    format!("{} < {bound}", word.name),
                ));
            }
            rivals
        }
        [a, b] => {
            let (words, [x, y], [a, b]) = (
                &mut Words {
                    gates: &mut scratch,
                },
                aligned(a, b),
                [&a.name, &b.name],
            );
            vec![
                (words.equal(&x, &y), format!("{a} == {b}")),
                (words.less(&x, &y), format!("{a} < {b}")),
                (words.less(&y, &x), format!("{b} < {a}")),
            ]
        }
        _ => Vec::new(),
    };
    for (rival, text) in rivals {
        let differs = scratch.xor(own, rival);
        for negate in [false, true] {
            if is_false(&scratch, differs.negate_if(negate), control)? {
                return Ok(Some((gate.negate_if(negate), text)));
            }
        }
    }
    Ok(None)
}

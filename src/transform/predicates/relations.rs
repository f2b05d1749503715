//! Sums, bounds and equalities between words that random walks suggest.

use super::collector::Collector;
use super::comparisons::{aligned, constant};
use super::words::NamedWord;
use crate::blast::{Word, Words};
use crate::control::{Control, Stopped};
use crate::ir::{Builder, Word as _};
use crate::logic::Lit;
use crate::word::number;

/// A word's bits in all samples: by bit, then by sample, a bit for each walk.
struct Values<'a> {
    word: &'a NamedWord,
    bits: Vec<Vec<u64>>,
}

impl Values<'_> {
    fn at(&self, bit: usize, sample: usize) -> u64 {
        self.bits.get(bit).map_or(0, |samples| samples[sample])
    }

    fn varies(&self) -> bool {
        self.bits.iter().any(|samples| {
            samples
                .iter()
                .any(|&lanes| lanes != u64::constant(samples[0] & 1 == 1))
        })
    }

    /// Its name, or that of its low bits.
    fn cut_to(&self, width: usize) -> String {
        match width < self.bits.len() {
            true => format!("{}[{}:0]", self.word.name, width - 1),
            false => self.word.name.clone(),
        }
    }
}

/// The bits of the sum of up to three words in one sample, without end.
fn sum_bits<'a>(parts: &'a [&Values<'_>], sample: usize) -> impl Iterator<Item = u64> + 'a {
    (0..).scan([0u64; 3], move |carries, bit| {
        Some(parts.iter().zip(carries).fold(0, |sum, (part, carry)| {
            let (added, before) = (part.at(bit, sample), *carry);
            *carry = sum & added | before & (sum ^ added);
            sum ^ added ^ before
        }))
    })
}

fn sum(gates: &mut Builder, parts: &[&Values<'_>], width: usize) -> Word {
    parts.iter().fold(vec![Lit::FALSE; width], |sum, part| {
        let bits = part
            .word
            .bits
            .iter()
            .copied()
            .chain(std::iter::repeat(Lit::FALSE));
        Words { gates }
            .add(&sum, &bits.take(width).collect::<Word>(), Lit::FALSE)
            .0
    })
}

/// Offers that the sum never changes, if it has not.
fn offer_constant_sum(parts: &[&Values<'_>], samples: usize, collector: &mut Collector) -> bool {
    let width = 2 + parts.iter().map(|part| part.bits.len()).max().unwrap_or(0);
    let first = || sum_bits(parts, 0).take(width).map(|lanes| lanes & 1 == 1);
    let holds = (0..samples).rev().all(|sample| {
        sum_bits(parts, sample)
            .zip(first())
            .all(|(lanes, bit)| lanes == u64::constant(bit))
    });
    if holds {
        let (total, names) = (
            number(first()),
            parts.iter().map(|part| &part.word.name[..]),
        );
        collector.offer(
            format!("{} == {total}", names.collect::<Vec<&str>>().join(" + ")),
            |gates| {
                let sum = sum(gates, parts, width);
                Words { gates }.equal(&sum, &constant(&total, width))
            },
        );
    }
    holds
}

/// Offers that `total` is the sum of the others, in the bits that all have, if it has been.
fn offer_difference(
    total: &Values<'_>,
    parts: [&Values<'_>; 2],
    samples: usize,
    collector: &mut Collector,
) {
    let width = total
        .bits
        .len()
        .min(parts[0].bits.len().max(parts[1].bits.len()));
    let agrees = |sample: usize| {
        (0..width)
            .zip(sum_bits(&parts, sample))
            .all(|(bit, lanes)| lanes == total.at(bit, sample))
    };
    if (0..samples).rev().all(agrees) {
        let [a, b] = parts.map(|part| part.cut_to(width));
        collector.offer(format!("{} == {a} + {b}", total.cut_to(width)), |gates| {
            let sum = sum(gates, &parts, width);
            Words { gates }.equal(&sum, &total.word.bits[..width])
        });
    }
}

/// In how many walks and samples `a` is below `b`, above it, and equal to it but not zero.
fn compare(a: &Values<'_>, b: &Values<'_>, samples: usize) -> [u32; 3] {
    (0..samples).fold([0; 3], |counts, sample| {
        let [mut below, mut above, mut nonzero] = [0u64; 3];
        for bit in 0..a.bits.len().max(b.bits.len()) {
            let (x, y) = (a.at(bit, sample), b.at(bit, sample));
            (below, above, nonzero) = (
                !x & y | below & !(x ^ y),
                x & !y | above & !(x ^ y),
                nonzero | x,
            );
        }
        let lanes = [below, above, nonzero & !(below | above)];
        std::array::from_fn(|kind| counts[kind] + lanes[kind].count_ones())
    })
}

pub(super) fn collect(
    words: &[NamedWord],
    samples: &[Vec<u64>],
    collector: &mut Collector,
    control: &Control,
) -> Result<(), Stopped> {
    let lanes = |bit: &Lit| {
        samples
            .iter()
            .map(|sample| sample[bit.var().index()] ^ u64::constant(bit.is_negated()))
            .collect()
    };
    let all: Vec<Values<'_>> = words
        .iter()
        .map(|word| Values {
            word,
            bits: word.bits.iter().map(lanes).collect(),
        })
        .collect();
    let (varying, count): (Vec<&Values<'_>>, usize) = (
        all.iter().filter(|values| values.varies()).collect(),
        samples.len(),
    );
    for (position, &a) in varying.iter().enumerate() {
        for (offset, &b) in varying[..position].iter().enumerate() {
            control.checkpoint()?;
            if !offer_constant_sum(&[b, a], count, collector) {
                varying[..offset]
                    .iter()
                    .for_each(|&c| _ = offer_constant_sum(&[c, b, a], count, collector));
            }
            let others = varying
                .iter()
                .filter(|&&total| !std::ptr::eq(total, a) && !std::ptr::eq(total, b));
            others.for_each(|total| offer_difference(total, [b, a], count, collector));
        }
    }
    let mut pairs: Vec<([u32; 3], [&NamedWord; 2])> = Vec::new();
    for (position, b) in all.iter().enumerate() {
        control.checkpoint()?;
        let alike = all[..position]
            .iter()
            .filter(|a| a.bits.len() == b.bits.len());
        pairs.extend(alike.map(|a| (compare(a, b, count), [a.word, b.word])));
    }
    pairs.sort_by_key(|&([.., equal], _)| std::cmp::Reverse(equal));
    for ([below, above, equal], [a, b]) in pairs {
        let [x, y] = aligned(a, b);
        collector.offer(format!("{} == {}", a.name, b.name), |gates| {
            Words { gates }.equal(&x, &y)
        });
        for (never, sometimes, low, high) in [
            (above, below, (a, &x), (b, &y)),
            (below, above, (b, &y), (a, &x)),
        ] {
            if never == 0 && sometimes > 0 && equal > 0 {
                collector.offer(format!("{} < {}", high.0.name, low.0.name), |gates| {
                    Words { gates }.less(high.1, low.1)
                });
            }
        }
    }
    Ok(())
}

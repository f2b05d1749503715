//! Circuits for bit-vector arithmetic.

use crate::ir::Builder;
use crate::logic::Lit;

/// The bits of a value, the lowest first.
pub(crate) type Word = Vec<Lit>;

pub(super) fn complement(word: &[Lit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

pub(super) fn sign(word: &[Lit]) -> Lit {
    word[word.len() - 1]
}

pub(crate) struct Words<'a> {
    pub(crate) gates: &'a mut Builder,
}

impl Words<'_> {
    pub(super) fn bitwise(
        &mut self,
        a: &[Lit],
        b: &[Lit],
        gate: impl Fn(&mut Builder, Lit, Lit) -> Lit,
    ) -> Word {
        debug_assert_eq!(a.len(), b.len());
        a.iter()
            .zip(b)
            .map(|(&a, &b)| gate(self.gates, a, b))
            .collect()
    }

    pub(crate) fn select(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Word {
        self.bitwise(then, otherwise, |gates, a, b| match (a, b) {
            (Lit::TRUE, _) => gates.or(condition, b),
            (_, Lit::TRUE) => gates.or(!condition, a),
            _ => gates.mux(condition, a, b),
        })
    }

    pub(super) fn parity(&mut self, word: &[Lit]) -> Lit {
        word.iter()
            .fold(Lit::FALSE, |odd, &bit| self.gates.xor(odd, bit))
    }

    pub(crate) fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let agreements = self.bitwise(a, b, Builder::equal);
        self.gates.all(agreements)
    }

    pub(crate) fn less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        debug_assert_eq!(a.len(), b.len());
        a.iter().zip(b).fold(Lit::FALSE, |less, (&a, &b)| {
            let (below, above) = (self.gates.and(!a, b), self.gates.and(a, !b));
            let still_less = self.gates.and(less, !above);
            self.gates.or(below, still_less)
        })
    }

    pub(super) fn less_signed(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let biased = |word: &[Lit]| [&word[..word.len() - 1], &[!sign(word)]].concat();
        self.less(&biased(a), &biased(b))
    }

    /// The sum and the carry, in three gates.
    fn half_add(&mut self, a: Lit, b: Lit) -> (Lit, Lit) {
        let (both, either) = (self.gates.and(a, b), self.gates.or(a, b));
        (self.gates.and(either, !both), both)
    }

    /// The sum and the carry out.
    pub(crate) fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Word, Lit) {
        debug_assert_eq!(a.len(), b.len());
        let mut sum = Word::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let (partial, generated) = self.half_add(a, b);
            let (bit, propagated) = self.half_add(partial, carry);
            carry = self.gates.or(generated, propagated);
            sum.push(bit);
        }
        (sum, carry)
    }

    /// The difference, and whether `a >= b`.
    pub(super) fn subtract(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Lit) {
        self.add(a, &complement(b), Lit::TRUE)
    }

    pub(super) fn increment_if(&mut self, word: &[Lit], condition: Lit) -> Word {
        self.add(word, &vec![Lit::FALSE; word.len()], condition).0
    }

    fn complement_if(&mut self, word: &[Lit], condition: Lit) -> Word {
        word.iter()
            .map(|&bit| self.gates.xor(bit, condition))
            .collect()
    }

    pub(crate) fn negate_if(&mut self, word: &[Lit], condition: Lit) -> Word {
        let flipped = self.complement_if(word, condition);
        self.increment_if(&flipped, condition)
    }

    pub(super) fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        debug_assert_eq!(a.len(), b.len());
        // The sparser operand selects the rows. The fixed order makes a * b and b * a one circuit.
        let rows = |word: &[Lit]| word.iter().filter(|&&bit| bit != Lit::FALSE).count();
        let (selector, other) = if (rows(a), a) < (rows(b), b) {
            (a, b)
        } else {
            (b, a)
        };
        let mut product = vec![Lit::FALSE; a.len()];
        for (shift, &selected) in selector.iter().enumerate() {
            let row = other[..a.len() - shift].iter();
            let row: Word = row.map(|&bit| self.gates.and(bit, selected)).collect();
            let (sum, _) = self.add(&product[shift..], &row, Lit::FALSE);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// Restoring division: the quotient, and a remainder as wide as the divisor, which may be the
    /// narrower operand. Dividing by zero gives all ones and the dividend, as BTOR2 wants.
    pub(super) fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> (Word, Word) {
        debug_assert!(divisor.len() <= dividend.len());
        let width = divisor.len();
        let divisor = [divisor, &[Lit::FALSE]].concat();
        let mut zero_from = vec![Lit::TRUE; width + 2];
        for position in (0..width).rev() {
            zero_from[position] = self.gates.and(zero_from[position + 1], !divisor[position]);
        }
        let mut quotient = vec![Lit::FALSE; dividend.len()];
        let mut remainder = Word::new();
        for (position, &bit) in dividend.iter().enumerate().rev() {
            remainder.insert(0, bit);
            let (difference, covers) = self.subtract(&remainder, &divisor[..remainder.len()]);
            quotient[position] = self.gates.and(covers, zero_from[remainder.len()]);
            remainder.truncate(width);
            remainder = self.select(
                quotient[position],
                &difference[..remainder.len()],
                &remainder,
            );
        }
        (quotient, remainder)
    }

    /// Rounds toward zero, so the remainder has the sign of `a`.
    pub(super) fn divide_signed(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Word) {
        let (dividend, divisor) = (self.negate_if(a, sign(a)), self.negate_if(b, sign(b)));
        let (quotient, remainder) = self.divide(&dividend, &divisor);
        let signs_differ = self.gates.xor(sign(a), sign(b));
        (
            self.negate_if(&quotient, signs_differ),
            self.negate_if(&remainder, sign(a)),
        )
    }

    /// The remainder with the sign of `b`.
    pub(super) fn modulo_signed(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        let (_, remainder) = self.divide_signed(a, b);
        let inexact = self.gates.any(remainder.iter().copied());
        let signs_differ = self.gates.xor(sign(a), sign(b));
        let adjust = self.gates.and(inexact, signs_differ);
        let adjustment: Word = b.iter().map(|&bit| self.gates.and(bit, adjust)).collect();
        self.add(&remainder, &adjustment, Lit::FALSE).0
    }

    pub(super) fn shift_right(&mut self, word: &[Lit], amount: &[Lit], fill: Lit) -> Word {
        debug_assert_eq!(word.len(), amount.len());
        let (stages, beyond) = amount.split_at(stage_count(word.len()));
        let mut word = word.to_vec();
        for (stage, &bit) in stages.iter().enumerate() {
            let shifted = [&word[1 << stage..], &vec![fill; 1 << stage]].concat();
            word = self.select(bit, &shifted, &word);
        }
        let all_out = self.gates.any(beyond.iter().copied());
        self.select(all_out, &vec![fill; word.len()], &word)
    }

    pub(super) fn rotate_right(&mut self, word: &[Lit], amount: &[Lit]) -> Word {
        let stages = stage_count(word.len());
        let amount = if word.len().is_power_of_two() {
            amount[..stages].to_vec()
        } else {
            let width = (0..stages).map(|bit| Lit::constant(word.len() >> bit & 1 == 1));
            self.divide(amount, &width.collect::<Word>()).1
        };
        let mut word = word.to_vec();
        for (stage, &bit) in amount.iter().enumerate() {
            let (low, high) = word.split_at(1 << stage);
            word = self.select(bit, &[high, low].concat(), &word);
        }
        word
    }

    pub(super) fn sum_overflows_signed(&mut self, a: &[Lit], b: &[Lit], carry: Lit) -> Lit {
        let top = a.len() - 1;
        let (_, carry) = self.add(&a[..top], &b[..top], carry);
        let too_high = self.gates.all([!sign(a), !sign(b), carry]);
        let too_low = self.gates.all([sign(a), sign(b), !carry]);
        self.gates.or(too_high, too_low)
    }

    /// Whether some bits `a[i]` and `b[j]` are both set with `i + j` at least the width.
    fn high_bits_meet(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        let (mut high_in_b, mut meet) = (Lit::FALSE, Lit::FALSE);
        for (&from_a, &from_b) in a.iter().skip(1).zip(b.iter().rev()) {
            high_in_b = self.gates.or(high_in_b, from_b);
            let here = self.gates.and(from_a, high_in_b);
            meet = self.gates.or(meet, here);
        }
        meet
    }

    /// Unless high bits meet, one more bit holds the product, which spares a multiplier of twice
    /// the width.
    pub(super) fn product_overflows(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let product = self.multiply(&[a, &[Lit::FALSE]].concat(), &[b, &[Lit::FALSE]].concat());
        let meet = self.high_bits_meet(a, b);
        self.gates.or(meet, product[a.len()])
    }

    pub(super) fn product_overflows_signed(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let top = a.len() - 1;
        let product = self.multiply(&[a, &[sign(a)]].concat(), &[b, &[sign(b)]].concat());
        let wraps = self.gates.xor(product[top], product[top + 1]);
        let [a, b] = [a, b].map(|word| self.complement_if(&word[..top], sign(word)));
        let meet = self.high_bits_meet(&a, &b);
        self.gates.or(meet, wraps)
    }

    pub(super) fn quotient_overflows_signed(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let low_bits_clear = complement(&a[..a.len() - 1]);
        self.gates
            .all([&low_bits_clear, &[sign(a)][..], b].concat())
    }
}

/// The number of bits needed for a distance below `width`.
fn stage_count(width: usize) -> usize {
    width.next_power_of_two().ilog2() as usize
}

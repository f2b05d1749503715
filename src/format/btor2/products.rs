//! Ties multipliers together: where two have equal operands, the later one shows the earlier one's
//! result. That changes no value, but spares a SAT solver a proof that is hopeless bit by bit.

use super::arithmetic::{Word, Words};
use crate::logic::Lit;

/// How many of the latest multipliers a new one is compared with.
const COMPARED: usize = 3;
/// A solver can compare narrower multipliers by itself.
const MIN_WIDTH: usize = 8;

/// The operands and the result of each multiplier so far.
#[derive(Default)]
pub(super) struct Products(Vec<[Word; 3]>);

impl Products {
    /// A word that always equals `product`, which is `a` times `b`.
    pub(super) fn tie(
        &mut self,
        words: &mut Words<'_>,
        a: &[Lit],
        b: &[Lit],
        mut product: Word,
    ) -> Word {
        let is_constant = |word: &[Lit]| word.iter().all(|bit| bit.is_constant());
        if a.len() < MIN_WIDTH || is_constant(a) || is_constant(b) {
            return product;
        }
        let latest = self.0.iter().rev().take(COMPARED);
        for [x, y, earlier] in latest.filter(|[x, ..]| x.len() == a.len()) {
            let [straight, crossed] = [[x, y], [y, x]].map(|[first, second]| {
                let pairs = [words.equal(a, first), words.equal(b, second)];
                words.gates.all(pairs)
            });
            let same_operands = words.gates.or(straight, crossed);
            product = words.select(same_operands, earlier, &product);
        }
        self.0.push([a.to_vec(), b.to_vec(), product.clone()]);
        product
    }
}

//! Terms in prefix notation, built without rewriting.
//!
//! `x`, `y` and `z` are words, `c` and `d` bits, `m` an array, and `i` and `j` its addresses. `k` and
//! `l` are constants to be tried, `0`, `1` and `-1` words, and `@0` and `@1` addresses. In
//! `slice:w-1:1`, the numbers are the lowest bit and the count, and `w` is the width of a word.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::word::{Design, Operator, Sort, Term, TermId};

const ADDRESS_WIDTH: usize = 2;

struct Pattern<'a> {
    design: Design,
    width: usize,
    constants: &'a [BigUint; 2],
    leaves: BTreeMap<String, TermId>,
}

/// A design whose `bads` are the sides of `rule`, which ` = ` separates.
pub(super) fn sides(rule: &str, width: usize, constants: &[BigUint; 2]) -> Design {
    let mut pattern = Pattern {
        design: Design::default(),
        width,
        constants,
        leaves: BTreeMap::new(),
    };
    let read = |side: &str| {
        let mut words = side.split_whitespace();
        let term = pattern.read(&mut words);
        assert_eq!(words.next(), None, "{rule}");
        term
    };
    let bads = rule.split(" = ").map(read).collect();
    Design {
        bads,
        ..pattern.design
    }
}

impl Pattern<'_> {
    fn read<'w>(&mut self, words: &mut impl Iterator<Item = &'w str>) -> TermId {
        let (word, width) = (words.next().unwrap(), self.width);
        let array = Sort {
            address_width: ADDRESS_WIDTH,
            width,
        };
        let terms = &mut self.design.terms;
        let sort = match word {
            "k" | "l" => {
                return terms.constant(width, self.constants[usize::from(word == "l")].clone());
            }
            "0" | "1" => return terms.constant(width, word == "1"),
            "@0" | "@1" => return terms.constant(ADDRESS_WIDTH, word == "@1"),
            "-1" => return terms.ones(width),
            "true" | "false" => return terms.constant(1, word == "true"),
            "x" | "y" | "z" => Sort::bits(width),
            "c" | "d" => Sort::BIT,
            "i" | "j" => array.address(),
            "m" => array,
            _ => return self.operation(word, array, words),
        };
        let leaf = self.leaves.entry(word.to_owned());
        *leaf.or_insert_with(|| self.design.declare(sort, false, word.to_owned()))
    }

    fn operation<'w>(
        &mut self,
        word: &str,
        array: Sort,
        words: &mut impl Iterator<Item = &'w str>,
    ) -> TermId {
        use Operator::*;
        let key = word.split(':').next().unwrap();
        let numbers: Vec<usize> = word
            .split(':')
            .skip(1)
            .map(|number| match number.strip_prefix('w') {
                Some("") => self.width,
                Some(offset) => self.width.strict_add_signed(offset.parse().unwrap()),
                None => number.parse().unwrap(),
            })
            .collect();
        let operator = match key {
            "fill" => Fill,
            "slice" => Slice(numbers[0]),
            _ => crate::format::btor2::operator_named(key),
        };
        let operands: Vec<TermId> = (0..operator.arity()).map(|_| self.read(words)).collect();
        let sort = |position: usize| self.design.terms[operands[position]].sort;
        let sort = match operator {
            Fill | Write => array,
            Read => array.element(),
            Ite => sort(1),
            Slice(_) => Sort::bits(numbers[1]),
            Uext | Sext => Sort::bits(sort(0).width + numbers[0]),
            Concat => Sort::bits(sort(0).width + sort(1).width),
            Eq | Neq | Ult | Ulte | Ugt | Ugte | Slt | Slte | Sgt | Sgte | Usubo | Redor
            | Redand | Redxor | Uaddo | Saddo | Ssubo | Umulo | Smulo | Sdivo => Sort::BIT,
            _ => sort(0),
        };
        self.design.terms.push(Term::new(operator, sort, &operands))
    }
}

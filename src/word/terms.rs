//! A store of terms, in which operands come before the terms that read them.

use std::fmt;
use std::ops::Index;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Operator;
use crate::index::typed_index;

typed_index! {
    /// A term's position in its store.
    pub(crate) TermId
}

/// A bit-vector, or an array of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Sort {
    /// Zero for a bit-vector.
    pub(crate) address_width: usize,
    pub(crate) width: usize,
}

impl Sort {
    pub(crate) const BIT: Sort = Sort::bits(1);

    pub(crate) const fn bits(width: usize) -> Sort {
        Sort {
            address_width: 0,
            width,
        }
    }

    pub(crate) fn is_array(self) -> bool {
        self.address_width > 0
    }

    pub(crate) fn address(self) -> Sort {
        Sort::bits(self.address_width)
    }

    pub(crate) fn element(self) -> Sort {
        Sort::bits(self.width)
    }

    /// It saturates, as [`Sort::bit_count`] does.
    pub(crate) fn cell_count(self) -> usize {
        2usize.saturating_pow(self.address_width as u32)
    }

    pub(crate) fn bit_count(self) -> usize {
        self.cell_count().saturating_mul(self.width)
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.address_width, self.width) {
            (0, 1) => write!(formatter, "1 bit"),
            (0, width) => write!(formatter, "{width} bits"),
            (address, _) => write!(formatter, "2^{address} cells of {}", self.element()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Term {
    pub(crate) operator: Operator,
    pub(crate) sort: Sort,
    /// Those beyond the operator's arity are without meaning.
    pub(crate) slots: [TermId; 3],
}

impl Term {
    pub(crate) fn new(operator: Operator, sort: Sort, operands: &[TermId]) -> Term {
        debug_assert_eq!(operands.len(), operator.arity());
        let mut slots = [TermId::new(0); 3];
        slots[..operands.len()].copy_from_slice(operands);
        Term {
            operator,
            sort,
            slots,
        }
    }

    pub(crate) fn operands(&self) -> &[TermId] {
        &self.slots[..self.operator.arity()]
    }
}

#[derive(Clone, Default, Debug)]
pub(crate) struct Terms {
    list: Vec<Term>,
    hashed: FxHashMap<Term, TermId>,
    constants: Vec<BigUint>,
    constant_positions: FxHashMap<BigUint, usize>,
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.list[id.index()]
    }
}

impl Terms {
    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = TermId> + use<> {
        (0..self.len()).map(TermId::new)
    }

    pub(crate) fn width(&self, id: TermId) -> usize {
        self[id].sort.width
    }

    /// Adds the term as it is, even if the store has it already.
    pub(crate) fn push(&mut self, term: Term) -> TermId {
        self.list.push(term);
        TermId::new(self.list.len() - 1)
    }

    pub(super) fn has(&self, term: Term) -> bool {
        self.hashed.contains_key(&term)
    }

    pub(super) fn intern(&mut self, term: Term) -> TermId {
        *self.hashed.entry(term).or_insert_with(|| {
            self.list.push(term);
            TermId::new(self.list.len() - 1)
        })
    }

    /// `value` must fit in `width` bits.
    pub(crate) fn constant(&mut self, width: usize, value: impl Into<BigUint>) -> TermId {
        let positions = self.constant_positions.entry(value.into());
        let position = *positions.or_insert_with_key(|value| {
            self.constants.push(value.clone());
            self.constants.len() - 1
        });
        let operator = Operator::Constant(position);
        self.intern(Term::new(operator, Sort::bits(width), &[]))
    }

    pub(crate) fn zero(&mut self, width: usize) -> TermId {
        self.constant(width, 0u8)
    }

    pub(crate) fn ones(&mut self, width: usize) -> TermId {
        self.constant(width, super::evaluate::ones(width))
    }

    pub(crate) fn value_of(&self, id: TermId) -> Option<&BigUint> {
        match self[id].operator {
            Operator::Constant(position) => Some(&self.constants[position]),
            _ => None,
        }
    }

    /// Whether it is a multiplier or divider that a solver had better not look into. It can
    /// compare narrower ones by itself, and one with a constant operand is a few adders.
    pub(crate) fn is_costly(&self, id: TermId) -> bool {
        let term = self[id];
        matches!(
            term.operator,
            Operator::Mul | Operator::Udiv | Operator::Urem
        ) && term.sort.width >= 8
            && (term.operands().iter()).all(|&operand| self.value_of(operand).is_none())
    }

    /// What `root` reads and `is_known` does not pick, `root` included, operands first.
    pub(crate) fn cone(&self, root: TermId, is_known: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let (mut pending, mut cone) = (vec![root], rustc_hash::FxHashSet::default());
        while let Some(id) = pending.pop() {
            if !is_known(id) && cone.insert(id) {
                pending.extend(self[id].operands());
            }
        }
        let mut cone: Vec<TermId> = cone.into_iter().collect();
        cone.sort_unstable();
        cone
    }
}

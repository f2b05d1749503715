//! Literals, cubes, DNFs and conjunctions of DNFs over the signals of a circuit.

use std::fmt;
use std::ops::{Deref, Not};

/// A Boolean variable. Variable 0 is reserved for the constant false, as in AIGER.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Var(u32);

impl Var {
    pub(crate) const CONSTANT: Var = Var(0);

    #[inline]
    pub(crate) fn from_index(index: usize) -> Var {
        debug_assert!(index < 1 << 31);
        Var(index as u32)
    }

    /// The variable's number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that is true when the variable is.
    #[inline]
    pub fn lit(self) -> Lit {
        Lit(self.0 << 1)
    }

    /// The literal that is true when the variable has `value`.
    #[inline]
    pub fn equals(self, value: bool) -> Lit {
        self.lit().negate_if(!value)
    }
}

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// The constant false.
    pub const FALSE: Lit = Lit(0);
    /// The constant true.
    pub const TRUE: Lit = Lit(1);

    #[inline]
    pub(crate) fn constant(value: bool) -> Lit {
        Lit(u32::from(value))
    }

    /// From AIGER's numbering: twice the variable, plus one if negated.
    #[inline]
    pub(crate) fn from_code(code: u32) -> Lit {
        Lit(code)
    }

    #[inline]
    pub(crate) fn code(self) -> u32 {
        self.0
    }

    /// The literal's variable.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether the literal is the negation of its variable.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline]
    pub(crate) fn negate_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negated() { "!" } else { "" };
        write!(formatter, "{sign}v{}", self.var().0)
    }
}

/// A conjunction of literals, sorted and without repeats. The empty cube is true.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Cube(Vec<Lit>);

impl Cube {
    /// Whether the cube holds when each variable has the value that `value_of` gives it.
    pub fn evaluate(&self, value_of: impl Fn(Var) -> bool) -> bool {
        self.iter()
            .all(|lit| value_of(lit.var()) != lit.is_negated())
    }

    pub(crate) fn has(&self, lit: Lit) -> bool {
        self.0.binary_search(&lit).is_ok()
    }
}

impl FromIterator<Lit> for Cube {
    fn from_iter<I: IntoIterator<Item = Lit>>(lits: I) -> Cube {
        let mut lits: Vec<Lit> = lits.into_iter().collect();
        lits.sort_unstable();
        lits.dedup();
        Cube(lits)
    }
}

impl Deref for Cube {
    type Target = [Lit];

    fn deref(&self) -> &[Lit] {
        &self.0
    }
}

/// A disjunction of cubes, its terms. The empty DNF is false.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Dnf(Vec<Cube>);

impl Dnf {
    /// The clause that excludes exactly the states of a cube: one term per negated literal.
    pub(crate) fn excluding(cube: impl IntoIterator<Item = Lit>) -> Dnf {
        cube.into_iter().map(|lit| Cube(vec![!lit])).collect()
    }

    /// Whether the DNF holds when each variable has the value that `value_of` gives it.
    pub fn evaluate(&self, value_of: impl Fn(Var) -> bool) -> bool {
        self.iter().any(|term| term.evaluate(&value_of))
    }

    pub(crate) fn push(&mut self, term: Cube) {
        self.0.push(term);
    }

    pub(crate) fn map(&self, translate: impl Fn(Lit) -> Lit) -> Dnf {
        self.iter()
            .map(|term| term.iter().map(|&lit| translate(lit)).collect())
            .collect()
    }

    /// The same lemma over other signals, some of which may be constant or equal. `None` if a
    /// literal has no image, or if what is left says nothing.
    pub(crate) fn translated(&self, image: impl Fn(Lit) -> Option<Lit>) -> Option<Dnf> {
        let mut terms: Vec<Cube> = Vec::new();
        for term in self.iter() {
            let lits = term.iter().map(|&lit| image(lit));
            let term: Cube =
                (lits.filter(|&lit| lit != Some(Lit::TRUE))).collect::<Option<Cube>>()?;
            if !term.iter().any(|&lit| lit == Lit::FALSE || term.has(!lit)) {
                terms.push(term);
            }
        }
        terms.sort_unstable();
        terms.dedup();
        let is_valid = |term: &Cube| match term[..] {
            [] => true,
            [lit] => terms.binary_search(&Cube(vec![!lit])).is_ok(),
            _ => false,
        };
        (!terms.is_empty() && !terms.iter().any(is_valid)).then_some(Dnf(terms))
    }

    pub(crate) fn is_clause(&self) -> bool {
        self.iter().all(|term| term.len() == 1)
    }
}

impl FromIterator<Cube> for Dnf {
    fn from_iter<I: IntoIterator<Item = Cube>>(terms: I) -> Dnf {
        Dnf(terms.into_iter().collect())
    }
}

impl Deref for Dnf {
    type Target = [Cube];

    fn deref(&self) -> &[Cube] {
        &self.0
    }
}

/// A conjunction of DNFs. The empty conjunction is true.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Cdnf(Vec<Dnf>);

impl Cdnf {
    /// Whether every DNF holds when each variable has the value that `value_of` gives it.
    pub fn evaluate(&self, value_of: impl Fn(Var) -> bool) -> bool {
        self.iter().all(|dnf| dnf.evaluate(&value_of))
    }

    pub(crate) fn lits(&self) -> impl Iterator<Item = Lit> {
        self.iter()
            .flat_map(|dnf| dnf.iter())
            .flat_map(|term| term.iter().copied())
    }

    pub(crate) fn map(&self, translate: impl Fn(Lit) -> Lit) -> Cdnf {
        self.iter().map(|dnf| dnf.map(&translate)).collect()
    }

    pub(crate) fn push(&mut self, conjunct: Dnf) {
        self.0.push(conjunct);
    }
}

impl FromIterator<Dnf> for Cdnf {
    fn from_iter<I: IntoIterator<Item = Dnf>>(conjuncts: I) -> Cdnf {
        Cdnf(conjuncts.into_iter().collect())
    }
}

impl Deref for Cdnf {
    type Target = [Dnf];

    fn deref(&self) -> &[Dnf] {
        &self.0
    }
}

/// Whether every item of the sorted slice `small` is in the sorted slice `large`.
pub(crate) fn is_sorted_subset<T: Ord>(small: &[T], large: &[T]) -> bool {
    debug_assert!(small.is_sorted() && large.is_sorted());
    let mut rest = large.iter();
    small.len() <= large.len()
        && small
            .iter()
            .all(|item| rest.find(|&other| other >= item) == Some(item))
}

/// The positions of the ones in `word`, lowest first.
#[inline]
pub(crate) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

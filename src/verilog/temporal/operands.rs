//! What the leaves of a property are in one instance.

use rustc_hash::FxHashMap;

use super::syntax::{Bound, Condition, Range};
use crate::word::{Operator, TermId, Terms};

/// A set of local variables, with a bit for each.
pub(super) type Variables = u64;
pub(crate) const MOST_VARIABLES: usize = Variables::BITS as usize;

pub(crate) struct Operands {
    pub(crate) conditions: Vec<TermId>,
    pub(crate) bounds: Vec<u64>,
    /// What stands for each local variable in the conditions and the values.
    pub(crate) variables: Vec<TermId>,
    pub(crate) values: Vec<TermId>,
    /// True in the steps that are cycles of the property's clock.
    pub(crate) tick: TermId,
    /// Whether a path counts on which the clock ticks only finitely often.
    pub(crate) may_stop: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) struct Literal {
    pub(super) atom: TermId,
    pub(super) is_positive: bool,
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal {
            is_positive: !self.is_positive,
            ..self
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Boolean {
    Constant(bool),
    Literal(Literal),
}

impl std::ops::Not for Boolean {
    type Output = Boolean;

    fn not(self) -> Boolean {
        match self {
            Boolean::Constant(value) => Boolean::Constant(!value),
            Boolean::Literal(literal) => Boolean::Literal(!literal),
        }
    }
}

/// A range as numbers.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub(super) low: u64,
    pub(super) high: Option<u64>,
}

impl Counts {
    pub(super) const ANY: Counts = Counts { low: 0, high: None };

    pub(super) fn map(self, change: impl Fn(u64) -> u64) -> Counts {
        Counts {
            low: change(self.low),
            high: self.high.map(change),
        }
    }
}

/// The operands, with what the automata need to know of their terms.
pub(super) struct Leaves<'a> {
    pub(super) operands: &'a Operands,
    booleans: Vec<Boolean>,
    /// By atom or value, unless it reads none.
    reads: FxHashMap<TermId, Variables>,
}

impl<'a> Leaves<'a> {
    pub(super) fn of(operands: &'a Operands, terms: &Terms) -> Leaves<'a> {
        let mut leaves = Leaves {
            operands,
            booleans: Vec::new(),
            reads: FxHashMap::default(),
        };
        for &condition in &operands.conditions {
            let is_positive = terms[condition].operator != Operator::Not;
            let atom = if is_positive {
                condition
            } else {
                terms[condition].slots[0]
            };
            let literal = Boolean::Literal(Literal { atom, is_positive });
            leaves
                .booleans
                .push(terms.uniform(condition).map_or(literal, Boolean::Constant));
            leaves.note_reads(atom, terms);
        }
        for &value in &operands.values {
            leaves.note_reads(value, terms);
        }
        leaves
    }

    fn note_reads(&mut self, root: TermId, terms: &Terms) {
        let variables = &self.operands.variables;
        let Some(&oldest) = variables.iter().min() else {
            return;
        };
        let cone = terms.cone(root, |id| id < oldest);
        let read = (0..variables.len()).filter(|&own| cone.binary_search(&variables[own]).is_ok());
        self.reads.insert(root, read.map(|own| 1 << own).sum());
    }

    pub(super) fn boolean(&self, condition: Condition) -> Boolean {
        self.booleans[condition]
    }

    pub(super) fn reads(&self, term: TermId) -> Variables {
        self.reads.get(&term).copied().unwrap_or(0)
    }

    pub(super) fn counts(&self, range: Range) -> Result<Counts, String> {
        let number = |bound: Bound| match bound {
            Bound::Number(number) => number,
            Bound::Elaborated(position) => self.operands.bounds[position],
        };
        let counts = Counts {
            low: number(range.low),
            high: range.high.map(number),
        };
        match counts.high {
            _ if counts.high.unwrap_or(0).max(counts.low) > i32::MAX as u64 => {
                Err("one of its bounds is negative, or too large".to_owned())
            }
            Some(high) if high < counts.low => {
                Err(format!("its range [{}:{high}] is empty", counts.low))
            }
            _ => Ok(counts),
        }
    }
}

/// `root` with other terms in place of some. None of those is older than `oldest`.
pub(crate) fn substituted(
    terms: &mut Terms,
    root: TermId,
    oldest: TermId,
    replacement: impl Fn(TermId) -> Option<TermId>,
) -> TermId {
    let mut images: FxHashMap<TermId, TermId> = FxHashMap::default();
    let image = |images: &FxHashMap<TermId, TermId>, id: TermId| {
        replacement(id).or(images.get(&id).copied()).unwrap_or(id)
    };
    for id in terms.cone(root, |id| id < oldest || replacement(id).is_some()) {
        let mut term = terms[id];
        for slot in &mut term.slots[..term.operator.arity()] {
            *slot = image(&images, *slot);
        }
        if term != terms[id] {
            images.insert(id, terms.rewrite(term));
        }
    }
    image(&images, root)
}

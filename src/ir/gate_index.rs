//! Finds a gate by its operands.
//!
//! A gate's higher operand is mostly recent and has few readers, so a table by that operand stays
//! in the cache, where a hash table of a large circuit misses it on every access.

use rustc_hash::FxHashMap;

use crate::logic::{Lit, Var};

#[derive(Clone, Default, Debug)]
pub(super) struct GateIndex {
    /// By higher operand: the lower operand and the variable of its first reader.
    first_readers: Vec<(Lit, Var)>,
    later_readers: FxHashMap<[Lit; 2], Var>,
}

const NO_READER: (Lit, Var) = (Lit::FALSE, Var::CONSTANT);

impl GateIndex {
    pub(super) fn find(&self, [high, low]: [Lit; 2]) -> Option<Var> {
        match *self.first_readers.get(high.code() as usize)? {
            NO_READER => None,
            (other, gate) if other == low => Some(gate),
            _ => self.later_readers.get(&[high, low]).copied(),
        }
    }

    /// The gate with these operands, which is `new` from now on if there was none.
    pub(super) fn find_or_insert(&mut self, [high, low]: [Lit; 2], new: Var) -> Var {
        let position = high.code() as usize;
        if self.first_readers.len() <= position {
            self.first_readers.resize(2 * new.index(), NO_READER);
        }
        let first = &mut self.first_readers[position];
        if *first == NO_READER {
            *first = (low, new);
        }
        if first.0 == low {
            first.1
        } else {
            *self.later_readers.entry([high, low]).or_insert(new)
        }
    }
}

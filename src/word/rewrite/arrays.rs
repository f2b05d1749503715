//! Rules for reads and writes.

use rustc_hash::FxHashMap;

use super::rule::{Rewritten, rule};
use crate::word::Operator::*;
use crate::word::{Term, TermId, Terms};

/// A table is written cell by cell, and looking through it all for each read is quadratic.
const MOST_SKIPPED_WRITES: usize = 64;

impl Terms {
    pub(super) fn simplify_read(&mut self, array: TermId, address: TermId) -> Option<Rewritten> {
        let mut rest = array;
        for _ in 0..MOST_SKIPPED_WRITES {
            match self.view(rest) {
                (Fill, [value, ..]) => return rule("read of a filled array", value),
                (Write, [_, written, value]) if written == address => {
                    return rule("read of the written cell", value);
                }
                (Write, [older, written, _])
                    if self.is_constant(written) && self.is_constant(address) =>
                {
                    rest = older;
                }
                _ if rest == array => return None,
                _ => return rule("read past other cells", self.read(rest, address)),
            }
        }
        None
    }

    pub(super) fn simplify_write(
        &mut self,
        array: TermId,
        address: TermId,
        value: TermId,
    ) -> Option<Rewritten> {
        match (self.view(array), self.view(value)) {
            (_, (Read, [source, read, _])) if (source, read) == (array, address) => {
                rule("write of what is there", array)
            }
            ((Write, [older, written, _]), _) if written == address => {
                rule("write over a write", self.write(older, address, value))
            }
            _ => None,
        }
    }

    /// A read of `array` as choices among the written values, and reads of variables alone.
    pub(crate) fn read_over_writes(&mut self, array: TermId, address: TermId) -> TermId {
        let mut cells: FxHashMap<TermId, TermId> = FxHashMap::default();
        for id in self.cone(array, |id| !self[id].sort.is_array()) {
            let image = |operand: TermId| cells.get(&operand).copied().unwrap_or(operand);
            let cell = match self[id].operator {
                Variable(_) => self.read(id, address),
                _ => self.cell(self[id], address, image),
            };
            cells.insert(id, cell);
        }
        cells[&array]
    }

    /// The cell at `address` of an array that is no variable. The `image` of an array operand is
    /// its cell there.
    pub(crate) fn cell(
        &mut self,
        array: Term,
        address: TermId,
        image: impl Fn(TermId) -> TermId,
    ) -> TermId {
        let [a, b, c] = array.slots;
        match array.operator {
            Fill => image(a),
            Ite => self.ite(image(a), image(b), image(c)),
            _ => {
                let is_hit = self.equal(image(b), address);
                self.ite(is_hit, image(c), image(a))
            }
        }
    }
}

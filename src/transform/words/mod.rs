//! Abstraction of words: an ordinary circuit that stands for a design with arrays or wide arithmetic.
//!
//! At first every read, multiplier and divider gives any value. Spurious traces then ask for
//! tracked cells (Bjesse, FMCAD'08), prophecy (Mann et al., TACAS'21), laws of arithmetic, and last
//! an operator's gates.

mod build;
mod refine;
mod trackers;
mod witness;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::word::{Design, Operator, TermId};
pub(crate) use build::Coarse;
pub(crate) use refine::Refinement;

/// One cell of every array with addresses of this width. The property is asked only where a read,
/// `age` steps before, had that cell's address.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Tracker {
    address: TermId,
    /// If it is set, the read is the last one before that step for which this condition held.
    capture: Option<TermId>,
    age: usize,
}

/// An operator shows the result that `earlier` had `age` steps before, if their operands match.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Link {
    later: TermId,
    earlier: TermId,
    age: usize,
}

/// By step, the values that the abstraction gave to the cuts and to their operands.
type Guesses = Vec<FxHashMap<TermId, BigUint>>;

pub(crate) struct WordAbstraction<'a> {
    /// In normal form, with one property.
    model: &'a Design,
    /// The same, with reads of variables alone. Its store extends the model's.
    flat: Design,
    /// The terms that can influence its conditions, operands first.
    cone: Vec<TermId>,
    trackers: Vec<Tracker>,
    knows_units: bool,
    links: Vec<Link>,
    /// The multipliers and dividers that keep their gates.
    exact: FxHashSet<TermId>,
}

impl<'a> WordAbstraction<'a> {
    pub(crate) fn new(model: &'a Design) -> WordAbstraction<'a> {
        debug_assert_eq!(model.bads.len(), 1);
        let flat = with_plain_reads(model);

        // A link within an initial value could close a cycle.
        let mut exact: FxHashSet<TermId> = FxHashSet::default();
        for init in flat.variables.iter().filter_map(|variable| variable.init) {
            exact.extend(flat.terms.cone(init, |id| exact.contains(&id)));
        }
        WordAbstraction {
            model,
            cone: cone_of(&flat, &[]),
            flat,
            trackers: Vec::new(),
            knows_units: false,
            links: Vec::new(),
            exact,
        }
    }

    pub(crate) fn tracked_cells(&self) -> usize {
        self.trackers.len()
    }

    /// Whether the abstraction may give the term a wrong value although its operands are right.
    fn is_cut(&self, id: TermId) -> bool {
        let terms = &self.flat.terms;
        match terms[id].operator {
            Operator::Read | Operator::Difference => true,
            Operator::Eq => terms[terms[id].slots[0]].sort.is_array(),
            _ => terms.is_costly(id) && !self.exact.contains(&id),
        }
    }

    /// Whether nothing is left out.
    pub(crate) fn is_exact(&self) -> bool {
        !self.cone.iter().any(|&id| self.is_cut(id))
    }
}

fn cone_of(flat: &Design, trackers: &[Tracker]) -> Vec<TermId> {
    let captures = trackers.iter().filter_map(|tracker| tracker.capture);
    let is_in_cone = flat.cone_of_influence(flat.conditions().chain(captures));
    flat.terms
        .ids()
        .filter(|id| is_in_cone[id.index()])
        .collect()
}

/// Also makes each equality of arrays read both where they differ, which gives an address to track.
fn with_plain_reads(model: &Design) -> Design {
    let mut flat = model.clone();
    let mut images: Vec<TermId> = model.terms.ids().collect();
    for id in model.used_terms(&[]) {
        let (mut term, terms) = (model.terms[id], &mut flat.terms);
        term.slots = term.slots.map(|operand| images[operand.index()]);
        let [a, b, _] = term.slots;
        images[id.index()] = match term.operator {
            _ if term.operands().is_empty() => id,
            Operator::Read => terms.read_over_writes(a, b),
            Operator::Eq if terms[a].sort.is_array() => {
                let address = terms.difference(a, b);
                let cells = [a, b].map(|array| terms.read_over_writes(array, address));
                let both = [terms.equal(cells[0], cells[1]), terms.equal(a, b)];
                terms.all(both)
            }
            _ => terms.rewrite(term),
        };
    }
    flat.redirect(|id| images[id.index()]);
    flat
}

//! Decides formulas over words and arrays, by lemmas on demand.
//!
//! A read, a multiplier and a divider start as free bits. What they mean is added only where a
//! model of the formula depends on a wrong value, so an array costs nothing for its size.

mod cnf;
mod inspect;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::blast::{Word, Words};
use crate::control::{Control, Footprint, Stopped};
use crate::ir::Builder;
use crate::logic::Lit;
use crate::sat::{Query, SatLit};
use crate::word::{Memory, Operator, Sort, Term, TermId, Terms, Value};
use cnf::Cnf;
use inspect::{Address, Fault, Inspection};

const BYTES_PER_TERM: usize = 200;
const BYTES_PER_GATE: usize = 40;

pub(crate) struct WordSolver<'a> {
    /// It must hold only terms in normal form.
    pub(crate) terms: Terms,
    control: &'a Control,
    gates: Builder,
    /// By term, once it is blasted. An array has no bits.
    words: Vec<Option<Word>>,
    cnf: Cnf,
    asserted: Vec<TermId>,
    comparisons: FxHashMap<TermId, ArrayEquality>,
    costly: Vec<TermId>,
    /// The reads whose writes have been spelled out.
    expanded: FxHashSet<TermId>,
    /// Of the last model: by variable of `gates`, and for the arrays that it reads.
    values: Vec<bool>,
    memories: FxHashMap<TermId, Memory>,
    footprint: Footprint,
}

/// What has been said about an equality of arrays.
struct ArrayEquality {
    /// They agree at their [`Operator::Difference`]. The equality has this term's bit.
    probe: TermId,
    /// Addresses, each with the term for agreement there, which the equality implies.
    instances: Vec<[TermId; 2]>,
}

impl<'a> WordSolver<'a> {
    pub(crate) fn new(control: &'a Control) -> WordSolver<'a> {
        WordSolver {
            terms: Terms::default(),
            control,
            gates: Builder::new(),
            words: Vec::new(),
            cnf: Cnf::new(control),
            asserted: Vec::new(),
            comparisons: FxHashMap::default(),
            costly: Vec::new(),
            expanded: FxHashSet::default(),
            values: Vec::new(),
            memories: FxHashMap::default(),
            footprint: control.footprint(),
        }
    }

    pub(crate) fn assert(&mut self, condition: TermId) -> Result<(), Stopped> {
        self.asserted.push(condition);
        self.add_lemma(condition)
    }

    /// For a condition that follows from the assertions, so that no model need be inspected for it.
    pub(crate) fn add_lemma(&mut self, condition: TermId) -> Result<(), Stopped> {
        let holds = self.literal(condition)?;
        self.cnf.solver.add_clause(&[holds]);
        Ok(())
    }

    /// Whether `goal` can hold together with the assertions.
    pub(crate) fn solve(&mut self, goal: TermId) -> Result<bool, Stopped> {
        self.solve_within(goal, None)?.ok_or(Stopped)
    }

    /// The same, or `None` once one of its SAT calls takes more conflicts than the limit.
    pub(crate) fn solve_within(
        &mut self,
        goal: TermId,
        conflict_limit: Option<u32>,
    ) -> Result<Option<bool>, Stopped> {
        let assumptions = &[self.literal(goal)?];
        if assumptions[0] == SatLit::FALSE {
            return Ok(Some(false));
        }
        loop {
            match self.cnf.solver.ask(Query {
                assumptions,
                clause: None,
                conflict_limit,
            })? {
                Some(true) => {}
                answer => return Ok(answer),
            }
            self.values = self.cnf.values(&self.gates);
            // The values are computed from the inputs alone, so this tests the clauses of the gates.
            debug_assert!(
                self.asserted
                    .iter()
                    .chain([&goal])
                    .all(|&id| self.bits(id).eq([true]))
            );
            let mut inspection = Inspection::of(self, goal)?;
            let faults = inspection.faults();
            if faults.is_empty() {
                self.memories = inspection.memories();
                return Ok(Some(true));
            }
            faults.into_iter().try_for_each(|fault| self.mend(fault))?;
        }
    }

    /// A variable's value in the last model, unless the answer did not depend on it.
    pub(crate) fn value(&self, variable: TermId) -> Option<Value> {
        if self.terms[variable].sort.is_array() {
            return self.memories.get(&variable).cloned().map(Value::Memory);
        }
        self.words.get(variable.index())?.as_ref()?;
        Some(Value::Bits(self.number(variable)))
    }

    fn word(&self, id: TermId) -> &[Lit] {
        self.words[id.index()]
            .as_deref()
            .expect("the term has been blasted")
    }

    fn bits(&self, id: TermId) -> impl Iterator<Item = bool> {
        (self.word(id).iter()).map(|bit| self.values[bit.var().index()] != bit.is_negated())
    }

    fn number(&self, id: TermId) -> num_bigint::BigUint {
        crate::word::number(self.bits(id))
    }

    fn literal(&mut self, condition: TermId) -> Result<SatLit, Stopped> {
        debug_assert_eq!(self.terms[condition].sort, Sort::BIT);
        self.blast(condition)?;
        let bit = self.word(condition)[0];
        self.footprint
            .set(BYTES_PER_TERM * self.terms.len() + BYTES_PER_GATE * self.gates.var_count());
        Ok(self.cnf.literal(&self.gates, bit))
    }

    fn blast(&mut self, root: TermId) -> Result<(), Stopped> {
        self.words.resize(self.terms.len(), None);
        for id in self.terms.cone(root, |id| self.words[id.index()].is_some()) {
            let Term {
                operator,
                sort,
                slots: [a, b, _],
            } = self.terms[id];
            self.control.spend(sort.width as u64)?;
            let is_costly = self.terms.is_costly(id);
            self.words[id.index()] = Some(match operator {
                // An equality's probe may have led here first.
                _ if self.words[id.index()].is_some() => continue,
                _ if sort.is_array() => Word::new(),
                Operator::Eq if self.terms[a].sort.is_array() => {
                    let address = self.terms.difference(a, b);
                    let probe = self.agreement(id, address);
                    self.blast(probe)?;
                    let instances = Vec::new();
                    self.comparisons
                        .insert(id, ArrayEquality { probe, instances });
                    self.word(probe).to_vec()
                }
                Operator::Variable(_) | Operator::Read | Operator::Difference => {
                    self.free(sort.width)
                }
                _ if is_costly => self.free(sort.width),
                _ => self.circuit(id),
            });
            debug_assert_eq!(
                self.word(id).len(),
                if sort.is_array() { 0 } else { sort.width }
            );
            self.costly.extend(is_costly.then_some(id));
        }
        Ok(())
    }

    fn free(&mut self, width: usize) -> Word {
        (0..width).map(|_| self.gates.input()).collect()
    }

    fn circuit(&mut self, id: TermId) -> Word {
        let word = |operand: TermId| self.words[operand.index()].as_deref().unwrap_or_default();
        Words {
            gates: &mut self.gates,
        }
        .of(&self.terms, id, word)
    }

    /// That the two arrays of an equality agree at `address`.
    fn agreement(&mut self, equality: TermId, address: TermId) -> TermId {
        let [a, b, _] = self.terms[equality].slots;
        let (a, b) = (self.terms.read(a, address), self.terms.read(b, address));
        self.terms.equal(a, b)
    }

    /// Adds that `condition` makes two terms equal.
    fn equate_if(&mut self, condition: TermId, a: TermId, b: TermId) -> Result<(), Stopped> {
        let condition = self.literal(condition)?;
        self.blast(a)?;
        self.blast(b)?;
        let (a, b) = (self.word(a).to_vec(), self.word(b).to_vec());
        self.cnf.equate_if(&self.gates, condition, &a, &b);
        Ok(())
    }

    fn expand(&mut self, read: TermId) -> Result<(), Stopped> {
        if !self.expanded.insert(read) {
            return Ok(());
        }
        debug_assert_eq!(self.terms[read].operator, Operator::Read);
        let [array, address, _] = self.terms[read].slots;
        let (always, spelled) = (
            self.terms.ones(1),
            self.terms.read_over_writes(array, address),
        );
        self.equate_if(always, read, spelled)
    }

    fn compare(&mut self, one: TermId, other: TermId) -> Result<(), Stopped> {
        debug_assert_eq!(self.terms[one].operator, self.terms[other].operator);
        debug_assert_eq!(self.terms[one].sort, self.terms[other].sort);
        let [[a, b, _], [c, d, _]] = [one, other].map(|id| self.terms[id].slots);
        let are_alike = self
            .terms
            .same_operands(self.terms[one].operator, [a, b], [c, d]);
        self.equate_if(are_alike, one, other)
    }

    fn mend(&mut self, fault: Fault) -> Result<(), Stopped> {
        match fault {
            Fault::Read(read) => self.expand(read),
            Fault::SameCell { array, reads } => {
                reads.into_iter().try_for_each(|read| self.expand(read))?;
                let [i, j] = reads.map(|read| self.terms[read].slots[1]);
                let [a, b] = [i, j].map(|address| self.terms.read(array, address));
                let is_same = self.terms.equal(i, j);
                self.equate_if(is_same, a, b)
            }
            Fault::Uncompared { equality, address } => {
                let address = match address {
                    Address::Term(term) => term,
                    Address::Constant(width, value) => self.terms.constant(width, value),
                };
                let agrees = self.agreement(equality, address);
                self.blast(address)?;
                let holds = self.terms.ones(1);
                self.equate_if(equality, agrees, holds)?;
                let comparison = self.comparisons.get_mut(&equality).expect("it is blasted");
                comparison.instances.push([address, agrees]);
                Ok(())
            }
            Fault::Unit(id) => {
                let Term {
                    operator,
                    slots: [a, b, _],
                    ..
                } = self.terms[id];
                let laws = self.terms.unit_laws(operator, a, b);
                laws.into_iter()
                    .try_for_each(|[condition, value]| self.equate_if(condition, id, value))
            }
            Fault::SameOperands(one, other) => self.compare(one, other),
            Fault::Arithmetic(id) => {
                let (free, exact) = (self.word(id).to_vec(), self.circuit(id));
                self.cnf.equate_if(&self.gates, SatLit::TRUE, &free, &exact);
                // Two exact ones never disagree, so no later fault would bring this lemma.
                let kind = |id: TermId| (self.terms[id].operator, self.terms[id].sort);
                let alike = self.costly.iter().rev().copied();
                let alike = alike.filter(|&other| other != id && kind(other) == kind(id));
                let latest: Vec<TermId> = alike
                    .take(self.control.tuning().compared_products)
                    .collect();
                latest
                    .into_iter()
                    .try_for_each(|other| self.compare(id, other))
            }
        }
    }
}

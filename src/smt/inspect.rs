//! Finds the terms that a model's answer depends on, and those of them whose free bits are wrong.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::WordSolver;
use crate::control::Stopped;
use crate::word::{Memory, Operator, Sort, Term, TermId, evaluate, obeys_unit_law};

pub(super) enum Fault {
    /// It differs from the last write to its address.
    Read(TermId),
    /// They reach one cell of an array variable, and differ.
    SameCell {
        array: TermId,
        reads: [TermId; 2],
    },
    /// Two arrays count as equal, and nothing says that they agree at this address.
    Uncompared {
        equality: TermId,
        address: Address,
    },
    /// It is wrong about an operand of zero or one.
    Unit(TermId),
    SameOperands(TermId, TermId),
    /// It is wrong in a way that only its gates rule out.
    Arithmetic(TermId),
}

#[derive(Clone)]
pub(super) enum Address {
    Term(TermId),
    /// With its width.
    Constant(usize, BigUint),
}

/// The addresses that matter to the arrays of one sort.
#[derive(Default)]
struct Addresses {
    read: BTreeMap<BigUint, TermId>,
    /// In the arrays that count as equal.
    written: BTreeMap<BigUint, TermId>,
}

impl Addresses {
    /// One that stands for all that are not written.
    fn elsewhere(&self, sort: Sort) -> Option<BigUint> {
        let mut addresses = (0..sort.cell_count()).map(BigUint::from);
        addresses.find(|address| !self.written.contains_key(address))
    }
}

pub(super) struct Inspection<'s> {
    solver: &'s WordSolver<'s>,
    is_seen: Vec<bool>,
    pending: Vec<TermId>,
    /// By array variable and address, the first read that reaches the cell.
    cells: BTreeMap<(TermId, BigUint), TermId>,
    addresses: FxHashMap<Sort, Addresses>,
    /// The equalities of arrays that are true.
    equalities: Vec<TermId>,
    costly: Vec<TermId>,
    faults: Vec<Fault>,
}

impl<'s> Inspection<'s> {
    pub(super) fn of(solver: &'s WordSolver<'s>, goal: TermId) -> Result<Inspection<'s>, Stopped> {
        let mut inspection = Inspection {
            solver,
            is_seen: vec![false; solver.terms.len()],
            pending: [&solver.asserted[..], &[goal]].concat(),
            cells: BTreeMap::new(),
            addresses: FxHashMap::default(),
            equalities: Vec::new(),
            costly: Vec::new(),
            faults: Vec::new(),
        };
        while let Some(id) = inspection.pending.pop() {
            solver.control.checkpoint()?;
            if !std::mem::replace(&mut inspection.is_seen[id.index()], true) {
                inspection.visit(id);
            }
        }
        Ok(inspection)
    }

    fn holds(&self, condition: TermId) -> bool {
        self.solver.bits(condition).all(|bit| bit)
    }

    fn agree(&self, a: TermId, b: TermId) -> bool {
        self.solver.bits(a).eq(self.solver.bits(b))
    }

    fn visit(&mut self, id: TermId) {
        let terms = &self.solver.terms;
        let (term, [a, b, c]) = (terms[id], terms[id].slots);
        match term.operator {
            Operator::Ite => self.pending.extend([a, if self.holds(a) { b } else { c }]),
            Operator::And | Operator::Or
                if term.sort == Sort::BIT && self.holds(id) == (term.operator == Operator::Or) =>
            {
                let deciding = [a, b]
                    .into_iter()
                    .filter(|&operand| self.agree(operand, id));
                self.pending
                    .extend(deciding.min_by_key(|operand| !self.is_seen[operand.index()]));
            }
            Operator::Read => self.visit_read(id),
            Operator::Eq if terms[a].sort.is_array() => self.visit_equality(id),
            Operator::Difference => {}
            _ => {
                self.costly.extend(terms.is_costly(id).then_some(id));
                self.pending.extend(term.operands());
            }
        }
    }

    /// Goes back through the choices and writes of an array until `is_hit` takes the address of
    /// one. Returns the value there, or else the array variable.
    fn follow(&mut self, mut array: TermId, mut is_hit: impl FnMut(TermId) -> bool) -> TermId {
        loop {
            let Term {
                operator,
                slots: [a, b, c],
                ..
            } = self.solver.terms[array];
            let (decider, next) = match operator {
                Operator::Fill => return a,
                Operator::Ite => (a, if self.holds(a) { b } else { c }),
                Operator::Write => (b, if is_hit(b) { c } else { a }),
                _ => return array,
            };
            self.pending
                .extend((!self.is_seen[decider.index()]).then_some(decider));
            array = next;
            if !self.solver.terms[array].sort.is_array() {
                return array;
            }
        }
    }

    fn visit_read(&mut self, read: TermId) {
        let (solver, [array, address, _]) = (self.solver, self.solver.terms[read].slots);
        let source = self.follow(array, |written| {
            solver.bits(written).eq(solver.bits(address))
        });
        self.pending.push(address);
        let addresses = self.addresses.entry(solver.terms[array].sort).or_default();
        addresses
            .read
            .entry(solver.number(address))
            .or_insert(address);
        if !solver.terms[source].sort.is_array() {
            self.pending.push(source);
            self.faults
                .extend((!self.agree(read, source)).then_some(Fault::Read(read)));
            return;
        }
        let first = *self
            .cells
            .entry((source, solver.number(address)))
            .or_insert(read);
        if !self.agree(read, first) {
            self.faults.push(Fault::SameCell {
                array: source,
                reads: [first, read],
            });
        }
    }

    fn visit_equality(&mut self, equality: TermId) {
        let (solver, [a, b, _]) = (self.solver, self.solver.terms[equality].slots);
        let comparison = &solver.comparisons[&equality];
        if !self.holds(equality) {
            return self.pending.push(comparison.probe);
        }
        self.equalities.push(equality);
        self.pending.extend(comparison.instances.iter().flatten());
        let mut written: Vec<TermId> = Vec::new();
        for array in [a, b] {
            self.follow(array, |address| {
                written.push(address);
                false
            });
        }
        let addresses = self.addresses.entry(solver.terms[a].sort).or_default();
        addresses
            .written
            .extend(written.into_iter().map(|id| (solver.number(id), id)));
    }

    /// None if the model is one of the formula. The cheapest kinds of fault come alone, since
    /// mending them may spare the others.
    pub(super) fn faults(&mut self) -> Vec<Fault> {
        let mut faults = std::mem::take(&mut self.faults);
        let (lemmas, whole): (Vec<Fault>, Vec<Fault>) = (self.wrong_arithmetic().into_iter())
            .partition(|fault| !matches!(fault, Fault::Arithmetic(_)));
        faults.extend(lemmas);
        if faults.is_empty() {
            faults = self.uncompared();
        }
        if faults.is_empty() { whole } else { faults }
    }

    fn uncompared(&self) -> Vec<Fault> {
        let (solver, mut faults) = (self.solver, Vec::new());
        for &equality in &self.equalities {
            let sort = solver.terms[solver.terms[equality].slots[0]].sort;
            let addresses = &self.addresses[&sort];
            let elsewhere = addresses.elsewhere(sort).into_iter();
            let mut open: BTreeMap<BigUint, Address> = elsewhere
                .map(|value| (value.clone(), Address::Constant(sort.address_width, value)))
                .collect();
            let named = addresses.written.iter().chain(&addresses.read);
            open.extend(named.map(|(value, &term)| (value.clone(), Address::Term(term))));
            for &[address, _] in &solver.comparisons[&equality].instances {
                open.remove(&solver.number(address));
            }
            faults.extend(
                open.into_values()
                    .map(|address| Fault::Uncompared { equality, address }),
            );
        }
        faults
    }

    fn wrong_arithmetic(&self) -> Vec<Fault> {
        let (solver, mut faults) = (self.solver, Vec::new());
        let mut first_with: FxHashMap<(Operator, Sort, [BigUint; 2]), TermId> =
            FxHashMap::default();
        for &id in &self.costly {
            let Term {
                operator,
                sort,
                slots: [a, b, _],
            } = solver.terms[id];
            let mut operands = [a, b].map(|operand| solver.number(operand));
            let [a, b] = &operands;
            let is_wrong = evaluate(operator, [sort.width; 2], a, b) != solver.number(id);
            if obeys_unit_law(operator, a, b) {
                faults.extend(is_wrong.then_some(Fault::Unit(id)));
                continue;
            }
            faults.extend(is_wrong.then_some(Fault::Arithmetic(id)));
            if operator == Operator::Mul {
                operands.sort();
            }
            let first = *first_with.entry((operator, sort, operands)).or_insert(id);
            faults.extend((!self.agree(id, first)).then_some(Fault::SameOperands(first, id)));
        }
        faults
    }

    /// The contents of the array variables, in a model without faults.
    pub(super) fn memories(self) -> FxHashMap<TermId, Memory> {
        debug_assert!(self.pending.is_empty() && self.faults.is_empty());
        let terms = &self.solver.terms;
        let elsewhere: FxHashMap<Sort, Option<BigUint>> = (self.equalities.iter())
            .map(|&equality| terms[terms[equality].slots[0]].sort)
            .map(|sort| (sort, self.addresses[&sort].elsewhere(sort)))
            .collect();
        let mut memories: FxHashMap<TermId, Memory> = FxHashMap::default();
        for ((array, address), read) in self.cells {
            let (memory, value) = (memories.entry(array).or_default(), self.solver.number(read));
            if elsewhere.get(&terms[array].sort).and_then(Option::as_ref) == Some(&address) {
                memory.rest = value.clone();
            }
            memory.write(address, value);
        }
        memories
    }
}

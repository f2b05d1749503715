//! Runs a design on one path. An array costs only its listed cells.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::evaluate::evaluate;
use super::{Design, Memory, Operator, TermId, Value, VariableId};

/// What the variables hold that are free in a step. Those that are not listed are zero.
pub(crate) type FreeValues = BTreeMap<VariableId, Value>;

/// By step.
pub(crate) type Path = Vec<FreeValues>;

pub(crate) struct Simulation<'a> {
    design: &'a Design,
    values: Vec<Value>,
    /// How many have been taken.
    steps: usize,
}

impl<'a> Simulation<'a> {
    pub(crate) fn new(design: &'a Design) -> Simulation<'a> {
        Simulation {
            design,
            values: vec![Value::Bits(BigUint::ZERO); design.terms.len()],
            steps: 0,
        }
    }

    pub(crate) fn value(&self, id: TermId) -> &Value {
        &self.values[id.index()]
    }

    pub(crate) fn bits(&self, id: TermId) -> &BigUint {
        self.value(id).bits()
    }

    pub(crate) fn holds(&self, condition: TermId) -> bool {
        self.bits(condition).bit(0)
    }

    pub(crate) fn values(&self, terms: &[TermId]) -> Vec<Value> {
        terms.iter().map(|&term| self.value(term).clone()).collect()
    }

    /// Whether the next step finds `states`, which all have a `next`, with the `earlier` values.
    pub(crate) fn returns_to(&self, states: &[TermId], earlier: &[Value]) -> bool {
        let design = self.design;
        states.iter().zip(earlier).all(|(&state, earlier)| {
            let next = design
                .variable_of(state)
                .and_then(|id| design.variable(id).next);
            match self.value(next.expect("a state that is held")) {
                Value::Bits(bits) => bits == earlier.bits(),
                Value::Memory(memory) => memory
                    .difference(earlier.memory(), design.terms[state].sort.cell_count())
                    .is_none(),
            }
        })
    }

    /// The first constraint that is false.
    pub(crate) fn broken_constraint(&self) -> Option<usize> {
        self.design
            .constraints
            .iter()
            .position(|&constraint| !self.holds(constraint))
    }

    /// Computes the next step, or at first step 0.
    pub(crate) fn step(&mut self, free: &FreeValues) {
        self.step_with(free, |_, _| None);
    }

    /// Like [`Simulation::step`], but a term takes the value that `overrule` gives it, if any.
    pub(crate) fn step_with(
        &mut self,
        free: &FreeValues,
        mut overrule: impl FnMut(&Simulation<'_>, TermId) -> Option<BigUint>,
    ) {
        let (design, is_first) = (self.design, self.steps == 0);
        let held: Vec<Value> = (design.each_variable())
            .map(|(id, variable)| match variable.next.filter(|_| !is_first) {
                Some(next) => self.value(next).clone(),
                None => self.free_value(id, free),
            })
            .collect();
        for (variable, value) in design.variables.iter().zip(held) {
            self.values[variable.term.index()] = value;
        }
        let order = is_first.then(|| design.initial_order().ok()).flatten();
        let is_settled = !is_first || order.is_some();
        let order = order.unwrap_or_else(|| design.terms.ids().collect());
        // Where words form a cycle their bits do not, so each pass settles more of those.
        loop {
            let mut has_changed = false;
            for &id in &order {
                let value = match design.variable_of(id) {
                    None => overrule(self, id).map_or_else(|| self.compute(id), Value::Bits),
                    Some(own) => match design.variable(own).init.filter(|_| is_first) {
                        Some(init) => self.value(init).clone(),
                        None => continue,
                    },
                };
                has_changed |= !is_settled && value != *self.value(id);
                self.values[id.index()] = value;
            }
            if !has_changed {
                break;
            }
        }
        self.steps += 1;
    }

    fn free_value(&self, id: VariableId, free: &FreeValues) -> Value {
        let given = free.get(&id);
        if !self.design.sort(id).is_array() {
            return given.cloned().unwrap_or(Value::Bits(BigUint::ZERO));
        }
        Value::Memory(Memory {
            origin: Some((self.steps, id)),
            ..given.map(Value::memory).cloned().unwrap_or_default()
        })
    }

    /// The true value of a term that is no variable, given those of its operands.
    pub(crate) fn compute(&self, id: TermId) -> Value {
        use Operator::*;
        let terms = &self.design.terms;
        if let Some(constant) = terms.value_of(id) {
            return Value::Bits(constant.clone());
        }
        let (term, [a, b, c]) = (terms[id], terms[id].slots);
        let memory = |id: TermId| self.value(id).memory();
        let difference = || memory(a).difference(memory(b), terms[a].sort.cell_count());
        Value::Bits(match term.operator {
            Ite => return self.value(if self.holds(a) { b } else { c }).clone(),
            Fill => return Value::Memory(Memory::filled(self.bits(a).clone())),
            Write => {
                let mut written = memory(a).clone();
                written.write(self.bits(b).clone(), self.bits(c).clone());
                return Value::Memory(written);
            }
            Read => memory(a).read(self.bits(b)).clone(),
            Difference => difference().unwrap_or_default(),
            Eq | Neq if terms[a].sort.is_array() => {
                (difference().is_none() == (term.operator == Eq)).into()
            }
            operator => {
                let last = term.slots[operator.arity() - 1];
                evaluate(
                    operator,
                    [term.sort.width, terms.width(a)],
                    self.bits(a),
                    self.bits(last),
                )
            }
        })
    }
}

//! Quiet traces, in which an input changes only if it matters.
//!
//! A value matters if it is part of a justification: a set of values that forces an outcome, whatever
//! the others are. Where a gate has two reasons, we take the one that rests on fewer inputs.

use super::{Stimulus, Trace};
use crate::control::{Cancel, Control};
use crate::ir::rtl::SignalRole;
use crate::ir::{Aig, Model, Node, PropertyId, Reset, Simulator};
use crate::logic::{Lit, Var};

/// A trace stays as it is if its steps times its circuit's signals are more than this.
const MOST_VALUES: usize = 1 << 27;

/// An `x` is the last resort as a reason, since most stand in branches that are not taken.
const COST_OF_X: f32 = 1e30;

/// Both are true where the trace's value is needed.
pub(crate) struct Needs {
    /// For the failure.
    pub(crate) forcing: Stimulus,
    /// For that, or to keep the constraints.
    pub(crate) all: Stimulus,
}

pub(crate) struct QuietTrace {
    pub(crate) trace: Trace,
    /// `None` for a lasso, for large arrays, and for a very long trace.
    pub(crate) needs: Option<Needs>,
}

#[derive(Clone, Copy)]
enum Reason {
    First,
    Second,
    Both,
}

struct Justification<'a> {
    aig: &'a Aig,
    /// By step and gate.
    reasons: Vec<Vec<Reason>>,
    /// By step and variable.
    is_marked: Vec<Vec<bool>>,
}

impl<'a> Justification<'a> {
    fn new(model: &'a Model, trace: &Trace) -> Justification<'a> {
        let aig = &model.aig;
        let mut simulator = Simulator::new(aig);
        simulator.set_state(&trace.initial);
        // How many inputs a value rests on, counted once for each path to them.
        let mut costs = vec![1f32; aig.var_count()];
        costs[0] = 0.0;
        for var in aig
            .input_vars()
            .filter(|var| model.names.is_open_value(var.index() - 1))
        {
            costs[var.index()] = COST_OF_X;
        }
        for (var, latch) in aig.each_latch() {
            costs[var.index()] = f32::from(latch.reset.constant().is_none());
        }
        let mut reasons: Vec<Vec<Reason>> = Vec::new();
        for inputs in &trace.inputs {
            simulator.set_inputs(inputs);
            simulator.evaluate();
            let step = aig.each_gate().map(|(var, operands)| {
                let [a, b] = operands.map(|lit| costs[lit.var().index()]);
                let (reason, cost) = match operands.map(|lit| simulator.bit(lit)) {
                    [true, true] => (Reason::Both, a + b),
                    [false, other] if other || a <= b => (Reason::First, a),
                    _ => (Reason::Second, b),
                };
                costs[var.index()] = cost;
                reason
            });
            reasons.push(step.collect());
            // The root keeps their order, and keeps them from overflowing on a long path.
            let next = Vec::from_iter(
                aig.latches
                    .iter()
                    .map(|latch| costs[latch.next.var().index()].sqrt()),
            );
            costs[1 + aig.inputs..aig.first_gate()].copy_from_slice(&next);
            simulator.advance();
        }
        Justification {
            aig,
            is_marked: vec![vec![false; aig.var_count()]; reasons.len()],
            reasons,
        }
    }

    /// Adds the reasons for some signals, each in its step. Returns all free values that are marked now.
    fn extend(&mut self, roots: impl Iterator<Item = (usize, Lit)>) -> Stimulus {
        let (aig, mut pending) = (self.aig, Vec::from_iter(roots));
        while let Some((step, lit)) = pending.pop() {
            let index = lit.var().index();
            if std::mem::replace(&mut self.is_marked[step][index], true) {
                continue;
            }
            match aig.node(lit.var()) {
                Node::Gate([a, b]) => match self.reasons[step][index - aig.first_gate()] {
                    Reason::First => pending.push((step, a)),
                    Reason::Second => pending.push((step, b)),
                    Reason::Both => pending.extend([(step, a), (step, b)]),
                },
                Node::Latch(latch) if step > 0 => pending.push((step - 1, aig.latch(latch).next)),
                Node::Latch(latch) => {
                    pending.extend(aig.latch(latch).reset.function().map(|own| (0, own)))
                }
                Node::Constant | Node::Input(_) => {}
            }
        }
        let is_free = |var: Var| {
            aig.latch_of(var)
                .is_some_and(|latch| aig.latch(latch).reset == Reset::Free)
        };
        Stimulus {
            initial: aig
                .latch_vars()
                .map(|var| is_free(var) && self.is_marked[0][var.index()])
                .collect(),
            inputs: (self.is_marked.iter())
                .map(|step| step[1..=aig.inputs].to_vec())
                .collect(),
        }
    }
}

/// Each input keeps its last needed value, and before the first one it has that already.
fn held(trace: &Trace, needed: &Stimulus) -> Stimulus {
    let mut path = trace.stimulus();
    (path.initial.iter_mut().zip(&needed.initial))
        .for_each(|(value, is_needed)| *value &= is_needed);
    for input in 0..path.inputs[0].len() {
        let first = needed.inputs.iter().position(|step| step[input]);
        let mut value = first.is_some_and(|step| path.inputs[step][input]);
        for (step, is_needed) in path.inputs.iter_mut().zip(&needed.inputs) {
            if is_needed[input] {
                value = step[input];
            }
            step[input] = value;
        }
    }
    path
}

impl Trace {
    /// It fails in the same step, as a replay on the model as it is written has shown.
    pub(crate) fn quieted(self, model: &Model) -> QuietTrace {
        let is_affordable = self.inputs.len().saturating_mul(model.aig.var_count()) <= MOST_VALUES;
        let quiet = (is_affordable && self.cycle.is_none() && model.is_blasted())
            .then(|| self.try_quieting(model));
        quiet.flatten().unwrap_or(QuietTrace {
            trace: self,
            needs: None,
        })
    }

    fn try_quieting(&self, model: &Model) -> Option<QuietTrace> {
        let (aig, property) = (&model.aig, PropertyId::new(self.property));
        let (control, last) = (Control::standalone(&Cancel::new()), self.inputs.len() - 1);
        let mut justification = Justification::new(model, self);
        let forcing = justification.extend([(last, aig.bad(property))].into_iter());
        let replay = |needed: &Stimulus| {
            let trace = Trace::replay(aig, &held(self, needed), &[property], &control).ok()??;
            (trace.failures(model, &[property], &control).ok()? == [(property, last)])
                .then_some(trace)
        };
        let constraints =
            (0..=last).flat_map(|step| aig.constraints.iter().map(move |&own| (step, own)));
        let mut all = justification.extend(constraints);
        let trace = replay(&all).or_else(|| {
            // Then it has failed earlier.
            all = justification.extend((0..last).map(|step| (step, aig.bad(property))));
            replay(&all)
        })?;
        Some(QuietTrace {
            trace,
            needs: Some(Needs { forcing, all }),
        })
    }
}

impl QuietTrace {
    /// For each input of a design, by step, whether any of its bits matters.
    pub(crate) fn marks(&self, model: &Model) -> Vec<(String, Vec<bool>)> {
        let Some(((needs, words), rtl)) = self.needs.as_ref().zip(model.words()).zip(model.rtl())
        else {
            return Vec::new();
        };
        let inputs = rtl
            .signals
            .iter()
            .filter(|signal| signal.role == SignalRole::Input);
        let marks = inputs.filter_map(|signal| {
            let place = &words.places[words.written.variable_of(signal.term)?.index()];
            let steps = needs
                .all
                .inputs
                .iter()
                .map(|step| step[place.inputs.clone()].contains(&true));
            place
                .latches
                .is_empty()
                .then(|| (signal.path.join(".").replace(' ', ""), steps.collect()))
        });
        marks.collect()
    }
}

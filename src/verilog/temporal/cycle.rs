//! The logic of one cycle: whether a node can still hold, and which obligations it then hands on.

use rustc_hash::FxHashMap;

use super::obligations::{Entry, Node, NodeId};
use super::operands::{Leaves, Variables, substituted};
use super::plan::Plan;
use super::syntax::Quantifier;
use super::{guess, members};
use crate::word::{Design, TermId};

/// The values of the local variables that are live, by their positions.
pub(super) type Environment = Vec<(usize, TermId)>;

/// Assignments under alternatives multiply the copies of a node.
const MOST_GATES: usize = 2_000_000;

/// A node under one environment.
pub(super) struct Gate {
    /// False if this cycle breaks it. Only a gate that is alive is ever demanded.
    pub(super) is_alive: TermId,
    /// The gates that it demands in turn, each with its condition. They come before it.
    pub(super) parts: Vec<(usize, TermId)>,
    pub(super) handover: Option<Handover>,
}

pub(super) struct Handover {
    pub(super) state: usize,
    pub(super) entry: Entry,
    pub(super) condition: TermId,
    pub(super) environment: Environment,
}

pub(super) struct Cycle<'a> {
    pub(super) design: &'a mut Design,
    pub(super) plan: &'a Plan,
    pub(super) leaves: &'a Leaves<'a>,
    /// By state with a counter, whether that is at its last value.
    pub(super) is_at_last: FxHashMap<usize, TermId>,
    pub(super) gates: Vec<Gate>,
    known: FxHashMap<(NodeId, Environment), usize>,
}

pub(super) fn value_of(environment: &Environment, variable: usize) -> Option<TermId> {
    environment
        .iter()
        .find_map(|&(own, value)| (own == variable).then_some(value))
}

impl<'a> Cycle<'a> {
    pub(super) fn new(design: &'a mut Design, plan: &'a Plan, leaves: &'a Leaves<'a>) -> Cycle<'a> {
        Cycle {
            design,
            plan,
            leaves,
            is_at_last: FxHashMap::default(),
            gates: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    pub(super) fn gate(&mut self, id: NodeId, environment: &Environment) -> Result<usize, String> {
        let live: Variables = self.plan.live[id.index()];
        let environment: Environment = members(live)
            .filter_map(|own| Some((own, value_of(environment, own)?)))
            .collect();
        debug_assert_eq!(environment.len(), live.count_ones() as usize);
        let key = (id, environment);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if self.gates.len() > MOST_GATES {
            return Err(format!(
                "its monitor would have more than {MOST_GATES} gates"
            ));
        }
        let number = self.new_gate(id, &key.1)?;
        self.known.insert(key, number);
        Ok(number)
    }

    fn new_gate(&mut self, id: NodeId, environment: &Environment) -> Result<usize, String> {
        let obligations = &self.plan.obligations;
        let boolean = |is_alive: TermId| Gate {
            is_alive,
            parts: Vec::new(),
            handover: None,
        };
        let gate = match obligations[id] {
            Node::Constant(value) | Node::Absolute(value) => {
                boolean(self.design.terms.constant(1, u8::from(value)))
            }
            Node::Test(literal) => {
                let atom = self.evaluate(literal.atom, environment);
                boolean(if literal.is_positive {
                    atom
                } else {
                    self.design.terms.not(atom)
                })
            }
            Node::Assign(assignment, rest) => {
                let mut after = environment.clone();
                let value =
                    self.evaluate(self.leaves.operands.values[assignment.value], environment);
                after.insert(0, (assignment.variable, value));
                return self.gate(rest, &after);
            }
            Node::Junction(quantifier, ref parts) => {
                self.junction(quantifier, parts, environment)?
            }
            Node::Next(state, entry) => self.handover(state, entry, environment)?,
        };
        self.gates.push(gate);
        Ok(self.gates.len() - 1)
    }

    fn evaluate(&mut self, term: TermId, environment: &Environment) -> TermId {
        let variables = &self.leaves.operands.variables;
        let Some(oldest) = members(self.leaves.reads(term))
            .map(|own| variables[own])
            .min()
        else {
            return term;
        };
        substituted(&mut self.design.terms, term, oldest, |id| {
            value_of(environment, variables.iter().position(|&own| own == id)?)
        })
    }

    fn handover(
        &mut self,
        state: usize,
        entry: Entry,
        environment: &Environment,
    ) -> Result<Gate, String> {
        let always = self.design.terms.ones(1);
        let mut parts: Vec<(usize, TermId)> = Vec::new();
        let mut condition = always;
        let mut is_alive = always;
        if let (Entry::NextCount, Some(counter)) =
            (entry, &self.plan.obligations.states[state].counter)
        {
            let is_at_last = self.is_at_last[&state];
            let exit = self.gate(counter.exit, environment)?;
            parts.push((exit, is_at_last));
            is_alive = self
                .design
                .terms
                .implies(is_at_last, self.gates[exit].is_alive);
            condition = self.design.terms.not(is_at_last);
        }
        Ok(Gate {
            is_alive,
            parts,
            handover: Some(Handover {
                state,
                entry,
                condition,
                environment: environment.clone(),
            }),
        })
    }

    fn junction(
        &mut self,
        quantifier: Quantifier,
        nodes: &[NodeId],
        environment: &Environment,
    ) -> Result<Gate, String> {
        let obligations = &self.plan.obligations;
        let mut booleans: Vec<TermId> = Vec::new();
        let mut temporal: Vec<(usize, TermId)> = Vec::new();
        for &node in nodes {
            let gate = self.gate(node, environment)?;
            match obligations.is_temporal(node) {
                true => temporal.push((gate, self.gates[gate].is_alive)),
                false => booleans.push(self.gates[gate].is_alive),
            }
        }
        let each_is_alive = booleans
            .iter()
            .copied()
            .chain(temporal.iter().map(|&(_, is_alive)| is_alive));
        let terms = &mut self.design.terms;
        if quantifier == Quantifier::All {
            let always = terms.ones(1);
            return Ok(Gate {
                is_alive: terms.all(each_is_alive),
                parts: temporal.iter().map(|&(gate, _)| (gate, always)).collect(),
                handover: None,
            });
        }
        let is_alive = terms.any(each_is_alive);
        let is_met = terms.any(booleans);
        let mut is_open = terms.not(is_met);
        let needs_guesses = obligations.branches(quantifier, nodes);
        // By part, whether one after it is alive.
        let mut has_fallback = vec![terms.zero(1); temporal.len()];
        for position in (1..temporal.len()).rev().filter(|_| needs_guesses) {
            has_fallback[position - 1] = terms.or(has_fallback[position], temporal[position].1);
        }
        let mut parts: Vec<(usize, TermId)> = Vec::new();
        for (&(gate, is_alive), has_fallback) in temporal.iter().zip(has_fallback) {
            if temporal.len() == 1 {
                parts.push((gate, is_open));
                continue;
            }
            let mut is_chosen = self.design.terms.and(is_open, is_alive);
            if self.design.terms.uniform(has_fallback) != Some(false) {
                let is_preferred = guess(self.design);
                let terms = &mut self.design.terms;
                let is_wanted = terms.implies(has_fallback, is_preferred);
                is_chosen = terms.and(is_chosen, is_wanted);
                let is_passed_over = terms.not(is_chosen);
                is_open = terms.and(is_open, is_passed_over);
            }
            parts.push((gate, is_chosen));
        }
        Ok(Gate {
            is_alive,
            parts,
            handover: None,
        })
    }

    /// By gate, the condition under which it hands on its obligation, if `sources` are demanded.
    pub(super) fn handed_on(
        &mut self,
        sources: impl IntoIterator<Item = (usize, TermId)>,
    ) -> Vec<TermId> {
        let terms = &mut self.design.terms;
        let mut demands = vec![terms.zero(1); self.gates.len()];
        for (gate, condition) in sources {
            demands[gate] = terms.or(demands[gate], condition);
        }
        for (number, gate) in self.gates.iter().enumerate().rev() {
            for &(part, condition) in &gate.parts {
                let demand = terms.and(demands[number], condition);
                demands[part] = terms.or(demands[part], demand);
            }
            if let Some(handover) = &gate.handover {
                demands[number] = terms.and(demands[number], handover.condition);
            }
        }
        demands
    }
}

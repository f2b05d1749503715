//! A property as a weak alternating automaton.
//!
//! Each state is an obligation for the next cycle. Its body says what that cycle must satisfy, and
//! which obligations it hands on. Every cycle of states is wholly strong or wholly weak, and an
//! attempt holds if no chain of obligations breaks or stays among strong states for ever.

use rustc_hash::FxHashMap;

use super::operands::{Boolean, Literal};
use super::syntax::{Abort, Assignment, Quantifier, Strength};
use crate::index::typed_index;

typed_index! {
    /// A node comes after its parts.
    pub(super) NodeId
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) enum Node {
    Constant(bool),
    /// A constant even for the letters ⊤ and ⊥, such as a sequence that no cycles can match. Only
    /// this one decides an attempt before its cycle has come, and no abort overrules it.
    Absolute(bool),
    Test(Literal),
    Junction(Quantifier, Vec<NodeId>),
    Assign(Assignment, NodeId),
    /// With the state.
    Next(usize, Entry),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum Entry {
    /// The only kind for a state without a counter. A counter starts at 0.
    Fresh,
    SameCount,
    NextCount,
}

/// Of two obligations at different counts, the one that implies the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dominant {
    Older,
    Younger,
}

/// It lets one state stand for a chain of them.
pub(super) struct Counter {
    /// Its position among the property's chains.
    pub(super) chain: usize,
    pub(super) length: usize,
    /// What follows the last count.
    pub(super) exit: NodeId,
    pub(super) dominant: Option<Dominant>,
}

pub(super) struct State {
    pub(super) body: NodeId,
    pub(super) strength: Strength,
    /// Those around it, the outermost first.
    pub(super) aborts: Vec<Abort>,
    pub(super) counter: Option<Counter>,
}

#[derive(Default)]
pub(super) struct Obligations {
    pub(super) nodes: Vec<Node>,
    pub(super) states: Vec<State>,
    /// By node, whether it may hand on an obligation.
    is_temporal: Vec<bool>,
    numbers: FxHashMap<Node, NodeId>,
}

impl std::ops::Index<NodeId> for Obligations {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Obligations {
    pub(super) fn add(&mut self, node: Node) -> NodeId {
        let is_temporal = match &node {
            Node::Junction(_, parts) => parts.iter().any(|&part| self.is_temporal(part)),
            &Node::Assign(_, rest) => self.is_temporal(rest),
            other => matches!(other, Node::Next(..)),
        };
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.is_temporal.push(is_temporal);
            NodeId::new(self.nodes.len() - 1)
        })
    }

    pub(super) fn is_temporal(&self, id: NodeId) -> bool {
        self.is_temporal[id.index()]
    }

    pub(super) fn test(&mut self, boolean: Boolean) -> NodeId {
        self.add(match boolean {
            Boolean::Constant(value) => Node::Constant(value),
            Boolean::Literal(literal) => Node::Test(literal),
        })
    }

    pub(super) fn assign(&mut self, assignment: Assignment, rest: NodeId) -> NodeId {
        match self[rest] {
            Node::Constant(_) | Node::Absolute(_) => rest,
            _ => self.add(Node::Assign(assignment, rest)),
        }
    }

    pub(super) fn junction(&mut self, quantifier: Quantifier, mut parts: Vec<NodeId>) -> NodeId {
        let neutral = quantifier == Quantifier::All;
        for deciding in [Node::Absolute(!neutral), Node::Constant(!neutral)] {
            if let Some(&part) = parts.iter().find(|&&part| self[part] == deciding) {
                return part;
            }
        }
        if !parts.is_empty()
            && parts
                .iter()
                .all(|&part| self[part] == Node::Absolute(neutral))
        {
            return parts[0];
        }
        parts.retain(|&part| !matches!(self[part], Node::Constant(_) | Node::Absolute(_)));
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => self.add(Node::Constant(neutral)),
            [only] => only,
            _ => self.add(Node::Junction(quantifier, parts)),
        }
    }

    /// The nodes that it leads to, in this cycle or the next.
    pub(super) fn successors(&self, id: NodeId) -> &[NodeId] {
        match &self[id] {
            Node::Junction(_, parts) => parts,
            Node::Assign(_, rest) => std::slice::from_ref(rest),
            &Node::Next(state, entry) => std::slice::from_ref(match &self.states[state].counter {
                Some(counter) if entry == Entry::NextCount => &counter.exit,
                _ => &self.states[state].body,
            }),
            _ => &[],
        }
    }

    /// Whether two of a junction's parts may hand on obligations in one cycle. That is a fork if
    /// all of them must hold, and otherwise a choice that the cycle does not settle.
    pub(super) fn branches(&self, quantifier: Quantifier, parts: &[NodeId]) -> bool {
        let settling_literals = |part: NodeId| match &self[part] {
            Node::Junction(own, inner) if *own != quantifier => (inner.iter())
                .filter_map(|&id| match self[id] {
                    Node::Test(literal) => Some(literal),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        };
        let temporal = parts.iter().copied().filter(|&part| self.is_temporal(part));
        let literals: Vec<Vec<Literal>> = temporal.map(settling_literals).collect();
        let may_meet =
            |a: &[Literal], b: &[Literal]| !a.iter().any(|&literal| b.contains(&!literal));
        (literals.iter().enumerate())
            .any(|(position, a)| literals[..position].iter().any(|b| may_meet(a, b)))
    }
}

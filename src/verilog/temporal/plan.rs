//! What a circuit for some obligations needs: guesses, counters, registers and fairness.

use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::obligations::{Entry, Node, NodeId, Obligations};
use super::operands::{Leaves, Variables};
use super::syntax::{Property, Quantifier, Strength};
use super::translation::{Counting, Polarity, translate};

/// How many attempts one circuit follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attempts {
    One,
    All,
}

pub(super) struct Plan {
    pub(super) obligations: Obligations,
    pub(super) root: NodeId,
    /// Those that the root leads to.
    pub(super) states: Vec<usize>,
    /// By state, whether an obligation could stay in it for ever, and must not.
    pub(super) is_rejecting: Vec<bool>,
    /// By node, the local variables that are read from there on.
    pub(super) live: Vec<Variables>,
    /// The local variables that never have two values at once.
    pub(super) shared: Variables,
    pub(super) needs_guesses: bool,
    /// Whether an attempt can hold without ever being finished.
    pub(super) may_hold_for_ever: bool,
    /// Whether finitely many cycles can make an attempt fail.
    pub(super) may_get_stuck: bool,
    /// Whether a long chain could not become a counter.
    pub(super) has_unrolled: bool,
}

/// By node, whether `roots` lead to it.
fn reachable(graph: &DiGraph<(), ()>, roots: Vec<NodeId>) -> Vec<bool> {
    let mut is_reached = vec![false; graph.node_count()];
    let mut pending: Vec<NodeIndex> = roots.iter().map(|id| NodeIndex::new(id.index())).collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node.index()], true) {
            pending.extend(graph.neighbors(node));
        }
    }
    is_reached
}

/// The next count has the same body as this one. That is no cycle, since counts run out.
fn add_counting_edges(obligations: &Obligations, graph: &mut DiGraph<(), ()>) {
    for (from, node) in obligations.nodes.iter().enumerate() {
        if let &Node::Next(state, Entry::NextCount) = node {
            let body = obligations.states[state].body;
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(body.index()), ());
        }
    }
}

fn graph(obligations: &Obligations) -> DiGraph<(), ()> {
    let mut graph = DiGraph::default();
    for _ in &obligations.nodes {
        graph.add_node(());
    }
    for from in 0..obligations.nodes.len() {
        for to in obligations.successors(NodeId::new(from)) {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to.index()), ());
        }
    }
    graph
}

/// By state, whether an obligation can come back to it.
fn recurring(obligations: &Obligations, graph: &DiGraph<(), ()>) -> Vec<bool> {
    let mut recurs = vec![false; obligations.states.len()];
    let is_cycle =
        |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
    for node in kosaraju_scc(graph).into_iter().filter(is_cycle).flatten() {
        if let Node::Next(state, _) = obligations.nodes[node.index()] {
            recurs[state] = true;
        }
    }
    recurs
}

fn live_variables(
    obligations: &Obligations,
    graph: &DiGraph<(), ()>,
    leaves: &Leaves<'_>,
) -> Vec<Variables> {
    let mut live: Vec<Variables> = vec![0; obligations.nodes.len()];
    let has_variables = !leaves.operands.variables.is_empty();
    let mut pending: Vec<NodeIndex> = graph
        .node_indices()
        .rev()
        .filter(|_| has_variables)
        .collect();
    while let Some(node) = pending.pop() {
        let id = NodeId::new(node.index());
        let later = graph
            .neighbors(node)
            .fold(0, |all, own| all | live[own.index()]);
        let now = match obligations[id] {
            Node::Test(literal) => leaves.reads(literal.atom),
            Node::Assign(own, _) if later >> own.variable & 1 == 1 => {
                later & !(1 << own.variable) | leaves.reads(leaves.operands.values[own.value])
            }
            _ => later,
        };
        if std::mem::replace(&mut live[node.index()], now) != now {
            pending.extend(graph.neighbors_directed(node, Direction::Incoming));
        }
    }
    live
}

/// By node, whether some cycle may make it false, whatever follows.
fn may_be_false(obligations: &Obligations) -> Vec<bool> {
    let mut may: Vec<bool> = Vec::new();
    for node in &obligations.nodes {
        may.push(match node {
            &(Node::Constant(value) | Node::Absolute(value)) => !value,
            Node::Test(_) => true,
            Node::Junction(Quantifier::All, parts) => parts.iter().any(|part| may[part.index()]),
            Node::Junction(Quantifier::Some, parts) => parts.iter().all(|part| may[part.index()]),
            Node::Assign(_, rest) => may[rest.index()],
            &Node::Next(state, entry) => {
                let counter = obligations.states[state].counter.as_ref();
                entry == Entry::NextCount
                    && counter.is_some_and(|own| obligations[own.exit] == Node::Constant(false))
            }
        });
    }
    may
}

impl Plan {
    pub(super) fn of(
        property: &Property,
        polarity: Polarity,
        attempts: Attempts,
        leaves: &Leaves<'_>,
        shortest_chain: usize,
    ) -> Result<Plan, String> {
        let mut counting = Counting {
            shortest_chain,
            unrolled: Vec::new(),
        };
        loop {
            let (obligations, root) = translate(property, polarity, leaves, &counting)?;
            let (mut plan, uncountable) = Plan::analyse(obligations, root, attempts, leaves);
            if plan.live[root.index()] != 0 {
                return Err("it may read a local variable before it assigns it".to_owned());
            }
            if uncountable.is_empty() {
                plan.has_unrolled = !counting.unrolled.is_empty();
                return Ok(plan);
            }
            counting.unrolled.extend(uncountable);
        }
    }

    /// For a circuit of which only finite paths matter.
    pub(super) fn without_fairness(mut self) -> Plan {
        self.is_rejecting.fill(false);
        self
    }

    /// With the chains for which one count is not enough.
    fn analyse(
        obligations: Obligations,
        root: NodeId,
        attempts: Attempts,
        leaves: &Leaves<'_>,
    ) -> (Plan, Vec<usize>) {
        let mut graph = graph(&obligations);
        let recurs = recurring(&obligations, &graph);
        add_counting_edges(&obligations, &mut graph);
        let is_reached = reachable(&graph, vec![root]);
        let reached = || {
            (0..is_reached.len())
                .filter(|&id| is_reached[id])
                .map(NodeId::new)
        };
        let branching = |wanted: Quantifier| {
            let obligations = &obligations;
            reached().filter(move |&id| matches!(&obligations[id], Node::Junction(own, parts) if *own == wanted && obligations.branches(wanted, parts)))
        };
        // Only after a fork can an obligation meet another.
        let forks = match attempts {
            Attempts::One => branching(Quantifier::All).collect(),
            Attempts::All => vec![root],
        };
        let is_forked = reachable(&graph, forks);
        let may_last = |state: usize, strength: Strength| {
            obligations.states[state].strength == strength
                && (recurs[state] || leaves.operands.may_stop)
        };
        let live = live_variables(&obligations, &graph, leaves);
        let mut shared = Variables::MAX;
        let mut entrances: Vec<(usize, NodeId)> = Vec::new();
        for id in reached() {
            match obligations[id] {
                Node::Assign(own, _) if is_forked[id.index()] => shared &= !(1 << own.variable),
                Node::Next(state, Entry::Fresh) => entrances.push((state, id)),
                _ => {}
            }
        }
        let uncountable = entrances.iter().filter_map(|&(state, id)| {
            let counter = obligations.states[state].counter.as_ref()?;
            let meets_others = is_forked[obligations.states[state].body.index()];
            let keeps_one = counter.dominant.is_some() && !may_last(state, Strength::Strong);
            (meets_others && !keeps_one || live[id.index()] & !shared != 0).then_some(counter.chain)
        });
        let uncountable: Vec<usize> = uncountable.collect();
        let states: Vec<usize> = entrances.into_iter().map(|(state, _)| state).collect();
        let may_be_false = may_be_false(&obligations);
        let may_break = |&state: &usize| {
            let own = &obligations.states[state];
            may_be_false[own.body.index()] || own.aborts.iter().any(|abort| !abort.accepts)
        };
        let plan = Plan {
            root,
            is_rejecting: (0..recurs.len())
                .map(|state| may_last(state, Strength::Strong))
                .collect(),
            live,
            shared,
            needs_guesses: branching(Quantifier::Some).count() > 0,
            may_hold_for_ever: states.iter().any(|&state| may_last(state, Strength::Weak)),
            may_get_stuck: may_be_false[root.index()] || states.iter().any(may_break),
            has_unrolled: false,
            states,
            obligations,
        };
        (plan, uncountable)
    }
}

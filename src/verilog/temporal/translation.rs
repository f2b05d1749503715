//! From a property, or its negation, to [`Obligations`].

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Builder};
use super::guard::Action;
use super::matcher::{Chain, Matcher, Move, Relative};
use super::obligations::{Counter, Dominant, Entry, Node, NodeId, Obligations, State};
use super::operands::{Boolean, Leaves};
use super::syntax::{Abort, Property, Quantifier, Strength};

/// Which chains of states become counters.
pub(super) struct Counting {
    pub(super) shortest_chain: usize,
    /// The positions of those that must not.
    pub(super) unrolled: Vec<usize>,
}

/// Whether a property must hold, or fail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Polarity {
    Holds,
    Fails,
}

impl Polarity {
    fn opposite(self) -> Polarity {
        match self {
            Polarity::Holds => Polarity::Fails,
            Polarity::Fails => Polarity::Holds,
        }
    }

    fn truth(self, value: bool) -> bool {
        value == (self == Polarity::Holds)
    }

    fn boolean(self, boolean: Boolean) -> Boolean {
        if self == Polarity::Holds {
            boolean
        } else {
            !boolean
        }
    }

    fn quantifier(self, quantifier: Quantifier) -> Quantifier {
        if self.truth(quantifier == Quantifier::All) {
            Quantifier::All
        } else {
            Quantifier::Some
        }
    }

    fn strength(self, strength: Strength) -> Strength {
        if self.truth(strength == Strength::Strong) {
            Strength::Strong
        } else {
            Strength::Weak
        }
    }
}

/// What must follow the matches of a sequence.
#[derive(Clone, Copy)]
struct Suffix {
    quantifier: Quantifier,
    strength: Strength,
    then: NodeId,
}

struct Translation<'a> {
    leaves: &'a Leaves<'a>,
    counting: &'a Counting,
    builder: Builder<'a>,
    obligations: Obligations,
    aborts: Vec<Abort>,
    chain_count: usize,
    /// `iff` needs its operands in both polarities, so without this its nesting would multiply.
    /// Under one, the polarity does not say whether each abort around it accepts.
    known: FxHashMap<(*const Property, Polarity, Vec<bool>), NodeId>,
}

/// With the node for the cycle in which an attempt starts.
pub(super) fn translate(
    property: &Property,
    polarity: Polarity,
    leaves: &Leaves<'_>,
    counting: &Counting,
) -> Result<(Obligations, NodeId), String> {
    let mut translation = Translation {
        leaves,
        counting,
        builder: Builder::new(leaves),
        obligations: Obligations::default(),
        aborts: Vec::new(),
        chain_count: 0,
        known: FxHashMap::default(),
    };
    let root = translation.node(property, polarity)?;
    Ok((translation.obligations, root))
}

impl Translation<'_> {
    fn node(&mut self, property: &Property, polarity: Polarity) -> Result<NodeId, String> {
        let effects = self.aborts.iter().map(|abort| abort.accepts).collect();
        let key = (std::ptr::from_ref(property), polarity, effects);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.builder.spend(1)?;
        let node = self.new_node(property, polarity)?;
        self.known.insert(key, node);
        Ok(node)
    }

    fn all(&mut self, polarity: Polarity, parts: [NodeId; 2]) -> NodeId {
        self.obligations
            .junction(polarity.quantifier(Quantifier::All), parts.to_vec())
    }

    fn any(&mut self, polarity: Polarity, parts: [NodeId; 2]) -> NodeId {
        self.all(polarity.opposite(), parts)
    }

    fn both(
        &mut self,
        operands: &[Property; 2],
        polarity: Polarity,
    ) -> Result<[NodeId; 2], String> {
        Ok([
            self.node(&operands[0], polarity)?,
            self.node(&operands[1], polarity)?,
        ])
    }

    fn implies(
        &mut self,
        premise: &Property,
        conclusion: &Property,
        polarity: Polarity,
    ) -> Result<NodeId, String> {
        let parts = [
            self.node(premise, polarity.opposite())?,
            self.node(conclusion, polarity)?,
        ];
        Ok(self.any(polarity, parts))
    }

    fn unless(
        &mut self,
        boolean: Boolean,
        property: &Property,
        polarity: Polarity,
    ) -> Result<NodeId, String> {
        let parts = [
            self.obligations.test(polarity.boolean(boolean)),
            self.node(property, polarity)?,
        ];
        Ok(self.any(polarity, parts))
    }

    fn new_node(&mut self, property: &Property, polarity: Polarity) -> Result<NodeId, String> {
        let suffix = |quantifier: Quantifier, strength: Strength, then: NodeId| Suffix {
            quantifier: polarity.quantifier(quantifier),
            strength: polarity.strength(strength),
            then,
        };
        match property {
            Property::Sequence(strength, sequence) => {
                let automaton = self.builder.build(sequence)?;
                let done = self.obligations.add(Node::Constant(polarity.truth(true)));
                self.follow(&automaton, suffix(Quantifier::Some, *strength, done))
            }
            Property::Not(operand) => self.node(operand, polarity.opposite()),
            Property::Or(operands) => self
                .both(operands, polarity)
                .map(|parts| self.any(polarity, parts)),
            Property::And(operands) => self
                .both(operands, polarity)
                .map(|parts| self.all(polarity, parts)),
            Property::Implies(operands) => self.implies(&operands[0], &operands[1], polarity),
            Property::Iff(operands) => {
                let [left, right] = &**operands;
                let parts = [
                    self.implies(left, right, polarity)?,
                    self.implies(right, left, polarity)?,
                ];
                Ok(self.all(polarity, parts))
            }
            Property::Suffix(quantifier, sequence, then) => {
                let automaton = self.builder.build(sequence)?;
                let strength = if *quantifier == Quantifier::All {
                    Strength::Weak
                } else {
                    Strength::Strong
                };
                let then = self.node(then, polarity)?;
                self.follow(&automaton, suffix(*quantifier, strength, then))
            }
            Property::Window(quantifier, strength, range, then) => {
                let automaton = self
                    .builder
                    .cycles(self.leaves.counts(*range)?.map(|delay| delay + 1))?;
                let then = self.node(then, polarity)?;
                self.follow(&automaton, suffix(*quantifier, *strength, then))
            }
            Property::Until {
                strength,
                is_inclusive,
                operands,
            } => {
                let [hold, mut goal] = self.both(operands, polarity)?;
                if *is_inclusive {
                    goal = self.all(polarity, [hold, goal]);
                }
                Ok(self.until(hold, goal, *strength, polarity))
            }
            Property::If(condition, then, otherwise) => {
                let condition = self.leaves.boolean(*condition);
                let then = self.unless(!condition, then, polarity)?;
                let Some(otherwise) = otherwise else {
                    return Ok(then);
                };
                let otherwise = self.unless(condition, otherwise, polarity)?;
                Ok(self.all(polarity, [then, otherwise]))
            }
            Property::Abort(abort, operand) => self.aborted(*abort, operand, polarity),
            Property::Initialised(assignments, operand) => {
                let operand = self.node(operand, polarity)?;
                Ok(assignments
                    .iter()
                    .rfold(operand, |rest, &own| self.obligations.assign(own, rest)))
            }
        }
    }

    fn add_state(&mut self, strength: Strength, body: NodeId) -> usize {
        self.obligations.states.push(State {
            body,
            strength,
            aborts: self.aborts.clone(),
            counter: None,
        });
        self.obligations.states.len() - 1
    }

    /// An absolute constant as a plain one.
    fn softened(&mut self, id: NodeId) -> NodeId {
        match self.obligations[id] {
            Node::Absolute(value) => self.obligations.add(Node::Constant(value)),
            _ => id,
        }
    }

    /// `hold` and `goal` are in the polarity already.
    fn until(
        &mut self,
        hold: NodeId,
        goal: NodeId,
        strength: Strength,
        polarity: Polarity,
    ) -> NodeId {
        // The letters ⊤ and ⊥ repeat, so on those the first cycle is as good as all.
        let at_once = if strength == Strength::Weak {
            self.any(polarity, [hold, goal])
        } else {
            goal
        };
        if let Node::Absolute(value) = self.obligations[at_once]
            && (strength == Strength::Weak || !polarity.truth(value))
        {
            return at_once;
        }
        let [hold, goal] = [hold, goal].map(|id| self.softened(id));
        let state = self.add_state(polarity.strength(strength), goal);
        let again = self.obligations.add(Node::Next(state, Entry::Fresh));
        let waits = self.all(polarity, [hold, again]);
        let body = self.any(polarity, [goal, waits]);
        self.obligations.states[state].body = body;
        body
    }

    fn aborted(
        &mut self,
        abort: Abort,
        operand: &Property,
        polarity: Polarity,
    ) -> Result<NodeId, String> {
        let accepts = polarity.truth(abort.accepts);
        self.aborts.push(Abort { accepts, ..abort });
        let operand = self.node(operand, polarity)?;
        self.aborts.pop();
        if matches!(self.obligations[operand], Node::Absolute(_)) {
            return Ok(operand);
        }
        let effect = if accepts {
            Polarity::Holds
        } else {
            Polarity::Fails
        };
        let at_once = self
            .obligations
            .test(effect.boolean(self.leaves.boolean(abort.condition)));
        Ok(self.any(effect, [at_once, operand]))
    }

    fn follow(&mut self, automaton: &Automaton, mut suffix: Suffix) -> Result<NodeId, String> {
        let Some(matcher) = Matcher::of(automaton, &mut self.builder)? else {
            return Ok(self
                .obligations
                .add(Node::Absolute(suffix.quantifier == Quantifier::All)));
        };
        if self.obligations[suffix.then] == Node::Absolute(suffix.strength == Strength::Weak) {
            return Ok(suffix.then);
        }
        suffix.then = self.softened(suffix.then);
        let mut chains: Vec<(usize, Chain)> = (self.chain_count..)
            .zip(matcher.chains(self.counting.shortest_chain))
            .collect();
        self.chain_count += chains.len();
        chains.retain(|(position, _)| !self.counting.unrolled.contains(position));
        let mut is_counted = vec![false; matcher.states.len()];
        for &member in chains.iter().flat_map(|(_, chain)| &chain.members) {
            is_counted[member] = true;
        }
        let first = self.obligations.states.len();
        for _ in &matcher.states {
            self.add_state(suffix.strength, suffix.then);
        }
        let enter = |target: usize| Node::Next(first + target, Entry::Fresh);
        for (state, moves) in matcher
            .states
            .iter()
            .enumerate()
            .filter(|&(state, _)| !is_counted[state])
        {
            self.obligations.states[first + state].body = self.body(moves, suffix, enter);
        }
        // The exit of a chain may be the start of another, which comes later.
        for (position, chain) in chains.iter().rev() {
            self.count(*position, chain, first, suffix);
        }
        Ok(self.body(&matcher.start, suffix, enter))
    }

    /// `first` is the state that the matcher's first one has become.
    fn count(&mut self, position: usize, chain: &Chain, first: usize, suffix: Suffix) {
        let state = first + chain.members[0];
        let exit = Node::Next(first + chain.exit, Entry::Fresh);
        let mut body_with = |same: Node, following: Node| {
            self.body(&chain.moves, suffix, |target| match target {
                Relative::Same => same.clone(),
                Relative::Following => following.clone(),
                Relative::Other(other) => Node::Next(first + other, Entry::Fresh),
            })
        };
        let body = body_with(
            Node::Next(state, Entry::SameCount),
            Node::Next(state, Entry::NextCount),
        );
        // The exit may be one more link, after which all is lost or all is won.
        let last_links =
            [false, true].map(|ending| body_with(exit.clone(), Node::Constant(ending)));
        let exit_body = self.obligations.states[first + chain.exit].body;
        let ending = last_links
            .iter()
            .position(|&link| link == exit_body)
            .map(|own| own == 1);
        let counter = Counter {
            chain: position,
            length: chain.members.len() + usize::from(ending.is_some()),
            exit: self.obligations.add(ending.map_or(exit, Node::Constant)),
            dominant: ending.map(|is_won| {
                if is_won {
                    Dominant::Younger
                } else {
                    Dominant::Older
                }
            }),
        };
        self.obligations.states[state].body = body;
        self.obligations.states[state].counter = Some(counter);
    }

    fn body<Target: Copy>(
        &mut self,
        moves: &[Move<Target>],
        suffix: Suffix,
        enter: impl Fn(Target) -> Node,
    ) -> NodeId {
        // Where all matches count, a failed test excuses its move.
        let polarity = if suffix.quantifier == Quantifier::Some {
            Polarity::Holds
        } else {
            Polarity::Fails
        };
        let obligations = &mut self.obligations;
        let mut parts: Vec<NodeId> = Vec::new();
        for own in moves {
            let next = own.target.map(|target| obligations.add(enter(target)));
            let outcomes = next.into_iter().chain(own.is_match.then_some(suffix.then));
            let mut demands = vec![obligations.junction(suffix.quantifier, outcomes.collect())];
            for action in own.actions.iter().rev() {
                match *action {
                    Action::Test(literal) => {
                        demands.push(obligations.test(polarity.boolean(Boolean::Literal(literal))))
                    }
                    Action::Assign(assignment) => {
                        let rest =
                            obligations.junction(polarity.quantifier(Quantifier::All), demands);
                        demands = vec![obligations.assign(assignment, rest)];
                    }
                }
            }
            parts.push(obligations.junction(polarity.quantifier(Quantifier::All), demands));
        }
        obligations.junction(suffix.quantifier, parts)
    }
}

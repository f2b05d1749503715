//! The automaton of a whole sequence, as a monitor runs it.
//!
//! It has no state from which even ⊤ leads to no match. So an attempt runs out of states in the
//! very cycle in which the standard lets it fail.

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Builder, Discovery, Transition};
use super::guard::{Action, Guard};

/// All that one guard leads to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move<Target = usize> {
    pub(super) actions: Vec<Action>,
    pub(super) is_match: bool,
    pub(super) target: Option<Target>,
}

pub(super) struct Matcher {
    pub(super) start: Vec<Move>,
    pub(super) states: Vec<Vec<Move>>,
}

/// A target, as seen from a state in a chain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Relative {
    Same,
    Following,
    Other(usize),
}

/// States that differ only in their position, and that nothing enters but at the first.
pub(super) struct Chain {
    pub(super) members: Vec<usize>,
    /// The state that follows the last.
    pub(super) exit: usize,
    pub(super) moves: Vec<Move<Relative>>,
}

/// By state, whether some path leads from it to a match.
fn can_match(automaton: &Automaton) -> Vec<bool> {
    let mut sources: Vec<Vec<usize>> = vec![Vec::new(); automaton.states.len()];
    let mut pending: Vec<usize> = Vec::new();
    for (state, transitions) in automaton.states.iter().enumerate() {
        for transition in transitions {
            transition
                .target
                .map_or(&mut pending, |target| &mut sources[target])
                .push(state);
        }
    }
    let mut can_match = vec![false; automaton.states.len()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut can_match[state], true) {
            pending.extend(&sources[state]);
        }
    }
    can_match
}

impl Matcher {
    /// None if no cycles at all make a match. The targets of one guard in one state become a
    /// single state, so that `##[1:3] a` leaves no choice, and yet no subsets multiply.
    pub(super) fn of(
        automaton: &Automaton,
        builder: &mut Builder<'_>,
    ) -> Result<Option<Matcher>, String> {
        let can_match = can_match(automaton);
        let is_useful = |own: &&Transition| own.target.is_none_or(|target| can_match[target]);
        if !automaton.start.iter().any(|own| is_useful(&own)) {
            return Ok(None);
        }
        let moves_of = |transitions: &[Transition], sets: &mut Discovery<Vec<usize>>| {
            let mut real: Vec<&Transition> = transitions
                .iter()
                .filter(is_useful)
                .filter(|own| own.guard != Guard::OnlyTop)
                .collect();
            real.sort_unstable();
            real.dedup();
            let groups = real.chunk_by(|a, b| a.guard == b.guard).map(|group| {
                let targets: Vec<usize> = group.iter().filter_map(|own| own.target).collect();
                Move {
                    actions: group[0].guard.actions().to_vec(),
                    is_match: group[0].target.is_none(),
                    target: (!targets.is_empty()).then(|| sets.number(targets)),
                }
            });
            groups.collect::<Vec<Move>>()
        };
        let mut sets = Discovery::new();
        let mut matcher = Matcher {
            start: moves_of(&automaton.start, &mut sets),
            states: Vec::new(),
        };
        let mut by_state: FxHashMap<usize, Vec<Move>> = FxHashMap::default();
        while let Some(set) = sets.pending() {
            let mut moves: Vec<Move> = Vec::new();
            for state in set {
                let own = by_state
                    .entry(state)
                    .or_insert_with(|| moves_of(&automaton.states[state], &mut sets));
                moves.extend_from_slice(own);
            }
            builder.spend(moves.len())?;
            matcher.states.push(moves);
        }
        Ok(Some(matcher))
    }

    /// Those with at least `shortest` members.
    pub(super) fn chains(&self, shortest: usize) -> Vec<Chain> {
        if self.states.len() <= shortest {
            return Vec::new();
        }
        let other_targets = |moves: &[Move], state: Option<usize>| {
            let mut targets: Vec<usize> = moves
                .iter()
                .filter_map(|own| own.target)
                .filter(|&target| Some(target) != state)
                .collect();
            targets.sort_unstable();
            targets.dedup();
            targets
        };
        let mut entrances = vec![0usize; self.states.len()];
        let lists = self
            .states
            .iter()
            .enumerate()
            .map(|(state, moves)| other_targets(moves, Some(state)));
        for target in lists.flatten().chain(other_targets(&self.start, None)) {
            entrances[target] += 1;
        }
        let link = |state: usize| {
            let mut targets = other_targets(&self.states[state], Some(state));
            targets.retain(|&target| entrances[target] == 1);
            let [following] = targets[..] else {
                return None;
            };
            Some((following, self.relative_moves(state, following)))
        };
        let mut chains: Vec<Chain> = Vec::new();
        let mut is_visited = vec![false; self.states.len()];
        // A state with one entrance was discovered after the state before it.
        for first in 0..self.states.len() {
            let Some((exit, moves)) = (!is_visited[first]).then(|| link(first)).flatten() else {
                continue;
            };
            let mut chain = Chain {
                members: vec![first],
                exit,
                moves,
            };
            while let Some((following, _)) =
                link(chain.exit).filter(|(_, moves)| *moves == chain.moves)
            {
                is_visited[chain.exit] = true;
                chain
                    .members
                    .push(std::mem::replace(&mut chain.exit, following));
            }
            chains.extend((chain.members.len() >= shortest).then_some(chain));
        }
        chains
    }

    fn relative_moves(&self, state: usize, following: usize) -> Vec<Move<Relative>> {
        let relative = |target: usize| match target {
            _ if target == state => Relative::Same,
            _ if target == following => Relative::Following,
            _ => Relative::Other(target),
        };
        let mut moves: Vec<Move<Relative>> = (self.states[state].iter())
            .map(|own| Move {
                actions: own.actions.clone(),
                is_match: own.is_match,
                target: own.target.map(relative),
            })
            .collect();
        moves.sort_unstable();
        moves
    }
}

//! What a transition of a sequence's automaton tests and assigns in its cycle.

use super::operands::{Boolean, Literal};
use super::syntax::Assignment;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) enum Action {
    Test(Literal),
    Assign(Assignment),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) enum Guard {
    /// In their order. The tests between two assignments are sorted.
    Actions(Vec<Action>),
    /// No real cycle passes it. The standard's letter ⊤ does, as it passes every guard.
    OnlyTop,
}

impl Guard {
    pub(super) const TRUE: Guard = Guard::Actions(Vec::new());

    pub(super) fn testing(boolean: Boolean) -> Guard {
        match boolean {
            Boolean::Constant(true) => Guard::TRUE,
            Boolean::Constant(false) => Guard::OnlyTop,
            Boolean::Literal(literal) => Guard::Actions(vec![Action::Test(literal)]),
        }
    }

    pub(super) fn assigning(assignments: &[Assignment]) -> Guard {
        Guard::Actions(assignments.iter().copied().map(Action::Assign).collect())
    }

    pub(super) fn actions(&self) -> &[Action] {
        match self {
            Guard::Actions(actions) => actions,
            Guard::OnlyTop => &[],
        }
    }

    /// Both in one cycle, this one first.
    pub(super) fn then(&self, other: &Guard) -> Guard {
        let (Guard::Actions(first), Guard::Actions(second)) = (self, other) else {
            return Guard::OnlyTop;
        };
        let mut actions = first.clone();
        for &action in second {
            let Action::Test(literal) = action else {
                actions.push(action);
                continue;
            };
            let assignment = actions
                .iter()
                .rposition(|own| matches!(own, Action::Assign(_)));
            let start = assignment.map_or(0, |at| at + 1);
            if actions[start..].contains(&Action::Test(!literal)) {
                return Guard::OnlyTop;
            }
            if let Err(at) = actions[start..].binary_search(&action) {
                actions.insert(start + at, action);
            }
        }
        Guard::Actions(actions)
    }
}

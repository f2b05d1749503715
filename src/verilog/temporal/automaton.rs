//! Sequences as nondeterministic automata, in which each transition takes one cycle.
//!
//! They are exact for real cycles followed by any number of the standard's letter ⊤, which satisfies
//! every Boolean. That letter decides in which cycle a sequence can no longer match.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::guard::{Action, Guard};
use super::operands::{Boolean, Counts, Leaves, Literal, Variables};
use super::syntax::{Assignment, Sequence};

/// Of all the automata of one property, and those made on the way.
const MOST_TRANSITIONS: u64 = 500_000;
/// In one transition. Each takes some of the stack.
const MOST_ACTIONS: usize = 200;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Transition {
    pub(super) guard: Guard,
    /// None if a match ends in this cycle.
    pub(super) target: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Automaton {
    /// The transitions of the first cycle.
    pub(super) start: Vec<Transition>,
    pub(super) states: Vec<Vec<Transition>>,
    matches_empty: bool,
}

/// Numbers things as they turn up, and hands each out once.
pub(super) struct Discovery<T> {
    numbers: FxHashMap<T, usize>,
    found: Vec<T>,
    handed_out: usize,
}

impl<T: Clone + Eq + Hash> Discovery<T> {
    pub(super) fn new() -> Discovery<T> {
        Discovery {
            numbers: FxHashMap::default(),
            found: Vec::new(),
            handed_out: 0,
        }
    }

    pub(super) fn number(&mut self, thing: T) -> usize {
        *self.numbers.entry(thing).or_insert_with_key(|thing| {
            self.found.push(thing.clone());
            self.found.len() - 1
        })
    }

    pub(super) fn pending(&mut self) -> Option<T> {
        let thing = self.found.get(self.handed_out)?.clone();
        self.handed_out += 1;
        Some(thing)
    }
}

impl Automaton {
    fn one_cycle(guard: Guard) -> Automaton {
        Automaton {
            start: vec![Transition {
                guard,
                target: None,
            }],
            ..Automaton::default()
        }
    }

    fn only_empty() -> Automaton {
        Automaton {
            matches_empty: true,
            ..Automaton::default()
        }
    }

    /// `b[->1]`
    fn waiting_for(boolean: Boolean) -> Automaton {
        let transition = |boolean: Boolean, target: Option<usize>| Transition {
            guard: Guard::testing(boolean),
            target,
        };
        let start = vec![transition(boolean, None), transition(!boolean, Some(0))];
        Automaton {
            states: vec![start.clone()],
            start,
            matches_empty: false,
        }
    }

    fn lists(&mut self) -> impl Iterator<Item = &mut Vec<Transition>> {
        self.states.iter_mut().chain([&mut self.start])
    }

    fn transitions(&self) -> impl Iterator<Item = &Transition> {
        self.states.iter().flatten().chain(&self.start)
    }

    fn shifted(mut self, offset: usize) -> Automaton {
        for transition in self.lists().flatten() {
            transition.target = transition.target.map(|target| target + offset);
        }
        self
    }

    /// Wherever a match ends, it goes on to `next`, if there is one. It also ends if `may_end`.
    fn go_on(&mut self, next: Option<usize>, may_end: bool) {
        for list in self.lists() {
            let ends = list
                .iter()
                .filter(|own| own.target.is_none() && next.is_some());
            let more: Vec<Transition> = ends
                .map(|own| Transition {
                    guard: own.guard.clone(),
                    target: next,
                })
                .collect();
            list.retain(|own| may_end || own.target.is_some());
            list.extend(more);
        }
    }

    fn or(mut self, other: Automaton) -> Automaton {
        let other = other.shifted(self.states.len());
        self.states.extend(other.states);
        self.start.extend(other.start);
        self.matches_empty |= other.matches_empty;
        self
    }
}

/// Where an operand of `intersect` or `and` is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    Starting,
    In(usize),
    Matched,
}

pub(super) struct Builder<'a> {
    leaves: &'a Leaves<'a>,
    transitions: u64,
}

impl<'a> Builder<'a> {
    pub(super) fn new(leaves: &'a Leaves<'a>) -> Builder<'a> {
        Builder {
            leaves,
            transitions: 0,
        }
    }

    pub(super) fn spend(&mut self, transitions: usize) -> Result<(), String> {
        self.transitions = self.transitions.saturating_add(transitions as u64);
        match self.transitions > MOST_TRANSITIONS {
            true => Err(format!(
                "its monitor would have more than {MOST_TRANSITIONS} transitions"
            )),
            false => Ok(()),
        }
    }

    pub(super) fn build(&mut self, sequence: &Sequence) -> Result<Automaton, String> {
        let leaves = self.leaves;
        match sequence {
            Sequence::AnyCycle => Ok(Automaton::one_cycle(Guard::TRUE)),
            &Sequence::Boolean(condition) => Ok(Automaton::one_cycle(Guard::testing(
                leaves.boolean(condition),
            ))),
            Sequence::Concatenation(first, rest) => {
                let mut whole = self.build(first)?;
                for (delay, next) in rest {
                    let next = self.build(next)?;
                    whole = self.after_delay(whole, leaves.counts(*delay)?, next)?;
                }
                Ok(whole)
            }
            Sequence::Delayed(delay, operand) => {
                let operand = self.build(operand)?;
                self.delayed(leaves.counts(*delay)?, operand)
            }
            Sequence::Repeated(operand, range) => {
                let operand = self.build(operand)?;
                self.repeated(&operand, leaves.counts(*range)?)
            }
            &Sequence::Goto(condition, range) => self.repeated(
                &Automaton::waiting_for(leaves.boolean(condition)),
                leaves.counts(range)?,
            ),
            &Sequence::Nonconsecutive(condition, range) => {
                let occurrences = self.build(&Sequence::Goto(condition, range))?;
                let quiet = self.run_of(!leaves.boolean(condition), Counts::ANY)?;
                self.concatenated(occurrences, quiet)
            }
            Sequence::Or(operands) => Ok(self.build(&operands[0])?.or(self.build(&operands[1])?)),
            Sequence::And(operands) | Sequence::Intersect(operands) => {
                let operands = [self.build(&operands[0])?, self.build(&operands[1])?];
                self.product(operands, matches!(sequence, Sequence::And(_)))
            }
            Sequence::Within(operands) => {
                let inner = self.build(&operands[0])?;
                let late = self.delayed(Counts::ANY, inner)?;
                let rest = self.cycles(Counts::ANY)?;
                let operands = [self.concatenated(late, rest)?, self.build(&operands[1])?];
                self.product(operands, false)
            }
            Sequence::Throughout(condition, operand) => {
                let operands = [
                    self.run_of(leaves.boolean(*condition), Counts::ANY)?,
                    self.build(operand)?,
                ];
                self.product(operands, false)
            }
            Sequence::FirstMatch(operand) => {
                let operand = self.build(operand)?;
                self.first_match(operand)
            }
            Sequence::Assigning(operand, assignments) => {
                let operand = self.build(operand)?;
                self.fused(operand, Automaton::one_cycle(Guard::assigning(assignments)))
            }
            Sequence::Initialised(assignments, operand) => {
                let operand = self.build(operand)?;
                self.initialised(assignments, operand)
            }
        }
    }

    /// `1[*low:high]`
    pub(super) fn cycles(&mut self, counts: Counts) -> Result<Automaton, String> {
        self.run_of(Boolean::Constant(true), counts)
    }

    fn run_of(&mut self, boolean: Boolean, counts: Counts) -> Result<Automaton, String> {
        self.repeated(&Automaton::one_cycle(Guard::testing(boolean)), counts)
    }

    fn delayed(&mut self, delay: Counts, operand: Automaton) -> Result<Automaton, String> {
        let wait = self.cycles(delay)?;
        self.concatenated(wait, operand)
    }

    fn initialised(
        &mut self,
        assignments: &[Assignment],
        operand: Automaton,
    ) -> Result<Automaton, String> {
        Ok(Automaton {
            matches_empty: operand.matches_empty,
            ..self.fused(Automaton::one_cycle(Guard::assigning(assignments)), operand)?
        })
    }

    /// `first ##[low:high] second`
    fn after_delay(
        &mut self,
        first: Automaton,
        delay: Counts,
        second: Automaton,
    ) -> Result<Automaton, String> {
        let gap = delay.map(|count| count.saturating_sub(1));
        if delay.low > 0 {
            let rest = self.delayed(gap, second)?;
            return self.concatenated(first, rest);
        }
        // An empty match fuses with nothing, but the longer delays can follow it.
        let after_empty = match first.matches_empty && delay.high != Some(0) {
            true => {
                self.spend(second.transitions().count())?;
                self.delayed(gap, second.clone())?
            }
            false => Automaton::default(),
        };
        let rest = self.delayed(delay, second)?;
        Ok(self.fused(first, rest)?.or(after_empty))
    }

    /// `first ##1 second`
    fn concatenated(
        &mut self,
        mut first: Automaton,
        second: Automaton,
    ) -> Result<Automaton, String> {
        let entry = first.states.len();
        let second = second.shifted(entry + 1);
        let ends = first
            .transitions()
            .filter(|own| own.target.is_none())
            .count();
        self.spend(second.start.len() + if second.matches_empty { ends } else { 0 })?;
        first.go_on(Some(entry), second.matches_empty);
        if first.matches_empty {
            first.start.extend_from_slice(&second.start);
        }
        first.states.push(second.start);
        first.states.extend(second.states);
        first.matches_empty &= second.matches_empty;
        Ok(first)
    }

    /// `first ##0 second`
    fn fused(&mut self, mut first: Automaton, second: Automaton) -> Result<Automaton, String> {
        let second = second.shifted(first.states.len());
        for list in first.lists() {
            let ends: Vec<Transition> = list.extract_if(.., |own| own.target.is_none()).collect();
            self.spend(ends.len() * second.start.len())?;
            for end in ends {
                for next in &second.start {
                    list.push(Transition {
                        guard: joined(&end.guard, &next.guard)?,
                        target: next.target,
                    });
                }
            }
        }
        first.states.extend(second.states);
        first.matches_empty = false;
        Ok(first)
    }

    fn repeated(&mut self, operand: &Automaton, counts: Counts) -> Result<Automaton, String> {
        // Empty matches can make up any number, so only the others need copies.
        let low = if operand.matches_empty { 0 } else { counts.low };
        let copies = counts.high.unwrap_or(low.max(1)) as usize;
        // A second state like that of the start would keep the copies from forming a chain.
        let mut operand = operand.clone();
        let known = operand.states.iter().position(|own| *own == operand.start);
        let entry = known.unwrap_or(operand.states.len());
        let start = std::mem::take(&mut operand.start);
        operand.states.extend(known.is_none().then_some(start));
        let stride = operand.states.len();
        self.spend(copies.saturating_mul(operand.transitions().count() + stride))?;
        let mut whole = Automaton {
            matches_empty: low == 0,
            ..Automaton::default()
        };
        for number in 0..copies {
            let offset = number * stride;
            let next = match number + 1 < copies {
                true => Some(offset + stride + entry),
                false => counts.high.is_none().then_some(offset + entry),
            };
            let mut copy = operand.clone().shifted(offset);
            copy.go_on(next, number as u64 + 1 >= low);
            whole.states.extend(copy.states);
        }
        whole.start = whole.states.get(entry).cloned().unwrap_or_default();
        Ok(whole)
    }

    /// The local variables that it assigns, and those that it reads.
    fn variables(&self, automaton: &Automaton) -> (Variables, Variables) {
        let actions = automaton.transitions().flat_map(|own| own.guard.actions());
        actions.fold((0, 0), |(assigned, read), action| match *action {
            Action::Test(literal) => (assigned, read | self.leaves.reads(literal.atom)),
            Action::Assign(Assignment { variable, value }) => (
                assigned | 1 << variable,
                read | self.leaves.reads(self.leaves.operands.values[value]),
            ),
        })
    }

    /// `intersect`, or `and` if one operand may wait for the other.
    fn product(&mut self, operands: [Automaton; 2], may_wait: bool) -> Result<Automaton, String> {
        let [(left_assigns, left_reads), (right_assigns, right_reads)] =
            operands.each_ref().map(|own| self.variables(own));
        if left_assigns & (right_assigns | right_reads) != 0 || right_assigns & left_reads != 0 {
            return Err(
                "one of two parallel sequences assigns a local variable that the other uses"
                    .to_owned(),
            );
        }
        let waiting = [Transition {
            guard: Guard::TRUE,
            target: None,
        }];
        let starts = operands.each_ref().map(|own| {
            let waits_at_once = waiting.iter().filter(|_| may_wait && own.matches_empty);
            own.start
                .iter()
                .chain(waits_at_once)
                .cloned()
                .collect::<Vec<Transition>>()
        });
        let list = |side: usize, progress: Progress| match progress {
            Progress::Starting => &starts[side][..],
            Progress::In(state) => &operands[side].states[state],
            Progress::Matched => &waiting,
        };
        let mut pairs = Discovery::new();
        let mut states: Vec<Vec<Transition>> = Vec::new();
        pairs.number([Progress::Starting; 2]);
        while let Some(pair) = pairs.pending() {
            let [left, right] = [0, 1].map(|side| list(side, pair[side]));
            // Two empty matches make an empty one, and none of one cycle.
            let is_waiting = |side: usize, position: usize| {
                pair[side] == Progress::Starting && position == operands[side].start.len()
            };
            self.spend(left.len() * right.len())?;
            let mut transitions: Vec<Transition> = Vec::new();
            for (i, a) in left.iter().enumerate() {
                for (j, b) in right.iter().enumerate() {
                    let target = match [a.target, b.target] {
                        _ if is_waiting(0, i) && is_waiting(1, j) => continue,
                        [None, None] => None,
                        [None, _] | [_, None] if !may_wait => continue,
                        targets => Some(pairs.number(
                            targets.map(|own| own.map_or(Progress::Matched, Progress::In)),
                        )),
                    };
                    let guard = joined(&a.guard, &b.guard)?;
                    transitions.push(Transition { guard, target });
                }
            }
            states.push(transitions);
        }
        Ok(Automaton {
            start: states[0].clone(),
            states,
            matches_empty: operands.iter().all(|own| own.matches_empty),
        })
    }

    /// The subset construction, up to the first match. The standard looks for earlier matches only
    /// among real cycles, so ⊤ leads back to the operand's own states.
    fn first_match(&mut self, mut operand: Automaton) -> Result<Automaton, String> {
        if operand.matches_empty {
            return Ok(Automaton::only_empty());
        }
        if self.variables(&operand).0 != 0 {
            return Err("it assigns a local variable inside `first_match`".to_owned());
        }
        operand.states.push(std::mem::take(&mut operand.start));
        let offset = operand.states.len();
        let mut subsets = Discovery::new();
        subsets.number(vec![offset - 1]);
        while let Some(subset) = subsets.pending() {
            let all: Vec<&Transition> = subset
                .iter()
                .flat_map(|&state| &operand.states[state])
                .collect();
            let mut transitions: Vec<Transition> = (all.iter())
                .map(|own| Transition {
                    guard: Guard::OnlyTop,
                    target: own.target,
                })
                .collect();
            let mut cases = vec![Guard::TRUE];
            while let Some(case) = cases.pop() {
                self.spend(all.len())?;
                match outcome(&all, &case) {
                    Outcome::DependsOn(literal) => {
                        for literal in [literal, !literal] {
                            cases.push(joined(&case, &Guard::testing(Boolean::Literal(literal)))?);
                        }
                    }
                    Outcome::Match => transitions.push(Transition {
                        guard: case,
                        target: None,
                    }),
                    Outcome::States(states) if states.is_empty() => {}
                    Outcome::States(states) => transitions.push(Transition {
                        guard: case,
                        target: Some(offset + subsets.number(states)),
                    }),
                }
            }
            operand.states.push(transitions);
        }
        operand.start = operand.states[offset].clone();
        Ok(operand)
    }
}

fn joined(first: &Guard, second: &Guard) -> Result<Guard, String> {
    let guard = first.then(second);
    match guard.actions().len() > MOST_ACTIONS {
        true => Err(format!(
            "it has more than {MOST_ACTIONS} tests and assignments in one cycle"
        )),
        false => Ok(guard),
    }
}

/// Where some transitions lead together.
enum Outcome {
    Match,
    States(Vec<usize>),
    DependsOn(Literal),
}

/// In the cycles that pass `case`. No guard assigns.
fn outcome(transitions: &[&Transition], case: &Guard) -> Outcome {
    let mut taken: Vec<Option<usize>> = Vec::new();
    let mut undecided: Vec<(Option<usize>, Literal)> = Vec::new();
    for transition in transitions
        .iter()
        .filter(|own| case.then(&own.guard) != Guard::OnlyTop)
    {
        match transition
            .guard
            .actions()
            .iter()
            .find(|action| !case.actions().contains(action))
        {
            Some(&Action::Test(literal)) => undecided.push((transition.target, literal)),
            _ => taken.push(transition.target),
        }
    }
    taken.sort_unstable();
    taken.dedup();
    // A match makes the other transitions moot, so its tests come first.
    let open = undecided
        .into_iter()
        .filter(|(target, _)| !taken.contains(target))
        .min();
    match (taken.first(), open) {
        (Some(None), _) => Outcome::Match,
        (_, Some((_, literal))) => Outcome::DependsOn(literal),
        _ => Outcome::States(taken.into_iter().flatten().collect()),
    }
}

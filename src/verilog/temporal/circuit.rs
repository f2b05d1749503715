//! A circuit that runs an alternating automaton, with a register for each state.
//!
//! Free inputs make the choices that a cycle does not settle. Some guesses keep the circuit from
//! getting stuck exactly if the cycles so far have not made an attempt fail. Fairness comes from
//! the breakpoint construction (Miyano and Hayashi, 1984).

use rustc_hash::FxHashMap;

use super::cycle::{Cycle, Environment, value_of};
use super::obligations::{Dominant, Entry};
use super::operands::Leaves;
use super::plan::{Attempts, Plan};
use super::{members, register, start_at_zero};
use crate::ir::rtl::{Link, Place};
use crate::word::{Design, Operator, TermId};

pub(super) struct Run {
    /// An obligation breaks in this step.
    pub(super) is_stuck: TermId,
    /// There are obligations for this step.
    pub(super) is_busy: TermId,
    /// There are obligations for the next step, unless it is stuck.
    pub(super) goes_on: TermId,
    /// It must be true again and again, or some obligation is put off for ever.
    pub(super) is_fair: Option<TermId>,
    /// From the start of an attempt to where it gets stuck.
    pub(super) links: Vec<Link>,
}

/// A state in the circuit.
struct Slot {
    state: usize,
    is_active: TermId,
    count: Option<TermId>,
    environment: Environment,
    body: usize,
    /// If it is active: that its body is demanded, that it waits for its clock, and that it breaks.
    runs: TermId,
    waits: TermId,
    breaks: TermId,
}

/// The conditions under which a state gets an obligation for the next step.
#[derive(Clone, Copy)]
struct Arrivals {
    fresh: TermId,
    same_count: TermId,
    next_count: TermId,
}

impl Arrivals {
    fn by(&mut self, entry: Entry) -> &mut TermId {
        match entry {
            Entry::Fresh => &mut self.fresh,
            Entry::SameCount => &mut self.same_count,
            Entry::NextCount => &mut self.next_count,
        }
    }

    fn any(self, design: &mut Design) -> TermId {
        design
            .terms
            .any([self.fresh, self.same_count, self.next_count])
    }
}

struct Circuit<'a> {
    cycle: Cycle<'a>,
    slots: Vec<Slot>,
    /// By state.
    slot_numbers: FxHashMap<usize, usize>,
    /// By local variable, the one register that serves all states.
    shared: FxHashMap<usize, TermId>,
}

/// An attempt begins where `starts` is true, which needs a tick. With one attempt, nothing is left
/// of it once it is stuck.
pub(super) fn run(
    design: &mut Design,
    plan: &Plan,
    leaves: &Leaves<'_>,
    starts: TermId,
    attempts: Attempts,
) -> Result<Run, String> {
    let mut circuit = Circuit {
        cycle: Cycle::new(design, plan, leaves),
        slots: Vec::new(),
        slot_numbers: plan.states.iter().copied().zip(0..).collect(),
        shared: FxHashMap::default(),
    };
    for &state in &plan.states {
        circuit.add_slot(state)?;
    }
    let root = circuit.cycle.gate(plan.root, &Environment::new())?;
    let root_is_alive = circuit.cycle.gates[root].is_alive;
    let terms = &mut circuit.cycle.design.terms;
    let begins = terms.and(starts, root_is_alive);
    let root_is_dead = terms.not(root_is_alive);
    let fails_at_once = terms.and(starts, root_is_dead);
    let breaking: Vec<TermId> = circuit
        .slots
        .iter()
        .map(|slot| terms.and(slot.is_active, slot.breaks))
        .collect();
    let is_stuck = terms.any(breaking.into_iter().chain([fails_at_once]));
    let is_kept = if attempts == Attempts::One {
        terms.not(is_stuck)
    } else {
        terms.ones(1)
    };
    let active: Vec<TermId> = circuit.slots.iter().map(|slot| slot.is_active).collect();
    let (handed_on, mut arrivals) = circuit.propagate(&active, Some((root, begins)));
    circuit.connect_variables(&handed_on)?;
    let mut upcoming: Vec<TermId> = Vec::new();
    for (number, arrivals) in arrivals.iter_mut().enumerate() {
        let arrives = arrivals.any(circuit.cycle.design);
        let next = circuit.cycle.design.terms.and(arrives, is_kept);
        start_at_zero(circuit.cycle.design, active[number], next);
        circuit.connect_count(number, arrivals);
        upcoming.push(arrives);
    }
    let mut links = vec![
        Link::now(Place::START, gate_place(root), begins),
        Link::now(Place::START, Place::FAILURE, fails_at_once),
    ];
    circuit.add_links(&mut links, &mut arrivals);
    let is_fair = circuit.fairness();
    let terms = &mut circuit.cycle.design.terms;
    Ok(Run {
        is_stuck,
        is_busy: terms.any(active),
        goes_on: terms.any(upcoming),
        is_fair,
        links,
    })
}

fn gate_place(gate: usize) -> Place {
    Place::inner(2 * gate)
}

fn slot_place(slot: usize) -> Place {
    Place::inner(2 * slot + 1)
}

impl Circuit<'_> {
    fn add_slot(&mut self, state: usize) -> Result<(), String> {
        let Cycle { plan, leaves, .. } = self.cycle;
        let own = &plan.obligations.states[state];
        let design = &mut *self.cycle.design;
        let is_active = register(design, 1, "obligation");
        let count = own.counter.as_ref().map(|counter| {
            let width = (counter.length - 1).max(1).ilog2() as usize + 1;
            let count = register(design, width, "count");
            let last = design.terms.constant(width, counter.length - 1);
            self.cycle
                .is_at_last
                .insert(state, design.terms.equal(count, last));
            count
        });
        let mut environment = Environment::new();
        for variable in members(plan.live[own.body.index()]) {
            let width = design.terms.width(leaves.operands.variables[variable]);
            let value = match plan.shared >> variable & 1 {
                1 => *self
                    .shared
                    .entry(variable)
                    .or_insert_with(|| register(design, width, "local")),
                _ => register(design, width, "local"),
            };
            environment.push((variable, value));
        }
        let body = self.cycle.gate(own.body, &environment)?;
        let is_alive = self.cycle.gates[body].is_alive;
        let terms = &mut self.cycle.design.terms;
        let tick = leaves.operands.tick;
        let mut is_spared = terms.ones(1);
        let mut is_rejected = terms.zero(1);
        for abort in &own.aborts {
            let mut aborts = leaves.operands.conditions[abort.condition];
            if abort.is_synchronous {
                aborts = terms.and(aborts, tick);
            }
            if !abort.accepts {
                let rejects = terms.and(is_spared, aborts);
                is_rejected = terms.or(is_rejected, rejects);
            }
            let passes = terms.not(aborts);
            is_spared = terms.and(is_spared, passes);
        }
        let [is_idle, is_dead] = [tick, is_alive].map(|own| terms.not(own));
        let dies = terms.all([is_spared, tick, is_dead]);
        self.slots.push(Slot {
            state,
            is_active,
            count,
            environment,
            body,
            runs: terms.all([is_spared, tick, is_alive]),
            waits: terms.and(is_spared, is_idle),
            breaks: terms.or(is_rejected, dies),
        });
        Ok(())
    }

    /// Follows the obligations of the slots whose `sources` are true, and that of a new attempt.
    /// Returns what each gate hands on, and what each slot gets.
    fn propagate(
        &mut self,
        sources: &[TermId],
        attempt: Option<(usize, TermId)>,
    ) -> (Vec<TermId>, Vec<Arrivals>) {
        let terms = &mut self.cycle.design.terms;
        let never = terms.zero(1);
        let mut demanded = Vec::from_iter(attempt);
        let mut arrivals: Vec<Arrivals> = Vec::new();
        for (slot, &source) in self.slots.iter().zip(sources) {
            demanded.push((slot.body, terms.and(source, slot.runs)));
            arrivals.push(Arrivals {
                fresh: never,
                same_count: terms.and(source, slot.waits),
                next_count: never,
            });
        }
        let handed_on = self.cycle.handed_on(demanded);
        for (gate, &condition) in self.cycle.gates.iter().zip(&handed_on) {
            if let Some(handover) = &gate.handover {
                let arrival = arrivals[self.slot_numbers[&handover.state]].by(handover.entry);
                *arrival = self.cycle.design.terms.or(*arrival, condition);
            }
        }
        (handed_on, arrivals)
    }

    /// Of several arrivals at a counter, only the one that implies the others is left in `arrivals`.
    fn connect_count(&mut self, number: usize, arrivals: &mut Arrivals) {
        let slot = &self.slots[number];
        let counter = self.cycle.plan.obligations.states[slot.state]
            .counter
            .as_ref();
        let Some((count, counter)) = slot.count.zip(counter) else {
            return;
        };
        let terms = &mut self.cycle.design.terms;
        let mut order = [Entry::NextCount, Entry::SameCount, Entry::Fresh];
        if counter.dominant == Some(Dominant::Younger) {
            order.reverse();
        }
        let mut is_free = terms.ones(1);
        for entry in order {
            let is_absent = terms.not(*arrivals.by(entry));
            *arrivals.by(entry) = terms.and(*arrivals.by(entry), is_free);
            is_free = terms.and(is_free, is_absent);
        }
        let [zero, one] = [0u8, 1].map(|value| terms.constant(terms.width(count), value));
        let more = terms.binary(Operator::Add, count, one);
        let kept = terms.ite(arrivals.same_count, count, zero);
        let next = terms.ite(arrivals.next_count, more, kept);
        start_at_zero(self.cycle.design, count, next);
    }

    fn connect_variables(&mut self, handed_on: &[TermId]) -> Result<(), String> {
        let tick = self.cycle.leaves.operands.tick;
        let design = &mut *self.cycle.design;
        let mut next_values: FxHashMap<TermId, TermId> = FxHashMap::default();
        for (gate, &condition) in self.cycle.gates.iter().zip(handed_on) {
            let Some(handover) = &gate.handover else {
                continue;
            };
            let registers = &self.slots[self.slot_numbers[&handover.state]].environment;
            for &(variable, register) in registers {
                let value = value_of(&handover.environment, variable).expect("it is live");
                if self.shared.contains_key(&variable) {
                    let next = next_values.entry(register).or_insert(register);
                    *next = design.terms.ite(condition, value, *next);
                    continue;
                }
                let next = design.terms.ite(tick, value, register);
                if next_values
                    .insert(register, next)
                    .is_some_and(|other| other != next)
                {
                    return Err(
                        "threads with different values of a local variable can wait in one place"
                            .to_owned(),
                    );
                }
            }
        }
        for &(_, register) in self.slots.iter().flat_map(|slot| &slot.environment) {
            start_at_zero(design, register, next_values[&register]);
        }
        Ok(())
    }

    /// At a breakpoint all obligations in rejecting states become debts, and the next one comes
    /// when each has left those states.
    fn fairness(&mut self) -> Option<TermId> {
        let is_rejecting = |&number: &usize| self.cycle.plan.is_rejecting[self.slots[number].state];
        let rejecting: Vec<usize> = (0..self.slots.len()).filter(is_rejecting).collect();
        let design = &mut *self.cycle.design;
        let mut sources = vec![design.terms.zero(1); self.slots.len()];
        match rejecting[..] {
            [] => return None,
            // Only the state itself can keep its debt alive, so that needs no register.
            [only] if self.slots[only].count.is_none() => {
                sources[only] = self.slots[only].is_active;
                let (_, arrivals) = self.propagate(&sources, None);
                let stays = arrivals[only].any(self.cycle.design);
                return Some(self.cycle.design.terms.not(stays));
            }
            _ => {}
        }
        let debts: Vec<TermId> = rejecting
            .iter()
            .map(|_| register(design, 1, "debt"))
            .collect();
        let is_in_debt = design.terms.any(debts.iter().copied());
        for (&number, &debt) in rejecting.iter().zip(&debts) {
            let counts = design.terms.implies(is_in_debt, debt);
            sources[number] = design.terms.and(self.slots[number].is_active, counts);
        }
        let (_, arrivals) = self.propagate(&sources, None);
        for (&number, debt) in rejecting.iter().zip(debts) {
            let next = arrivals[number].any(self.cycle.design);
            start_at_zero(self.cycle.design, debt, next);
        }
        Some(self.cycle.design.terms.not(is_in_debt))
    }

    fn add_links(&mut self, links: &mut Vec<Link>, arrivals: &mut [Arrivals]) {
        let terms = &mut self.cycle.design.terms;
        for (number, slot) in self.slots.iter().enumerate() {
            let place = slot_place(number);
            links.push(Link::now(place, gate_place(slot.body), slot.runs));
            links.push(Link::now(place, Place::FAILURE, slot.breaks));
            links.push(Link::delayed(place, place, slot.waits));
        }
        for (number, gate) in self.cycle.gates.iter().enumerate().rev() {
            let place = gate_place(number);
            links.extend(
                gate.parts
                    .iter()
                    .map(|&(part, condition)| Link::now(place, gate_place(part), condition)),
            );
            if let Some(handover) = &gate.handover {
                let slot = self.slot_numbers[&handover.state];
                let condition = match self.slots[slot].count {
                    Some(_) => terms.and(handover.condition, *arrivals[slot].by(handover.entry)),
                    None => handover.condition,
                };
                links.push(Link::delayed(place, slot_place(slot), condition));
            }
        }
    }
}

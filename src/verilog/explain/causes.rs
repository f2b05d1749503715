//! What made a bit what it was: only the branch that was taken, and only the operands that decided.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::values::Values;
use super::{How, is_free};
use crate::verilog::netlist::{Bit, CellId, Edge, Kind, Storage};
use crate::verilog::schematic::Schematic;
use crate::verilog::source::{Assignments, Outcome};
use crate::word::Operator::*;

/// A bit in a step.
type Moment = (Bit, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Wire(usize),
    /// A cell that reads a memory.
    Read(CellId),
}

/// Some bits of a signal that played a part in a step.
pub(super) struct Cause {
    subject: Subject,
    pub(super) bits: Vec<Bit>,
    pub(super) step: usize,
}

impl Cause {
    pub(super) fn wire(&self) -> Option<usize> {
        match self.subject {
            Subject::Wire(wire) => Some(wire),
            Subject::Read(_) => None,
        }
    }
}

/// How some bits of a cause got their values.
pub(super) struct Event {
    pub(super) signal: String,
    /// Unless it is that of the cause's wire.
    pub(super) value: Option<String>,
    pub(super) step: usize,
    pub(super) how: How,
    pub(super) outcome: Outcome,
    pub(super) causes: Vec<Cause>,
}

/// The same for one bit, before its operands are traced to signals.
struct Origin {
    step: usize,
    how: How,
    outcome: Outcome,
    operands: Vec<Moment>,
}

pub(super) struct Tracer<'t, 'a> {
    pub(super) schematic: &'t Schematic<'a>,
    pub(super) values: &'t Values,
    /// By marker, the operand of its `$past` and the depth.
    pub(super) definitions: FxHashMap<CellId, (&'t [Bit], usize)>,
}

impl Tracer<'_, '_> {
    /// The first signals on the way back from `roots`. Of several with the same bit, one of `names`
    /// is preferred, most of all in the instance of `scope`. What the wire `own` computes in its step is
    /// passed through.
    pub(super) fn signals_behind(
        &self,
        mut roots: Vec<Moment>,
        (scope, names): (&str, &FxHashSet<&str>),
        own: Option<(usize, usize)>,
    ) -> Vec<Cause> {
        let schematic = self.schematic;
        let is_named = |&wire: &usize| {
            Some(wire) != own.map(|(wire, _)| wire)
                && names
                    .contains(&schematic.spelled(schematic.netlist.wires[wire].local_name())[..])
        };
        let instance = |scope| schematic.netlist.instance_of(scope).map(|(path, _)| path);
        let is_named_here = |wire: &usize| {
            is_named(wire) && instance(schematic.netlist.wires[*wire].scope()) == instance(scope)
        };
        let (mut causes, mut seen): (Vec<Cause>, FxHashSet<Moment>) = Default::default();
        roots.reverse();
        while let Some((bit, step)) = roots.pop() {
            let Some((id, _)) = bit
                .driver()
                .filter(|_| step >= self.values.first_step() && seen.insert((bit, step)))
            else {
                continue;
            };
            let (producer, mut signals) = (schematic.producer(bit), schematic.signals_with(bit));
            let is_own = own.is_some_and(|(wire, own_step)| {
                own_step == step
                    && producer.is_none_or(|other| other == wire)
                    && signals.clone().any(|other| other == wire)
            });
            let wire = schematic
                .signal_through_ports(bit, is_named_here)
                .or_else(|| schematic.signal_through_ports(bit, is_named))
                .filter(|&wire| Some(wire) != own.map(|(wire, _)| wire))
                .or(producer)
                .or_else(|| signals.next());
            let subject = match (wire.filter(|_| !is_own), &schematic.netlist[id].kind) {
                (Some(wire), _) => Subject::Wire(wire),
                (None, Kind::Read(_)) => Subject::Read(id),
                (None, _) => {
                    roots.extend(self.deciding_operands(bit, step).into_iter().rev());
                    continue;
                }
            };
            match causes
                .iter_mut()
                .rfind(|cause| cause.subject == subject && cause.step == step)
            {
                Some(cause) => cause.bits.push(bit),
                None => causes.push(Cause {
                    subject,
                    bits: vec![bit],
                    step,
                }),
            }
        }
        causes
    }

    pub(super) fn events(&self, cause: &Cause) -> Vec<Event> {
        match cause.subject {
            _ if cause.bits.is_empty() => Vec::new(),
            Subject::Wire(wire) => self.events_of_wire(wire, cause),
            Subject::Read(id) => Vec::from_iter(self.last_write(id, cause)),
        }
    }

    fn events_of_wire(&self, wire: usize, cause: &Cause) -> Vec<Event> {
        let schematic = self.schematic;
        let Some(assignments) = schematic
            .assignments(wire)
            .filter(|_| !schematic.is_input(wire))
        else {
            return Vec::new();
        };
        let mut origins: Vec<Origin> = Vec::new();
        for new in cause
            .bits
            .iter()
            .flat_map(|&bit| self.origins(wire, assignments, bit, cause.step))
        {
            let is_alike = |own: &&mut Origin| {
                (own.step, own.how, &own.outcome) == (new.step, new.how, &new.outcome)
            };
            match origins.iter_mut().find(is_alike) {
                Some(own) => own.operands.extend(new.operands),
                None => origins.push(new),
            }
        }
        // The assignment that gave the value comes before the steps that only kept it.
        origins.sort_by_key(|own| own.how == How::Kept && own.step < cause.step);
        let scope = schematic.netlist.wires[wire].scope();
        let event = |origin: Origin| {
            let own = (
                wire,
                if origin.how == How::Computed {
                    origin.step
                } else {
                    usize::MAX
                },
            );
            Event {
                signal: schematic.name(wire),
                value: None,
                step: origin.step,
                how: origin.how,
                outcome: origin.outcome,
                causes: self.signals_behind(
                    origin.operands,
                    (scope, assignments.names()),
                    Some(own),
                ),
            }
        };
        origins.into_iter().map(event).collect()
    }

    /// A register has one for each step in which it has kept the value, and then one for how it got it.
    fn origins(
        &self,
        wire: usize,
        assignments: &Assignments<'_>,
        bit: Bit,
        mut step: usize,
    ) -> Vec<Origin> {
        let netlist = &self.schematic.netlist;
        let Some((id, offset)) = bit.driver() else {
            return Vec::new();
        };
        let cell = &netlist[id];
        let origin = |step: usize, how: How, outcome: Outcome, operands: Vec<Moment>| Origin {
            step,
            how,
            outcome,
            operands,
        };
        if self
            .schematic
            .producer(bit)
            .is_some_and(|producer| producer != wire)
        {
            return vec![origin(
                step,
                How::Computed,
                assignments.last_near(None),
                vec![(bit, step)],
            )];
        }
        let Kind::Storage(storage) = &cell.kind else {
            let (outcome, operands) = self.through_branches(assignments, bit, step, cell.line);
            return Vec::from_iter(
                (!is_free(&cell.kind)).then(|| origin(step, How::Computed, outcome, operands)),
            );
        };
        let pin = |port: usize| cell.inputs[port][offset.min(cell.inputs[port].len() - 1)];
        let mut origins: Vec<Origin> = Vec::new();
        loop {
            if self.values.bit(pin(0), step) == Some(true) {
                let (mut outcome, mut operands) =
                    self.through_branches(assignments, pin(1), step, cell.line);
                if storage.clock.is_some() {
                    outcome = assignments.first_near(cell.line);
                }
                operands.push((pin(0), step));
                origins.push(origin(step, How::Computed, outcome, operands));
                break;
            }
            if step == 0 {
                let (home, position) = netlist.home(storage.nets[offset]);
                let initial = netlist.wires[home]
                    .initial
                    .as_ref()
                    .and_then(|bits| bits.get(position)?.value());
                let how = initial.map_or(How::Uninitialised, |_| How::Initial);
                origins.push(origin(0, how, Outcome::default(), Vec::new()));
            }
            if step == self.values.first_step() {
                break;
            }
            if self.ticks(storage.clock, step - 1) {
                let (outcome, mut operands) =
                    self.through_branches(assignments, pin(2), step - 1, cell.line);
                if operands[0].0 != bit {
                    origins.push(origin(step, How::Loaded, outcome, operands));
                    break;
                }
                operands.remove(0);
                origins.push(origin(step, How::Kept, outcome, operands));
            }
            step -= 1;
        }
        origins
    }

    /// Follows `bit` through the signal's own `if` and `case` statements. Returns the value at their
    /// end, and then the conditions on the way, the innermost first.
    fn through_branches(
        &self,
        assignments: &Assignments<'_>,
        mut bit: Bit,
        step: usize,
        line: Option<usize>,
    ) -> (Outcome, Vec<Moment>) {
        let (schematic, mut outcome, mut operands) = (self.schematic, None, Vec::new());
        while let Some((id, offset)) = bit.driver()
            && let Some(conditions) = schematic.conditions(id)
            && let (way, deciding) = self.way_taken(conditions, step)
            && let Some(decided) = schematic
                .decision(id, way)
                .and_then(|own| assignments.after(own))
        {
            let (port, start) = schematic.word_of(id, way);
            bit = schematic.netlist[id].inputs[port][start + offset];
            operands.extend(deciding.iter().map(|&condition| (condition, step)));
            outcome = Some(decided);
        }
        operands.push((bit, step));
        operands.reverse();
        let driver = bit.driver().map(|(id, _)| &schematic.netlist[id]);
        let operator = driver.filter(|cell| !matches!(cell.kind, Kind::Storage(_)));
        let by_operator = || assignments.at(operator?.line?);
        (
            outcome
                .or_else(by_operator)
                .unwrap_or_else(|| assignments.last_near(line)),
            operands,
        )
    }

    /// With the conditions that decide it.
    fn way_taken<'c>(&self, conditions: &'c [Bit], step: usize) -> (usize, &'c [Bit]) {
        let taken = conditions
            .iter()
            .rposition(|&bit| self.values.bit(bit, step) == Some(true));
        taken.map_or((0, conditions), |position| {
            (position + 1, &conditions[position..=position])
        })
    }

    /// Whether an edge ends `step`. A single clock has the same level in every step.
    fn ticks(&self, clock: Option<Edge>, step: usize) -> bool {
        clock.is_some_and(|edge| {
            let level = |step: usize| self.values.bit(edge.signal, step);
            let is_global = edge.signal.driver().is_some_and(|(id, _)| {
                matches!(self.schematic.netlist[id].kind, Kind::GlobalClock)
            });
            let has_edge =
                [level(step), level(step + 1)] == [Some(!edge.is_rising), Some(edge.is_rising)];
            self.values.has_one_clock() || is_global || has_edge
        })
    }

    fn last_write(&self, id: CellId, cause: &Cause) -> Option<Event> {
        let (schematic, values) = (self.schematic, self.values);
        let (cell, &Kind::Read(number)) = (&schematic.netlist[id], &schematic.netlist[id].kind)
        else {
            return None;
        };
        let (memory, address) = (
            &schematic.netlist.memories[number],
            values.number(&cell.inputs[0], cause.step)?,
        );
        let offsets = Vec::from_iter(cause.bits.iter().filter_map(|bit| Some(bit.driver()?.1)));
        let mut ports = Vec::from_iter(memory.writes.iter().filter(|port| port.clock.is_some()));
        ports.sort_by_key(|port| std::cmp::Reverse(port.priority));
        let chances = (values.first_step()..cause.step)
            .rev()
            .flat_map(|step| ports.iter().map(move |&port| (port, step)));
        let mut operands: Vec<Moment> =
            Vec::from_iter(cell.inputs[0].iter().map(|&bit| (bit, cause.step)));
        let (mut step, mut how, mut outcome) = (0, How::Initial, Outcome::default());
        if memory.writes.iter().all(|port| port.clock.is_some()) {
            how = How::Uninitialised;
        }
        for (port, earlier) in chances.filter(|&(port, step)| self.ticks(port.clock, step)) {
            let enable = port.enable[offsets[0]];
            let is_enabled = values.bit(enable, earlier) == Some(true);
            let is_there = values.number(&port.address, earlier).as_ref() == Some(&address);
            if is_enabled && is_there {
                let data = offsets.iter().map(|&offset| port.data[offset]);
                let written = data.chain(port.address.iter().copied()).chain([enable]);
                operands.splice(0..0, written.map(|bit| (bit, earlier)));
                (step, how, outcome) = (earlier + 1, How::Loaded, schematic.write(number, port));
                break;
            }
            // A write that was meant for this word may have been left out, or have gone elsewhere.
            operands.extend(is_there.then_some((enable, earlier)));
            if is_enabled && outcome.statement.is_none() {
                outcome = schematic.write(number, port);
            }
        }
        let word = Vec::from_iter(
            (0..cell.width as u32).map(|offset| Bit::Output(id.index() as u32, offset)),
        );
        Some(Event {
            signal: format!("{}[{address}]", schematic.spelled(&memory.name)),
            value: Some(values.describe(&word, cause.step)),
            step,
            how,
            outcome,
            causes: self.signals_behind(operands, ("", &FxHashSet::default()), None),
        })
    }

    /// Those operands of the bit's cell that force its value.
    fn deciding_operands(&self, bit: Bit, step: usize) -> Vec<Moment> {
        let Some((id, offset)) = bit.driver() else {
            return Vec::new();
        };
        let cell = &self.schematic.netlist[id];
        let value = |bit: Bit| self.values.bit(bit, step);
        let pin = |port: usize| cell.inputs[port][offset.min(cell.inputs[port].len() - 1)];
        let all = || cell.inputs.iter().flatten().copied();
        // One that has the controlling value is enough, and a constant is best.
        let controlling = |bits: Vec<Bit>, wanted: bool| {
            let deciding = bits.iter().filter(|&&own| value(own) == Some(wanted));
            deciding
                .min_by_key(|own| own.driver().is_some())
                .map_or(bits.clone(), |&own| vec![own])
        };
        let bits: Vec<Bit> = match &cell.kind {
            Kind::Storage(Storage { clock, .. }) => {
                return match step.checked_sub(1) {
                    _ if value(pin(0)) == Some(true) => vec![(pin(1), step), (pin(0), step)],
                    Some(earlier) if self.ticks(*clock, earlier) => vec![(pin(2), earlier)],
                    earlier => Vec::from_iter(earlier.map(|earlier| (bit, earlier))),
                };
            }
            Kind::Marker(_) => {
                let past = self.definitions.get(&id);
                return Vec::from_iter(past.and_then(|&(operand, depth)| {
                    Some((*operand.get(offset)?, step.checked_sub(depth)?))
                }));
            }
            Kind::Copy | Kind::Apply(Not) => vec![pin(0)],
            Kind::Apply(Xor | Xnor) => vec![pin(0), pin(1)],
            &Kind::Apply(operator @ (And | Or)) => {
                controlling(vec![pin(0), pin(1)], operator == Or)
            }
            &Kind::Apply(operator @ (Redand | Redor)) => {
                controlling(all().collect(), operator == Redor)
            }
            Kind::Apply(Add | Sub | Mul) => cell
                .inputs
                .iter()
                .flat_map(|bits| &bits[..=offset])
                .copied()
                .collect(),
            Kind::Select if let Some(is_set) = value(pin(2)) => {
                vec![pin(usize::from(is_set)), pin(2)]
            }
            Kind::SelectOneHot => {
                let (way, deciding) = self.way_taken(&cell.inputs[2], step);
                let (port, start) = self.schematic.word_of(id, way);
                [&[cell.inputs[port][start + offset]], deciding].concat()
            }
            Kind::SelectWord if let Some(word) = self.values.number(&cell.inputs[1], step) => {
                let chosen = usize::try_from(word * cell.width + BigUint::from(offset)).ok();
                chosen
                    .and_then(|position| cell.inputs[0].get(position))
                    .into_iter()
                    .chain(&cell.inputs[1])
                    .copied()
                    .collect()
            }
            _ => all().collect(),
        };
        bits.into_iter().map(|bit| (bit, step)).collect()
    }
}

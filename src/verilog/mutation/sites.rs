//! The places in a netlist at which a statement of the source has its effect.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::verilog::netlist::{Bit, CellId, Kind, Netlist, Storage};
use crate::verilog::schematic::Schematic;
use crate::verilog::source::{Assignments, Outcome};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Input {
        cell: CellId,
        port: usize,
        bits: Range<usize>,
    },
    Output(CellId),
    WrittenData {
        memory: usize,
        port: usize,
    },
    WriteEnable {
        memory: usize,
        port: usize,
    },
}

/// A multiplexer of an `if` or a `case`, and a way through it.
pub(super) type Way = (CellId, usize);

/// When a statement is in force.
#[derive(Clone, Copy)]
pub(super) enum Occasion {
    Always,
    On(Way),
    While(Bit),
}

pub(super) struct Site {
    pub(super) place: Place,
    /// Of the preprocessed text.
    pub(super) line: usize,
    /// Such as "the value for `count`".
    pub(super) subject: String,
    pub(super) occasion: Occasion,
}

pub(super) struct Sites {
    pub(super) all: Vec<Site>,
    /// By multiplexer, the occasions on which its output counts.
    pub(super) entries: FxHashMap<CellId, Vec<Occasion>>,
}

struct Collector<'c, 'a> {
    schematic: &'c Schematic<'a>,
    sites: Sites,
    seen: FxHashSet<Place>,
    /// The logic of clocks and asynchronous resets. A change there would change what a step is.
    protected: FxHashSet<CellId>,
}

impl Place {
    pub(super) fn bits(&self, netlist: &Netlist<'_>) -> Vec<Bit> {
        match *self {
            Place::Input {
                cell,
                port,
                ref bits,
            } => netlist[cell].inputs[port][bits.clone()].to_vec(),
            Place::Output(cell) => (0..netlist[cell].width as u32)
                .map(|offset| Bit::Output(cell.index() as u32, offset))
                .collect(),
            Place::WrittenData { memory, port } => {
                netlist.memories[memory].writes[port].data.clone()
            }
            Place::WriteEnable { memory, port } => {
                netlist.memories[memory].writes[port].enable.clone()
            }
        }
    }

    /// Whether it has the negation of what the source has.
    pub(super) fn is_negated(&self, netlist: &Netlist<'_>) -> bool {
        matches!(self, Place::Input { cell, port: 2, .. } if netlist.heads.get(cell).is_some_and(|head| head.is_swapped))
    }

    /// Gives all that read the place what `change` makes of its bits.
    pub(super) fn rewire(
        &self,
        netlist: &mut Netlist<'_>,
        change: impl FnOnce(&mut Netlist<'_>, Vec<Bit>) -> Vec<Bit>,
    ) {
        let old = match *self {
            Place::Output(id) => {
                let cell = netlist[id].clone();
                netlist.append(cell.kind, cell.inputs, cell.width)
            }
            _ => self.bits(netlist),
        };
        let new = change(netlist, old);
        match *self {
            Place::Input {
                cell,
                port,
                ref bits,
            } => netlist.cells[cell.index()].inputs[port][bits.clone()].copy_from_slice(&new),
            Place::Output(id) => {
                let cell = &mut netlist.cells[id.index()];
                (cell.kind, cell.inputs) = (Kind::Copy, vec![new]);
            }
            Place::WrittenData { memory, port } => netlist.memories[memory].writes[port].data = new,
            Place::WriteEnable { memory, port } => {
                netlist.memories[memory].writes[port].enable = new
            }
        }
    }
}

fn drivers(bits: &[Bit]) -> Vec<CellId> {
    let mut drivers = Vec::from_iter(bits.iter().filter_map(|bit| Some(bit.driver()?.0)));
    drivers.sort_unstable();
    drivers.dedup();
    drivers
}

impl Sites {
    /// In the order of their lines.
    pub(super) fn of(schematic: &Schematic<'_>) -> Sites {
        let netlist = &schematic.netlist;
        let mut collector = Collector {
            schematic,
            sites: Sites {
                all: Vec::new(),
                entries: FxHashMap::default(),
            },
            seen: FxHashSet::default(),
            protected: clock_logic(netlist),
        };
        (0..netlist.wires.len()).for_each(|wire| collector.add_wire(wire));
        (0..netlist.memories.len()).for_each(|memory| collector.add_memory(memory));
        collector.sites.all.sort_by_key(|site| site.line);
        collector.sites
    }
}

fn clock_logic(netlist: &Netlist<'_>) -> FxHashSet<CellId> {
    let ports = netlist.memories.iter().flat_map(|memory| &memory.writes);
    let triggers = netlist
        .checks
        .iter()
        .flat_map(|check| check.triggers.iter().copied());
    let mut roots = Vec::from_iter(
        ports
            .filter_map(|port| port.clock)
            .chain(triggers)
            .map(|edge| edge.signal),
    );
    for (_, cell) in netlist.live_cells() {
        if let Kind::Storage(Storage {
            clock: Some(edge), ..
        }) = cell.kind
        {
            roots.extend(cell.inputs[0].iter().chain([&edge.signal]));
        }
    }
    let mut cells: FxHashSet<CellId> = FxHashSet::default();
    netlist.walk(roots, |id, pending| {
        if !matches!(
            netlist[id].kind,
            Kind::Storage(Storage { clock: Some(_), .. })
        ) {
            cells.insert(id);
            pending.extend(netlist[id].combinational_inputs());
        }
    });
    cells
}

impl Collector<'_, '_> {
    fn add(&mut self, place: Place, line: Option<usize>, subject: &str, occasion: Occasion) {
        let is_protected = matches!(place, Place::Input { cell, .. } | Place::Output(cell) if self.protected.contains(&cell));
        if let Some(line) = line.filter(|_| !is_protected && self.seen.insert(place.clone())) {
            let subject = subject.to_owned();
            self.sites.all.push(Site {
                place,
                line,
                subject,
                occasion,
            });
        }
    }

    fn add_wire(&mut self, wire: usize) {
        let (schematic, netlist) = (self.schematic, &self.schematic.netlist);
        let Some(assignments) = schematic.assignments(wire) else {
            return;
        };
        let name = schematic.name(wire);
        let mut bits = netlist.wires[wire].bits.clone();
        bits.retain(|&bit| {
            schematic
                .producer(bit)
                .is_none_or(|producer| producer == wire)
        });
        // Each with the statement that it stands for, and when that is in force.
        let mut values: Vec<(Place, Outcome, Occasion)> = Vec::new();
        for id in drivers(&bits) {
            let cell = &netlist[id];
            let pin = |port: usize| Place::Input {
                cell: id,
                port,
                bits: 0..cell.width,
            };
            let is_overridden = || Occasion::While(cell.inputs[0][0]);
            match &cell.kind {
                Kind::Storage(Storage { clock: None, .. }) => {
                    values.push((pin(1), assignments.last_near(cell.line), is_overridden()))
                }
                Kind::Storage(_) => {
                    values.push((pin(2), assignments.last_near(cell.line), Occasion::Always));
                    let has_reset = cell.inputs[0] != [Bit::Zero];
                    values.extend(
                        has_reset
                            .then(|| (pin(1), assignments.first_near(cell.line), is_overridden())),
                    );
                }
                Kind::Free { .. } | Kind::Marker(_) | Kind::FirstStep | Kind::GlobalClock => {}
                _ => {
                    let outcome = cell.line.and_then(|line| assignments.at(line));
                    let outcome = outcome.unwrap_or_else(|| assignments.last_near(cell.line));
                    values.push((Place::Output(id), outcome, Occasion::Always));
                }
            }
        }
        let mut entered: FxHashSet<CellId> = FxHashSet::default();
        while let Some((place, outcome, occasion)) = values.pop() {
            let mut bits = place.bits(netlist);
            for id in drivers(&bits) {
                let Some(branches) = self.branches(id, assignments) else {
                    continue;
                };
                bits.retain(|bit| bit.driver().is_none_or(|(driver, _)| driver != id));
                self.sites.entries.entry(id).or_default().push(occasion);
                if entered.insert(id) {
                    self.add_conditions(id, &branches, &name, wire, occasion);
                    values.extend(branches);
                }
            }
            let line = outcome.statement.map(|lines| *lines.start());
            if line.is_some() && bits.iter().any(|&bit| bit != Bit::Unknown) {
                self.add(place, line, &format!("the value for `{name}`"), occasion);
                self.add_operators(&bits, &name, Some(wire), occasion);
            }
        }
    }

    /// What each way through a multiplexer gives, unless that is not one of the signal's own.
    fn branches(
        &self,
        id: CellId,
        assignments: &Assignments<'_>,
    ) -> Option<Vec<(Place, Outcome, Occasion)>> {
        let (schematic, width) = (self.schematic, self.schematic.netlist[id].width);
        let branch = |way: usize| {
            let (port, start) = schematic.word_of(id, way);
            let place = Place::Input {
                cell: id,
                port,
                bits: start..start + width,
            };
            Some((
                place,
                assignments.after(schematic.decision(id, way)?)?,
                Occasion::On((id, way)),
            ))
        };
        (0..=schematic.conditions(id)?.len()).map(branch).collect()
    }

    fn add_conditions(
        &mut self,
        id: CellId,
        branches: &[(Place, Outcome, Occasion)],
        name: &str,
        wire: usize,
        occasion: Occasion,
    ) {
        // Yosys makes a further multiplexer, with `x` for the other ways, around what a branch computes.
        let is_defined = |(place, ..): &&(Place, Outcome, Occasion)| {
            place
                .bits(&self.schematic.netlist)
                .iter()
                .any(|&bit| bit != Bit::Unknown)
        };
        if branches.iter().filter(is_defined).count() < 2 {
            return;
        }
        for (position, (_, outcome, _)) in branches[1..].iter().enumerate() {
            let place = Place::Input {
                cell: id,
                port: 2,
                bits: position..position + 1,
            };
            let bits = place.bits(&self.schematic.netlist);
            if bits[0].driver().is_some() {
                self.add(
                    place,
                    outcome.guard,
                    &format!("the condition for `{name}`"),
                    occasion,
                );
                self.add_operators(&bits, name, Some(wire), occasion);
            }
        }
    }

    fn add_memory(&mut self, memory: usize) {
        let (schematic, own) = (self.schematic, &self.schematic.netlist.memories[memory]);
        let name = schematic.spelled(&own.name);
        for (port, write) in own
            .writes
            .iter()
            .enumerate()
            .filter(|(_, write)| write.clock.is_some())
        {
            let line = schematic
                .write(memory, write)
                .statement
                .map(|lines| *lines.start());
            let enable = write.enable.iter().find(|&&bit| bit != Bit::Zero);
            let occasion = Occasion::While(enable.copied().unwrap_or(Bit::Zero));
            self.add(
                Place::WrittenData { memory, port },
                line,
                &format!("the value for `{name}`"),
                occasion,
            );
            self.add(
                Place::WriteEnable { memory, port },
                line,
                &format!("the write enable of `{name}`"),
                occasion,
            );
            self.add_operators(
                &[&write.data[..], &write.address].concat(),
                &name,
                None,
                occasion,
            );
        }
    }

    /// The operators between `bits` and the next signals of the source.
    fn add_operators(&mut self, bits: &[Bit], name: &str, wire: Option<usize>, occasion: Occasion) {
        let (schematic, netlist) = (self.schematic, &self.schematic.netlist);
        let is_inside = |bit: &Bit| {
            schematic
                .producer(*bit)
                .is_none_or(|producer| Some(producer) == wire)
        };
        netlist.walk(bits.iter().copied().filter(is_inside), |id, pending| {
            let cell = &netlist[id];
            if matches!(cell.kind, Kind::Storage(_)) || cell.inputs.is_empty() {
                return;
            }
            pending.extend(cell.combinational_inputs().filter(is_inside));
            // The whole value has a site already.
            let is_whole = bits
                .iter()
                .all(|bit| bit.driver().is_some_and(|(driver, _)| driver == id));
            if !is_whole && !netlist.heads.contains_key(&id) {
                let subject = format!("{} on the way to `{name}`", operation(&cell.kind));
                self.add(Place::Output(id), cell.line, &subject, occasion);
            }
        });
    }
}

fn operation(kind: &Kind) -> &'static str {
    use crate::word::Operator::*;
    match kind {
        Kind::Apply(Not) => "a negation",
        Kind::Apply(And | Redand) => "an and",
        Kind::Apply(Or | Redor) => "an or",
        Kind::Apply(Xor | Xnor | Redxor) => "an exclusive or",
        Kind::Apply(Add) => "a sum",
        Kind::Apply(Sub) => "a difference",
        Kind::Apply(Mul) => "a product",
        Kind::Apply(Udiv | Urem | Sdiv | Srem) => "a division",
        Kind::Apply(_) => "a comparison",
        Kind::Shift { .. } => "a shift",
        Kind::Read(_) => "a read",
        Kind::Power { .. } => "a power",
        _ => "a selection",
    }
}

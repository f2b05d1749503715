//! The design's own names for the terms of the model: for waveforms, test benches and invariants.

use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::{Frame, Lowering};
use super::variables::Named;
use crate::ir::rtl::{self, Clocking, Port, Rtl, Signal, SignalRole};
use crate::ir::{Model, Origin};
use crate::verilog::netlist::{Bit, CellId, Direction, Edge, Kind, Netlist, Role, Wire, Word};
use crate::verilog::source::{Layout, Marker};
use crate::word::number;

type Members = Arc<[(BigUint, String)]>;

fn path(netlist: &Netlist<'_>, name: &str) -> Vec<String> {
    name.split('.')
        .map(|part| netlist.manifest.unescaped(part))
        .collect()
}

/// By the path of a signal, the members of its enumeration.
fn enumerations(netlist: &Netlist<'_>) -> FxHashMap<String, Members> {
    let mut found: FxHashMap<String, Members> = FxHashMap::default();
    for (position, wire) in netlist.wires.iter().enumerate() {
        if let Some(Marker::Enumeration { signal, members }) = netlist.marker(position) {
            let values = wire
                .bits
                .rchunks(64)
                .map(|bits| number(bits.iter().map(|&bit| bit == Bit::One)));
            found.insert(
                [wire.scope(), signal].concat(),
                values.zip(members.iter().cloned()).collect(),
            );
        }
    }
    found
}

/// By bit, the one-bit wire with that value that lies highest in the hierarchy.
fn scalar_names<'a>(netlist: &'a Netlist<'_>) -> FxHashMap<Bit, &'a str> {
    let mut scalars: Vec<&Wire> = netlist
        .wires
        .iter()
        .filter(|wire| wire.is_the_users() && wire.bits.len() == 1)
        .collect();
    scalars.sort_by_key(|wire| {
        std::cmp::Reverse((
            wire.scope().matches('.').count(),
            wire.direction != Some(Direction::Input),
            &wire.name,
        ))
    });
    scalars
        .into_iter()
        .filter_map(|wire| Some((wire.bits[0], wire.name.as_deref()?)))
        .collect()
}

impl Lowering<'_> {
    pub(super) fn describe_signals(&mut self, rtl: &mut Rtl) {
        let (netlist, enumerations) = (self.netlist, enumerations(self.netlist));
        let mut wires: Vec<usize> = (0..netlist.wires.len())
            .filter(|&number| {
                netlist.wires[number].is_the_users() && !netlist.wires[number].bits.is_empty()
            })
            .collect();
        wires.retain(|&number| {
            !matches!(
                netlist.wires[number].role,
                Role::GlobalClock | Role::Reference
            )
        });
        wires.sort_by_key(|&number| {
            (
                netlist.wires[number].direction.is_none(),
                &netlist.wires[number].name,
            )
        });
        let (follows_clock, no_members) = (self.cells_that_follow_the_clock(), Members::default());
        for number in wires {
            let (wire, first) = (&netlist.wires[number], rtl.signals.len());
            let name = wire.name.as_deref().unwrap_or_default();
            for word in netlist.words(wire) {
                let bits = &wire.bits[word.bits.clone()];
                let term = self.signal(Frame::Now, bits);
                let has_two_values = bits
                    .iter()
                    .filter_map(|bit| bit.driver())
                    .any(|(id, _)| follows_clock.contains(&id));
                let (low, high) = (wire.offset, wire.offset + bits.len() as i64 - 1);
                rtl.signals.push(Signal {
                    path: path(netlist, &word.name),
                    range: (bits.len() > 1 || low != 0).then_some(if wire.is_ascending {
                        [low, high]
                    } else {
                        [high, low]
                    }),
                    role: self.role(number, &word),
                    term,
                    early_term: if has_two_values {
                        self.signal(Frame::Early, bits)
                    } else {
                        term
                    },
                    members: Arc::clone(enumerations.get(name).unwrap_or(&no_members)),
                });
            }
            rtl.ports.extend(wire.direction.map(|direction| Port {
                name: netlist.manifest.unescaped(name),
                is_input: direction == Direction::Input,
                dimensions: netlist.dimensions.get(name).cloned().unwrap_or_default(),
                signals: first..rtl.signals.len(),
            }));
        }
        rtl.memories = (0..netlist.memories.len())
            .map(|number| self.describe_memory(number))
            .collect();
        rtl.clocking = self.clocking();
    }

    /// With a single clock, the cells that are computed from its level. No register or check reads them.
    fn cells_that_follow_the_clock(&self) -> FxHashSet<CellId> {
        let clock = self
            .clocks
            .edges
            .iter()
            .filter(|_| !self.clocks.is_general)
            .filter_map(|edge| edge.signal.driver());
        let mut found: FxHashSet<CellId> = clock.map(|(id, _)| id).collect();
        let mut count = 0;
        while found.len() > std::mem::replace(&mut count, found.len()) {
            for (id, cell) in self.netlist.live_cells() {
                let mut sources = cell
                    .inputs
                    .iter()
                    .filter(|bits| bits.len() <= 64)
                    .flatten()
                    .filter_map(|bit| bit.driver());
                if sources.any(|(source, _)| found.contains(&source)) {
                    found.insert(id);
                }
            }
        }
        found
    }

    fn role(&self, number: usize, word: &Word) -> SignalRole {
        let (netlist, wire) = (self.netlist, &self.netlist.wires[number]);
        let mut role = SignalRole::Wire;
        for position in word.bits.clone() {
            let Some((id, offset)) = wire.bits[position].driver() else {
                continue;
            };
            let is_clock = || {
                self.clocks.sources.contains(&id)
                    || self
                        .clocks
                        .edges
                        .iter()
                        .any(|edge| edge.signal == wire.bits[position])
            };
            match &netlist[id].kind {
                _ if wire.direction == Some(Direction::Input) => {
                    return if is_clock() {
                        SignalRole::ClockInput
                    } else {
                        SignalRole::Input
                    };
                }
                Kind::Storage(storage)
                    if storage.nets[offset] == Bit::Net((wire.first_net + position) as u32) =>
                {
                    if wire
                        .initial
                        .as_ref()
                        .and_then(|bits| bits.get(position)?.value())
                        .is_none()
                    {
                        return SignalRole::Register {
                            is_initialised: false,
                        };
                    }
                    role = SignalRole::Register {
                        is_initialised: true,
                    };
                }
                Kind::Free { home, .. }
                    if role == SignalRole::Wire
                        && home.is_none_or(|(home, _)| {
                            home == number || !netlist.wires[home].is_the_users()
                        }) =>
                {
                    role = SignalRole::Free
                }
                _ => {}
            }
        }
        role
    }

    fn describe_memory(&mut self, number: usize) -> rtl::Memory {
        let (netlist, memory) = (self.netlist, &self.netlist.memories[number]);
        let dimensions = netlist
            .dimensions
            .get(&memory.name)
            .map_or(&[][..], Vec::as_slice);
        let ascending = |&[left, right]: &[i64; 2]| [left.min(right), left.max(right)];
        let (rows, columns) = match (dimensions, netlist.manifest.layout) {
            ([_, _, ..], Layout::LowestFirst) => {
                (dimensions.iter().map(ascending).collect(), Vec::new())
            }
            ([_, _, ..], Layout::LeftFirst) => (dimensions.to_vec(), Vec::new()),
            _ => (
                vec![[memory.offset, memory.offset + memory.size as i64 - 1]],
                dimensions.iter().skip(1).copied().collect(),
            ),
        };
        let reads = netlist
            .live_cells()
            .filter(|(_, cell)| matches!(cell.kind, Kind::Read(own) if own == number))
            .map(|(_, cell)| &cell.inputs[0]);
        let writes = memory
            .writes
            .iter()
            .filter(|port| port.clock.is_some())
            .map(|port| &port.address);
        rtl::Memory {
            path: path(netlist, &memory.name),
            term: self.variables.memories[number],
            size: memory.size,
            rows,
            columns,
            addresses: reads
                .chain(writes)
                .map(|address| self.cell_at(Frame::Now, number, address).0)
                .collect(),
        }
    }

    fn clocking(&self) -> Clocking {
        let (netlist, names) = (self.netlist, scalar_names(self.netlist));
        let name = |edge: &Edge| {
            names
                .get(&edge.signal)
                .map_or("an expression".to_owned(), |name| {
                    netlist.manifest.unescaped(name)
                })
        };
        match &self.clocks.edges[..] {
            edges if self.clocks.is_general => {
                let mut edges: Vec<String> = edges
                    .iter()
                    .map(|edge| rtl::edge_name(&name(edge), edge.is_rising))
                    .collect();
                edges.sort_unstable();
                Clocking::General {
                    edges,
                    has_derived_clocks: self.clocks.last_round() > 0,
                }
            }
            [only] => Clocking::Single {
                clock: name(only),
                is_rising: only.is_rising,
            },
            _ => Clocking::Unclocked,
        }
    }
}

/// Names the model's bits as the top module would write them, counting each word's from 0.
pub(super) fn name_bits(model: &mut Model, named: &[Named], netlist: &Netlist<'_>) {
    let (Origin::Btor2(words), names) = (&model.origin, &mut model.names) else {
        return;
    };
    let place = |term| {
        words
            .written
            .variable_of(term)
            .map(|id| &words.places[id.index()])
            .expect("it is a variable")
    };
    let scalars = scalar_names(netlist);
    for own in named {
        let place = place(own.term);
        let is_hidden = own.overridden_by != Bit::Zero;
        let pin = netlist.uninverted(Edge {
            signal: own.overridden_by,
            is_rising: true,
        });
        let reset = scalars
            .get(&pin.signal)
            .filter(|name| is_hidden && !name.contains('.'));
        let reset = reset.map(|name| {
            format!(
                "{}{}",
                if pin.is_rising { "" } else { "!" },
                netlist.manifest.unescaped(name)
            )
        });
        if is_hidden {
            names.resets.extend(
                place
                    .latches
                    .clone()
                    .map(|position| (position, reset.clone())),
            );
        }
        let (table, positions) = if place.latches.is_empty() {
            (&mut names.inputs, &place.inputs)
        } else {
            (&mut names.latches, &place.latches)
        };
        if !own.is_whole || own.word.ends_with(']') || own.word.contains(' ') {
            table.extend(
                positions
                    .clone()
                    .zip(own.lowest_bit..)
                    .map(|(position, bit)| (position, format!("{}[{bit}]", own.word))),
            );
        }
    }
    for memory in words.rtl.iter().flat_map(|rtl| &rtl.memories) {
        let (width, positions) = (
            words.written.terms.width(memory.term),
            place(memory.term).latches.clone(),
        );
        for (cell, start) in positions.step_by(width).enumerate() {
            let indices = if cell < memory.size {
                memory.indices(cell)
            } else {
                vec![".$unused".to_owned()]
            };
            let element = width / indices.len();
            let name = |bit: usize| {
                format!(
                    "{}{}[{}]",
                    memory.path.join("."),
                    indices[indices.len() - 1 - bit / element],
                    bit % element
                )
            };
            names
                .latches
                .extend((0..width).map(|bit| (start + bit, name(bit))));
        }
    }
}

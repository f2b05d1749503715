//! Finds every clock and edge, and decides what a step of the model is.
//!
//! If one edge of one input clocks everything and nothing else reads that input, a step is a cycle.
//! Otherwise the model is general, and a step goes as a simulator's time step does. First the
//! inputs that clocks depend on change. In round 0, the edges that this makes load their registers.
//! In round 1, so do the edges that those registers make, and so on. Last, the other inputs change.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::verilog::netlist::{Bit, CellId, Check, Direction, Edge, Kind, Netlist, Storage};
use crate::verilog::request::Request;
use crate::word::Operator;

pub(super) struct Clocks {
    /// The edges of the design's own clocks, without inverters.
    pub(super) edges: Vec<Edge>,
    /// By edge, the last round in which it can occur.
    pub(super) last_rounds: FxHashMap<Edge, usize>,
    pub(super) is_general: bool,
    /// In the general model, the cells that change first: inputs, and registers on the global clock.
    pub(super) sources: FxHashSet<CellId>,
    /// The inputs that `--clock` names, each with its ratio.
    pub(super) declared: Vec<(CellId, Option<u32>)>,
    /// The clocks that go into a clock gate.
    pub(super) gated: Vec<Edge>,
    resets: FxHashSet<Bit>,
}

pub(super) fn is_global(netlist: &Netlist<'_>, edge: Edge) -> bool {
    edge.signal
        .driver()
        .is_some_and(|(id, _)| matches!(netlist[id].kind, Kind::GlobalClock))
}

pub(super) fn is_input(netlist: &Netlist<'_>, bit: Bit) -> bool {
    bit.driver().is_some_and(|(id, _)| {
        matches!(netlist[id].kind, Kind::Free { home: Some((wire, _)), is_constant: false } if netlist.wires[wire].direction == Some(Direction::Input))
    })
}

fn rising(signal: Bit) -> Edge {
    Edge {
        signal,
        is_rising: true,
    }
}

impl Clocks {
    pub(super) fn find(netlist: &Netlist<'_>, request: &Request) -> Result<Clocks, Error> {
        let registers = || {
            netlist
                .live_cells()
                .filter_map(|(_, cell)| match cell.kind {
                    Kind::Storage(Storage {
                        clock: Some(edge), ..
                    }) => Some((cell, edge)),
                    _ => None,
                })
        };
        let mut clocks = Clocks {
            edges: Vec::new(),
            last_rounds: FxHashMap::default(),
            is_general: request.is_multiclock,
            sources: FxHashSet::default(),
            declared: declared_clocks(netlist, request)?,
            gated: Vec::new(),
            resets: registers()
                .map(|(cell, _)| netlist.uninverted(rising(cell.inputs[0][0])).signal)
                .collect(),
        };
        let ports = netlist
            .memories
            .iter()
            .flat_map(|memory| &memory.writes)
            .filter_map(|port| port.clock);
        let checks = netlist
            .checks
            .iter()
            .flat_map(|check| clocks.triggers(netlist, check).0);
        let all: Vec<Edge> = registers()
            .map(|(_, edge)| edge)
            .chain(ports)
            .chain(checks)
            .map(|edge| netlist.uninverted(edge))
            .collect();
        let has_global_clock = all.iter().any(|&edge| is_global(netlist, edge));
        let mut seen: FxHashSet<Edge> = FxHashSet::default();
        clocks.edges = all
            .into_iter()
            .filter(|&edge| {
                edge.signal.value().is_none() && !is_global(netlist, edge) && seen.insert(edge)
            })
            .collect();
        clocks.is_general |= match clocks.edges[..] {
            [] => !clocks.declared.is_empty(),
            [only] => {
                let port = only
                    .signal
                    .driver()
                    .map(|(id, _)| id)
                    .filter(|&id| is_input(netlist, only.signal) && netlist[id].width == 1);
                has_global_clock
                    || port.is_none_or(|port| {
                        is_data(netlist, port)
                            || clocks.declared.iter().any(|&(other, _)| other != port)
                    })
            }
            _ => true,
        };
        if clocks.is_general {
            clocks
                .sources
                .extend(clocks.declared.iter().map(|&(id, _)| id));
            clocks.order_edges(netlist)?;
        }
        Ok(clocks)
    }

    /// The clocks among a check's triggers, and the asynchronous resets of its block.
    pub(super) fn triggers(&self, netlist: &Netlist<'_>, check: &Check) -> (Vec<Edge>, Vec<Edge>) {
        if check.triggers.len() < 2 {
            return (check.triggers.clone(), Vec::new());
        }
        let mut tested: FxHashSet<Bit> = [check.enable].into_iter().collect();
        netlist.walk([check.enable], |id, pending| {
            if !matches!(netlist[id].kind, Kind::Storage(_)) {
                tested.extend(netlist[id].combinational_inputs());
                pending.extend(netlist[id].combinational_inputs());
            }
        });
        let is_clock = |edge: &Edge| {
            !tested.contains(&edge.signal)
                && !self.resets.contains(&netlist.uninverted(*edge).signal)
        };
        match check.triggers.iter().partition(|edge| is_clock(edge)) {
            (clocks, resets) if Vec::is_empty(&clocks) => (resets, clocks),
            both => both,
        }
    }

    /// The edges that load the registers and memories on which a clock depends.
    fn edges_before(&mut self, netlist: &Netlist<'_>, clock: Bit) -> FxHashSet<Edge> {
        let mut before: FxHashSet<Edge> = FxHashSet::default();
        netlist.walk([clock], |id, pending| {
            if let Some(clock) = gated_clock(netlist, id) {
                self.gated.push(netlist.uninverted(rising(clock)));
                return pending.push(clock);
            }
            pending.extend(netlist[id].combinational_inputs());
            match netlist[id].kind {
                Kind::Free {
                    is_constant: false, ..
                } => _ = self.sources.insert(id),
                Kind::Storage(Storage {
                    clock: Some(edge), ..
                }) if is_global(netlist, edge) => _ = self.sources.insert(id),
                Kind::Storage(Storage {
                    clock: Some(edge), ..
                }) => _ = before.insert(netlist.uninverted(edge)),
                Kind::Read(memory) => {
                    let ports = netlist.memories[memory].writes.iter();
                    before.extend(
                        ports
                            .filter_map(|port| port.clock)
                            .map(|edge| netlist.uninverted(edge)),
                    );
                }
                _ => {}
            }
        });
        before
    }

    /// An edge can come one round after each edge that it depends on. Its own registers can end a
    /// pulse of its clock, but cannot start another.
    fn order_edges(&mut self, netlist: &Netlist<'_>) -> Result<(), Error> {
        let mut open: Vec<(Edge, FxHashSet<Edge>)> = Vec::new();
        for edge in self.edges.clone() {
            open.push((edge, self.edges_before(netlist, edge.signal)));
        }
        while let Some(&(first, _)) = open.first() {
            let (count, waiting): (usize, FxHashSet<Edge>) =
                (open.len(), open.iter().map(|&(edge, _)| edge).collect());
            for (edge, before) in open.extract_if(.., |(edge, before)| {
                before
                    .iter()
                    .all(|other| other == edge || !waiting.contains(other))
            }) {
                let rounds = before
                    .iter()
                    .map(|other| self.last_rounds.get(other).map_or(1, |round| round + 1));
                let last = rounds.max().unwrap_or(0);
                self.last_rounds.insert(edge, last);
            }
            if open.len() == count {
                let cause = "is a clock that depends on a ring of clocks, each made from the registers of the one before; that is not supported";
                let wire = netlist
                    .wires
                    .iter()
                    .position(|wire| wire.is_the_users() && wire.bits.contains(&first.signal));
                return Err(wire.map_or_else(
                    || Error::new(format!("a signal {cause}")),
                    |wire| netlist.error_about(wire, cause),
                ));
            }
        }
        Ok(())
    }

    pub(super) fn last_round(&self) -> usize {
        self.last_rounds.values().copied().max().unwrap_or(0)
    }

    /// The edges that come from outside, and that can therefore be relied on to go on.
    pub(super) fn primary_edges(&self, netlist: &Netlist<'_>) -> Vec<Edge> {
        let declared = self
            .declared
            .iter()
            .map(|&(id, _)| rising(Bit::Output(id.index() as u32, 0)));
        let own: Vec<Edge> = self
            .edges
            .iter()
            .copied()
            .filter(|edge| is_input(netlist, edge.signal))
            .collect();
        let mut others: Vec<Edge> = Vec::new();
        for edge in self
            .gated
            .iter()
            .copied()
            .chain(declared)
            .filter(|edge| is_input(netlist, edge.signal))
        {
            others.extend(
                (!own
                    .iter()
                    .chain(&others)
                    .any(|known| known.signal == edge.signal))
                .then_some(edge),
            );
        }
        [own, others].concat()
    }
}

fn declared_clocks(
    netlist: &Netlist<'_>,
    request: &Request,
) -> Result<Vec<(CellId, Option<u32>)>, Error> {
    let mut declared: Vec<(CellId, Option<u32>)> = Vec::new();
    for clock in &request.clocks {
        let wire = netlist.wires.iter().find(|wire| {
            wire.name.as_ref() == Some(&clock.name) && wire.direction == Some(Direction::Input)
        });
        let port = wire
            .filter(|wire| wire.bits.len() == 1 && is_input(netlist, wire.bits[0]))
            .and_then(|wire| wire.bits[0].driver());
        let (id, _) = port.ok_or_else(|| {
            Error::new(format!(
                "--clock names `{}`, which is no one-bit input of `{}`",
                clock.name, netlist.manifest.top
            ))
        })?;
        if declared.iter().any(|&(other, _)| other == id) {
            return Err(Error::new(format!("--clock names `{}` twice", clock.name)));
        }
        declared.push((id, clock.ratio));
    }
    Ok(declared)
}

/// Whether the value of a cell reaches a register, a latch, a memory or a check, other than as a clock.
fn is_data(netlist: &Netlist<'_>, port: CellId) -> bool {
    let storage = netlist
        .live_cells()
        .filter(|(_, cell)| matches!(cell.kind, Kind::Storage(_)));
    let stored = storage.flat_map(|(_, cell)| cell.inputs.iter().flatten().copied());
    let written = netlist
        .memories
        .iter()
        .flat_map(|memory| &memory.writes)
        .flat_map(|port| port.operands());
    let checked = netlist
        .checks
        .iter()
        .flat_map(|check| [check.enable, check.condition]);
    let helpers = netlist
        .wires
        .iter()
        .filter(|wire| wire.name.is_some() && !wire.is_the_users())
        .flat_map(|wire| wire.bits.iter().copied());
    let mut is_reached = false;
    netlist.walk(
        stored.chain(written).chain(checked).chain(helpers),
        |id, pending| {
            is_reached |= id == port;
            pending.extend(netlist[id].combinational_inputs());
        },
    );
    is_reached
}

/// For the gate of a clock and a latch that is shut whenever the clock lets it through, that clock.
/// The latch's data cannot make an edge.
fn gated_clock(netlist: &Netlist<'_>, gate: CellId) -> Option<Bit> {
    let gate = &netlist[gate];
    let Kind::Apply(operator @ (Operator::And | Operator::Or)) = gate.kind else {
        return None;
    };
    let is_shut_by = |latch: Bit, clock: Bit| {
        let Some(latch) = latch.driver().map(|(id, _)| &netlist[id]) else {
            return false;
        };
        matches!(latch.kind, Kind::Storage(Storage { clock: None, .. }))
            && latch.inputs[0].len() == 1
            && netlist.uninverted(rising(latch.inputs[0][0]))
                == netlist.uninverted(Edge {
                    signal: clock,
                    is_rising: operator == Operator::Or,
                })
    };
    let (a, b) = (gate.inputs[0][0], gate.inputs[1][0]);
    [(a, b), (b, a)]
        .into_iter()
        .find(|&(latch, clock)| gate.width == 1 && is_shut_by(latch, clock))
        .map(|(_, clock)| clock)
}

//! A flat netlist in which each bit has one driver, and no signal depends on itself within a step.

mod cells;
mod checks;
mod cuts;
mod drivers;
mod flatten;
mod loops;
mod names;
mod rtlil;

use rustc_hash::FxHashMap;

use super::source::{DeclaredSignal, ItemPlace, Manifest};
use crate::error::Error;
use crate::index::typed_index;
use crate::word::Operator;
pub(super) use names::{Word, split_path};
pub(super) use rtlil::Direction;

typed_index! {
    /// A cell's position in its netlist.
    pub(super) CellId
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum Bit {
    Zero,
    One,
    /// `x`, which may be any value.
    Unknown,
    /// `z`
    Floating,
    /// A bit of a wire. None is left in a finished netlist.
    Net(u32),
    /// A cell, and a bit of its output.
    Output(u32, u32),
}

impl Bit {
    pub(super) fn of(value: bool) -> Bit {
        if value { Bit::One } else { Bit::Zero }
    }

    pub(super) fn value(self) -> Option<bool> {
        matches!(self, Bit::Zero | Bit::One).then_some(self == Bit::One)
    }

    pub(super) fn driver(self) -> Option<(CellId, usize)> {
        match self {
            Bit::Output(cell, offset) => Some((CellId::new(cell as usize), offset as usize)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct Edge {
    pub(super) signal: Bit,
    pub(super) is_rising: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Shift {
    Left,
    Right,
    Arithmetic,
    /// To the right, or to the left by a negative amount.
    Signed,
}

/// Where a cell stands for some bits of a wire: the wire, and the lowest of them.
pub(super) type Home = (usize, usize);

/// A register, or without a clock a latch. Its inputs are the condition under which it follows a
/// value at once, that value, and the one that it takes at an edge.
#[derive(Clone, Debug)]
pub(super) struct Storage {
    pub(super) clock: Option<Edge>,
    /// The nets that it drives.
    pub(super) nets: Vec<Bit>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// Its inputs have the widths that the operator asks for.
    Apply(Operator),
    Copy,
    /// The first input, or the second where the third is set. That has one bit, or one for each.
    Select,
    /// The first input, or the word of the second whose bit in the third is set.
    SelectOneHot,
    /// The word of the first input that the second numbers.
    SelectWord,
    /// Zeros, with the first input in the word that the second numbers.
    PlaceWord,
    /// With the bits that it takes in from outside the first input, if those are unknown.
    Shift {
        shift: Shift,
        known_bits: Option<usize>,
    },
    Power {
        is_signed: bool,
    },
    /// The value of a net with three-state drivers, from their values and their enables.
    Resolve,
    Storage(Storage),
    /// With the memory. Its input is the address.
    Read(usize),
    /// A port of the top module, or else something that nothing drives.
    Free {
        home: Option<Home>,
        is_constant: bool,
    },
    /// With the wire that marks a statement. It is zero, unless a monitor gives it a value.
    Marker(usize),
    FirstStep,
    GlobalClock,
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) kind: Kind,
    pub(super) inputs: Vec<Vec<Bit>>,
    pub(super) width: usize,
    pub(super) line: Option<usize>,
}

impl Cell {
    /// The bits that its output follows within a step.
    pub(super) fn combinational_inputs(&self) -> impl Iterator<Item = Bit> {
        let count = if matches!(self.kind, Kind::Storage(_)) {
            2
        } else {
            self.inputs.len()
        };
        self.inputs[..count].iter().flatten().copied()
    }
}

/// For a cell that is part of an `if` or a `case`.
#[derive(Clone, Copy)]
pub(super) struct Head {
    /// That of the keyword.
    pub(super) line: usize,
    pub(super) item: ItemPlace,
    /// Whether Yosys has taken a negation off the condition, and has swapped the branches.
    pub(super) is_swapped: bool,
}

/// What the source says of a wire that it does not drive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    AnyConstant,
    AnySequence,
    GlobalClock,
    /// Its name is the path of another.
    Reference,
}

pub(super) struct Wire {
    /// Its path from the top module, or `None` if Yosys made it up.
    pub(super) name: Option<String>,
    /// The length of the path before its own name.
    scope_length: usize,
    /// Whether it is a register of `$past`.
    pub(super) is_history: bool,
    pub(super) first_net: usize,
    pub(super) bits: Vec<Bit>,
    /// The index of the bit that the source calls lowest.
    pub(super) offset: i64,
    pub(super) is_ascending: bool,
    /// For a port of the top module.
    pub(super) direction: Option<Direction>,
    pub(super) role: Role,
    pub(super) initial: Option<Vec<Bit>>,
    pub(super) line: Option<usize>,
}

pub(super) struct WritePort {
    /// None for the initial contents, where the data may be several words.
    pub(super) clock: Option<Edge>,
    /// Of two writes to one word, the higher wins.
    pub(super) priority: usize,
    pub(super) address: Vec<Bit>,
    pub(super) data: Vec<Bit>,
    /// For each bit of a word.
    pub(super) enable: Vec<Bit>,
    pub(super) line: Option<usize>,
}

pub(super) struct Memory {
    pub(super) name: String,
    pub(super) width: usize,
    pub(super) size: usize,
    /// Its lowest address.
    pub(super) offset: i64,
    pub(super) writes: Vec<WritePort>,
}

/// What a reader makes of an immediate assertion.
pub(super) struct Check {
    pub(super) enable: Bit,
    pub(super) condition: Bit,
    /// Empty outside a clocked block.
    pub(super) triggers: Vec<Edge>,
    pub(super) line: Option<usize>,
}

pub(super) struct Netlist<'a> {
    pub(super) manifest: &'a Manifest,
    pub(super) cells: Vec<Cell>,
    /// In the order of their nets.
    pub(super) wires: Vec<Wire>,
    pub(super) memories: Vec<Memory>,
    pub(super) checks: Vec<Check>,
    /// By cell, whether a named wire, a memory or a check reads it, directly or not.
    pub(super) is_live: Vec<bool>,
    /// By the path of each instance, which ends in a dot below the top, the marker of its module.
    pub(super) instances: FxHashMap<String, usize>,
    /// By the path of an array, the left and right bounds of its dimensions.
    pub(super) dimensions: FxHashMap<String, Vec<[i64; 2]>>,
    pub(super) warnings: Vec<String>,
    pub(super) heads: FxHashMap<CellId, Head>,
    /// By wire.
    declarations: Vec<Option<&'a DeclaredSignal>>,
    /// Each net with one of its drivers, until those are resolved.
    drives: Vec<(u32, Bit)>,
    net_count: usize,
}

impl std::ops::Index<CellId> for Netlist<'_> {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.index()]
    }
}

impl<'a> Netlist<'a> {
    /// `cuts` are patterns for the signals that become free.
    pub(super) fn read(
        text: &str,
        manifest: &'a Manifest,
        cuts: &[String],
    ) -> Result<Netlist<'a>, Error> {
        let mut netlist = Netlist {
            manifest,
            cells: Vec::new(),
            wires: Vec::new(),
            memories: Vec::new(),
            checks: Vec::new(),
            is_live: Vec::new(),
            instances: FxHashMap::default(),
            dimensions: FxHashMap::default(),
            warnings: Vec::new(),
            heads: FxHashMap::default(),
            declarations: Vec::new(),
            drives: Vec::new(),
            net_count: 0,
        };
        netlist.flatten(&rtlil::parse(text)?)?;
        netlist.find_instances();
        netlist.find_declarations();
        netlist.resolve_drivers()?;
        netlist.find_dimensions();
        netlist.take_checks_out_of_registers();
        netlist.define_disabled_conditions();
        cuts.iter().try_for_each(|pattern| netlist.cut(pattern))?;
        netlist.break_loops()?;
        netlist.warn_of_undriven_wires();
        Ok(netlist)
    }

    pub(super) fn live_cells(&self) -> impl Iterator<Item = (CellId, &Cell)> {
        let ids = (0..self.cells.len())
            .filter(|&index| self.is_live[index])
            .map(CellId::new);
        ids.map(|id| (id, &self[id]))
    }

    /// Returns its output.
    fn add(
        &mut self,
        kind: Kind,
        inputs: Vec<Vec<Bit>>,
        width: usize,
        line: Option<usize>,
    ) -> Vec<Bit> {
        let cell = self.cells.len() as u32;
        self.cells.push(Cell {
            kind,
            inputs,
            width,
            line,
        });
        (0..width as u32)
            .map(|offset| Bit::Output(cell, offset))
            .collect()
    }

    /// Adds a live cell to a finished netlist, and returns its output.
    pub(super) fn append(&mut self, kind: Kind, inputs: Vec<Vec<Bit>>, width: usize) -> Vec<Bit> {
        self.is_live.push(true);
        self.add(kind, inputs, width, None)
    }

    /// Every place that reads a bit.
    fn replace_bits(&mut self, image: impl Fn(Bit) -> Bit) {
        let replace = |bit: &mut Bit| *bit = image(*bit);
        for cell in &mut self.cells {
            cell.inputs.iter_mut().flatten().for_each(replace);
            if let Kind::Storage(Storage {
                clock: Some(edge), ..
            }) = &mut cell.kind
            {
                replace(&mut edge.signal);
            }
        }
        self.wires
            .iter_mut()
            .flat_map(|wire| &mut wire.bits)
            .for_each(replace);
        for port in self
            .memories
            .iter_mut()
            .flat_map(|memory| &mut memory.writes)
        {
            let clock = port.clock.iter_mut().map(|edge| &mut edge.signal);
            clock
                .chain(&mut port.address)
                .chain(&mut port.data)
                .chain(&mut port.enable)
                .for_each(replace);
        }
        for check in &mut self.checks {
            let triggers = check.triggers.iter_mut().map(|edge| &mut edge.signal);
            triggers
                .chain([&mut check.enable, &mut check.condition])
                .for_each(replace);
        }
    }

    /// The same event as an edge of the signal before any inverters, and before any gates whose
    /// other inputs are constants.
    pub(super) fn uninverted(&self, mut edge: Edge) -> Edge {
        while let Some((source, is_inverted)) = self.only_source(edge.signal) {
            edge.signal = source;
            edge.is_rising ^= is_inverted;
        }
        edge
    }

    /// The bit that `bit` is a copy of, and whether it is inverted.
    fn only_source(&self, bit: Bit) -> Option<(Bit, bool)> {
        use Operator::*;
        let (id, offset) = bit.driver()?;
        let cell = &self[id];
        let input = |port: usize| cell.inputs[port][offset.min(cell.inputs[port].len() - 1)];
        let beside_constant = || {
            [(input(0), input(1)), (input(1), input(0))]
                .into_iter()
                .find_map(|(own, other)| Some((own, other.value()?)))
        };
        match cell.kind {
            Kind::Copy => Some((input(0), false)),
            Kind::Apply(Not) => Some((input(0), true)),
            Kind::Apply(operator @ (And | Or)) => beside_constant()
                .filter(|&(_, constant)| constant == (operator == And))
                .map(|(own, _)| (own, false)),
            Kind::Apply(operator @ (Eq | Neq)) if cell.inputs[0].len() == 1 => {
                beside_constant().map(|(own, constant)| (own, constant != (operator == Eq)))
            }
            Kind::Select => {
                let (otherwise, then) = input(0).value().zip(input(1).value())?;
                (then != otherwise).then(|| (input(2), otherwise))
            }
            _ => None,
        }
    }

    /// Visits each cell that drives `roots`, and those that drive the bits that `visit` adds.
    pub(super) fn walk(
        &self,
        roots: impl IntoIterator<Item = Bit>,
        mut visit: impl FnMut(CellId, &mut Vec<Bit>),
    ) {
        let mut seen = rustc_hash::FxHashSet::<CellId>::default();
        let (mut pending, mut last): (Vec<Bit>, Option<CellId>) =
            (roots.into_iter().collect(), None);
        while let Some(bit) = pending.pop() {
            let id = bit.driver().map(|(id, _)| id);
            if let Some(id) = id.filter(|&id| last != Some(id) && seen.insert(id)) {
                visit(id, &mut pending);
            }
            last = id;
        }
    }
}

impl WritePort {
    pub(super) fn operands(&self) -> impl Iterator<Item = Bit> {
        self.address
            .iter()
            .chain(&self.data)
            .chain(&self.enable)
            .copied()
    }
}

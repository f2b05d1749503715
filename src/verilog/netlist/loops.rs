//! Combinational loops. One between words is often none between their bits, and goes once its
//! cells are split.

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Bit, Cell, CellId, Kind, Netlist, Shift, Storage};
use crate::error::Error;
use crate::word::Operator::*;

pub(super) const ON_A_LOOP: &str = "depends on itself through a combinational loop";

impl Cell {
    /// A cell whose highest output is bit `offset` of this one, and that reads only what that bit
    /// needs. `None` if each bit needs all.
    pub(super) fn bit(&self, offset: usize) -> Option<Cell> {
        let inputs = &self.inputs;
        let own =
            |bits: &Vec<Bit>| Vec::from_iter(bits.get(offset.min(bits.len().max(1) - 1)).copied());
        let in_each_word = |bits: &Vec<Bit>| {
            bits.iter()
                .copied()
                .skip(offset)
                .step_by(self.width)
                .collect()
        };
        let cell = |kind: Kind, inputs: Vec<Vec<Bit>>, width: usize| {
            Some(Cell {
                kind,
                inputs,
                width,
                line: self.line,
            })
        };
        match &self.kind {
            Kind::Apply(Not | And | Or | Xor | Xnor) | Kind::Copy | Kind::Select => {
                cell(self.kind.clone(), inputs.iter().map(own).collect(), 1)
            }
            Kind::Apply(Add | Sub | Mul) => cell(
                self.kind.clone(),
                inputs.iter().map(|bits| bits[..=offset].to_vec()).collect(),
                offset + 1,
            ),
            Kind::SelectOneHot => cell(
                Kind::SelectOneHot,
                vec![own(&inputs[0]), in_each_word(&inputs[1]), inputs[2].clone()],
                1,
            ),
            Kind::SelectWord => cell(
                Kind::SelectWord,
                vec![in_each_word(&inputs[0]), inputs[1].clone()],
                1,
            ),
            Kind::Storage(Storage { clock, nets }) => cell(
                Kind::Storage(Storage {
                    clock: *clock,
                    nets: own(nets),
                }),
                inputs.iter().map(own).collect(),
                1,
            ),
            &Kind::Shift { shift, known_bits } => {
                let mut amount = inputs[1].iter().rev().try_fold(0i64, |sum, bit| {
                    Some(sum.checked_mul(2)? + i64::from(bit.value()?))
                })?;
                if shift == Shift::Signed && inputs[1].last() == Some(&Bit::One) {
                    amount -= 1i64.checked_shl(inputs[1].len() as u32)?;
                }
                let source = (offset as i64).saturating_add(if shift == Shift::Left {
                    -amount
                } else {
                    amount
                });
                let word = &inputs[0][..known_bits.unwrap_or(inputs[0].len())];
                let outside = match (shift, known_bits) {
                    (Shift::Arithmetic, _) => *word.last()?,
                    (_, Some(_)) => Bit::Unknown,
                    _ => Bit::Zero,
                };
                let bit = usize::try_from(source)
                    .ok()
                    .and_then(|source| word.get(source).copied());
                cell(Kind::Copy, vec![vec![bit.unwrap_or(outside)]], 1)
            }
            _ => None,
        }
    }

    /// For a cell of one bit, a copy of the constant or the input that its constants leave.
    fn folded(self) -> Cell {
        let bits: Vec<Bit> = self.inputs.iter().flatten().copied().collect();
        let bit = match (&self.kind, &bits[..]) {
            (Kind::Select, &[otherwise, then, condition]) => condition
                .value()
                .map(|is_set| if is_set { then } else { otherwise }),
            (Kind::Apply(And), [_, _]) => bits.contains(&Bit::Zero).then_some(Bit::Zero),
            (Kind::Apply(Or), [_, _]) => bits.contains(&Bit::One).then_some(Bit::One),
            _ => None,
        };
        match bit {
            Some(bit) => Cell {
                kind: Kind::Copy,
                inputs: vec![vec![bit]],
                ..self
            },
            None => self,
        }
    }
}

impl Netlist<'_> {
    pub(super) fn break_loops(&mut self) -> Result<(), Error> {
        self.mark_live_cells();
        let loops = self.loops();
        if loops.is_empty() {
            return Ok(());
        }
        let mut parts: Vec<Option<Vec<Bit>>> = vec![None; self.cells.len()];
        for id in loops.into_iter().flatten() {
            let bits: Option<Vec<Cell>> = (0..self[id].width)
                .map(|offset| self[id].bit(offset).map(Cell::folded))
                .collect();
            let add = |cell: Cell| {
                self.add(cell.kind, cell.inputs, cell.width, cell.line)[cell.width - 1]
            };
            parts[id.index()] = bits.map(|bits| bits.into_iter().map(add).collect());
        }
        self.replace_bits(|bit| {
            let part = bit
                .driver()
                .and_then(|(id, offset)| Some(parts.get(id.index())?.as_ref()?[offset]));
            part.unwrap_or(bit)
        });
        self.mark_live_cells();
        let Some(cells) = self.loops().pop() else {
            return Ok(());
        };
        let is_on_it = |bit: &Bit| bit.driver().is_some_and(|(id, _)| cells.contains(&id));
        Err(
            match self
                .wires
                .iter()
                .position(|wire| wire.is_the_users() && wire.bits.iter().any(is_on_it))
            {
                Some(wire) => self.error_about(wire, ON_A_LOOP),
                None => self.error_at(
                    cells.iter().find_map(|&id| self[id].line),
                    format_args!("a signal {ON_A_LOOP}"),
                ),
            },
        )
    }

    fn mark_live_cells(&mut self) {
        let named = self
            .wires
            .iter()
            .filter(|wire| wire.name.is_some())
            .flat_map(|wire| wire.bits.iter().copied());
        let ports = self.memories.iter().flat_map(|memory| &memory.writes);
        let written =
            ports.flat_map(|port| port.operands().chain(port.clock.map(|edge| edge.signal)));
        let checked = self.checks.iter().flat_map(|check| {
            check
                .triggers
                .iter()
                .map(|edge| edge.signal)
                .chain([check.enable, check.condition])
        });
        let mut is_live = vec![false; self.cells.len()];
        self.walk(named.chain(written).chain(checked), |id, pending| {
            is_live[id.index()] = true;
            pending.extend(self[id].inputs.iter().flatten());
            if let Kind::Storage(Storage {
                clock: Some(edge), ..
            }) = self[id].kind
            {
                pending.push(edge.signal);
            }
        });
        self.is_live = is_live;
    }

    /// The strongly connected components that have a cycle.
    fn loops(&self) -> Vec<Vec<CellId>> {
        let mut graph: DiGraph<(), ()> =
            DiGraph::with_capacity(self.cells.len(), 2 * self.cells.len());
        self.cells.iter().for_each(|_| _ = graph.add_node(()));
        for (id, cell) in self.live_cells() {
            let mut last: Option<CellId> = None;
            for (source, _) in cell.combinational_inputs().filter_map(Bit::driver) {
                if last.replace(source) != Some(source) {
                    graph.add_edge(
                        NodeIndex::new(id.index()),
                        NodeIndex::new(source.index()),
                        (),
                    );
                }
            }
        }
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let cyclic =
            components.filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
        cyclic
            .map(|nodes| nodes.iter().map(|node| CellId::new(node.index())).collect())
            .collect()
    }
}

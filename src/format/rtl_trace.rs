//! A trace in the terms of its Verilog design, as waveforms and test benches show it.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use crate::evidence::Trace;
use crate::ir::WordModel;
use crate::ir::rtl::{Memory, Rtl, Signal, SignalRole};
use crate::word::{Design, Path, Simulation, TermId};

/// The time that a step takes, in nanoseconds.
pub(crate) const STEP_TIME: usize = 10;
/// Of a memory with more cells, only those are shown that a port is at.
const MOST_CELLS_SHOWN_WHOLE: usize = 64;

/// An element of a memory.
pub(super) struct Element<'a> {
    pub(super) memory: &'a Memory,
    /// Such as `[3]`.
    pub(super) index: String,
    pub(super) width: usize,
    cell: BigUint,
    lowest_bit: usize,
}

impl Element<'_> {
    pub(super) fn value(&self, simulation: &Simulation<'_>) -> BigUint {
        let word = simulation.value(self.memory.term).memory().read(&self.cell);
        (word >> self.lowest_bit) & ((BigUint::from(1u8) << self.width) - 1u8)
    }
}

pub(super) struct RtlTrace<'a> {
    pub(super) design: &'a Design,
    pub(super) rtl: &'a Rtl,
    pub(super) trace: &'a Trace,
    path: Path,
}

impl<'a> RtlTrace<'a> {
    pub(super) fn new(model: &'a WordModel, rtl: &'a Rtl, trace: &'a Trace) -> RtlTrace<'a> {
        RtlTrace {
            design: &model.written,
            rtl,
            trace,
            path: trace.path(model),
        }
    }

    pub(super) fn width(&self, term: TermId) -> usize {
        self.design.terms.width(term)
    }

    pub(super) fn last_step(&self) -> usize {
        self.path.len() - 1
    }

    pub(super) fn each_step<E>(
        &self,
        mut visit: impl FnMut(usize, &Simulation<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut simulation = Simulation::new(self.design);
        self.path.iter().enumerate().try_for_each(|(step, free)| {
            simulation.step(free);
            visit(step, &simulation)
        })
    }

    /// What a signal shows after the last step. Only clocks change, to make the edge at which a
    /// clocked check fails.
    pub(super) fn closing_term(&self, signal: &Signal) -> TermId {
        let variable = self
            .design
            .variable_of(signal.term)
            .map(|id| self.design.variable(id));
        let mut ports = self
            .rtl
            .ports
            .iter()
            .flat_map(|port| &self.rtl.signals[port.signals.clone()]);
        let is_clock = variable.is_some_and(|own| own.is_state)
            && ports.any(|own| own.role == SignalRole::ClockInput && own.term == signal.term);
        variable
            .and_then(|own| own.next)
            .filter(|_| is_clock)
            .unwrap_or(signal.early_term)
    }

    pub(super) fn elements(&self) -> Vec<Element<'a>> {
        let memories = &self.rtl.memories;
        let is_large = |memory: &Memory| memory.size > MOST_CELLS_SHOWN_WHOLE;
        let mut cells: Vec<BTreeSet<usize>> = memories
            .iter()
            .map(|own| (0..own.size).take_while(|_| !is_large(own)).collect())
            .collect();
        if memories.iter().any(is_large) {
            let Ok(()) = self.each_step(|_, simulation| {
                for (memory, cells) in memories.iter().zip(&mut cells) {
                    let addresses = memory
                        .addresses
                        .iter()
                        .filter_map(|&term| usize::try_from(simulation.bits(term)).ok());
                    cells.extend(addresses.filter(|&cell| cell < memory.size));
                }
                Ok::<(), std::convert::Infallible>(())
            });
        }
        let mut elements: Vec<Element<'a>> = Vec::new();
        for (memory, cell) in memories
            .iter()
            .zip(cells)
            .flat_map(|(memory, cells)| cells.into_iter().map(move |cell| (memory, cell)))
        {
            let indices = memory.indices(cell);
            let (count, width) = (indices.len(), self.width(memory.term) / indices.len());
            let element = |(position, index): (usize, String)| Element {
                memory,
                index,
                width,
                cell: cell.into(),
                lowest_bit: (count - 1 - position) * width,
            };
            elements.extend(indices.into_iter().enumerate().map(element));
        }
        elements
    }
}

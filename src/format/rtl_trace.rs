//! A trace in the terms of its Verilog design, as waveforms and test benches show it.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::evidence::Trace;
use crate::ir::rtl::{Link, Memory, Place, Rtl, Signal, SignalRole};
use crate::ir::{Model, PropertyId, WordModel};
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

/// By place in a monitor, the step in which the oldest attempt there began.
type Attempts = FxHashMap<Place, usize>;

/// Moves `attempts` on to the next step. Returns when one began that fails in this one.
fn advance(
    attempts: &mut Attempts,
    links: &[Link],
    step: usize,
    simulation: &Simulation<'_>,
) -> Option<usize> {
    let mut now = std::mem::take(attempts);
    now.insert(Place::START, step);
    for link in links.iter().filter(|link| simulation.holds(link.condition)) {
        if let Some(&start) = now.get(&link.from) {
            let places = if link.is_delayed {
                &mut *attempts
            } else {
                &mut now
            };
            let oldest = places.entry(link.to).or_insert(start);
            *oldest = start.min(*oldest);
        }
    }
    now.get(&Place::FAILURE).copied()
}

impl Model {
    /// For the trace of a temporal statement, the step in which the attempt began that it is about.
    pub(crate) fn attempt_start(&self, trace: &Trace) -> Option<usize> {
        let rtl = self.rtl().filter(|rtl| !rtl.attempts.is_empty())?;
        RtlTrace::new(self.words()?, rtl, trace).attempt_start()
    }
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

    pub(super) fn attempt_start(&self) -> Option<usize> {
        let monitors = self
            .rtl
            .attempts
            .get(&PropertyId::new(self.trace.property))?;
        let mut attempts = vec![Attempts::default(); monitors.len()];
        let mut latest: Option<usize> = None;
        let Ok(()) = self.each_step(|step, simulation| {
            for (attempts, links) in attempts.iter_mut().zip(monitors) {
                latest = advance(attempts, links, step, simulation).or(latest);
            }
            Ok::<(), std::convert::Infallible>(())
        });
        latest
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

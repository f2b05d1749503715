//! The value of each cell in the last steps of a trace.

use num_bigint::BigUint;

use crate::evidence::Trace;
use crate::format::literal;
use crate::ir::Model;
use crate::ir::rtl::Clocking;
use crate::verilog::netlist::Bit;
use crate::word::{Simulation, TermId, number};

/// As many steps are kept as have about this many values.
const MOST_VALUES: usize = 1 << 22;

pub(super) struct Values {
    has_one_clock: bool,
    first_step: usize,
    /// By step from there, and by cell.
    steps: Vec<Vec<Option<BigUint>>>,
}

impl Values {
    pub(super) fn of(
        model: &Model,
        trace: &Trace,
        cell_terms: &[Option<TermId>],
    ) -> Option<Values> {
        let words = model.words()?;
        let (path, mut simulation) = (trace.path(words), Simulation::new(&words.written));
        let first_step = path
            .len()
            .saturating_sub((MOST_VALUES / cell_terms.len().max(1)).max(8));
        let mut steps: Vec<Vec<Option<BigUint>>> = Vec::new();
        for (step, free) in path.iter().enumerate() {
            simulation.step(free);
            let value = |term: &Option<TermId>| term.map(|term| simulation.bits(term).clone());
            steps.extend((step >= first_step).then(|| cell_terms.iter().map(value).collect()));
        }
        let has_one_clock = !matches!(model.rtl()?.clocking, Clocking::General { .. });
        Some(Values {
            has_one_clock,
            first_step,
            steps,
        })
    }

    pub(super) fn has_one_clock(&self) -> bool {
        self.has_one_clock
    }

    pub(super) fn first_step(&self) -> usize {
        self.first_step
    }

    pub(super) fn last_step(&self) -> usize {
        self.first_step + self.steps.len() - 1
    }

    /// `None` for an `x`, and for what has a value only while clocks change.
    pub(super) fn bit(&self, bit: Bit, step: usize) -> Option<bool> {
        let Some((cell, offset)) = bit.driver() else {
            return bit.value();
        };
        let cells = self.steps.get(step.checked_sub(self.first_step)?)?;
        Some(cells[cell.index()].as_ref()?.bit(offset as u64))
    }

    pub(super) fn number(&self, bits: &[Bit], step: usize) -> Option<BigUint> {
        let values: Option<Vec<bool>> = bits.iter().map(|&bit| self.bit(bit, step)).collect();
        Some(number(values?.into_iter()))
    }

    pub(super) fn describe(&self, bits: &[Bit], step: usize) -> String {
        literal(&Vec::from_iter(bits.iter().map(|&bit| self.bit(bit, step))))
    }
}

//! The value of each signal in a step, and in each round on the way to the next one.

use rustc_hash::FxHashMap;

use super::clocks::{Clocks, is_global};
use super::histories::Histories;
use super::operators::{self, concatenate, select, unknown};
use super::variables::Variables;
use crate::verilog::netlist::{Bit, CellId, Edge, Kind, Netlist, Storage};
use crate::word::{Design, Operator, Sort, TermId, number};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Frame {
    /// The step itself, when all has settled. A single clock is about to make its edge.
    Now,
    /// The same, just after the single clock's edge. Only waveforms show it.
    Early,
    /// The clocks' inputs have changed, and the rounds before this one have loaded their registers.
    Round(usize),
}

impl Frame {
    /// What the registers see that are loaded in `round`.
    pub(super) fn sampled_in(round: usize) -> Frame {
        if round == 0 {
            Frame::Now
        } else {
            Frame::Round(round)
        }
    }

    fn before(round: usize) -> Frame {
        round.checked_sub(1).map_or(Frame::Now, Frame::Round)
    }
}

pub(super) struct Lowering<'a> {
    pub(super) netlist: &'a Netlist<'a>,
    pub(super) clocks: &'a Clocks,
    pub(super) design: Design,
    pub(super) variables: Variables,
    /// By frame and cell.
    values: FxHashMap<Frame, Vec<Option<TermId>>>,
    /// By round and memory.
    pub(super) contents: FxHashMap<(usize, usize), TermId>,
    pub(super) histories: Histories<'a>,
    first_step: Option<TermId>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(netlist: &'a Netlist<'a>, clocks: &'a Clocks) -> Lowering<'a> {
        let mut design = Design::default();
        Lowering {
            netlist,
            clocks,
            variables: Variables::declare(netlist, clocks, &mut design),
            design,
            values: FxHashMap::default(),
            contents: FxHashMap::default(),
            histories: Histories::default(),
            first_step: None,
        }
    }

    pub(super) fn truth(&mut self, value: bool) -> TermId {
        self.design.terms.constant(1, u8::from(value))
    }

    /// A state of our own, which [`Design::connect`] must complete.
    pub(super) fn state(&mut self, width: usize, purpose: &str) -> TermId {
        let name = format!("${purpose}{}", self.design.variables.len());
        self.design.declare(Sort::bits(width), true, name)
    }

    /// `condition` as it was a step ago.
    pub(super) fn delayed(&mut self, condition: TermId, initially: bool) -> TermId {
        let (state, start) = (self.state(1, "delayed"), self.truth(initially));
        self.design.connect(state, Some(start), Some(condition));
        state
    }

    pub(super) fn first_step(&mut self) -> TermId {
        let never = self.truth(false);
        let first = self.first_step.unwrap_or_else(|| self.delayed(never, true));
        *self.first_step.insert(first)
    }

    /// `bits` must not be empty.
    pub(super) fn signal(&mut self, frame: Frame, bits: &[Bit]) -> TermId {
        let continues = |low: &Bit, high: &Bit| match (low.driver(), high.driver()) {
            (Some((cell, offset)), Some(next)) => next == (cell, offset + 1) || low == high,
            (None, None) => low.value().is_some() == high.value().is_some(),
            _ => false,
        };
        let mut parts: Vec<TermId> = Vec::new();
        for run in bits.chunk_by(continues) {
            let Some((cell, _)) = run[0].driver() else {
                parts.push(match run[0].value() {
                    Some(_) => self
                        .design
                        .terms
                        .constant(run.len(), number(run.iter().map(|&bit| bit == Bit::One))),
                    None => unknown(&mut self.design, run.len()),
                });
                continue;
            };
            let (whole, terms) = (self.output(frame, cell), &mut self.design.terms);
            let mut rest = run;
            while let Some((_, low)) = rest.first().and_then(|bit| bit.driver()) {
                let distinct = rest
                    .chunk_by(|low, high| low != high)
                    .next()
                    .map_or(1, <[Bit]>::len);
                let repeated = rest[distinct..]
                    .iter()
                    .take_while(|&&bit| bit == rest[distinct - 1])
                    .count();
                let part = terms.slice(whole, low, distinct);
                parts.push(operators::resize(terms, part, distinct + repeated, true));
                rest = &rest[distinct + repeated..];
            }
        }
        concatenate(&mut self.design.terms, &parts)
    }

    pub(super) fn bit(&mut self, frame: Frame, bit: Bit) -> TermId {
        self.signal(frame, &[bit])
    }

    /// Gives the wire of an open marker its value in each step. Nothing may have read it yet.
    pub(super) fn define(&mut self, bits: &[Bit], value: TermId) -> Option<()> {
        let (cell, _) = bits.first()?.driver()?;
        let is_open = matches!(self.netlist[cell].kind, Kind::Marker(_))
            && self.netlist[cell].width == bits.len();
        let values = self
            .values
            .entry(Frame::Now)
            .or_insert_with(|| vec![None; self.netlist.cells.len()]);
        (is_open && values[cell.index()].replace(value).is_none()).then_some(())
    }

    /// By cell, its output in a step, if the model has a term for that.
    pub(super) fn cell_terms(&self) -> Vec<Option<TermId>> {
        let term = |id: CellId| {
            self.known(Frame::Now, id)
                .or_else(|| self.variables.of_cell.get(&id).copied())
        };
        (0..self.netlist.cells.len())
            .map(CellId::new)
            .map(term)
            .collect()
    }

    fn known(&self, frame: Frame, cell: CellId) -> Option<TermId> {
        self.values.get(&frame)?[cell.index()]
    }

    /// A stack of our own, since chains of cells can be long.
    fn output(&mut self, frame: Frame, root: CellId) -> TermId {
        if let Some(known) = self.known(frame, root) {
            return known;
        }
        let netlist = self.netlist;
        let mut pending = vec![(root, false)];
        while let Some((id, has_operands)) = pending.pop() {
            let values = self
                .values
                .entry(frame)
                .or_insert_with(|| vec![None; netlist.cells.len()]);
            if values[id.index()].is_some() {
                continue;
            }
            if has_operands {
                let value = self.compute(frame, id);
                debug_assert_eq!(self.design.terms.width(value), netlist[id].width);
                self.values.get_mut(&frame).expect("it was just made")[id.index()] = Some(value);
                continue;
            }
            pending.push((id, true));
            for (operand, _) in netlist[id].combinational_inputs().filter_map(Bit::driver) {
                if values[operand.index()].is_none() && pending.last() != Some(&(operand, false)) {
                    pending.push((operand, false));
                }
            }
        }
        self.known(frame, root).expect("it was just computed")
    }

    fn compute(&mut self, frame: Frame, id: CellId) -> TermId {
        let cell = &self.netlist[id];
        let is_changed = matches!(frame, Frame::Round(_)) && self.clocks.sources.contains(&id);
        match &cell.kind {
            Kind::Free { .. } if is_changed => self.variables.upcoming[&id],
            Kind::Free { .. } => match self.clocks.edges[..] {
                [clock] if !self.clocks.is_general && clock.signal.driver() == Some((id, 0)) => {
                    self.truth(clock.is_rising == (frame == Frame::Early))
                }
                _ => self.variables.of_cell[&id],
            },
            Kind::Marker(_) => self.design.terms.zero(cell.width),
            Kind::FirstStep => self.first_step(),
            Kind::GlobalClock => unknown(&mut self.design, cell.width),
            &Kind::Read(memory) => self.read(frame, memory, &cell.inputs[0]),
            Kind::Storage(_) if is_changed => self.loaded(Frame::Now, id),
            Kind::Storage(Storage { clock, .. }) => match (frame, clock) {
                (Frame::Now | Frame::Early, _) => {
                    self.overridden(frame, id, self.variables.of_cell[&id])
                }
                (Frame::Round(round), None) => {
                    let held = self.output(Frame::before(round), id);
                    self.overridden(frame, id, held)
                }
                (Frame::Round(round), &Some(clock))
                    if round == 0 || is_global(self.netlist, clock) =>
                {
                    self.output(Frame::Now, id)
                }
                (Frame::Round(round), &Some(clock)) => {
                    let held = self.after_round(round - 1, id, clock);
                    self.overridden(frame, id, held)
                }
            },
            _ => {
                let inputs = cell.inputs.iter().filter(|bits| !bits.is_empty());
                let operands: Vec<TermId> = inputs.map(|bits| self.signal(frame, bits)).collect();
                operators::combinational(&mut self.design, cell, &operands)
            }
        }
    }

    /// `held`, unless an asynchronous reset or an open latch decides.
    fn overridden(&mut self, frame: Frame, storage: CellId, held: TermId) -> TermId {
        let inputs = &self.netlist[storage].inputs;
        let (condition, value) = (
            self.signal(frame, &inputs[0]),
            self.signal(frame, &inputs[1]),
        );
        select(&mut self.design.terms, condition, value, held)
    }

    fn loaded(&mut self, frame: Frame, register: CellId) -> TermId {
        let data = self.signal(frame, &self.netlist[register].inputs[2]);
        self.overridden(frame, register, data)
    }

    fn after_round(&mut self, round: usize, register: CellId, clock: Edge) -> TermId {
        let occurs = self.occurs(round, clock);
        let kept = self.output(Frame::sampled_in(round), register);
        if self.design.terms.uniform(occurs) == Some(false) {
            return kept;
        }
        let is_sampled = self.variables.histories.contains(&register);
        let loaded = self.loaded(
            if is_sampled {
                Frame::Now
            } else {
                Frame::sampled_in(round)
            },
            register,
        );
        self.design.terms.ite(occurs, loaded, kept)
    }

    /// Whether an edge occurs in a round.
    pub(super) fn occurs(&mut self, round: usize, edge: Edge) -> TermId {
        let edge = self.netlist.uninverted(edge);
        if edge.signal.value().is_some()
            || round > self.clocks.last_rounds.get(&edge).copied().unwrap_or(0)
        {
            return self.truth(false);
        }
        if !self.clocks.is_general || is_global(self.netlist, edge) {
            return self.truth(true);
        }
        let levels =
            [Frame::before(round), Frame::Round(round)].map(|frame| self.bit(frame, edge.signal));
        let [low, high] = if edge.is_rising {
            levels
        } else {
            [levels[1], levels[0]]
        };
        let is_low = self.design.terms.not(low);
        self.design.terms.binary(Operator::And, is_low, high)
    }

    /// Whether an edge occurs between this step and the next.
    pub(super) fn ticks(&mut self, edge: Edge) -> TermId {
        let rounds: Vec<TermId> = (0..=self.clocks.last_round())
            .map(|round| self.occurs(round, edge))
            .collect();
        self.design.terms.any(rounds)
    }

    /// Gives each register and latch its next value.
    pub(super) fn connect_storage(&mut self) {
        let last = self.clocks.last_round();
        for (id, clock, parts) in std::mem::take(&mut self.variables.storage) {
            let next = match clock {
                None => self.output(Frame::sampled_in(last), id),
                Some(clock) if is_global(self.netlist, clock) => self.loaded(Frame::Now, id),
                Some(clock) => self.after_round(last, id, clock),
            };
            let mut low = 0;
            for (state, initial) in parts {
                let width = self.design.terms.width(state);
                let own = self.design.terms.slice(next, low, width);
                self.design.connect(state, initial, Some(own));
                low += width;
            }
        }
    }
}

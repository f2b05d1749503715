//! The reset that the user declares, and the input that looks like one when there is none.

use super::clocks::is_input;
use super::frames::{Frame, Lowering};
use super::operators::equals;
use crate::error::Error;
use crate::ir::rtl::{DeclaredReset, LikelyReset};
use crate::verilog::netlist::{Direction, Edge, Kind, Storage};
use crate::verilog::request::Reset;
use crate::verilog::source::wire;
use crate::word::{Operator, TermId};

impl Lowering<'_> {
    /// Also returns what must be assumed for the reset's first cycles.
    pub(super) fn declared_reset(
        &mut self,
        reset: &Reset,
    ) -> Result<(DeclaredReset, TermId), Error> {
        let netlist = self.netlist;
        let signal = netlist
            .wires
            .iter()
            .find(|own| own.name.as_deref() == Some(wire::RESET));
        let signal = signal.ok_or_else(|| {
            Error::new("what Yosys made of the top module lacks the expression of --reset")
        })?;
        let is_active = self.bit(Frame::Now, signal.bits[0]);
        if let Some(value) = self.design.terms.uniform(is_active) {
            return Err(Error::new(format!(
                "the expression of --reset, `{}`, is always {value}",
                reset.expression
            )));
        }
        let mut edges = self.clocks.primary_edges(netlist);
        if edges.is_empty() {
            edges.clone_from(&self.clocks.edges);
        }
        let mut ticks: Vec<TermId> = edges.into_iter().map(|edge| self.ticks(edge)).collect();
        ticks.extend(ticks.is_empty().then(|| self.truth(true)));
        let done: Vec<TermId> = ticks
            .into_iter()
            .map(|tick| self.has_counted(tick, reset.cycles))
            .collect();
        let terms = &mut self.design.terms;
        let is_over = terms.all(done);
        let holds = terms.binary(
            if reset.is_once {
                Operator::Xor
            } else {
                Operator::Or
            },
            is_over,
            is_active,
        );
        Ok((DeclaredReset { is_active, is_over }, holds))
    }

    /// Whether `tick` has been true in `count` earlier steps.
    fn has_counted(&mut self, tick: TermId, count: u32) -> TermId {
        if count == 1 && self.design.terms.uniform(tick) == Some(true) {
            let first = self.first_step();
            return self.design.terms.not(first);
        }
        let width = count.ilog2() as usize + 1;
        let (counter, terms) = (self.state(width, "reset"), &mut self.design.terms);
        let (zero, one, is_done) = (
            terms.zero(width),
            terms.constant(width, 1u8),
            equals(terms, counter, count),
        );
        let (more, waits) = (
            terms.binary(Operator::Add, counter, one),
            terms.implies(tick, is_done),
        );
        let next = terms.ite(waits, counter, more);
        self.design.connect(counter, Some(zero), Some(next));
        is_done
    }

    /// An input that resets registers at once, or else one whose name says that it is a reset.
    pub(super) fn likely_reset(&mut self) -> Option<LikelyReset> {
        let netlist = self.netlist;
        let inputs = || {
            netlist
                .wires
                .iter()
                .filter(|wire| wire.direction == Some(Direction::Input) && wire.bits.len() == 1)
        };
        let asynchronous = netlist
            .live_cells()
            .filter(|(_, cell)| matches!(cell.kind, Kind::Storage(Storage { clock: Some(_), .. })));
        let mut pins = asynchronous.map(|(_, cell)| {
            netlist.uninverted(Edge {
                signal: cell.inputs[0][0],
                is_rising: true,
            })
        });
        let by_name = || {
            inputs().find_map(|wire| {
                Some(Edge {
                    signal: wire.bits[0],
                    is_rising: !is_active_low(wire.local_name())?,
                })
            })
        };
        let pin = pins
            .find(|pin| is_input(netlist, pin.signal))
            .or_else(by_name)?;
        let name = netlist.manifest.unescaped(
            inputs()
                .find(|wire| wire.bits[0] == pin.signal)?
                .local_name(),
        );
        let level = self.bit(Frame::Now, pin.signal);
        Some(match pin.is_rising {
            true => LikelyReset {
                expression: name,
                is_active: level,
            },
            false => LikelyReset {
                expression: format!("!{name}"),
                is_active: self.design.terms.not(level),
            },
        })
    }
}

/// `None` unless the name is that of a reset.
fn is_active_low(name: &str) -> Option<bool> {
    let name = name.to_ascii_lowercase();
    let (before, after) = name
        .split_once("reset")
        .or_else(|| name.split_once("rst"))?;
    let (prefix, suffix) = (before.rsplit('_').next()?, after.split('_').next()?);
    let is_marked = prefix == "n"
        || after
            .split('_')
            .any(|part| matches!(part, "n" | "ni" | "b" | "l"));
    (prefix.len() <= 1 && suffix.len() <= 2).then_some(is_marked)
}

//! Gives the temporal compiler the operands, the clock and the starts of each statement.

use super::census::{Elaborated, Turn};
use super::frames::{Frame, Lowering};
use super::operators::unknown;
use super::properties::{Claim, Hit};
use crate::ir::rtl::{Rtl, Treatment};
use crate::verilog::netlist::Bit;
use crate::verilog::source::{Defined, Monitor, Timing};
use crate::verilog::temporal::{Compiler, Operands, Start};
use crate::word::TermId;

/// One turn of a temporal statement.
pub(super) struct Bound {
    operands: Operands,
    start: Start,
    /// Whether an edge of the design's own clocks makes its cycles.
    is_at_edge: bool,
}

/// The turns of a statement, or the reason for which it is not checked.
pub(super) type Monitored = Result<Vec<Bound>, String>;

/// A temporal assertion that still lacks its guard.
pub(super) struct Unguarded<'a> {
    /// Its position among the statements.
    pub(super) number: usize,
    pub(super) monitor: &'a Monitor,
    pub(super) monitored: &'a Monitored,
    /// That checking has started.
    pub(super) counts: TermId,
    pub(super) is_late: bool,
}

impl Lowering<'_> {
    /// It must come before the registers are connected, since one may read what it defines.
    pub(super) fn bind_monitor(&mut self, own: &Elaborated<'_>) -> Monitored {
        let turns = own
            .statement
            .monitor
            .iter()
            .flat_map(|monitor| own.turns.iter().map(move |turn| (monitor, turn)));
        turns
            .map(|(monitor, turn)| self.bind_turn(monitor, turn, own.statement.timing))
            .collect()
    }

    fn bind_turn(
        &mut self,
        monitor: &Monitor,
        turn: &Turn<'_>,
        timing: Timing,
    ) -> Result<Bound, String> {
        let triggers = &turn.clock.triggers;
        if triggers.is_empty() && self.clocks.is_general && !monitor.is_eventuality {
            return Err("it has no clock, and a step of this design is no cycle".to_owned());
        }
        let occasions = self.occasions(turn.clock, Timing::Sampled);
        let enable = self.bit(Frame::Now, turn.clock_enable.unwrap_or(Bit::One));
        let has_edge = self
            .design
            .terms
            .any(occasions.iter().map(|&(when, ..)| when));
        let tick = self.design.terms.and(has_edge, enable);
        let running = self.clocks.primary_edges(self.netlist);
        let keeps_running = turn.clock_enable.is_none()
            && triggers
                .iter()
                .all(|&edge| running.contains(&self.netlist.uninverted(edge)));
        let may_stop = self.design.terms.uniform(tick) != Some(true) && !keeps_running;
        Ok(Bound {
            operands: self.operands(monitor, turn, tick, may_stop)?,
            start: self.start(monitor, turn, tick, timing),
            is_at_edge: occasions.iter().any(|&(.., is_edge)| is_edge),
        })
    }

    fn operands(
        &mut self,
        monitor: &Monitor,
        turn: &Turn<'_>,
        tick: TermId,
        may_stop: bool,
    ) -> Result<Operands, String> {
        let lost = || "Yosys has not kept one of its operands".to_owned();
        let mut operands = Operands {
            conditions: Vec::new(),
            bounds: Vec::new(),
            variables: Vec::new(),
            values: Vec::new(),
            tick,
            may_stop,
        };
        for bits in &turn.bounds {
            operands.bounds.push(
                self.constant(bits)
                    .ok_or("one of its bounds is no constant")?,
            );
        }
        for bits in &turn.variables {
            let stand_in = unknown(&mut self.design, bits.len());
            self.define(bits, stand_in).ok_or_else(lost)?;
            operands.variables.push(stand_in);
        }
        for (definition, wires) in monitor.definitions.iter().zip(&turn.definitions) {
            let value = match (&definition.meaning, &wires[1..]) {
                (Defined::Endpoint(endpoint), _) => {
                    self.add_conditions(
                        &mut operands,
                        &turn.conditions[..endpoint.condition_count],
                    );
                    Compiler::new(&mut self.design, &operands).end_of_match(&endpoint.sequence)?
                }
                (Defined::Past { variables }, [operand, control]) => {
                    let operand = self.signal(Frame::Now, operand);
                    let depth = self
                        .constant(&control[1..])
                        .ok_or("the depth of `$past` is no constant")?;
                    let gate = self.bit(Frame::Now, control[0]);
                    let is_taken = self.design.terms.and(tick, gate);
                    self.past(operand, depth as usize, is_taken, variables, turn.scope)?
                }
                _ => return Err(lost()),
            };
            self.define(wires[0], value).ok_or_else(lost)?;
        }
        self.add_conditions(&mut operands, turn.conditions);
        operands.values = turn
            .values
            .iter()
            .map(|bits| self.signal(Frame::Now, bits))
            .collect();
        Ok(operands)
    }

    fn constant(&mut self, bits: &[Bit]) -> Option<u64> {
        let term = self.signal(Frame::Now, bits);
        u64::try_from(self.design.terms.value_of(term)?).ok()
    }

    /// Those of `bits` that it lacks.
    fn add_conditions(&mut self, operands: &mut Operands, bits: &[Bit]) {
        for &bit in &bits[operands.conditions.len()..] {
            operands.conditions.push(self.bit(Frame::Now, bit));
        }
    }

    fn start(&mut self, monitor: &Monitor, turn: &Turn<'_>, tick: TermId, timing: Timing) -> Start {
        let mut is_asked_for = self.truth(!monitor.is_procedural);
        for check in &turn.starts {
            let enable = self.bit(Frame::Now, check.enable);
            is_asked_for = self.design.terms.or(is_asked_for, enable);
        }
        let is_once = timing == Timing::Initial;
        if is_once && self.design.terms.uniform(tick) != Some(true) {
            let was_waiting = self.state(1, "waiting");
            let terms = &mut self.design.terms;
            is_asked_for = terms.or(is_asked_for, was_waiting);
            let is_idle = terms.not(tick);
            let waits = terms.and(is_asked_for, is_idle);
            let never = terms.zero(1);
            self.design.connect(was_waiting, Some(never), Some(waits));
        }
        Start {
            condition: self.design.terms.and(is_asked_for, tick),
            is_once,
        }
    }

    fn no_hit(&mut self) -> Hit {
        let never = self.truth(false);
        Hit {
            at_edge: never,
            unclocked: never,
        }
    }

    fn add_hit(&mut self, hit: &mut Hit, bound: &Bound, condition: TermId) {
        let slot = if bound.is_at_edge {
            &mut hit.at_edge
        } else {
            &mut hit.unclocked
        };
        *slot = self.design.terms.or(*slot, condition);
    }

    fn counted_start(&mut self, bound: &Bound, counts: TermId) -> Start {
        Start {
            condition: self.design.terms.and(bound.start.condition, counts),
            ..bound.start
        }
    }

    /// Returns when it is broken, and its fairness signals.
    pub(super) fn assume_monitor(
        &mut self,
        monitor: &Monitor,
        monitored: &Monitored,
    ) -> Result<(Hit, Vec<TermId>), String> {
        let mut hit = self.no_hit();
        let mut fairness: Vec<TermId> = Vec::new();
        for bound in monitored.as_ref()? {
            let assumption = Compiler::new(&mut self.design, &bound.operands)
                .assumption(&monitor.property, bound.start)?;
            let is_broken = self.design.terms.not(assumption.constraint);
            self.add_hit(&mut hit, bound, is_broken);
            fairness.extend(assumption.fairness);
        }
        Ok((hit, fairness))
    }

    /// Attempts start only where `counts` is true.
    pub(super) fn check_monitor(
        &mut self,
        monitor: &Monitor,
        monitored: &Monitored,
        counts: TermId,
    ) -> Result<Claim, String> {
        let no_hit = self.no_hit();
        let mut claim = Claim {
            in_step: None,
            on_loop: None,
            attempts: Default::default(),
        };
        for bound in monitored.as_ref()? {
            let start = self.counted_start(bound, counts);
            let failures = Compiler::new(&mut self.design, &bound.operands)
                .assertion(&monitor.property, start)?;
            if let Some(failure) = failures.finite {
                self.add_hit(claim.in_step.get_or_insert(no_hit), bound, failure.signal);
                claim.attempts[0].push(failure.links);
            }
            if let Some(failure) = failures.infinite {
                claim.on_loop = Some(
                    self.design
                        .terms
                        .any(claim.on_loop.into_iter().chain([failure.signal])),
                );
                claim.attempts[1].push(failure.links);
            }
        }
        if claim.on_loop.is_none() {
            claim.in_step.get_or_insert(no_hit);
        }
        Ok(claim)
    }

    /// Their registers go into a copy of the design, so that no engine and no evidence has them.
    pub(super) fn add_guards(&mut self, all: &[Unguarded<'_>], rtl: &mut Rtl) {
        if all.is_empty() {
            return;
        }
        let model = self.design.clone();
        for own in all {
            let mut applies = self.truth(false);
            for bound in own.monitored.iter().flatten() {
                let start = self.counted_start(bound, own.counts);
                let compiled = Compiler::new(&mut self.design, &bound.operands)
                    .applies(&own.monitor.property, start);
                applies = self
                    .design
                    .terms
                    .or(applies, compiled.unwrap_or(start.condition));
            }
            if let Treatment::Checked { guard, .. } = &mut rtl.statements[own.number].treatment {
                *guard = if own.is_late {
                    self.delayed(applies, false)
                } else {
                    applies
                };
            }
        }
        rtl.with_guards = Some(std::mem::replace(&mut self.design, model));
    }
}

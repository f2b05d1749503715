//! Statements as the bad states, constraints, justice and fairness of the model.

use rustc_hash::FxHashMap;

use super::census::Elaborated;
use super::clocks::is_global;
use super::frames::{Frame, Lowering};
use super::monitors::{Monitored, Unguarded};
use super::overrules::overrule;
use crate::error::Error;
use crate::ir::rtl::{DeclaredReset, Link, PropertyKind, Statement, Treatment};
use crate::ir::{Liveness, Names, PropertyId};
use crate::verilog::netlist::{Check, Kind, Storage};
use crate::verilog::request::Request;
use crate::verilog::source::Timing;
use crate::word::TermId;

/// For a cover, that it is reached; for the others, that they fail.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) at_edge: TermId,
    pub(super) unclocked: TermId,
}

struct Lowered {
    hit: Hit,
    applies: TermId,
}

/// The ways in which an assertion can fail, or a cover be reached. It has at least one.
pub(super) struct Claim {
    pub(super) in_step: Option<Hit>,
    /// A justice signal.
    pub(super) on_loop: Option<TermId>,
    /// The links of the monitors for each of those.
    pub(super) attempts: [Vec<Vec<Link>>; 2],
}

#[derive(Default)]
pub(super) struct Properties<'a> {
    pub(super) statements: Vec<Statement>,
    pub(super) liveness: Liveness<TermId>,
    /// Of the properties and the constraints.
    pub(super) names: Names,
    pub(super) attempts: FxHashMap<PropertyId, Vec<Vec<Link>>>,
    pub(super) unguarded: Vec<Unguarded<'a>>,
    pub(super) reset: Option<DeclaredReset>,
}

/// What decides in which step a claim counts.
#[derive(Clone, Copy)]
struct Schedule {
    /// Whether a check at an edge is reported a step later.
    is_late: bool,
    /// That the assumptions which bind a step late hold in this one, as far as they have no clock.
    all_hold_now: TermId,
    is_out_of_reset: TermId,
}

impl Properties<'_> {
    fn name(&mut self, property: PropertyId, statement: usize, attempts: Vec<Vec<Link>>) {
        let row = &self.statements[statement];
        self.names.bads.insert(property.index(), row.name.clone());
        self.names
            .sources
            .insert(property.index(), row.source.clone());
        self.names
            .covers
            .extend((row.kind == PropertyKind::Cover).then_some(property.index()));
        self.attempts
            .extend((!attempts.is_empty()).then_some((property, attempts)));
    }
}

impl Lowering<'_> {
    fn lower(&mut self, own: &Elaborated<'_>) -> Lowered {
        let never = self.truth(false);
        let mut lowered = Lowered {
            hit: Hit {
                at_edge: never,
                unclocked: never,
            },
            applies: never,
        };
        for &check in &own.checks {
            for (when, frame, is_edge) in self.occasions(check, own.statement.timing) {
                let (enable, condition) = (
                    self.bit(frame, check.enable),
                    self.bit(frame, check.condition),
                );
                let terms = &mut self.design.terms;
                let wanted = if own.statement.kind == PropertyKind::Cover {
                    condition
                } else {
                    terms.not(condition)
                };
                let applies = terms.and(when, enable);
                let (hit, event) = (terms.and(applies, wanted), &mut lowered.hit);
                let slot = if is_edge {
                    &mut event.at_edge
                } else {
                    &mut event.unclocked
                };
                *slot = terms.or(*slot, hit);
                lowered.applies = terms.or(lowered.applies, applies);
            }
        }
        lowered
    }

    /// Each condition under which a check runs, with the values that it then reads, and whether an
    /// edge of the design's own clocks runs it.
    pub(super) fn occasions(
        &mut self,
        check: &Check,
        timing: Timing,
    ) -> Vec<(TermId, Frame, bool)> {
        let (clocks, resets) = self.clocks.triggers(self.netlist, check);
        let mut occasions = Vec::from_iter(
            clocks
                .is_empty()
                .then(|| (self.truth(true), Frame::Now, false)),
        );
        for (clock, round) in clocks
            .into_iter()
            .flat_map(|clock| (0..=self.clocks.last_round()).map(move |round| (clock, round)))
        {
            let frame = if timing == Timing::Sampled {
                Frame::Now
            } else {
                Frame::sampled_in(round)
            };
            let occurs = self.occurs(round, clock);
            let is_possible = self.design.terms.uniform(occurs) != Some(false);
            occasions.extend(is_possible.then_some((
                occurs,
                frame,
                !is_global(self.netlist, clock),
            )));
        }
        for reset in resets.into_iter().filter(|_| self.clocks.is_general) {
            let level = self.bit(Frame::Now, reset.signal);
            occasions.push((
                if reset.is_rising {
                    level
                } else {
                    self.design.terms.not(level)
                },
                Frame::Now,
                false,
            ));
        }
        occasions
    }

    /// Whether an assumption reads an input that clocks depend on, and so may rule out an edge.
    fn is_about_clocks(&self, own: &Elaborated<'_>) -> bool {
        let (netlist, mut is_found) = (self.netlist, false);
        let operands = own.turns.iter().flat_map(|turn| {
            let defining = turn.definitions.iter().flatten().chain(&turn.values);
            defining
                .copied()
                .chain([turn.conditions, turn.clock_enable.as_slice()])
        });
        let checked = own
            .checks
            .iter()
            .flat_map(|check| [check.enable, check.condition]);
        netlist.walk(checked.chain(operands.flatten().copied()), |id, pending| {
            is_found |= self.clocks.sources.contains(&id);
            if !matches!(
                netlist[id].kind,
                Kind::Storage(Storage { clock: Some(_), .. })
            ) {
                pending.extend(netlist[id].combinational_inputs());
            }
        });
        is_found
    }

    /// A check at an edge belongs to the step before it, whose values it samples. But assumptions
    /// about the clocks can rule that edge out only in the step after it. Where there are such, the
    /// check is reported a step late, and so the other assumptions must bind a step late too: else
    /// they could hide the failure.
    pub(super) fn properties<'a>(
        &mut self,
        all: &'a [Elaborated<'a>],
        monitored: &'a [Monitored],
        request: &Request,
    ) -> Result<Properties<'a>, Error> {
        let mut properties = Properties {
            statements: all.iter().map(|own| self.row(own)).collect(),
            ..Properties::default()
        };
        overrule(&mut properties.statements, request)?;
        let rows = &properties.statements;
        let (assumptions, claims): (Vec<usize>, Vec<usize>) = (0..all.len())
            .filter(|&number| matches!(rows[number].treatment, Treatment::Assumed))
            .partition(|&number| rows[number].kind == PropertyKind::Assumption);
        let is_about_clocks: Vec<bool> = assumptions
            .iter()
            .map(|&number| self.clocks.is_general && self.is_about_clocks(&all[number]))
            .collect();
        let mut schedule = Schedule {
            is_late: is_about_clocks.contains(&true),
            all_hold_now: self.truth(true),
            is_out_of_reset: self.truth(true),
        };
        for (&number, is_about_clocks) in assumptions.iter().zip(is_about_clocks) {
            let lowered = match &all[number].statement.monitor {
                None => Ok((self.lower(&all[number]).hit, Vec::new())),
                Some(monitor) => self.assume_monitor(monitor, &monitored[number]),
            };
            let row = &mut properties.statements[number];
            let Ok((hit, fairness)) =
                lowered.map_err(|reason| row.treatment = Treatment::NotChecked(reason))
            else {
                continue;
            };
            let name = if row.name == row.source {
                row.name.clone()
            } else {
                format!("{}, {}", row.name, row.source)
            };
            let fails = self.design.terms.or(hit.at_edge, hit.unclocked);
            let is_only_fair =
                !fairness.is_empty() && self.design.terms.uniform(fails) == Some(false);
            for signal in fairness {
                properties
                    .names
                    .fairness
                    .insert(properties.liveness.fairness.len(), name.clone());
                properties.liveness.fairness.push(signal);
            }
            if is_only_fair {
                continue;
            }
            let mut holds = self.design.terms.not(fails);
            if schedule.is_late && !is_about_clocks {
                let holds_between_edges = self.design.terms.not(hit.unclocked);
                schedule.all_hold_now = self
                    .design
                    .terms
                    .and(schedule.all_hold_now, holds_between_edges);
                holds = self.delayed(holds, true);
            }
            properties
                .names
                .constraints
                .insert(self.design.constraints.len(), name);
            properties.statements[number].constraint = Some(self.design.constraints.len());
            self.design.constraints.push(holds);
        }
        if let Some(reset) = &request.reset {
            let (declared, holds) = self.declared_reset(reset)?;
            schedule.is_out_of_reset = declared.is_over;
            properties.reset = Some(declared);
            properties.names.constraints.insert(
                self.design.constraints.len(),
                format!("--reset {}", reset.expression),
            );
            self.design.constraints.push(holds);
        }
        self.add_claims(all, monitored, claims, schedule, &mut properties);
        self.assume_running_clocks(&mut properties);
        Ok(properties)
    }

    fn add_claims<'a>(
        &mut self,
        all: &'a [Elaborated<'a>],
        monitored: &'a [Monitored],
        mut claims: Vec<usize>,
        schedule: Schedule,
        properties: &mut Properties<'a>,
    ) {
        // Labelled ones are numbered by their names, and the others stand together among those.
        claims.sort_by_key(|&number| {
            (all[number].statement.label.as_ref())
                .map_or("picket_unnamed_", |_| &properties.statements[number].name)
        });
        let mut on_loops: Vec<(usize, Vec<Vec<Link>>)> = Vec::new();
        for number in claims {
            let own = &all[number];
            let counts = if own.statement.timing == Timing::Initial {
                self.truth(true)
            } else {
                schedule.is_out_of_reset
            };
            let mut checks = own
                .checks
                .iter()
                .copied()
                .chain(own.turns.iter().map(|turn| turn.clock));
            let is_late = schedule.is_late && checks.any(|check| !check.triggers.is_empty());
            let (claim, applies) = match &own.statement.monitor {
                None => {
                    let Lowered { hit, applies } = self.lower(own);
                    let claim = Claim {
                        in_step: Some(hit),
                        on_loop: None,
                        attempts: Default::default(),
                    };
                    (claim, Some(self.design.terms.and(applies, counts)))
                }
                Some(monitor) => match self.check_monitor(monitor, &monitored[number], counts) {
                    Ok(claim) => {
                        let unguarded = Unguarded {
                            number,
                            monitor,
                            monitored: &monitored[number],
                            counts,
                            is_late,
                        };
                        properties.unguarded.extend(
                            (own.statement.kind == PropertyKind::Assertion).then_some(unguarded),
                        );
                        (claim, None)
                    }
                    Err(reason) => {
                        properties.statements[number].treatment = Treatment::NotChecked(reason);
                        continue;
                    }
                },
            };
            let [attempts_in_step, attempts_on_loop] = claim.attempts;
            if let Some(hit) = claim.in_step {
                let property = PropertyId::new(self.design.bads.len());
                self.add_bad(hit, counts, schedule);
                let guard = match applies {
                    Some(applies) if is_late => self.delayed(applies, false),
                    other => other.unwrap_or(counts),
                };
                properties.name(property, number, attempts_in_step);
                properties.statements[number].treatment = Treatment::Checked {
                    property,
                    on_loops: None,
                    guard,
                };
            }
            if let Some(signal) = claim.on_loop {
                properties.liveness.justice.push(vec![signal]);
                on_loops.push((number, attempts_on_loop));
            }
        }
        for (property, (number, attempts)) in (self.design.bads.len()..)
            .map(PropertyId::new)
            .zip(on_loops)
        {
            properties.name(property, number, attempts);
            match &mut properties.statements[number].treatment {
                Treatment::Checked { on_loops, .. } => *on_loops = Some(property),
                other => {
                    *other = Treatment::Checked {
                        property,
                        on_loops: None,
                        guard: self.truth(true),
                    };
                }
            }
        }
    }

    fn add_bad(&mut self, hit: Hit, counts: TermId, schedule: Schedule) {
        let mut at_edge = self.design.terms.and(hit.at_edge, counts);
        if schedule.is_late && self.design.terms.uniform(at_edge).is_none() {
            at_edge = self.delayed(at_edge, false);
        }
        let unclocked = self
            .design
            .terms
            .all([hit.unclocked, counts, schedule.all_hold_now]);
        self.design
            .bads
            .push(self.design.terms.or(at_edge, unclocked));
    }

    fn row(&self, own: &Elaborated<'_>) -> Statement {
        let manifest = self.netlist.manifest;
        let source = manifest.origins.describe(own.statement.line);
        Statement {
            kind: own.statement.kind,
            name: manifest.unescaped(own.scope)
                + &own
                    .statement
                    .label
                    .as_ref()
                    .map_or(source.clone(), |label| manifest.unescaped(label)),
            source,
            treatment: own
                .statement
                .obstacle
                .clone()
                .map_or(Treatment::Assumed, Treatment::NotChecked),
            was_assertion: false,
            constraint: None,
        }
    }

    /// Every eventuality would fail on a path where its clock stops.
    fn assume_running_clocks(&mut self, properties: &mut Properties<'_>) {
        if properties.liveness.justice.is_empty() {
            // Fairness does not affect safety.
            properties.liveness.fairness.clear();
            properties.names.fairness.clear();
        } else if self.clocks.is_general {
            for edge in self.clocks.primary_edges(self.netlist) {
                properties.liveness.fairness.push(self.ticks(edge));
            }
        }
    }
}

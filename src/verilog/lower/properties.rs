//! Statements as the bad states, constraints, justice and fairness of the model.

use super::census::Elaborated;
use super::clocks::is_global;
use super::frames::{Frame, Lowering};
use super::operators::unknown;
use crate::error::Error;
use crate::ir::rtl::{PropertyKind, Statement, Treatment};
use crate::ir::{Liveness, Names, PropertyId};
use crate::verilog::netlist::{Check, Kind, Storage};
use crate::verilog::request::Request;
use crate::verilog::source::Timing;
use crate::word::TermId;

/// When a statement applies and its condition has a given value.
#[derive(Clone, Copy)]
struct Event {
    at_edge: TermId,
    unclocked: TermId,
}

struct Lowered {
    /// For a cover, that it is reached; for the others, that they fail.
    hit: Event,
    applies: TermId,
    /// That a clock of it ticks, if it has one.
    ticks: TermId,
}

#[derive(Default)]
pub(super) struct Properties {
    pub(super) statements: Vec<Statement>,
    pub(super) liveness: Liveness<TermId>,
    /// Of the properties and the constraints.
    pub(super) names: Names,
}

impl Lowering<'_> {
    fn lower(&mut self, own: &Elaborated<'_>) -> Lowered {
        let never = self.truth(false);
        let mut lowered = Lowered {
            hit: Event {
                at_edge: never,
                unclocked: never,
            },
            applies: never,
            ticks: never,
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
                lowered.ticks = terms.or(lowered.ticks, when);
            }
        }
        lowered
    }

    /// Each condition under which a check runs, with the values that it then reads, and whether an
    /// edge of the design's own clocks runs it.
    fn occasions(&mut self, check: &Check, timing: Timing) -> Vec<(TermId, Frame, bool)> {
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
        netlist.walk(
            own.checks
                .iter()
                .flat_map(|check| [check.enable, check.condition]),
            |id, pending| {
                is_found |= self.clocks.sources.contains(&id);
                if !matches!(
                    netlist[id].kind,
                    Kind::Storage(Storage { clock: Some(_), .. })
                ) {
                    pending.extend(netlist[id].combinational_inputs());
                }
            },
        );
        is_found
    }

    /// A check at an edge belongs to the step before it, whose values it samples. But assumptions
    /// about the clocks can rule that edge out only in the step after it. Where there are such, the
    /// check is reported a step late, and so the other assumptions must bind a step late too: else
    /// they could hide the failure.
    pub(super) fn properties(
        &mut self,
        all: &[Elaborated<'_>],
        request: &Request,
    ) -> Result<Properties, Error> {
        let mut properties = Properties {
            statements: all.iter().map(|own| self.row(own)).collect(),
            ..Properties::default()
        };
        let is_lowered = |number: &usize| all[*number].statement.obstacle.is_none();
        let (assumptions, mut claims): (Vec<usize>, Vec<usize>) = (0..all.len())
            .filter(is_lowered)
            .partition(|&number| all[number].statement.kind == PropertyKind::Assumption);
        let is_about_clocks: Vec<bool> = assumptions
            .iter()
            .map(|&number| self.clocks.is_general && self.is_about_clocks(&all[number]))
            .collect();
        let is_late = is_about_clocks.contains(&true);
        let mut all_hold_now = self.truth(true);
        for (&number, is_about_clocks) in assumptions.iter().zip(is_about_clocks) {
            let (lowered, row) = (self.lower(&all[number]), &properties.statements[number]);
            let name = if row.name == row.source {
                row.name.clone()
            } else {
                format!("{}, {}", row.name, row.source)
            };
            if all[number].goal.is_some() {
                properties
                    .names
                    .fairness
                    .insert(properties.liveness.fairness.len(), name);
                properties
                    .liveness
                    .fairness
                    .push(self.all_attempts_end(&all[number], &lowered));
                continue;
            }
            let fails = self
                .design
                .terms
                .or(lowered.hit.at_edge, lowered.hit.unclocked);
            let mut holds = self.design.terms.not(fails);
            if is_late && !is_about_clocks {
                let holds_between_edges = self.design.terms.not(lowered.hit.unclocked);
                all_hold_now = self.design.terms.and(all_hold_now, holds_between_edges);
                holds = self.delayed(holds, true);
            }
            properties
                .names
                .constraints
                .insert(self.design.constraints.len(), name);
            self.design.constraints.push(holds);
        }
        let mut is_out_of_reset = self.truth(true);
        if let Some(reset) = &request.reset {
            let holds;
            (is_out_of_reset, holds) = self.declared_reset(reset)?;
            properties.names.constraints.insert(
                self.design.constraints.len(),
                format!("--reset {}", reset.expression),
            );
            self.design.constraints.push(holds);
        }
        // Labelled ones are numbered by their names, and the others stand together among those.
        claims.sort_by_key(|&number| {
            (
                all[number].goal.is_some(),
                all[number]
                    .statement
                    .label
                    .as_ref()
                    .map_or("picket_unnamed_", |_| &properties.statements[number].name),
            )
        });
        for (property, number) in claims.into_iter().enumerate() {
            let (own, mut lowered) = (&all[number], self.lower(&all[number]));
            let counts = if own.statement.timing == Timing::Initial {
                self.truth(true)
            } else {
                is_out_of_reset
            };
            lowered.applies = self.design.terms.and(lowered.applies, counts);
            if own.goal.is_some() {
                properties
                    .liveness
                    .justice
                    .push(vec![self.an_attempt_waits(own, &lowered)]);
            } else {
                let mut at_edge = self.design.terms.and(lowered.hit.at_edge, counts);
                if is_late && self.design.terms.uniform(at_edge).is_none() {
                    at_edge = self.delayed(at_edge, false);
                }
                let unclocked =
                    self.design
                        .terms
                        .all([lowered.hit.unclocked, counts, all_hold_now]);
                self.design
                    .bads
                    .push(self.design.terms.or(at_edge, unclocked));
            }
            let is_clocked_late =
                is_late && own.checks.iter().any(|check| !check.triggers.is_empty());
            let guard = if is_clocked_late {
                self.delayed(lowered.applies, false)
            } else {
                lowered.applies
            };
            let row = &mut properties.statements[number];
            row.treatment = Treatment::Checked {
                property: PropertyId::new(property),
                guard,
            };
            properties.names.bads.insert(property, row.name.clone());
            properties
                .names
                .sources
                .insert(property, row.source.clone());
            properties
                .names
                .covers
                .extend((row.kind == PropertyKind::Cover).then_some(property));
        }
        self.assume_running_clocks(&mut properties);
        Ok(properties)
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
        }
    }

    /// Every eventuality would fail on a path where its clock stops.
    fn assume_running_clocks(&mut self, properties: &mut Properties) {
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

    /// Whether some attempt has started, and has not met its goal by the end of this step.
    fn stays_pending(&mut self, own: &Elaborated<'_>, lowered: &Lowered) -> TermId {
        let goal = self.bit(Frame::Now, own.goal.expect("it is an eventuality"));
        let (pending, terms) = (self.state(1, "pending"), &mut self.design.terms);
        let (is_met, is_open) = (
            terms.and(lowered.ticks, goal),
            terms.or(pending, lowered.applies),
        );
        let (never, is_unmet) = (terms.zero(1), terms.not(is_met));
        let next = terms.and(is_open, is_unmet);
        self.design.connect(pending, Some(never), Some(next));
        next
    }

    fn all_attempts_end(&mut self, own: &Elaborated<'_>, lowered: &Lowered) -> TermId {
        let stays_pending = self.stays_pending(own, lowered);
        self.design.terms.not(stays_pending)
    }

    /// True for ever on a path that guesses the step from which an attempt stays pending.
    fn an_attempt_waits(&mut self, own: &Elaborated<'_>, lowered: &Lowered) -> TermId {
        let stays_pending = self.stays_pending(own, lowered);
        let guess = unknown(&mut self.design, 1);
        let (has_guessed, is_right) = (self.state(1, "guessed"), self.state(1, "waiting"));
        let terms = &mut self.design.terms;
        let (never, is_new) = (terms.zero(1), terms.ite(has_guessed, is_right, guess));
        let (next_guessed, next_right) = (
            terms.or(has_guessed, guess),
            terms.and(is_new, stays_pending),
        );
        self.design
            .connect(has_guessed, Some(never), Some(next_guessed));
        self.design.connect(is_right, Some(never), Some(next_right));
        is_right
    }
}

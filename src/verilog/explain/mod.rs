//! Explains a failure in the terms of the source: from the assertion back through the assignments
//! that made its operands what they were.

mod causes;
mod values;

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborated;
use super::lower::census;
use super::netlist::{Bit, CellId, Kind};
use super::schematic::{Schematic, SourceLine};
use super::source::{Defined, Outcome};
use crate::error::Error;
use crate::evidence::Trace;
use crate::ir::rtl::PropertyKind;
use crate::ir::{Model, PropertyId};
use crate::word::TermId;
use causes::{Cause, Tracer};
use values::Values;

/// A longer chain is cut off.
const MOST_LINKS: usize = 60;
/// Otherwise the counters and flags that time a transfer would crowd out the path of its data.
const CONDITION_DISTANCE: usize = 3;
/// The operands of a long attempt are shown for its first step and for so many last ones.
const MOST_STEPS_SHOWN: usize = 8;
/// Of a statement that is written on more lines, only these are shown.
const MOST_LINES_SHOWN: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum How {
    Computed,
    /// A register took the value at the end of the step before.
    Loaded,
    /// No assignment to it was in force in the step before.
    Kept,
    Initial,
    Uninitialised,
}

/// How a signal got its value.
#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) step: usize,
    pub(crate) signal: String,
    pub(crate) value: String,
    pub(crate) how: How,
    /// The condition that decided, and the assignment.
    pub(crate) lines: Vec<SourceLine>,
    /// The other steps in which the same lines played a part.
    pub(crate) other_steps: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Explanation {
    pub(crate) statement: Vec<SourceLine>,
    /// By step, names with their values.
    pub(crate) operands: BTreeMap<usize, Vec<(String, String)>>,
    /// The nearest causes come first.
    pub(crate) chain: Vec<Link>,
    pub(crate) is_complete: bool,
}

/// It reads the netlist a second time, which only a failure is worth.
pub(crate) struct Explainer<'a> {
    schematic: Schematic<'a>,
    cell_terms: Vec<Option<TermId>>,
}

impl Elaborated {
    pub(crate) fn explainer(&self) -> Result<Explainer<'_>, Error> {
        let netlist = self.netlist()?;
        Ok(Explainer {
            cell_terms: self.lower(&netlist)?.cell_terms,
            schematic: Schematic::new(netlist, &self.sources),
        })
    }
}

impl Explainer<'_> {
    /// `model` must be that of the same design.
    pub(crate) fn explain(&self, model: &Model, trace: &Trace) -> Option<Explanation> {
        let (schematic, rtl) = (&self.schematic, model.rtl()?);
        let property = PropertyId::new(trace.property);
        let number =
            (rtl.statements.iter()).position(|own| own.properties().contains(&property))?;
        let statements = census::statements(&schematic.netlist).ok()?;
        let own = &statements[number];
        let values = Values::of(model, trace, &self.cell_terms)?;
        let tracer = Tracer {
            schematic,
            values: &values,
            definitions: definitions(own),
        };
        let (lines, names) = schematic.sources.assertion_at(own.statement.line);
        let roots = roots(
            own,
            &values,
            model.attempt_start(trace).or(trace.loop_start()),
        );
        let mut causes =
            tracer.signals_behind(roots, (own.scope, &names.iter().copied().collect()), None);
        causes.sort_by_key(|cause| std::cmp::Reverse(cause.step));
        let operands = self.operands(model, &values, own.scope, &names, &causes);
        let (chain, is_complete) = self.chain(model, &tracer, causes);
        Some(Explanation {
            statement: lines
                .take(2 * MOST_LINES_SHOWN)
                .filter_map(|line| schematic.source_line(line))
                .collect(),
            operands,
            chain,
            is_complete,
        })
    }

    /// The signals that the statement names, in the steps in which it reads any.
    fn operands(
        &self,
        model: &Model,
        values: &Values,
        scope: &str,
        names: &[&str],
        causes: &[Cause],
    ) -> BTreeMap<usize, Vec<(String, String)>> {
        let (schematic, wires) = (&self.schematic, &self.schematic.netlist.wires);
        let visible = (0..wires.len())
            .filter(|&wire| wires[wire].is_the_users() && scope.starts_with(wires[wire].scope()));
        let mut visible = Vec::from_iter(visible);
        visible.sort_by_key(|&wire| wires[wire].scope().len());
        let by_name: FxHashMap<String, usize> = visible
            .into_iter()
            .map(|wire| (schematic.spelled(wires[wire].local_name()), wire))
            .collect();
        let named = names.iter().filter_map(|&name| by_name.get(name).copied());
        let mut shown: Vec<usize> = Vec::new();
        for wire in named.chain(causes.iter().filter_map(Cause::wire)) {
            let is_new = shown
                .iter()
                .all(|&other| wires[other].bits != wires[wire].bits);
            shown.extend(is_new.then_some(wire));
        }
        let mut steps = Vec::from_iter(causes.iter().map(|cause| cause.step));
        steps.sort_unstable();
        steps.dedup();
        if steps.len() > MOST_STEPS_SHOWN + 1 {
            steps.drain(1..steps.len() - MOST_STEPS_SHOWN);
        }
        let in_step = |step: usize| {
            let each = shown.iter().map(|&wire| {
                (
                    schematic.name(wire),
                    self.describe(model, values, wire, step),
                )
            });
            (step, each.collect())
        };
        steps.into_iter().map(in_step).collect()
    }

    /// By its name, if the signal has an enumerated type.
    fn describe(&self, model: &Model, values: &Values, wire: usize, step: usize) -> String {
        let (bits, name) = (
            &self.schematic.netlist.wires[wire].bits,
            self.schematic.name(wire),
        );
        let signals = model.rtl().into_iter().flat_map(|rtl| &rtl.signals);
        let mut typed = signals.filter(|own| !own.members.is_empty() && own.path.join(".") == name);
        let member = typed
            .next()
            .zip(values.number(bits, step))
            .and_then(|(signal, value)| signal.members.iter().find(|(own, _)| *own == value));
        member.map_or_else(|| values.describe(bits, step), |(_, name)| name.clone())
    }

    /// The nearest causes come first, and a condition is further away than a value.
    /// The same lines make one link, however often they play a part.
    fn chain(
        &self,
        model: &Model,
        tracer: &Tracer<'_, '_>,
        causes: Vec<Cause>,
    ) -> (Vec<Link>, bool) {
        let mut pending: BTreeMap<usize, VecDeque<Cause>> = BTreeMap::new();
        let mut add =
            |distance: usize, cause: Cause| pending.entry(distance).or_default().push_back(cause);
        causes
            .into_iter()
            .enumerate()
            .for_each(|(position, cause)| add(position.min(1), cause));
        let mut seen: FxHashSet<(Option<usize>, Bit, usize)> = FxHashSet::default();
        let mut links: Vec<Link> = Vec::new();
        while let Some(mut nearest) = pending.first_entry() {
            let distance = *nearest.key();
            let Some(mut cause) = nearest.get_mut().pop_front() else {
                nearest.remove();
                continue;
            };
            let (wire, step) = (cause.wire(), cause.step);
            cause.bits.retain(|&bit| seen.insert((wire, bit, step)));
            for event in tracer.events(&cause) {
                for (position, cause) in event.causes.into_iter().enumerate() {
                    let is_value = position == 0 && event.how != How::Kept;
                    let further = if is_value { 1 } else { CONDITION_DISTANCE };
                    pending
                        .entry(distance + further)
                        .or_default()
                        .push_back(cause);
                }
                let lines = self.lines(&event.outcome);
                let is_same = |link: &&mut Link| {
                    link.signal == event.signal && link.how == event.how && link.lines == lines
                };
                if let Some(link) = links.iter_mut().find(is_same) {
                    let is_new = link.step != event.step && !link.other_steps.contains(&event.step);
                    link.other_steps.extend(is_new.then_some(event.step));
                } else if links.len() == MOST_LINKS {
                    return (links, false);
                } else {
                    let value = event
                        .value
                        .or_else(|| Some(self.describe(model, tracer.values, wire?, event.step)));
                    links.push(Link {
                        step: event.step,
                        signal: event.signal,
                        value: value.unwrap_or_default(),
                        how: event.how,
                        lines,
                        other_steps: Vec::new(),
                    });
                }
            }
        }
        (links, tracer.values.first_step() == 0)
    }

    fn lines(&self, outcome: &Outcome) -> Vec<SourceLine> {
        let statement = outcome
            .statement
            .clone()
            .into_iter()
            .flatten()
            .take(MOST_LINES_SHOWN);
        let lines = outcome.guard.into_iter().chain(statement);
        let mut lines = Vec::from_iter(lines.filter_map(|line| self.schematic.source_line(line)));
        lines.retain(|line| !line.text.is_empty());
        lines.sort();
        lines.dedup();
        lines
    }
}

/// By the marker that stands for a `$past` of the statement, its operand and its depth.
fn definitions<'a>(own: &census::Elaborated<'a>) -> FxHashMap<CellId, (&'a [Bit], usize)> {
    let meanings = own
        .statement
        .monitor
        .iter()
        .flat_map(|monitor| &monitor.definitions);
    let all = own
        .turns
        .iter()
        .flat_map(|turn| meanings.clone().zip(&turn.definitions));
    all.filter_map(
        |(definition, wires)| match (&definition.meaning, &wires[..]) {
            (Defined::Past { .. }, &[marker, operand, control]) => {
                let bits = control[1..].iter().take(32).rev();
                let depth = bits.fold(0, |sum, &bit| 2 * sum + usize::from(bit == Bit::One));
                Some((marker.first()?.driver()?.0, (operand, depth)))
            }
            _ => None,
        },
    )
    .collect()
}

/// What the statement reads on its way to the failure, the latest first.
fn roots(own: &census::Elaborated<'_>, values: &Values, start: Option<usize>) -> Vec<(Bit, usize)> {
    let last = values.last_step();
    if !own.turns.is_empty() {
        let conditions = own.turns.iter().flat_map(|turn| turn.conditions);
        let steps = (start.unwrap_or(last).max(values.first_step())..=last).rev();
        return steps
            .flat_map(|step| conditions.clone().map(move |&bit| (bit, step)))
            .collect();
    }
    // With assumptions about the clocks, a check is reported one step late.
    let occasions = [last, last.saturating_sub(1)]
        .into_iter()
        .flat_map(|step| own.checks.iter().map(move |check| (check, step)));
    let hit = Some(own.statement.kind == PropertyKind::Cover);
    let mut hits = occasions.filter(|&(check, step)| {
        values.bit(check.enable, step) != Some(false)
            && [hit, None].contains(&values.bit(check.condition, step))
    });
    hits.next().map_or(Vec::new(), |(check, step)| {
        vec![(check.condition, step), (check.enable, step)]
    })
}

/// Whether the cell is one of those at which a chain ends.
fn is_free(kind: &Kind) -> bool {
    matches!(
        kind,
        Kind::Free { .. } | Kind::FirstStep | Kind::GlobalClock
    )
}

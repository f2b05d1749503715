//! What an assertion says: its clock, its disable condition and its Boolean, or why we cannot check it.

use rustc_hash::FxHashSet;

use super::Sources;
use super::outline::{Assertion, Procedure, ProcedureKind, UnitKind};
use super::tokens::Span;
use crate::ir::rtl::PropertyKind;

const TEMPORAL_SYMBOLS: [&str; 6] = ["|->", "|=>", "##", "#-#", "#=#", "@"];
const TEMPORAL_KEYWORDS: [&str; 30] = [
    "and",
    "or",
    "not",
    "iff",
    "implies",
    "intersect",
    "within",
    "throughout",
    "first_match",
    "if",
    "case",
    "strong",
    "weak",
    "nexttime",
    "s_nexttime",
    "always",
    "s_always",
    "eventually",
    "s_eventually",
    "until",
    "s_until",
    "until_with",
    "s_until_with",
    "accept_on",
    "reject_on",
    "sync_accept_on",
    "sync_reject_on",
    "disable",
    "dist",
    "=",
];
pub(super) const SAMPLED_FUNCTIONS: [&str; 5] = ["$past", "$rose", "$fell", "$stable", "$changed"];

/// A property that one cycle decides, or an eventuality of one.
pub(super) struct Property {
    /// Its edge, with the signal. In a procedure it is that of the procedure.
    pub(super) clock: Option<Span>,
    /// What follows `iff` in its clock.
    pub(super) clock_enable: Option<Span>,
    pub(super) disable: Option<Span>,
    pub(super) condition: Span,
    pub(super) is_negated: bool,
    pub(super) is_eventual: bool,
}

impl Sources {
    /// The error is the reason for which the assertion is not checked.
    pub(super) fn property(&self, assertion: &Assertion) -> Result<Property, String> {
        let procedure = self.outline.procedure(assertion.item);
        let mut property = self.clocked_property(assertion)?;
        self.ensure_boolean(assertion, property.condition.clone())?;
        self.ensure_place(assertion, procedure)?;
        match procedure {
            Some(procedure) => self.adopt_clock(assertion, procedure, &mut property)?,
            None if assertion.has_effects && property.is_eventual => {
                return Err("an eventuality cannot have an action block that assigns".to_owned());
            }
            None => {}
        }
        let tokens = &self.tokens;
        for at in assertion
            .body
            .clone()
            .filter(|&at| SAMPLED_FUNCTIONS.contains(&tokens.text(at)))
        {
            let most = if tokens.text(at) == "$past" { 2 } else { 1 };
            if tokens.split(tokens.inside(at + 1), &[","]).len() > most {
                return Err(format!(
                    "`{}` with a gate or a clock is not supported",
                    tokens.text(at)
                ));
            }
            if property.clock.is_none() {
                return Err(format!("`{}` needs a clock", tokens.text(at)));
            }
        }
        Ok(property)
    }

    fn clocked_property(&self, assertion: &Assertion) -> Result<Property, String> {
        let Sources {
            tokens, outline, ..
        } = self;
        let (mut clock, mut disable) = (None, None);
        let mut body = tokens.bare(assertion.body.clone());
        for _ in 0..2 {
            if tokens.text(body.start) == "@" && clock.is_none() {
                let end = tokens.after(body.start + 1).min(body.end);
                clock = Some(tokens.bare(body.start + 1..end));
                body = tokens.bare(end..body.end);
            } else if tokens
                .texts(body.clone())
                .take(3)
                .eq(["disable", "iff", "("])
                && disable.is_none()
            {
                disable = Some(tokens.inside(body.start + 2));
                body = tokens.bare(tokens.after(body.start + 2)..body.end);
            }
        }
        let mut take = |keywords: &[&str]| {
            let is_there = keywords.contains(&tokens.text(body.start))
                && tokens.text(body.start + 1) != "["
                && body.len() > 1;
            body = tokens.bare(body.start + usize::from(is_there)..body.end);
            is_there
        };
        // Yosys's dialect has `eventually` for the strong one too.
        let is_eventual =
            assertion.kind != PropertyKind::Cover && take(&["s_eventually", "eventually"]);
        let is_negated = take(&["not"]);
        let scopes = || outline.scopes_around(outline.items[assertion.item].scope);
        if assertion.is_concurrent {
            let infers_clock = outline
                .procedure(assertion.item)
                .is_some_and(|own| !own.edges.is_empty());
            clock = clock.or_else(|| {
                scopes()
                    .find_map(|scope| scope.default_clocking.clone())
                    .filter(|_| !infers_clock)
            });
            disable = disable.or_else(|| scopes().find_map(|scope| scope.default_disable.clone()));
        }
        let mut clock_enable = None;
        if let Some(event) = &mut clock {
            let is_named = |name: &str| event.len() == 1 && tokens.text(event.start) == name;
            let block = scopes()
                .flat_map(|scope| &scope.clocking_blocks)
                .find(|(name, _)| is_named(tokens.text(*name)));
            let global = scopes()
                .find_map(|scope| scope.global_clocking.as_ref())
                .filter(|_| is_named("$global_clock"));
            *event = block
                .map(|(_, event)| event)
                .or(global)
                .unwrap_or(event)
                .clone();
            let has_edge = matches!(
                tokens.text(event.start),
                "posedge" | "negedge" | "$global_clock"
            );
            if !has_edge || tokens.find(event.clone(), &["or", ","]).is_some() {
                return Err("its clock is not one rising or falling edge".to_owned());
            }
            if let Some(at) = tokens.find(event.clone(), &["iff"]) {
                clock_enable = Some(at + 1..event.end);
                event.end = at;
                if tokens
                    .texts(body.clone())
                    .any(|text| SAMPLED_FUNCTIONS.contains(&text))
                    || is_eventual
                {
                    return Err(
                        "a clock with `iff` is supported only for a Boolean of one cycle"
                            .to_owned(),
                    );
                }
            }
        }
        Ok(Property {
            clock,
            clock_enable,
            disable,
            condition: body,
            is_negated,
            is_eventual,
        })
    }

    fn ensure_boolean(&self, assertion: &Assertion, condition: Span) -> Result<(), String> {
        let Sources {
            tokens, outline, ..
        } = self;
        let scopes = outline.scopes_around(outline.items[assertion.item].scope);
        let packages = outline
            .units
            .iter()
            .filter(|unit| unit.kind == UnitKind::Package);
        let declared = scopes
            .chain(packages.map(|unit| &outline.scopes[unit.scope]))
            .flat_map(|scope| &scope.temporal_names);
        let named: FxHashSet<&str> = declared.map(|&at| tokens.text(at)).collect();
        for at in condition {
            let (text, next) = (tokens.text(at), tokens.text(at + 1));
            if text == "["
                && (matches!(next, "*" | "=" | "->") || next == "+" && tokens.text(at + 2) == "]")
            {
                return Err(format!("the temporal operator `[{next}` is not supported"));
            }
            if TEMPORAL_SYMBOLS.contains(&text)
                || TEMPORAL_KEYWORDS.contains(&text) && assertion.is_concurrent
            {
                return Err(format!("the temporal operator `{text}` is not supported"));
            }
            if named.contains(text) && tokens.before(at) != "." {
                return Err(format!(
                    "the named sequence or property `{text}` is not supported"
                ));
            }
            if text.starts_with('$') && text.ends_with("_gclk") {
                return Err(format!("`{text}` is not supported"));
            }
        }
        Ok(())
    }

    fn ensure_place(
        &self,
        assertion: &Assertion,
        procedure: Option<&Procedure>,
    ) -> Result<(), String> {
        let Sources {
            tokens, outline, ..
        } = self;
        let unit = outline
            .unit_of(assertion.item)
            .map(|unit| &outline.units[unit]);
        let reason = match (unit, procedure.map(|own| (own.kind, own))) {
            _ if tokens.text(assertion.keyword) == "expect" => "`expect` is not supported",
            (None, _) => "it stands outside every module",
            (Some(unit), _) if unit.kind == UnitKind::Package => "it stands in a package",
            (Some(unit), _) if self.is_black_box(unit) => "its module is a black box",
            (_, Some((ProcedureKind::Final, _))) => {
                "a `final` block runs only when a simulation ends"
            }
            (_, Some((_, own))) if own.first_wait.is_some() => {
                "its block waits for a delay or an event"
            }
            (_, Some((ProcedureKind::Initial, _))) if assertion.has_effects => {
                "it stands in an `initial` block"
            }
            (_, Some((ProcedureKind::Initial, own)))
                if self.reads_passing_value(assertion, own) =>
            {
                "it reads a variable that its `initial` block goes on to change"
            }
            (Some(unit), Some((ProcedureKind::Subroutine(name), _))) => {
                let is_initial = |&item: &usize| {
                    outline
                        .procedure(item)
                        .is_some_and(|own| own.kind == ProcedureKind::Initial)
                };
                let mut names = unit
                    .items
                    .clone()
                    .filter(is_initial)
                    .flat_map(|item| tokens.names(outline.items[item].span.clone()));
                if !names.any(|called| called == tokens.text(name)) {
                    return Ok(());
                }
                "an `initial` block calls its function or task"
            }
            _ => return Ok(()),
        };
        Err(reason.to_owned())
    }

    /// The names that an assertion reads, with those in the conditions around it.
    fn reads(&self, assertion: &Assertion, name: usize) -> bool {
        let spans = assertion.guards.iter().chain([&assertion.body]);
        spans
            .flat_map(|span| self.tokens.names(span.clone()))
            .any(|read| read == self.tokens.text(name))
    }

    /// An initial check sees the values with which its block ends, so it must not rely on others.
    fn reads_passing_value(&self, assertion: &Assertion, block: &Procedure) -> bool {
        let first_read = assertion.guards.first().unwrap_or(&assertion.body).start;
        let is_local = |name: usize| {
            block
                .locals
                .iter()
                .any(|&local| self.tokens.text(local) == self.tokens.text(name))
        };
        block.assignments.iter().any(|assignment| {
            let is_settled = assignment.is_blocking && assignment.span.end <= first_read;
            assignment
                .targets
                .iter()
                .any(|&name| self.reads(assertion, name) && (!is_settled || is_local(name)))
        })
    }

    /// An assertion in a procedure is checked when that runs.
    fn adopt_clock(
        &self,
        assertion: &Assertion,
        procedure: &Procedure,
        property: &mut Property,
    ) -> Result<(), String> {
        let tokens = &self.tokens;
        let clock = self.clock_of(procedure);
        let is_same = |own: &Span| {
            clock
                .clone()
                .is_some_and(|clock| tokens.texts(clock).eq(tokens.texts(own.clone())))
        };
        if !property.clock.as_ref().is_none_or(is_same) {
            return Err("its clock is not that of its block".to_owned());
        }
        property.clock = clock;
        let mut changed = procedure
            .assignments
            .iter()
            .filter(|own| own.is_blocking)
            .flat_map(|own| &own.targets);
        let is_read = |name: usize| {
            tokens
                .names(assertion.body.clone())
                .any(|read| read == tokens.text(name))
        };
        if (assertion.is_concurrent || property.is_eventual)
            && property.clock.is_some()
            && changed.any(|&name| is_read(name))
        {
            return Err("it samples a variable that its block assigns with `=`".to_owned());
        }
        let is_movable =
            procedure.kind == ProcedureKind::Always || procedure.kind == ProcedureKind::Initial;
        if property.is_eventual
            && (!is_movable
                || procedure.is_in_loop(assertion.keyword)
                || procedure.locals.iter().any(|&name| is_read(name)))
        {
            return Err(
                "an eventuality cannot read the variables of a loop, a block or a task".to_owned(),
            );
        }
        Ok(())
    }

    /// Of a block's edges, the one that is no asynchronous reset.
    pub(super) fn clock_of(&self, procedure: &Procedure) -> Option<Span> {
        let tokens = &self.tokens;
        let conditions = procedure
            .leading_conditions
            .iter()
            .take(procedure.edges.len().saturating_sub(1));
        let tested: Vec<&str> = conditions
            .flat_map(|span| tokens.names(span.clone()))
            .collect();
        let is_reset = |edge: &Span| {
            tokens
                .names(edge.start + 1..edge.end)
                .take(1)
                .any(|name| tested.contains(&name))
        };
        let mut clocks = procedure.edges.iter().filter(|edge| !is_reset(edge));
        clocks.next().filter(|_| clocks.next().is_none()).cloned()
    }
}

//! What an assertion says: its clock, its disable condition and its Boolean, or that it is temporal.

use super::Sources;
use super::keywords::{is_temporal, is_temporal_symbol};
use super::names::{Meaning, Names};
use super::outline::{Assertion, Procedure, ProcedureKind, UnitKind};
use super::sampled::SAMPLED_FUNCTIONS;
use super::temporal::Temporal;
use super::tokens::Span;

pub(super) enum Form {
    Plain(Plain),
    Temporal(Box<Temporal>),
}

#[derive(Clone)]
pub(super) struct Clock {
    /// With the signal.
    pub(super) edge: Span,
    /// What follows `iff`.
    pub(super) enable: Option<Span>,
}

/// A property that a check of one cycle decides.
pub(super) struct Plain {
    /// In a procedure it is that of the procedure.
    pub(super) clock: Option<Clock>,
    pub(super) disable: Option<Span>,
    pub(super) condition: Span,
    pub(super) is_negated: bool,
}

impl Sources {
    pub(super) fn with_forms(mut self) -> Sources {
        self.names = Names::of(&self.tokens, &self.outline);
        self.forms = (0..self.outline.assertions.len())
            .map(|number| self.form(number))
            .collect();
        self
    }

    fn form(&mut self, number: usize) -> Result<Form, String> {
        let assertion = &self.outline.assertions[number];
        self.ensure_place(assertion, self.outline.procedure(assertion.item))?;
        let plain = self.plain(assertion);
        // Yosys's dialect has eventualities without the keyword `property` too.
        let first = self
            .tokens
            .text(self.tokens.bare(assertion.body.clone()).start);
        let may_be_temporal =
            assertion.is_concurrent || matches!(first, "s_eventually" | "eventually");
        if !may_be_temporal || plain.is_ok() && !self.has_sampled_function(assertion.body.clone()) {
            return plain.map(Form::Plain);
        }
        match self.temporal(number) {
            Ok(temporal) => Ok(Form::Temporal(Box::new(temporal))),
            Err(reason) => plain.map(Form::Plain).map_err(|_| reason),
        }
    }

    fn plain(&self, assertion: &Assertion) -> Result<Plain, String> {
        let mut plain = self.clocked_condition(assertion)?;
        self.ensure_boolean(assertion, &plain)?;
        if let Some(procedure) = self.outline.procedure(assertion.item) {
            self.adopt_clock(assertion, procedure, &mut plain)?;
        }
        let mut texts = self.tokens.texts(assertion.body.clone());
        match (
            texts.find(|text| SAMPLED_FUNCTIONS.contains(text)),
            &plain.clock,
        ) {
            (Some(name), None) => Err(format!("`{name}` needs a clock")),
            (
                Some(name),
                Some(Clock {
                    enable: Some(_), ..
                }),
            ) => Err(format!("`{name}` cannot have a clock with `iff` here")),
            _ => Ok(plain),
        }
    }

    fn clocked_condition(&self, assertion: &Assertion) -> Result<Plain, String> {
        let tokens = &self.tokens;
        let (mut event, mut disable) = (None, None);
        let mut body = tokens.bare(assertion.body.clone());
        for _ in 0..2 {
            if tokens.text(body.start) == "@" && event.is_none() {
                let end = tokens.after(body.start + 1).min(body.end);
                event = Some(tokens.bare(body.start + 1..end));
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
        let is_negated = tokens.is(body.start, "not") && body.len() > 1;
        if assertion.is_concurrent {
            event = event.or_else(|| self.default_clocking(assertion));
            disable = disable.or_else(|| self.default_disable(assertion));
        }
        Ok(Plain {
            clock: event
                .map(|event| self.clock(event, assertion))
                .transpose()?,
            disable,
            condition: tokens.bare(body.start + usize::from(is_negated)..body.end),
            is_negated,
        })
    }

    /// None in a block with a clock of its own.
    pub(super) fn default_clocking(&self, assertion: &Assertion) -> Option<Span> {
        let outline = &self.outline;
        let infers_clock = outline
            .procedure(assertion.item)
            .is_some_and(|own| !own.edges.is_empty());
        let mut scopes = outline.scopes_around(outline.items[assertion.item].scope);
        scopes
            .find_map(|scope| scope.default_clocking.clone())
            .filter(|_| !infers_clock)
    }

    pub(super) fn default_disable(&self, assertion: &Assertion) -> Option<Span> {
        let mut scopes = self
            .outline
            .scopes_around(self.outline.items[assertion.item].scope);
        scopes.find_map(|scope| scope.default_disable.clone())
    }

    /// `event` may be the name of a clocking block.
    pub(super) fn clock(&self, event: Span, assertion: &Assertion) -> Result<Clock, String> {
        let Sources {
            tokens, outline, ..
        } = self;
        let scopes = || outline.scopes_around(outline.items[assertion.item].scope);
        let is_named = |name: &str| event.len() == 1 && tokens.text(event.start) == name;
        let block = scopes()
            .flat_map(|scope| &scope.clocking_blocks)
            .find(|(name, _)| is_named(tokens.text(*name)));
        let global = scopes()
            .find_map(|scope| scope.global_clocking.as_ref())
            .filter(|_| is_named("$global_clock"));
        let event = block
            .map(|(_, event)| event)
            .or(global)
            .unwrap_or(&event)
            .clone();
        let has_edge = matches!(
            tokens.text(event.start),
            "posedge" | "negedge" | "$global_clock"
        );
        if !has_edge || tokens.find(event.clone(), &["or", ","]).is_some() {
            return Err("its clock is not one rising or falling edge".to_owned());
        }
        let keyword = tokens.find(event.clone(), &["iff"]);
        Ok(Clock {
            edge: event.start..keyword.unwrap_or(event.end),
            enable: keyword.map(|at| at + 1..event.end),
        })
    }

    fn ensure_boolean(&self, assertion: &Assertion, plain: &Plain) -> Result<(), String> {
        let tokens = &self.tokens;
        let scope = self.outline.items[assertion.item].scope;
        for at in plain
            .condition
            .clone()
            .chain(plain.disable.clone().into_iter().flatten())
        {
            let text = tokens.text(at);
            let is_operator = match assertion.is_concurrent {
                true => is_temporal(tokens, at),
                false => {
                    is_temporal_symbol(tokens, at) || matches!(text, "s_eventually" | "eventually")
                }
            };
            let is_named = self.names.may_be_temporal(text)
                && match tokens.before(at) {
                    "::" => true,
                    "." => assertion.is_concurrent,
                    _ => self
                        .names
                        .find(text, scope, &self.outline)
                        .is_some_and(|found| matches!(found.meaning, Meaning::Template(_))),
                };
            if is_operator || is_named {
                return Err(format!(
                    "`{text}` needs a concurrent statement, with the keyword `property`"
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
        plain: &mut Plain,
    ) -> Result<(), String> {
        let tokens = &self.tokens;
        let edge = self.clock_of(procedure);
        let is_same = |own: &Clock| {
            edge.clone()
                .is_some_and(|edge| tokens.texts(edge).eq(tokens.texts(own.edge.clone())))
        };
        if !plain.clock.as_ref().is_none_or(is_same) {
            return Err("its clock is not that of its block".to_owned());
        }
        let enable = plain.clock.take().and_then(|own| own.enable);
        plain.clock = edge.map(|edge| Clock { edge, enable });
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
        if assertion.is_concurrent && plain.clock.is_some() && changed.any(|&name| is_read(name)) {
            return Err("it samples a variable that its block assigns with `=`".to_owned());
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

//! Finds the assertions, assignments and waits in procedures.

use super::declaration;
use super::items::Parser;
use super::keywords::ASSIGNERS;
use super::outline::{Assertion, Assignment, Branch, ItemKind, Procedure, ProcedureKind};
use super::tokens::{Kind, Span};
use crate::error::Error;
use crate::ir::rtl::PropertyKind;

impl Parser<'_> {
    pub(super) fn block(&mut self, kind: ProcedureKind) -> Result<ItemKind, Error> {
        let tokens = self.tokens;
        self.at += 1;
        self.procedure = Procedure {
            kind,
            ..Procedure::default()
        };
        if kind == ProcedureKind::Always && self.take("@") {
            let has_edge = |part: &Span| {
                matches!(
                    tokens.text(part.start),
                    "posedge" | "negedge" | "edge" | "$global_clock"
                )
            };
            let event = self.event();
            self.procedure.edges = tokens
                .split(event, &["or", ","])
                .into_iter()
                .filter(has_edge)
                .collect();
        }
        self.statement()?;
        Ok(ItemKind::Procedure(std::mem::take(&mut self.procedure)))
    }

    pub(super) fn subroutine(&mut self, closer: &str) -> Result<ItemKind, Error> {
        let header = self.until_semicolon()?;
        let last = header.end - 1;
        let name = self.tokens.opener(last).min(last) - usize::from(self.tokens.text(last) == ")");
        self.procedure = Procedure {
            kind: ProcedureKind::Subroutine(name),
            ..Procedure::default()
        };
        // It may never be called.
        self.guards.push(name..name);
        while !self.take(closer) {
            self.statement()?;
        }
        self.guards.pop();
        self.block_name();
        Ok(ItemKind::Procedure(std::mem::take(&mut self.procedure)))
    }

    /// Takes what follows an `@`.
    pub(super) fn event(&mut self) -> Span {
        let start = self.at;
        self.at = self.tokens.after(start);
        self.tokens.bare(start..self.at)
    }

    /// Takes a delay, if one stands here, and notes that the model has no use for it.
    pub(super) fn delay(&mut self) {
        if self.peek() == "#" {
            self.outline
                .delays
                .push(self.at..self.tokens.after(self.at + 1));
            self.at = self.tokens.after(self.at + 1);
        }
    }

    /// The tokens that name the variables in the left side of an assignment.
    pub(super) fn targets(&self, side: Span) -> Vec<usize> {
        let (tokens, mut at, mut targets) = (self.tokens, side.start, Vec::new());
        while at < side.end {
            targets.extend((tokens.is_name(at) && tokens.before(at) != ".").then_some(at));
            at = if tokens.text(at) == "{" {
                at + 1
            } else {
                tokens.after(at)
            };
        }
        targets
    }

    fn guarded(&mut self, guard: Span) -> Result<(), Error> {
        self.guards.push(guard);
        self.statement()?;
        self.guards.pop();
        Ok(())
    }

    fn statement(&mut self) -> Result<(), Error> {
        self.nested(Self::labelled_statement)
    }

    fn labelled_statement(&mut self) -> Result<(), Error> {
        let start = self.at;
        let label = self.label();
        if matches!(self.peek(), "unique" | "unique0" | "priority")
            && !ASSIGNERS.contains(&self.tokens.text(self.at + 1))
        {
            self.outline.qualifiers.push(self.at);
            self.at += 1;
        }
        let first = self.at;
        match self.peek() {
            _ if self.is_at_assertion() => self.assertion(start, label)?,
            keyword @ ("begin" | "fork") => {
                self.at += 1;
                let (outer, name) = (self.blocks.len(), self.block_name());
                self.blocks.extend(name.or(label));
                let closers: &[&str] = if keyword == "begin" {
                    &["end"]
                } else {
                    &["join", "join_any", "join_none"]
                };
                while !closers.contains(&self.peek()) {
                    self.statement()?;
                }
                self.at += 1;
                self.block_name();
                self.blocks.truncate(outer);
            }
            "if" => self.conditional()?,
            "case" | "casez" | "casex" => {
                self.at += 1;
                let (outer, subject) = (self.guards.len(), self.parenthesized()?);
                self.guards.push(subject);
                self.take("inside");
                let mut items: Vec<(Span, Span)> = Vec::new();
                while !self.take("endcase") {
                    let values = self.case_values()?;
                    let start = self.at;
                    self.guards.push(values.clone());
                    self.statement()?;
                    items.push((values, start..self.at));
                }
                if items.iter().all(|(values, _)| !values.is_empty()) {
                    items.push((first..first, self.at - 1..self.at - 1));
                }
                let choice = first..self.at;
                self.procedure
                    .branches
                    .extend(items.into_iter().map(|(values, body)| Branch {
                        choice: choice.clone(),
                        guard: values.start,
                        body,
                        is_fallback: values.is_empty(),
                    }));
                self.guards.truncate(outer);
            }
            keyword @ ("for" | "foreach" | "while" | "repeat" | "forever" | "do") => {
                self.at += 1;
                let head = if matches!(keyword, "forever" | "do") {
                    first..first
                } else {
                    self.parenthesized()?
                };
                self.guarded(head)?;
                if keyword == "do" {
                    self.until_semicolon()?;
                }
                self.procedure.loops.push(first..self.at);
            }
            keyword @ ("@" | "#" | "##" | "wait") => {
                self.procedure.first_wait.get_or_insert(first);
                self.delay();
                if keyword != "#" {
                    self.at = self.tokens.after(first + 1);
                }
                self.statement()?;
            }
            _ => self.simple_statement()?,
        }
        Ok(())
    }

    /// A loop, since chains of `else if` can be long.
    fn conditional(&mut self) -> Result<(), Error> {
        let outer = self.guards.len();
        let is_leading = outer == 0 && self.procedure.leading_conditions.is_empty();
        let mut taken: Vec<(usize, Span)> = Vec::new();
        while self.take("if") {
            let keyword = self.at - 1;
            let condition = self.parenthesized()?;
            self.procedure
                .leading_conditions
                .extend(is_leading.then(|| condition.clone()));
            let start = self.at;
            self.guards.push(condition);
            self.statement()?;
            taken.push((keyword, start..self.at));
            if !self.take("else") {
                break;
            }
            if self.peek() != "if" {
                self.statement()?;
                break;
            }
        }
        if is_leading {
            self.procedure.leading_branch = taken.first().map(|(_, body)| (body.clone(), self.at));
        }
        for (keyword, body) in taken {
            let ways = [(body.end..self.at, true), (body, false)];
            self.procedure
                .branches
                .extend(ways.map(|(body, is_fallback)| Branch {
                    choice: keyword..self.at,
                    guard: keyword,
                    body,
                    is_fallback,
                }));
        }
        self.guards.truncate(outer);
        Ok(())
    }

    fn simple_statement(&mut self) -> Result<(), Error> {
        let (tokens, span) = (self.tokens, self.until_semicolon()?);
        let whole = span.start..self.at;
        match tokens.text(span.start) {
            ";" | "return" | "break" | "continue" | "disable" => {}

            _ if declaration::is_declaration(tokens, span.clone()) => {
                let locals = declaration::of_list(tokens, span, 0);
                self.procedure
                    .locals
                    .extend(locals.iter().map(|local| local.name));
            }
            _ if tokens.kind(span.start) != Kind::System
                && let Some(operator) = tokens.find(span.clone(), &ASSIGNERS) =>
            {
                let side = if operator == span.start {
                    operator + 1..span.end
                } else {
                    span.start..operator
                };
                let is_blocking = tokens.text(operator) != "<=";
                let targets = self.targets(side.clone());
                self.procedure.assignments.push(Assignment {
                    span: whole.clone(),
                    side,
                    targets,
                    is_blocking,
                });
                self.at = operator + 1;
                self.delay();
                self.at = whole.end;
            }
            _ => self.procedure.calls.push(whole),
        }
        Ok(())
    }

    pub(super) fn is_at_assertion(&self) -> bool {
        let tokens = self.tokens;
        matches!(
            self.peek(),
            "assert" | "assume" | "cover" | "restrict" | "expect"
        ) && matches!(
            tokens.text(self.at + 1),
            "(" | "property" | "sequence" | "final" | "#"
        ) && !matches!(tokens.before(self.at), "." | "task")
    }

    pub(super) fn assertion(&mut self, start: usize, label: Option<usize>) -> Result<(), Error> {
        let (keyword, word) = (self.at, self.peek());
        self.at += 1;
        let is_concurrent = self.take("property") || self.take("sequence") || word == "expect";
        if self.take("#") || self.peek() == "final" {
            self.at += 1;
        }
        let body = self.parenthesized()?;
        let effects =
            |parser: &Self| parser.procedure.assignments.len() + parser.outline.assertions.len();
        let (effects_before, calls_before) = (effects(self), self.procedure.calls.len());
        if !self.take(";") {
            if self.peek() != "else" {
                self.guarded(body.clone())?;
            }
            if self.take("else") {
                self.guarded(body.clone())?;
            }
        }
        let calls = &self.procedure.calls[calls_before..];
        let calls_task = calls.iter().any(|call| self.is_task_of_design(call.start));
        let has_effects = effects(self) > effects_before || calls_task;
        if !has_effects {
            self.procedure.calls.truncate(calls_before);
        }
        self.outline.assertions.push(Assertion {
            kind: match word {
                "cover" => PropertyKind::Cover,
                "assume" | "restrict" => PropertyKind::Assumption,
                _ => PropertyKind::Assertion,
            },
            keyword,
            label: label.map(|label| [&self.blocks[..], &[label]].concat()),
            span: start..self.at,
            body,
            is_concurrent,
            has_effects,
            guards: self.guards.clone(),
            item: self.outline.items.len(),
        });
        Ok(())
    }

    /// Whether a call may change the design's state. One into a package, such as UVM's, only reports.
    fn is_task_of_design(&self, call: usize) -> bool {
        self.tokens.is_name(call) && self.tokens.text(call + 1) != "::"
    }
}

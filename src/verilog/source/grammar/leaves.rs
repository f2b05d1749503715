//! Parses what stands between the operators: Booleans, bounds and assignments.

use super::{Leaf, Parser, Value, sequence_of};
use crate::verilog::source::keywords::{ASSIGNERS, is_endpoint, is_repetition, is_temporal};
use crate::verilog::source::manifest::Endpoint;
use crate::verilog::source::sampled::SAMPLED_FUNCTIONS;
use crate::verilog::source::tokens::{Kind, Span};
use crate::verilog::temporal::syntax::{Assignment, Bound, Condition, Range};

/// Those of one cycle nest too.
const MOST_ASSIGNMENTS: usize = 200;

impl<'a> Parser<'a> {
    /// A call of a system task among them only reports.
    pub(super) fn assignments(&mut self, list: Span) -> Result<Vec<Assignment>, String> {
        let tokens = self.tokens;
        let mut assignments: Vec<Assignment> = Vec::new();
        for item in tokens
            .split(list, &[","])
            .into_iter()
            .filter(|own| tokens.kind(own.start) != Kind::System)
        {
            let is_prefix = matches!(tokens.text(item.start), "++" | "--");
            let name = item.start + usize::from(is_prefix);
            let operator = item.start + usize::from(!is_prefix);
            let operand = (item.start + 2).min(item.end)..item.end;
            let is_step = matches!(tokens.text(operator), "++" | "--");
            let is_assignment = item.len() >= 2
                && ASSIGNERS.contains(&tokens.text(operator))
                && !tokens.is(operator, "<=")
                && is_step == operand.is_empty();
            let variable = self
                .locals
                .iter()
                .position(|&own| own == tokens.text(name))
                .filter(|_| is_assignment);
            let variable =
                variable.ok_or("one of its match items does not assign a whole local variable")?;
            if self.parts.values.len() == MOST_ASSIGNMENTS {
                return Err(format!("it has more than {MOST_ASSIGNMENTS} assignments"));
            }
            if !is_step {
                self.scan(operand.clone())?;
            }
            assignments.push(Assignment {
                variable,
                value: self.parts.values.len(),
            });
            self.parts.values.push(Value {
                variable,
                operator,
                operand,
            });
        }
        Ok(assignments)
    }

    /// What stands in its brackets, with the operator.
    pub(super) fn repetition(&mut self, span: Span) -> Result<Range, String> {
        match (self.tokens.text(span.start), span.len()) {
            ("*", 1) => Ok(Range::at_least(0)),
            ("+", 1) => Ok(Range::at_least(1)),
            _ => self.range(span.start + 1..span.end),
        }
    }

    /// What follows `##`.
    pub(super) fn delay(&mut self) -> Result<Range, String> {
        let tokens = self.tokens;
        let start = self.at;
        match self.peek() {
            "" => return Err(self.unexpected()),
            "[" => {
                let inside = self.bracketed("[")?;
                return if is_repetition(tokens, start) && inside.len() == 1 {
                    self.repetition(inside)
                } else {
                    self.range(inside)
                };
            }
            // A typed argument has become a cast.
            "$signed" | "$unsigned" => self.at = tokens.after(start + 1),
            _ if tokens.is(start + 1, "::") => self.at += 3,
            _ => self.at = tokens.after(start),
        }
        let has_base = self.peek().starts_with('\'')
            && tokens.kind(start) == Kind::Number
            && tokens.is_attached(self.at);
        self.at += usize::from(has_base);
        if self.at > self.end {
            return Err("syntax error after `##`".to_owned());
        }
        Ok(Range::exactly(self.bound(start..self.at)?))
    }

    pub(super) fn range(&mut self, span: Span) -> Result<Range, String> {
        let Some(colon) = self.tokens.range_colon(span.clone()) else {
            return Ok(Range::exactly(self.bound(span)?));
        };
        let high = self.tokens.bare(colon + 1..span.end);
        let is_open = self.tokens.texts(high.clone()).eq(["$"]);
        Ok(Range {
            low: self.bound(span.start..colon)?,
            high: (!is_open).then(|| self.bound(high)).transpose()?,
        })
    }

    pub(super) fn bound(&mut self, span: Span) -> Result<Bound, String> {
        let span = self.tokens.bare(span);
        if let Some(number) = self
            .tokens
            .text(span.start)
            .parse()
            .ok()
            .filter(|_| span.len() == 1)
        {
            return Ok(Bound::Number(number));
        }
        if span
            .clone()
            .any(|at| is_endpoint(self.tokens, at) || self.tokens.is(at, "$"))
            || self.reads_local(span.clone())
        {
            return Err("one of its bounds is no constant".to_owned());
        }
        self.scan(span.clone())?;
        self.parts.bounds.push(span);
        Ok(Bound::Elaborated(self.parts.bounds.len() - 1))
    }

    fn reads_local(&self, span: Span) -> bool {
        self.tokens
            .names(span)
            .any(|name| self.locals.contains(&name))
    }

    pub(super) fn abort_condition(&mut self) -> Result<Condition, String> {
        let span = self.bracketed("(")?;
        match self.reads_local(span.clone()) {
            true => Err("the condition that aborts it reads a local variable".to_owned()),
            false => self.condition(span),
        }
    }

    pub(super) fn condition(&mut self, span: Span) -> Result<Condition, String> {
        self.scan(span.clone())?;
        self.parts.conditions.push(Leaf::Expression(span));
        Ok(self.parts.conditions.len() - 1)
    }

    /// The tokens of `span`, with only the first of each sequence that has `.triggered`.
    fn visible(&self, span: Span) -> impl Iterator<Item = usize> + use<'a> {
        let tokens = self.tokens;
        let following = move |&at: &usize| {
            Some(if is_endpoint(tokens, at) {
                tokens.after(at)
            } else {
                at + 1
            })
        };
        std::iter::successors(Some(span.start), following).take_while(move |&at| at < span.end)
    }

    pub(super) fn first_temporal(&self, span: Span) -> Option<usize> {
        self.visible(span)
            .find(|&at| !is_endpoint(self.tokens, at) && is_temporal(self.tokens, at))
    }

    /// Makes sure that Yosys can take an expression, and parses the sequences in it.
    pub(super) fn scan(&mut self, span: Span) -> Result<(), String> {
        let tokens = self.tokens;
        match self.first_temporal(span.clone()).map(|at| tokens.text(at)) {
            _ if span.is_empty() => return Err("syntax error: an expression is missing".to_owned()),
            Some("dist") => return Err("`dist` is not supported".to_owned()),
            Some(text) => return Err(format!("`{text}` cannot stand inside an expression")),
            None => {}
        }
        for at in self.visible(span) {
            let text = tokens.text(at);
            if tokens.kind(at) == Kind::System && text.ends_with("_gclk") {
                return Err(format!("`{text}` is not supported"));
            }
            if SAMPLED_FUNCTIONS.contains(&text) && self.reads_local(tokens.inside(at + 1)) {
                return Err(format!("`{text}` reads a local variable"));
            }
            if is_endpoint(tokens, at) {
                self.endpoint(at)?;
            }
        }
        Ok(())
    }

    fn endpoint(&mut self, open: usize) -> Result<(), String> {
        let inside = self.tokens.inside(open);
        let span = open..inside.end + 3;
        if self.tokens.before(span.end) == "matched" {
            return Err("`.matched` is for sequences on several clocks".to_owned());
        }
        if self.reads_local(inside.clone()) {
            return Err("a sequence with `.triggered` has local variables".to_owned());
        }
        let is_at_head = std::mem::take(&mut self.is_at_head);
        let sequence = sequence_of(self.within(inside, Self::group)?, ".triggered")?;
        self.is_at_head = is_at_head;
        let condition_count = self.parts.conditions.len();
        self.parts.endpoints.push((
            span,
            Endpoint {
                sequence,
                condition_count,
            },
        ));
        Ok(())
    }
}

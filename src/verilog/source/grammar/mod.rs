//! Parses an expanded property into its operators. The Booleans between those stay tokens.

mod leaves;

use super::keywords::{INITIALISED, Level, binary_levels, is_repetition, is_temporal};
use super::manifest::Endpoint;
use super::tokens::{Span, Tokens};
use crate::verilog::temporal::syntax::{
    Abort, Bound, Condition, Property, Quantifier, Range, Sequence, Strength,
};

/// Of operators, each of which takes some of the stack in every pass.
const DEEPEST_OPERATOR: usize = 150;
const NEXT_CYCLE: Range = Range::exactly(Bound::Number(1));

pub(super) enum Leaf {
    Expression(Span),
    /// That the subject of a `case` has one of some values. All values decide the width.
    Case {
        subject: Span,
        values: Vec<Span>,
        all_values: Vec<Span>,
    },
}

/// The new value of a local variable.
pub(super) struct Value {
    pub(super) variable: usize,
    /// Such as `+=`.
    pub(super) operator: usize,
    /// Empty for `++` and `--`.
    pub(super) operand: Span,
}

/// What the leaves of a property's tree refer to, and what stands around it.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) conditions: Vec<Leaf>,
    pub(super) bounds: Vec<Span>,
    pub(super) values: Vec<Value>,
    /// Each with its text, the inner ones first.
    pub(super) endpoints: Vec<(Span, Endpoint)>,
    pub(super) disable: Option<Condition>,
    /// The events that clock some part of it.
    pub(super) events: Vec<Span>,
    /// Whether some part has no clock of its own.
    pub(super) inherits_clock: bool,
}

/// `and` and `or` join sequences where they can.
enum Tree {
    Sequence(Sequence),
    Property(Property),
}

struct Parser<'a> {
    tokens: &'a Tokens,
    at: usize,
    /// Of the parentheses that are being read.
    end: usize,
    /// Of the whole property.
    last_end: usize,
    /// For a sequence that stands as a property.
    strength: Strength,
    locals: &'a [&'a str],
    event: Option<Span>,
    depth: usize,
    /// Whether only clocks and parentheses have come so far.
    is_at_head: bool,
    parts: Parts,
}

/// `locals` has the names of the local variables.
pub(super) fn parse(
    tokens: &Tokens,
    span: Span,
    strength: Strength,
    locals: &[&str],
) -> Result<(Property, Parts), String> {
    let mut parser = Parser {
        tokens,
        at: span.start,
        end: span.end,
        last_end: span.end,
        strength,
        locals,
        event: None,
        depth: 0,
        is_at_head: true,
        parts: Parts::default(),
    };
    let property = parser.property(Level::Whole)?;
    parser.expect("")?;
    Ok((*property, parser.parts))
}

fn sequence_of(tree: Tree, operator: &str) -> Result<Sequence, String> {
    match tree {
        Tree::Sequence(sequence) => Ok(sequence),
        Tree::Property(_) => Err(format!("`{operator}` needs a sequence, and has a property")),
    }
}

fn boolean_of(tree: Tree, operator: &str) -> Result<Condition, String> {
    match tree {
        Tree::Sequence(Sequence::Boolean(condition)) => Ok(condition),
        _ => Err(format!("`{operator}` needs a Boolean before it")),
    }
}

fn strength_of(keyword: &str) -> Strength {
    if keyword.starts_with("s_") || keyword == "strong" {
        Strength::Strong
    } else {
        Strength::Weak
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        if self.at < self.end {
            self.tokens.text(self.at)
        } else {
            ""
        }
    }

    fn take(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        self.at += usize::from(is_there && !text.is_empty());
        is_there
    }

    fn unexpected(&self) -> String {
        match self.peek() {
            "" => format!("syntax error after `{}`", self.tokens.before(self.at)),
            text => format!("syntax error at `{text}`"),
        }
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        if self.take(text) {
            Ok(())
        } else {
            Err(self.unexpected())
        }
    }

    fn bracketed(&mut self, opener: &str) -> Result<Span, String> {
        let inside = self.tokens.inside(self.at);
        self.expect(opener)?;
        self.at = inside.end + 1;
        Ok(inside)
    }

    /// Has `parse` read all of `span`. A clock does not flow out of it.
    fn within<T>(
        &mut self,
        span: Span,
        parse: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        let outer = self.at..self.end;
        let event = self.event.clone();
        self.at = span.start;
        self.end = span.end;
        let parsed = parse(self)?;
        self.expect("")?;
        self.at = outer.start;
        self.end = outer.end;
        self.event = event;
        Ok(parsed)
    }

    /// For an operator or a leaf, either of which takes its cycles from the present clock.
    fn use_clock(&mut self) {
        self.is_at_head = false;
        match &self.event {
            Some(event) if !self.parts.events.contains(event) => {
                self.parts.events.push(event.clone())
            }
            Some(_) => {}
            None => self.parts.inherits_clock = true,
        }
    }

    fn descend(&mut self) -> Result<(), String> {
        self.depth += 1;
        match self.depth > DEEPEST_OPERATOR {
            true => Err(format!(
                "its operators nest more than {DEEPEST_OPERATOR} deep"
            )),
            false => Ok(()),
        }
    }

    fn property_of(&self, tree: Tree) -> Property {
        match tree {
            Tree::Sequence(sequence) => Property::Sequence(self.strength, sequence),
            Tree::Property(property) => property,
        }
    }

    fn property(&mut self, level: Level) -> Result<Box<Property>, String> {
        let tree = self.tree(level)?;
        Ok(Box::new(self.property_of(tree)))
    }

    /// Up to the first operator that is looser than `level`.
    fn tree(&mut self, level: Level) -> Result<Tree, String> {
        let outer = self.depth;
        self.descend()?;
        let mut tree = self.operand()?;
        while let Some((_, right_level)) =
            binary_levels(self.peek()).filter(|&(own, _)| own >= level)
        {
            tree = match self.peek() {
                "##" => self.concatenation(tree)?,
                operator => {
                    self.at += 1;
                    self.use_clock();
                    let right = self.tree(right_level)?;
                    self.binary(operator, tree, right)?
                }
            };
            self.descend()?;
        }
        self.depth = outer;
        Ok(tree)
    }

    fn concatenation(&mut self, first: Tree) -> Result<Tree, String> {
        let mut rest: Vec<(Range, Sequence)> = Vec::new();
        while self.take("##") {
            self.use_clock();
            rest.push((
                self.delay()?,
                sequence_of(self.tree(Level::Repetition)?, "##")?,
            ));
        }
        Ok(Tree::Sequence(Sequence::Concatenation(
            Box::new(sequence_of(first, "##")?),
            rest,
        )))
    }

    fn binary(&self, operator: &str, left: Tree, right: Tree) -> Result<Tree, String> {
        let properties =
            |left: Tree, right: Tree| Box::new([self.property_of(left), self.property_of(right)]);
        let sequences = |left: Tree, right: Tree| {
            Ok::<_, String>(Box::new([
                sequence_of(left, operator)?,
                sequence_of(right, operator)?,
            ]))
        };
        let are_sequences = matches!((&left, &right), (Tree::Sequence(_), Tree::Sequence(_)));
        Ok(match operator {
            "or" if are_sequences => Tree::Sequence(Sequence::Or(sequences(left, right)?)),
            "and" if are_sequences => Tree::Sequence(Sequence::And(sequences(left, right)?)),
            "intersect" => Tree::Sequence(Sequence::Intersect(sequences(left, right)?)),
            "within" => Tree::Sequence(Sequence::Within(sequences(left, right)?)),
            "throughout" => Tree::Sequence(Sequence::Throughout(
                boolean_of(left, operator)?,
                Box::new(sequence_of(right, operator)?),
            )),
            "or" => Tree::Property(Property::Or(properties(left, right))),
            "and" => Tree::Property(Property::And(properties(left, right))),
            "iff" => Tree::Property(Property::Iff(properties(left, right))),
            "implies" => Tree::Property(Property::Implies(properties(left, right))),
            "|->" | "|=>" | "#-#" | "#=#" => {
                let mut antecedent = sequence_of(left, operator)?;
                if operator.contains('=') {
                    antecedent = Sequence::Concatenation(
                        Box::new(antecedent),
                        vec![(NEXT_CYCLE, Sequence::AnyCycle)],
                    );
                }
                let quantifier = if operator.starts_with('|') {
                    Quantifier::All
                } else {
                    Quantifier::Some
                };
                Tree::Property(Property::Suffix(
                    quantifier,
                    antecedent,
                    Box::new(self.property_of(right)),
                ))
            }
            _ => Tree::Property(Property::Until {
                strength: strength_of(operator),
                is_inclusive: operator.ends_with("_with"),
                operands: properties(left, right),
            }),
        })
    }

    fn operand(&mut self) -> Result<Tree, String> {
        let tokens = self.tokens;
        while self.take("@") {
            let event = self.at..tokens.after(self.at);
            if event.end > self.end {
                return Err(self.unexpected());
            }
            self.at = event.end;
            self.event =
                Some(tokens.bare(event)).filter(|own| !tokens.is(own.start, "$inferred_clock"));
        }
        let keyword = self.peek();
        if keyword == "disable" {
            return self.disabled();
        }
        if self.take(INITIALISED) {
            return self.initialised();
        }
        if tokens.is_name(self.at)
            && !matches!(keyword, "" | "first_match")
            && is_temporal(tokens, self.at)
        {
            self.at += 1;
            self.use_clock();
            return self.prefixed(keyword).map(Tree::Property);
        }
        if self.take("##") {
            self.use_clock();
            let delay = self.delay()?;
            let operand = sequence_of(self.tree(Level::Repetition)?, "##")?;
            return Ok(Tree::Sequence(Sequence::Delayed(delay, Box::new(operand))));
        }
        let outer = self.depth;
        let mut tree = self.primary()?;
        while self.peek() == "[" && is_repetition(tokens, self.at) {
            self.descend()?;
            tree = Tree::Sequence(self.repeated(tree)?);
        }
        self.depth = outer;
        Ok(tree)
    }

    fn disabled(&mut self) -> Result<Tree, String> {
        let misplaced = || "`disable iff` does not stand before the whole property".to_owned();
        if !self.is_at_head || self.parts.disable.is_some() {
            return Err(misplaced());
        }
        self.at += 1;
        self.expect("iff")?;
        self.parts.disable = Some(self.abort_condition()?);
        let property = self.property(Level::Whole)?;
        match self
            .tokens
            .texts(self.at..self.last_end)
            .all(|text| text == ")")
        {
            true => Ok(Tree::Property(*property)),
            false => Err(misplaced()),
        }
    }

    fn initialised(&mut self) -> Result<Tree, String> {
        let list = self.bracketed("(")?;
        let assignments = self.assignments(list)?;
        Ok(match self.tree(Level::Whole)? {
            Tree::Sequence(own) => {
                Tree::Sequence(Sequence::Initialised(assignments, Box::new(own)))
            }
            Tree::Property(own) => {
                Tree::Property(Property::Initialised(assignments, Box::new(own)))
            }
        })
    }

    /// What follows `keyword`.
    fn prefixed(&mut self, keyword: &str) -> Result<Property, String> {
        let strength = strength_of(keyword);
        Ok(match keyword {
            "not" => Property::Not(self.property(Level::Not)?),
            "strong" | "weak" => {
                let inside = self.bracketed("(")?;
                Property::Sequence(
                    strength,
                    sequence_of(self.within(inside, Self::group)?, keyword)?,
                )
            }
            "nexttime" | "s_nexttime" => {
                let mut delay = NEXT_CYCLE;
                if self.peek() == "[" {
                    let count = self.bracketed("[")?;
                    delay = Range::exactly(self.bound(count)?);
                }
                Property::Window(Quantifier::All, strength, delay, self.property(Level::Not)?)
            }
            "always" | "s_always" | "eventually" | "s_eventually" => self.window(keyword)?,
            "if" => {
                let span = self.bracketed("(")?;
                let condition = self.condition(span)?;
                let then = self.property(Level::Whole)?;
                let otherwise = self
                    .take("else")
                    .then(|| self.property(Level::Whole))
                    .transpose()?;
                Property::If(condition, then, otherwise)
            }
            "case" => self.case()?,
            "accept_on" | "reject_on" | "sync_accept_on" | "sync_reject_on" => {
                let abort = Abort {
                    condition: self.abort_condition()?,
                    accepts: keyword.ends_with("accept_on"),
                    is_synchronous: keyword.starts_with("sync"),
                };
                Property::Abort(abort, self.property(Level::Whole)?)
            }
            _ => return Err(format!("syntax error at `{keyword}`")),
        })
    }

    fn window(&mut self, keyword: &str) -> Result<Property, String> {
        let quantifier = if keyword.ends_with("always") {
            Quantifier::All
        } else {
            Quantifier::Some
        };
        let mut strength = strength_of(keyword);
        let mut range = Range::at_least(0);
        if self.peek() == "[" {
            let span = self.bracketed("[")?;
            range = self.range(span)?;
        } else if keyword == "eventually" {
            // The standard has no such form, and in Yosys's dialect it is the strong one.
            strength = Strength::Strong;
        }
        if range.high.is_none() && (quantifier == Quantifier::All) == (strength == Strength::Strong)
        {
            return Err(format!("`{keyword}` needs a bounded range"));
        }
        Ok(Property::Window(
            quantifier,
            strength,
            range,
            self.property(Level::Whole)?,
        ))
    }

    fn case(&mut self) -> Result<Property, String> {
        let tokens = self.tokens;
        let subject = self.bracketed("(")?;
        self.scan(subject.clone())?;
        let outer = self.depth;
        let mut branches: Vec<(Vec<Span>, Box<Property>)> = Vec::new();
        let mut rest: Option<Box<Property>> = None;
        while !self.take("endcase") {
            self.descend()?;
            if self.take("default") {
                self.take(":");
                rest = Some(self.property(Level::Whole)?);
            } else {
                let colon = tokens
                    .range_colon(self.at..self.end)
                    .ok_or_else(|| self.unexpected())?;
                let values = tokens.split(self.at..colon, &[","]);
                values
                    .iter()
                    .try_for_each(|value| self.scan(value.clone()))?;
                self.at = colon + 1;
                branches.push((values, self.property(Level::Whole)?));
            }
            self.take(";");
        }
        self.depth = outer;
        let all_values: Vec<Span> = branches
            .iter()
            .flat_map(|(values, _)| values)
            .cloned()
            .collect();
        for (values, then) in branches.into_iter().rev() {
            self.parts.conditions.push(Leaf::Case {
                subject: subject.clone(),
                values,
                all_values: all_values.clone(),
            });
            rest = Some(Box::new(Property::If(
                self.parts.conditions.len() - 1,
                then,
                rest,
            )));
        }
        rest.map(|own| *own)
            .ok_or_else(|| "its `case` has no branch".to_owned())
    }

    fn primary(&mut self) -> Result<Tree, String> {
        let tokens = self.tokens;
        if self.take("first_match") {
            self.use_clock();
            let inside = self.bracketed("(")?;
            let end = tokens.find(inside.clone(), &[","]).unwrap_or(inside.end);
            let operand = sequence_of(self.within(inside.start..end, Self::group)?, "first_match")?;
            return self.with_items(
                Tree::Sequence(Sequence::FirstMatch(Box::new(operand))),
                end..inside.end,
            );
        }
        if self.peek() == "("
            && self
                .first_temporal(self.at..tokens.after(self.at))
                .is_some()
        {
            let inside = self.bracketed("(")?;
            return self.within(inside, Self::group);
        }
        let ends_it = |&at: &usize| {
            let text = tokens.text(at);
            binary_levels(text).is_some()
                || matches!(text, "," | ";" | "else" | "endcase")
                || is_repetition(tokens, at)
        };
        let span = self.at
            ..tokens
                .outermost(self.at..self.end)
                .find(ends_it)
                .unwrap_or(self.end);
        if span.is_empty() {
            return Err(self.unexpected());
        }
        self.at = span.end;
        self.use_clock();
        Ok(Tree::Sequence(Sequence::Boolean(self.condition(span)?)))
    }

    /// All that stands in some parentheses.
    fn group(&mut self) -> Result<Tree, String> {
        let tree = self.tree(Level::Whole)?;
        let items = self.at..self.end;
        if self.peek() != "," {
            return Ok(tree);
        }
        self.at = self.end;
        self.with_items(tree, items)
    }

    /// `items` is empty, or starts with a comma.
    fn with_items(&mut self, tree: Tree, items: Span) -> Result<Tree, String> {
        if items.is_empty() {
            return Ok(tree);
        }
        let assignments = self.assignments(items.start + 1..items.end)?;
        Ok(Tree::Sequence(Sequence::Assigning(
            Box::new(sequence_of(tree, ",")?),
            assignments,
        )))
    }

    fn repeated(&mut self, operand: Tree) -> Result<Sequence, String> {
        let inside = self.bracketed("[")?;
        let range = self.repetition(inside.clone())?;
        Ok(match self.tokens.text(inside.start) {
            "->" => Sequence::Goto(boolean_of(operand, "[->")?, range),
            "=" => Sequence::Nonconsecutive(boolean_of(operand, "[=")?, range),
            _ => Sequence::Repeated(Box::new(sequence_of(operand, "[*")?), range),
        })
    }
}

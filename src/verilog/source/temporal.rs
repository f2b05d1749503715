//! A statement that takes a monitor: its property, its clock, and the loops around it.

use super::Sources;
use super::expansion::Variable;
use super::grammar::{self, Parts};
use super::keywords::{is_endpoint, is_temporal};
use super::outline::{Assertion, Procedure, ProcedureKind};
use super::property::Clock;
use super::sampled::SAMPLED_FUNCTIONS;
use super::tokens::{Piece, Span};
use crate::ir::rtl::PropertyKind;
use crate::verilog::temporal::MOST_VARIABLES;
use crate::verilog::temporal::syntax::{
    Abort, Bound, Property, Quantifier, Range, Sequence, Strength,
};

pub(super) struct Temporal {
    /// What must not fail. For a cover it is the negation.
    pub(super) property: Property,
    pub(super) parts: Parts,
    pub(super) variables: Vec<Variable<Span>>,
    /// All the tokens that were appended for it.
    pub(super) text: Span,
    /// Where its property ends in that, and the text of its variables starts.
    pub(super) body_end: usize,
    pub(super) clock: Option<Clock>,
    /// Those around it, the outermost first, if it reads the variable of one.
    pub(super) loops: Vec<Loop>,
    pub(super) is_eventuality: bool,
}

/// The head of a `for` loop in a procedure.
pub(super) struct Loop {
    pub(super) data_type: Span,
    /// From the name of its variable to the closing parenthesis.
    pub(super) rest: Span,
}

/// Whether it is `s_eventually` of a Boolean or of its negation.
fn is_eventuality(property: &Property) -> bool {
    let is_boolean = |own: &Property| matches!(own, Property::Sequence(_, Sequence::Boolean(_)));
    match property {
        Property::Window(
            Quantifier::Some,
            _,
            Range {
                low: Bound::Number(0),
                high: None,
            },
            goal,
        ) => is_boolean(goal) || matches!(&**goal, Property::Not(operand) if is_boolean(operand)),
        _ => false,
    }
}

impl Sources {
    pub(super) fn temporal(&mut self, number: usize) -> Result<Temporal, String> {
        let assertion = &self.outline.assertions[number];
        let procedure = self.outline.procedure(assertion.item);
        if assertion.has_effects {
            return Err("a temporal statement cannot have an action block that assigns".to_owned());
        }
        if procedure.is_some_and(|own| matches!(own.kind, ProcedureKind::Subroutine(_))) {
            return Err("a temporal statement cannot stand in a function or a task".to_owned());
        }
        let expansion = self.expand(assertion, &self.block_names(assertion))?;
        let line = self.tokens.line(assertion.keyword);
        let mut append = |pieces: &[Piece]| {
            self.tokens
                .append(pieces, line)
                .ok_or("syntax error in a declaration that it uses")
        };
        let body = append(&expansion.pieces)?;
        let mut variables: Vec<Variable<Span>> = Vec::new();
        for own in expansion.variables {
            variables.push(Variable {
                name: own.name,
                data_type: append(&own.data_type)?,
                actual: own.actual.as_deref().map(&mut append).transpose()?,
            });
        }
        let text = body.start..self.tokens.len_with_appended();
        let locals = self.local_names(&variables)?;
        let is_cover = assertion.kind == PropertyKind::Cover;
        let strength = if is_cover {
            Strength::Strong
        } else {
            Strength::Weak
        };
        let (mut property, parts) = grammar::parse(&self.tokens, body.clone(), strength, &locals)?;
        let is_eventuality = is_eventuality(&property)
            && parts.endpoints.is_empty()
            && !self.has_sampled_function(text.clone());
        if is_cover {
            property = property.negated();
        }
        if let Some(condition) = parts.disable {
            let abort = Abort {
                condition,
                accepts: true,
                is_synchronous: false,
            };
            property = Property::Abort(abort, Box::new(property));
        }
        let clock = self.only_clock(assertion, &parts)?;
        Ok(Temporal {
            loops: procedure.map_or(Ok(Vec::new()), |own| {
                self.loops_read(assertion, own, text.clone())
            })?,
            property,
            parts,
            variables,
            text,
            body_end: body.end,
            clock,
            is_eventuality,
        })
    }

    /// Those of the variables that are no arguments.
    fn local_names<'v>(&self, variables: &'v [Variable<Span>]) -> Result<Vec<&'v str>, String> {
        let locals: Vec<&str> = variables
            .iter()
            .filter(|own| own.actual.is_none())
            .map(|own| &own.name[..])
            .collect();
        if locals.len() > MOST_VARIABLES {
            return Err(format!("it has more than {MOST_VARIABLES} local variables"));
        }
        let mut actuals = variables
            .iter()
            .filter_map(|own| own.actual.clone())
            .flatten();
        match actuals.any(|at| !self.is_of_design(at) || locals.contains(&self.tokens.text(at))) {
            true => Err(
                "it selects from a typed argument that is a sequence or a local variable"
                    .to_owned(),
            ),
            false => Ok(locals),
        }
    }

    /// Whether an expression outside a property could have the token.
    fn is_of_design(&self, at: usize) -> bool {
        !is_temporal(&self.tokens, at) && !is_endpoint(&self.tokens, at)
    }

    fn only_clock(&self, assertion: &Assertion, parts: &Parts) -> Result<Option<Clock>, String> {
        let tokens = &self.tokens;
        let block = self
            .outline
            .procedure(assertion.item)
            .filter(|own| own.kind == ProcedureKind::Always);
        let block_event = block.and_then(|own| self.clock_of(own));
        let default = self
            .default_clocking(assertion)
            .filter(|_| parts.inherits_clock && assertion.is_concurrent);
        let events = parts.events.iter().cloned().chain(default);
        let clocks: Vec<Clock> = events
            .map(|event| self.clock(event, assertion))
            .collect::<Result<_, _>>()?;
        let block_clock = block_event
            .map(|event| self.clock(event, assertion))
            .transpose()?;
        let words = |span: Span| {
            tokens
                .texts(span)
                .filter(|text| !matches!(*text, "(" | ")"))
        };
        let is_same = |a: &Clock, b: &Clock| {
            let [first, second] =
                [a, b].map(|own| tokens.texts(tokens.bare(own.enable.clone().unwrap_or_default())));
            words(a.edge.clone()).eq(words(b.edge.clone())) && first.eq(second)
        };
        if clocks.iter().any(|own| !is_same(own, &clocks[0])) {
            return Err("it has several clocks".to_owned());
        }
        let fits_block = match (block, &block_clock, clocks.first()) {
            (Some(_), Some(outer), Some(own)) => is_same(outer, own),
            (Some(block), None, own) => block.edges.is_empty() && own.is_none(),
            _ => true,
        };
        if !fits_block {
            return Err("its clock is not that of its block".to_owned());
        }
        let clock = clocks.into_iter().next().or(block_clock);
        let mut clock_tokens = clock.iter().flat_map(|own| {
            own.edge
                .clone()
                .chain(own.enable.clone().unwrap_or_default())
        });
        let is_odd = |at: usize| {
            !self.is_of_design(at)
                || SAMPLED_FUNCTIONS.contains(&tokens.text(at))
                || tokens.text(at).starts_with(super::wire::PREFIX)
        };
        match clock_tokens.any(is_odd) {
            true => {
                Err("its clock reads a sequence, a sampled value or a local variable".to_owned())
            }
            false => Ok(clock),
        }
    }

    fn loops_around<'p>(
        &self,
        assertion: &Assertion,
        procedure: &'p Procedure,
    ) -> impl Iterator<Item = &'p Span> {
        let keyword = assertion.keyword;
        procedure
            .loops
            .iter()
            .rev()
            .filter(move |own| own.contains(&keyword))
    }

    /// The names that the head of a loop counts with.
    fn counters(&self, keyword: usize) -> impl Iterator<Item = &str> {
        let tokens = &self.tokens;
        let head = tokens.inside(keyword + 1);
        let is_counter = move |&at: &usize| match tokens.text(keyword) {
            "for" => tokens.is(at + 1, "="),
            "foreach" => matches!(tokens.before(at), "[" | ","),
            _ => false,
        };
        head.filter(is_counter).map(|at| tokens.text(at))
    }

    fn block_names(&self, assertion: &Assertion) -> Vec<&str> {
        let Some(procedure) = self.outline.procedure(assertion.item) else {
            return Vec::new();
        };
        let counters = self
            .loops_around(assertion, procedure)
            .flat_map(|own| self.counters(own.start));
        counters
            .chain(procedure.locals.iter().map(|&at| self.tokens.text(at)))
            .collect()
    }

    /// Its operands leave the procedure, and the loops whose variables they read go with them.
    fn loops_read(
        &self,
        assertion: &Assertion,
        procedure: &Procedure,
        text: Span,
    ) -> Result<Vec<Loop>, String> {
        let tokens = &self.tokens;
        let mut hidden = self.block_names(assertion);
        let reads =
            |span: Span, names: &[&str]| tokens.names(span).find(|name| names.contains(name));
        if reads(text.clone(), &hidden).is_none() {
            return Ok(Vec::new());
        }
        let mut loops: Vec<Loop> = Vec::new();
        for keyword in self.loops_around(assertion, procedure).map(|own| own.start) {
            let head = tokens.inside(keyword + 1);
            let name = tokens.find(head.clone(), &["="]).map(|at| at - 1);
            let is_simple =
                tokens.is(keyword, "for") && tokens.find(head.clone(), &[","]).is_none();
            let name = name.filter(|_| is_simple).ok_or(
                "it reads a variable of its block, in a loop that is no `for` with one variable",
            )?;
            hidden.retain(|&own| own != tokens.text(name));
            if let Some(other) = reads(head.clone(), &hidden) {
                return Err(format!(
                    "a loop around it depends on `{other}`, a variable of its block"
                ));
            }
            loops.push(Loop {
                data_type: head.start..name,
                rest: name..head.end,
            });
        }
        match reads(text, &hidden) {
            Some(name) => Err(format!("it reads `{name}`, a variable of its block")),
            None => Ok(loops),
        }
    }
}

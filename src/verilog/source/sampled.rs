//! Translates `$past`, and the functions that compare a value with its past.

use super::Sources;
use super::manifest::{Defined, Definition, Marker, wire};
use super::names::Meaning;
use super::property::Clock;
use super::tokens::Span;
use super::translator::Translator;
use crate::error::Error;
use crate::verilog::request::Reader;

pub(super) const SAMPLED_FUNCTIONS: [&str; 5] = ["$past", "$rose", "$fell", "$stable", "$changed"];

/// When a past value is taken, as translated text.
#[derive(PartialEq)]
pub(super) struct Sampling {
    pub(super) edge: String,
    pub(super) enable: Option<String>,
}

/// What some text is for.
#[derive(Clone, Copy)]
pub(super) enum Reading<'a> {
    Design,
    /// A temporal statement, with its clock.
    Monitor(Option<&'a Sampling>),
}

/// A call of `$past`, as translated text.
struct Past {
    operand: String,
    width: String,
    depth: String,
    gate: Option<String>,
}

impl Sources {
    pub(super) fn has_sampled_function(&self, span: Span) -> bool {
        self.tokens
            .texts(span)
            .any(|text| SAMPLED_FUNCTIONS.contains(&text))
    }

    /// Those among the names in `span` that are declared with a value.
    fn initialised_variables(&self, span: Span, item: usize) -> Vec<&str> {
        let scope = self.outline.items[item].scope;
        let is_initialised = |name: &&str| {
            (self.names.find(name, scope, &self.outline))
                .is_some_and(|found| found.meaning == Meaning::Initialised)
        };
        self.tokens.names(span).filter(is_initialised).collect()
    }
}

/// The text for the function `name`.
fn compared(name: &str, now: &str, past: &str) -> String {
    match name {
        "$past" => past.to_owned(),
        "$stable" => format!("({past} == {now})"),
        "$changed" => format!("({past} != {now})"),
        "$rose" => format!("(!({past} & 1'b1) && ({now} & 1'b1))"),
        _ => format!("(({past} & 1'b1) && !({now} & 1'b1))"),
    }
}

impl Translator<'_> {
    pub(super) fn sampling(&self, clock: &Clock) -> Sampling {
        Sampling {
            edge: match self.tokens.text(clock.edge.start) {
                "$global_clock" => format!("posedge {}", wire::GLOBAL_CLOCK),
                _ => self
                    .edits
                    .render(clock.edge.clone())
                    .replace("$global_clock", wire::GLOBAL_CLOCK),
            },
            enable: clock.enable.clone().map(|span| self.edits.render(span)),
        }
    }

    pub(super) fn sampled_function(
        &mut self,
        at: usize,
        item: usize,
        reading: Reading<'_>,
    ) -> Result<String, Error> {
        let tokens = self.tokens;
        let name = tokens.text(at);
        let mut arguments = tokens.split(tokens.inside(at + 1), &[","]);
        if name != "$past" {
            arguments.splice(1..1, [0..0, 0..0]);
        }
        if arguments.len() > 4 {
            return Err(tokens.error(at, format_args!("`{name}` has too many arguments")));
        }
        let given = |position: usize| {
            arguments
                .get(position)
                .cloned()
                .filter(|span| !span.is_empty())
        };
        let now = format!("({})", self.edits.render(arguments[0].clone()));
        let is_array =
            self.reader == Reader::Slang && self.is_whole_array(arguments[0].clone(), item);
        let call = Past {
            operand: if is_array {
                format!("{{>>{{{now}}}}}")
            } else {
                now.clone()
            },
            width: format!("$bits({now})"),
            depth: given(1).map_or("1".to_owned(), |span| self.edits.render(span)),
            gate: given(2).map(|span| self.edits.render(span)),
        };
        let own_clock =
            given(3).map(|event| self.sampling_by(tokens.bare(event.start + 1..event.end)));
        let (present, past) = match (reading, own_clock) {
            (Reading::Monitor(clock), own) if own.is_none() || own.as_ref() == clock => {
                self.define_past(&call, at, arguments[0].clone(), item)
            }
            (_, Some(own)) => self.add_register(&call, &own, item),
            _ => match self.clock_apart(at, item, call.gate.is_some())? {
                Some(sampling) => self.add_register(&call, &sampling, item),
                None => {
                    return Ok(compared(
                        name,
                        &now,
                        &format!("$past({now}, {})", call.depth),
                    ));
                }
            },
        };
        Ok(match (name, is_array) {
            // The branch that is never taken gives the result its signedness.
            ("$past", false) => format!("(1'b1 ? $signed({past}) : {now})"),
            ("$past", true) => {
                let array = self.add_marker(Marker::Helper);
                self.add_before(item, &format!("var type({now}) {array};"));
                self.add_after(item, &format!("assign {{>>{{{array}}}}} = {past};"));
                array
            }
            _ => compared(name, &present, &past),
        })
    }

    /// Returns the marker of a wire with the bits of the operand, and its name.
    fn add_operand(&mut self, call: &Past, item: usize) -> (usize, String) {
        let marker = self.manifest.markers.len();
        let name = self.add_marker(Marker::Helper);
        self.add_before(item, &format!("wire [{}-1:0] {name};", call.width));
        self.add_after(item, &format!("assign {name} = {};", call.operand));
        (marker, name)
    }

    /// Leaves the registers to the monitor. Returns the text for the present bits, and for the past ones.
    fn define_past(
        &mut self,
        call: &Past,
        at: usize,
        operand: Span,
        item: usize,
    ) -> (String, String) {
        let variables = self.sources.initialised_variables(operand, item);
        let variables = variables
            .into_iter()
            .map(|own| self.netlist_name(own))
            .collect();
        let (operand, present) = self.add_operand(call, item);
        let mut declaration = String::new();
        let (marker, past) = self.declare_wire(&mut declaration, &call.width, None);
        self.add_before(item, &declaration);
        let control = format!(
            "{{$unsigned({}), !(!({}))}}",
            call.depth,
            call.gate.as_deref().unwrap_or("1'b1")
        );
        let mut declaration = String::new();
        let (control, _) = self.declare_wire(&mut declaration, "65", Some(&control));
        self.add_after(item, &declaration);
        let definition = Definition {
            markers: vec![marker, operand, control],
            meaning: Defined::Past { variables },
        };
        self.definitions
            .push((self.tokens.after(at + 1), definition));
        (present, past)
    }

    /// Returns the text for the present bits, and for the past ones.
    fn add_register(&mut self, call: &Past, sampling: &Sampling, item: usize) -> (String, String) {
        let Past {
            width, depth, gate, ..
        } = call;
        let (_, present) = self.add_operand(call, item);
        let line = self.add_marker(Marker::Helper);
        let conditions: String = sampling
            .enable
            .iter()
            .chain(gate)
            .map(|own| format!("if ({own}) "))
            .collect();
        self.add_before(item, &format!("reg [({depth})*{width}-1:0] {line};"));
        self.add_after(
            item,
            &format!(
                "always @({}) {conditions}{line} <= {{{line}, {present}}};",
                sampling.edge
            ),
        );
        (present, format!("{line}[({depth})*{width}-1 -: {width}]"))
    }

    fn sampling_by(&self, event: Span) -> Sampling {
        let keyword = self.tokens.find(event.clone(), &["iff"]);
        self.sampling(&Clock {
            edge: event.start..keyword.unwrap_or(event.end),
            enable: keyword.map(|at| at + 1..event.end),
        })
    }

    /// The clock of a sampled function that needs a block of its own. Neither reader takes one with a
    /// gate, or in a block with an asynchronous reset.
    fn clock_apart(
        &self,
        at: usize,
        item: usize,
        has_gate: bool,
    ) -> Result<Option<Sampling>, Error> {
        let (tokens, outline) = (self.tokens, self.outline);
        let refusal = |cause: &str| tokens.error(at, format_args!("`{}` {cause}", tokens.text(at)));
        match outline.procedure(item) {
            Some(block) if has_gate || block.edges.len() > 1 => {
                let is_local =
                    |name: &str| block.locals.iter().any(|&local| tokens.text(local) == name);
                if block.is_in_loop(at) || tokens.names(tokens.inside(at + 1)).any(is_local) {
                    return Err(refusal(
                        "with a gate, or in a block with an asynchronous reset, cannot stand in a loop or read the block's own variables",
                    ));
                }
                let event = self
                    .sources
                    .clock_of(block)
                    .ok_or_else(|| refusal("needs a clock"))?;
                Ok(Some(self.sampling_by(event)))
            }
            None if has_gate => Err(refusal("with a gate needs a clock")),
            _ => Ok(None),
        }
    }
}

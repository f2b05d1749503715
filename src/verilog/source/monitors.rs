//! Leaves the operands of a temporal statement for Yosys to elaborate.
//!
//! `assert property (@(posedge clk) req |-> ##[1:Depth] ack);` becomes
//!
//! ```text
//! wire [1:0] picket$1 = {!(!(ack)), !(!(req))};  wire [63:0] picket$2 = $unsigned(Depth);
//! wire [0:0] picket$3;  always @(posedge clk) assert (picket$3 == 1'b0);
//! ```

use super::grammar::{Leaf, Value};
use super::manifest::{Defined, Definition, Marker, Monitor, wire};
use super::outline::Assertion;
use super::sampled::Reading;
use super::temporal::{Loop, Temporal};
use super::tokens::Span;
use super::translator::Translator;
use crate::error::Error;

impl Translator<'_> {
    /// Returns the marker, and adds its wire to `text`. Without a value it is open.
    pub(super) fn declare_wire(
        &mut self,
        text: &mut String,
        width: &str,
        value: Option<&str>,
    ) -> (usize, String) {
        let marker = self.manifest.markers.len();
        let name = self.add_marker(if value.is_some() {
            Marker::Helper
        } else {
            Marker::Open
        });
        let driver = value.map_or(String::new(), |value| format!(" = {value}"));
        *text += &format!("wire [{width}-1:0] {name}{driver}; ");
        (marker, name)
    }

    pub(super) fn declare_monitor(
        &mut self,
        item: usize,
        temporal: &Temporal,
    ) -> Result<Monitor, Error> {
        let parts = &temporal.parts;
        let mut text = String::new();
        for (span, endpoint) in &parts.endpoints {
            let (marker, name) = self.declare_wire(&mut text, "1", None);
            self.edits.replace(span.clone(), name);
            let meaning = Defined::Endpoint(endpoint.clone());
            self.definitions.push((
                span.end,
                Definition {
                    markers: vec![marker],
                    meaning,
                },
            ));
        }
        // The wires of `$past` must go inside the loops too.
        let sampling = temporal.clock.as_ref().map(|clock| self.sampling(clock));
        let outer = self.additions.remove(&item).unwrap_or_default();
        self.translate_span(
            temporal.text.clone(),
            item,
            Reading::Monitor(sampling.as_ref()),
        )?;
        let [registers, blocks] = self.additions.insert(item, outer).unwrap_or_default();
        let mut locals: Vec<&str> = Vec::new();
        let mut variables: Vec<usize> = Vec::new();
        for own in &temporal.variables {
            text += &format!(
                "{} {}; ",
                self.edits.render(own.data_type.clone()),
                own.name
            );
        }
        text += &registers;
        for own in &temporal.variables {
            let value = match own.actual.clone() {
                Some(actual) => self.edits.render(actual),
                None => {
                    let (marker, name) =
                        self.declare_wire(&mut text, &format!("$bits({})", own.name), None);
                    locals.push(&own.name);
                    variables.push(marker);
                    name
                }
            };
            text += &format!("assign {} = {value}; ", own.name);
        }
        text += &blocks;
        let mut declare = |translator: &mut Self, width: &str, value: &str| {
            translator.declare_wire(&mut text, width, Some(value)).0
        };
        let conditions: Vec<String> = parts
            .conditions
            .iter()
            .rev()
            .map(|leaf| self.truth_of(leaf))
            .collect();
        let conditions = declare(
            self,
            &conditions.len().to_string(),
            &format!("{{{}}}", conditions.join(", ")),
        );
        let mut bounds: Vec<usize> = Vec::new();
        for span in &parts.bounds {
            let value = format!("$unsigned({})", self.edits.render(span.clone()));
            bounds.push(declare(self, "64", &value));
        }
        let mut values: Vec<usize> = Vec::new();
        for value in &parts.values {
            let variable = locals[value.variable];
            let new = self.new_value(value, variable);
            values.push(declare(self, &format!("$bits({variable})"), &new));
        }
        let enable = sampling.as_ref().and_then(|own| own.enable.as_ref());
        let clock_enable = enable.map(|enable| declare(self, "1", &format!("!(!({enable}))")));
        let (width, counters) = self.counters(&temporal.loops);
        let (turn, name) = self.declare_wire(&mut text, &width.to_string(), None);
        let event = sampling.map_or("*".to_owned(), |own| format!("({})", own.edge));
        text += &format!("always @{event} assert ({name} == {counters});");
        let text = temporal
            .loops
            .iter()
            .rfold(text, |inner, own| self.generate_loop(own, &inner));
        self.add_after(item, &text);
        let mut definitions = std::mem::take(&mut self.definitions);
        // What is inside ends first. The typed arguments were appended last, and the rest reads them.
        definitions.sort_by_key(|&(end, _)| (end <= temporal.body_end, end));
        Ok(Monitor {
            property: temporal.property.clone(),
            turn,
            is_procedural: self.outline.procedure(item).is_some(),
            is_eventuality: temporal.is_eventuality,
            clock_enable,
            conditions,
            bounds,
            variables,
            values,
            definitions: definitions.into_iter().map(|(_, own)| own).collect(),
        })
    }

    /// In a procedure, a check takes the statement's place, and shows when an attempt starts.
    pub(super) fn leave_start(&mut self, assertion: &Assertion, temporal: &Temporal, marker: &str) {
        let (width, counters) = self.counters(&temporal.loops);
        self.add_before(assertion.item, &format!("wire [{width}-1:0] {marker};"));
        let check = self
            .outline
            .procedure(assertion.item)
            .map(|_| format!("begin assert ({marker} == {counters}); end"));
        self.edits
            .replace(assertion.span.clone(), check.unwrap_or_default());
    }

    /// The variables of the loops as one word, with its width.
    fn counters(&self, loops: &[Loop]) -> (usize, String) {
        let each = loops.iter().map(|own| {
            format!(
                "32'({})",
                self.edits.render(own.rest.start..own.rest.start + 1)
            )
        });
        match loops.len() {
            0 => (1, "1'b0".to_owned()),
            count => (
                32 * count,
                format!("{{{}}}", each.collect::<Vec<String>>().join(", ")),
            ),
        }
    }

    fn generate_loop(&mut self, own: &Loop, inner: &str) -> String {
        let head = self.edits.render(own.rest.clone());
        let block = self.add_marker(Marker::Helper);
        let data_type = self.edits.render(own.data_type.clone());
        if matches!(&data_type[..], "" | "int" | "integer") {
            return format!("for (genvar {head}) begin : {block} {inner} end");
        }
        // A genvar is signed, so a constant with the variable's own type hides it.
        let name = self.edits.render(own.rest.start..own.rest.start + 1);
        let copy = format!("{}count", wire::PREFIX);
        format!(
            "for (genvar {head}) begin : {block} localparam {copy} = {name}; if (1) begin : {block}_typed localparam {data_type} {name} = {copy}; {inner} end end"
        )
    }

    fn truth_of(&self, leaf: &Leaf) -> String {
        let render = |span: &Span| format!("({})", self.edits.render(span.clone()));
        match leaf {
            Leaf::Expression(span) => format!("!(!{})", render(span)),
            Leaf::Case {
                subject,
                values,
                all_values,
            } => {
                // The branch that is never taken gives the subject the width and the sign of all values.
                let others: Vec<String> = all_values.iter().map(render).collect();
                let subject = format!("(1'b1 ? {} : {})", render(subject), others.join(" | "));
                let tests: Vec<String> = values
                    .iter()
                    .map(|value| format!("{subject} === {}", render(value)))
                    .collect();
                format!("({})", tests.join(" || "))
            }
        }
    }

    fn new_value(&self, value: &Value, variable: &str) -> String {
        let operand = self.edits.render(value.operand.clone());
        match self.tokens.text(value.operator) {
            "=" => operand,
            "++" => format!("{variable} + 1"),
            "--" => format!("{variable} - 1"),
            operator => format!("{variable} {} ({operand})", operator.trim_end_matches('=')),
        }
    }
}

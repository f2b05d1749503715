//! Takes each assertion out of the source, and leaves a marker and a plain immediate check.
//!
//! `p: assume property (@(posedge clk) disable iff (rst) ok);` becomes
//! `wire picket$3; always @(posedge clk) if (!(rst)) assert (picket$3 == !(ok));`.
//! Both readers take that, and the marker ties the check to its statement and its instance.

use super::manifest::{Marker, Statement, Timing};
use super::outline::{Assertion, ItemKind, ProcedureKind};
use super::property::Property;
use super::translator::Translator;
use crate::error::Error;

impl Translator<'_> {
    /// Returns the marker of each statement, with its scope.
    pub(super) fn translate_assertions(&mut self) -> Result<Vec<(usize, usize)>, Error> {
        let outline = self.outline;
        let mut markers: Vec<(usize, usize)> = Vec::new();
        for group in outline.assertions.chunk_by(|a, b| a.item == b.item) {
            let (item, scope) = (group[0].item, outline.items[group[0].item].scope);
            if !self.is_in_use(item) {
                continue;
            }
            for assertion in group {
                markers.extend(
                    self.translate_assertion(assertion)?
                        .map(|marker| (marker, scope)),
                );
            }
            if outline
                .procedure(item)
                .is_some_and(|own| own.kind == ProcedureKind::Initial && own.first_wait.is_none())
            {
                self.split_initial_block(item, group);
            }
        }
        for (number, item) in outline.items.iter().enumerate() {
            let is_idle = match &item.kind {
                ItemKind::Verification => true,
                ItemKind::Procedure(own) if matches!(own.kind, ProcedureKind::Subroutine(_)) => {
                    false
                }
                ItemKind::Procedure(own) => {
                    own.kind == ProcedureKind::Final || own.first_wait.is_some()
                }
                _ => false,
            };
            if is_idle {
                self.edits.remove(item.span.clone());
                self.additions.entry(number).or_default();
            }
        }
        Ok(markers)
    }

    fn translate_assertion(&mut self, assertion: &Assertion) -> Result<Option<usize>, Error> {
        let (tokens, outline, item) = (self.tokens, self.outline, assertion.item);
        let (procedure, property) = (outline.procedure(item), self.sources.property(assertion));
        let label = assertion.label.as_ref().map(|path| {
            let parts: Vec<String> = path
                .iter()
                .map(|&at| self.netlist_name(tokens.text(at)))
                .collect();
            parts.join(".")
        });
        let mut statement = Statement {
            kind: assertion.kind,
            label,
            line: tokens.line(assertion.keyword),
            timing: match procedure {
                Some(own) if own.kind == ProcedureKind::Initial => Timing::Initial,
                _ if assertion.is_concurrent => Timing::Sampled,
                _ => Timing::Immediate,
            },
            is_guarded: !assertion.guards.is_empty()
                || property
                    .as_ref()
                    .is_ok_and(|own| own.disable.is_some() || own.clock_enable.is_some()),
            goal: None,
            obstacle: property.as_ref().err().cloned(),
        };
        if let Some(reason) = &statement.obstacle {
            if assertion.has_effects && procedure.is_none_or(|own| own.kind != ProcedureKind::Final)
            {
                return Err(tokens.error(
                    assertion.keyword,
                    format_args!("the action block changes the design, but {reason}"),
                ));
            }
            self.edits.replace(
                assertion.span.clone(),
                if procedure.is_some() { "begin end" } else { "" },
            );
        }
        if self.elaborated_unit(outline.items[item].scope).is_none() {
            let is_called = |name: usize| {
                (0..tokens.len()).any(|at| {
                    at != name && tokens.text(at) == tokens.text(name) && tokens.before(at) != ":"
                })
            };
            if !matches!(procedure.map(|own| own.kind), Some(ProcedureKind::Subroutine(name)) if !is_called(name))
            {
                self.manifest.strays.push(statement);
            }
            return Ok(None);
        }
        if let Some(property) = property.as_ref().ok().filter(|own| own.is_eventual) {
            statement.goal = Some(self.manifest.markers.len());
            let name = self.add_marker(Marker::Helper);
            let disabled = property
                .disable
                .clone()
                .map_or("1'b0".to_owned(), |span| self.edits.render(span));
            self.add_before(item, &format!("wire {name};"));
            self.add_after(
                item,
                &format!("assign {name} = {} || ({disabled});", self.truth(property)),
            );
        }
        let (number, name) = (
            self.manifest.markers.len(),
            self.add_marker(Marker::Statement(statement)),
        );
        self.add_before(item, &format!("wire {name};"));
        if let Ok(property) = property {
            self.leave_check(assertion, &property, &name);
        }
        Ok(Some(number))
    }

    fn truth(&self, property: &Property) -> String {
        let condition = self.edits.render(property.condition.clone());
        format!(
            "(!{})",
            if property.is_negated {
                format!("({condition})")
            } else {
                format!("(!({condition}))")
            }
        )
    }

    fn leave_check(&mut self, assertion: &Assertion, property: &Property, marker: &str) {
        let truth = if property.is_eventual {
            "1'b1".to_owned()
        } else {
            self.truth(property)
        };
        let mut text = match (self.outline.procedure(assertion.item), &property.clock) {
            (Some(_), _) => String::new(),
            (None, Some(clock)) => format!("always @({}) ", self.edits.render(clock.clone())),
            (None, None) => "always @* ".to_owned(),
        };
        text += "begin ";
        text.extend(
            property
                .clock_enable
                .iter()
                .map(|span| format!("if ({}) ", self.edits.render(span.clone()))),
        );
        text.extend(
            property
                .disable
                .iter()
                .map(|span| format!("if (!({})) ", self.edits.render(span.clone()))),
        );
        text += &format!("begin assert ({marker} == !{truth}); ");
        if assertion.has_effects {
            let action = assertion.body.end + 1..assertion.span.end;
            let pass = if self.tokens.text(action.start) == "else" {
                "begin end"
            } else {
                ""
            };
            text += &format!("if ({truth}) {pass} {} ", self.edits.render(action));
        }
        self.edits.replace(assertion.span.clone(), text + "end end");
    }
}

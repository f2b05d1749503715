//! Takes each assertion out of the source, and leaves a marker and a plain immediate check.
//!
//! `p: assume property (@(posedge clk) disable iff (rst) ok);` becomes
//! `wire picket$3; always @(posedge clk) if (!(rst)) assert (picket$3 ^ (ok));`.
//! Both readers take that, and the marker ties the check to its statement and its instance.

use super::manifest::{Marker, Statement, Timing};
use super::names::{Found, Meaning};
use super::outline::{Assertion, ItemKind, ProcedureKind};
use super::property::{Form, Plain};
use super::tokens::Span;
use super::translator::Translator;
use crate::error::Error;

impl Translator<'_> {
    /// Returns the marker of each statement, with its scope.
    pub(super) fn translate_assertions(&mut self) -> Result<Vec<(usize, usize)>, Error> {
        let outline = self.outline;
        let mut markers: Vec<(usize, usize)> = Vec::new();
        let mut forms = self.sources.forms.iter();
        for group in outline.assertions.chunk_by(|a, b| a.item == b.item) {
            let (item, scope) = (group[0].item, outline.items[group[0].item].scope);
            let forms: Vec<&Result<Form, String>> = forms.by_ref().take(group.len()).collect();
            if !self.is_in_use(item) {
                continue;
            }
            for (assertion, form) in group.iter().zip(forms) {
                markers.extend(
                    self.translate_assertion(assertion, form)?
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
        self.drop_temporal_imports();
        Ok(markers)
    }

    /// No reader sees a sequence or a property, so none can import one.
    fn drop_temporal_imports(&mut self) {
        let tokens = self.tokens;
        let names = &self.sources.names;
        let is_temporal = |part: &Span| {
            let name = tokens.text(part.start + 2);
            let found = names
                .package(tokens.text(part.start))
                .and_then(|package| names.declared_in(name, package));
            matches!(found, Some(Found { meaning: Meaning::Template(at), .. }) if tokens.before(at) != "let")
        };
        for keyword in (0..tokens.len())
            .filter(|&at| tokens.is(at + 2, "::") && matches!(tokens.text(at), "import" | "export"))
        {
            let end = tokens
                .find(keyword..tokens.len(), &[";"])
                .unwrap_or(keyword);
            let (dropped, kept): (Vec<Span>, Vec<Span>) = tokens
                .split(keyword + 1..end, &[","])
                .into_iter()
                .partition(is_temporal);
            if !dropped.is_empty() {
                let each = kept
                    .into_iter()
                    .map(|part| format!("{} {}; ", tokens.text(keyword), self.edits.render(part)));
                self.edits
                    .replace(keyword..end + 1, each.collect::<String>());
            }
        }
    }

    fn translate_assertion(
        &mut self,
        assertion: &Assertion,
        form: &Result<Form, String>,
    ) -> Result<Option<usize>, Error> {
        let (tokens, outline, item) = (self.tokens, self.outline, assertion.item);
        let procedure = outline.procedure(item);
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
                || matches!(form, Ok(Form::Plain(own)) if own.disable.is_some() || own.clock.as_ref().is_some_and(|clock| clock.enable.is_some())),
            monitor: None,
            obstacle: form.as_ref().err().cloned(),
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
        if let Ok(Form::Temporal(temporal)) = form {
            statement.monitor = Some(Box::new(self.declare_monitor(item, temporal)?));
        }
        let number = self.manifest.markers.len();
        let name = self.add_marker(Marker::Statement(statement));
        match form {
            Ok(Form::Temporal(temporal)) => self.leave_start(assertion, temporal, &name),
            Ok(Form::Plain(plain)) => self.leave_check(assertion, plain, &name),
            Err(_) => self.add_before(item, &format!("wire {name};")),
        }
        Ok(Some(number))
    }

    fn leave_check(&mut self, assertion: &Assertion, property: &Plain, marker: &str) {
        self.add_before(assertion.item, &format!("wire {marker};"));
        let condition = self.edits.render(property.condition.clone());
        let truth = match property.is_negated {
            true => format!("(!({condition}))"),
            false => format!("(!(!({condition})))"),
        };
        let mut text = match (self.outline.procedure(assertion.item), &property.clock) {
            (Some(_), _) => String::new(),
            (None, Some(clock)) => format!("always @({}) ", self.edits.render(clock.edge.clone())),
            (None, None) => "always @* ".to_owned(),
        };
        text += "begin ";
        text.extend(
            property
                .clock
                .iter()
                .flat_map(|clock| &clock.enable)
                .map(|span| format!("if ({}) ", self.edits.render(span.clone()))),
        );
        text.extend(
            property
                .disable
                .iter()
                .map(|span| format!("if (!({})) ", self.edits.render(span.clone()))),
        );
        // Yosys would fold `==` with a constant `x`, and the marker with it.
        text += &format!("begin assert ({marker} ^ {truth}); ");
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

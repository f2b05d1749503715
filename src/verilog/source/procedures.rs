//! Translates `always` and `initial` blocks into forms that the readers take, and model rightly.

use rustc_hash::FxHashSet;

use super::manifest::wire;
use super::outline::{Assertion, Assignment, Procedure, ProcedureKind};
use super::tokens::{Kind, Span};
use super::translator::Translator;
use crate::error::Error;
use crate::verilog::request::Reader;

const NOTHING: &str = "begin end";
/// The system tasks that change the design's state.
const LOADERS: [&str; 2] = ["$readmemh", "$readmemb"];

impl Translator<'_> {
    /// Takes out what only a simulator or a synthesizer acts on.
    pub(super) fn translate_procedures(&mut self) -> Result<(), Error> {
        let (tokens, outline) = (self.tokens, self.outline);
        outline
            .delays
            .iter()
            .for_each(|delay| self.edits.remove(delay.clone()));
        // A reader would take these as promises, and leave the other cases undefined.
        outline
            .qualifiers
            .iter()
            .for_each(|&at| self.edits.remove(at..at + 1));
        for item in 0..outline.items.len() {
            let Some(procedure) = outline.procedure(item).filter(|_| self.is_in_use(item)) else {
                continue;
            };
            let start = outline.items[item].span.start;
            if tokens.text(start) == "always_comb" {
                // A path that assigns nothing must keep the old value, as it does in simulation.
                self.edits.replace(start..start + 1, "always @*");
            }
            for call in procedure
                .calls
                .iter()
                .filter(|call| tokens.kind(call.start) == Kind::System)
            {
                let name = tokens.text(call.start);
                let is_check = matches!(name, "$error" | "$fatal") || name.starts_with("$assert");
                if is_check && self.elaborated_unit(outline.items[item].scope).is_some() {
                    self.warn(
                        call.start,
                        format_args!("`{name}` has no effect on a formal check"),
                    );
                }
                if !LOADERS.contains(&name) && name != "$cast" {
                    self.edits.replace(call.clone(), NOTHING);
                }
            }
            if procedure.kind == ProcedureKind::Initial {
                self.make_blocking(procedure, outline.items[item].span.clone());
            }
            for span in self.blocking_resets(item) {
                let operator = tokens.find(span, &["<="]).expect("it is nonblocking");
                self.edits.replace(operator..operator + 1, "=");
            }
            let is_block = matches!(
                procedure.kind,
                ProcedureKind::Always | ProcedureKind::Initial
            );
            if let Some(at) = procedure
                .first_wait
                .filter(|_| is_block && self.has_effects(item))
            {
                return Err(tokens.error(
                    at,
                    "a block that assigns cannot wait for a delay or an event inside it",
                ));
            }
        }
        Ok(())
    }

    /// `read_slang` takes no `<=` in an `initial` block. It means the same as `=` unless the block
    /// mixes the two, or reads what it assigns.
    fn make_blocking(&mut self, block: &Procedure, span: Span) {
        let tokens = self.tokens;
        let targets = || block.assignments.iter().flat_map(|own| &own.targets);
        let assigned: FxHashSet<&str> = targets().map(|&at| tokens.text(at)).collect();
        let mentions = tokens.names(span).filter(|name| assigned.contains(name));
        if mentions.count() == targets().count()
            && block.assignments.iter().all(|own| !own.is_blocking)
        {
            let operators = block
                .assignments
                .iter()
                .filter_map(|own| tokens.find(own.span.clone(), &["<="]));
            operators.for_each(|at| self.edits.replace(at..at + 1, "="));
        }
    }

    /// `read_slang` refuses a variable that a reset assigns with `<=`, and the other branches with `=`.
    /// These are the assignments of the reset that can use `=` too, since nothing reads their result.
    fn blocking_resets(&self, item: usize) -> Vec<Span> {
        let tokens = self.tokens;
        let block = self
            .outline
            .procedure(item)
            .filter(|own| self.reader == Reader::Slang && !own.edges.is_empty());
        let Some((block, (reset, end))) =
            block.and_then(|own| Some((own, own.leading_branch.clone()?)))
        else {
            return Vec::new();
        };
        let targets = |is_blocking: bool, is_in_reset: bool| {
            let fitting = (block.assignments.iter()).filter(|own| {
                own.is_blocking == is_blocking && reset.contains(&own.span.start) == is_in_reset
            });
            fitting
                .flat_map(|own| &own.targets)
                .copied()
                .collect::<FxHashSet<usize>>()
        };
        let mut names: FxHashSet<&str> = targets(true, false)
            .into_iter()
            .map(|at| tokens.text(at))
            .collect();
        if names.is_empty() {
            return Vec::new();
        }
        let of_reset = targets(false, true);
        let later = reset.clone().chain(end..self.outline.items[item].span.end);
        for at in later
            .filter(|at| !of_reset.contains(at))
            .chain(targets(false, false))
        {
            names.remove(tokens.text(at));
        }
        let is_changed = |own: &&Assignment| matches!(own.targets[..], [at] if of_reset.contains(&at) && names.contains(tokens.text(at)));
        block
            .assignments
            .iter()
            .filter(is_changed)
            .map(|own| own.span.clone())
            .collect()
    }

    fn has_effects(&self, item: usize) -> bool {
        self.outline.procedure(item).is_some_and(|procedure| {
            let matters =
                |at: usize| self.tokens.is_name(at) || LOADERS.contains(&self.tokens.text(at));
            !procedure.assignments.is_empty()
                || procedure.calls.iter().any(|call| matters(call.start))
        })
    }

    /// The text of `span` with stand-ins for some of its statements, and without the names of its
    /// blocks, since two blocks cannot have one name.
    fn copy(&self, span: Span, mut stand_ins: Vec<(Span, String)>) -> String {
        let is_block_name = |&at: &usize| {
            self.tokens.text(at) == ":" && matches!(self.tokens.before(at), "begin" | "end")
        };
        stand_ins.extend(
            span.clone()
                .filter(is_block_name)
                .map(|at| (at..at + 2, String::new())),
        );
        stand_ins.retain(|(own, _)| span.contains(&own.start));
        stand_ins.sort_by_key(|(own, _)| own.start);
        let (mut text, mut from) = (String::new(), span.start);
        for (own, stand_in) in stand_ins {
            if own.start >= from {
                text.extend([&self.edits.render(from..own.start), " ", &stand_in, " "]);
                from = own.end;
            }
        }
        text + &self.edits.render(from..span.end)
    }

    /// `read_slang` takes no check in an `initial` block. So the checks go to a copy without the
    /// assignments, which runs in step 0.
    pub(super) fn split_initial_block(&mut self, item: usize, assertions: &[Assertion]) {
        let span = self.outline.items[item].span.clone();
        let procedure = self.outline.procedure(item).expect("it is a block");
        let assignments = procedure.assignments.iter().map(|own| own.span.clone());
        let effects = assignments
            .chain(procedure.calls.iter().cloned())
            .map(|span| (span, NOTHING.to_owned()));
        let checks = assertions
            .iter()
            .map(|own| (own.span.clone(), self.edits.render(own.span.clone())));
        let text = self.copy(span.start + 1..span.end, checks.chain(effects).collect());
        self.add_after(item, &format!("always @* if ({}) {text}", wire::FIRST_STEP));
        match self.has_effects(item) {
            true => assertions
                .iter()
                .for_each(|own| self.edits.replace(own.span.clone(), NOTHING)),
            false => self.edits.remove(span),
        }
    }

    /// `read_slang` forgets a register that only an asynchronous reset assigns. So the clocked
    /// branch starts with a copy of the reset's, in which each register keeps its value.
    pub(super) fn keep_reset_registers(&mut self) {
        let outline = self.outline;
        for item in (0..outline.items.len()).filter(|_| self.reader == Reader::Slang) {
            let block = outline
                .procedure(item)
                .filter(|own| own.edges.len() > 1 && self.is_in_use(item));
            let Some((block, (reset, end))) =
                block.and_then(|own| Some((own, own.leading_branch.clone()?)))
            else {
                continue;
            };
            let changed = self.blocking_resets(item);
            let holds = block
                .assignments
                .iter()
                .filter(|own| reset.contains(&own.span.start))
                .map(|own| {
                    let (side, operator) = (
                        self.edits.render(own.side.clone()),
                        if own.is_blocking || changed.contains(&own.span) {
                            "="
                        } else {
                            "<="
                        },
                    );
                    (own.span.clone(), format!("{side} {operator} {side};"))
                });
            let first = outline.assertions.partition_point(|own| own.item < item);
            let checks = outline.assertions[first..]
                .iter()
                .take_while(|own| own.item == item)
                .map(|own| own.span.clone());
            let others = checks
                .chain(block.calls.iter().cloned())
                .map(|span| (span, NOTHING.to_owned()));
            let text = self.copy(reset.clone(), others.chain(holds).collect());
            if reset.end == end {
                self.edits.insert_after(reset.start - 1, "begin");
                self.edits
                    .insert_after(end - 1, &format!("end else begin {text} end"));
            } else {
                self.edits.insert_after(reset.end, &format!("begin {text}"));
                self.edits.insert_after(end - 1, "end");
            }
        }
    }
}

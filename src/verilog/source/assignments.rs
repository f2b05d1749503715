//! Where the source assigns a signal, and which of those statements a way through its branches leaves
//! in force. A netlist has no line for an assignment that only copies a wire or a constant.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::Sources;
use super::outline::{Branch, ItemKind, ProcedureKind};
use super::tokens::{Span, Tokens};

/// Of the preprocessed text, counted from 0.
pub(in crate::verilog) type Lines = RangeInclusive<usize>;

struct Assigned {
    span: Span,
    /// The innermost branch around it.
    branch: Option<Branch>,
    /// The procedure or the continuous assignment.
    item: Span,
}

/// What a multiplexer that Yosys made of an `if` or a `case` has chosen.
#[derive(Clone, Copy)]
pub(in crate::verilog) struct Decision {
    /// The line of that keyword.
    pub(in crate::verilog) head: usize,
    /// `None` for the `else` or the `default`.
    pub(in crate::verilog) branch: Option<Item>,
}

/// A branch with a condition of its own.
#[derive(Clone, Copy)]
pub(in crate::verilog) struct Item {
    pub(in crate::verilog) place: ItemPlace,
    /// Its rank in the source among the `count` branches that the multiplexer tells apart.
    pub(in crate::verilog) number: usize,
    pub(in crate::verilog) count: usize,
}

/// What a reader says about the lines of a branch.
#[derive(Clone, Copy, Default)]
pub(in crate::verilog) enum ItemPlace {
    Has(usize),
    /// The token before it is in this line.
    Follows(usize),
    #[default]
    Unknown,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(in crate::verilog) struct Outcome {
    /// The line of the last condition on the way.
    pub(in crate::verilog) guard: Option<usize>,
    /// `None` if the signal keeps its value.
    pub(in crate::verilog) statement: Option<Lines>,
}

/// Those of one signal, apart from its initial value.
pub(in crate::verilog) struct Assignments<'a> {
    tokens: &'a Tokens,
    /// In the order of the source.
    all: Vec<Assigned>,
    /// Of the choices that hold any of them.
    branches: Vec<&'a Branch>,
    /// The names in their items.
    names: FxHashSet<&'a str>,
}

fn holds(outer: &Span, inner: &Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn lines(tokens: &Tokens, span: &Span) -> Lines {
    tokens.line(span.start)..=tokens.line(span.end.max(span.start + 1) - 1)
}

impl Sources {
    pub(in crate::verilog) fn assignments(&self, unit: usize, name: &str) -> Assignments<'_> {
        let Sources {
            tokens, outline, ..
        } = self;
        let is_target = |&at: &usize| tokens.text(at) == name;
        let whole = |span: Span| Assigned {
            item: span.clone(),
            span,
            branch: None,
        };
        let (mut all, mut branches): (Vec<Assigned>, Vec<&Branch>) = Default::default();
        for item in &outline.items[outline.units[unit].items.clone()] {
            match &item.kind {
                ItemKind::Assignment(targets) if targets.iter().any(is_target) => {
                    all.push(whole(item.span.clone()));
                }
                ItemKind::Procedure(block) if block.kind == ProcedureKind::Always => {
                    let own = block
                        .assignments
                        .iter()
                        .filter(|own| own.targets.iter().any(is_target));
                    let spans = Vec::from_iter(own.map(|own| &own.span));
                    let is_about =
                        |branch: &&Branch| spans.iter().any(|span| holds(&branch.choice, span));
                    let about = Vec::from_iter(block.branches.iter().filter(is_about));
                    all.extend(spans.iter().map(|&span| {
                        let around = about.iter().filter(|branch| holds(&branch.body, span));
                        Assigned {
                            span: span.clone(),
                            branch: around
                                .min_by_key(|branch| branch.body.len())
                                .map(|&own| own.clone()),
                            item: item.span.clone(),
                        }
                    }));
                    branches.extend(about);
                }
                _ => {}
            }
        }
        let nets = outline.declarations.iter().filter(|own| {
            is_target(&own.name)
                && outline.scopes[own.scope].unit == Some(unit)
                && own.value.is_some()
                && !own.has_initialiser(tokens)
        });
        all.extend(nets.map(|own| whole(own.name..own.end)));
        let items = all
            .chunk_by(|a, b| a.item == b.item)
            .map(|group| group[0].item.clone());
        Assignments {
            tokens,
            names: items.flat_map(|item| tokens.names(item)).collect(),
            all,
            branches,
        }
    }

    /// Whether an instance of that name in the unit has `.port(... name ...)`, or the name at any position.
    pub(in crate::verilog) fn connects(
        &self,
        unit: usize,
        (instance, port): (&str, &str),
        name: &str,
    ) -> bool {
        let (tokens, outline) = (&self.tokens, &self.outline);
        let items = outline.items[outline.units[unit].items.clone()].iter();
        let lists = items.flat_map(|item| match &item.kind {
            ItemKind::Instance { connections, .. } => &connections[..],
            _ => &[],
        });
        let is_own = |list: &&Span| {
            let mut last = list.start - 2;
            // An array of instances has its ranges between the name and the list.
            while tokens.is(last, "]") {
                last = tokens.opener(last) - 1;
            }
            let element = instance.strip_prefix(tokens.text(last));
            element.is_some_and(|index| index.is_empty() || index.starts_with('['))
        };
        lists.filter(is_own).any(|list| {
            let words = Vec::from_iter(list.clone().map(|at| tokens.text(at)));
            if words.first() != Some(&".") {
                return words.contains(&name);
            }
            let mut connections = words.split(|&word| word == ".");
            connections.any(|own| own.first() == Some(&port) && own[1..].contains(&name))
        })
    }

    /// The lines of the assertion or cover whose keyword is in `line`, and the names in it.
    pub(in crate::verilog) fn assertion_at(&self, line: usize) -> (Lines, Vec<&str>) {
        let tokens = &self.tokens;
        let mut all = self.outline.assertions.iter();
        all.find(|own| tokens.line(own.keyword) == line)
            .map_or((line..=line, Vec::new()), |own| {
                let guards = own.guards.iter().chain([&own.body]);
                let names = guards.flat_map(|span| tokens.names(span.clone()));
                (
                    lines(tokens, &(own.span.start..own.body.end + 1)),
                    names.collect(),
                )
            })
    }
}

impl<'a> Assignments<'a> {
    pub(in crate::verilog) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(in crate::verilog) fn names(&self) -> &FxHashSet<&'a str> {
        &self.names
    }

    /// Whether one of their items has this line.
    pub(in crate::verilog) fn is_near(&self, line: usize) -> bool {
        (self.all.iter()).any(|own| lines(self.tokens, &own.item).contains(&line))
    }

    fn outcome(&self, assigned: &Assigned) -> Outcome {
        Outcome {
            guard: (assigned.branch.as_ref()).map(|branch| self.tokens.line(branch.guard)),
            statement: Some(lines(self.tokens, &assigned.span)),
        }
    }

    /// The one that has this line.
    pub(in crate::verilog) fn at(&self, line: usize) -> Option<Outcome> {
        let has_line = |own: &&Assigned| lines(self.tokens, &own.span).contains(&line);
        self.all.iter().find(has_line).map(|own| self.outcome(own))
    }

    /// The first one of the item that has `line`, as that of an asynchronous reset is.
    pub(in crate::verilog) fn first_near(&self, line: Option<usize>) -> Outcome {
        let is_near = |own: &&Assigned| {
            line.is_some_and(|line| lines(self.tokens, &own.item).contains(&line))
        };
        let first = self.all.iter().find(is_near).or(self.all.first());
        first.map(|own| self.outcome(own)).unwrap_or_default()
    }

    /// The last one in the item that has `line`. Without a multiplexer, it overrules the others.
    pub(in crate::verilog) fn last_near(&self, line: Option<usize>) -> Outcome {
        let is_near = |own: &&Assigned| {
            line.is_some_and(|line| lines(self.tokens, &own.item).contains(&line))
        };
        let last = self.all.iter().rfind(is_near).or(self.all.last());
        last.map(|own| self.outcome(own)).unwrap_or_default()
    }

    /// What is in force after a branch, if no later decision changes it. `None` if the choice is
    /// about other signals.
    pub(in crate::verilog) fn after(&self, decision: Decision) -> Option<Outcome> {
        let tokens = self.tokens;
        let ways = self.branches.iter().filter(|branch| {
            tokens.line(branch.choice.start) == decision.head
                && branch.is_fallback == decision.branch.is_none()
        });
        let ways = Vec::from_iter(ways.copied());
        let taken = match (decision.branch, &ways[..]) {
            (_, []) => return None,
            (None, [only, ..]) | (_, [only]) => Some(*only),
            (Some(item), _) => self.find(item, &ways),
        };
        let Some(taken) = taken else {
            return Some(Outcome {
                guard: Some(decision.head),
                statement: None,
            });
        };
        let is_on_the_way = |own: &&Assigned| {
            let around = own.branch.as_ref().map_or(&own.item, |branch| &branch.body);
            own.span.end <= taken.body.end && holds(around, &taken.body)
        };
        let last = self.all.iter().rfind(is_on_the_way);
        Some(Outcome {
            guard: Some(tokens.line(taken.guard)),
            statement: last.map(|own| lines(tokens, &own.span)),
        })
    }

    fn find(&self, item: Item, ways: &[&'a Branch]) -> Option<&'a Branch> {
        let (tokens, mut all) = (self.tokens, ways.iter().copied());
        match item.place {
            _ if ways.len() == item.count => Some(ways[item.number]),
            ItemPlace::Has(line) => {
                all.rfind(|own| lines(tokens, &(own.guard..own.body.end)).contains(&line))
            }
            ItemPlace::Follows(line) => all.find(|own| tokens.line(own.guard - 1) == line),
            // A multiplexer leaves out the items that do the same as the `default`.
            ItemPlace::Unknown => {
                let assigns =
                    |way: &&Branch| self.all.iter().any(|own| holds(&way.body, &own.span));
                let assigning = Vec::from_iter(all.filter(assigns));
                (assigning.len() == item.count).then(|| assigning[item.number])
            }
        }
    }
}

//! Witness circuits in BTOR2.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::operator::keyword;
use super::parse::{Role, parse};
use crate::blast::blast;
use crate::error::Error;
use crate::evidence::{RoundLimit, WordWitness};
use crate::format::source;
use crate::ir::Aig;
use crate::word::{Design, Operator, Sort, Term, TermId, Variable};

/// The first line. In the comments of an AIGER file, it announces the words behind its gates.
pub(crate) const HEADING: &str = "; BTOR2 witness circuit";

/// Whether decoded text starts like BTOR2, and not like a trace.
pub(crate) fn is_circuit(text: &[u8]) -> bool {
    let mut lines = source::lines(text).filter(|(_, line)| !matches!(line, [] | [b';', ..]));
    lines
        .next()
        .is_some_and(|(_, line)| source::fields(line).nth(1) == Some(b"sort"))
}

pub(crate) fn read(text: &[u8]) -> Result<WordWitness, Error> {
    let parsed = parse(text, Role::Witness)?;
    match parsed.design.initial_order() {
        Ok(_) => Ok(WordWitness {
            design: parsed.design,
            prophecies: parsed.prophecies,
            mapping: parsed.mapping,
        }),
        Err(state) => Err(parsed.cycle_through(state)),
    }
}

/// A witness circuit that needs no arrays, prophecies or mapping, and its gates.
pub(crate) fn read_with_gates(text: &[u8]) -> Option<(WordWitness, Aig)> {
    let witness = read(text).ok()?;
    let has_gates =
        witness.prophecies.is_empty() && witness.mapping.is_empty() && !witness.design.has_arrays();
    let aig = has_gates.then(|| blast(&witness.design, &[]).aig)?;
    Some((witness, aig))
}

/// How a circuit is laid out for BTOR2's reference parser. That wants an initial value to stand
/// before its state, and to read no input.
struct Layout {
    /// The terms that get a line.
    order: Vec<TermId>,
    /// By term, whether an initial value reads it. Such an input is written as a state that has
    /// neither `init` nor `next`, which means the same.
    is_initial: Vec<bool>,
    /// Set if the positions of the inputs and states no longer tell which are the model's.
    needs_mapping: bool,
}

/// The value on a state's `init` line. One word stands for an array that is filled with it.
fn initial_value(design: &Design, variable: &Variable) -> Option<TermId> {
    variable.init.map(|init| match design.terms[init] {
        Term {
            operator: Operator::Fill,
            slots: [value, ..],
            ..
        } => value,
        _ => init,
    })
}

impl Layout {
    fn of(witness: &WordWitness) -> Layout {
        let (design, terms) = (&witness.design, &witness.design.terms);
        let reach = |roots: Vec<TermId>| {
            let mut is_read = vec![false; terms.len()];
            roots
                .into_iter()
                .for_each(|root| is_read[root.index()] = true);
            for id in terms.ids().rev() {
                for operand in terms[id].operands() {
                    is_read[operand.index()] |= is_read[id.index()];
                }
            }
            is_read
        };
        let inits = || {
            design
                .variables
                .iter()
                .filter_map(|own| initial_value(design, own))
        };
        let roots = design
            .variables
            .iter()
            .flat_map(|own| own.next.into_iter().chain([own.term]));
        let choices = witness.prophecies.iter().map(|&(_, choice)| choice);
        let is_used = reach(
            roots
                .chain(inits())
                .chain(design.conditions())
                .chain(choices)
                .collect(),
        );
        let is_initial = reach(inits().collect());
        let mut order = design
            .initial_order()
            .expect("the initial values of a witness form no cycle");
        order.retain(|id| is_used[id.index()]);

        // Another checker takes a `fill` or a `difference` for a variable too.
        let is_declared = |id: &TermId| {
            matches!(
                terms[*id].operator,
                Operator::Variable(_) | Operator::Fill | Operator::Difference
            )
        };
        let shared = || witness.mapping.iter().map(|&(id, _)| design.variable(id));
        let comes_first = order
            .iter()
            .copied()
            .filter(is_declared)
            .take(witness.mapping.len())
            .eq(shared().map(|own| own.term));
        let needs_mapping =
            !comes_first || shared().any(|own| !own.is_state && is_initial[own.term.index()]);
        if needs_mapping && !design.has_arrays() {
            // It goes into the comments of an AIGER file, whose bits are shared by position.
            order.sort_unstable();
            return Layout {
                order,
                is_initial: vec![false; terms.len()],
                needs_mapping: false,
            };
        }
        Layout {
            order,
            is_initial,
            needs_mapping,
        }
    }
}

pub(crate) fn write(witness: &WordWitness) -> String {
    let design = &witness.design;
    let mut writer = Writer {
        design,
        text: format!("{HEADING}\n"),
        last_id: 0,
        sorts: BTreeMap::new(),
        ids: vec![0; design.terms.len()],
    };
    let layout = Layout::of(witness);
    let symbols: FxHashMap<TermId, usize> = (witness.mapping.iter())
        .filter(|_| layout.needs_mapping)
        .map(|&(own, shared)| (design.variable(own).term, shared))
        .collect();
    for &term in &layout.order {
        let mut line = writer.definition(term, layout.is_initial[term.index()]);
        line.extend(symbols.get(&term).map(|shared| format!(" ={shared}")));
        writer.ids[term.index()] = writer.add(&line);
    }
    for variable in &design.variables {
        let (sort, own) = (
            writer.sort(design.terms[variable.term].sort),
            writer.id(variable.term),
        );
        let init = initial_value(design, variable);
        for (keyword, value) in [("init", init), ("next", variable.next)] {
            if let Some(value) = value {
                writer.add(&format!("{keyword} {sort} {own} {}", writer.id(value)));
            }
        }
    }
    for (keyword, conditions) in [("constraint", &design.constraints), ("bad", &design.bads)] {
        for &condition in conditions {
            writer.add(&format!("{keyword} {}", writer.id(condition)));
        }
    }
    for &(state, choice) in &witness.prophecies {
        let state = writer.id(design.variable(state).term);
        writer.add(&format!("output {} prophecy:{state}", writer.id(choice)));
    }
    writer.text
}

const ROUND_LIMIT: &str = "; round limit";

/// The comment that tells a checker which monitors to add to the model.
pub(crate) fn write_round_limit(limit: &RoundLimit) -> String {
    let labels: Vec<String> = limit
        .justice
        .iter()
        .map(|number| format!("j{number}"))
        .collect();
    format!("{ROUND_LIMIT} {} {}\n", limit.rounds, labels.join(" "))
}

pub(crate) fn read_round_limit(text: &[u8]) -> Option<RoundLimit> {
    let line =
        source::lines(text).find_map(|(_, line)| line.strip_prefix(ROUND_LIMIT.as_bytes()))?;
    let mut fields = source::fields(line);
    let rounds = source::number(fields.next()?).filter(|&rounds| rounds <= RoundLimit::MOST)?;
    let [_, justice] = source::property_labels(fields)?;
    Some(RoundLimit { rounds, justice })
}

struct Writer<'a> {
    design: &'a Design,
    text: String,
    last_id: usize,
    sorts: BTreeMap<Sort, usize>,
    /// By term.
    ids: Vec<usize>,
}

impl Writer<'_> {
    fn add(&mut self, line: &str) -> usize {
        self.last_id += 1;
        self.text += &format!("{} {line}\n", self.last_id);
        self.last_id
    }

    fn id(&self, term: TermId) -> usize {
        self.ids[term.index()]
    }

    fn sort(&mut self, sort: Sort) -> usize {
        if let Some(&id) = self.sorts.get(&sort) {
            return id;
        }
        let line = match sort.is_array() {
            true => format!(
                "sort array {} {}",
                self.sort(sort.address()),
                self.sort(sort.element())
            ),
            false => format!("sort bitvec {}", sort.width),
        };
        let id = self.add(&line);
        self.sorts.insert(sort, id);
        id
    }

    fn definition(&mut self, id: TermId, is_initial: bool) -> String {
        let (design, term) = (self.design, self.design.terms[id]);
        let (sort, width) = (self.sort(term.sort), term.sort.width);
        if let Some(value) = design.terms.value_of(id) {
            return format!("consth {sort} {value:x}");
        }
        let [a, b, c] = term.slots.map(|operand| self.id(operand));
        let free = if is_initial { "state" } else { "input" };
        match term.operator {
            // The model's own symbols could pass for the markers below.
            Operator::Variable(own) if design.variable(own).is_state => format!("state {sort}"),
            Operator::Variable(_) => format!("{free} {sort}"),
            Operator::Fill => format!("{free} {sort} fill:{a}"),
            Operator::Difference => format!("{free} {sort} difference:{a}:{b}"),
            Operator::Slice(low) => format!("slice {sort} {a} {} {low}", low + width - 1),
            operator @ (Operator::Uext | Operator::Sext) => {
                let added = width - design.terms.width(term.slots[0]);
                format!("{} {sort} {a} {added}", keyword(operator))
            }
            operator => {
                let operands = [a, b, c].map(|id| id.to_string());
                format!(
                    "{} {sort} {}",
                    keyword(operator),
                    operands[..operator.arity()].join(" ")
                )
            }
        }
    }
}

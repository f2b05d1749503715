//! Witness circuits in BTOR2.

use std::collections::BTreeMap;

use super::operator::keyword;
use super::parse::{Role, parse};
use crate::blast::blast;
use crate::error::Error;
use crate::evidence::{RoundLimit, WordWitness};
use crate::format::source;
use crate::ir::Aig;
use crate::word::{Design, Operator, Sort, Term, TermId};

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
        }),
        Err(state) => Err(parsed.cycle_through(state)),
    }
}

/// A witness circuit that needs neither arrays nor prophecies, and its gates.
pub(crate) fn read_with_gates(text: &[u8]) -> Option<(WordWitness, Aig)> {
    let witness = read(text).ok()?;
    let has_gates = witness.prophecies.is_empty() && !witness.design.has_arrays();
    let aig = has_gates.then(|| blast(&witness.design, &[]).aig)?;
    Some((witness, aig))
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
    let choices: Vec<TermId> = witness
        .prophecies
        .iter()
        .map(|&(_, choice)| choice)
        .collect();
    for term in design.used_terms(&choices) {
        let line = writer.definition(term);
        writer.ids[term.index()] = writer.add(&line);
    }
    for variable in &design.variables {
        let (sort, own) = (
            writer.sort(design.terms[variable.term].sort),
            writer.id(variable.term),
        );
        let init = variable.init.map(|init| match design.terms[init] {
            Term {
                operator: Operator::Fill,
                slots: [value, ..],
                ..
            } => value,
            _ => init,
        });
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

    fn definition(&mut self, id: TermId) -> String {
        let (design, term) = (self.design, self.design.terms[id]);
        let (sort, width) = (self.sort(term.sort), term.sort.width);
        if let Some(value) = design.terms.value_of(id) {
            return format!("consth {sort} {value:x}");
        }
        let [a, b, c] = term.slots.map(|operand| self.id(operand));
        match term.operator {
            // The model's own symbols could pass for the markers below.
            Operator::Variable(own) if design.variable(own).is_state => format!("state {sort}"),
            Operator::Variable(_) => format!("input {sort}"),
            Operator::Fill => format!("input {sort} fill:{a}"),
            Operator::Difference => format!("input {sort} difference:{a}:{b}"),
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

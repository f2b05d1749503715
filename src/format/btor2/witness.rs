//! BTOR2 witnesses, the counterexamples of word-level models.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::error::{Error, Place};
use crate::evidence::{Assignment, Cell, Claim, Trace, WordStep};
use crate::format::aiger::trace::{loop_comment, loop_comments};
use crate::format::source;
use crate::ir::WordModel;
use crate::word::{Design, Value, VariableId};

/// Lists every word wherever the model leaves it free, and the cells that the failure needs.
pub(crate) fn write(trace: &Trace, model: &WordModel) -> String {
    let design = &model.written;
    let mut text = format!("sat\n{}\n", trace.label());
    for (step, free) in trace.essential_path(model).iter().enumerate() {
        for (is_state, mark, kind) in [(true, '#', "state"), (false, '@', "input")] {
            let mut lines = String::new();
            for (index, (id, _)) in design.of_kind(is_state).enumerate() {
                let Some(value) = free.get(&id) else { continue };
                // Yosys needs a symbol on every line.
                let unnamed = || format!("{kind}{index}");
                let symbol = model.symbols[id.index()].clone().unwrap_or_else(unnamed);
                let (width, address_width) = (design.sort(id).width, design.sort(id).address_width);
                let mut add = |cell: &str, bits: &BigUint| {
                    lines += &format!(
                        "{index} {cell}{} {symbol}{mark}{step}\n",
                        binary(bits, width)
                    );
                };
                match value {
                    Value::Bits(bits) => add("", bits),
                    Value::Memory(memory) => {
                        if memory.rest != BigUint::ZERO {
                            add("[*] ", &memory.rest);
                        }
                        for (address, bits) in &memory.cells {
                            add(&format!("[{}] ", binary(address, address_width)), bits);
                        }
                    }
                }
            }
            if step == 0 || !is_state || !lines.is_empty() {
                text += &format!("{mark}{step}\n{lines}");
            }
        }
    }
    text + &loop_comment(trace, ';') + ".\n"
}

/// A formatting width cannot be as large as a word's.
fn binary(value: &BigUint, width: usize) -> String {
    let digits = value.to_str_radix(2);
    "0".repeat(width - digits.len()) + &digits
}

/// Whether decoded text starts like a BTOR2 witness.
pub(crate) fn is_witness(text: &[u8]) -> bool {
    statements(text)
        .next()
        .is_some_and(|(_, line)| line == b"sat")
}

fn statements(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    source::lines(text).filter(|(_, line)| !matches!(line, [] | [b';', ..]))
}

/// Reads text for which [`is_witness`] holds.
pub(crate) fn read(text: &[u8], design: &Design) -> Result<Claim<WordStep>, Error> {
    let ids = |is_state: bool| design.of_kind(is_state).map(|(id, _)| id).collect();
    let mut reader = Reader {
        design,
        states: ids(true),
        inputs: ids(false),
        claim: Claim::default(),
        part: None,
        assigned: FxHashSet::default(),
    };
    reader.claim.loop_start = loop_comments(text, b';').into_values().next();
    let mut lines = statements(text).skip(1);
    let mut last_line = 1;
    while let Some((number, line)) = lines.next() {
        last_line = number;
        let outcome = reader.statement(number, line);
        outcome.map_err(|cause| Error::at(Place::Line(number), cause))?;
        if line == b"." {
            return match lines.next() {
                Some((number, _)) => {
                    Err(Error::at(Place::Line(number), "text follows the witness"))
                }
                None => Ok(reader.claim),
            };
        }
    }
    Err(Error::at(
        Place::Line(last_line),
        "the witness ends without a `.` line",
    ))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    States,
    Inputs,
}

struct Reader<'a> {
    design: &'a Design,
    states: Vec<VariableId>,
    inputs: Vec<VariableId>,
    claim: Claim<WordStep>,
    part: Option<Part>,
    /// What this part has assigned.
    assigned: FxHashSet<(usize, Cell)>,
}

impl Reader<'_> {
    fn statement(&mut self, number: usize, line: &[u8]) -> Result<(), String> {
        match (line, self.part) {
            _ if self.claim.line == 0 => self.properties(number, line),
            (b".", Some(Part::Inputs)) => Ok(()),
            ([b'#', step @ ..], None | Some(Part::Inputs)) => self.open(Part::States, step, number),
            ([b'@', step @ ..], _) => self.open(Part::Inputs, step, number),
            ([b'0'..=b'9', ..], Some(part)) => self.assign(part, line),
            _ => Err(format!(
                "expected an assignment or an `@` line, found {}",
                source::quoted(line)
            )),
        }
    }

    fn properties(&mut self, number: usize, line: &[u8]) -> Result<(), String> {
        let unexpected = || {
            format!(
                "expected properties such as `b0 b2` or `j1`, found {}",
                source::quoted(line)
            )
        };
        [self.claim.properties, self.claim.justice] =
            source::property_labels(source::fields(line)).ok_or_else(unexpected)?;
        self.claim.line = number;
        Ok(())
    }

    fn open(&mut self, part: Part, step: &[u8], line: usize) -> Result<(), String> {
        if self.part != Some(Part::States) {
            self.claim.steps.push(WordStep {
                line,
                assignments: Vec::new(),
            });
        }
        self.part = Some(part);
        self.assigned.clear();
        let expected = self.claim.steps.len() - 1;
        if source::number(step) != Some(expected) {
            return Err(format!(
                "expected step {expected}, found {}",
                source::quoted(step)
            ));
        }
        Ok(())
    }

    fn assign(&mut self, part: Part, line: &[u8]) -> Result<(), String> {
        let (kind, variables) = match part {
            Part::States => ("state", &self.states),
            Part::Inputs => ("input", &self.inputs),
        };
        let mut fields = source::fields(line).peekable();
        let index = fields.next().and_then(source::number);
        let address = fields.next_if(|field| field.starts_with(b"["));
        let (Some(index), Some(digits)) = (index, fields.next()) else {
            return Err(format!(
                "expected an index and bits, found {}",
                source::quoted(line)
            ));
        };
        let variable = *variables
            .get(index)
            .ok_or_else(|| format!("the model has no {kind} {index}"))?;
        let sort = self.design.sort(variable);
        let number = |digits: &[u8], width: usize, what: &str| {
            let is_binary =
                digits.len() == width && digits.iter().all(|digit| b"01".contains(digit));
            (is_binary.then(|| BigUint::parse_bytes(digits, 2)).flatten()).ok_or_else(|| {
                format!(
                    "{kind} {index} needs {width} binary digits{what}, not {}",
                    source::quoted(digits)
                )
            })
        };
        let cell = match (address, sort.is_array()) {
            (None, false) => Cell::Word,
            (Some(b"[*]"), true) => Cell::Rest,
            (Some([b'[', digits @ .., b']']), true) => {
                Cell::At(number(digits, sort.address_width, " for an address")?)
            }
            (_, true) => {
                return Err(format!(
                    "{kind} {index} is an array, and needs an address in brackets"
                ));
            }
            (_, false) => return Err(format!("{kind} {index} is no array, and takes no address")),
        };
        let value = number(digits, sort.width, "")?;
        if !self.assigned.insert((index, cell.clone())) {
            return Err(format!("{kind} {index} is assigned twice"));
        }
        let step = self.claim.steps.last_mut().expect("a part has a step");
        step.assignments.push(Assignment {
            variable,
            cell,
            value,
        });
        Ok(())
    }
}

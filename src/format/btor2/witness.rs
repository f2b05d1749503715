//! BTOR2 witnesses, the counterexamples of word-level models.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::error::{Error, Place};
use crate::evidence::Trace;
use crate::evidence::{Claim, ClaimedStep};
use crate::format::source;
use crate::ir::{LatchId, Layout, Variable};

/// Lists every input, and each state wherever the model leaves it free.
pub(crate) fn write(trace: &Trace, layout: &Layout) -> String {
    let mut text = format!("sat\nb{}\n", trace.property);
    for (step, inputs) in trace.inputs.iter().enumerate() {
        let mut states = String::new();
        for (index, state) in layout.states.iter().enumerate() {
            let bits = match step {
                _ if state.latches.is_empty() => &inputs[state.inputs.clone()],
                0 if state.has_init => &[],
                0 => &trace.initial[state.latches.clone()],
                _ => &trace.inputs[step - 1][state.inputs.clone()],
            };
            if !bits.is_empty() {
                states += &assignment(index, bits, state, '#', step);
            }
        }
        if step == 0 || !states.is_empty() {
            text += &format!("#{step}\n{states}");
        }
        text += &format!("@{step}\n");
        for (index, input) in layout.inputs.iter().enumerate() {
            text += &assignment(index, &inputs[input.inputs.clone()], input, '@', step);
        }
    }
    text + ".\n"
}

/// Yosys needs a symbol on every line, so a variable without one is called by its kind and index.
fn assignment(index: usize, bits: &[bool], variable: &Variable, part: char, step: usize) -> String {
    let digits: String = bits
        .iter()
        .rev()
        .map(|&bit| if bit { '1' } else { '0' })
        .collect();
    match &variable.symbol {
        Some(symbol) => format!("{index} {digits} {symbol}{part}{step}\n"),
        None if part == '#' => format!("{index} {digits} state{index}#{step}\n"),
        None => format!("{index} {digits} input{index}@{step}\n"),
    }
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
pub(crate) fn read(text: &[u8], layout: &Layout) -> Result<Claim, Error> {
    let mut reader = Reader {
        layout,
        claim: Claim::default(),
        part: None,
        assigned: FxHashSet::default(),
    };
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
    layout: &'a Layout,
    claim: Claim,
    part: Option<Part>,
    /// The indices seen in this part.
    assigned: FxHashSet<usize>,
}

impl Reader<'_> {
    fn statement(&mut self, number: usize, line: &[u8]) -> Result<(), String> {
        match (line, self.part) {
            _ if self.claim.properties.is_empty() => self.properties(number, line),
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
        if source::fields(line).any(|field| matches!(field, [b'j', b'0'..=b'9', ..])) {
            return Err("a witness for a justice property is not supported".to_owned());
        }
        let properties =
            source::fields(line).map(|field| source::number(field.strip_prefix(b"b")?));
        self.claim.line = number;
        self.claim.properties = properties.collect::<Option<_>>().ok_or_else(|| {
            format!(
                "expected bad properties such as `b0 b2`, found {}",
                source::quoted(line)
            )
        })?;
        Ok(())
    }

    fn open(&mut self, part: Part, step: &[u8], line: usize) -> Result<(), String> {
        if self.part != Some(Part::States) {
            self.claim.steps.push(ClaimedStep {
                line,
                ..ClaimedStep::default()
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
            Part::States => ("state", &self.layout.states),
            Part::Inputs => ("input", &self.layout.inputs),
        };
        let mut fields = source::fields(line);
        let (Some(index), Some(digits)) = (fields.next().and_then(source::number), fields.next())
        else {
            return Err(format!(
                "expected an index and bits, found {}",
                source::quoted(line)
            ));
        };
        let variable = variables
            .get(index)
            .ok_or_else(|| format!("the model has no {kind} {index}"))?;
        let width = variable.width();
        if digits.len() != width || !digits.iter().all(|digit| b"01".contains(digit)) {
            return Err(format!(
                "{kind} {index} needs {width} binary digits, not {}",
                source::quoted(digits)
            ));
        }
        if !self.assigned.insert(index) {
            return Err(format!("{kind} {index} is assigned twice"));
        }
        let values = |positions: &Range<usize>| {
            positions
                .clone()
                .zip(digits.iter().rev().map(|&digit| digit == b'1'))
        };
        if let Some((step, earlier)) = self.claim.steps.split_last_mut() {
            let latches = values(&variable.latches);
            step.latches
                .extend(latches.map(|(position, value)| (LatchId::new(position), value)));
            // Inputs feed the latches of a state without `next` one step ahead.
            let driver = if variable.latches.is_empty() {
                Some(step)
            } else {
                earlier.last_mut()
            };
            if let Some(driver) = driver {
                let high = values(&variable.inputs).filter(|&(_, value)| value);
                driver
                    .high_inputs
                    .extend(high.map(|(position, _)| position));
            }
        }
        Ok(())
    }
}

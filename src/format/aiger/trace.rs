//! AIGER counterexamples.

use std::collections::BTreeMap;

use crate::error::{Error, Place};
use crate::evidence::Trace;
use crate::evidence::{Claim, ClaimedStep};
use crate::format::source;
use crate::ir::{Aig, LatchId};

pub(crate) fn write(trace: &Trace) -> String {
    let mut text = format!("1\n{}\n", trace.label());
    for line in std::iter::once(&trace.initial).chain(&trace.inputs) {
        text.extend(line.iter().map(|&value| if value { '1' } else { '0' }));
        text.push('\n');
    }
    text + &loop_comment(trace, 'c') + ".\n"
}

const LOOP: &str = " loop from step ";

/// The line that says where a lasso's loop starts, if its states do not show that. `lead` opens a
/// comment.
pub(crate) fn loop_comment(trace: &Trace, lead: char) -> String {
    let start = trace.loop_start().filter(|_| !trace.is_checkable());
    start.map_or_else(String::new, |start| format!("{lead}{LOOP}{start}\n"))
}

/// By line, the steps that such comments name.
pub(crate) fn loop_comments(text: &[u8], lead: u8) -> BTreeMap<usize, usize> {
    let start =
        |line: &[u8]| source::number(line.strip_prefix(&[lead])?.strip_prefix(LOOP.as_bytes())?);
    source::lines(text)
        .filter_map(|(number, line)| Some((number, start(line)?)))
        .collect()
}

type Line<'a> = (usize, &'a [u8]);

fn unexpected((number, line): Line<'_>, what: &str) -> Error {
    let found = source::quoted(line);
    Error::at(
        Place::Line(number),
        format!("expected {what}, found {found}"),
    )
}

/// The counterexamples in decoded text. Blocks with status 0 or 2 hold none.
pub(crate) fn read(text: &[u8], aig: &Aig) -> Result<Vec<Claim>, Error> {
    let mut lines = source::lines(text).filter(|(_, line)| !matches!(line, [b'c' | b'u', ..]));
    let (mut claims, loops) = (Vec::new(), loop_comments(text, b'c'));
    while let Some(status) = lines.find(|(_, line)| !line.is_empty()) {
        if !matches!(status.1, b"0" | b"1" | b"2") {
            return Err(unexpected(
                status,
                "a witness circuit, or a trace's status of 0, 1 or 2",
            ));
        }
        let mut last_line = status.0;
        let mut next_line = || {
            let line = lines.next().inspect(|line| last_line = line.0);
            line.ok_or_else(|| {
                Error::at(Place::Line(last_line), "the trace ends without a `.` line")
            })
        };
        let heading = next_line()?;
        let [properties, justice] = properties(heading)?;
        if status.1 == b"1" {
            let steps = steps(&mut next_line, aig)?;
            claims.push(Claim {
                properties,
                justice,
                loop_start: loops
                    .range(heading.0..last_line)
                    .next()
                    .map(|(_, &start)| start),
                line: heading.0,
                steps,
            });
            continue;
        }
        let end = next_line()?;
        if end.1 != b"." {
            return Err(unexpected(end, "`.`, as only status 1 has a path"));
        }
    }
    Ok(claims)
}

fn properties(line: Line<'_>) -> Result<[Vec<usize>; 2], Error> {
    let labels = line.1.chunk_by(|_, next| next.is_ascii_digit());
    source::property_labels(labels)
        .ok_or_else(|| unexpected(line, "properties such as `b0`, `b0b2` or `j1`"))
}

/// As in `aigsim -c`, an `x` is a latch's constant reset value, and otherwise 0.
fn steps<'a>(
    mut next_line: impl FnMut() -> Result<Line<'a>, Error>,
    aig: &Aig,
) -> Result<Vec<ClaimedStep>, Error> {
    let state = next_line()?;
    let mut latches: Vec<(LatchId, bool)> = values(state, aig.latches.len(), "latch")?
        .filter(|&(position, value)| {
            value != b'x' || aig.latches[position].reset.constant().is_none()
        })
        .map(|(position, value)| (LatchId::new(position), value == b'1'))
        .collect();
    let mut steps = Vec::new();
    loop {
        let line = next_line()?;
        if line.1 == b"." {
            return Ok(steps);
        }
        let high = values(line, aig.inputs, "input")?.filter(|&(_, value)| value == b'1');
        steps.push(ClaimedStep {
            line: line.0,
            high_inputs: high.map(|(position, _)| position).collect(),
            latches: std::mem::take(&mut latches),
        });
    }
}

fn values<'a>(
    line: Line<'a>,
    count: usize,
    kind: &str,
) -> Result<impl Iterator<Item = (usize, u8)> + use<'a>, Error> {
    if line.1.len() != count || !line.1.iter().all(|value| b"01x".contains(value)) {
        return Err(unexpected(
            line,
            &format!("one of 0, 1 and x per {kind}, {count} in all"),
        ));
    }
    Ok(line.1.iter().copied().enumerate())
}

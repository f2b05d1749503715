//! A trace as a picture, for the web page.

use std::io;

use rustc_hash::FxHashMap;
use vcd::{Command, IdCode, Parser, ScopeItem, Value, VarType};

use crate::format::STEP_TIME;
use crate::markup::escape;

/// A drawing has the last steps of a trace, and the signals that change most.
const MOST_STEPS: usize = 48;
const MOST_SIGNALS: usize = 40;
/// In pixels.
const ROW: usize = 22;
const LETTER: usize = 8;
/// Longer names and values lose their middle.
const LONGEST_NAME: usize = 40;
const LONGEST_VALUE: usize = 9;

struct Signal {
    name: String,
    is_bit: bool,
    /// In hexadecimal, each with the step from which it holds.
    values: Vec<(usize, String)>,
}

fn hexadecimal(bits: &[Value]) -> String {
    let digit = |group: &[Value]| {
        group
            .iter()
            .fold(0, |sum, &bit| 2 * sum + u32::from(bit == Value::V1))
    };
    bits.rchunks(4)
        .rev()
        .filter_map(|group| char::from_digit(digit(group), 16))
        .collect()
}

fn shortened(text: &str, most: usize) -> String {
    let letters: Vec<char> = text.chars().collect();
    match letters.len() > most {
        true => [
            &letters[..most / 2],
            &['…'],
            &letters[letters.len() - most / 2..],
        ]
        .concat()
        .into_iter()
        .collect(),
        false => text.to_owned(),
    }
}

/// The signals of a waveform, each under its first name. Those of a design in Verilog have their
/// paths, and lack a clock that ticks within each step.
fn read_signals(waveform: &[u8], is_design: bool) -> io::Result<Vec<Signal>> {
    let mut parser = Parser::new(waveform);
    let header = parser.parse_header()?;
    let mut signals: Vec<Signal> = Vec::new();
    let mut positions: FxHashMap<IdCode, usize> = FxHashMap::default();
    let mut pending: Vec<(&ScopeItem, Option<String>)> = header
        .items
        .iter()
        .take(1)
        .map(|item| (item, None))
        .collect();
    while let Some((item, path)) = pending.pop() {
        match item {
            ScopeItem::Scope(scope)
                if is_design || !matches!(&scope.identifier[..], "bad" | "constraints") =>
            {
                let inner = path
                    .filter(|_| is_design)
                    .map_or(String::new(), |path| format!("{path}{}.", scope.identifier));
                pending.extend(
                    scope
                        .items
                        .iter()
                        .rev()
                        .map(|item| (item, Some(inner.clone()))),
                )
            }
            ScopeItem::Var(var) if !positions.contains_key(&var.code) => {
                positions.insert(var.code, signals.len());
                let name = format!(
                    "{}{}{}",
                    path.unwrap_or_default(),
                    var.reference,
                    var.index.map(|index| index.to_string()).unwrap_or_default()
                );
                signals.push(Signal {
                    name,
                    is_bit: var.size == 1 && var.var_type != VarType::String,
                    values: Vec::new(),
                });
            }
            _ => {}
        }
    }
    let step_time = if is_design { STEP_TIME } else { 1 };
    let mut time = 0;
    let mut ticks = vec![false; signals.len()];
    for command in parser {
        let (code, value): (IdCode, String) = match command? {
            Command::Timestamp(now) => {
                time = now as usize;
                continue;
            }
            Command::ChangeScalar(code, bit) => (code, hexadecimal(&[bit])),
            Command::ChangeVector(code, bits) => (code, hexadecimal(&Vec::from_iter(bits.iter()))),
            Command::ChangeString(code, text) => (code, text),
            _ => continue,
        };
        if let Some(&position) = positions.get(&code) {
            ticks[position] |= time % step_time != 0;
            signals[position].values.push((time / step_time, value));
        }
    }
    Ok(signals
        .into_iter()
        .zip(ticks)
        .filter(|&(_, ticks)| !ticks)
        .map(|(signal, _)| signal)
        .collect())
}

/// Whether the name only numbers its signal.
fn is_anonymous(name: &str) -> bool {
    let bus = name.split('[').next().unwrap_or(name);
    let stem = bus.trim_end_matches(|letter: char| letter.is_ascii_digit());
    stem != bus && ["i", "l", "input", "state"].contains(&stem) || name.starts_with("_witness_")
}

/// A waveform of `steps` steps, as SVG. `marks` says of some inputs, by step, whether they matter.
pub(in crate::cli) fn draw(
    waveform: &[u8],
    steps: usize,
    is_design: bool,
    marks: &[(String, Vec<bool>)],
) -> io::Result<String> {
    let mut signals: Vec<(usize, Signal)> = read_signals(waveform, is_design)?
        .into_iter()
        .enumerate()
        .collect();
    let first = steps.saturating_sub(MOST_STEPS);
    let count = signals.len();
    if !signals.iter().all(|(_, signal)| is_anonymous(&signal.name)) {
        signals.retain(|(_, signal)| !is_anonymous(&signal.name));
    }
    signals.sort_by_key(|(_, signal)| std::cmp::Reverse(signal.values.len()));
    signals.truncate(MOST_SIGNALS);
    signals.sort_by_key(|&(position, _)| position);
    let longest = |lengths: &mut dyn Iterator<Item = usize>, most: usize| {
        LETTER * lengths.fold(3, usize::max).min(most) + 12
    };
    let left = longest(
        &mut signals
            .iter()
            .map(|(_, signal)| signal.name.chars().count()),
        LONGEST_NAME + 1,
    );
    let width = longest(
        &mut signals
            .iter()
            .flat_map(|(_, signal)| &signal.values)
            .map(|(_, value)| value.len()),
        LONGEST_VALUE,
    );
    let x = |step: usize| left + width * (step.max(first) - first);
    let height = ROW * (signals.len() + 1);
    let mut svg = format!(
        "<svg role=\"img\" aria-label=\"waveform\" width=\"{}\" height=\"{height}\"><rect class=\"last\" x=\"{}\" width=\"{width}\" height=\"{height}\"/>",
        x(steps) + 1,
        x(steps - 1)
    );
    for step in first..steps {
        svg += &format!(
            "<path class=\"grid\" d=\"M{} 0v{height}\"/><text class=\"step\" x=\"{}\" y=\"15\">{step}</text>",
            x(step),
            x(step) + 5
        );
    }
    for (row, (_, signal)) in signals.iter().enumerate() {
        let (top, bottom) = (ROW * (row + 1) + 3, ROW * (row + 2) - 3);
        svg += &format!(
            "<text y=\"{}\">{}</text>",
            bottom - 4,
            escape(&shortened(&signal.name, LONGEST_NAME))
        );
        let is_its_own = |name: &str| {
            signal
                .name
                .strip_prefix(name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        if let Some((_, matters)) = marks.iter().find(|(name, _)| is_its_own(name)) {
            svg.extend((first..steps).filter(|&step| !matters[step]).map(|step| {
                format!(
                    "<rect class=\"idle\" x=\"{}\" y=\"{}\" width=\"{width}\" height=\"{ROW}\"/>",
                    x(step),
                    top - 3
                )
            }));
        }
        let ends = signal
            .values
            .iter()
            .skip(1)
            .map(|&(step, _)| step)
            .chain([steps]);
        let mut line = String::new();
        for ((start, value), end) in signal
            .values
            .iter()
            .zip(ends)
            .filter(|&((start, _), end)| end > first && *start < steps)
        {
            let (from, to) = (x(*start), x(end));
            if signal.is_bit {
                line += &format!(
                    "{}{from} {}H{to}",
                    if line.is_empty() { 'M' } else { 'L' },
                    if value == "1" { top } else { bottom }
                );
            } else {
                line += &format!("M{from} {}l3 -8H{}l3 8l-3 8H{}z", top + 8, to - 3, from + 3);
                svg += &format!(
                    "<text x=\"{}\" y=\"{}\">{}</text>",
                    from + 6,
                    bottom - 4,
                    escape(&shortened(value, LONGEST_VALUE))
                );
            }
        }
        svg += &format!("<path d=\"{line}\"/>");
    }
    Ok(format!(
        "<div>{svg}</svg></div><p>Steps {first} to {}, and {} of {count} signals. Values are hexadecimal.{}</p>",
        steps - 1,
        signals.len(),
        if marks.is_empty() {
            ""
        } else {
            " An input is grey where it does not matter."
        }
    ))
}

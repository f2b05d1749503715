//! RTLIL, the text in which Yosys writes a netlist. Its JSON would not say which side of a
//! connection drives the other.

use rustc_hash::FxHashMap;

use super::Bit;
use crate::error::Error;
use crate::format::{MAX_VARIABLES, source};
use crate::verilog::source::ItemPlace;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::verilog) enum Direction {
    Input,
    Output,
    Inout,
}

/// Names with their values, as they are written.
#[derive(Clone, Default)]
pub(super) struct Settings<'a>(Vec<(&'a str, &'a str)>);

/// A wire or a memory.
#[derive(Default)]
pub(super) struct Wire<'a> {
    /// It starts with a backslash if the source has it.
    pub(super) name: &'a str,
    /// The number of its lowest bit among those of its module.
    pub(super) first: usize,
    pub(super) width: usize,
    pub(super) size: usize,
    pub(super) offset: i64,
    pub(super) is_ascending: bool,
    pub(super) direction: Option<Direction>,
    pub(super) attributes: Settings<'a>,
}

impl Wire<'_> {
    pub(super) fn is_declared(&self) -> bool {
        self.name.starts_with('\\')
    }
}

#[derive(Default)]
pub(super) struct Cell<'a> {
    pub(super) kind: &'a str,
    pub(super) name: &'a str,
    pub(super) line: Option<usize>,
    /// For a part of an `if` or a `case`, the line of that keyword and the place of the branch.
    pub(super) head: Option<(usize, ItemPlace)>,
    pub(super) parameters: Settings<'a>,
    pub(super) ports: Vec<(&'a str, Vec<Bit>)>,
}

/// Its signals use the numbers of its own bits as nets.
#[derive(Default)]
pub(super) struct Module<'a> {
    pub(super) wires: Vec<Wire<'a>>,
    pub(super) by_identifier: FxHashMap<&'a str, usize>,
    pub(super) bit_count: usize,
    pub(super) memories: Vec<Wire<'a>>,
    pub(super) cells: Vec<Cell<'a>>,
    /// Each target with its source.
    pub(super) connections: Vec<[Vec<Bit>; 2]>,
}

pub(super) struct Rtlil<'a> {
    pub(super) modules: FxHashMap<&'a str, Module<'a>>,
    pub(super) top: &'a str,
}

impl<'a> Settings<'a> {
    pub(super) fn get(&self, name: &str) -> Option<&'a str> {
        self.0
            .iter()
            .find(|(own, _)| *own == name)
            .map(|&(_, value)| value)
    }

    pub(super) fn bits(&self, name: &str) -> Option<Vec<Bit>> {
        constant(self.get(name)?)
    }

    pub(super) fn number(&self, name: &str) -> usize {
        let bits = self.bits(name).unwrap_or_default();
        bits.iter()
            .take(32)
            .rev()
            .fold(0, |sum, &bit| 2 * sum + usize::from(bit == Bit::One))
    }

    pub(super) fn is_set(&self, name: &str) -> bool {
        let digits = self.get(name).unwrap_or_default().bytes().rev();
        digits
            .take_while(|&byte| byte != b'\'')
            .any(|byte| byte == b'1')
    }

    /// The line of the translated text, counted from 0, that `src` names.
    pub(super) fn line(&self) -> Option<usize> {
        line_of(self.get("src")?)
    }

    /// A part of an `if` or a `case` has two places: its branch, and the whole statement.
    fn head(&self) -> Option<(usize, ItemPlace)> {
        let places = self.get("src").filter(|places| places.contains('|'))?;
        let branch = places.split('|').next()?;
        let extent = branch.rsplit_once(':')?.1.split_once('-');
        let item = line_of(branch).map_or(ItemPlace::Unknown, |line| match extent {
            Some((start, end)) if start == end => ItemPlace::Follows(line),
            _ => ItemPlace::Has(line),
        });
        Some((places.split('|').filter_map(line_of).min()?, item))
    }
}

fn line_of(place: &str) -> Option<usize> {
    let digits = place.split_once(':')?.1.as_bytes();
    let length = digits
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    source::number(&digits[..length])?.checked_sub(1)
}

fn constant(word: &str) -> Option<Vec<Bit>> {
    let Some((width, digits)) = word.split_once('\'') else {
        let number: i64 = word.parse().ok()?;
        return Some(
            (0..32)
                .map(|position| Bit::of(number >> position & 1 == 1))
                .collect(),
        );
    };
    let bit = |digit: u8| match digit {
        b'0' => Bit::Zero,
        b'1' => Bit::One,
        b'z' => Bit::Floating,
        _ => Bit::Unknown,
    };
    let mut bits: Vec<Bit> = digits
        .trim_start_matches('s')
        .bytes()
        .rev()
        .map(bit)
        .collect();
    let filler = bits.last().copied().filter(|&highest| highest != Bit::One);
    bits.resize(
        width.trim_start_matches('s').parse().ok()?,
        filler.unwrap_or(Bit::Zero),
    );
    Some(bits)
}

type Words<'a> = std::iter::Peekable<std::str::SplitAsciiWhitespace<'a>>;

impl<'a> Module<'a> {
    /// The lowest bit comes first.
    fn signal(&self, words: &mut Words<'a>) -> Option<Vec<Bit>> {
        let word = words.next()?;
        if word == "{" {
            let mut parts: Vec<Vec<Bit>> = Vec::new();
            while words.next_if_eq(&"}").is_none() {
                parts.push(self.signal(words)?);
            }
            return Some(parts.into_iter().rev().flatten().collect());
        }
        if !word.starts_with(['\\', '$']) {
            return constant(word);
        }
        let wire = &self.wires[*self.by_identifier.get(word)?];
        let (low, end) = match words.next_if(|word| word.starts_with('[')) {
            None => (0, wire.width),
            Some(range) => {
                let range = range.trim_matches(['[', ']']);
                let (high, low) = range.split_once(':').unwrap_or((range, range));
                (low.parse().ok()?, high.parse::<usize>().ok()? + 1)
            }
        };
        (end <= wire.width).then(|| {
            (low..end)
                .map(|offset| Bit::Net((wire.first + offset) as u32))
                .collect()
        })
    }
}

/// Reads the options and the identifier of a wire or a memory.
fn declaration<'a>(words: &mut Words<'a>) -> Option<(&'a str, Wire<'a>)> {
    let mut wire = Wire {
        width: 1,
        ..Wire::default()
    };
    loop {
        match words.next()? {
            "width" => wire.width = words.next()?.parse().ok()?,
            "size" => wire.size = words.next()?.parse().ok()?,
            "offset" => wire.offset = words.next()?.parse().ok()?,
            "upto" => wire.is_ascending = true,
            "input" => wire.direction = Some(Direction::Input),
            "output" => wire.direction = Some(Direction::Output),
            "inout" => wire.direction = Some(Direction::Inout),
            identifier if identifier.starts_with(['\\', '$']) => {
                wire.name = name(identifier, words);
                return Some((identifier, wire));
            }
            _ => {}
        }
    }
}

/// Since 0.71 an identifier may be a number, and a comment then has the name.
fn name<'a>(identifier: &'a str, rest: &mut Words<'a>) -> &'a str {
    rest.last().unwrap_or(identifier)
}

#[derive(Default)]
struct Parser<'a> {
    modules: FxHashMap<&'a str, Module<'a>>,
    top: Option<&'a str>,
    module: Option<(&'a str, Module<'a>)>,
    cell: Option<Cell<'a>>,
    /// Since 0.71, the name of an attribute may be a number from a table at the start.
    numbered_names: FxHashMap<&'a str, &'a str>,
    attributes: Settings<'a>,
}

impl<'a> Parser<'a> {
    fn statement(&mut self, line: &'a str) -> Option<()> {
        let mut words: Words<'a> = line.split_ascii_whitespace().peekable();
        let Some(keyword) = words.next() else {
            return Some(());
        };
        if matches!(keyword, "attribute" | "parameter") {
            // Most lines are these, and ports and names say the same.
            if words
                .peek()
                .is_some_and(|word| word.ends_with("WIDTH") || *word == "\\hdlname")
            {
                return Some(());
            }
            let word = words.find(|word| word.starts_with(['\\', '$']))?;
            let name = match word.strip_prefix("$pub@") {
                Some(number) if keyword == "attribute" => self.numbered_names.get(number)?,
                _ => &word[1..],
            };
            let value = words.next().unwrap_or_default().trim_matches('"');
            let cell = self.cell.as_mut().map(|cell| &mut cell.parameters);
            let settings = if keyword == "attribute" {
                Some(&mut self.attributes)
            } else {
                cell
            };
            settings
                .into_iter()
                .for_each(|settings| settings.0.push((name, value)));
            return Some(());
        }
        match (keyword, &mut self.module) {
            ("module", _) => {
                let identifier = words.next()?;
                self.top = self
                    .top
                    .or(self.attributes.is_set("top").then_some(identifier));
                self.module = Some((identifier, Module::default()));
            }
            ("root", None) => {
                _ = self
                    .numbered_names
                    .insert(words.next()?, words.next()?.trim_matches('"'))
            }
            (_, None) => {}
            ("wire" | "memory", Some((_, module))) => {
                let (identifier, mut wire) = declaration(&mut words)?;
                wire.attributes = std::mem::take(&mut self.attributes);
                if keyword == "memory" {
                    module.memories.push(wire);
                } else {
                    wire.first = module.bit_count;
                    module.bit_count = module
                        .bit_count
                        .checked_add(wire.width)
                        .filter(|&count| count <= MAX_VARIABLES)?;
                    module.by_identifier.insert(identifier, module.wires.len());
                    module.wires.push(wire);
                }
            }
            ("cell", _) => {
                let (kind, identifier) = (words.next()?, words.next()?);
                let (name, line) = (name(identifier, &mut words), self.attributes.line());
                self.cell = Some(Cell {
                    kind,
                    name,
                    line,
                    head: self.attributes.head(),
                    ..Cell::default()
                });
            }
            ("connect", Some((_, module))) => match &mut self.cell {
                Some(cell) => cell.ports.push((words.next()?, module.signal(&mut words)?)),
                None => module
                    .connections
                    .push([module.signal(&mut words)?, module.signal(&mut words)?]),
            },
            ("end", Some((_, module))) => match self.cell.take() {
                Some(cell) => module.cells.push(cell),
                None => self.modules.extend(self.module.take()),
            },
            _ => return None,
        }
        self.attributes.0.clear();
        Some(())
    }
}

pub(super) fn parse(text: &str) -> Result<Rtlil<'_>, Error> {
    let mut parser = Parser::default();
    for line in text.lines() {
        parser.statement(line).ok_or_else(|| {
            let line = source::quoted(line.trim().as_bytes());
            Error::new(format!("the netlist that Yosys wrote is too large, or has a line that we cannot read: {line}"))
        })?;
    }
    let top = parser.top.filter(|top| parser.modules.contains_key(top));
    Ok(Rtlil {
        top: top.ok_or_else(|| Error::new("the netlist that Yosys wrote has no top module"))?,
        modules: parser.modules,
    })
}

//! The files in which Yosys says what a model's signals are called: `.aim` and `.ywa` for AIGER, and
//! `.ywb` for BTOR2. They fill in the names that the model lacks.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{btor2, source};
use crate::error::{Error, Place};
use crate::ir::{Model, Names, Origin};

/// From the top module down.
type Hierarchy = Vec<String>;

#[derive(Deserialize)]
struct AigerMap {
    input_count: usize,
    latch_count: usize,
    #[serde(default)]
    inputs: Vec<InputBit>,
    #[serde(default)]
    seqs: Vec<InputBit>,
    #[serde(default)]
    inits: Vec<InputBit>,
    #[serde(flatten)]
    conditions: Conditions,
}

#[derive(Deserialize)]
struct InputBit {
    input: usize,
    offset: usize,
    path: Hierarchy,
}

#[derive(Deserialize)]
struct WordMap {
    inputs: Vec<Variable>,
    states: Vec<Option<Variable>>,
    #[serde(flatten)]
    conditions: Conditions,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Variable {
    /// From the lowest bit up.
    Word(Vec<Slice>),
    Memory {
        path: Hierarchy,
    },
}

#[derive(Deserialize)]
struct Slice {
    path: Option<Hierarchy>,
    width: usize,
    #[serde(default)]
    offset: usize,
}

#[derive(Deserialize)]
struct Conditions {
    #[serde(default)]
    asserts: Vec<Hierarchy>,
    #[serde(default)]
    assumes: Vec<Hierarchy>,
}

/// By position, the aliases of each signal of one kind.
type Aliases = BTreeMap<usize, Vec<String>>;

/// `None` for a cell or wire that Yosys has added.
fn dotted(path: &Hierarchy) -> Option<String> {
    let parts: Option<Vec<&str>> = path.iter().map(|part| part.strip_prefix('\\')).collect();
    Some(parts?.join(".").replace(".[", "[")).filter(|name| !name.is_empty())
}

fn from_json<T: for<'a> Deserialize<'a>>(bytes: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(bytes).map_err(Error::new)
}

fn ensure_count(what: &str, listed: usize, actual: usize) -> Result<(), Error> {
    (listed == actual).then_some(()).ok_or_else(|| {
        Error::new(format!(
            "it lists {listed} {what}, but the model has {actual}"
        ))
    })
}

/// A name with one bit, bit 0, needs no index.
fn bit_names(bits: Vec<(usize, String, usize, &str)>) -> Aliases {
    let mut highest: FxHashMap<&str, usize> = FxHashMap::default();
    for (_, name, bit, _) in &bits {
        let known = highest.entry(name).or_default();
        *known = (*known).max(*bit);
    }
    let mut aliases = Aliases::new();
    for (position, name, bit, sign) in &bits {
        let index = if highest[&name[..]] > 0 {
            format!("[{bit}]")
        } else {
            String::new()
        };
        aliases
            .entry(*position)
            .or_default()
            .push(format!("{sign}{}{index}", name.replace(' ', "_")));
    }
    aliases
}

impl Names {
    /// The model's own symbols are complete where it has any.
    fn adopt_bits(&mut self, inputs: Aliases, latches: Aliases) {
        if self.inputs.is_empty() && self.latches.is_empty() {
            let symbols = |aliases: Aliases| {
                aliases
                    .into_iter()
                    .map(|(position, names)| (position, names.join(" ")))
                    .collect()
            };
            (self.inputs, self.latches) = (symbols(inputs), symbols(latches));
            (self.lists_aliases, self.counts_from_zero) = (true, true);
        }
    }
}

impl Model {
    /// Reads the maps beside the model's file. Each error is about one that was left out.
    pub(crate) fn adopt_names_beside(&mut self, path: &Path) -> Vec<Error> {
        type Reader = fn(&mut Model, &[u8]) -> Result<(), Error>;
        let readers: &[(&str, Reader)] = match self.origin {
            Origin::Aiger(_) => &[("aim", Model::adopt_aim), ("ywa", Model::adopt_ywa)],
            Origin::Btor2(_) => &[("ywb", Model::adopt_ywb)],
        };
        let is_packed = path
            .extension()
            .is_some_and(|end| end == "gz" || end == "xz");
        let path = if is_packed {
            path.with_extension("")
        } else {
            path.to_owned()
        };
        let maps = readers
            .iter()
            .map(|&(extension, adopt)| (path.with_extension(extension), adopt));
        let errors = maps
            .filter(|(map, _)| map.is_file())
            .map(|(map, adopt)| source::read(&map, |bytes| adopt(self, &source::decode(bytes)?)));
        errors.filter_map(Result::err).collect()
    }

    fn adopt_aim(&mut self, text: &[u8]) -> Result<(), Error> {
        let (mut inputs, mut latches) = (Vec::new(), Vec::new());
        for (number, line) in source::lines(text) {
            let fields: Vec<&[u8]> = source::fields(line).collect();
            let (bits, count, sign) = match fields.first().copied() {
                Some(b"input") => (&mut inputs, self.aig.inputs, ""),
                Some(b"init") => (&mut inputs, self.aig.inputs, "$initial."),
                Some(b"latch") => (&mut latches, self.aig.latches.len(), ""),
                Some(b"invlatch") => (&mut latches, self.aig.latches.len(), "!"),
                None | Some(b"output" | b"wire" | b"ninitff" | b"box" | b"pi" | b"po") => continue,
                Some(other) => {
                    return Err(Error::at(
                        Place::Line(number),
                        format!("{} is no kind of signal", source::quoted(other)),
                    ));
                }
            };
            let bit = match fields[1..] {
                [position, bit, name] => source::number(position)
                    .filter(|&position| position < count)
                    .zip(source::number(bit))
                    .map(|(position, bit)| (position, source::name(name), bit, sign)),
                _ => None,
            };
            bits.push(bit.ok_or_else(|| {
                Error::at(
                    Place::Line(number),
                    format!("expected a position below {count}, a bit and a name"),
                )
            })?);
        }
        self.names.adopt_bits(bit_names(inputs), bit_names(latches));
        Ok(())
    }

    fn adopt_ywa(&mut self, text: &[u8]) -> Result<(), Error> {
        let map: AigerMap = from_json(text)?;
        ensure_count("inputs", map.input_count, self.aig.inputs)?;
        ensure_count("latches", map.latch_count, self.aig.latches.len())?;
        self.adopt_conditions(&map.conditions);
        let signed = map
            .inputs
            .iter()
            .chain(&map.seqs)
            .map(|bit| (bit, ""))
            .chain(map.inits.iter().map(|bit| (bit, "$initial.")));
        let bits = signed
            .filter(|(bit, _)| bit.input < map.input_count)
            .filter_map(|(bit, sign)| Some((bit.input, dotted(&bit.path)?, bit.offset, sign)));
        self.names
            .adopt_bits(bit_names(bits.collect()), Aliases::new());
        Ok(())
    }

    fn adopt_ywb(&mut self, text: &[u8]) -> Result<(), Error> {
        let map: WordMap = from_json(text)?;
        let design = &self.words().expect("the model is BTOR2").written;
        let ids = |is_state: bool| {
            design
                .of_kind(is_state)
                .map(|(id, _)| id)
                .collect::<Vec<_>>()
        };
        let (inputs, states) = (ids(false), ids(true));
        ensure_count("inputs", map.inputs.len(), inputs.len())?;
        let in_file = states
            .iter()
            .filter(|&&id| design.variable(id).name != btor2::WAIT);
        ensure_count("states", map.states.len(), in_file.count())?;
        let named = inputs.into_iter().zip(map.inputs.iter().map(Some)).chain(
            states
                .into_iter()
                .zip(map.states.iter().map(Option::as_ref)),
        );
        let whole_name = |variable: &Variable, width: usize| match variable {
            Variable::Memory { path } => dotted(path),
            Variable::Word(slices) => match &slices[..] {
                [
                    Slice {
                        path: Some(path),
                        offset: 0,
                        width: own,
                    },
                ] if *own == width => dotted(path),
                _ => None,
            },
        };
        let names: Vec<_> = named
            .filter_map(|(id, variable)| Some((id, whole_name(variable?, design.sort(id).width)?)))
            .collect();
        self.adopt_conditions(&map.conditions);
        let Origin::Btor2(words) = &mut self.origin else {
            unreachable!("the model is BTOR2")
        };
        for (id, name) in names {
            if words.symbols[id.index()].is_some() {
                continue;
            }
            let old =
                std::mem::replace(&mut words.written.variables[id.index()].name, name.clone());
            let place = &words.places[id.index()];
            for (table, positions) in [
                (&mut self.names.inputs, &place.inputs),
                (&mut self.names.latches, &place.latches),
            ] {
                for position in positions.clone() {
                    table
                        .entry(position)
                        .and_modify(|bit| *bit = bit.replacen(&old, &name, 1));
                }
            }
            words.symbols[id.index()] = Some(name.replace(char::is_whitespace, "_"));
        }
        Ok(())
    }

    /// A map from cover mode lists other properties than the model's, so those are left alone.
    fn adopt_conditions(&mut self, conditions: &Conditions) {
        let counts = [self.aig.bads.len(), self.constraint_count()];
        let tables = [&mut self.names.bads, &mut self.names.constraints];
        for ((table, count), paths) in tables
            .into_iter()
            .zip(counts)
            .zip([&conditions.asserts, &conditions.assumes])
        {
            for (position, path) in paths.iter().enumerate().filter(|_| paths.len() == count) {
                if let Some(name) = dotted(path) {
                    table.entry(position).or_insert(name);
                }
            }
        }
    }
}

//! Traces as waveforms in the value change dump format.

use std::collections::BTreeMap;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

use crate::aig::Simulator;
use crate::evidence::Trace;
use crate::logic::{Lit, Var};
use crate::model::Model;

/// One line of the waveform: a single signal, or consecutive bits of a bus, the lowest first.
struct Wire {
    name: String,
    lowest_index: Option<i32>,
    bits: Vec<Lit>,
}

impl Model {
    /// Writes a trace of this model as a VCD waveform, one time unit per step, with the inputs,
    /// latches, properties and constraints. Bits named like `x[3]` are joined into buses.
    pub fn write_vcd(&self, trace: &Trace, out: impl io::Write) -> io::Result<()> {
        if !self.fits(trace) {
            let cause = "the trace belongs to another model";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        let mut writer = Writer::new(io::BufWriter::new(out));
        let wires = declare(self, &mut writer)?;
        let mut shown = vec![Vec::new(); wires.len()];
        let mut simulator = Simulator::new(&self.aig);
        for (var, &value) in self.aig.latch_vars().zip(&trace.initial) {
            simulator.set_bit(var, value);
        }
        for (step, inputs) in trace.inputs.iter().enumerate() {
            for (var, &value) in self.aig.input_vars().zip(inputs) {
                simulator.set_bit(var, value);
            }
            simulator.evaluate();
            writer.timestamp(step as u64)?;
            for ((id, bits), shown) in wires.iter().zip(&mut shown) {
                let values = bits
                    .iter()
                    .rev()
                    .map(|&bit| Value::from(simulator.bit(bit)));
                let values: Vec<Value> = values.collect();
                match values[..] {
                    _ if values == *shown => {}
                    [value] => writer.change_scalar(*id, value)?,
                    _ => writer.change_vector(*id, values.iter().copied())?,
                }
                *shown = values;
            }
            simulator.advance();
        }
        // Viewers would give the failing step no width without a later time.
        writer.timestamp(trace.inputs.len() as u64)?;
        writer.flush()
    }
}

fn declare(
    model: &Model,
    writer: &mut Writer<impl io::Write>,
) -> io::Result<Vec<(IdCode, Vec<Lit>)>> {
    let (aig, names) = (&model.aig, &model.names);
    let mut declared = Vec::new();
    writer.timescale(1, TimescaleUnit::NS)?;
    writer.add_module("model")?;
    for (scope, letter, names, signals) in [
        (
            "inputs",
            'i',
            &names.inputs,
            aig.input_vars().map(Var::lit).collect(),
        ),
        (
            "latches",
            'l',
            &names.latches,
            aig.latch_vars().map(Var::lit).collect(),
        ),
        ("bad", 'b', &names.bads, aig.bads.clone()),
        (
            "constraints",
            'c',
            &names.constraints,
            aig.constraints.clone(),
        ),
    ] {
        if signals.is_empty() {
            continue;
        }
        writer.add_module(scope)?;
        for wire in wires(&signals, names, letter) {
            let index = wire.lowest_index.map(|low| match wire.bits.len() as i32 {
                1 => ReferenceIndex::BitSelect(low),
                width => ReferenceIndex::Range(low + (width - 1), low),
            });
            let id = writer.add_var(VarType::Wire, wire.bits.len() as u32, &wire.name, index)?;
            declared.push((id, wire.bits));
        }
        writer.upscope()?;
    }
    writer.upscope()?;
    writer.enddefinitions()?;
    Ok(declared)
}

/// Groups the signals of one section. A name that comes again starts a second wire.
fn wires(signals: &[Lit], names: &FxHashMap<usize, String>, letter: char) -> Vec<Wire> {
    let mut repeats: FxHashMap<(&str, Option<i32>), usize> = FxHashMap::default();
    let mut groups: BTreeMap<_, BTreeMap<Option<i32>, Lit>> = BTreeMap::new();
    for (position, &signal) in signals.iter().enumerate() {
        let (key, index) = match names.get(&position).map(|name| split_index(name)) {
            Some((base, index)) => {
                let repeat = repeats.entry((base, index)).or_default();
                *repeat += 1;
                ((None, base, index.is_some(), *repeat), index)
            }
            None => ((Some(position), "", false, 1), None),
        };
        groups.entry(key).or_default().insert(index, signal);
    }
    let mut taken = FxHashSet::default();
    let mut wires = Vec::new();
    for (number, ((unnamed, base, ..), bits)) in groups.into_iter().enumerate() {
        let mut name = unnamed.map_or_else(|| identifier(base), |at| format!("{letter}{at}"));
        while !taken.insert(name.clone()) {
            name += &format!("_{number}");
        }
        let bits: Vec<_> = bits.into_iter().collect();
        let runs = bits.chunk_by(|low, high| low.0 == high.0.map(|index| index - 1));
        wires.extend(runs.map(|run| Wire {
            name: name.clone(),
            lowest_index: run[0].0,
            bits: run.iter().map(|&(_, signal)| signal).collect(),
        }));
    }
    wires
}

/// Splits `x[3]` into `x` and 3.
fn split_index(name: &str) -> (&str, Option<i32>) {
    let indexed = name
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['));
    match indexed.map(|(base, index)| (base, index.parse())) {
        Some((base, Ok(index))) if !base.is_empty() => (base, Some(index)),
        _ => (name, None),
    }
}

/// White space would end a name, `$` could start a keyword and `[` an index.
fn identifier(name: &str) -> String {
    name.chars()
        .map(|character| match character {
            '[' => '(',
            ']' => ')',
            '.' => '.',
            other if other.is_ascii_alphanumeric() => other,
            _ => '_',
        })
        .collect()
}

//! Traces as waveforms in the value change dump format.

mod rtl;
mod words;

use std::collections::BTreeMap;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

use super::rtl_trace::RtlTrace;
use crate::evidence::Trace;
use crate::ir::{Liveness, Model, Names, Simulator, split_index};
use crate::logic::{Lit, Var};

/// One line of the waveform: a single signal, or consecutive bits of a bus, the lowest first.
struct Wire {
    name: String,
    lowest_index: Option<i32>,
    bits: Vec<Lit>,
}

/// What a waveform shows beside the model's own signals.
#[derive(Default)]
pub(crate) struct Extras {
    /// For a design: of some inputs, by step, whether they matter.
    pub(crate) marks: Vec<(String, Vec<bool>)>,
    /// For a circuit: further signals with their names.
    pub(crate) outputs: Vec<(String, Lit)>,
}

/// Signals of one kind. Those without a symbol are called by the letter and their position.
struct Scope<'a> {
    name: &'a str,
    letter: char,
    symbols: &'a FxHashMap<usize, String>,
    signals: Vec<Lit>,
}

/// A name for each own signal of each justice property, by its position among them all.
fn justice_names<T>(
    liveness: &Liveness<T>,
    names: &Names,
    bad_count: usize,
) -> FxHashMap<usize, String> {
    let each = liveness
        .justice
        .iter()
        .enumerate()
        .flat_map(|(number, signals)| {
            let name = names
                .bads
                .get(&(bad_count + number))
                .map_or(format!("j{number}"), |name| {
                    identifier(names.main_alias(name).name)
                });
            (0..signals.len()).map(move |position| {
                if signals.len() == 1 {
                    name.clone()
                } else {
                    format!("{name}_{position}")
                }
            })
        });
    each.enumerate().collect()
}

impl Model {
    /// Writes a trace of this model as a VCD waveform, one time unit per step, with the inputs,
    /// latches, properties and constraints. Bits named like `x[3]` are joined into buses. Of an
    /// array it shows the cells that the trace reads.
    pub fn write_vcd(&self, trace: &Trace, out: impl io::Write) -> io::Result<()> {
        self.write_waveform(trace, &Extras::default(), out)
    }

    pub(crate) fn write_waveform(
        &self,
        trace: &Trace,
        extras: &Extras,
        out: impl io::Write,
    ) -> io::Result<()> {
        if !self.fits(trace) {
            let cause = "the trace belongs to another model";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        if let Some((words, rtl)) = self.words().zip(self.rtl()) {
            return rtl::write(&RtlTrace::new(words, rtl, trace), &extras.marks, out);
        }
        if let Some(model) = self.words().filter(|model| model.written.has_arrays()) {
            return words::write(model, &self.names, trace, out);
        }
        let (aig, names) = (&self.aig, &self.names);
        let justice_names = justice_names(&self.liveness, names, aig.bads.len());
        let scopes = [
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
            (
                "justice",
                'j',
                &justice_names,
                self.liveness.justice.concat(),
            ),
            (
                "fairness",
                'f',
                &names.fairness,
                self.liveness.fairness.clone(),
            ),
        ];
        let output_names = FxHashMap::from_iter(
            extras
                .outputs
                .iter()
                .map(|(name, _)| name.clone())
                .enumerate(),
        );
        let outputs = (
            "outputs",
            'o',
            &output_names,
            extras.outputs.iter().map(|&(_, lit)| lit).collect(),
        );
        let scopes = scopes
            .into_iter()
            .chain((!extras.outputs.is_empty()).then_some(outputs));
        let scopes = scopes.map(|(name, letter, symbols, signals)| Scope {
            name,
            letter,
            symbols,
            signals,
        });
        let mut waveform =
            Waveform::declare(&Vec::from_iter(scopes), names, trace.loop_start(), out)?;
        let mut simulator = Simulator::new(aig);
        simulator.set_state(&trace.initial);
        for inputs in &trace.inputs {
            simulator.set_inputs(inputs);
            simulator.evaluate();
            waveform.add_step(|signal| simulator.bit(signal))?;
            simulator.advance();
        }
        waveform.finish()
    }
}

struct Waveform<W: io::Write> {
    writer: Writer<io::BufWriter<W>>,
    /// Each with its signals, and their values as last shown.
    wires: Vec<(IdCode, Vec<Lit>, Vec<Value>)>,
    steps: u64,
    /// The wire that is high on the loop of a lasso, and the step where that starts.
    marker: Option<(IdCode, u64)>,
}

impl<W: io::Write> Waveform<W> {
    fn declare(
        scopes: &[Scope<'_>],
        names: &Names,
        loop_start: Option<usize>,
        out: W,
    ) -> io::Result<Waveform<W>> {
        let (mut writer, mut declared) = (Writer::new(io::BufWriter::new(out)), Vec::new());
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("model")?;
        let mut marker = None;
        if let Some(start) = loop_start {
            writer.add_module("lasso")?;
            marker = Some((
                writer.add_var(VarType::Wire, 1, "loop", None)?,
                start as u64,
            ));
            writer.upscope()?;
        }
        for scope in scopes.iter().filter(|scope| !scope.signals.is_empty()) {
            writer.add_module(scope.name)?;
            for wire in wires(&scope.signals, scope.symbols, names, scope.letter) {
                let index = wire.lowest_index.map(|low| match wire.bits.len() as i32 {
                    1 => ReferenceIndex::BitSelect(low),
                    width => ReferenceIndex::Range(low + (width - 1), low),
                });
                let id =
                    writer.add_var(VarType::Wire, wire.bits.len() as u32, &wire.name, index)?;
                declared.push((id, wire.bits, Vec::new()));
            }
            writer.upscope()?;
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Waveform {
            writer,
            wires: declared,
            steps: 0,
            marker,
        })
    }

    fn add_step(&mut self, value: impl Fn(Lit) -> bool) -> io::Result<()> {
        self.writer.timestamp(self.steps)?;
        if let Some((id, start)) = self
            .marker
            .filter(|&(_, start)| [0, start].contains(&self.steps))
        {
            self.writer.change_scalar(id, self.steps == start)?;
        }
        self.steps += 1;
        for (id, bits, shown) in &mut self.wires {
            let values = bits.iter().rev().map(|&bit| Value::from(value(bit)));
            let values: Vec<Value> = values.collect();
            match values[..] {
                _ if values == *shown => {}
                [value] => self.writer.change_scalar(*id, value)?,
                _ => self.writer.change_vector(*id, values.iter().copied())?,
            }
            *shown = values;
        }
        Ok(())
    }

    fn finish(mut self) -> io::Result<()> {
        // Viewers would give the failing step no width without a later time.
        self.writer.timestamp(self.steps)?;
        self.writer.flush()
    }
}

/// Groups the signals of one section, under each of their aliases. A name that comes again starts
/// a second wire.
fn wires(
    signals: &[Lit],
    symbols: &FxHashMap<usize, String>,
    names: &Names,
    letter: char,
) -> Vec<Wire> {
    let mut repeats: FxHashMap<(&str, Option<i32>), usize> = FxHashMap::default();
    let mut groups: BTreeMap<_, BTreeMap<Option<i32>, Lit>> = BTreeMap::new();
    for (position, &signal) in signals.iter().enumerate() {
        let Some(symbol) = symbols.get(&position) else {
            groups.insert((Some(position), "", false, 1), [(None, signal)].into());
            continue;
        };
        for alias in names.aliases(symbol) {
            let (base, index) = split_index(alias.name);
            let repeat = repeats.entry((base, index)).or_default();
            *repeat += 1;
            let bits = groups
                .entry((None, base, index.is_some(), *repeat))
                .or_default();
            bits.insert(index, signal.negate_if(alias.is_inverted));
        }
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

#[cfg(test)]
mod tests {
    use vcd::{Command, Parser, ScopeItem};

    use super::*;

    /// Each input wire, as the `vcd` crate reads it back, with the values that it takes.
    fn waveform(names: &[&str], steps: &[&str]) -> Vec<String> {
        let mut text = format!("aig {0} {0} 0 0 0 1\n1\n", names.len());
        for (position, name) in names.iter().enumerate() {
            text += &format!("i{position} {name}\n");
        }
        let bits = |step: &&str| step.bytes().map(|digit| digit == b'1').collect();
        let trace = Trace {
            cycle: None,
            property: 0,
            initial: Vec::new(),
            inputs: steps.iter().map(bits).collect(),
            memories: Vec::new(),
        };
        let mut out = Vec::new();
        Model::parse(text.as_bytes())
            .unwrap()
            .write_vcd(&trace, &mut out)
            .unwrap();

        let mut parser = Parser::new(&out[..]);
        let header = parser.parse_header().unwrap();
        let commands: Vec<Command> = parser.map(Result::unwrap).collect();
        assert_eq!(
            commands.last(),
            Some(&Command::Timestamp(steps.len() as u64))
        );
        let describe = |item: &ScopeItem| {
            let ScopeItem::Var(var) = item else {
                panic!("{item:?} is no wire")
            };
            let values = commands.iter().filter_map(|command| match command {
                Command::ChangeScalar(id, value) if *id == var.code => Some(format!(" {value}")),
                Command::ChangeVector(id, value) if *id == var.code => Some(format!(" {value}")),
                _ => None,
            });
            let index = var.index.map(|index| index.to_string()).unwrap_or_default();
            format!("{}{index}{}", var.reference, values.collect::<String>())
        };
        header
            .find_scope(&["model", "inputs"])
            .unwrap()
            .items
            .iter()
            .map(describe)
            .collect()
    }

    #[test]
    fn bits_are_joined_into_buses() {
        let names = [
            "x[1]", "go", "x[0]", "x[2]", "x[7]", "m[3][0]", "m[3][1]", "",
        ];
        assert_eq!(
            waveform(&names, &["10000100", "01110101"]),
            [
                "go 0 1",
                "m(3)[1:0] 01",
                "x[2:0] 010 101",
                "x[7] 0",
                "i7 0 1"
            ]
        );
    }

    #[test]
    fn each_alias_is_a_wire_with_its_own_polarity() {
        let names = ["!count[0] !u.q[0]", "count[1] u.q[1]", "full !u.room"];
        assert_eq!(
            waveform(&names, &["000", "111"]),
            [
                "count[1:0] 01 10",
                "full 0 1",
                "u.q[1:0] 01 10",
                "u.room 1 0"
            ]
        );
    }

    #[test]
    fn odd_and_repeated_names_keep_their_own_wires() {
        let names = [
            "$end",
            "a b",
            "a_b",
            "x[0]",
            "x[0]",
            "[1]",
            "é[2147483647]",
            "é[-2147483648]",
        ];
        assert_eq!(
            waveform(&names, &["10101010"]),
            [
                "_end 1",
                "(1) 0",
                "a_b 0",
                "a_b_3 1",
                "x[0] 0",
                "x_5[0] 1",
                "_[-2147483648] 0",
                "_[2147483647] 1"
            ]
        );
    }
}

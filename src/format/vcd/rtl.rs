//! The waveform of a design in Verilog, with its own hierarchy, names and ranges.

use std::collections::BTreeMap;
use std::io;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use vcd::{IdCode, ReferenceIndex, ScopeType, TimescaleUnit, Value, VarType, Writer};

use crate::format::rtl_trace::{Element, RtlTrace, STEP_TIME};
use crate::ir::rtl::{Signal, SignalRole, Treatment};
use crate::word::{Simulation, TermId};

/// The scope beside the design's, with what only the check has.
const OWN_SCOPE: &str = "picket";

enum Shown<'a> {
    Signal(&'a Signal),
    /// The name of a signal's value in its enumeration.
    Member(&'a Signal),
    Element(Element<'a>),
    Property(TermId),
    /// It is high from this step on.
    From(usize),
    /// By step, whether an input matters.
    Matters(&'a [bool]),
}

#[derive(Default)]
struct Scope<'a> {
    variables: Vec<(String, Shown<'a>)>,
    children: BTreeMap<&'a str, Scope<'a>>,
}

impl<'a> Scope<'a> {
    /// `path` ends in the name, to which `suffix` is added.
    fn add(&mut self, path: &'a [String], suffix: &str, shown: Shown<'a>) {
        let (name, scopes) = path.split_last().expect("a path has a name");
        let scope = scopes
            .iter()
            .fold(self, |scope, name| scope.children.entry(name).or_default());
        scope
            .variables
            .push((name.replace(' ', "") + suffix, shown));
    }
}

/// The part of a step that a value is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Early,
    Late,
    AfterLastStep,
}

struct Waveform<'a, W: io::Write> {
    replay: &'a RtlTrace<'a>,
    writer: Writer<io::BufWriter<W>>,
    /// Each with its width, and its value as last written.
    variables: Vec<(IdCode, Shown<'a>, usize, Option<BigUint>)>,
    /// Signals with the same values share a code.
    codes: FxHashMap<[TermId; 2], IdCode>,
}

/// `marks` says of some inputs, by step, whether they matter.
pub(super) fn write<'a>(
    replay: &'a RtlTrace<'a>,
    marks: &'a [(String, Vec<bool>)],
    out: impl io::Write,
) -> io::Result<()> {
    let (rtl, mut design, mut own) = (replay.rtl, Scope::default(), Scope::default());
    for signal in &rtl.signals {
        design.add(&signal.path, "", Shown::Signal(signal));
        if !signal.members.is_empty() {
            design.add(&signal.path, "__name", Shown::Member(signal));
        }
    }
    for element in replay.elements() {
        design.add(
            &element.memory.path,
            &element.index.clone(),
            Shown::Element(element),
        );
    }
    for statement in &rtl.statements {
        if let Treatment::Checked { property, .. } = statement.treatment
            && let Some(&bad) = replay
                .design
                .bads
                .get(property.index())
                .filter(|_| property.index() == replay.trace.property)
        {
            own.variables
                .push((super::identifier(&statement.name), Shown::Property(bad)));
        }
    }
    for (name, start) in [
        ("attempt", replay.attempt_start()),
        ("loop", replay.trace.loop_start()),
    ] {
        own.variables
            .extend(start.map(|start| (name.to_owned(), Shown::From(start))));
    }
    for (name, steps) in marks {
        let scope = own.children.entry("matters").or_default();
        scope.variables.push((name.clone(), Shown::Matters(steps)));
    }
    let mut waveform = Waveform {
        replay,
        writer: Writer::new(io::BufWriter::new(out)),
        variables: Vec::new(),
        codes: FxHashMap::default(),
    };
    waveform.writer.timescale(1, TimescaleUnit::NS)?;
    waveform.declare(&rtl.top, design)?;
    waveform.declare(OWN_SCOPE, own)?;
    waveform.writer.enddefinitions()?;
    replay.each_step(|step, simulation| {
        // A clock starts at rest, so that its first edge ends step 0.
        waveform.show(
            step,
            0,
            if step == 0 { Phase::Late } else { Phase::Early },
            simulation,
        )?;
        waveform.show(step, STEP_TIME / 2, Phase::Late, simulation)?;
        if step == replay.last_step() {
            waveform.show(step, STEP_TIME, Phase::AfterLastStep, simulation)?;
        }
        Ok::<(), io::Error>(())
    })?;
    waveform
        .writer
        .timestamp(((replay.last_step() + 1) * STEP_TIME + 1) as u64)?;
    waveform.writer.flush()
}

impl<'a, W: io::Write> Waveform<'a, W> {
    fn declare(&mut self, name: &str, scope: Scope<'a>) -> io::Result<()> {
        self.writer
            .scope_def(ScopeType::Module, &name.replace(' ', ""))?;
        for (name, shown) in scope.variables {
            let (kind, width, range) = match &shown {
                Shown::Signal(signal) => {
                    let kind = if matches!(signal.role, SignalRole::Register { .. }) {
                        VarType::Reg
                    } else {
                        VarType::Wire
                    };
                    (kind, self.replay.width(signal.term), signal.range)
                }
                Shown::Element(element) => (
                    VarType::Reg,
                    element.width,
                    Some([element.width as i64 - 1, 0]),
                ),
                Shown::Member(_) => (VarType::String, 1, None),
                Shown::Property(_) | Shown::From(_) | Shown::Matters(_) => (VarType::Wire, 1, None),
            };
            let range = range.map(|[left, right]| ReferenceIndex::Range(left as i32, right as i32));
            let key = if let Shown::Signal(signal) = shown {
                Some([signal.term, signal.early_term])
            } else {
                None
            };
            match key.and_then(|key| self.codes.get(&key)) {
                Some(&code) => self
                    .writer
                    .var_def(kind, width as u32, code, &name, range)?,
                None => {
                    let code = self.writer.add_var(kind, width as u32, &name, range)?;
                    self.codes.extend(key.map(|key| (key, code)));
                    self.variables.push((code, shown, width, None));
                }
            }
        }
        scope
            .children
            .into_iter()
            .try_for_each(|(name, child)| self.declare(name, child))?;
        self.writer.upscope()
    }

    fn show(
        &mut self,
        step: usize,
        delay: usize,
        phase: Phase,
        simulation: &Simulation<'_>,
    ) -> io::Result<()> {
        self.writer.timestamp((step * STEP_TIME + delay) as u64)?;
        for (code, shown, width, last) in &mut self.variables {
            let value = match shown {
                Shown::Signal(signal) | Shown::Member(signal) => simulation
                    .bits(match phase {
                        Phase::Early => signal.early_term,
                        Phase::Late => signal.term,
                        Phase::AfterLastStep => self.replay.closing_term(signal),
                    })
                    .clone(),
                Shown::Element(element) => element.value(simulation),
                Shown::Property(term) => simulation.bits(*term).clone(),
                Shown::From(start) => u8::from(step >= *start).into(),
                Shown::Matters(steps) => u8::from(steps[step]).into(),
            };
            let bit = |position: usize| Value::from(value.bit(position as u64));
            match shown {
                _ if last.as_ref() == Some(&value) => continue,
                Shown::Member(signal) => {
                    let member = signal.members.iter().find(|(own, _)| *own == value);
                    self.writer
                        .change_string(*code, member.map_or("?", |(_, name)| name))?;
                }
                _ if *width == 1 => self.writer.change_scalar(*code, bit(0))?,
                _ => self
                    .writer
                    .change_vector(*code, (0..*width).rev().map(bit))?,
            }
            *last = Some(value);
        }
        Ok(())
    }
}

//! Two versions of a design side by side, with a property for each output: that they agree on it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::evidence::Trace;
use crate::ir::rtl::Clocking;
use crate::ir::{Builder, LitMap, Model, Names, Node, Reset, Simulator, buses};
use crate::logic::{Lit, Var};
use crate::verilog;

const SIDES: [&str; 2] = ["old", "new"];

/// What registers without an initial value hold at the start.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub(crate) enum Start {
    /// Any value, and the same in both versions if they have the same name.
    #[default]
    Paired,
    Free,
    Zero,
}

#[derive(Default)]
pub(crate) struct Comparison {
    /// By how many steps the new version's outputs come later.
    pub(crate) latency: i32,
    pub(crate) start: Start,
    /// A design in Verilog has its own.
    pub(crate) reset: Option<verilog::Reset>,
}

/// A model whose bad properties are the bits of its outputs.
struct Side<'a> {
    model: &'a Model,
    /// Its named inputs and latches.
    words: BTreeMap<String, Vec<Lit>>,
    /// The names of those that are input ports.
    ports: Vec<String>,
    outputs: BTreeMap<String, Vec<Lit>>,
    /// By variable, whether an output or a constraint depends on it.
    is_used: Vec<bool>,
}

impl<'a> Side<'a> {
    fn of(model: &'a Model) -> Side<'a> {
        let (aig, names) = (&model.aig, &model.names);
        let is_nameless = model.rtl().is_none()
            && model.source_names()[..aig.inputs]
                .iter()
                .all(Option::is_none);
        let leaves = aig
            .leaves()
            .zip(model.source_names())
            .filter_map(|(var, alias)| match (alias, aig.node(var)) {
                (Some(alias), _) => Some((alias.name.to_owned(), var.equals(!alias.is_inverted))),
                (None, Node::Input(position)) if is_nameless => {
                    Some((format!("i{position}"), var.lit()))
                }
                _ => None,
            });
        let leaves = Vec::from_iter(leaves);
        let words = buses(leaves.iter().map(|(name, lit)| (&name[..], *lit)));
        let is_port = |name: &str, bits: &[Lit]| match model.rtl() {
            Some(rtl) => rtl
                .ports
                .iter()
                .any(|port| port.is_input && name.split('[').next() == Some(&port.name)),
            None => aig.latch_of(bits[0].var()).is_none(),
        };
        let outputs = aig.bads.iter().enumerate().filter_map(|(position, &lit)| {
            match names.bads.get(&position) {
                Some(symbol) => Some((names.main_alias(symbol).name.to_owned(), lit)),
                None => model.rtl().is_none().then(|| (format!("o{position}"), lit)),
            }
        });
        let outputs = Vec::from_iter(outputs);
        Side {
            model,
            ports: words
                .iter()
                .filter(|(name, bits)| is_port(name, bits))
                .map(|(name, _)| name.clone())
                .collect(),
            words,
            outputs: buses(outputs.iter().map(|(name, lit)| (&name[..], *lit))),
            is_used: aig.cone_of_influence(aig.bads.iter().chain(&aig.constraints).copied()),
        }
    }

    /// The input that gives a latch its first value, or its next one, if one does that alone.
    fn feeder(&self, latch: Lit, is_first: bool) -> Option<Lit> {
        let aig = &self.model.aig;
        let own = aig.latch(aig.latch_of(latch.var())?);
        let source = if is_first {
            own.reset.function()?
        } else {
            own.next
        };
        matches!(aig.node(source.var()), Node::Input(_))
            .then_some(source.negate_if(latch.is_negated()))
    }

    fn is_uninitialised(&self, latch: Lit) -> bool {
        let aig = &self.model.aig;
        aig.latch_of(latch.var())
            .is_some_and(|own| aig.latch(own).reset == Reset::Free)
    }
}

fn ensure_same_ports(sides: &[Side<'_>; 2]) -> Result<(), Error> {
    for (own, other) in [(0, 1), (1, 0)] {
        let outputs = sides[own]
            .outputs
            .iter()
            .map(|(name, bits)| ("output", name, bits, sides[other].outputs.get(name)));
        let inputs = sides[own].ports.iter().map(|name| {
            let match_there = sides[other]
                .words
                .get(name)
                .filter(|_| sides[other].ports.contains(name));
            ("input", name, &sides[own].words[name], match_there)
        });
        for (kind, name, bits, found) in outputs.chain(inputs) {
            let is_idle = kind == "input"
                && bits
                    .iter()
                    .all(|bit| !sides[own].is_used[bit.var().index()]);
            let cause = match found {
                Some(found) if found.len() != bits.len() => format!(
                    "has {} bits in the {} version, and {} in the {}",
                    bits.len(),
                    SIDES[own],
                    found.len(),
                    SIDES[other]
                ),
                None if !is_idle => format!(
                    "of the {} version is missing in the {}",
                    SIDES[own], SIDES[other]
                ),
                _ => continue,
            };
            return Err(Error::new(format!("the {kind} `{name}` {cause}")));
        }
    }
    match sides[0].outputs.is_empty() {
        true => Err(Error::new("there is no output to compare")),
        false => Ok(()),
    }
}

pub(crate) struct Miter {
    pub(crate) model: Model,
    /// By property: the output's name, and its bits in both versions, the earlier of which are delayed.
    outputs: Vec<(String, [Vec<Lit>; 2])>,
}

struct Joiner<'a> {
    gates: Builder,
    names: Names,
    comparison: &'a Comparison,
}

impl Joiner<'_> {
    /// `shared` has the inputs that it reads from the other side.
    fn add(&mut self, side: &Side<'_>, prefix: &str, shared: &FxHashMap<Var, Lit>) -> LitMap {
        let (aig, gates) = (&side.model.aig, &mut self.gates);
        let mut leaves: Vec<Lit> = Vec::new();
        for (var, alias) in aig.leaves().zip(side.model.source_names()) {
            if let Some(&image) = shared.get(&var) {
                leaves.push(image);
                continue;
            }
            let is_latch = aig.latch_of(var).is_some();
            let table = if is_latch {
                &mut self.names.latches
            } else {
                &mut self.names.inputs
            };
            let name = match alias {
                Some(alias) if is_latch && !alias.is_inverted => format!("{prefix}.{}", alias.name),
                Some(alias) if !is_latch => alias.name.to_owned(),
                _ if is_latch => format!("{prefix}.l{}", var.index() - 1 - aig.inputs),
                _ if side.model.rtl().is_some() => format!("{prefix}.$x{}", var.index() - 1),
                _ => format!("i{}", var.index() - 1),
            };
            table.insert(table.len(), name);
            leaves.push(if is_latch {
                gates.latch(Reset::Free)
            } else {
                gates.input()
            });
        }
        let map = gates.instantiate(aig, leaves);
        for (var, mut latch) in aig.each_latch() {
            if self.comparison.start == Start::Zero && latch.reset.constant().is_none() {
                latch.reset = Reset::ZERO;
            }
            gates.connect(map.get(var.lit()), latch, &map);
        }
        gates
            .constraints
            .extend(aig.constraints.iter().map(|&lit| map.get(lit)));
        map
    }

    fn delayed(&mut self, mut signal: Lit, steps: u32) -> Lit {
        for _ in 0..steps {
            let later = self.gates.latch(Reset::ZERO);
            self.gates.set_next(later, signal);
            signal = later;
        }
        signal
    }

    /// That the first cycles of the reset are over.
    fn start_from_reset(
        &mut self,
        sides: &[Side<'_>; 2],
        maps: &[LitMap; 2],
    ) -> Result<Lit, Error> {
        let Some(reset) = &self.comparison.reset else {
            return Ok(Lit::TRUE);
        };
        let mut designs = sides
            .iter()
            .zip(maps)
            .filter(|(side, _)| side.model.rtl().is_some());
        if let Some((side, map)) = designs.next() {
            return Ok(map.get(
                *side
                    .model
                    .aig
                    .bads
                    .last()
                    .expect("it marks the end of its reset"),
            ));
        }
        let text = reset.expression.trim();
        let name = text.trim_start_matches(['!', '~']).trim_start();
        let port = sides[0]
            .words
            .get(name)
            .filter(|bits| bits.len() == 1 && sides[0].ports.iter().any(|own| own == name));
        let missing = || {
            Error::new(format!(
                "for circuits, --reset takes an input of one bit or its negation, and `{text}` is neither"
            ))
        };
        let is_active = maps[0]
            .get(port.ok_or_else(missing)?[0])
            .negate_if(text.matches(['!', '~']).count() % 2 == 1);
        let is_over = self.delayed(Lit::TRUE, reset.cycles);
        let holds = if reset.is_once {
            self.gates.xor(is_over, is_active)
        } else {
            self.gates.or(is_over, is_active)
        };
        self.gates.constraints.push(holds);
        Ok(is_over)
    }
}

/// Whether a step means the same in both. A circuit has one clock.
pub(crate) fn have_same_steps(models: [&Model; 2]) -> bool {
    let follows_clock = |model: &&Model| {
        model.rtl().is_some_and(|rtl| {
            let outputs = rtl.ports.iter().filter(|port| !port.is_input);
            outputs
                .flat_map(|port| &rtl.signals[port.signals.clone()])
                .any(|own| own.term != own.early_term)
        })
    };
    !models.iter().any(follows_clock)
        && match models.map(|model| model.rtl().map(|rtl| &rtl.clocking)) {
            [
                Some(Clocking::General { .. }),
                Some(Clocking::General { .. }),
            ] => true,
            [Some(Clocking::General { .. }), _] | [_, Some(Clocking::General { .. })] => false,
            [
                Some(old @ Clocking::Single { .. }),
                Some(new @ Clocking::Single { .. }),
            ] => old.edges() == new.edges(),
            _ => true,
        }
}

impl Miter {
    /// Each model has the bits of its outputs for its bad properties.
    pub(crate) fn new(models: [&Model; 2], comparison: &Comparison) -> Result<Miter, Error> {
        let sides = models.map(Side::of);
        ensure_same_ports(&sides)?;
        let [old, new] = &sides;
        let mut joiner = Joiner {
            gates: Builder::new(),
            names: Names::default(),
            comparison,
        };
        let old_map = joiner.add(old, SIDES[0], &FxHashMap::default());

        // Each with whether it is an input port.
        let namesakes = new.words.iter().filter_map(|(name, bits)| {
            let others = old
                .words
                .get(name)
                .filter(|others| others.len() == bits.len())?;
            let is_port = new.ports.contains(name) && old.ports.contains(name);
            Some(
                others
                    .iter()
                    .zip(bits)
                    .map(move |(&other, &own)| ([other, own], is_port)),
            )
        });
        let pairs = Vec::from_iter(
            namesakes
                .flatten()
                .filter(|&(_, is_port)| is_port || comparison.start == Start::Paired),
        );
        let is_input = |side: &Side<'_>, lit: Lit| side.model.aig.latch_of(lit.var()).is_none();
        let mut shared: FxHashMap<Var, Lit> = FxHashMap::default();
        for &([other, own], is_port) in &pairs {
            let inputs = match is_input(old, other) && is_input(new, own) {
                true => Some((other, own)),
                false => old.feeder(other, !is_port).zip(new.feeder(own, !is_port)),
            };
            // Only a port may stand for a port, or the new version would lose behaviours.
            let is_fit = |(_, own): &(Lit, Lit)| {
                is_port || !new.ports.iter().any(|name| new.words[name].contains(own))
            };
            shared.extend(
                inputs.filter(is_fit).map(|(other, own)| {
                    (own.var(), old_map.get(other).negate_if(own.is_negated()))
                }),
            );
        }
        let new_map = joiner.add(new, SIDES[1], &shared);
        for ([other, own], is_port) in pairs {
            let [old_image, new_image] = [old_map.get(other), new_map.get(own)];
            if is_port && old_image != new_image {
                // With several clocks, those are states of a model.
                let is_same = joiner.gates.equal(old_image, new_image);
                joiner.gates.constraints.push(is_same);
            } else if old.is_uninitialised(other) && new.is_uninitialised(own) {
                joiner.gates.set_reset(
                    new_image.var().lit(),
                    Reset::To(old_image.negate_if(new_image.is_negated())),
                );
            }
        }

        let maps = [old_map, new_map];
        let is_over = joiner.start_from_reset(&sides, &maps)?;
        let counts = joiner.delayed(is_over, comparison.latency.unsigned_abs());
        let delays = [comparison.latency.max(0), comparison.latency.min(0)].map(i32::unsigned_abs);
        let mut outputs: Vec<(String, [Vec<Lit>; 2])> = Vec::new();
        for name in old.outputs.keys() {
            let bits = [0, 1].map(|side| {
                Vec::from_iter(
                    sides[side].outputs[name]
                        .iter()
                        .map(|&bit| joiner.delayed(maps[side].get(bit), delays[side])),
                )
            });
            let gates = &mut joiner.gates;
            let differences =
                Vec::from_iter(bits[0].iter().zip(&bits[1]).map(|(&a, &b)| gates.xor(a, b)));
            let differs = gates.any(differences);
            let bad = gates.and(counts, differs);
            gates.bads.push(bad);
            joiner.names.bads.insert(outputs.len(), name.clone());
            outputs.push((name.clone(), bits));
        }
        let (aig, map) = joiner.gates.finish_keeping(&Vec::from_iter(
            outputs.iter().flat_map(|(_, bits)| bits.concat()),
        ));
        outputs
            .iter_mut()
            .flat_map(|(_, bits)| bits)
            .flatten()
            .for_each(|bit| *bit = map.get(*bit));
        Ok(Miter {
            model: Model {
                names: joiner.names,
                ..Model::from_aig(aig)
            },
            outputs,
        })
    }

    /// Each bit of each output of both versions, for a waveform.
    pub(crate) fn named_outputs(&self) -> Vec<(String, Lit)> {
        let words = self.outputs.iter().flat_map(|(name, bits)| {
            SIDES
                .iter()
                .zip(bits)
                .map(move |(side, bits)| (format!("{side}.{name}"), bits))
        });
        words
            .flat_map(|(name, bits)| {
                bits.iter()
                    .enumerate()
                    .map(move |(position, &bit)| match bits.len() {
                        1 => (name.clone(), bit),
                        _ => (format!("{name}[{position}]"), bit),
                    })
            })
            .collect()
    }

    /// The output that the trace is about, and its bits in both versions in the last step.
    pub(crate) fn difference(&self, trace: &Trace) -> (&str, [Vec<Option<bool>>; 2]) {
        let mut simulator = Simulator::new(&self.model.aig);
        simulator.set_state(&trace.initial);
        for (step, inputs) in trace.inputs.iter().enumerate() {
            if step > 0 {
                simulator.advance();
            }
            simulator.set_inputs(inputs);
            simulator.evaluate();
        }
        let (name, bits) = &self.outputs[trace.property];
        (
            name,
            bits.each_ref()
                .map(|bits| bits.iter().map(|&bit| Some(simulator.bit(bit))).collect()),
        )
    }
}

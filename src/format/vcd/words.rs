//! The waveform of a model with arrays, of which it shows some cells.

use std::io;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Scope, Waveform, justice_names};
use crate::evidence::{Trace, addresses_to_show};
use crate::ir::{Names, WordModel};
use crate::logic::{Lit, Var};
use crate::word::{Simulation, TermId};

/// What a signal shows: a bit of a word, or of one cell of an array.
struct Probe<'a> {
    term: TermId,
    address: Option<&'a BigUint>,
    bit: u64,
}

pub(super) fn write(
    model: &WordModel,
    names: &Names,
    trace: &Trace,
    out: impl io::Write,
) -> io::Result<()> {
    let (design, path) = (&model.written, trace.essential_path(model));
    let mut watched = design.clone();
    watched.bads.extend(model.liveness.each());
    let addresses = addresses_to_show(&watched, &path);
    let mut probes: Vec<Probe<'_>> = Vec::new();
    let mut signal = |term: TermId, address, bit: usize| {
        probes.push(Probe {
            term,
            address,
            bit: bit as u64,
        });
        Var::from_index(probes.len()).lit()
    };
    let [mut inputs, mut latches, mut cells]: [(FxHashMap<usize, String>, Vec<Lit>); 3] =
        Default::default();
    for (id, variable) in design.each_variable() {
        let (sort, name) = (design.sort(id), &variable.name);
        let shown = addresses.get(&id).into_iter().flatten();
        let (scope, words): (_, Vec<(String, Option<&BigUint>)>) =
            match variable.init.or(variable.next) {
                _ if sort.is_array() => (
                    &mut cells,
                    shown
                        .map(|at| (format!("{name}[{at}]"), Some(at)))
                        .collect(),
                ),
                Some(_) => (&mut latches, vec![(name.clone(), None)]),
                None => (&mut inputs, vec![(name.clone(), None)]),
            };
        for (name, address) in words {
            for bit in 0..sort.width {
                let symbol = if sort.bit_count() == 1 {
                    name.clone()
                } else {
                    format!("{name}[{bit}]")
                };
                scope.0.insert(scope.1.len(), symbol);
                scope.1.push(signal(variable.term, address, bit));
            }
        }
    }
    let justice_names = justice_names(&model.liveness, names, design.bads.len());
    let [bads, constraints, justice, fairness] = [
        &design.bads,
        &design.constraints,
        &model.liveness.justice.concat(),
        &model.liveness.fairness,
    ]
    .map(|conditions| {
        conditions
            .iter()
            .map(|&term| signal(term, None, 0))
            .collect()
    });
    let scopes = [
        ("inputs", 'i', &inputs.0, inputs.1),
        ("latches", 'l', &latches.0, latches.1),
        ("memories", 'm', &cells.0, cells.1),
        ("bad", 'b', &names.bads, bads),
        ("constraints", 'c', &names.constraints, constraints),
        ("justice", 'j', &justice_names, justice),
        ("fairness", 'f', &names.fairness, fairness),
    ];
    let scopes = scopes.map(|(name, letter, symbols, signals)| Scope {
        name,
        letter,
        symbols,
        signals,
    });
    let (mut waveform, mut simulation) = (
        Waveform::declare(&scopes, names, trace.loop_start(), out)?,
        Simulation::new(design),
    );
    for free in &path {
        simulation.step(free);
        waveform.add_step(|signal| {
            let Probe { term, address, bit } = probes[signal.var().index() - 1];
            match address {
                Some(address) => simulation.value(term).memory().read(address).bit(bit),
                None => simulation.bits(term).bit(bit),
            }
        })?;
    }
    waveform.finish()
}

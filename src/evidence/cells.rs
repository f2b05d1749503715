//! Which cells of its arrays matter to a trace.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use super::Trace;
use crate::ir::WordModel;
use crate::word::{Design, Memory, Operator, Path, Simulation, TermId, Value, VariableId};

/// Trying whether a cell matters takes a simulation, and those may compute this many terms in all.
const MOST_TRIED_TERMS: usize = 4_000_000;

/// More would not fit on a screen.
const MOST_SHOWN_CELLS: usize = 256;

/// Whether `bad` holds in the last step, and the constraints in all.
fn ends_in(design: &Design, path: &Path, bad: TermId) -> bool {
    let mut simulation = Simulation::new(design);
    let is_legal = path.iter().all(|free| {
        simulation.step(free);
        simulation.broken_constraint().is_none()
    });
    is_legal && simulation.holds(bad)
}

/// Calls `visit` with the array and the address of each read that can influence a condition.
fn each_read(design: &Design, path: &Path, mut visit: impl FnMut(TermId, &Memory, &BigUint)) {
    let (terms, cone) = (&design.terms, design.cone_of_influence(design.conditions()));
    let is_read = |id: &TermId| cone[id.index()] && terms[*id].operator == Operator::Read;
    let reads: Vec<TermId> = terms.ids().filter(is_read).collect();
    let mut simulation = Simulation::new(design);
    for free in path {
        simulation.step(free);
        for [array, address, _] in reads.iter().map(|&read| terms[read].slots) {
            visit(
                array,
                simulation.value(array).memory(),
                simulation.bits(address),
            );
        }
    }
}

/// The path with zero in every cell that no read reaches.
fn read_part(design: &Design, path: &Path) -> Path {
    let mut part = path.clone();
    part.iter_mut()
        .for_each(|free| free.retain(|&id, _| !design.sort(id).is_array()));
    each_read(design, path, |_, memory, address| {
        if let Some((step, id)) = memory.origin
            && let Some(given) = path[step]
                .get(&id)
                .map(|given| given.memory().read(address))
            && *given != BigUint::ZERO
        {
            part[step]
                .entry(id)
                .or_insert_with(Value::empty_memory)
                .memory_mut()
                .write(address.clone(), given.clone());
        }
    });
    part
}

impl Trace {
    /// The trace as words, with only those cells listed that the failure needs to be other than zero.
    pub(crate) fn essential_path(&self, model: &WordModel) -> Path {
        let (design, mut path) = (&model.written, self.path(model));
        // Every cell of a lasso matters, since all must come back.
        if !design.has_arrays() || self.cycle.is_some() {
            return path;
        }
        let bad = design.bads[self.property];
        let mut trials = 1 + MOST_TRIED_TERMS / (design.terms.len() * path.len());
        let mut prefer = |path: &mut Path, change: &dyn Fn(&mut Path)| {
            if trials > 0 {
                trials -= 1;
                let mut trial = path.clone();
                change(&mut trial);
                if ends_in(design, &trial, bad) {
                    *path = trial;
                }
            }
        };
        // That fails where whole arrays are compared.
        prefer(&mut path, &|path| *path = read_part(design, path));
        for (step, free) in path.clone().into_iter().enumerate() {
            for (id, value) in free {
                if let Value::Memory(memory) = value {
                    prefer(&mut path, &|path| drop(path[step].remove(&id)));
                    let addresses: Vec<&BigUint> = memory.cells.keys().collect();
                    let mut parts = vec![&addresses[..]];
                    // Halving finds the few that matter among many.
                    while let Some(part) = parts.pop().filter(|_| path[step].contains_key(&id)) {
                        prefer(&mut path, &|path| {
                            let memory =
                                path[step].get_mut(&id).expect("it is listed").memory_mut();
                            part.iter()
                                .for_each(|&address| _ = memory.cells.remove_mut(address));
                        });
                        if part.len() > 1 && path[step][&id].memory().cells.contains_key(part[0]) {
                            parts.extend(part.chunks(part.len().div_ceil(2)));
                        }
                    }
                }
            }
        }
        path
    }
}

/// For each array variable, the cells that the path lists and then those that it reads last.
pub(crate) fn addresses_to_show(
    design: &Design,
    path: &Path,
) -> BTreeMap<VariableId, BTreeSet<BigUint>> {
    let terms = &design.terms;
    let mut wanted: Vec<(TermId, BigUint)> = Vec::new();
    each_read(design, path, |array, _, address| {
        wanted.push((array, address.clone()))
    });
    let mut simulation = Simulation::new(design);
    path.iter().for_each(|free| simulation.step(free));
    for id in terms
        .ids()
        .filter(|&id| matches!(terms[id].operator, Operator::Eq | Operator::Neq))
    {
        let [a, b, _] = terms[id].slots;
        if let (Value::Memory(one), Value::Memory(other)) =
            (simulation.value(a), simulation.value(b))
            && let Some(address) = one.difference(other, terms[a].sort.cell_count())
        {
            wanted.extend([(a, address.clone()), (b, address)]);
        }
    }
    for (&id, value) in path.iter().flatten() {
        if let Value::Memory(memory) = value {
            wanted.extend(
                memory
                    .cells
                    .keys()
                    .map(|address| (design.variable(id).term, address.clone())),
            );
        }
    }
    let mut variables: BTreeMap<TermId, Vec<VariableId>> = BTreeMap::new();
    let mut shown: BTreeMap<VariableId, BTreeSet<BigUint>> = BTreeMap::new();
    for (array, address) in wanted.into_iter().rev() {
        let sources = variables.entry(array).or_insert_with(|| {
            let cone = terms.cone(array, |id| !terms[id].sort.is_array());
            cone.into_iter()
                .filter_map(|id| design.variable_of(id))
                .collect()
        });
        for &id in sources.iter() {
            let addresses = shown.entry(id).or_default();
            addresses.extend((addresses.len() < MOST_SHOWN_CELLS).then(|| address.clone()));
        }
    }
    shown
}

//! Random justice properties, and their verdicts by a search for fair strongly connected components.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;

use crate::ir::{Aig, Builder, Liveness, Model, Reset, Simulator};
use crate::logic::{Lit, Var};

/// The circuit with one or two justice properties. It keeps its bad ones in a quarter of the cases.
pub(crate) fn with_random_justice(aig: &Aig, seed: u64) -> Model {
    let (rng, mut gates) = (&mut Rng::with_seed(!seed), Builder::extending(aig));
    let any = |rng: &mut Rng| Var::from_index(rng.usize(1..aig.var_count())).equals(rng.bool());
    let latch = |rng: &mut Rng| {
        aig.latch_vars()
            .nth(rng.usize(..aig.latches.len()))
            .unwrap()
            .equals(rng.bool())
    };
    // A signal that dies once a latch has changed back and forth needs a proof with several rounds.
    let mut signal = |rng: &mut Rng| match rng.u8(..5) {
        0 => any(rng),
        1 => aig.bads[rng.usize(..aig.bads.len())],
        2 => gates.and(latch(rng), any(rng)),
        3 => latch(rng),
        _ => {
            let (tick, low, high) = (any(rng), gates.latch(Reset::ZERO), gates.latch(Reset::ZERO));
            let is_full = gates.and(!low, high);
            let counts = gates.and(tick, !is_full);
            let gray = [gates.mux(counts, !high, low), gates.mux(counts, low, high)];
            gates.set_next(low, gray[0]);
            gates.set_next(high, gray[1]);
            counts
        }
    };
    let mut signals =
        |count: usize, rng: &mut Rng| -> Vec<Lit> { (0..count).map(|_| signal(rng)).collect() };
    let fairness = signals([0, 0, 1, 2][rng.usize(..4)], rng);
    let justice = (0..[1, 1, 2][rng.usize(..3)])
        .map(|_| signals([0, 1, 1, 1, 1, 2, 2][rng.usize(..7)], rng))
        .collect();
    let liveness = Liveness { fairness, justice };
    if rng.u8(..4) > 0 {
        gates.bads.clear();
    }
    let (aig, map) = gates.finish_keeping(&Vec::from_iter(liveness.each()));
    Model {
        liveness: liveness.map(|lit| map.get(lit)),
        ..Model::from_aig(aig)
    }
}

/// The reachable steps: source, target, and a bit for each signal that is true.
fn reachable_steps(aig: &Aig, signals: &[Lit]) -> Vec<(u32, u32, u32)> {
    let mut simulator = Simulator::new(aig);
    let mut step = |state: u32, inputs: u32, is_first: bool| {
        let leaves = u64::from(state) << aig.inputs | u64::from(inputs);
        aig.leaves()
            .enumerate()
            .for_each(|(bit, var)| simulator.set_bit(var, leaves >> bit & 1 == 1));
        if is_first {
            simulator.reset();
        }
        simulator.evaluate();
        let pack = |lits: &mut dyn DoubleEndedIterator<Item = Lit>| {
            lits.rev()
                .fold(0, |bits, lit| bits << 1 | u32::from(simulator.bit(lit)))
        };
        let next = pack(&mut aig.latches.iter().map(|latch| latch.next));
        (simulator.constrained() != 0).then(|| (state, next, pack(&mut signals.iter().copied())))
    };
    let free: u32 = aig
        .latches
        .iter()
        .enumerate()
        .map(|(bit, latch)| u32::from(latch.reset == Reset::Free) << bit)
        .sum();
    let mut pending: Vec<u32> = Vec::new();
    // A reset function may read the first inputs, so the first step is on no cycle as such.
    for state in (0..=free).filter(|state| state & !free == 0) {
        pending
            .extend((0..1 << aig.inputs).filter_map(|inputs| Some(step(state, inputs, true)?.1)));
    }
    let (mut seen, mut steps) = (HashSet::new(), Vec::new());
    while let Some(state) = pending.pop() {
        if seen.insert(state) {
            let known = steps.len();
            steps.extend((0..1 << aig.inputs).filter_map(|inputs| step(state, inputs, false)));
            pending.extend(steps[known..].iter().map(|&(_, next, _)| next));
        }
    }
    steps
}

/// Whether some strongly connected component has, for each signal, a step in which it is true.
pub(crate) fn has_fair_component(aig: &Aig, signals: &[Lit]) -> bool {
    let steps = reachable_steps(aig, signals);
    let mut graph = petgraph::graphmap::DiGraphMap::<u32, ()>::new();
    steps
        .iter()
        .for_each(|&(source, target, _)| _ = graph.add_edge(source, target, ()));
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
    let component: HashMap<u32, usize> = components
        .flat_map(|(number, states)| states.into_iter().map(move |state| (state, number)))
        .collect();
    let mut inside: HashMap<usize, u32> = HashMap::new();
    for (source, target, values) in steps {
        if component[&source] == component[&target] {
            *inside.entry(component[&source]).or_default() |= values;
        }
    }
    inside
        .values()
        .any(|values| values.count_ones() as usize == signals.len())
}

/// The BTOR2 text with a justice property in place of its first bad one, and fairness for the last.
pub(crate) fn with_justice_lines(text: &str) -> String {
    let text = text.replacen(" bad ", " justice 1 ", 1);
    match text.len() % 3 {
        0 => text.replacen(" bad ", " fair ", 1),
        _ => text,
    }
}

//! Orders of the inputs and latches. A diagram is small if related ones are close.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::ir::{Aig, Node, Simulator};
use crate::logic::{Lit, Var};
use crate::tuning::Tuning;

/// No one order suits all designs.
pub(super) fn candidates(tuning: &Tuning, aig: &Aig) -> [Vec<Var>; 5] {
    let (searched, declared) = (as_searched(aig), aig.leaves().collect::<Vec<Var>>());
    [
        pulled_together(tuning, aig, &searched),
        pulled_together(tuning, aig, &declared),
        by_enabling_input(tuning, aig),
        searched,
        declared,
    ]
}

/// As a search from the conditions meets them.
fn as_searched(aig: &Aig) -> Vec<Var> {
    let (mut is_seen, mut order) = (vec![false; aig.var_count()], Vec::new());
    let mut roots: VecDeque<Lit> = aig.bads.iter().chain(&aig.constraints).copied().collect();
    let mut rest = aig.leaves().map(Var::lit);
    while let Some(root) = roots.pop_front().or_else(|| rest.next()) {
        let mut pending = vec![root.var()];
        while let Some(var) = pending.pop() {
            match aig.node(var) {
                _ if std::mem::replace(&mut is_seen[var.index()], true) => {}
                Node::Gate(operands) => pending.extend(operands.map(Lit::var)),
                Node::Latch(latch) => {
                    order.push(var);
                    roots.push_back(aig.latch(latch).next);
                }
                Node::Input(_) => order.push(var),
                Node::Constant => {}
            }
        }
    }
    order
}

/// For each latch, whether it ever changes on random walks in which `held` stays 0.
fn moving_latches(tuning: &Tuning, aig: &Aig, held: Var) -> Vec<bool> {
    let (mut simulator, mut rng) = (Simulator::new(aig), Rng::with_seed(0));
    let mut moves = vec![false; aig.latches.len()];
    simulator.reset();
    for _ in 0..tuning
        .ordering_steps
        .min(tuning.ordering_gates / (aig.var_count() * aig.inputs))
    {
        aig.input_vars()
            .for_each(|var| simulator.set_word(var, if var == held { 0 } else { rng.u64(..) }));
        simulator.evaluate();
        for ((var, latch), moves) in aig.each_latch().zip(&mut moves) {
            *moves |= simulator.word(var.lit()) != simulator.word(latch.next);
        }
        simulator.advance();
    }
    moves
}

/// Latches that one input sets in motion form a process, whose states go together. Those that no
/// input stops are shared, and come first.
fn by_enabling_input(tuning: &Tuning, aig: &Aig) -> Vec<Var> {
    let moving: Vec<Vec<bool>> = aig
        .input_vars()
        .map(|input| moving_latches(tuning, aig, input))
        .collect();
    let enabler = |latch: usize| moving.iter().position(|moves| !moves[latch]);
    let process = |var: &Var| match aig.latch_of(*var) {
        Some(latch) => enabler(latch.index()),
        None => moving[var.index() - 1]
            .iter()
            .enumerate()
            .filter(|(_, moves)| !**moves)
            .filter_map(|(latch, _)| enabler(latch))
            .max(),
    };
    let mut order: Vec<Var> = aig.leaves().collect();
    order.sort_by_cached_key(process);
    order
}

/// Moves each signal to the middle of those that it is wired to, again and again (Aloul, Markov and
/// Sakallah's FORCE). One with many readers pulls each only a little.
fn pulled_together(tuning: &Tuning, aig: &Aig, start: &[Var]) -> Vec<Var> {
    let mut positions = vec![0.0; aig.var_count()];
    (0..)
        .zip(start)
        .for_each(|(rank, var)| positions[var.index()] = f64::from(rank));
    let mut wires: Vec<[Var; 2]> = aig
        .each_latch()
        .map(|(var, latch)| [var, latch.next.var()])
        .collect();
    for (gate, [a, b]) in aig.each_gate() {
        positions[gate.index()] =
            f64::midpoint(positions[a.var().index()], positions[b.var().index()]);
        wires.extend([[gate, a.var()], [gate, b.var()]]);
    }
    let (readers, mut order) = (aig.reader_counts(), aig.signals().collect::<Vec<Var>>());
    for _ in 0..tuning.ordering_rounds {
        let mut pulls: Vec<[f64; 2]> = positions.iter().map(|&own| [own * 1e-3, 1e-3]).collect();
        for &[reader, source] in &wires {
            let weight = 1.0 / f64::from(readers[source.index()]);
            let middle = f64::midpoint(positions[reader.index()], positions[source.index()]);
            for end in [reader, source] {
                let [sum, total] = &mut pulls[end.index()];
                (*sum, *total) = (*sum + weight * middle, *total + weight);
            }
        }
        let centre = |var: &Var| pulls[var.index()][0] / pulls[var.index()][1];
        order.sort_by(|a, b| centre(a).total_cmp(&centre(b)));
        (0..)
            .zip(&order)
            .for_each(|(rank, var)| positions[var.index()] = f64::from(rank));
    }
    order.retain(|var| var.index() < aig.first_gate());
    order
}

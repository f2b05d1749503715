use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::control::Counter;
use crate::format::aiger::{self, Encoding};
use crate::ir::{Aig, Builder, Reset, Simulator};
use crate::logic::Lit;
use crate::testing::{control, random_circuit};

type States = BTreeSet<u32>;

/// What one state does under one input.
struct Edge {
    from: u32,
    to: u32,
    is_reset: bool,
    allowed: bool,
    bad: bool,
}

fn edges(aig: &Aig) -> Vec<Edge> {
    let mut simulator = Simulator::new(aig);
    let edge = |bits: u32| {
        for (bit, var) in aig.latch_vars().chain(aig.input_vars()).enumerate() {
            simulator.set_bit(var, bits >> bit & 1 == 1);
        }
        simulator.evaluate();
        let next = aig.latches.iter().map(|latch| simulator.bit(latch.next));
        Edge {
            from: bits % (1 << aig.latches.len()),
            to: pack(&next.collect::<Vec<_>>()),
            is_reset: aig.each_latch().all(|(var, latch)| match latch.reset {
                Reset::Free => true,
                Reset::To(lit) => simulator.bit(lit) == simulator.bit(var.lit()),
            }),
            allowed: simulator.constrained() != 0,
            bad: aig.bads.iter().any(|&bad| simulator.bit(bad)),
        }
    };
    (0..1 << (aig.inputs + aig.latches.len()))
        .map(edge)
        .collect()
}

fn pack(state: &[bool]) -> u32 {
    state
        .iter()
        .rev()
        .fold(0, |bits, &bit| bits << 1 | u32::from(bit))
}

/// Grows `states` along allowed edges, forwards for the inner boundary and else backwards.
fn grow(edges: &[Edge], mut states: States, boundary: Boundary, depth: usize) -> States {
    for _ in 0..depth {
        let ends = edges
            .iter()
            .filter(|edge| edge.allowed)
            .map(|edge| match boundary {
                Boundary::Inner => (edge.from, edge.to),
                Boundary::Outer => (edge.to, edge.from),
            });
        let new: States = ends
            .filter(|(near, far)| states.contains(near) && !states.contains(far))
            .map(|(_, far)| far)
            .collect();
        if new.is_empty() {
            break;
        }
        states.extend(new);
    }
    states
}

fn sources(edges: &[Edge], keep: impl Fn(&Edge) -> bool) -> States {
    edges
        .iter()
        .filter(|edge| keep(edge))
        .map(|edge| edge.from)
        .collect()
}

/// The model, with "a bad state, or none of `states`" as its property.
fn certificate(aig: &Aig, states: &States) -> Aig {
    let mut builder = Builder::extending(aig);
    let minterm = |&state: &u32| {
        let latches = aig.latch_vars().enumerate();
        builder.all(latches.map(|(bit, var)| var.equals(state >> bit & 1 == 1)))
    };
    let minterms: Vec<Lit> = states.iter().map(minterm).collect();
    let inside = builder.any(minterms);
    builder.bads.push(!inside);
    builder.finish()
}

fn fence(model: &Aig, witness: &Aig, depth: usize) -> Result<Fence, Error> {
    let certificate = aiger::write(witness, Encoding::Binary);
    Model::from_aig(model.clone()).fence(&certificate, None, depth, &Cancel::new())
}

#[test]
fn agrees_with_enumeration() {
    let mut answers = [[0; 2]; 2];
    for seed in 0..500 {
        let (aig, mut rng) = (random_circuit(seed), Rng::with_seed(seed));
        let (steps, width) = (edges(&aig), aig.latches.len());
        let initial = sources(&steps, |edge| edge.is_reset);
        let bad = sources(&steps, |edge| edge.allowed && edge.bad);
        let doomed = grow(&steps, bad.clone(), Boundary::Outer, usize::MAX);
        if !doomed.is_disjoint(&initial) {
            continue;
        }
        // From the strongest invariant to the weakest.
        let share = rng.u8(..3);
        let extra = (0..1 << width).filter(|state| !doomed.contains(state) && rng.u8(..2) < share);
        let starts = initial.iter().copied().chain(extra).collect();
        let witness = certificate(&aig, &grow(&steps, starts, Boundary::Inner, usize::MAX));
        let outside = sources(&edges(&witness), |edge| edge.allowed && edge.bad);
        let depth = rng.usize(..5);
        let answer = fence(&aig, &witness, depth).unwrap();
        for (boundary, origin, gap) in [
            (Boundary::Inner, initial, answer.forwards_gap),
            (Boundary::Outer, bad, answer.backwards_gap),
        ] {
            let in_reach = grow(&steps, origin, boundary, depth);
            let on_this_side =
                |state: u32| outside.contains(&state) == (boundary == Boundary::Outer);
            let is_gap = |state: u32, latch: usize| {
                on_this_side(state)
                    && !on_this_side(state ^ 1 << latch)
                    && !in_reach.contains(&state)
            };
            let exists = (0..1 << width).any(|state| (0..width).any(|latch| is_gap(state, latch)));
            assert_eq!(gap.is_some(), exists, "circuit {seed}, {boundary:?}");
            assert!(
                gap.is_none_or(|gap| is_gap(pack(&gap.state), gap.latch)),
                "circuit {seed}"
            );
            answers[boundary as usize][usize::from(exists)] += 1;
        }
    }
    assert!(
        answers.as_flattened().iter().all(|&count| count >= 10),
        "{answers:?}"
    );
}

#[test]
fn a_boundary_of_two_to_the_forty_states_is_not_enumerated() {
    let mut builder = Builder::new();
    let flag = builder.latch(Reset::ZERO);
    builder.bads.push(flag);
    for _ in 0..20 {
        let input = builder.input();
        let [first, second] = [(); 2].map(|()| builder.latch(Reset::ZERO));
        builder.set_next(first, !input);
        builder.set_next(second, first);
    }
    let model = Model::from_aig(builder.finish());
    let control = control();
    let certificate = model.to_aiger(Encoding::Ascii);
    let invariant = Invariant::parse(&certificate, &model, None, &control).unwrap();
    let gap = |boundary, depth| invariant.find_gap(boundary, depth, &control).unwrap();
    assert!(gap(Boundary::Inner, 1).is_some());
    assert_eq!(gap(Boundary::Inner, 2), None);
    assert_eq!(gap(Boundary::Outer, 0), None);
    assert!(control.counters().get(Counter::Iterations) < 20);
}

#[test]
fn refuses_what_is_no_invariant_over_the_latches() {
    let refusal = |model: &str, certificate: &str, depth| {
        let model = Model::parse(model.as_bytes()).unwrap();
        let answer = model.fence(certificate.as_bytes(), None, depth, &Cancel::new());
        answer.unwrap_err().to_string()
    };
    let stuck = "aag 1 0 1 0 0 1\n2 2\n2\n";
    let shift = "aag 2 0 2 0 0 1\n2 2\n4 2\n4\n";
    // The latch starts as the input, and bad is "first step, and they differ".
    let reset_by_input = "aag 5 1 2 0 2 1\n2\n4 4 2\n6 0 1\n10\n8 4 3\n10 8 6\n";
    assert!(refusal(stuck, shift, 1).contains("has 1 of its own"));
    assert!(
        refusal(shift, shift, 1)
            .contains("no inductive invariant: the certificate fails the inductive check")
    );
    assert!(refusal(stuck, "1\nb0\n0\n\n.\n", 1).contains("must be a certificate"));
    assert!(refusal(reset_by_input, reset_by_input, 1).contains("reset functions"));
    assert!(refusal(stuck, stuck, usize::MAX).contains("exceed the limit"));
}

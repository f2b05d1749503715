//! The search for a dead end, against enumeration.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::Model;
use crate::engine::{DeadEnd, find_dead_end};
use crate::ir::{Aig, Builder, Reset, Simulator};
use crate::logic::Var;
use crate::testing::{control, random_circuit};

const LAST: usize = 40;

/// The first step through which no path meets these constraints.
fn first_dead_step(aig: &Aig, constraints: &[usize]) -> Option<usize> {
    let mut simulator = Simulator::new(aig);
    let mut states: BTreeSet<u32> = (0..1 << aig.latches.len()).collect();
    (0..=LAST).find(|&step| {
        for state in std::mem::take(&mut states) {
            for inputs in 0..1 << aig.inputs {
                let leaves = state << aig.inputs | inputs;
                aig.leaves()
                    .enumerate()
                    .for_each(|(bit, var)| simulator.set_bit(var, leaves >> bit & 1 == 1));
                simulator.evaluate();
                let is_reset = aig.each_latch().all(|(var, latch)| match latch.reset {
                    Reset::Free => true,
                    Reset::To(lit) => simulator.bit(lit) == simulator.bit(var.lit()),
                });
                if (step > 0 || is_reset)
                    && constraints
                        .iter()
                        .all(|&number| simulator.bit(aig.constraints[number]))
                {
                    states.insert(aig.latches.iter().rev().fold(0, |bits, latch| {
                        bits << 1 | u32::from(simulator.bit(latch.next))
                    }));
                }
            }
        }
        states.is_empty()
    })
}

#[test]
fn it_finds_the_first_dead_step_and_a_minimal_set_of_constraints() {
    let mut steps = BTreeSet::new();
    for seed in 0..1000 {
        let (aig, mut rng) = (random_circuit(seed), Rng::with_seed(seed));
        let mut builder = Builder::extending(&aig);
        for _ in 0..rng.usize(1..5) {
            let clause = builder.any(
                [(); 3]
                    .map(|()| Var::from_index(rng.usize(1..aig.first_gate())).equals(rng.bool())),
            );
            builder.constraints.push(clause);
        }
        let aig = builder.finish();
        let found =
            find_dead_end(&Model::from_aig(aig.clone()), usize::MAX, LAST, &control()).unwrap();
        let all: Vec<usize> = (0..aig.constraints.len()).collect();
        assert_eq!(
            found.as_ref().map(|end| end.step),
            first_dead_step(&aig, &all),
            "circuit {seed}"
        );
        steps.insert(found.as_ref().map(|end| end.step));
        if let Some(DeadEnd { step, constraints }) = found {
            assert_eq!(
                first_dead_step(&aig, &constraints),
                Some(step),
                "circuit {seed}"
            );
            for spared in 0..constraints.len() {
                let rest = [&constraints[..spared], &constraints[spared + 1..]].concat();
                assert_ne!(first_dead_step(&aig, &rest), Some(step), "circuit {seed}");
            }
        }
    }
    assert!(steps.contains(&None) && steps.len() > 5, "{steps:?}");
}

#[test]
fn it_looks_into_arrays_that_are_not_blasted() {
    // Cell 0 is written with 1, and assumed to be 0.
    let text = "1 sort bitvec 1\n2 sort bitvec 32\n3 sort array 2 1\n4 zero 1\n5 state 3\n6 init 3 5 4\n7 zero 2\n\
        8 input 1\n9 write 3 5 7 8\n10 next 3 5 9\n11 read 1 5 7\n12 constraint -4\n13 constraint -11\n14 bad 4\n";
    let find = |text: &str| {
        find_dead_end(
            &Model::parse(text.as_bytes()).unwrap(),
            usize::MAX,
            LAST,
            &control(),
        )
        .unwrap()
    };
    assert_eq!(find(text), None);
    assert_eq!(
        find(&format!("{text}15 constraint 8\n")),
        Some(DeadEnd {
            step: 1,
            constraints: vec![1, 2]
        })
    );
}

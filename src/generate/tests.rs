//! Each family against its description, on every state and input.

use super::*;
use crate::ir::Simulator;

/// Asserts the next state and the bad states, all as bit masks, and returns the initial state.
fn assert_behaviour(aig: &Aig, next: impl Fn(u32, u32) -> u32, bad: u32) -> u32 {
    let mut simulator = Simulator::new(aig);
    let points = 0..1u32 << aig.latches.len();
    for (state, input) in points
        .clone()
        .flat_map(|state| points.clone().map(move |input| (state, input)))
    {
        for (bit, (latch, given)) in aig.latch_vars().zip(aig.input_vars()).enumerate() {
            simulator.set_bit(latch, state >> bit & 1 == 1);
            simulator.set_bit(given, input >> bit & 1 == 1);
        }
        simulator.evaluate();
        assert_eq!(simulator.bit(aig.bads[0]), state == bad);
        assert_eq!(
            mask(aig.latches.iter().map(|latch| simulator.bit(latch.next))),
            next(state, input)
        );
    }
    mask(
        aig.latches
            .iter()
            .map(|latch| latch.reset.constant().unwrap()),
    )
}

fn mask(bits: impl IntoIterator<Item = bool>) -> u32 {
    bits.into_iter()
        .enumerate()
        .map(|(position, bit)| u32::from(bit) << position)
        .sum()
}

fn assert_confined(aig: &Aig, inside: impl Fn(u32) -> bool, bad: u32) {
    let next = |state: u32, input: u32| match (inside(state), inside(input)) {
        (true, true) => input,
        (true, false) => state,
        (false, _) => bad,
    };
    assert!(inside(assert_behaviour(aig, next, bad)) && !inside(bad));
}

#[test]
fn two_of_each_keeps_two_of_each() {
    for size in 4..8 {
        assert_confined(
            &two_of_each(size as usize),
            |state| (2..=size - 2).contains(&state.count_ones()),
            0,
        );
    }
}

#[test]
fn a_decision_tree_system_keeps_to_its_tree() {
    for leaves in 2..12 {
        let tree = DecisionTree::random(leaves, 7);
        assert_eq!(tree.leaf_count(false) + tree.leaf_count(true), leaves);
        let inside = |state: u32| {
            tree.evaluate(&Vec::from_iter(
                (0..tree.variables).map(|bit| state >> bit & 1 == 1),
            ))
        };
        assert_confined(&decision_tree(leaves, 7), inside, mask(tree.example(false)));
    }
    assert_ne!(decision_tree(20, 0), decision_tree(20, 1));
}

#[test]
fn parity_sets_an_even_number_of_bits_once() {
    let next = |state: u32, input: u32| {
        if state == 0 && input.count_ones().is_multiple_of(2) {
            input
        } else {
            state
        }
    };
    assert_eq!(assert_behaviour(&parity(5), next, 0b11111), 0);
}

#[test]
fn a_replica_stays_until_it_is_replaced() {
    let full_pairs = |bits: u32| (bits & bits >> 1 & 0b010101) * 3;
    let next = |state: u32, input: u32| {
        if full_pairs(input) == 0 {
            input | full_pairs(state)
        } else {
            input
        }
    };
    assert_eq!(assert_behaviour(&replicas(3), next, 0), 0b11);
}

#[test]
fn only_impossible_sizes_are_refused() {
    let families = [
        (Family::TwoOfEach, 4),
        (Family::DecisionTree, 2),
        (Family::Parity, 1),
        (Family::Replicas, 1),
    ];
    for (family, least) in families {
        assert!(family.generate(least, 0).is_ok());
        for size in [least - 1, MAX_SIZE + 1] {
            let error = family.generate(size, 0).unwrap_err().to_string();
            assert!(
                error.starts_with(&format!("size {size} is impossible")),
                "{error}"
            );
        }
    }
}

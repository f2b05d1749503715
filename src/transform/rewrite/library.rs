//! The smallest formulas for functions of four variables, found once by enumeration.

use std::sync::LazyLock;

/// A function of four variables.
pub(super) type Truth = u16;

pub(super) const VARIABLES: [Truth; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
/// Larger formulas take long to enumerate, and seldom replace anything.
const MOST_GATES: usize = 7;
const GATES_PER_XOR: usize = 3;
/// Equally small formulas differ in what they can share with the circuit.
const MOST_SPLITS: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Split {
    And([Truth; 2]),
    Nand([Truth; 2]),
    Xor([Truth; 2]),
}

#[derive(Clone, Default)]
struct Implementation {
    gates: Option<usize>,
    splits: Vec<Split>,
}

static LIBRARY: LazyLock<Vec<Implementation>> = LazyLock::new(enumerate);

/// Ways to make the function of two smaller ones. None for a constant, a literal or a large one.
pub(super) fn splits(function: Truth) -> &'static [Split] {
    &LIBRARY[usize::from(function)].splits
}

fn enumerate() -> Vec<Implementation> {
    let mut entries = vec![Implementation::default(); 1 << Truth::BITS];
    let mut by_size: Vec<Vec<Truth>> =
        vec![VARIABLES.iter().flat_map(|&var| [var, !var]).collect()];
    for &function in by_size[0].iter().chain(&[0, Truth::MAX]) {
        entries[usize::from(function)].gates = Some(0);
    }
    for gates in 1..=MOST_GATES {
        let mut found: Vec<Truth> = Vec::new();
        let mut offer = |function: Truth, split: Split| {
            let entry = &mut entries[usize::from(function)];
            found.extend(entry.gates.is_none().then_some(function));
            if *entry.gates.get_or_insert(gates) == gates && entry.splits.len() < MOST_SPLITS {
                entry.splits.push(split);
            }
        };
        if let Some(rest) = gates.checked_sub(GATES_PER_XOR) {
            for [a, b] in pairs(&by_size, rest).filter(|[a, b]| (a | b) & 1 == 0) {
                offer(a ^ b, Split::Xor([a, b]));
                offer(!a ^ b, Split::Xor([!a, b]));
            }
        }
        for [a, b] in pairs(&by_size, gates - 1) {
            offer(a & b, Split::And([a, b]));
            offer(!(a & b), Split::Nand([a, b]));
        }
        by_size.push(found);
    }
    entries
}

/// Each unordered pair of functions that have `gates` gates together.
fn pairs(by_size: &[Vec<Truth>], gates: usize) -> impl Iterator<Item = [Truth; 2]> {
    (0..=gates / 2).flat_map(move |small| {
        by_size[small].iter().flat_map(move |&a| {
            let partners = by_size[gates - small].iter();
            partners
                .filter(move |&&b| 2 * small < gates || a < b)
                .map(move |&b| [a, b])
        })
    })
}

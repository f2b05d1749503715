//! Guesses the rest of a family of clauses that together say "in these states, two words are equal".
//!
//! The guesses are dormant lemmas. One wakes when it excludes a counterexample and contains R, which
//! spares its generalization, and those that are inductive together become facts at the next depth.

use super::bmc::BoundedReach;
use super::candidate::Lemma;
use crate::control::Stopped;
use crate::engine::Task;
use crate::engine::word_pairs::{Difference, WordPairs};
use crate::logic::{Cube, Dnf, Lit};

/// The clauses that say of each other bit of two words what `lemma` says of one.
pub(super) fn siblings(
    task: Task<'_>,
    pairs: &mut WordPairs<'_>,
    lemma: &Lemma,
    reach: &mut BoundedReach<'_>,
) -> Result<Vec<Lemma>, Stopped> {
    pairs.count_lemma();
    if !lemma.dnf.is_clause() {
        return Ok(Vec::new());
    }
    let differences = pairs.differences(lemma.support.iter().copied());
    let Some(&Difference { pair, lits }) = differences.first() else {
        return Ok(Vec::new());
    };
    if !pairs.is_due(pair) {
        return Ok(Vec::new());
    }
    let rest: Cube = (lemma.support.iter().copied())
        .filter(|lit| !lits.contains(lit))
        .collect();
    let is_open = |&lit: &Lit| !lit.is_constant() && !rest.has(lit) && !rest.has(!lit);
    let bits = pairs.bits(pair).into_iter();
    let cubes = (bits.filter(|bit| bit[0] != !bit[1] && bit.iter().all(is_open)))
        .flat_map(|[a, b]| [[a, !b], [!a, b]])
        .map(|bit| rest.iter().copied().chain(bit).collect());
    let others = cubes.filter(|cube: &Cube| *cube != lemma.support);
    let unreached = others.map(|cube| {
        let is_reached = task.system.meets_init(&cube) || reach.pool().meets(&cube);
        (!is_reached).then_some(cube)
    });
    let Some(cubes) = unreached.collect::<Option<Vec<Cube>>>() else {
        pairs.record(pair, false);
        return Ok(Vec::new());
    };
    let mut is_likely = true;
    for cube in cubes.iter().take(task.tuning().probed_siblings) {
        let limit = Some(task.tuning().conflicts_per_sibling);
        is_likely = is_likely && reach.core(cube, limit)?.is_some();
    }
    pairs.record(pair, is_likely);
    let guess = |support: Cube| Lemma {
        dnf: Dnf::excluding(support.to_vec()),
        support,
        depth: None,
    };
    Ok(cubes.into_iter().filter(|_| is_likely).map(guess).collect())
}

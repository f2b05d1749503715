//! The support rule: when, and over which latches, `cdnf` monotonizes outside `--exact`.
//!
//! M_b(R) is the conjunction of all clauses that exclude b and hold in R. It pays when these are
//! many and its terms few, and the sign of that is a family of similar clauses. So b is the union
//! of a new clause's cube with those of its recent siblings, and the DNF is kept only if it is
//! short and implies a clause that none of them does. Each failure doubles a pause. When
//! families keep paying, b grows to a whole state, as in Alg. 3, under the same term budget.
//!
//! A refuted lemma shows that R lacks reachable states. A DNF fits R more closely than a clause does,
//! and so would be refuted sooner still. So none is sought while refutations keep coming.

use fastrand::Rng;

use super::bmc::BoundedReach;
use super::candidate::Lemma;
use super::inductiveness::Counterexample;
use crate::control::Stopped;
use crate::logic::{Cube, Dnf, Lit};
use crate::monotone::{Target, monotonize_within};
use crate::tuning::Tuning;

pub(super) struct SupportRule<'a> {
    tuning: &'a Tuning,
    rng: Rng,
    /// Between attempts over a family's latches.
    pause: Pause,
    /// Between attempts over all latches, counted in successes over a family's.
    wide_pause: Pause,
    /// The solvers' effort in attempts that have failed.
    wasted_effort: u64,
    /// How many more lemmas must be learnt before the refutations so far are forgotten.
    doubt: usize,
}

/// A number of chances to let pass, which failures double and successes quarter.
struct Pause {
    length: usize,
    passed: usize,
}

impl Pause {
    fn is_over(&mut self) -> bool {
        self.passed += 1;
        self.passed > self.length
    }

    fn record(&mut self, success: bool, longest: usize) {
        self.passed = 0;
        self.length = match success {
            true => self.length / 4,
            false => (2 * self.length + 1).min(longest),
        };
    }
}

impl<'a> SupportRule<'a> {
    pub(super) fn new(rng: Rng, tuning: &'a Tuning) -> SupportRule<'a> {
        SupportRule {
            tuning,
            wasted_effort: 0,
            doubt: 0,
            rng,
            pause: Pause {
                length: 0,
                passed: 0,
            },
            wide_pause: Pause {
                length: tuning.first_wide_pause,
                passed: 0,
            },
        }
    }

    pub(super) fn note_refutation(&mut self) {
        self.doubt =
            (self.doubt + self.tuning.lemmas_per_refutation).min(self.tuning.longest_doubt);
    }

    /// Whether refutations have come lately, so that anything bolder than a clause is likely false.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.doubt > 0
    }

    /// A DNF that implies the clause ¬`core` and more. `core` is part of the cube of
    /// `counterexample`.
    pub(super) fn merge(
        &mut self,
        core: &Cube,
        counterexample: &Counterexample,
        lemmas: &[Lemma],
        reach: &mut BoundedReach<'_>,
    ) -> Result<Option<Dnf>, Stopped> {
        if self.is_in_doubt() {
            self.doubt -= 1;
            return Ok(None);
        }
        let recent = &lemmas[lemmas.len().saturating_sub(self.tuning.support_window)..];
        let (support, mut siblings) = siblings_of(core, &counterexample.cube, recent);
        // Two clauses seldom imply a third.
        let is_small = siblings.len() < self.tuning.support_siblings
            && siblings.iter().all(|dnf| dnf.is_clause());
        let is_dear = self.wasted_effort as f64 > self.tuning.wasted_share * reach.effort() as f64;
        if is_small || is_dear || !self.pause.is_over() {
            return Ok(None);
        }
        let clause = Dnf::excluding(core.to_vec());
        siblings.push(&clause);
        let merged = self.attempt(core, &support, support.len(), &siblings, reach)?;
        self.pause
            .record(merged.is_some(), self.tuning.support_longest_pause);
        let Some(narrow) = merged.as_ref().filter(|_| self.wide_pause.is_over()) else {
            return Ok(merged);
        };
        let rest = counterexample
            .state
            .iter()
            .filter(|&&lit| !support.has(!lit));
        let state: Cube = support.iter().chain(rest).copied().collect();
        let wide = self.attempt(core, &state, support.len(), &[narrow], reach)?;
        self.wide_pause
            .record(wide.is_some(), self.tuning.support_longest_pause);
        Ok(wide.or(merged))
    }

    /// M_b(R), if it has at most `max_terms` terms and says more than `siblings`.
    fn attempt(
        &mut self,
        core: &Cube,
        b: &Cube,
        max_terms: usize,
        siblings: &[&Dnf],
        reach: &mut BoundedReach<'_>,
    ) -> Result<Option<Dnf>, Stopped> {
        let start = reach.effort();
        let dnf = monotonize_within(&mut reach.oracle(b), &Target::full(b.clone()), max_terms)?;
        // A state that the pool has gained meanwhile can refute the clause itself.
        let clause: Cube = core.iter().map(|&lit| !lit).collect();
        let dnf = dnf.filter(|dnf| implies(dnf, &clause) && self.says_more(dnf, siblings));
        if dnf.is_none() {
            self.wasted_effort += reach.effort() - start;
        }
        Ok(dnf)
    }

    /// Whether a sample of the clauses of `dnf` has one that no member of `siblings` implies.
    fn says_more(&mut self, dnf: &Dnf, siblings: &[&Dnf]) -> bool {
        (0..self.tuning.novelty_samples).any(|_| {
            let clause = self.random_clause(dnf);
            !siblings.iter().any(|member| implies(member, &clause))
        })
    }

    /// The literals of a minimal clause that `dnf` implies.
    fn random_clause(&mut self, dnf: &Dnf) -> Cube {
        let picks = dnf
            .iter()
            .filter_map(|term| self.rng.choice(term.iter().copied()));
        let mut clause: Cube = picks.collect();
        let mut order: Vec<Lit> = clause.to_vec();
        self.rng.shuffle(&mut order);
        for lit in order {
            let is_spare =
                |term: &Cube| term.iter().any(|&other| other != lit && clause.has(other));
            if dnf.iter().filter(|term| term.has(lit)).all(is_spare) {
                clause = clause
                    .iter()
                    .copied()
                    .filter(|&other| other != lit)
                    .collect();
            }
        }
        clause
    }
}

fn implies(dnf: &Dnf, clause: &Cube) -> bool {
    dnf.iter()
        .all(|term| term.iter().any(|&lit| clause.has(lit)))
}

/// The lemmas that share half of `core`, and the union of all their supports. That union
/// agrees with `cube`, so it is part of a state that no invariant contains.
fn siblings_of<'l>(core: &Cube, cube: &Cube, lemmas: &'l [Lemma]) -> (Cube, Vec<&'l Dnf>) {
    let mut support = core.clone();
    let mut siblings: Vec<&Dnf> = Vec::new();
    for lemma in lemmas.iter().rev() {
        let shared = core.iter().filter(|&&lit| lemma.support.has(lit)).count();
        let clashes = |&lit: &Lit| support.has(!lit) || cube.has(!lit);
        if 2 * shared >= core.len() && !lemma.support.iter().any(clashes) {
            support = support
                .iter()
                .chain(lemma.support.iter())
                .copied()
                .collect();
            siblings.push(&lemma.dnf);
        }
    }
    (support, siblings)
}

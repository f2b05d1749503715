//! The support rule: when, and over which latches, `cdnf` monotonizes outside `--exact`.
//!
//! M_b(R) is the conjunction of all clauses that exclude b and hold in R. It pays when these are
//! many and its terms few, and the sign of that is a family of similar clauses. So b is the union
//! of a new clause's cube with those of its recent siblings, and the DNF is kept only if it is
//! short and implies a clause that none of them does. Each failure doubles a pause. When
//! families keep paying, b grows to a whole state, as in Alg. 3, under the same term budget.

use fastrand::Rng;

use super::candidate::Lemma;
use super::induction::Cti;
use super::reach::Reach;
use crate::control::Stopped;
use crate::logic::{Cube, Dnf, Lit};
use crate::monotone::{Target, monotonize_within};

/// How many of the newest lemmas can be siblings.
const WINDOW: usize = 32;
/// The most chances that are let pass between two attempts.
const MAX_PAUSE: usize = 64;
/// How many successes come before the first attempt over all latches.
const FIRST_WIDE_PAUSE: usize = 2;
/// How many of a DNF's clauses are sampled in search of a new one.
const NOVELTY_SAMPLES: usize = 8;

pub(super) struct Families {
    rng: Rng,
    /// Between attempts over a family's latches.
    pause: Pause,
    /// Between attempts over all latches, counted in successes over a family's.
    wide_pause: Pause,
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

    fn record(&mut self, success: bool) {
        self.passed = 0;
        self.length = match success {
            true => self.length / 4,
            false => (2 * self.length + 1).min(MAX_PAUSE),
        };
    }
}

impl Families {
    pub(super) fn new(rng: Rng) -> Families {
        Families {
            rng,
            pause: Pause {
                length: 0,
                passed: 0,
            },
            wide_pause: Pause {
                length: FIRST_WIDE_PAUSE,
                passed: 0,
            },
        }
    }

    /// A DNF that implies the clause ¬`core` and more. `core` is part of the cube of `cti`.
    pub(super) fn merge(
        &mut self,
        core: &Cube,
        cti: &Cti,
        lemmas: &[Lemma],
        reach: &mut Reach<'_>,
    ) -> Result<Option<Dnf>, Stopped> {
        let (support, mut family) = siblings(core, &cti.cube, lemmas);
        // Two clauses seldom imply a third.
        let is_small = family.len() < 2 && family.iter().all(|dnf| dnf.is_clause());
        if is_small || !self.pause.is_over() {
            return Ok(None);
        }
        let clause = Dnf::excluding(core.to_vec());
        family.push(&clause);
        let merged = self.attempt(core, &support, support.len(), &family, reach)?;
        self.pause.record(merged.is_some());
        let Some(narrow) = merged.as_ref().filter(|_| self.wide_pause.is_over()) else {
            return Ok(merged);
        };
        let rest = cti.state.iter().filter(|&&lit| !support.has(!lit));
        let state: Cube = support.iter().chain(rest).copied().collect();
        let wide = self.attempt(core, &state, support.len(), &[narrow], reach)?;
        self.wide_pause.record(wide.is_some());
        Ok(wide.or(merged))
    }

    /// M_b(R), if it has at most `max_terms` terms and says more than `family`.
    fn attempt(
        &mut self,
        core: &Cube,
        b: &Cube,
        max_terms: usize,
        family: &[&Dnf],
        reach: &mut Reach<'_>,
    ) -> Result<Option<Dnf>, Stopped> {
        let dnf = monotonize_within(&mut reach.oracle(b), &Target::full(b.clone()), max_terms)?;
        // A state that the pool has gained meanwhile can refute the clause itself.
        let clause: Cube = core.iter().map(|&lit| !lit).collect();
        Ok(dnf.filter(|dnf| implies(dnf, &clause) && self.says_more(dnf, family)))
    }

    /// Whether a sample of the clauses of `dnf` has one that no member of `family` implies.
    fn says_more(&mut self, dnf: &Dnf, family: &[&Dnf]) -> bool {
        (0..NOVELTY_SAMPLES).any(|_| {
            let clause = self.random_clause(dnf);
            !family.iter().any(|member| implies(member, &clause))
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

/// The recent lemmas that share half of `core`, and the union of all their supports. That union
/// agrees with `cube`, so it is part of a state that no invariant contains.
fn siblings<'l>(core: &Cube, cube: &Cube, lemmas: &'l [Lemma]) -> (Cube, Vec<&'l Dnf>) {
    let mut support = core.clone();
    let mut family: Vec<&Dnf> = Vec::new();
    for lemma in lemmas.iter().rev().take(WINDOW) {
        let shared = core.iter().filter(|&&lit| lemma.support.has(lit)).count();
        let clashes = |&lit: &Lit| support.has(!lit) || cube.has(!lit);
        if 2 * shared >= core.len() && !lemma.support.iter().any(clashes) {
            support = support
                .iter()
                .chain(lemma.support.iter())
                .copied()
                .collect();
            family.push(&lemma.dnf);
        }
    }
    (support, family)
}

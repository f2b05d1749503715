//! The support rule: when, and over which latches, `cdnf` monotonizes outside `--exact`.
//!
//! M_b(R) is the conjunction of all clauses that exclude b and hold in R. It pays when these are
//! many and its terms few, and the sign of that is a family of similar clauses. So b is the union
//! of a new clause's cube with those of its recent siblings, and the DNF is kept only if it is
//! short and implies a clause that none of them does. Each failure doubles a pause.

use fastrand::Rng;

use super::candidate::Lemma;
use super::reach::Reach;
use crate::control::Stopped;
use crate::logic::{Cube, Dnf, Lit};
use crate::monotone::{Target, monotonize_within};

/// How many of the newest lemmas can be siblings.
const WINDOW: usize = 32;
/// The most chances that are let pass between two attempts.
const MAX_PAUSE: usize = 64;
/// How many of a DNF's clauses are sampled in search of a new one.
const NOVELTY_SAMPLES: usize = 8;

pub(super) struct Families {
    rng: Rng,
    pause: usize,
    paused_for: usize,
}

impl Families {
    pub(super) fn new(rng: Rng) -> Families {
        Families {
            rng,
            pause: 0,
            paused_for: 0,
        }
    }

    /// A DNF that implies the clause ¬`core` and more, with its support. `core` is part of `cube`.
    pub(super) fn merge(
        &mut self,
        core: &Cube,
        cube: &Cube,
        lemmas: &[Lemma],
        reach: &mut Reach<'_>,
    ) -> Result<Option<(Dnf, Cube)>, Stopped> {
        let (support, mut family) = siblings(core, cube, lemmas);
        // Two clauses seldom imply a third.
        if family.len() < 2 && family.iter().all(|dnf| dnf.is_clause()) {
            return Ok(None);
        }
        if self.paused_for < self.pause {
            self.paused_for += 1;
            return Ok(None);
        }
        let clause = Dnf::excluding(core.to_vec());
        family.push(&clause);
        let target = Target::full(support.clone());
        let merged = monotonize_within(&mut reach.oracle(&support), &target, 1 * support.len())?
            .filter(|dnf| self.says_more(dnf, &family));
        self.paused_for = 0;
        self.pause = match merged {
            Some(_) => self.pause / 4,
            None => (2 * self.pause + 1).min(MAX_PAUSE),
        };
        Ok(merged.map(|dnf| (dnf, support)))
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

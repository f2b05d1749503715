//! Interpolation-based inference: Dual-MB-ITP (Alg. 2), CDNF-ITP (Alg. 3) and their duals.
//!
//! Forwards, R is the set of states reachable within s steps, and the candidate is ¬Bad and the
//! lemmas. Each iteration finds a counterexample to induction σ and conjoins a lemma that excludes
//! σ but contains R. If σ is in R, the depth s was too small. Backwards, the same loop runs on the
//! dual system: Init and Bad trade places, and steps are reversed.
//!
//! If some invariant I is s-fenced, depth s succeeds. With `--exact`, Alg. 3 then needs at most
//! |I|_cnf iterations. Without it we lift σ to a cube, add sampled states to R, and monotonize over
//! small supports only. Such lemmas still contain every s-fenced invariant, but the bound is lost.
//!
//! | In Alg. 2 and 3 | Here |
//! |---|---|
//! | R = δ^s(Init), and every question about it | [`bmc::BoundedReach`] |
//! | The candidate φ, and its conjuncts c or H | [`candidate::Candidate`], [`candidate::Lemma`] |
//! | "while φ not inductive", and σ, σ′ ⊨ φ ∧ δ ∧ ¬φ′ | [`inductiveness::Inductiveness`] |
//! | The minimal clause c, or H = Monotonize(R, σ) | [`block::Blocker`] |
//! | "restart with larger s" | [`run`] |

mod block;
mod bmc;
mod candidate;
mod inductiveness;
mod siblings;
mod support;

#[cfg(test)]
mod tests;

use super::word_pairs::WordPairs;
use super::{Exchange, Finding, Port, Task};
use crate::control::{Counter, Stopped};
use crate::evidence::{Argument, Proof};
use crate::logic::{Cdnf, Dnf};
use block::Blocker;
use bmc::BoundedReach;
use candidate::{Candidate, Lemma};
use inductiveness::{Counterexample, Inductiveness};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// The kind of lemma that excludes a counterexample to induction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Blocking {
    /// A minimal clause (Alg. 2).
    Clause,
    /// A monotonization of R (Alg. 3).
    Monotone,
}

const FIRST_DEPTH: usize = 1;

pub(super) fn run(
    task: Task<'_>,
    direction: Direction,
    blocking: Blocking,
) -> Result<Finding, Stopped> {
    // Backward lemmas are no invariants, so they stay out of the shared exchange.
    let private = Exchange::default();
    let permanent = match direction {
        Direction::Forward => task.port,
        Direction::Backward => private.join(),
    };
    let limit = task.settings.max_depth.unwrap_or(usize::MAX);
    let mut depth = task.settings.first_depth.unwrap_or(FIRST_DEPTH).min(limit);
    let mut search = Interpolation {
        task,
        direction,
        permanent,
        candidate: Candidate::default(),
        inductiveness: Inductiveness::new(task, direction),
        reach: BoundedReach::new(task, direction),
        blocker: Blocker::new(task, blocking),
        word_pairs: WordPairs::new(task),
    };
    loop {
        task.control.set(Counter::Depth, depth);
        search.import_facts();
        if let Some(finding) = search.at_depth(depth)? {
            return Ok(finding);
        }
        if depth == limit {
            return Ok(Finding::Bounded);
        }
        search.keep_inductive_lemmas()?;
        depth = (depth + (depth / 2).max(1)).min(limit);
    }
}

struct Interpolation<'a> {
    task: Task<'a>,
    direction: Direction,
    /// Holds the lemmas that are known to be inductive.
    permanent: Port<'a>,
    candidate: Candidate,
    inductiveness: Inductiveness<'a>,
    reach: BoundedReach<'a>,
    blocker: Blocker<'a>,
    word_pairs: WordPairs<'a>,
}

impl Interpolation<'_> {
    /// Blocks counterexamples until the candidate is inductive. `None` asks for a larger depth.
    fn at_depth(&mut self, depth: usize) -> Result<Option<Finding>, Stopped> {
        if let Some(stimulus) = self.reach.restart(depth)? {
            return Ok(Some(Finding::Unsafe(stimulus)));
        }
        (self.candidate.facts.iter())
            .chain(self.inductiveness.invariants().iter())
            .for_each(|fact| self.reach.assume(fact));
        let mut refutations = 0;
        while let Some(counterexample) = self.next_counterexample()? {
            let is_blocked = self.block(&counterexample)?;
            self.reach.meet_reached_states()?;
            if let Some(stimulus) = self.reach.take_failure() {
                return Ok(Some(Finding::Unsafe(stimulus)));
            }
            let is_repaired = self.retract_refuted_lemma();
            refutations += usize::from(!is_blocked);
            if !(is_blocked || is_repaired) || self.has_spent_budget(refutations) {
                return Ok(None);
            }
        }
        Ok(Some(Finding::Safe(self.proof())))
    }

    /// `None` once the candidate is inductive.
    fn next_counterexample(&mut self) -> Result<Option<Counterexample>, Stopped> {
        self.task.control.set(Counter::Lemmas, self.candidate.len());
        loop {
            let counterexample = self.inductiveness.counterexample(self.candidate.goal())?;
            if counterexample.is_some() || !self.candidate.close_goal() {
                return Ok(counterexample);
            }
        }
    }

    /// Conjoins a lemma that contains R and excludes `counterexample`. False if `counterexample`
    /// meets R.
    fn block(&mut self, counterexample: &Counterexample) -> Result<bool, Stopped> {
        let lemma = match self.dormant_lemma_against(counterexample)? {
            Some(lemma) => Some(lemma),
            None => self.new_lemma_against(counterexample)?,
        };
        let Some(lemma) = lemma else {
            self.reach.follow(counterexample)?;
            return Ok(false);
        };
        debug_assert!(counterexample.is_excluded_by(&lemma.dnf));
        self.inductiveness.assume(&lemma.dnf);
        self.candidate.push(lemma);
        Ok(true)
    }

    fn new_lemma_against(
        &mut self,
        counterexample: &Counterexample,
    ) -> Result<Option<Lemma>, Stopped> {
        let (reach, inductiveness) = (&mut self.reach, &mut self.inductiveness);
        let lemma = (self.blocker).block(counterexample, &self.candidate, reach, inductiveness)?;
        if let Some(lemma) = &lemma
            && !self.blocker.is_in_doubt()
        {
            for sibling in siblings::siblings(self.task, &mut self.word_pairs, lemma, reach)? {
                self.candidate.put_to_sleep(sibling);
            }
        }
        Ok(lemma)
    }

    fn dormant_lemma_against(
        &mut self,
        counterexample: &Counterexample,
    ) -> Result<Option<Lemma>, Stopped> {
        while let Some(lemma) = self.candidate.wake_against(counterexample) {
            if self.reach.is_inside(&lemma.dnf, lemma.depth)? {
                let depth = Some(self.reach.depth());
                return Ok(Some(Lemma { depth, ..lemma }));
            }
        }
        Ok(None)
    }

    /// False if the pool's new states refute no open lemma.
    fn retract_refuted_lemma(&mut self) -> bool {
        let Some(position) = self.candidate.first_refuted(self.reach.pool()) else {
            return false;
        };
        self.candidate.retract(position);
        self.blocker.note_refutation();
        self.inductiveness.reset(self.candidate.dnfs());
        true
    }

    fn has_spent_budget(&self, refutations: usize) -> bool {
        let depth = self.reach.depth();
        match self.direction {
            Direction::Forward => refutations > self.task.tuning().refutations_per_depth + depth,
            Direction::Backward => {
                self.reach.abandoned() > depth / self.task.tuning().steps_per_hard_query
                    && self.task.allows_depth(depth + 1)
            }
        }
    }

    /// Between depths, since the next unrolling takes all the facts anyway.
    fn import_facts(&mut self) {
        for fact in self.permanent.permanent_since(self.candidate.facts.len()) {
            self.inductiveness.assume(&fact);
            self.candidate.facts.push(Dnf::clone(&fact));
        }
        if self.direction == Direction::Backward && self.task.tuning().trading {
            for invariant in (self.task.port).permanent_since(self.inductiveness.invariants().len())
            {
                self.inductiveness.stay_within(Dnf::clone(&invariant));
            }
        }
    }

    /// Before a restart: the largest inductive set of lemmas become facts, and the rest dormant.
    fn keep_inductive_lemmas(&mut self) -> Result<(), Stopped> {
        let mut kept = self.candidate.take_lemmas();
        loop {
            let dnfs = kept.iter().map(|lemma| &lemma.dnf);
            self.inductiveness
                .reset(self.candidate.facts.iter().chain(dnfs));
            let count = kept.len();
            for lemma in std::mem::take(&mut kept) {
                if self.inductiveness.preserves(&lemma.dnf)? {
                    kept.push(lemma);
                } else {
                    self.candidate.put_to_sleep(lemma);
                }
            }
            if kept.len() == count {
                break;
            }
        }
        self.permanent
            .publish_permanent(kept.into_iter().map(|lemma| lemma.dnf));
        self.inductiveness.reset(self.candidate.dnfs());
        Ok(())
    }

    fn proof(&self) -> Proof {
        let invariants = self.inductiveness.invariants();
        let lemmas: Cdnf = invariants
            .iter()
            .chain(self.candidate.dnfs())
            .cloned()
            .collect();
        let dnfs = lemmas.iter().filter(|dnf| !dnf.is_clause()).count();
        self.task.control.note("dnf_lemmas_in_proof", dnfs);
        let argument = match self.direction {
            Direction::Forward => Argument::Inductive,
            Direction::Backward => Argument::Complement(invariants.len()),
        };
        Proof::new(lemmas, argument)
    }
}

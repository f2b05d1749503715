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

mod block;
mod candidate;
mod family;
mod induction;
mod pool;
mod reach;
mod sampler;
#[cfg(test)]
mod tests;
mod walk;

use super::{Exchange, Finding, Task};
use crate::control::{Counter, Stopped};
use crate::evidence::{Argument, Proof};
use crate::logic::{Cdnf, Dnf};
use block::Blocker;
use candidate::{Candidate, Lemma};
use induction::{Cti, Induction};
use reach::Reach;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The kind of lemma that excludes a counterexample to induction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Blocking {
    /// A minimal clause (Alg. 2).
    Clause,
    /// A monotonization of R (Alg. 3).
    Monotone,
}

const FIRST_DEPTH: usize = 1;
/// Forwards, how many lemmas may be refuted at one depth. A deeper solver is slower at everything,
/// while the state that refutes a lemma joins the pool and prevents its like for free.
const REFUTATIONS_PER_DEPTH: usize = 100;
/// Backwards, one hard query is tolerated for this many steps of the unrolling. A free first state
/// makes them common, and then only a deeper search for a failure makes progress.
const STEPS_PER_HARD_QUERY: usize = 4;

pub(super) fn run(
    task: Task<'_>,
    direction: Direction,
    blocking: Blocking,
) -> Result<Finding, Stopped> {
    // Backward lemmas are no invariants, so they stay out of the shared exchange.
    let private = Exchange::default();
    let facts = match direction {
        Direction::Forward => task.exchange,
        Direction::Backward => &private,
    };
    let limit = task.options.max_depth.unwrap_or(usize::MAX);
    let mut depth = task.options.depth.unwrap_or(FIRST_DEPTH).min(limit);
    let mut search = Search {
        task,
        direction,
        facts,
        candidate: Candidate::default(),
        induction: Induction::new(task, direction),
        reach: Reach::new(task, direction),
        blocker: Blocker::new(task, blocking),
    };
    loop {
        task.control.set(Counter::Depth, depth);
        if let Some(finding) = search.at_depth(depth)? {
            return Ok(finding);
        }
        if depth == limit {
            return Ok(Finding::Bounded);
        }
        search.keep_inductive_lemmas()?;
        search.import_facts();
        depth = (depth + (depth / 2).max(1)).min(limit);
    }
}

struct Search<'a> {
    task: Task<'a>,
    direction: Direction,
    /// Holds the lemmas that are known to be inductive.
    facts: &'a Exchange,
    candidate: Candidate,
    induction: Induction<'a>,
    reach: Reach<'a>,
    blocker: Blocker<'a>,
}

impl Search<'_> {
    /// Blocks counterexamples until the candidate is inductive. `None` asks for a larger depth.
    fn at_depth(&mut self, depth: usize) -> Result<Option<Finding>, Stopped> {
        if let Some(stimulus) = self.reach.restart(depth)? {
            return Ok(Some(Finding::Unsafe(stimulus)));
        }
        self.candidate
            .facts
            .iter()
            .for_each(|fact| self.reach.assume(fact));
        let mut refutations = 0;
        while let Some(cti) = self.next_counterexample()? {
            let is_blocked = self.block(&cti)?;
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
    fn next_counterexample(&mut self) -> Result<Option<Cti>, Stopped> {
        self.task.control.set(Counter::Lemmas, self.candidate.len());
        loop {
            let cti = self.induction.counterexample(self.candidate.goal())?;
            if cti.is_some() || !self.candidate.close_goal() {
                return Ok(cti);
            }
        }
    }

    /// Conjoins a lemma that contains R and excludes `cti`. False if `cti` meets R.
    fn block(&mut self, cti: &Cti) -> Result<bool, Stopped> {
        let lemma = match self.dormant_lemma_against(cti)? {
            Some(lemma) => Some(lemma),
            None => {
                self.blocker
                    .block(cti, &self.candidate, &mut self.reach, &mut self.induction)?
            }
        };
        let Some(lemma) = lemma else {
            self.reach.follow(cti)?;
            return Ok(false);
        };
        self.induction.assume(&lemma.dnf);
        self.candidate.push(lemma);
        Ok(true)
    }

    fn dormant_lemma_against(&mut self, cti: &Cti) -> Result<Option<Lemma>, Stopped> {
        while let Some(lemma) = self.candidate.wake_against(cti) {
            if self.reach.is_inside(&lemma.dnf, lemma.depth)? {
                let depth = self.reach.depth();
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
        self.induction.reset(self.candidate.dnfs());
        true
    }

    fn has_spent_budget(&self, refutations: usize) -> bool {
        let depth = self.reach.depth();
        match self.direction {
            Direction::Forward => refutations > REFUTATIONS_PER_DEPTH + depth,
            Direction::Backward => {
                self.reach.abandoned() > depth / STEPS_PER_HARD_QUERY
                    && self.task.options.allows_depth(depth + 1)
            }
        }
    }

    /// Between depths, since the next unrolling takes all the facts anyway.
    fn import_facts(&mut self) {
        for fact in self.facts.permanent_since(self.candidate.facts.len()) {
            self.induction.assume(&fact);
            self.candidate.facts.push(Dnf::clone(&fact));
        }
    }

    /// Before a restart: the largest inductive set of lemmas become facts, and the rest dormant.
    fn keep_inductive_lemmas(&mut self) -> Result<(), Stopped> {
        let mut kept = self.candidate.take_lemmas();
        loop {
            let dnfs = kept.iter().map(|lemma| &lemma.dnf);
            self.induction
                .reset(self.candidate.facts.iter().chain(dnfs));
            let count = kept.len();
            for lemma in std::mem::take(&mut kept) {
                if self.induction.preserves(&lemma.dnf)? {
                    kept.push(lemma);
                } else {
                    self.candidate.put_to_sleep(lemma);
                }
            }
            if kept.len() == count {
                break;
            }
        }
        self.facts
            .publish_permanent(kept.into_iter().map(|lemma| lemma.dnf));
        self.induction.reset(self.candidate.dnfs());
        Ok(())
    }

    fn proof(&self) -> Proof {
        let lemmas: Cdnf = self.candidate.dnfs().cloned().collect();
        let dnfs = lemmas.iter().filter(|dnf| !dnf.is_clause()).count();
        self.task.control.note("dnf_lemmas_in_proof", dnfs);
        let argument = match self.direction {
            Direction::Forward => Argument::Inductive,
            Direction::Backward => Argument::Complement,
        };
        Proof { lemmas, argument }
    }
}

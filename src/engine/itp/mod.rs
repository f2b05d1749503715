//! Interpolation-based inference: Dual-MB-ITP (Alg. 2), CDNF-ITP (Alg. 3) and their duals.
//!
//! Forwards, R is the set of states reachable within s steps, and the candidate is ¬Bad and the
//! lemmas. Each iteration finds a counterexample to induction σ and conjoins a lemma that excludes
//! σ but contains R. If σ is in R, the depth s was too small. Backwards, the same loop runs on the
//! dual system: Init and Bad trade places, and steps are reversed.
//!
//! If some invariant I is s-fenced, depth s succeeds. With `--exact`, Alg. 3 then needs at most
//! |I|_cnf iterations. Without it we lift σ to a cube, add sampled states to R, and monotonize over
//! small supports only. That keeps the first guarantee and gives up the second.

mod block;
mod candidate;
mod family;
mod induction;
mod pool;
mod reach;
mod sampler;
#[cfg(test)]
mod tests;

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
        if let Some(stimulus) = search.reach.restart(depth, &search.candidate.facts)? {
            return Ok(Finding::Unsafe(stimulus));
        }
        if search.strengthen(depth, depth == limit)? {
            return Ok(Finding::Safe(search.proof()));
        }
        if depth == limit {
            return Ok(Finding::Bounded);
        }
        search.keep_inductive_lemmas()?;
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
    /// Blocks counterexamples until the candidate is inductive. False if `depth` is too small.
    fn strengthen(&mut self, depth: usize, _last: bool) -> Result<bool, Stopped> {
        let mut repairs_left = if self.task.options.exact {
            0
        } else {
            8 + 1 * depth
        };
        loop {
            self.import_facts();
            self.task.control.set(Counter::Lemmas, self.candidate.len());
            let Some(cti) = self.induction.counterexample(self.candidate.goal())? else {
                if self.candidate.close_goal() {
                    continue;
                }
                return Ok(true);
            };
            let lemma = self.lemma_against(&cti, depth)?;
            let is_blocked = lemma.is_some();
            if let Some(lemma) = lemma {
                self.induction.assume(&lemma.dnf);
                self.candidate.push(lemma);
            } else {
                self.reach.follow(&cti)?;
            }
            let refuted = self.candidate.first_refuted(&mut self.reach.pool);
            if is_blocked && refuted.is_none() {
                continue;
            }
            let Some(position) = refuted.filter(|_| repairs_left > 0) else {
                return Ok(false);
            };
            repairs_left -= usize::from(!is_blocked);
            self.candidate.retract(position);
            self.induction.reset(self.candidate.dnfs());
        }
    }

    /// A lemma that contains R and excludes `cti`, or `None` if `cti` meets R.
    fn lemma_against(&mut self, cti: &Cti, depth: usize) -> Result<Option<Lemma>, Stopped> {
        while let Some(lemma) = self.candidate.wake_against(cti) {
            if self.reach.is_inside(&lemma.dnf, lemma.depth == depth)? {
                return Ok(Some(Lemma { depth, ..lemma }));
            }
        }
        self.blocker
            .block(cti, &self.candidate, &mut self.reach, &mut self.induction)
    }

    fn import_facts(&mut self) {
        for fact in self.facts.permanent_since(self.candidate.facts.len()) {
            self.induction.assume(&fact);
            self.reach.assume(&fact);
            self.candidate.facts.push(Dnf::clone(&fact));
        }
    }

    /// Before a restart: the largest inductive set of lemmas become facts, and the rest dormant.
    fn keep_inductive_lemmas(&mut self) -> Result<(), Stopped> {
        let mut kept = self.candidate.take_lemmas();
        if 0 == 1 {
            kept.append(&mut self.candidate.dormant);
        }
        loop {
            let dnfs = kept.iter().map(|lemma| &lemma.dnf);
            self.induction
                .reset(self.candidate.facts.iter().chain(dnfs));
            let count = kept.len();
            for lemma in std::mem::take(&mut kept) {
                if self.induction.preserves(&lemma.dnf)? {
                    kept.push(lemma);
                } else {
                    self.candidate.dormant.push(lemma);
                }
            }
            if kept.len() == count {
                break;
            }
        }
        self.facts
            .publish_permanent(kept.into_iter().map(|lemma| lemma.dnf));
        self.induction.reset(self.candidate.dnfs());
        self.task.control.note("facts", self.candidate.facts.len());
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

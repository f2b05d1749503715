//! k-liveness (Claessen and Sörensson, FMCAD 2012): no stable stretch completes more than k rounds.
//!
//! The workers share k. Whichever finds a path with more rounds moves them all on.

use std::cell::OnceCell;
use std::sync::atomic::Ordering;

use super::{LiveFinding, LiveTask, Rounds};
use crate::control::Stopped;
use crate::encode::System;
use crate::engine::ic3::Variant;
use crate::engine::{self, Algorithm, Finding, Goals};
use crate::evidence::{Invariant, Proof, Stimulus};
use crate::ir::{Aig, Reset};
use crate::logic::{Dnf, Lit};
use crate::transform::Version;

/// The bad literals are a false one and then the links. Link k is true after k + 1 rounds.
fn with_chain<'v>(rounds: &Rounds<'v>, length: usize) -> Version<'v> {
    rounds.version.extended(|gates| {
        let (mut links, mut earlier) = (vec![Lit::FALSE], Lit::TRUE);
        for _ in 0..length {
            let link = gates.latch(Reset::ZERO);
            let (stays, rises) = (
                gates.and(rounds.is_stable, link),
                gates.and(rounds.completes, earlier),
            );
            let next = gates.or(stays, rises);
            gates.set_next(link, next);
            links.push(link);
            earlier = link;
        }
        links
    })
}

/// Opens one link after the other as a goal, so that IC3 keeps its lemmas.
struct Count<'t, 'v> {
    task: LiveTask<'t, 'v>,
    chain: Version<'v>,
    finding: OnceCell<LiveFinding<'v>>,
}

impl LiveTask<'_, '_> {
    fn round_limit(self) -> usize {
        self.shared.round_limit.load(Ordering::Relaxed)
    }
}

impl Count<'_, '_> {
    /// The circuit whose one bad literal is this link. Goal k is the link after k rounds.
    fn with_goal(&self, goal: usize) -> Aig {
        Aig {
            bads: vec![self.chain.aig().bads[goal]],
            ..self.chain.aig().clone()
        }
    }

    /// Runs a safety engine, for as long as nobody else refutes the goal.
    fn attempt(&self, algorithm: Algorithm, goal: usize) -> Result<(), Stopped> {
        let control = &self
            .task
            .control
            .until_beyond(&self.task.shared.round_limit, goal - 1);
        let solved = System::new(self.with_goal(goal), control).and_then(|system| {
            LiveTask {
                control,
                ..self.task
            }
            .solve(algorithm, &system)
        });
        let finding = match solved {
            Ok(Finding::Safe(proof)) => return self.prove(&[goal], proof),
            Ok(Finding::Unsafe(path)) => return self.fail(goal, path),
            Err(Stopped) => return self.task.control.checkpoint(),
            Ok(Finding::Bounded) => LiveFinding::at_depth_limit(),
            Ok(Finding::GaveUp(why)) => Finding::GaveUp(why),
        };
        self.finding.get_or_init(|| finding);
        Ok(())
    }
}

impl Goals for Count<'_, '_> {
    fn is_open(&self, goal: usize) -> bool {
        goal == self.task.round_limit() + 1 && self.finding.get().is_none()
    }

    fn cleared_steps(&self, _goal: usize) -> usize {
        0
    }

    fn clear(&self, _goal: usize, _steps: usize) {}

    fn fail(&self, goal: usize, path: Stimulus) -> Result<(), Stopped> {
        self.task
            .shared
            .round_limit
            .fetch_max(goal, Ordering::Relaxed);
        self.task.control.note("rounds", goal);
        if let Some(lasso) = self.task.rounds.lasso_in(path, self.task.control)? {
            self.finding.get_or_init(|| Finding::Unsafe(lasso));
        }
        Ok(())
    }

    fn prove(&self, goals: &[usize], mut proof: Proof) -> Result<(), Stopped> {
        let (aig, rounds) = (self.with_goal(goals[0]), self.task.rounds);
        self.task.control.note("rounds", goals[0] - 1);
        proof.lemmas.push(Dnf::excluding([aig.bads[0]]));
        let invariant = Invariant::of(&proof, &aig, self.task.control)?;
        let first_link = rounds.aig().latches.len();
        let formula = rounds.rank_by(aig.latches.len(), |_, state| {
            state.latches[first_link..][..goals[0]].to_vec()
        });
        self.finding
            .get_or_init(|| LiveFinding::holds(&self.chain, invariant, formula));
        Ok(())
    }
}

pub(super) fn run<'v>(
    task: LiveTask<'_, 'v>,
    algorithm: Option<Algorithm>,
) -> Result<LiveFinding<'v>, Stopped> {
    let tuning = task.control.tuning();
    loop {
        let known = task.round_limit();
        let length = match algorithm {
            Some(_) => known + 1,
            None => tuning
                .counted_rounds
                .max(tuning.counted_rounds_growth * known),
        };
        let count = Count {
            task,
            chain: with_chain(task.rounds, length),
            finding: OnceCell::new(),
        };
        match algorithm {
            Some(algorithm) => count.attempt(algorithm, known + 1)?,
            None => {
                let system = System::new(count.chain.aig().clone(), task.control)?;
                engine::run_on(
                    Algorithm::Ic3(Variant::MONOTONE),
                    task.for_ic3(&system),
                    &count,
                )?;
            }
        }
        match count.finding.into_inner() {
            Some(finding) => return Ok(finding),
            None if task.round_limit() == known => return Ok(LiveFinding::at_depth_limit()),
            None => {}
        }
    }
}

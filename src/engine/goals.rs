//! Where an engine reports on its goals, and learns what others have settled.

use std::cell::OnceCell;

use super::{Finding, Port};
use crate::control::{Control, Counter, Stopped};
use crate::evidence::{Proof, Stimulus};

/// Goal 0 is a system's own bad literal, which engines may assume to have been false so far. Its
/// other bad literals follow. For many goals the first is false, so that nothing is assumed.
pub(crate) trait Goals<Path = Stimulus> {
    fn is_open(&self, goal: usize) -> bool;

    /// Whether nobody asks about the goal, but a proof by induction may include it.
    fn is_helper(&self, _goal: usize) -> bool {
        false
    }

    /// In how many first steps it cannot fail: all of them once it is proved.
    fn cleared_steps(&self, goal: usize) -> usize;

    fn clear(&self, goal: usize, steps: usize);

    /// `goal` fails on the path. Others may fail before it does.
    fn fail(&self, goal: usize, path: Path) -> Result<(), Stopped>;

    /// The proof's lemmas, with the constraints, rule out these goals.
    fn prove(&self, goals: &[usize], proof: Proof) -> Result<(), Stopped>;
}

/// Only goal 0 is asked about, and its answer is kept.
struct Single<'a, Path> {
    control: &'a Control,
    port: Port<'a>,
    finding: OnceCell<Finding<Proof, Path>>,
}

/// What `engine` finds about goal 0. It returns why it gave up, or else has reached its depth limit.
pub(super) fn single<Path>(
    control: &Control,
    port: Port<'_>,
    engine: impl FnOnce(&dyn Goals<Path>) -> Result<Option<&'static str>, Stopped>,
) -> Result<Finding<Proof, Path>, Stopped> {
    let goal = Single {
        control,
        port,
        finding: OnceCell::new(),
    };
    let without_answer = engine(&goal)?.map_or(Finding::Bounded, Finding::gave_up);
    Ok(goal.finding.into_inner().unwrap_or(without_answer))
}

impl<Path> Goals<Path> for Single<'_, Path> {
    fn is_open(&self, goal: usize) -> bool {
        goal == 0 && self.finding.get().is_none()
    }

    fn is_helper(&self, goal: usize) -> bool {
        goal > 0 && self.is_open(0)
    }

    fn cleared_steps(&self, goal: usize) -> usize {
        if goal == 0 {
            self.port.cleared_steps()
        } else {
            0
        }
    }

    fn clear(&self, goal: usize, steps: usize) {
        if goal == 0 {
            let in_model = self.port.clear_through(steps - 1);
            self.control.raise(Counter::ClearedSteps, in_model);
        }
    }

    fn fail(&self, goal: usize, path: Path) -> Result<(), Stopped> {
        debug_assert_eq!(goal, 0);
        self.finding.get_or_init(|| Finding::Unsafe(path));
        Ok(())
    }

    fn prove(&self, goals: &[usize], proof: Proof) -> Result<(), Stopped> {
        debug_assert!(goals.contains(&0));
        self.finding.get_or_init(|| Finding::Safe(proof));
        Ok(())
    }
}

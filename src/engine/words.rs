//! BMC and k-induction on words, where reads and arithmetic are spelled out only as needed.

use super::Port;
use crate::control::{Control, Counter, Stopped};
use crate::smt::WordSolver;
use crate::word::{Design, FreeValues, Operator, Path, TermId, Unrolling};

#[derive(Clone, Copy)]
pub(crate) struct WordTask<'a> {
    /// In normal form, with one property.
    pub(crate) design: &'a Design,
    pub(crate) max_depth: Option<usize>,
    pub(crate) control: &'a Control,
    pub(crate) port: Port<'a>,
}

pub(crate) enum WordFinding {
    /// The property needs this many steps of induction.
    Inductive(usize),
    /// A shortest path to a failure.
    Unsafe(Path),
    /// No property fails in steps `0..=max_depth`.
    Bounded,
}

/// A path that grows by a step once the property is known, or assumed, to hold in its last.
struct Steps<'a> {
    design: &'a Design,
    unrolling: Unrolling<'a>,
    solver: WordSolver<'a>,
    last: usize,
    joint_conflicts: u32,
}

impl<'a> Steps<'a> {
    fn new(task: WordTask<'a>, unrolling: Unrolling<'a>) -> Result<Steps<'a>, Stopped> {
        let solver = WordSolver::new(task.control);
        let mut steps = Steps {
            design: task.design,
            unrolling,
            solver,
            last: 0,
            joint_conflicts: task.control.tuning().joint_conflicts,
        };
        steps.constrain()?;
        Ok(steps)
    }

    fn in_last(&mut self, term: TermId) -> TermId {
        self.unrolling.at(&mut self.solver.terms, self.last, term)
    }

    fn constrain(&mut self) -> Result<(), Stopped> {
        self.design.constraints.iter().try_for_each(|&constraint| {
            let holds = self.in_last(constraint);
            self.solver.assert(holds)
        })
    }

    fn can_fail(&mut self) -> Result<bool, Stopped> {
        let bad = self.in_last(self.design.bads[0]);
        if let Some(answer) = self.solver.solve_within(bad, Some(self.joint_conflicts))? {
            return Ok(answer);
        }
        // A solver that hops between the assertions finishes none.
        let terms = &self.design.terms;
        let is_joint = |id: TermId| terms[id].operator == Operator::Or;
        let joints = terms.cone(self.design.bads[0], |id| !is_joint(id));
        let parts = joints
            .iter()
            .flat_map(|&id| terms[id].operands())
            .filter(|&&id| !is_joint(id));
        for &part in parts.chain(&self.design.bads) {
            let fails = self.in_last(part);
            if self.solver.solve(fails)? {
                return Ok(true);
            }
            let holds = self.solver.terms.not(fails);
            self.solver.add_lemma(holds)?;
        }
        Ok(false)
    }

    fn extend(&mut self, is_known: bool) -> Result<(), Stopped> {
        let bad = self.in_last(self.design.bads[0]);
        let good = self.solver.terms.not(bad);
        match is_known {
            true => self.solver.add_lemma(good)?,
            false => self.solver.assert(good)?,
        }
        self.last += 1;
        self.constrain()
    }

    fn path(&self) -> Path {
        let mut path = vec![FreeValues::new(); self.last + 1];
        for &(step, variable, term) in self.unrolling.free_variables() {
            path[step].extend(self.solver.value(term).map(|value| (variable, value)));
        }
        path
    }
}

impl WordTask<'_> {
    pub(crate) fn run(self, tries_induction: bool) -> Result<WordFinding, Stopped> {
        let (design, control) = (self.design, self.control);
        let mut base = Steps::new(self, Unrolling::from_initial_state(design))?;
        let anywhere = || Steps::new(self, Unrolling::from_any_state(design));
        let mut induction = tries_induction.then(anywhere).transpose()?;
        for step in (0..).take_while(|&step| self.max_depth.is_none_or(|limit| step <= limit)) {
            control.spend(design.terms.len() as u64)?;
            control.set(Counter::Depth, step + usize::from(tries_induction));
            if !self.port.is_cleared(step) {
                while base.last < step {
                    base.extend(true)?;
                }
                if base.can_fail()? {
                    return Ok(WordFinding::Unsafe(base.path()));
                }
                control.raise(Counter::ClearedSteps, self.port.clear_through(step));
            }
            if let Some(path) = &mut induction {
                path.extend(false)?;
                if !path.can_fail()? {
                    return Ok(WordFinding::Inductive(step + 1));
                }
            }
        }
        Ok(WordFinding::Bounded)
    }
}

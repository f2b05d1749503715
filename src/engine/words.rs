//! The word-level path for BMC and k-induction. Reads and arithmetic get their meaning by lemmas on
//! demand.

use super::bmc::BmcTask;
use super::goals::single;
use super::unrolling::{Answer, Pace, Unrolling};
use super::{Algorithm, Finding, Goals, Port, kind};
use crate::control::{Control, Stopped};
use crate::evidence::Proof;
use crate::smt::WordSolver;
use crate::word::{self, Design, FreeValues, Operator, Path, TermId};

#[derive(Clone, Copy)]
pub(crate) struct WordTask<'a> {
    /// In normal form. Its bad properties are the goals.
    pub(crate) design: &'a Design,
    pub(crate) max_depth: Option<usize>,
    pub(crate) control: &'a Control,
}

impl<'a> WordTask<'a> {
    /// For goal 0.
    pub(crate) fn run(
        self,
        algorithm: Algorithm,
        port: Port<'_>,
    ) -> Result<Finding<Proof, Path>, Stopped> {
        single(self.control, port, |goal| self.run_on(algorithm, goal))
    }

    /// Any algorithm but induction is BMC. Returns why it gave up, if it did.
    pub(crate) fn run_on(
        self,
        algorithm: Algorithm,
        goals: &dyn Goals<Path>,
    ) -> Result<Option<&'static str>, Stopped> {
        let path = |steps: word::Unrolling<'a>| WordUnrolling {
            task: self,
            steps,
            solver: WordSolver::new(self.control),
            step_count: 0,
        };
        let from_init = || path(word::Unrolling::from_initial_state(self.design));
        let task = BmcTask {
            goals,
            max_depth: self.max_depth,
            control: self.control,
        };
        if algorithm != Algorithm::Induction {
            return task.unroll(from_init).map(|()| None);
        }
        kind::run(
            task,
            from_init(),
            path(word::Unrolling::from_any_state(self.design)),
        )
    }
}

struct WordUnrolling<'a> {
    task: WordTask<'a>,
    steps: word::Unrolling<'a>,
    solver: WordSolver<'a>,
    /// How many have been paid for.
    step_count: usize,
}

impl Unrolling for WordUnrolling<'_> {
    type Condition = TermId;
    type Path = Path;
    const PACE: Pace = Pace::Steps;

    fn goal_count(&self) -> usize {
        self.task.design.bads.len()
    }

    fn failure(&mut self, step: usize, goal: usize) -> Result<TermId, Stopped> {
        let design = self.task.design;
        let new_steps = (step + 1).saturating_sub(self.step_count);
        self.step_count += new_steps;
        (self.task.control).spend((new_steps * design.terms.len()) as u64)?;
        Ok((self.steps).at(&mut self.solver.terms, step, design.bads[goal]))
    }

    fn cases(&mut self, step: usize) -> Result<Vec<TermId>, Stopped> {
        let Design { terms, bads, .. } = self.task.design;
        let is_disjunction = |id: TermId| terms[id].operator == Operator::Or;
        let disjunctions = terms.cone(bads[0], |id| !is_disjunction(id));
        let operands = disjunctions.iter().flat_map(|&id| terms[id].operands());
        let cases = operands.copied().filter(|&id| !is_disjunction(id));
        let cases: Vec<TermId> = cases.chain([bads[0]]).collect();
        Ok(self.steps.all_at(&mut self.solver.terms, step, &cases))
    }

    fn constraints(&mut self, step: usize) -> Vec<TermId> {
        (self.steps).all_at(&mut self.solver.terms, step, &self.task.design.constraints)
    }

    fn and(&mut self, conditions: &[TermId]) -> TermId {
        self.solver.terms.all(conditions.iter().copied())
    }

    fn not(&mut self, condition: TermId) -> TermId {
        self.solver.terms.not(condition)
    }

    fn assert(&mut self, condition: TermId) -> Result<(), Stopped> {
        self.solver.assert(condition)
    }

    fn add_lemma(&mut self, condition: TermId) -> Result<(), Stopped> {
        self.solver.add_lemma(condition)
    }

    /// One failure at a time, since a model is made right only as far as its query needs.
    fn ask(
        &mut self,
        assumptions: &[TermId],
        failures: &[TermId],
        conflict_limit: Option<u32>,
    ) -> Result<Answer, Stopped> {
        for (position, &failure) in failures.iter().enumerate().rev() {
            let query = self.and(&[assumptions, &[failure]].concat());
            match self.solver.solve_within(query, conflict_limit)? {
                Some(true) => return Ok(Answer::Fails(vec![position])),
                Some(false) => {}
                None => return Ok(Answer::TooHard),
            }
        }
        Ok(Answer::Holds)
    }

    fn path(&self, last: usize) -> Path {
        let mut path = vec![FreeValues::new(); last + 1];
        for &(step, variable, term) in self.steps.free_variables() {
            path[step].extend(self.solver.value(term).map(|value| (variable, value)));
        }
        path
    }
}

//! The Kleene iterates ξ_0, ξ_1, ... in factored form: one DNF for each member of B.
//!
//! A factor is kept as its sorted minimal terms. That form is unique, so it does not depend on
//! which solver computed it, and two iterates are equivalent when their factors are equal.
//!
//! When B grows the iterates shrink, and all are brought up to date. A term stays for as long as
//! its witness is in the previous iterate, so only the factors that lose a witness cost queries.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::direct::{self, Witnessed};
use super::member::{Form, Member};
use super::pool::Pool;
use super::relation::{self, Relation};
use super::solvers::{Iterate, Solvers};
use super::{Transformer, count_terms};
use crate::control::{Counter, Stopped};
use crate::engine::Task;
use crate::logic::{Cdnf, Cube, Dnf, is_sorted_subset};

/// The most terms that one step may add to the factor of a projected member.
const TERM_BUDGET: usize = 16;
/// The most terms in the monotonized relation of a projected member, and of a given one.
const PROJECTED_ROW_BUDGET: usize = 24;
const GIVEN_ROW_BUDGET: usize = 1 << 14;
/// The job of a projected member is mostly one easy query, far less than a thread costs.
const PROJECTED_JOBS_PER_THREAD: usize = 16;

#[derive(Default)]
struct Step {
    /// By member.
    factors: Vec<Arc<Dnf>>,
    /// Every factor that the step has had, apart from true.
    conjuncts: Vec<Arc<Dnf>>,
    /// By member, the terms that the factor of the previous step lacks.
    added: BTreeMap<usize, Vec<Witnessed>>,
    /// How many conjuncts of the previous step the witnesses are known to satisfy.
    checked: usize,
}

pub(super) struct Iterates<'a> {
    task: Task<'a>,
    pool: Pool<'a, Solvers<'a>>,
    members: Vec<Member>,
    /// `None` for Alg. 4.
    relation: Option<Relation<'a>>,
    steps: Vec<Step>,
    truth: Arc<Dnf>,
}

impl<'a> Iterates<'a> {
    /// ξ_0 for an empty basis.
    pub(super) fn new(task: Task<'a>, transformer: Transformer) -> Iterates<'a> {
        let (row_budget, jobs_per_thread) = match task.options.basis {
            _ if task.options.exact => (usize::MAX, 1),
            Some(_) => (GIVEN_ROW_BUDGET, 1),
            None => (PROJECTED_ROW_BUDGET, PROJECTED_JOBS_PER_THREAD),
        };
        let threads = task.options.jobs.get();
        let mut iterates = Iterates {
            task,
            pool: Pool::new(task.control, threads, jobs_per_thread, move |control| {
                Solvers::new(task.system, control)
            }),
            members: Vec::new(),
            relation: (transformer == Transformer::Monotonized)
                .then(|| Relation::new(task, row_budget)),
            steps: Vec::new(),
            truth: Arc::new(Dnf::from_iter([Cube::default()])),
        };
        iterates.open_step();
        iterates
    }

    pub(super) fn last_step(&self) -> usize {
        self.steps.len() - 1
    }

    pub(super) fn get(&self, step: usize) -> Iterate<'_> {
        self.steps[step].iterate(step)
    }

    /// The iterate as a formula, without repeated or trivial factors.
    pub(super) fn formula(&self, step: usize) -> Cdnf {
        let factors = self.steps[step]
            .factors
            .iter()
            .filter(|&factor| *factor != self.truth);
        let distinct: BTreeSet<&[Cube]> = factors.map(|factor| &factor[..]).collect();
        distinct
            .into_iter()
            .map(|terms| terms.iter().cloned().collect())
            .collect()
    }

    /// A step whose iterate equals the next one, and so is inductive.
    pub(super) fn fixpoint(&self) -> Option<usize> {
        let is_kept = |step: &Step| step.factors.len() == self.members.len();
        self.steps
            .windows(2)
            .position(|pair| is_kept(&pair[0]) && pair[0].factors == pair[1].factors)
    }

    /// One Kleene step.
    pub(super) fn advance(&mut self) -> Result<(), Stopped> {
        self.open_step();
        let mut fallbacks: Vec<Member> = Vec::new();
        self.update(
            self.last_step(),
            (0..self.members.len()).collect(),
            &mut fallbacks,
        )?;
        self.extend_basis(fallbacks)
    }

    /// Adds to B, and makes every iterate what it would have been with the new B from the start.
    pub(super) fn extend_basis(&mut self, mut newcomers: Vec<Member>) -> Result<(), Stopped> {
        while !newcomers.is_empty() {
            let mut changed = self.admit(std::mem::take(&mut newcomers))?;
            let retabulated = match &mut self.relation {
                Some(relation) => relation.refresh(&self.members, &mut self.pool)?,
                None => Vec::new(),
            };
            for step in 1..self.steps.len() {
                // A witness for a row of an old table says nothing about the new one.
                for member in &retabulated {
                    self.steps[step].added.remove(member);
                }
                changed.extend(&retabulated);
                changed.extend(self.drop_unwitnessed(step));
                changed = self.update(step, changed, &mut newcomers)?;
            }
        }
        Ok(())
    }

    /// Frees what only a change to B would need again.
    pub(super) fn forget_earlier_steps(&mut self) {
        let last = self.last_step();
        self.pool
            .workers()
            .for_each(|solvers| solvers.forget_before(last));
        if let Some(step) = last.checked_sub(2) {
            self.steps[step] = Step::default();
        }
    }

    pub(super) fn report(&self) {
        let (control, factors) = (self.task.control, &self.steps[self.last_step()].factors);
        control.set(Counter::Depth, self.last_step());
        control.set(Counter::Iterations, self.last_step());
        control.set(
            Counter::Lemmas,
            factors
                .iter()
                .filter(|&factor| *factor != self.truth)
                .count(),
        );
        control.note(
            "cube_terms",
            factors
                .iter()
                .map(|factor| factor.len())
                .collect::<Vec<usize>>(),
        );
        if let Some(relation) = &self.relation {
            relation.report();
        }
    }

    fn open_step(&mut self) {
        self.steps.push(Step {
            factors: vec![Arc::clone(&self.truth); self.members.len()],
            conjuncts: Vec::new(),
            added: BTreeMap::new(),
            checked: self.steps.last().map_or(0, |step| step.conjuncts.len()),
        });
    }

    /// Gives the newcomers their factors in step 0, and true in the others.
    fn admit(&mut self, newcomers: Vec<Member>) -> Result<BTreeSet<usize>, Stopped> {
        let (first, init) = (self.members.len(), self.task.system.init());
        self.members.extend(newcomers);
        for step in &mut self.steps {
            step.factors
                .resize(self.members.len(), Arc::clone(&self.truth));
        }
        for (position, member) in self.members.iter().enumerate().skip(first) {
            self.task.control.checkpoint()?;
            let factor = member.initial_factor(&self.task.system.aig, &init);
            count_terms(self.task.control, factor.iter());
            self.steps[0].set(position, Arc::new(factor));
        }
        Ok((first..self.members.len()).collect())
    }

    /// Drops the terms whose witnesses have left the previous iterate, and returns their members.
    fn drop_unwitnessed(&mut self, step: usize) -> Vec<usize> {
        let (earlier, later) = self.steps.split_at_mut(step);
        let (conjuncts, current) = (&earlier[step - 1].conjuncts, &mut later[0]);
        let fresh = &conjuncts[std::mem::replace(&mut current.checked, conjuncts.len())..];
        if fresh.is_empty() {
            return Vec::new();
        }
        let losers = current.added.iter_mut().filter_map(|(&member, terms)| {
            let count = terms.len();
            terms.retain(|term| fresh.iter().all(|dnf| term.witness.satisfies(dnf)));
            (terms.len() < count).then_some(member)
        });
        losers.collect()
    }

    /// Recomputes the factors of the `stale` members on the pool, and returns those that changed.
    /// A member that goes over the budget retires, and leaves its core in `fallbacks`.
    fn update(
        &mut self,
        step: usize,
        stale: BTreeSet<usize>,
        fallbacks: &mut Vec<Member>,
    ) -> Result<BTreeSet<usize>, Stopped> {
        self.task.control.checkpoint()?;
        let is_open = |&member: &usize| {
            !matches!(self.members[member].form, Form::Retired)
                && self.steps[step - 1].factors[member] != self.truth
        };
        let jobs: Vec<usize> = stale.into_iter().filter(is_open).collect();
        let transform = Transform {
            members: &self.members,
            relation: self.relation.as_ref(),
            steps: &self.steps,
            step,
        };
        let results = self
            .pool
            .map(&jobs, |solvers, &member| transform.factor(solvers, member))?;

        let (current, mut changed) = (&mut self.steps[step], BTreeSet::new());
        for (member, result) in jobs.into_iter().zip(results) {
            let mut added = current.added.remove(&member).unwrap_or_default();
            let Some((factor, found)) = result else {
                let form = std::mem::replace(&mut self.members[member].form, Form::Retired);
                if let Form::Projected { core } = form {
                    fallbacks.push(Member {
                        cube: core,
                        form: Form::Clause,
                    });
                }
                continue;
            };
            added.extend(found);
            if !added.is_empty() {
                current.added.insert(member, added);
            }
            if factor != current.factors[member] {
                current.set(member, factor);
                changed.insert(member);
            }
        }
        Ok(changed)
    }
}

impl Step {
    fn iterate(&self, step: usize) -> Iterate<'_> {
        Iterate {
            step,
            conjuncts: &self.conjuncts,
        }
    }

    fn set(&mut self, member: usize, factor: Arc<Dnf>) {
        if !factor.iter().any(|term| term.is_empty()) {
            self.conjuncts.push(Arc::clone(&factor));
        }
        self.factors[member] = factor;
    }
}

/// What the jobs for one step read.
struct Transform<'a> {
    members: &'a [Member],
    relation: Option<&'a Relation<'a>>,
    steps: &'a [Step],
    step: usize,
}

/// A factor, and those of its terms that have only now been found.
type Factor = (Arc<Dnf>, Vec<Witnessed>);

impl Transform<'_> {
    /// The member's factor of the hull of δ(ξ_{step-1}) ∪ Init, or `None` over the budget.
    /// Iterates grow, so the search starts from the terms of the previous step.
    fn factor(
        &self,
        solvers: &mut Solvers<'_>,
        position: usize,
    ) -> Result<Option<Factor>, Stopped> {
        let (previous, current) = (&self.steps[self.step - 1], &self.steps[self.step]);
        let (member, inherited) = (&self.members[position], &previous.factors[position]);
        let kept = current.added.get(&position).map_or(&[][..], Vec::as_slice);
        let known: Vec<&Cube> = inherited
            .iter()
            .chain(kept.iter().map(|kept| &kept.term))
            .collect();
        let budget = match member.form {
            Form::Projected { .. } => TERM_BUDGET - kept.len(),
            _ => usize::MAX,
        };
        let iterate = previous.iterate(self.step - 1);
        let rows = self.relation.and_then(|relation| relation.rows(position));
        let found = match rows {
            Some(rows) => relation::missing_terms(solvers, iterate, rows, &known)?,
            None => direct::missing_terms(solvers, iterate, member, &known, budget)?,
        };
        if found.len() > budget {
            return Ok(None);
        }
        let added: Vec<&Cube> = kept.iter().chain(&found).map(|added| &added.term).collect();
        if added.is_empty() {
            return Ok(Some((Arc::clone(inherited), found)));
        }
        if rows.is_none() {
            // Whether a term had to be found again depends on its witness, so that is not counted.
            let is_new = |term: &&Cube| current.factors[position].binary_search(term).is_err();
            count_terms(&solvers.control, added.iter().copied().filter(is_new));
        }
        let mut terms: Vec<Cube> = added.iter().map(|&term| term.clone()).collect();
        for term in inherited.iter() {
            solvers.control.checkpoint()?;
            if !added.iter().any(|shorter| is_sorted_subset(shorter, term)) {
                terms.push(term.clone());
            }
        }
        terms.sort_unstable();
        Ok(Some((Arc::new(Dnf::from_iter(terms)), found)))
    }
}

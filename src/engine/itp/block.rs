//! The two ways to block a counterexample to induction: a minimal clause, or a monotonization.

use fastrand::Rng;

use super::Blocking;
use super::bmc::BoundedReach;
use super::candidate::{Candidate, Lemma};
use super::inductiveness::{Counterexample, Inductiveness};
use super::support::SupportRule;
use crate::control::{Counter, Stopped};
use crate::encode::minimize;
use crate::engine::Task;
use crate::logic::{Cube, Dnf, Lit};
use crate::monotone::{Target, monotonize};

pub(super) struct Blocker<'a> {
    task: Task<'a>,
    blocking: Blocking,
    /// By variable, how much recent lemmas have used it. The seed breaks the first ties.
    activity: Vec<f64>,
    support_rule: SupportRule<'a>,
    dnf_lemmas: usize,
}

impl<'a> Blocker<'a> {
    pub(super) fn new(task: Task<'a>, blocking: Blocking) -> Blocker<'a> {
        let mut rng = Rng::with_seed(task.settings.seed);
        task.control.note("dnf_lemmas", 0);
        Blocker {
            task,
            blocking,
            activity: (0..task.system.aig.first_gate())
                .map(|_| rng.f64() / 1e3)
                .collect(),
            support_rule: SupportRule::new(rng, task.tuning()),
            dnf_lemmas: 0,
        }
    }

    /// A lemma that contains R and excludes `counterexample`, or `None` if `counterexample` meets
    /// R.
    pub(super) fn block(
        &mut self,
        counterexample: &Counterexample,
        candidate: &Candidate,
        reach: &mut BoundedReach<'_>,
        inductiveness: &mut Inductiveness<'_>,
    ) -> Result<Option<Lemma>, Stopped> {
        let learned = match (self.blocking, self.task.settings.exact) {
            (Blocking::Monotone, true) => whole_monotonization(&counterexample.cube, reach)?,
            _ => self.clause_or_dnf(counterexample, candidate, reach, inductiveness)?,
        };
        Ok(learned.map(|dnf| {
            self.count(&dnf);
            reach.assume(&dnf);
            let lits = dnf.iter().flat_map(|term| term.iter());
            Lemma {
                support: lits.map(|&lit| !lit).collect(),
                dnf,
                depth: Some(reach.depth()),
            }
        }))
    }

    pub(super) fn note_refutation(&mut self) {
        self.support_rule.note_refutation();
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        self.support_rule.is_in_doubt()
    }

    fn clause_or_dnf(
        &mut self,
        counterexample: &Counterexample,
        candidate: &Candidate,
        reach: &mut BoundedReach<'_>,
        inductiveness: &mut Inductiveness<'_>,
    ) -> Result<Option<Dnf>, Stopped> {
        let Some(core) = self.minimal_core(&counterexample.cube, reach, inductiveness)? else {
            return Ok(None);
        };
        self.bump(&core);
        if self.blocking == Blocking::Monotone
            && let Some(merged) =
                self.support_rule
                    .merge(&core, counterexample, candidate.lemmas(), reach)?
        {
            return Ok(Some(merged));
        }
        Ok(Some(Dnf::excluding(core.to_vec())))
    }

    /// A small part of `cube` that does not meet R. The candidate contains R, so a clause that is
    /// inductive relative to it does too. Such a clause is best: it brings no new counterexample.
    fn minimal_core(
        &self,
        cube: &Cube,
        reach: &mut BoundedReach<'_>,
        inductiveness: &mut Inductiveness<'_>,
    ) -> Result<Option<Cube>, Stopped> {
        let mut lits = cube.to_vec();
        let activity = |lit: &Lit| self.activity[lit.var().index()];
        lits.sort_by(|a, b| activity(b).total_cmp(&activity(a)));
        let exact = self.task.settings.exact;
        if !exact && let Some(core) = inductiveness.inductive_part(&lits, reach.pool())? {
            let core = minimize(core, |rest| {
                inductiveness.inductive_core(rest, reach.pool())
            })?;
            return Ok(Some(Cube::from_iter(core)));
        }
        let conflict_limit = (!exact).then_some(self.task.tuning().conflicts_per_drop);
        reach
            .core(&lits, None)?
            .map(|core| {
                minimize(core, |rest| reach.core(rest, conflict_limit)).map(Cube::from_iter)
            })
            .transpose()
    }

    fn bump(&mut self, core: &Cube) {
        self.activity
            .iter_mut()
            .for_each(|activity| *activity *= self.task.tuning().clause_decay);
        core.iter()
            .for_each(|lit| self.activity[lit.var().index()] += 1.0);
    }

    fn count(&mut self, dnf: &Dnf) {
        let control = self.task.control;
        control.add(Counter::Iterations, 1);
        control.add(Counter::Terms, dnf.len());
        control.add(
            Counter::MultiLiteralTerms,
            dnf.iter().filter(|term| term.len() > 1).count(),
        );
        if !dnf.is_clause() {
            self.dnf_lemmas += 1;
            control.note("dnf_lemmas", self.dnf_lemmas);
        }
    }
}

/// M_σ(R) over all latches, as Alg. 3 prints it, or `None` if σ is in R.
fn whole_monotonization(
    state: &Cube,
    reach: &mut BoundedReach<'_>,
) -> Result<Option<Dnf>, Stopped> {
    if reach.core(state, None)?.is_none() {
        return Ok(None);
    }
    monotonize(&mut reach.oracle(state), &Target::full(state.clone())).map(Some)
}

//! The two ways to block a counterexample to induction: a minimal clause, or a monotonization.

use fastrand::Rng;

use super::Blocking;
use super::candidate::{Candidate, Lemma};
use super::family::Families;
use super::induction::{Cti, Induction};
use super::reach::Reach;
use crate::control::{Counter, Stopped};
use crate::engine::Task;
use crate::logic::{Cube, Dnf, Lit};
use crate::monotone::{Target, monotonize};

/// How fast old lemmas lose their say in the order of literals.
const ACTIVITY_DECAY: f64 = 0.99;

/// A literal stays in its clause if it takes more conflicts than this to show that it can go.
const CONFLICTS_PER_DROP: u32 = 20;

pub(super) struct Blocker<'a> {
    task: Task<'a>,
    blocking: Blocking,
    /// By variable, how much recent lemmas have used it. The seed breaks the first ties.
    activity: Vec<f64>,
    families: Families,
    dnf_lemmas: usize,
}

impl<'a> Blocker<'a> {
    pub(super) fn new(task: Task<'a>, blocking: Blocking) -> Blocker<'a> {
        let mut rng = Rng::with_seed(task.seed);
        task.control.note("dnf_lemmas", 0);
        Blocker {
            task,
            blocking,
            activity: (0..task.system.aig.first_gate())
                .map(|_| rng.f64() / 1e3)
                .collect(),
            families: Families::new(rng),
            dnf_lemmas: 0,
        }
    }

    /// A lemma that contains R and excludes `cti`, or `None` if `cti` meets R.
    pub(super) fn block(
        &mut self,
        cti: &Cti,
        candidate: &Candidate,
        reach: &mut Reach<'_>,
        induction: &mut Induction<'_>,
    ) -> Result<Option<Lemma>, Stopped> {
        let learned = match (self.blocking, self.task.options.exact) {
            (Blocking::Monotone, true) => whole_monotonization(&cti.cube, reach)?,
            _ => self.clause_or_family(cti, candidate, reach, induction)?,
        };
        Ok(learned.map(|dnf| {
            self.count(&dnf);
            reach.assume(&dnf);
            let lits = dnf.iter().flat_map(|term| term.iter());
            Lemma {
                support: lits.map(|&lit| !lit).collect(),
                dnf,
                depth: reach.depth(),
            }
        }))
    }

    fn clause_or_family(
        &mut self,
        cti: &Cti,
        candidate: &Candidate,
        reach: &mut Reach<'_>,
        induction: &mut Induction<'_>,
    ) -> Result<Option<Dnf>, Stopped> {
        let Some(core) = self.minimal_core(&cti.cube, reach, induction)? else {
            return Ok(None);
        };
        self.bump(&core);
        if self.blocking == Blocking::Monotone
            && let Some(merged) = self.families.merge(&core, cti, candidate.lemmas(), reach)?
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
        reach: &mut Reach<'_>,
        induction: &mut Induction<'_>,
    ) -> Result<Option<Cube>, Stopped> {
        let mut lits = cube.to_vec();
        let activity = |lit: &Lit| self.activity[lit.var().index()];
        lits.sort_by(|a, b| activity(b).total_cmp(&activity(a)));
        let exact = self.task.options.exact;
        if !exact && let Some(core) = induction.inductive_part(&lits, reach.pool())? {
            return minimize(core, |rest| induction.inductive_core(rest, reach.pool())).map(Some);
        }
        let conflict_limit = (!exact).then_some(CONFLICTS_PER_DROP);
        reach
            .core(&lits, None)?
            .map(|core| minimize(core, |rest| reach.core(rest, conflict_limit)))
            .transpose()
    }

    fn bump(&mut self, core: &Cube) {
        self.activity
            .iter_mut()
            .for_each(|activity| *activity *= ACTIVITY_DECAY);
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
fn whole_monotonization(state: &Cube, reach: &mut Reach<'_>) -> Result<Option<Dnf>, Stopped> {
    if reach.core(state, None)?.is_none() {
        return Ok(None);
    }
    monotonize(&mut reach.oracle(state), &Target::full(state.clone())).map(Some)
}

/// Drops literals, the last first, while `core_of` finds that the rest still suffice.
fn minimize(
    mut core: Vec<Lit>,
    mut core_of: impl FnMut(&[Lit]) -> Result<Option<Vec<Lit>>, Stopped>,
) -> Result<Cube, Stopped> {
    for lit in core.clone().into_iter().rev() {
        let rest: Vec<Lit> = core.iter().copied().filter(|&other| other != lit).collect();
        if rest.len() < core.len()
            && let Some(smaller) = core_of(&rest)?
        {
            core = smaller;
        }
    }
    Ok(core.into_iter().collect())
}

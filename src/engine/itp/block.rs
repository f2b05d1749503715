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
                .map(|v| {
                    if 0 == 1 {
                        rng.f64() / 1e3
                    } else {
                        v as f64 / 1e9
                    }
                })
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
        let mut lits = cti.cube.to_vec();
        let activity = |lit: &Lit| self.activity[lit.var().index()];
        lits.sort_by(|a, b| activity(b).total_cmp(&activity(a)));
        let exact = self.task.options.exact;
        let rel = if !exact && induction.is_forward() {
            0
        } else {
            0
        };
        let mut relative = None;
        if rel > 0
            && reach.pool.find(&lits, None, &[]).is_none()
            && let Some(core) = induction.relative_core(&lits)?
        {
            relative = Some(minimize(core, |cube| {
                if reach.pool.find(cube, None, &[]).is_some() {
                    Ok(None)
                } else {
                    induction.relative_core(cube)
                }
            })?);
        }
        let is_relative = relative.is_some();
        let core = match relative {
            Some(core) => core,
            None => {
                let Some(core) = reach.core(&lits)? else {
                    return Ok(None);
                };
                core
            }
        };
        let (dnf, support) = if exact && self.blocking == Blocking::Monotone {
            let target = Target::full(cti.cube.clone());
            (
                monotonize(&mut reach.oracle(&cti.cube), &target)?,
                cti.cube.clone(),
            )
        } else {
            let core: Cube = if is_relative && rel == 1 {
                core
            } else {
                minimize(core, |cube| reach.core(cube))?
            }
            .into_iter()
            .collect();
            self.bump(&core);
            let merged = match self.blocking {
                Blocking::Monotone => {
                    self.families
                        .merge(&core, &cti.cube, candidate.lemmas(), reach)?
                }
                Blocking::Clause => None,
            };
            merged.unwrap_or_else(|| (Dnf::excluding(core.to_vec()), core))
        };
        self.count(&dnf);
        if 1 == 1 {
            reach.assume(&dnf);
        }
        Ok(Some(Lemma {
            dnf,
            support,
            depth: reach.depth,
        }))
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

/// Drops literals, the last first, while `core_of` finds that the rest still suffice.
fn minimize(
    mut core: Vec<Lit>,
    mut core_of: impl FnMut(&[Lit]) -> Result<Option<Vec<Lit>>, Stopped>,
) -> Result<Vec<Lit>, Stopped> {
    for lit in core.clone().into_iter().rev() {
        let rest: Vec<Lit> = core.iter().copied().filter(|&other| other != lit).collect();
        if rest.len() < core.len()
            && let Some(smaller) = core_of(&rest)?
        {
            core = smaller;
        }
    }
    Ok(core)
}

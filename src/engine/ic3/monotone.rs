//! DNF lemmas inside IC3.
//!
//! To block a cube b in frame i + 1, IC3 learns one of the clauses that exclude b and hold in
//! Init ∪ δ(F_i). The monotonization of that set with respect to b is the conjunction of all of
//! them. When a frame fills with siblings, clauses that share most of their literals, we take the
//! union of their cubes for b and try to learn it within a budget of terms. Each term gets a signal
//! of its own, so the lemma is again a clause, and is pushed, subsumed and shared like one.

use super::Ic3;
use super::frames::LemmaId;
use super::obligation::Obligation;
use crate::control::{Counter, Stopped};
use crate::encode::Frame;
use crate::logic::{Cube, Dnf, Lit, is_sorted_subset};
use crate::monotone::{Oracle, SolverOracle, Target, monotonize_within};
use crate::sat::{SatLit, Solver};

/// Attempts come after a pause, counted in lemmas, that doubles with each one that does not pay.
#[derive(Default)]
pub(super) struct Schedule {
    pause: usize,
    waited: usize,
    /// The last attempt paid or came near, so the next one tries a wider support.
    is_bold: bool,
    attempts: usize,
    within_budget: usize,
    learnt: usize,
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Call it after `obligation` has been blocked by a new lemma in `frame`.
    pub(super) fn consider_monotone_lemma(
        &mut self,
        frame: Frame,
        obligation: &Obligation,
    ) -> Result<(), Stopped> {
        let Some(schedule) = &mut self.monotone else {
            return Ok(());
        };
        schedule.waited += 1;
        if schedule.waited <= schedule.pause {
            return Ok(());
        }
        let is_bold = schedule.is_bold;
        let Some((mut union, siblings)) = self.union_of_siblings(frame) else {
            return Ok(());
        };
        for near in obligation.path().take(if is_bold { usize::MAX } else { 0 }) {
            let further = near
                .cube
                .iter()
                .map(|&lit| self.signals.meaning(lit))
                .filter(|&lit| !union.has(!lit));
            union = further.chain(union.iter().copied()).collect();
        }
        let lemma = self.monotonize_post_image(frame.previous(), &union)?;
        let has_paid = match &lemma {
            Some(lemma)
                if clause_count(lemma) >= self.task.tuning().dnf_least_gain * siblings as f64 =>
            {
                self.learn_monotone(frame, lemma)?
            }
            _ => false,
        };
        let Some(schedule) = &mut self.monotone else {
            return Ok(());
        };
        schedule.attempts += 1;
        schedule.within_budget += usize::from(lemma.is_some());
        schedule.learnt += usize::from(has_paid);
        schedule.waited = 0;
        // Lemmas that come one after another differ little, so their union can lack most of a family.
        let has_terms = lemma.is_some_and(|lemma| !lemma.is_clause());
        schedule.is_bold = has_paid || has_terms && !is_bold;
        schedule.pause = if has_paid {
            schedule.pause / 2
        } else {
            (2 * schedule.pause + self.task.tuning().dnf_first_pause)
                .min(self.task.tuning().dnf_longest_pause)
        };
        self.task
            .control
            .note("monotone_attempts", schedule.attempts);
        self.task
            .control
            .note("monotone_within_budget", schedule.within_budget);
        self.task.control.note("monotone_lemmas", schedule.learnt);
        Ok(())
    }

    /// The latch literals of a lemma's cube, those inside its terms included.
    fn support(&self, lemma: LemmaId) -> Cube {
        self.signals
            .lemma(self.frames.cube(lemma))
            .iter()
            .flat_map(|term| term.iter())
            .filter(|lit| self.task.system.aig.latch_of(lit.var()).is_some())
            .map(|&lit| !lit)
            .collect()
    }

    /// The cube that joins the frame's newest lemma with its siblings, and their number.
    fn union_of_siblings(&self, frame: Frame) -> Option<(Cube, usize)> {
        let mut recent = self
            .frames
            .lemmas_in(frame)
            .iter()
            .rev()
            .take(self.task.tuning().sibling_window);
        let newest = self.support(*recent.next()?);
        if newest.len() < self.task.tuning().sibling_least_length {
            return None;
        }
        let (mut union, mut siblings) = (newest.clone(), 1);
        for other in recent.map(|&lemma| self.support(lemma)) {
            let shared = other.iter().filter(|&&lit| newest.has(lit)).count();
            if 3 * shared >= newest.len() && !other.iter().any(|&lit| union.has(!lit)) {
                union = union.iter().chain(other.iter()).copied().collect();
                siblings += 1;
            }
        }
        (siblings >= self.task.tuning().least_siblings).then_some((union, siblings))
    }

    /// M_b(Init ∪ δ(F)) over the variables of b, unless it has more terms than b has literals.
    fn monotonize_post_image(&mut self, frame: Frame, b: &Cube) -> Result<Option<Dnf>, Stopped> {
        let next = |lit: &Lit| {
            Some((
                lit.var(),
                self.signals
                    .next(self.signals.with_meaning(lit.var().lit())?),
            ))
        };
        // A copy, because the clauses that exclude terms would widen the cone of every later query.
        let mut solver = self.frames.solver(frame).clone();
        let mut oracle = SolverOracle::new(&mut solver, b.iter().filter_map(next), &[]);
        let initial: Cube = b
            .iter()
            .filter(|&&lit| self.task.system.contradicts_init(lit))
            .map(|&lit| !lit)
            .collect();
        oracle.exclude(&initial);
        let Some(mut lemma) = monotonize_within(&mut oracle, &Target::full(b.clone()), b.len())?
        else {
            return Ok(None);
        };
        if !lemma.iter().any(|term| is_sorted_subset(term, &initial)) {
            lemma.push(initial);
        }
        self.task.control.add(Counter::Terms, lemma.len());
        self.task.control.add(
            Counter::MultiLiteralTerms,
            lemma.iter().filter(|term| term.len() > 1).count(),
        );
        Ok(Some(lemma))
    }

    fn learn_monotone(&mut self, frame: Frame, lemma: &Dnf) -> Result<bool, Stopped> {
        let cube = self.cube_excluded_by(lemma);
        if self.frames.blocked_through(frame, &cube).is_some() {
            return Ok(false);
        }
        // The strongest lemma of one frame tends to be false in the next, and then only adds
        // weight.
        if clause_count(lemma) < self.task.tuning().dnf_worth_one_frame
            && self.relative_core(frame, &cube)?.is_none()
        {
            return Ok(false);
        }
        let frame = self.add_as_late_as_possible(frame, cube)?;
        let implies = |other: &Dnf| {
            lemma
                .iter()
                .all(|term| other.iter().any(|weaker| is_sorted_subset(weaker, term)))
        };
        self.frames.retire_where(frame, |cube| {
            let other = self.signals.lemma(cube);
            implies(&other) && !other.iter().all(|term| lemma.contains(term))
        });
        Ok(true)
    }

    /// The signal for a conjunction of latch literals, defined in every solver on first use.
    pub(super) fn term_signal(&mut self, term: &Cube) -> SatLit {
        let signal = self.signals.term(term, |operands| {
            (self.frames).define(&mut self.lifter, |solver| solver.and_gate(operands))
        });
        self.activity.cover(&self.signals);
        signal
    }
}

/// A lower bound on the clauses that the lemma stands for: the product over disjoint terms.
fn clause_count(lemma: &Dnf) -> f64 {
    let mut used: Vec<Lit> = Vec::new();
    let disjoint = lemma.iter().filter(|term| {
        let is_disjoint = !term.iter().any(|lit| used.contains(lit));
        used.extend(term.iter());
        is_disjoint
    });
    disjoint.map(|term| term.len() as f64).product()
}

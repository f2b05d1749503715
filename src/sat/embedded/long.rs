//! Restarts and phases for long queries, such as those of BMC and induction.
//!
//! Two modes take turns (Oh, SAT'15). The focused one restarts whenever recent clauses have more
//! glue than usual, which suits refutations. The stable one seldom restarts, and steers back to the
//! longest assignment that had no conflict (Biere and Fleury, POS'20), which suits models.

use super::search::luby;
use super::{Embedded, Value};
use crate::sat::SatLit;
use crate::tuning::Tuning;

#[derive(Clone, Default)]
pub(super) struct LongSearch {
    recent_glue: f32,
    usual_glue: f32,
    /// The focused mode has the even turns.
    turn: u64,
    /// The conflicts since the turn began, and since the last restart.
    turn_conflicts: u64,
    run_conflicts: u64,
    stable_restarts: u64,
    /// By variable: its literal in the longest assignment, if it was in one.
    targets: Vec<SatLit>,
    target_length: usize,
    clause_count: u64,
    /// By level: the number of the last clause that had it.
    level_stamps: Vec<u64>,
}

impl LongSearch {
    pub(super) fn add_var(&mut self) {
        self.targets.push(SatLit::UNDEFINED);
    }

    fn is_stable(&self) -> bool {
        self.turn % 2 == 1
    }

    pub(super) fn target(&self, var: usize) -> Option<SatLit> {
        Some(self.targets[var]).filter(|&lit| self.is_stable() && lit != SatLit::UNDEFINED)
    }

    pub(super) fn note_consistent(&mut self, assignment: &[SatLit]) {
        if self.is_stable() && assignment.len() > self.target_length {
            self.target_length = assignment.len();
            for &lit in assignment {
                self.targets[lit.var()] = lit;
            }
        }
    }

    /// Takes the levels of a learnt clause, and returns how many differ.
    pub(super) fn note_clause(
        &mut self,
        levels: impl Iterator<Item = usize>,
        tuning: &Tuning,
    ) -> u32 {
        self.clause_count += 1;
        let (mut glue, number) = (0, self.clause_count);
        for level in levels {
            if level >= self.level_stamps.len() {
                self.level_stamps.resize(level + 1, 0);
            }
            glue += u32::from(std::mem::replace(&mut self.level_stamps[level], number) != number);
        }
        let averages = [
            (&mut self.recent_glue, tuning.recent_glue_conflicts),
            (&mut self.usual_glue, tuning.usual_glue_conflicts),
        ];
        for (average, window) in averages {
            *average += (glue as f32 - *average) / window.min(number) as f32;
        }
        glue
    }

    /// Call it once for each conflict.
    pub(super) fn wants_restart(&mut self, tuning: &Tuning) -> bool {
        self.turn_conflicts += 1;
        self.run_conflicts += 1;
        let length = match self.is_stable() {
            true => tuning.stable_turn_conflicts,
            false => tuning.focused_turn_conflicts,
        };
        let restarts = if self.turn_conflicts >= length * (1 + self.turn / 2) {
            (self.turn, self.turn_conflicts, self.stable_restarts) = (self.turn + 1, 0, 0);
            self.target_length = 0;
            true
        } else if self.is_stable() {
            let is_due = self.run_conflicts
                >= tuning.stable_restart_conflicts * luby(self.stable_restarts + 1);
            self.stable_restarts += u64::from(is_due);
            is_due
        } else {
            self.run_conflicts >= tuning.focused_restart_conflicts
                && self.recent_glue > tuning.restart_glue_margin * self.usual_glue
        };
        if restarts {
            self.run_conflicts = 0;
        }
        restarts
    }
}

impl Embedded {
    /// Buckets and Luby restarts cost less for as long as queries have few conflicts.
    pub(super) fn turn_long(&mut self) {
        self.order.make_exact();
        self.long = Some(Box::new(LongSearch {
            targets: vec![SatLit::UNDEFINED; self.phases.len()],
            ..LongSearch::default()
        }));
    }

    /// The level up to which a restart would only make the same decisions again (van der Tak, Ramos
    /// and Heule, JSAT'11).
    pub(super) fn reusable_level(&mut self, assumption_levels: usize) -> usize {
        let next = self
            .order
            .peek(|var: usize| self.values[2 * var] == Value::Open);
        let Some(next) = next.filter(|_| self.level() > assumption_levels) else {
            return assumption_levels;
        };
        let decisions = self.level_starts[assumption_levels..].iter();
        let kept = decisions.take_while(|&&start| {
            self.order.activity(self.trail[start].var()) > self.order.activity(next)
        });
        assumption_levels + kept.count()
    }
}

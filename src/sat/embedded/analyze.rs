//! Conflict analysis: first-UIP learning with minimization, and cores of assumptions.

use super::arena::{ClauseRef, Kind, Usage};
use super::{ACTIVATION, Embedded, TICKS_PER_ASSIGNMENT, Value};
use crate::sat::SatLit;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the learnt clause, or implied by literals that are.
    Seen,
    NotImplied,
}

#[derive(Clone, Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    in_core: Vec<bool>,
    core: Vec<SatLit>,
}

impl Analysis {
    pub(super) fn add_var(&mut self) {
        self.marks.push(Mark::Unseen);
        self.in_core.extend([false; 2]);
    }

    fn mark(&mut self, var: usize, mark: Mark) {
        self.marks[var] = mark;
        self.marked.push(var);
    }

    fn clear_marks(&mut self) {
        self.marked
            .drain(..)
            .for_each(|var| self.marks[var] = Mark::Unseen);
    }

    fn add_to_core(&mut self, assumption: SatLit) {
        self.in_core[assumption.index()] = true;
        self.core.push(assumption);
    }

    pub(super) fn clear_core(&mut self) {
        self.core
            .drain(..)
            .for_each(|lit| self.in_core[lit.index()] = false);
    }

    pub(super) fn core(&self) -> &[SatLit] {
        &self.core
    }

    pub(super) fn is_in_core(&self, assumption: SatLit) -> bool {
        self.in_core[assumption.index()]
    }
}

impl Embedded {
    fn level_of(&self, lit: SatLit) -> usize {
        self.assignments[lit.var()].level as usize
    }

    /// Learns a clause from a conflict above level 0, backjumps, and asserts it.
    pub(super) fn learn_from(&mut self, conflict: ClauseRef, assumption_levels: usize) {
        let mut learnt = std::mem::take(&mut self.scratch);
        self.derive_first_uip(conflict, &mut learnt);
        let asserting = learnt[0];
        debug_assert!(learnt.iter().all(|&lit| self.state(lit) == Value::False));
        debug_assert!(
            learnt[1..]
                .iter()
                .all(|&lit| self.level_of(lit) < self.level_of(asserting))
        );
        let levels = learnt
            .iter()
            .fold(0u64, |levels, &lit| levels | 1 << (self.level_of(lit) % 64));
        learnt.retain(|&lit| lit == asserting || !self.is_implied(lit.var(), levels, 0));
        self.ticks += TICKS_PER_ASSIGNMENT * self.analysis.marked.len() as u64;
        self.analysis.clear_marks();
        let tuning = self.control.tuning();
        self.order.decay(match self.long {
            Some(_) => tuning.long_variable_decay,
            None => tuning.variable_decay,
        });

        if let Some(second) =
            (1..learnt.len()).max_by_key(|&position| self.level_of(learnt[position]))
        {
            learnt.swap(1, second);
            // Together the assumptions count as one level.
            let levels = learnt.iter().map(|lit| {
                (self.assignments[lit.var()].level as usize).saturating_sub(assumption_levels)
            });
            let glue = match &mut self.long {
                Some(long) => long.note_clause(levels, self.control.tuning()),
                None => (levels.fold(0u64, |bits, level| bits | 1 << (level % 64))).count_ones(),
            };
            self.backtrack(self.level_of(learnt[1]));
            let kind = if learnt.contains(&!ACTIVATION) {
                Kind::TemporaryLearnt
            } else {
                Kind::Learnt
            };
            let clause = self.attach(&learnt, kind, Usage::new(glue, self.conflicts as u32).0);
            debug_assert!(
                learnt[1..]
                    .iter()
                    .all(|&lit| self.state(lit) == Value::False)
            );
            self.assign(asserting, clause);
        } else {
            self.backtrack(0);
            self.assign_at_root(asserting);
        }
        self.scratch = learnt;
    }

    /// Leaves the asserting literal first.
    fn derive_first_uip(&mut self, conflict: ClauseRef, learnt: &mut Vec<SatLit>) {
        debug_assert!(self.analysis.marked.is_empty());
        learnt.clear();
        learnt.push(SatLit::UNDEFINED);
        let (mut clause, mut unresolved, mut position) = (conflict, 0usize, self.trail.len());
        loop {
            self.arena.mark_used(clause, self.conflicts as u32);
            for &lit in self.arena.lits(clause) {
                let level = self.assignments[lit.var()].level as usize;
                if level > 0 && self.analysis.marks[lit.var()] == Mark::Unseen {
                    self.analysis.mark(lit.var(), Mark::Seen);
                    self.order.bump(lit.var());
                    if level == self.level_starts.len() {
                        unresolved += 1;
                    } else {
                        learnt.push(lit);
                    }
                }
            }
            position -= 1;
            while self.analysis.marks[self.trail[position].var()] == Mark::Unseen {
                position -= 1;
            }
            unresolved -= 1;
            if unresolved == 0 {
                learnt[0] = !self.trail[position];
                return;
            }
            clause = self.assignments[self.trail[position].var()].reason;
        }
    }

    /// Whether the variable's value follows from the other literals of the learnt clause.
    fn is_implied(&mut self, var: usize, levels: u64, depth: usize) -> bool {
        let reason = self.assignments[var].reason;
        if reason == ClauseRef::NONE || depth > self.control.tuning().minimize_depth {
            return false;
        }
        (0..self.arena.lits(reason).len()).all(|position| {
            let lit = self.arena.lits(reason)[position];
            let level = self.level_of(lit);
            match self.analysis.marks[lit.var()] {
                _ if level == 0 || lit.var() == var => true,
                Mark::Seen => true,
                Mark::NotImplied => false,
                Mark::Unseen => {
                    let implied = levels >> (level % 64) & 1 == 1
                        && self.is_implied(lit.var(), levels, depth + 1);
                    self.analysis.mark(
                        lit.var(),
                        if implied {
                            Mark::Seen
                        } else {
                            Mark::NotImplied
                        },
                    );
                    implied
                }
            }
        })
    }

    /// Collects the assumptions that make `assumption` false. Every decision so far is one.
    pub(super) fn collect_core(&mut self, assumption: SatLit) {
        self.analysis.add_to_core(assumption);
        if self.level_of(assumption) == 0 {
            return;
        }
        self.analysis.mark(assumption.var(), Mark::Seen);
        let mut next = 0;
        while let Some(&var) = self.analysis.marked.get(next) {
            next += 1;
            let reason = self.assignments[var].reason;
            if reason == ClauseRef::NONE {
                let positive = SatLit::positive(var);
                self.analysis
                    .add_to_core(positive.negate_if(self.state(positive) == Value::False));
                continue;
            }
            for lit in self.arena.lits(reason) {
                if self.assignments[lit.var()].level > 0
                    && self.analysis.marks[lit.var()] == Mark::Unseen
                {
                    self.analysis.mark(lit.var(), Mark::Seen);
                }
            }
        }
        self.analysis.clear_marks();
    }
}

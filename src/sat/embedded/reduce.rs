//! Forgetting learnt clauses, and compacting the arena and the watch pool.

use super::arena::{Kind, Usage};
use super::{Embedded, Value};
use crate::sat::SatLit;

const BYTES_PER_VAR: usize = 50;
/// What the justifying search adds to that, without the tables that copies share.
const JUSTIFYING_BYTES_PER_VAR: usize = 10;

impl Embedded {
    /// A query that has had many conflicts may keep more.
    fn learnt_limit(&self, query_conflicts: u64) -> usize {
        let tuning = self.control.tuning();
        let least = match self.long {
            Some(_) => tuning.long_learnt_clauses,
            None => tuning.kept_learnt_clauses,
        };
        // A collection visits the whole arena, so a large one waits for more garbage.
        least + self.values.len() / 32 + 30 * query_conflicts.isqrt() as usize
    }

    pub(super) fn has_too_many_learnt(&self, query_conflicts: u64) -> bool {
        self.learnt_count + self.temporary.len() > 2 * self.learnt_limit(query_conflicts)
    }

    /// At level 0.
    pub(super) fn reduce_if_due(&mut self, query_conflicts: u64) {
        if self.has_too_many_learnt(query_conflicts) {
            let limit = self.learnt_limit(query_conflicts);
            let (now, aging) = (
                self.conflicts as u32,
                self.control.tuning().aging_per_glue_tier,
            );
            let age = |tag: u32| Usage(tag).age(now, aging);
            let learnt = self
                .arena
                .clauses()
                .filter(|&clause| self.arena.kind(clause).is_learnt());
            let mut ages: Vec<u64> = learnt.map(|clause| age(self.arena.tag(clause))).collect();
            let oldest_kept = *ages.select_nth_unstable(limit).1;
            self.collect_garbage(|kind, used| kind.is_learnt() && age(used) >= oldest_kept);
        } else if self.arena.is_mostly_freed() {
            self.collect_garbage(|_, _| false);
        }
    }

    /// At level 0. Also drops satisfied clauses and false literals.
    pub(super) fn collect_garbage(&mut self, is_garbage: impl Fn(Kind, u32) -> bool) {
        if self.inconsistent {
            return;
        }
        debug_assert_eq!(self.level(), 0);
        debug_assert!(self.watches_match_clauses());
        let old = std::mem::take(&mut self.arena);
        self.temporary.clear();
        self.learnt_count = 0;
        if let Some(justification) = &mut self.justification {
            justification.background.forget_clauses();
        }
        let mut lits: Vec<SatLit> = Vec::new();
        for clause in old.clauses() {
            let (kind, tag) = (old.kind(clause), old.tag(clause));
            if is_garbage(kind, tag)
                || old
                    .lits(clause)
                    .iter()
                    .any(|&lit| self.state(lit) == Value::True)
            {
                continue;
            }
            // Level 0 is fully propagated, so at least two literals remain.
            lits.clear();
            lits.extend(
                old.lits(clause)
                    .iter()
                    .filter(|&&lit| self.state(lit) != Value::False),
            );
            let moved = self.arena.allocate(&lits, kind, tag);
            self.register(moved, kind);
        }
        self.watches.rebuild(&self.arena);
        self.report_footprint();
    }

    pub(super) fn report_footprint(&mut self) {
        let justifying = usize::from(self.justification.is_some()) * JUSTIFYING_BYTES_PER_VAR;
        self.footprint.set(
            4 * self.arena.word_count()
                + 8 * self.watches.pool.len()
                + (BYTES_PER_VAR + justifying) * self.phases.len(),
        );
    }
}

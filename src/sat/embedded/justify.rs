//! A search that decides only what the query's gates need for their values, as circuit solvers do
//! (Zhang, Jiang and Mishchenko, ICCAD'21). One input of a multiplexer is then never looked at.
//!
//! The roots are the variables that the query or a permanent clause names. Every root that is a gate
//! gets a value, and operands that force it. The other roots keep their values in the [`Background`],
//! unless a clause objects. The clauses and the decisions are then true whatever the remaining leaves
//! hold, and so is all that was propagated from them.

use std::sync::Arc;

use super::background::Background;
use super::{Embedded, Value};
use crate::sat::{Query, SatLit};

/// Closes a clause.
const END: SatLit = SatLit::UNDEFINED;

/// For each literal of a gate, the clauses over its operands that must hold for it to be true.
#[derive(Clone, Default)]
struct Needs {
    ranges: Vec<(u32, u32)>,
    lits: Vec<SatLit>,
}

impl Needs {
    #[inline]
    fn is_gate(&self, var: usize) -> bool {
        self.ranges[2 * var].1 | self.ranges[2 * var + 1].1 != 0
    }
}

/// How far the search has come.
#[derive(Clone, Copy, Default)]
struct Cursor {
    /// The literals of the queue before this one are justified.
    justified: u32,
    /// So is this much of that one's needs.
    offset: u32,
    queued: u32,
    gate_roots: u32,
    /// The background has taken over this much of the trail.
    followed: u32,
}

#[derive(Clone, Default)]
pub(super) struct Justification {
    /// Shared with the copies of a template.
    needs: Arc<Needs>,
    /// The variables of permanent clauses, and after them those of the query.
    gate_roots: Vec<u32>,
    leaf_roots: Vec<u32>,
    permanent_counts: (usize, usize),
    /// By variable.
    is_root: Vec<bool>,
    pub(super) background: Background,
    /// True literals that a root rests on.
    queue: Vec<SatLit>,
    /// By literal.
    is_queued: Vec<bool>,
    /// By variable, and false between calls.
    is_reached: Vec<bool>,
    cursor: Cursor,
    /// The cursor before each decision, from the last assumption's level on.
    earlier: Vec<Cursor>,
    first_level: usize,
    /// Whether the last answer was a model of this search.
    has_model: bool,
}

impl Justification {
    pub(super) fn add_var(&mut self) {
        Arc::make_mut(&mut self.needs).ranges.extend([(0, 0); 2]);
        self.is_root.push(false);
        self.background.add_var();
        self.is_queued.extend([false; 2]);
        self.is_reached.push(false);
    }

    pub(super) fn add_gate_clause(&mut self, gate: SatLit, clause: &[SatLit]) {
        let Needs { ranges, lits } = Arc::make_mut(&mut self.needs);
        let is_own = |lit: &&SatLit| lit.var() == gate.var();
        let own = *clause.iter().find(is_own).expect("it defines the gate");
        let range = &mut ranges[(!own).index()];
        let (mut start, end) = (range.0 as usize, range.1 as usize);
        if end != lits.len() {
            lits.extend_from_within(start..end);
            start = lits.len() - (end - start);
        }
        lits.extend(clause.iter().filter(|lit| !is_own(lit)).chain([&END]));
        *range = (start as u32, lits.len() as u32);
    }

    fn add_root(&mut self, var: usize) {
        if !std::mem::replace(&mut self.is_root[var], true) {
            match self.needs.is_gate(var) {
                true => self.gate_roots.push(var as u32),
                false => self.leaf_roots.push(var as u32),
            }
        }
    }

    fn drop_query_roots(&mut self) {
        let gates = self.gate_roots.drain(self.permanent_counts.0..);
        for var in gates.chain(self.leaf_roots.drain(self.permanent_counts.1..)) {
            self.is_root[var as usize] = false;
        }
    }

    pub(super) fn include_permanently<'a>(&mut self, lits: impl Iterator<Item = &'a SatLit>) {
        self.drop_query_roots();
        lits.for_each(|lit| self.add_root(lit.var()));
        self.permanent_counts = (self.gate_roots.len(), self.leaf_roots.len());
    }

    /// Keeps the roots that `clauses` name, and those with a value at level 0, whose clauses are gone.
    pub(super) fn shrink_to<'a>(
        &mut self,
        clauses: impl Iterator<Item = &'a SatLit>,
        values: &[Value],
    ) {
        self.drop_query_roots();
        for roots in [&mut self.gate_roots, &mut self.leaf_roots] {
            roots.retain(|&var| {
                let is_fixed = matches!(values[2 * var as usize], Value::True | Value::False);
                if !is_fixed {
                    self.is_root[var as usize] = false;
                }
                is_fixed
            });
        }
        self.permanent_counts = (self.gate_roots.len(), self.leaf_roots.len());
        self.include_permanently(clauses);
    }

    /// Call it when the assumptions hold, at their last level.
    fn begin(&mut self, query: &Query<'_>, level: usize) {
        self.drop_query_roots();
        for lit in query.clause.unwrap_or_default() {
            self.add_root(lit.var());
        }
        self.earlier.clear();
        self.restore(Cursor::default());
        self.first_level = level;
        query.assumptions.iter().for_each(|&lit| self.enqueue(lit));
    }

    #[inline]
    fn enqueue(&mut self, lit: SatLit) {
        if !std::mem::replace(&mut self.is_queued[lit.index()], true) {
            self.queue.push(lit);
        }
    }

    fn restore(&mut self, cursor: Cursor) {
        for lit in self.queue.drain(cursor.queued as usize..) {
            self.is_queued[lit.index()] = false;
        }
        self.cursor = cursor;
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let kept = level.saturating_sub(self.first_level);
        if let Some(&cursor) = self.earlier.get(kept) {
            self.restore(cursor);
            self.earlier.truncate(kept);
        }
    }

    pub(super) fn leave_model(&mut self) {
        self.has_model = false;
    }

    /// The value of an open variable in the last model.
    #[inline]
    pub(super) fn background_value(&self, lit: SatLit) -> Option<bool> {
        self.is_root[lit.var()].then(|| self.background.holds(lit))
    }

    /// It follows only queued operands, since the values of the others need not be forced.
    pub(super) fn forcing_leaves(&mut self, outcome: &[SatLit]) -> Option<Vec<SatLit>> {
        let (needs, is_queued, is_reached) = (&*self.needs, &self.is_queued, &mut self.is_reached);
        let mut reached: Vec<SatLit> = self.has_model.then(|| outcome.to_vec())?;
        reached.retain(|lit| !std::mem::replace(&mut is_reached[lit.var()], true));
        let mut next = 0;
        while let Some(lit) = reached.get(next) {
            next += 1;
            let (start, end) = needs.ranges[lit.index()];
            for clause in
                needs.lits[start as usize..end as usize].split_inclusive(|&lit| lit == END)
            {
                let mut supports = clause[..clause.len() - 1]
                    .iter()
                    .filter(|lit| is_queued[lit.index()]);
                if !supports.clone().any(|lit| is_reached[lit.var()]) {
                    let support = *supports.next().expect("the outcome is justified");
                    is_reached[support.var()] = true;
                    reached.push(support);
                }
            }
        }
        reached.iter().for_each(|lit| is_reached[lit.var()] = false);
        reached.retain(|lit| !lit.is_constant() && !needs.is_gate(lit.var()));
        Some(reached)
    }

    /// An open literal of the first need that does not hold yet. `rank` says how good a decision is.
    #[inline]
    fn unmet_need(&mut self, values: &[Value], rank: impl Fn(SatLit) -> u32) -> Option<SatLit> {
        let (needs, cursor) = (&*self.needs, &mut self.cursor);
        while let Some(lit) = self.queue.get(cursor.justified as usize) {
            let (start, end) = needs.ranges[lit.index()];
            let (mut support, mut open) = (END, END);
            for position in start + cursor.offset..end {
                let operand = needs.lits[position as usize];
                if operand != END {
                    match values[operand.index()] {
                        Value::True if support == END || self.is_queued[operand.index()] => {
                            support = operand
                        }
                        Value::Open if open == END || rank(operand) > rank(open) => open = operand,
                        _ => {}
                    }
                } else if support == END {
                    debug_assert_ne!(open, END, "propagation finds a false clause");
                    return Some(open);
                } else {
                    if !std::mem::replace(&mut self.is_queued[support.index()], true) {
                        self.queue.push(support);
                    }
                    (support, open, cursor.offset) = (END, END, position + 1 - start);
                }
            }
            (cursor.justified, cursor.offset) = (cursor.justified + 1, 0);
        }
        None
    }

    fn decide(&mut self, lit: SatLit) -> SatLit {
        self.cursor.queued = self.queue.len() as u32;
        self.earlier.push(self.cursor);
        if self.needs.is_gate(lit.var()) {
            self.enqueue(lit);
        }
        lit
    }
}

impl Embedded {
    /// The next decision, or `None` at a model. It starts afresh at the assumptions' last level.
    pub(super) fn next_justifying_decision(
        &mut self,
        query: &Query<'_>,
        assumption_levels: usize,
    ) -> Option<SatLit> {
        let (level, values, phases) = (self.level(), &self.values[..], &self.phases[..]);
        let search = self.justification.as_mut()?;
        if level == assumption_levels {
            search.begin(query, level);
        }
        debug_assert_eq!(search.first_level + search.earlier.len(), level);
        let saved = |var: u32| SatLit::positive(var as usize).negate_if(phases[var as usize]);
        let follows_phases = self.control.tuning().justifying_phases;
        let rank = |lit: SatLit| {
            let is_saved = follows_phases && phases[lit.var()] == lit.is_negated();
            u32::from(is_saved) << 31 | self.order.activity(lit.var()).to_bits()
        };
        loop {
            let first = search.cursor.justified;
            let unmet = search.unmet_need(values, rank);
            self.ticks += 4 * u64::from(search.cursor.justified - first);
            if let Some(lit) = unmet {
                return Some(search.decide(lit));
            }
            let Some(&root) = search.gate_roots.get(search.cursor.gate_roots as usize) else {
                break;
            };
            let lit = saved(root);
            match values[lit.index()] {
                Value::Open => return Some(search.decide(lit)),
                value => search.enqueue(lit.negate_if(value == Value::False)),
            }
            search.cursor.gate_roots += 1;
        }
        let background = &mut search.background;
        background.follow(&self.trail[search.cursor.followed as usize..]);
        search.cursor.followed = self.trail.len() as u32;
        let objection = (query.clause)
            .filter(|clause| background.support(clause, values).is_none())
            .or_else(|| background.objection(&self.arena, values, &mut self.ticks));
        let Some(clause) = objection else {
            search.has_model = true;
            return None;
        };
        let open = clause
            .iter()
            .filter(|lit| values[lit.index()] == Value::Open);
        let lit = open.max_by_key(|&&lit| rank(lit));
        Some(search.decide(*lit.expect("propagation finds a false clause")))
    }
}

//! The variables that a query has to assign: those of the query and of the permanent clauses, and
//! all that their gates read. Any such assignment extends to the other gates by evaluating them.

use std::sync::Arc;

use super::Value;
use crate::sat::SatLit;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Membership {
    Outside,
    Local,
    /// Named by the query that the local cone was computed for.
    LocalRoot,
    Permanent,
}

/// The variables that each gate reads.
#[derive(Clone, Default)]
struct Operands {
    ranges: Vec<(u32, u32)>,
    vars: Vec<u32>,
}

#[derive(Clone, Default)]
pub(super) struct Cone {
    /// Shared with the copies of a template.
    operands: Arc<Operands>,
    membership: Vec<Membership>,
    /// The permanent members, then the local ones.
    members: Vec<u32>,
    permanent_count: usize,
    local_roots: usize,
}

impl Cone {
    pub(super) fn add_var(&mut self) {
        Arc::make_mut(&mut self.operands).ranges.push((0, 0));
        self.membership.push(Membership::Outside);
    }

    pub(super) fn add_operands(&mut self, gate: SatLit, clause: &[SatLit]) {
        debug_assert!(clause.iter().all(|lit| lit.var() <= gate.var()));
        debug_assert!(self.membership[gate.var()] == Membership::Outside);
        let Operands { ranges, vars } = Arc::make_mut(&mut self.operands);
        let (mut start, end) = (ranges[gate.var()].0 as usize, ranges[gate.var()].1 as usize);
        if end != vars.len() {
            vars.extend_from_within(start..end);
            start = vars.len() - (end - start);
        }
        for var in clause.iter().map(|lit| lit.var() as u32) {
            // A repeat is harmless, so a wide gate is not searched.
            if var != gate.var() as u32 && !vars[start..].iter().take(32).any(|&known| known == var)
            {
                vars.push(var);
            }
        }
        ranges[gate.var()] = (start as u32, vars.len() as u32);
    }

    pub(super) fn members(&self) -> &[u32] {
        &self.members
    }

    pub(super) fn include_permanently(&mut self, lits: &[SatLit], values: &mut [Value]) {
        if lits
            .iter()
            .any(|lit| self.membership[lit.var()] != Membership::Permanent)
        {
            self.release_local(values);
            self.include(
                lits.iter(),
                Membership::Permanent,
                Membership::Permanent,
                values,
            );
            self.permanent_count = self.members.len();
        }
    }

    /// Keeps of the permanent members those that `clauses` read, and those with a value at level 0,
    /// whose clauses are gone.
    pub(super) fn shrink_to<'a>(
        &mut self,
        clauses: impl Iterator<Item = &'a SatLit>,
        values: &mut [Value],
    ) {
        let members = self.members[..self.permanent_count]
            .iter()
            .map(|&var| SatLit::positive(var as usize));
        let fixed: Vec<SatLit> = members
            .filter(|lit| values[lit.index()] != Value::Open)
            .collect();
        self.permanent_count = 0;
        self.release_local(values);
        self.include(
            fixed.iter(),
            Membership::Permanent,
            Membership::Permanent,
            values,
        );
        self.include(
            clauses,
            Membership::Permanent,
            Membership::Permanent,
            values,
        );
        self.permanent_count = self.members.len();
    }

    /// Makes the cone cover a query. The last cone stays if the query names most of its roots and
    /// no others, as the attempts to drop literals from one cube do.
    pub(super) fn focus(
        &mut self,
        assumptions: &[SatLit],
        clause: &[SatLit],
        values: &mut [Value],
    ) {
        let roots = assumptions.iter().chain(clause);
        let count = |wanted: fn(Membership) -> bool| {
            roots
                .clone()
                .filter(|lit| wanted(self.membership[lit.var()]))
                .count()
        };
        let is_covered = count(|membership| membership < Membership::LocalRoot) == 0;
        if is_covered
            && 3 * count(|membership| membership == Membership::LocalRoot) >= 2 * self.local_roots
        {
            return;
        }
        self.release_local(values);
        self.local_roots = self.include(roots, Membership::LocalRoot, Membership::Local, values);
    }

    fn release_local(&mut self, values: &mut [Value]) {
        for var in self
            .members
            .drain(self.permanent_count..)
            .map(|var| var as usize)
        {
            self.membership[var] = Membership::Outside;
            if values[2 * var] == Value::Open {
                values[2 * var..2 * var + 2].fill(Value::Outside);
            }
        }
        self.local_roots = 0;
    }

    /// Adds the roots and what they read, and returns how many of the roots were new.
    fn include<'a>(
        &mut self,
        roots: impl Iterator<Item = &'a SatLit>,
        as_root: Membership,
        as_operand: Membership,
        values: &mut [Value],
    ) -> usize {
        debug_assert!(self.permanent_count <= self.members.len());
        let first = self.members.len();
        for var in roots.map(|lit| lit.var()) {
            if self.membership[var] == Membership::Outside {
                self.membership[var] = as_root;
                self.members.push(var as u32);
            }
        }
        let new_roots = self.members.len() - first;
        let Operands { ranges, vars } = &*self.operands;
        let mut next = first;
        while let Some(var) = self.members.get(next).map(|&var| var as usize) {
            next += 1;
            if values[2 * var] == Value::Outside {
                values[2 * var..2 * var + 2].fill(Value::Open);
            }
            let (start, end) = ranges[var];
            for &operand in &vars[start as usize..end as usize] {
                let membership = &mut self.membership[operand as usize];
                if *membership == Membership::Outside {
                    *membership = as_operand;
                    self.members.push(operand);
                }
            }
        }
        new_roots
    }
}

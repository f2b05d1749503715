//! Alg. 5's transformer: δ is monotonized once for each cube, with respect to Ref(⊔B) ∧ b′.
//!
//! A step then only asks which terms have a pre-state part that meets the iterate. The term for
//! Init′ has no such part, so it is in every factor from the start and needs no query.

use num_bigint::BigUint;
use serde_json::Value;

use super::direct::Witnessed;
use super::member::{Form, Member};
use super::oracle::{TransitionOracle, before, locate};
use super::pool::Pool;
use super::solvers::{Iterate, Solvers, State};
use crate::aig::Aig;
use crate::control::{Control, Stopped};
use crate::engine::Task;
use crate::logic::{Cube, Lit, Var, is_sorted_subset};
use crate::monotone::{Target, monotonize_within};
use crate::sat::Solver;

/// A term of the monotonized relation, split into its two vocabularies.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Row {
    pre: Cube,
    post: Cube,
}

enum Table {
    Rows(Vec<Row>),
    /// Over the budget. Alg. 4's transformer gives the same factors, and takes over.
    TooLarge,
    /// A lone clause takes one query a step, which no table improves on.
    Needless,
}

/// What the members say about a latch.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Join {
    /// No iterate mentions it, so it can be projected away.
    Unmentioned,
    /// A literal of ⊔B: the iterates are monotone in it.
    Common(Lit),
    Mixed,
}

pub(super) struct Relation<'a> {
    task: Task<'a>,
    /// The most rows in one table.
    budget: usize,
    /// By variable.
    join: Vec<Join>,
    /// By member: its table, and the latches whose present values can matter to that.
    tables: Vec<(Table, Vec<Var>)>,
}

impl<'a> Relation<'a> {
    pub(super) fn new(task: Task<'a>, budget: usize) -> Relation<'a> {
        Relation {
            task,
            budget,
            join: vec![Join::Unmentioned; task.system.aig.first_gate()],
            tables: Vec::new(),
        }
    }

    pub(super) fn rows(&self, member: usize) -> Option<&[Row]> {
        match &self.tables[member].0 {
            Table::Rows(rows) => Some(rows),
            Table::TooLarge | Table::Needless => None,
        }
    }

    /// Computes the tables of the new members, and again those that a change to ⊔B has made
    /// wrong. It returns the members concerned.
    pub(super) fn refresh(
        &mut self,
        members: &[Member],
        pool: &mut Pool<'_, Solvers<'_>>,
    ) -> Result<Vec<usize>, Stopped> {
        let (old_count, old_join) = (self.tables.len(), self.join.clone());
        for member in &members[old_count..] {
            self.task.control.checkpoint()?;
            self.admit(member);
        }
        let has_changed = |var: &Var| self.join[var.index()] != old_join[var.index()];
        let stale: Vec<usize> = (0..members.len())
            .filter(|&member| self.rows(member).is_some())
            .filter(|&member| !matches!(members[member].form, Form::Retired))
            .filter(|&member| member >= old_count || self.tables[member].1.iter().any(has_changed))
            .collect();
        let tables = pool.map(&stale, |solvers, &member| {
            self.tabulate(solvers, &members[member], &self.tables[member].1)
        })?;
        for (&member, table) in stale.iter().zip(tables) {
            self.tables[member].0 = table;
        }
        Ok(stale)
    }

    fn admit(&mut self, member: &Member) {
        let aig = &self.task.system.aig;
        let support = member.support(aig);
        for &var in &support {
            let lit = [var.lit(), !var.lit()]
                .into_iter()
                .find(|&lit| member.cube.has(lit));
            let own = lit.map_or(Join::Mixed, Join::Common);
            let join = &mut self.join[var.index()];
            let agrees = *join == own || *join == Join::Unmentioned;
            *join = if agrees { own } else { Join::Mixed };
        }
        self.tables.push(match member.form {
            Form::Clause => (Table::Needless, Vec::new()),
            _ if self.task.options.exact => (Table::Rows(Vec::new()), support),
            _ => (Table::Rows(Vec::new()), latches_read(aig, &support)),
        });
    }

    /// Monotonize(δ, Ref(⊔B) ∧ b′), in a fixed order.
    fn tabulate(
        &self,
        solvers: &mut Solvers<'_>,
        member: &Member,
        reads: &[Var],
    ) -> Result<Table, Stopped> {
        let aig = &solvers.system.aig;
        let (mut cube, mut vocabulary) = (member.cube.to_vec(), member.support(aig));
        for &latch in reads {
            match self.join[latch.index()] {
                Join::Unmentioned => {}
                Join::Common(lit) => cube.push(before(aig, latch).equals(lit.is_negated())),
                Join::Mixed => vocabulary.push(before(aig, latch)),
            }
        }
        let target = Target::partial(Cube::from_iter(cube), vocabulary);
        let mut oracle = TransitionOracle::new(aig, &mut solvers.anywhere);
        let Some(terms) = monotonize_within(&mut oracle, &target, self.budget)? else {
            return Ok(Table::TooLarge);
        };
        super::count_terms(&solvers.control, terms.iter());
        let mut rows: Vec<Row> = terms.iter().map(|term| Row::split(aig, term)).collect();
        rows.sort_unstable_by(|a, b| (a.post.len(), a).cmp(&(b.post.len(), b)));
        Ok(Table::Rows(rows))
    }

    /// Reports ζ = ∏ (|M(δ)| + |M(Init)|), where the second summand is always 1.
    pub(super) fn report(&self) {
        let sizes = self.tables.iter().map(|(table, _)| match table {
            Table::Rows(rows) => rows.len(),
            Table::TooLarge => self.budget + 1,
            Table::Needless => 1,
        });
        let zeta: BigUint = sizes.clone().map(|size| BigUint::from(size + 1)).product();
        let too_large = self
            .tables
            .iter()
            .filter(|(table, _)| matches!(table, Table::TooLarge));
        let control = self.task.control;
        control.note(
            "zeta",
            u64::try_from(&zeta).map_or_else(|_| Value::from(zeta.to_string()), Value::from),
        );
        control.note("relation_terms", sizes.collect::<Vec<usize>>());
        control.note("relations_over_budget", too_large.count());
    }
}

impl Row {
    fn split(aig: &Aig, term: &Cube) -> Row {
        let part = |wanted: usize| {
            let located = term.iter().map(|&lit| locate(aig, lit));
            located
                .filter_map(|(step, lit)| (step == wanted).then_some(lit))
                .collect()
        };
        Row {
            pre: part(0),
            post: part(1),
        }
    }
}

/// The latches that the constraints and the next values of `support` read.
fn latches_read(aig: &Aig, support: &[Var]) -> Vec<Var> {
    let next = |var: &Var| aig.latches[var.index() - aig.latch_var(0).index()].next;
    let cone = aig.cone(
        support
            .iter()
            .map(next)
            .chain(aig.constraints.iter().copied()),
    );
    aig.latch_vars().filter(|var| cone[var.index()]).collect()
}

/// The least post-state parts, beyond `known`, of the rows whose pre-state part meets `iterate`.
/// One query looks for a state that enables any waiting row, so it takes at most one query for
/// each row that it enables, and one more.
pub(super) fn missing_terms(
    solvers: &mut Solvers<'_>,
    iterate: Iterate<'_>,
    rows: &[Row],
    known: &[&Cube],
) -> Result<Vec<Witnessed>, Stopped> {
    let (aig, control) = (&solvers.system.aig, solvers.control.clone());
    let mut waiting: Vec<&Row> = rows.iter().collect();
    for term in known {
        drop_covered(&mut waiting, term, &control)?;
    }
    let mut found: Vec<Witnessed> = Vec::new();
    // Every iterate contains Init.
    let mut state = State::read(aig, |_| None);
    loop {
        while let Some(&row) = waiting
            .iter()
            .find(|row| row.pre.evaluate(|var| state.value(var)))
        {
            drop_covered(&mut waiting, &row.post, &control)?;
            found.retain(|other| !is_sorted_subset(&row.post, &other.term));
            found.push(Witnessed {
                term: row.post.clone(),
                witness: state.clone(),
            });
        }
        if waiting.is_empty() {
            return Ok(found);
        }
        let transition = solvers.within(iterate);
        let any = transition.terms(0, &waiting.iter().map(|row| row.pre.clone()).collect());
        if !transition.solver.solve_with_clause(&[], &any)? {
            return Ok(found);
        }
        state = State::found(aig, transition);
    }
}

fn drop_covered(rows: &mut Vec<&Row>, term: &Cube, control: &Control) -> Result<(), Stopped> {
    rows.retain(|row| !is_sorted_subset(term, &row.post));
    control.checkpoint()
}

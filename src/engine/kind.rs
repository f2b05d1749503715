//! k-induction (Sheeran, Singh and Stålmarck, FMCAD'00). Its hypothesis also has the system's
//! facts, other workers' permanent lemmas, and those other properties that are inductive with it.
//!
//! It does not ask that the states of a path differ, because a witness circuit that holds only the
//! last k steps cannot state that. So it is incomplete on safe systems.

use super::bmc::Bmc;
use super::{Finding, Task};
use crate::control::{Control, Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::evidence::{Argument, History, Proof};
use crate::logic::{Cdnf, Dnf, Lit};
use crate::sat::{Cadical, Embedded, Query, SatLit, Solver};

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    if task.tuning().embedded_unrolling {
        run_on(task, Embedded::new)
    } else {
        run_on(task, Cadical::plain)
    }
}

fn run_on<S: Solver>(task: Task<'_>, new_solver: fn(&Control) -> S) -> Result<Finding, Stopped> {
    let mut base = Bmc::new(task, new_solver(task.control));
    let mut path = Unroller::new(task.system, new_solver(task.control), Start::Free);
    let (mut lemmas, mut others) = (Cdnf::default(), task.system.other_bads.clone());
    path.constrain(0);
    // Facts and lemmas are inductive, so stating them in step 0 states them along the whole path.
    for fact in path.lits(0, &task.system.facts) {
        path.solver.add_clause(&[fact]);
    }
    let longest_history =
        task.tuning().heaviest_history / History::latches_per_step(&task.system.aig).max(1);
    for last_good in (0..).take_while(|&step| task.allows_depth(step)) {
        // A proof with one remembered step is worth finding even so, since trimming often saves it.
        if last_good > longest_history.max(1) {
            return Ok(Finding::GaveUp(
                "a deeper induction would have too large a certificate".to_owned(),
            ));
        }
        let depth = last_good + 1;
        task.control.set(Counter::Depth, depth);
        if (!task.port.is_cleared(last_good) || !others.is_empty())
            && let Some(stimulus) = base.search_through(last_good)?
        {
            return Ok(Finding::Unsafe(stimulus));
        }
        for other in std::mem::take(&mut others) {
            others.extend((!base.reaches(other)?).then_some(other));
        }
        for lemma in task.port.permanent_since(lemmas.len()) {
            let clause = path.terms(0, &lemma);
            path.solver.add_clause(&clause);
            lemmas.push(Dnf::clone(&lemma));
        }
        task.control.set(Counter::Lemmas, lemmas.len());
        let earlier_bad = path.bad(last_good);
        path.solver.add_clause(&[!earlier_bad]);
        path.constrain(depth);
        if let Some(helpers) = inductive_with(task, &mut path, depth, others.clone())? {
            helpers
                .into_iter()
                .for_each(|bad| lemmas.push(Dnf::excluding([bad])));
            return Ok(Finding::Safe(Proof::new(
                lemmas,
                Argument::Induction(depth),
            )));
        }
    }
    Ok(Finding::Bounded)
}

/// The largest part of `others` that is inductive together with the property, if there is one.
fn inductive_with(
    task: Task<'_>,
    path: &mut Unroller<'_, impl Solver>,
    depth: usize,
    mut others: Vec<Lit>,
) -> Result<Option<Vec<Lit>>, Stopped> {
    loop {
        let earlier = (0..depth).flat_map(|step| path.lits(step, &others));
        let hypothesis: Vec<SatLit> = earlier.map(|other| !other).collect();
        if can_fail(task, path, depth, &hypothesis)? {
            return Ok(None);
        }
        let failures = path.lits(depth, &others);
        if others.is_empty() || !path.solver.solve_with_clause(&hypothesis, &failures)? {
            return Ok(Some(others));
        }
        others.retain(|&other| path.value(depth, other) != Some(true));
    }
}

/// Whether the property can fail in `step`. If that is hard to tell, its assertions are taken one
/// by one, since a solver that hops between them finishes none.
fn can_fail(
    task: Task<'_>,
    path: &mut Unroller<'_, impl Solver>,
    step: usize,
    hypothesis: &[SatLit],
) -> Result<bool, Stopped> {
    let assumptions = &[hypothesis, &[path.bad(step)]].concat();
    let conflict_limit = Some(task.tuning().joint_conflicts);
    if let Some(answer) = path.solver.ask(Query {
        assumptions,
        clause: None,
        conflict_limit,
    })? {
        return Ok(answer);
    }
    let mut assumptions = hypothesis.to_vec();
    for failure in path.lits(step, &task.system.aig.disjuncts(task.system.bad())) {
        if path
            .solver
            .solve(&[&assumptions[..], &[failure]].concat())?
        {
            return Ok(true);
        }
        match hypothesis {
            [] => path.solver.add_clause(&[!failure]),
            _ => assumptions.push(!failure),
        }
    }
    Ok(false)
}

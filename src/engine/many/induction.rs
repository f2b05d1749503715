//! Joint k-induction: drops the goals that fail its step until the rest are inductive together.

use super::Docket;
use super::unrolling::Unrolling;
use crate::control::{Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::engine::Task;
use crate::evidence::{Argument, History, Proof};
use crate::logic::{Dnf, Lit};
use crate::sat::{Cadical, Query, SatLit, Solver};

pub(crate) fn induce(task: Task<'_>, docket: &dyn Docket) -> Result<(), Stopped> {
    let (system, tuning) = (task.system, task.tuning());
    let mut base = Unrolling::new(task, docket, tuning.property_conflicts);
    let mut path = Unroller::new(system, Cadical::plain(task.control), Start::Free);
    path.constrain(0);
    let longest_history = tuning.heaviest_history / History::latches_per_step(&system.aig).max(1);
    let deepest = tuning
        .deepest_joint_induction
        .min(longest_history.saturating_add(1));
    for depth in (1..=deepest).take_while(|&depth| task.allows_depth(depth - 1)) {
        task.control.set(Counter::Depth, depth);
        base.clear(depth - 1)?;
        path.constrain(depth);
        if !depth.is_power_of_two() {
            continue;
        }
        // Those that are proved already may be just what the others need.
        let mut goals: Vec<usize> = (0..system.other_bads.len())
            .filter(|&goal| docket.cleared_steps(goal) >= depth)
            .collect();
        while goals.iter().any(|&goal| docket.is_open(goal)) {
            let count = goals.len();
            drop_failing(task, &mut path, depth, &mut goals)?;
            if goals.len() == count {
                let lemmas = goals
                    .iter()
                    .map(|&goal| Dnf::excluding([system.other_bads[goal]]));
                docket.prove(
                    &goals,
                    Proof::new(lemmas.collect(), Argument::Induction(depth)),
                )?;
                break;
            }
        }
    }
    Ok(())
}

/// Drops the goals that can fail in step `depth` though all held before, and those too hard to tell.
fn drop_failing(
    task: Task<'_>,
    path: &mut Unroller<'_, Cadical>,
    depth: usize,
    goals: &mut Vec<usize>,
) -> Result<(), Stopped> {
    let bads: Vec<Lit> = goals
        .iter()
        .map(|&goal| task.system.other_bads[goal])
        .collect();
    let earlier: Vec<SatLit> = (0..depth)
        .flat_map(|step| path.lits(step, &bads))
        .map(|bad| !bad)
        .collect();
    let assumptions = &[path.and(&earlier)];
    let conflict_limit = Some(task.tuning().property_conflicts);
    let mut parts: Vec<Vec<(usize, SatLit)>> =
        vec![goals.drain(..).zip(path.lits(depth, &bads)).collect()];
    while let Some(mut part) = parts.pop() {
        let failures: Vec<SatLit> = part.iter().map(|&(_, bad)| bad).collect();
        match path.solver.ask(Query {
            assumptions,
            clause: Some(&failures),
            conflict_limit,
        })? {
            Some(true) => {
                part.retain(|&(_, bad)| path.solver.value(bad) != Some(true));
                parts.push(part);
            }
            Some(false) => goals.extend(part.iter().map(|&(goal, _)| goal)),
            None if part.len() > 1 => {
                parts.extend(part.chunks(part.len().div_ceil(2)).map(<[_]>::to_vec))
            }
            None => {}
        }
    }
    Ok(())
}

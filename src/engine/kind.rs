//! k-induction (Sheeran, Singh and Stålmarck, FMCAD'00), helped by other workers' permanent lemmas.
//!
//! It does not ask that the states of a path differ, because a witness circuit that holds only the
//! last k steps cannot state that. So it is incomplete on safe systems.

use super::bmc::Bmc;
use super::{Finding, Task};
use crate::control::{Counter, Stopped};
use crate::encode::{Start, Unroller};
use crate::evidence::{Argument, Proof};
use crate::logic::{Cdnf, Dnf};
use crate::sat::{Cadical, Solver};

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    let mut base = Bmc::new(task);
    let mut path = Unroller::new(task.system, Cadical::new(task.control), Start::Free);
    let mut lemmas = Cdnf::default();
    path.constrain(0);
    for last_good in (0..).take_while(|&step| task.allows_depth(step)) {
        let copied_gates = last_good * task.system.aig.gates.len();
        if copied_gates > task.tuning().kind_copied_gates {
            return Ok(Finding::GaveUp(
                "its certificate would be too large".to_owned(),
            ));
        }
        let depth = last_good + 1;
        task.control.set(Counter::Depth, depth);
        if !task.port.is_cleared(last_good)
            && let Some(stimulus) = base.search_through(last_good)?
        {
            return Ok(Finding::Unsafe(stimulus));
        }
        // The lemmas are inductive, so stating them in step 0 states them along the whole path.
        for lemma in task.port.permanent_since(lemmas.len()) {
            let clause = path.terms(0, &lemma);
            path.solver.add_clause(&clause);
            lemmas.push(Dnf::clone(&lemma));
        }
        task.control.set(Counter::Lemmas, lemmas.len());
        let earlier_bad = path.bad(last_good);
        path.solver.add_clause(&[!earlier_bad]);
        path.constrain(depth);
        let bad = path.bad(depth);
        if !path.solver.solve(&[bad])? {
            return Ok(Finding::Safe(Proof {
                lemmas,
                argument: Argument::Induction(depth),
            }));
        }
    }
    Ok(Finding::Bounded)
}

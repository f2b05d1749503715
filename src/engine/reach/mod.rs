//! Forward reachability with binary decision diagrams. It decides systems with few latches that
//! count or run deep, where IC3 would need a lemma for every state.

mod diagrams;
mod relation;

use biodivine_lib_bdd::{Bdd, op_function};

use super::{Finding, Task};
use crate::control::{Counter, Stopped};
use crate::evidence::{Decision, Proof, Stimulus};
use crate::logic::Cdnf;
use diagrams::{Diagrams, Halt};
use relation::Relation;

const BYTES_PER_NODE: usize = 12;

pub(super) fn run(task: Task<'_>) -> Result<Finding, Stopped> {
    if task.system.aig.leaves().len() > task.tuning().most_diagram_variables {
        return Ok(Finding::GaveUp(
            "the model has too many latches and inputs".to_owned(),
        ));
    }
    match search(task) {
        Ok(finding) => Ok(finding),
        Err(Halt::TooLarge) => Ok(Finding::GaveUp("its diagrams grow too large".to_owned())),
        Err(Halt::Stopped) => Err(Stopped),
    }
}

fn search(task: Task<'_>) -> Result<Finding, Halt> {
    let (control, tuning) = (task.control, task.tuning());
    let relation = Relation::new(task.system, Diagrams::new(control), tuning.diagram_cluster)?;
    let (diagrams, mut footprint) = (&relation.diagrams, control.footprint());
    let (mut reached, mut nodes) = (relation.init.clone(), 0);
    // By step, the states that are first reached there.
    let mut rings = vec![reached.clone()];
    for step in (0..).take_while(|&step| task.allows_depth(step)) {
        control.set(Counter::Depth, step);
        let failing = diagrams.and(&rings[step], &relation.failing)?;
        if !failing.is_false() {
            return trace(task, &relation, &rings[..step], failing).map(Finding::Unsafe);
        }
        task.clear_through(step);
        let new = diagrams.apply(
            op_function::and_not,
            &relation.successors(&rings[step])?,
            &reached,
        )?;
        if new.is_false() {
            if reached.size() > tuning.largest_diagram {
                return Err(Halt::TooLarge);
            }
            control.note("diagram_nodes", reached.size());
            return Ok(Finding::Safe(proof(&relation, &reached)));
        }
        reached = diagrams.apply(op_function::or, &reached, &new)?;
        nodes += new.size();
        footprint.set(BYTES_PER_NODE * nodes);
        rings.push(new);
    }
    Ok(Finding::Bounded)
}

fn trace(
    task: Task<'_>,
    relation: &Relation<'_>,
    earlier: &[Bdd],
    mut steps: Bdd,
) -> Result<Stimulus, Halt> {
    let (aig, mut inputs, mut rings) = (&task.system.aig, Vec::new(), earlier.iter());
    loop {
        let point = steps
            .sat_witness()
            .expect("each state of a ring follows one of the ring before");
        inputs.push(
            aig.input_vars()
                .map(|var| relation.value(&point, var))
                .collect(),
        );
        let Some(ring) = rings.next_back() else {
            inputs.reverse();
            let initial = aig
                .latch_vars()
                .map(|var| relation.value(&point, var))
                .collect();
            return Ok(Stimulus { initial, inputs });
        };
        steps = relation.steps_to(ring, &point)?;
    }
}

fn proof(relation: &Relation<'_>, reached: &Bdd) -> Proof {
    let decision = |node| Decision {
        latch: relation.leaves[reached.var_of(node).to_index()].lit(),
        then: reached.high_link_of(node).to_index(),
        otherwise: reached.low_link_of(node).to_index(),
    };
    Proof {
        diagram: reached.pointers().skip(2).map(decision).collect(),
        ..Proof::inductive(Cdnf::default())
    }
}

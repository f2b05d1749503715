//! Lifting: widens one state to a cube whose states all do the same under the same inputs
//! (Chockler, Ivrii, Matsliah, Moran and Nevo, FMCAD'11).

use super::{Start, System, Unroller};
use crate::control::{Control, Stopped};
use crate::logic::{Cube, Lit};
use crate::sat::{Embedded, SatLit, Solver};

/// Drops from `state` and `inputs` what is not needed to make all of `outcome` true. Early
/// literals are the likeliest to stay, so each further round tries the reverse order.
///
/// `solver` holds the bare circuit: the constraints belong in the outcome, and are not assumed.
pub(crate) fn lift(
    solver: &mut impl Solver,
    inputs: &mut Vec<SatLit>,
    state: &mut Vec<SatLit>,
    outcome: impl IntoIterator<Item = SatLit>,
    rounds: usize,
) -> Result<(), Stopped> {
    debug_assert!(rounds > 0);
    let missed: Vec<SatLit> = outcome.into_iter().map(|lit| !lit).collect();
    for _ in 0..rounds {
        let is_missed = solver.solve_with_clause(&[&inputs[..], state].concat(), &missed)?;
        assert!(!is_missed, "a state and its inputs determine the step");
        let before = state.len();
        state.retain(|&lit| solver.failed(lit));
        if state.len() == before {
            break;
        }
        state.reverse();
    }
    inputs.retain(|&lit| solver.failed(lit));
    Ok(())
}

/// [`lift`] in a system's own literals, with a solver that encodes only what outcomes have read.
pub(crate) struct Lifter<'a> {
    steps: Unroller<'a, Embedded>,
}

impl<'a> Lifter<'a> {
    pub(crate) fn new(system: &'a System, control: &Control) -> Lifter<'a> {
        Lifter {
            steps: Unroller::new(system, Embedded::new(control), Start::Free),
        }
    }

    /// The part of `state` that, under the inputs of each step, meets the first step's constraints
    /// and makes true the literals that `outcome` encodes.
    pub(crate) fn lift(
        &mut self,
        state: &[Lit],
        inputs: &[Vec<bool>],
        outcome: impl FnOnce(&mut Unroller<'a, Embedded>) -> Vec<SatLit>,
    ) -> Result<Cube, Stopped> {
        let steps = &mut self.steps;
        let outcome = [outcome(steps), steps.constraints(0)].concat();
        let mut given: Vec<SatLit> = Vec::new();
        for (step, values) in inputs.iter().enumerate() {
            let vars = steps.system().aig.input_vars().zip(values);
            given.extend(vars.filter_map(|(var, &value)| steps.encoded(step, var.equals(value))));
        }
        let images = state.iter().filter_map(|&lit| steps.encoded(0, lit));
        let mut needed: Vec<SatLit> = images.collect();
        lift(&mut steps.solver, &mut given, &mut needed, outcome, 1)?;
        needed.sort_unstable();
        let is_needed = |&lit: &Lit| {
            let image = steps.encoded(0, lit);
            image.is_some_and(|image| needed.binary_search(&image).is_ok())
        };
        Ok(state.iter().copied().filter(is_needed).collect())
    }
}

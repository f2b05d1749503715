//! Widens one state to a cube whose states all do the same under the same inputs.

use super::Ic3;
use crate::control::Stopped;
use crate::sat::{SatLit, Solver};

/// A core favours the early assumptions, so a second round in reverse order shrinks it further.
const LIFTING_ROUNDS: usize = 2;

pub(super) struct Lifted {
    pub(super) cube: Vec<SatLit>,
    /// The inputs that matter, and the latches that localization treats as inputs.
    pub(super) inputs: Vec<SatLit>,
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Lifts the state that the solver of `frame` has just found to step into `cube`.
    pub(super) fn lift_predecessor(
        &mut self,
        frame: usize,
        cube: &[SatLit],
    ) -> Result<Lifted, Stopped> {
        let goals: Vec<SatLit> = cube.iter().map(|&lit| self.signals.next(lit)).collect();
        self.lift(frame, &goals)
    }

    /// Lifts the model of the solver of `frame`, keeping `goals` and the constraints true.
    pub(super) fn lift(&mut self, frame: usize, goals: &[SatLit]) -> Result<Lifted, Stopped> {
        let model = self.frames.solver(frame);
        let assigned = |&lit: &SatLit| Some(lit.negate_if(!model.value(lit)?));
        let mut inputs: Vec<SatLit> = self.signals.inputs.iter().filter_map(assigned).collect();
        let mut cube: Vec<SatLit> = self.signals.latches.iter().filter_map(assigned).collect();
        inputs.extend(cube.extract_if(.., |lit| self.localization.hides(*lit)));
        self.activity.sort_most_active_first(&mut cube);
        let missed: Vec<SatLit> = goals
            .iter()
            .chain(self.localization.constraints())
            .map(|&lit| !lit)
            .collect();

        let solver = &mut self.lifter;
        for _ in 0..LIFTING_ROUNDS {
            self.assumptions.clear();
            self.assumptions.extend(inputs.iter().chain(&cube));
            let is_missed = solver.solve_with_clause(&self.assumptions, &missed)?;
            assert!(!is_missed, "a state and its inputs determine the step");
            let before = cube.len();
            cube.retain(|&lit| solver.failed(lit));
            if cube.len() == before {
                break;
            }
            cube.reverse();
        }
        inputs.retain(|&lit| solver.failed(lit));
        inputs.sort_unstable();
        cube.sort_unstable();
        Ok(Lifted { cube, inputs })
    }
}

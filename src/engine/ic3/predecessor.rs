//! From a frame's last model to a cube of predecessors.

use super::Ic3;
use crate::control::Stopped;
use crate::encode::{Frame, lift};
use crate::sat::{SatLit, Solver};

pub(super) struct Lifted {
    pub(super) cube: Vec<SatLit>,
    /// The inputs that matter, and the latches that localization treats as inputs.
    pub(super) inputs: Vec<SatLit>,
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Lifts the state that the solver of `frame` has just found to step into `cube`.
    pub(super) fn lift_predecessor(
        &mut self,
        frame: Frame,
        cube: &[SatLit],
    ) -> Result<Lifted, Stopped> {
        let goals: Vec<SatLit> = cube.iter().map(|&lit| self.signals.next(lit)).collect();
        self.lift_model(frame, &goals)
    }

    /// Lifts the model of the solver of `frame`, keeping `goals` and the constraints true.
    pub(super) fn lift_model(&mut self, frame: Frame, goals: &[SatLit]) -> Result<Lifted, Stopped> {
        let model = self.frames.solver(frame);
        let mut inputs = model.assigned_among(&self.signals.inputs);
        let mut cube = model.assigned_among(&self.signals.latches);
        inputs.extend(cube.extract_if(.., |lit| self.localization.hides(*lit)));
        self.activity.sort_most_active_first(&mut cube);
        let outcome = goals.iter().chain(self.localization.constraints()).copied();
        let rounds = self.task.tuning().lifting_rounds;
        lift(&mut self.lifter, &mut inputs, &mut cube, outcome, rounds)?;
        inputs.sort_unstable();
        cube.sort_unstable();
        Ok(Lifted { cube, inputs })
    }
}

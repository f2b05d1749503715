//! Localization: a gate-level abstraction that is deepened by BMC until it is stable. A spurious
//! trace says how deep the next one must be.

use std::ops::ControlFlow;

use super::{Abstraction, Problem};
use crate::control::{Control, Counter, Stopped};
use crate::engine::{Finding, Lifted, Settings};
use crate::transform::{self, Deepening, GateAbstraction, Version};

pub(crate) struct Localization<'a, 'v> {
    concrete: &'a Version<'v>,
    settings: &'a Settings<'a>,
    control: &'a Control,
    /// It gives up once it keeps more than this share of the signals.
    largest_share: f64,
    gates: GateAbstraction<'a>,
    least_steps: usize,
    stable_steps: usize,
}

impl<'a, 'v> Localization<'a, 'v> {
    pub(crate) fn new(
        concrete: &'a Version<'v>,
        largest_share: f64,
        settings: &'a Settings<'a>,
        control: &'a Control,
    ) -> Self {
        Localization {
            concrete,
            settings,
            control,
            largest_share,
            gates: GateAbstraction::new(concrete.aig(), control),
            least_steps: 1,
            stable_steps: 0,
        }
    }

    /// Returns what it finds on the way, if anything.
    fn deepen_until_stable(&mut self) -> Result<Option<Finding>, Stopped> {
        let (control, tuning) = (self.control, self.control.tuning());
        let most_signals = self.largest_share * self.concrete.aig().var_count() as f64;
        loop {
            let steps = self.gates.cleared_steps();
            if self.settings.max_depth.is_some_and(|depth| depth < steps) {
                return Ok(Some(Finding::Bounded));
            }
            if self.gates.kept_signals() as f64 > most_signals {
                return Ok(Some(Finding::gave_up("it needs most of the model")));
            }
            control.set(Counter::Depth, steps);
            let is_deep_enough = steps >= self.least_steps;
            if is_deep_enough && self.stable_steps >= tuning.stable_steps {
                return Ok(None);
            }
            match (self.gates).deepen(is_deep_enough.then_some(tuning.abstraction_conflicts))? {
                Deepening::Fails(path) => return Ok(Some(Finding::Unsafe(path))),
                Deepening::Clear { has_grown } => {
                    control.raise(
                        Counter::ClearedSteps,
                        self.concrete.original_steps(steps + 1),
                    );
                    self.stable_steps = if has_grown { 0 } else { self.stable_steps + 1 };
                }
                Deepening::TooHard => return Ok(None),
            }
        }
    }
}

impl<'v> Abstraction<'v> for Localization<'_, 'v> {
    type Finding = Finding;
    type Answer = Lifted<'v>;

    fn build(&mut self) -> Result<ControlFlow<Lifted<'v>, Problem<'v>>, Stopped> {
        if let Some(finding) = self.deepen_until_stable()? {
            return finding
                .lift(self.concrete, self.control)
                .map(ControlFlow::Break);
        }
        let cut = self.gates.version(self.concrete)?;
        let (version, _) = transform::merge_signals(&cut, self.settings.seed, self.control)?;
        self.control
            .note("abstract_latches", version.aig().latches.len());
        let latches = version.latch_images(self.concrete);
        Ok(ControlFlow::Continue(Problem::new(version, latches)))
    }

    fn judge(
        &mut self,
        version: &Version<'v>,
        finding: Finding,
    ) -> Result<Option<Lifted<'v>>, Stopped> {
        let Finding::Unsafe(path) = finding else {
            return finding.lift(version, self.control).map(Some);
        };
        self.least_steps = path.inputs.len().max(self.gates.cleared_steps() + 1);
        Ok(version.trace(path, self.control)?.map(Finding::Unsafe))
    }
}

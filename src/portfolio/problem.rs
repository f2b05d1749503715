//! A system for engines to work on, with the way back to the model.

use crate::control::{Control, Stopped};
use crate::engine::{Exchange, Finding};
use crate::options::{Options, Technique};
use crate::outcome::{Reason, Verdict};
use crate::sat::{Cadical, Query, Solver};
use crate::simplify::Reduction;
use crate::system::{Start, System, Unroller};

/// The vacuity warning is a courtesy, so it must not hold up a verdict.
const VACUITY_CONFLICTS: u32 = 10_000;

pub(super) struct Problem<'a> {
    reduction: Reduction<'a>,
    pub(super) system: System,
    pub(super) exchange: Exchange,
}

impl<'a> Problem<'a> {
    pub(super) fn new(reduction: Reduction<'a>, options: &Options) -> Problem<'a> {
        let aig = reduction.aig().clone();
        let system = if options.uses(Technique::CompactCnf) {
            System::new(aig)
        } else {
            System::plain(aig)
        };
        Problem {
            reduction,
            system,
            exchange: Exchange::default(),
        }
    }

    /// Carries a finding back to the model.
    ///
    /// # Panics
    /// If a trace does not replay. That is a fault of the worker, and must not become a verdict.
    pub(super) fn verdict(&self, finding: Finding, options: &Options) -> Verdict {
        match finding {
            Finding::Safe(proof) => Verdict::Safe(self.reduction.certificate(&proof)),
            Finding::Unsafe(stimulus) => Verdict::Unsafe(
                self.reduction
                    .trace(&stimulus)
                    .expect("the trace replays on the original model"),
            ),
            Finding::Bounded => Verdict::Unknown(Reason::Bounded(
                options
                    .max_depth
                    .expect("only a depth limit bounds a search"),
            )),
            Finding::GaveUp(why) => Verdict::Unknown(Reason::GaveUp(why)),
        }
    }

    /// Whether no initial state meets the constraints.
    pub(super) fn is_vacuous(&self, control: &Control) -> Result<bool, Stopped> {
        if self.system.aig.constraints.is_empty() {
            return Ok(false);
        }
        let mut unroller = Unroller::new(&self.system, Cadical::new(control), Start::Initial);
        unroller.constrain(0);
        let query = Query {
            conflict_limit: Some(VACUITY_CONFLICTS),
            ..Query::default()
        };
        Ok(unroller.solver.ask(query)? == Some(false))
    }
}

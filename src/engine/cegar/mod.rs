//! Counterexample-guided abstraction refinement (CEGAR): one loop for every abstraction.

mod localization;
mod predicates;
mod words;

use std::ops::ControlFlow;

pub(crate) use localization::Localization;
pub(crate) use predicates::Predicates;
pub(crate) use words::TrackedCells;

use super::{Clock, Exchange};
use crate::control::{Control, Stopped};
use crate::encode::System;
use crate::logic::Lit;
use crate::transform::{NamedWord, Version};

/// One abstract circuit.
pub(crate) struct Problem<'v> {
    pub(crate) version: Version<'v>,
    /// The words of the version's original, if that is not the user's model.
    pub(crate) words: Vec<NamedWord>,
    /// Whether it keeps every latch of the concrete circuit.
    pub(crate) is_whole: bool,
    /// As for [`System::with_facts`].
    facts: usize,
    /// Its latches, each in the position that it has in the finer circuits too.
    latches: Vec<Option<Lit>>,
}

impl<'v> Problem<'v> {
    pub(super) fn new(version: Version<'v>, latches: Vec<Option<Lit>>) -> Problem<'v> {
        Problem {
            version,
            words: Vec::new(),
            is_whole: false,
            facts: 0,
            latches,
        }
    }

    pub(crate) fn system(&self, control: &Control) -> Result<System, Stopped> {
        System::with_facts(self.version.aig().clone(), self.facts, control)
    }
}

pub(crate) trait Abstraction<'v> {
    /// About an abstract circuit.
    type Finding;
    /// About the concrete one.
    type Answer;

    /// The next abstract circuit, unless making it brings the answer.
    fn build(&mut self) -> Result<ControlFlow<Self::Answer, Problem<'v>>, Stopped>;

    /// The answer, unless the finding is a spurious path. The next circuit is then a finer one.
    fn judge(
        &mut self,
        version: &Version<'v>,
        finding: Self::Finding,
    ) -> Result<Option<Self::Answer>, Stopped>;
}

/// `solve` runs an engine with an exchange that offers it the lemmas of the earlier runs.
pub(crate) fn run<'v, A: Abstraction<'v>>(
    mut abstraction: A,
    control: &Control,
    mut solve: impl FnMut(&Problem<'v>, &Exchange) -> Result<A::Finding, Stopped>,
) -> Result<A::Answer, Stopped> {
    let (mut earlier, mut earlier_latches) = (Exchange::default(), Vec::new());
    loop {
        let problem = match abstraction.build()? {
            ControlFlow::Break(answer) => return Ok(answer),
            ControlFlow::Continue(problem) => problem,
        };
        // Steps that are clear in the model need not be so in its abstraction.
        let mut exchange =
            Exchange::new(Default::default(), Clock::of(&problem.version)).with_heir();
        let latches = [&earlier_latches[..], &problem.latches];
        let count = exchange.inherit(&earlier, latches, control.tuning().refinement_lemmas);
        control.note("inherited_lemmas", count);
        let finding = solve(&problem, &exchange)?;
        if let Some(answer) = abstraction.judge(&problem.version, finding)? {
            return Ok(answer);
        }
        (earlier, earlier_latches) = (exchange, problem.latches);
    }
}

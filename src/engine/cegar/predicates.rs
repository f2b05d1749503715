//! Predicate abstraction, whose set of predicates grows with its spurious traces.

use std::ops::ControlFlow;

use super::{Abstraction, Problem};
use crate::control::{Control, Counter, Stopped};
use crate::encode::System;
use crate::engine::vocabulary::{Chooser, prove_conjectures};
use crate::engine::{Clock, Exchange, Finding, Lifted};
use crate::evidence::Stimulus;
use crate::transform::{Version, Vocabulary};

pub(crate) struct Predicates<'a, 'v> {
    concrete: &'a Version<'v>,
    vocabulary: &'a Vocabulary,
    chooser: Chooser<'a>,
    most_latches: usize,
    control: &'a Control,
}

impl<'v> Predicates<'_, 'v> {
    /// Runs CEGAR over the predicates of `vocabulary`. Once it needs more than `most_latches` single
    /// latches, it goes on with all of them if it has proved any facts, and otherwise gives up.
    pub(crate) fn run(
        concrete: &Version<'v>,
        mut vocabulary: Vocabulary,
        most_latches: Option<usize>,
        control: &Control,
        mut solve: impl FnMut(&Problem<'v>, &Exchange) -> Result<Finding, Stopped>,
    ) -> Result<Lifted<'v>, Stopped> {
        vocabulary.facts = prove_conjectures(&vocabulary, control)?;
        control.note("predicate_facts", vocabulary.facts.len());
        let suits = |most: usize| vocabulary.has_word_facts() || vocabulary.is_mostly_words(most);
        if most_latches.is_none_or(suits) {
            let loose = System::new(vocabulary.with_loose_ties(), control)?;
            let abstraction = Predicates {
                concrete,
                vocabulary: &vocabulary,
                chooser: Chooser::new(&vocabulary, &loose, control),
                most_latches: most_latches.unwrap_or(usize::MAX),
                control,
            };
            if let Some(answer) = super::run(abstraction, control, &mut solve)? {
                return Ok(answer);
            }
        }
        if vocabulary.facts.is_empty() {
            return Ok(Finding::gave_up(
                "too many latches are part of no relation between words",
            ));
        }
        control.set(Counter::Urgency, 0);
        control.note("abstract_latches", concrete.aig().latches.len());
        let whole = Problem {
            facts: vocabulary.facts.len(),
            is_whole: true,
            ..Problem::new(vocabulary.with_facts(concrete), Vec::new())
        };
        let exchange = Exchange::new(Default::default(), Clock::of(concrete));
        solve(&whole, &exchange)?.lift(&whole.version, control)
    }
}

impl<'v> Abstraction<'v> for Predicates<'_, 'v> {
    type Finding = Finding;
    /// `None` if it needs too many single latches.
    type Answer = Option<Lifted<'v>>;

    fn build(&mut self) -> Result<ControlFlow<Self::Answer, Problem<'v>>, Stopped> {
        let chosen = &self.chooser.chosen;
        let latches = (chosen
            .iter()
            .filter(|&&number| self.vocabulary.is_latch(number)))
        .count();
        if latches > self.most_latches {
            return Ok(ControlFlow::Break(None));
        }
        self.control.note("abstract_latches", latches);
        self.control.note("predicates", chosen.len() - latches);
        let (version, latches) =
            self.vocabulary
                .abstraction(self.concrete, chosen, self.control)?;
        Ok(ControlFlow::Continue(Problem::new(version, latches)))
    }

    fn judge(
        &mut self,
        version: &Version<'v>,
        finding: Finding,
    ) -> Result<Option<Self::Answer>, Stopped> {
        Ok(self.lift_or_refine(version, finding)?.map(Some))
    }
}

impl<'v> Predicates<'_, 'v> {
    fn lift_or_refine(
        &mut self,
        version: &Version<'v>,
        finding: Finding,
    ) -> Result<Option<Lifted<'v>>, Stopped> {
        let Finding::Unsafe(path) = finding else {
            return finding.lift(version, self.control).map(Some);
        };
        let last = path.inputs.len() - 1;
        if let Some(trace) = version.trace(path, self.control)? {
            return Ok(Some(Finding::Unsafe(trace)));
        }
        let known = self.chooser.chosen.len();
        let Some(mut path) = self.chooser.refute_through(last)? else {
            assert!(
                self.chooser.chosen.len() > known,
                "a spurious trace asks for a predicate"
            );
            return Ok(None);
        };
        // The chooser's inputs are the model's inputs and then its latches.
        let count = self.concrete.aig().inputs;
        let initial = path.inputs[0][count..].to_vec();
        path.inputs.iter_mut().for_each(|step| step.truncate(count));
        let failure: Finding = Finding::Unsafe(Stimulus { initial, ..path });
        failure.lift(self.concrete, self.control).map(Some)
    }
}

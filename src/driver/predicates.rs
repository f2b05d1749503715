//! Runs one engine over a set of predicates that grows with its spurious traces.

use super::job::Search;
use super::table::Worker;
use super::worker::{clock, unsafe_verdict};
use super::{Reason, Verdict};
use crate::control::{Control, Counter, Stopped};
use crate::encode::System;
use crate::engine::{Chooser, Exchange, Finding, prove_conjectures};
use crate::evidence::Stimulus;
use crate::transform::{Version, Vocabulary, named_words};

impl Search<'_> {
    pub(super) fn search_predicates(
        &self,
        version: &Version<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        control.note("way", "predicates");
        let (options, inputs) = (self.options, version.aig().inputs);
        // In the default mix it goes on only while words matter more than single latches.
        let (is_scout, tuning) = (!options.predicates, control.tuning());
        let (least_width, most_latches) = match is_scout {
            true => (tuning.scouted_width, tuning.scouted_latches),
            false => (0, usize::MAX),
        };
        let mut vocabulary = Vocabulary::of(
            version,
            &named_words(self.model),
            least_width,
            options.seed,
            control,
        )?;
        control.set(Counter::Urgency, is_scout.into());
        vocabulary.facts = prove_conjectures(&vocabulary, control)?;
        control.note("predicate_facts", vocabulary.facts.len());
        let too_many_latches = || {
            Ok(Verdict::Unknown(Reason::GaveUp(
                "too many latches are part of no relation between words".to_owned(),
            )))
        };
        if is_scout && vocabulary.facts.is_empty() && !vocabulary.is_mostly_words(most_latches) {
            return too_many_latches();
        }
        let loose = System::new(vocabulary.with_loose_ties(), control)?;
        let mut chooser = Chooser::new(&vocabulary, &loose, control);
        loop {
            let latches = chooser
                .chosen
                .iter()
                .filter(|&&number| vocabulary.is_latch(number))
                .count();
            if latches > most_latches {
                return too_many_latches();
            }
            control.note("abstract_latches", latches);
            control.note("predicates", chooser.chosen.len() - latches);
            let abstraction = vocabulary.abstraction(version, &chooser.chosen, control)?;
            let abstract_system = System::new(abstraction.aig().clone(), control)?;
            // Steps that are clear in the model need not be so in its abstraction.
            let private = Exchange::new(Default::default(), clock(version));
            let stimulus = match self.run(&abstract_system, private.join(), worker, control)? {
                Finding::Unsafe(stimulus) => stimulus,
                finding => return self.verdict(&abstraction, finding, control),
            };
            let last = stimulus.inputs.len() - 1;
            if let Some(trace) = abstraction.trace(stimulus, control)? {
                return Ok(Verdict::Unsafe(trace));
            }
            let before = chooser.chosen.len();
            if let Some(path) = chooser.refute_through(last)? {
                let initial = path.inputs[0][inputs..].to_vec();
                let inputs = path
                    .inputs
                    .iter()
                    .map(|step| step[..inputs].to_vec())
                    .collect();
                return unsafe_verdict(version, Stimulus { initial, inputs }, control);
            }
            assert!(
                chooser.chosen.len() > before,
                "a spurious trace asks for a predicate"
            );
        }
    }
}

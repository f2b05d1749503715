//! Runs one engine on a BTOR2 model's words, or on an abstraction of them.

use super::job::Search;
use super::table::{Way, Worker};

use super::{Engine, Reason, Verdict};
use crate::control::{Control, Stopped};
use crate::encode::System;
use crate::engine::{Clock, Exchange, Finding, WordFinding, WordTask};
use crate::evidence::{Argument, Certificate, Proof, Trace};
use crate::ir::{Aig, PropertyId, WordModel};
use crate::logic::Cdnf;
use crate::transform::{self, Refinement, Version, WordAbstraction};
use crate::word::{Design, Path};

/// What the workers on words know of the search.
struct Question<'a> {
    model: &'a WordModel,
    original: &'a Version<'a>,
    task: WordTask<'a>,
}

impl Question<'_> {
    /// # Panics
    /// If the path does not replay. That is a fault of the worker, and must not become a verdict.
    fn failure(&self, path: &Path) -> Result<Verdict, Stopped> {
        let trace = Trace::replay_words(
            self.model,
            path,
            self.original.question().1,
            self.task.control,
        )?;
        Ok(Verdict::Unsafe(
            trace.expect("the path replays on the model as written"),
        ))
    }
}

fn gave_up(why: &str) -> Verdict {
    Verdict::Unknown(Reason::GaveUp(why.to_owned()))
}

impl Search<'_> {
    pub(super) fn search_words(
        &self,
        original: &Version<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        let model = self.model.words().expect("only BTOR2 has words");
        let whole: &Design = model
            .rewritten
            .as_ref()
            .expect("the plan asks for a normal form");
        let design = &whole.joining(
            original
                .question()
                .1
                .iter()
                .map(|bad| whole.bads[bad.index()]),
        );
        let exchange = match self.options.tuning.sharing {
            true => Exchange::new(self.log.shared_bound(), Clock::default()),
            false => Exchange::default(),
        };
        let task = WordTask {
            design,
            max_depth: self.options.max_depth,
            control,
            port: exchange.join(),
        };
        let question = &Question {
            model,
            original,
            task,
        };
        if worker.way == Way::Lazy {
            control.note("way", "lazy");
            self.search_lazily(question, worker)
        } else {
            control.note("way", "abstracted");
            self.search_abstracted(question, worker)
        }
    }

    fn search_lazily(&self, question: &Question<'_>, worker: Worker) -> Result<Verdict, Stopped> {
        let WordTask {
            design, control, ..
        } = question.task;
        let depth = match question.task.run(worker.engine == Engine::Kind)? {
            WordFinding::Inductive(depth) => depth,
            WordFinding::Unsafe(path) => return question.failure(&path),
            WordFinding::Bounded => return Ok(self.bounded(control)),
        };
        let proof = Proof::new(Cdnf::default(), Argument::Induction(depth));
        Ok(Verdict::Safe(if !self.options.needs_certificate {
            Certificate::without_circuit(proof)
        } else if self.options.prefers_aiger
            && question.model.is_blasted
            && question.model.written.has_arrays()
        {
            transform::as_given(question.original, control)?.certificate(&proof, control)?
        } else {
            Certificate::of_word_induction(design, depth)
        }))
    }

    fn search_abstracted(
        &self,
        question: &Question<'_>,
        worker: Worker,
    ) -> Result<Verdict, Stopped> {
        let WordTask {
            design, control, ..
        } = question.task;
        let mut abstraction = WordAbstraction::new(design);
        let mut spurious_length = 0;
        for refinements in 0.. {
            control.note("refinements", refinements);
            control.note("tracked_cells", abstraction.tracked_cells());
            let has_rival = question.model.is_blasted && control.tuning().blasted_way;
            let most_cells = control.tuning().most_tracked_cells * if has_rival { 1 } else { 4 };
            if abstraction.tracked_cells() > most_cells || has_rival && abstraction.is_exact() {
                break;
            }
            let coarse = abstraction.build();
            let trace = match self.check_circuit(coarse.aig(), spurious_length, worker, control)? {
                Verdict::Unsafe(trace) => trace,
                Verdict::Safe(certificate) if self.options.needs_certificate => {
                    return Ok(Verdict::Safe(coarse.lift_proof(certificate)));
                }
                verdict => return Ok(verdict),
            };
            spurious_length = trace.inputs.len();
            match abstraction.refine(&coarse, &trace, control)? {
                Refinement::Real(path) => return question.failure(&path),
                Refinement::Finer => {}
                Refinement::Stuck => break,
            }
        }
        let max_depth = Some(spurious_length.saturating_sub(1));
        match (WordTask {
            max_depth,
            ..question.task
        })
        .run(false)?
        {
            WordFinding::Unsafe(path) => question.failure(&path),
            _ => Ok(gave_up("no abstraction that it tried is precise enough")),
        }
    }

    /// Simplifies a circuit that no other worker knows, and runs the engine on it. A failure within
    /// `likely_length` steps is sought first, since that spares the simplification.
    fn check_circuit(
        &self,
        aig: &Aig,
        likely_length: usize,
        worker: Worker,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        let original = Version::original(aig, vec![PropertyId::new(0)]);
        let mut version = transform::structural(&original, &[], control)?;
        let system = System::new(version.aig().clone(), control)?;
        let last = likely_length
            .saturating_sub(1)
            .min(self.options.max_depth.unwrap_or(usize::MAX));
        let exchange = Exchange::default();
        let bmc = Worker {
            engine: Engine::Bmc,
            ..worker
        };
        if let finding @ Finding::Unsafe(_) =
            self.run_to(Some(last), &system, exchange.join(), bmc, control)?
        {
            return self.conclude(&version, finding, self.options.needs_certificate, control);
        }
        let (merged, merges) = transform::merge_signals(&version, self.options.seed, control)?;
        let mut facts = 0;
        version = merged;
        if worker.engine == Engine::Kind
            && let Some(own) = merges.for_induction(&version, control)?
        {
            (version, facts) = (own.version, own.facts);
        }
        control.note("abstract_latches", version.aig().latches.len());
        let system = System::with_facts(version.aig().clone(), facts, control)?;
        let finding = self.run(&system, Exchange::default().join(), worker, control)?;
        self.conclude(&version, finding, self.options.needs_certificate, control)
    }
}

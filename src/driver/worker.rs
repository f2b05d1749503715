//! Runs one engine on the version that suits it, and turns its finding into a verdict.

use super::job::Search;
use super::table::{Way, Worker};
use super::versions::{Entry, VersionId};
use super::{Engine, Reason, Verdict};
use crate::control::{Control, Counter, Stopped};
use crate::encode::System;
use crate::engine::{self, Clock, Exchange, Finding, Port, Settings, Task};
use crate::evidence::{Argument, Certificate, History, Proof, Stimulus};
use crate::format::basis::Basis;

use crate::logic::Cdnf;
use crate::transform::{self, Abstraction, Step, Version};

pub(super) fn clock(version: &Version<'_>) -> Clock {
    let offset = version.original_steps(0);
    Clock {
        offset,
        stride: version.original_steps(1) - offset,
    }
}

impl Search<'_> {
    pub(super) fn search(
        &self,
        entry: &Entry<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        let workspace = entry
            .workspace
            .get()
            .expect("a search follows the encoding");
        if worker.way == Way::Predicates {
            return self.search_predicates(&entry.version, worker, control);
        }
        if worker.engine == Engine::Abstraction {
            return self.search_abstractions(&entry.version, worker, control);
        }
        if worker.uses_other_properties {
            let original = self.versions.get(VersionId::ORIGINAL);
            let version = transform::with_other_properties(&original.version, control)?;
            let system = System::new(version.aig().clone(), control)?;
            let finding = self.run(&system, Exchange::default().join(), worker, control)?;
            return self.verdict(&version, finding, control);
        }
        let private = Exchange::new(Default::default(), clock(&entry.version));
        let is_shared = self.options.tuning.sharing && !self.options.exact;
        let port = if is_shared {
            &workspace.exchange
        } else {
            &private
        }
        .join();
        if let Some(merges) = entry
            .merges
            .as_ref()
            .filter(|_| worker.engine == Engine::Kind)
            && let Some(own) = merges.for_induction(&entry.version, control)?
        {
            let system = System::with_facts(own.version.aig().clone(), own.facts, control)?;
            let finding = self.run(&system, port.renaming(&own.latches), worker, control)?;
            return self.verdict(&own.version, finding, control);
        }
        let finding = self.run(&workspace.system, port, worker, control)?;
        self.verdict(&entry.version, finding, control)
    }

    pub(super) fn run(
        &self,
        system: &System,
        port: Port<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Finding, Stopped> {
        self.run_to(self.options.max_depth, system, port, worker, control)
    }

    pub(super) fn settings(&self, worker: Worker) -> Settings<'_> {
        let options = self.options;
        Settings {
            exact: options.exact,
            first_depth: options.depth,
            max_depth: options.max_depth,
            basis: options.basis.as_ref().map(Basis::cubes),
            helper_threads: options.jobs.get() - 1,
            seed: options.seed.wrapping_add(worker.copy),
        }
    }

    pub(super) fn run_to(
        &self,
        max_depth: Option<usize>,
        system: &System,
        port: Port<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Finding, Stopped> {
        let settings = &Settings {
            max_depth,
            ..self.settings(worker)
        };
        engine::run(
            worker.algorithm(),
            Task {
                system,
                settings,
                control,
                port,
            },
        )
    }

    /// Deepens an abstraction until it is stable and tries to prove it. A spurious trace says how
    /// deep the next one must be.
    fn search_abstractions(
        &self,
        concrete: &Version<'_>,
        worker: Worker,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        let (aig, tuning) = (concrete.aig(), control.tuning());
        let mut abstraction = Abstraction::new(aig, control);
        let (mut least_steps, mut stable_steps) = (1, 0);
        loop {
            let steps = abstraction.cleared_steps();
            if self.options.max_depth.is_some_and(|depth| depth < steps) {
                return self.verdict(concrete, Finding::Bounded, control);
            }
            if abstraction.kept_signals() as f64
                > tuning.largest_abstraction * aig.var_count() as f64
                && self.options.engines != [Engine::Abstraction]
            {
                return Ok(Verdict::Unknown(Reason::GaveUp(
                    "it needs most of the model".to_owned(),
                )));
            }
            control.set(Counter::Depth, steps);
            let is_deep_enough = steps >= least_steps;
            if !is_deep_enough || stable_steps < tuning.stable_steps {
                match abstraction.deepen(is_deep_enough.then_some(tuning.abstraction_conflicts))? {
                    Step::Fails(stimulus) => return unsafe_verdict(concrete, stimulus, control),
                    Step::Clear { has_grown } => {
                        control.raise(Counter::ClearedSteps, concrete.original_steps(steps + 1));
                        stable_steps = if has_grown { 0 } else { stable_steps + 1 };
                        continue;
                    }
                    Step::TooHard => {}
                }
            }
            let (version, _) = transform::merge_signals(
                &abstraction.version(concrete)?,
                self.options.seed,
                control,
            )?;
            control.note("abstract_latches", version.aig().latches.len());
            let abstract_system = System::new(version.aig().clone(), control)?;
            // Steps that are clear in the model need not be so in its abstraction.
            let private = Exchange::new(Default::default(), clock(concrete));
            match self.run(&abstract_system, private.join(), worker, control)? {
                Finding::Unsafe(stimulus) => {
                    least_steps = stimulus.inputs.len().max(steps + 1);
                    if let Some(trace) = version.trace(stimulus, control)? {
                        return Ok(Verdict::Unsafe(trace));
                    }
                }
                finding => return self.verdict(&version, finding, control),
            }
        }
    }

    pub(super) fn verdict(
        &self,
        version: &Version<'_>,
        finding: Finding,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        // The next property can assume a certificate, unless it remembers earlier steps.
        let is_reusable = self.has_successor
            && matches!(&finding, Finding::Safe(proof) if !matches!(proof.argument, Argument::Induction(2..)));
        self.conclude(
            version,
            finding,
            self.options.needs_certificate || is_reusable,
            control,
        )
    }

    /// The verdict for the circuit that `version` stems from.
    pub(super) fn conclude(
        &self,
        version: &Version<'_>,
        finding: Finding,
        is_certified: bool,
        control: &Control,
    ) -> Result<Verdict, Stopped> {
        Ok(match finding {
            Finding::Safe(proof) if is_certified => safe_verdict(version, &proof, control)?,
            Finding::Safe(proof) => Verdict::Safe(Certificate::without_circuit(proof)),
            Finding::Unsafe(stimulus) => unsafe_verdict(version, stimulus, control)?,
            Finding::Bounded => self.bounded(control),
            Finding::GaveUp(why) => Verdict::Unknown(Reason::GaveUp(why)),
        })
    }

    pub(super) fn bounded(&self, control: &Control) -> Verdict {
        let depth = self
            .options
            .max_depth
            .expect("only a depth limit bounds a search");
        control.raise(Counter::ClearedSteps, depth + 1);
        Verdict::Unknown(Reason::Bounded(depth))
    }
}

/// # Panics
/// If the trace does not replay. That is a fault of the worker, and must not become a verdict.
pub(super) fn unsafe_verdict(
    version: &Version<'_>,
    stimulus: Stimulus,
    control: &Control,
) -> Result<Verdict, Stopped> {
    let stimulus = engine::shorten(
        version.aig(),
        version.aig().bads[0],
        stimulus,
        control.tuning().shortening_gates,
        control,
    )?;
    let trace = version.trace(stimulus, control)?;
    Ok(Verdict::Unsafe(
        trace.expect("the trace replays on the original model"),
    ))
}

/// The certificate of a proof, unless it would remember too much for a plain solver to check.
fn safe_verdict(
    version: &Version<'_>,
    proof: &Proof,
    control: &Control,
) -> Result<Verdict, Stopped> {
    let is_heavy = |version: &Version<'_>, depth: usize| {
        History::latches_per_step(version.aig()) * (depth - 1) > control.tuning().heaviest_history
    };
    Ok(Verdict::Safe(match proof.argument {
        Argument::Induction(depth @ 2..) if is_heavy(version, depth) => {
            match transform::trim_to_induction(version, depth, control)? {
                Some(trimmed) if !is_heavy(&trimmed, depth) => {
                    trimmed.certificate(&Proof::new(Cdnf::default(), proof.argument), control)?
                }
                _ => {
                    return Ok(Verdict::Unknown(Reason::GaveUp(
                        "its induction would have too large a certificate".to_owned(),
                    )));
                }
            }
        }
        _ => version.certificate(proof, control)?,
    }))
}

//! Reads the model and runs the driver, away from the thread that watches the limits.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::Sender;

use super::answer::{Answer, Attachments, Batch};
use super::arguments::CheckArguments;
use super::evidence::{Renderer, render_proof};
use super::pairs::Pairs;
use super::recall;
use super::selection::{Fingerprint, Selection};
use crate::cli::model::ModelSource;
use crate::cli::output;
use crate::cli::summary::result::Status;
use crate::driver::{Limits, Monitor, Options, Outcome, Run, Settled, Verdict};
use crate::error::Error;
use crate::evidence::{EarlierProof, Hints};
use crate::format::basis::Basis;
use crate::format::source;
use crate::ir::rtl::Statement;
use crate::ir::{Model, PropertyId};
use crate::signoff::Premises;
use crate::verilog::Guards;

/// A batch that has taken this long to prepare is sent as it is, since a limit would lose it.
const LONGEST_BATCH: Duration = Duration::from_millis(100);
const LEAST_PREMISE_TIME: Duration = Duration::from_millis(500);

pub(super) enum SearchEvent {
    Loaded(LoadedModel),
    Answered(Batch),
    Failed(Error),
}

/// What the answers will be about.
pub(super) struct LoadedModel {
    pub(super) model: Arc<Model>,
    pub(super) properties: Vec<PropertyId>,
    pub(super) unchecked: Vec<Statement>,
    /// Set for a shard.
    pub(super) fingerprint: Option<Fingerprint>,
}

pub(super) fn run(
    source: ModelSource,
    arguments: &CheckArguments,
    limits: &Limits,
    monitor: &Monitor,
    sender: &Sender<SearchEvent>,
) {
    // The receiver lives until the process exits.
    let send = |event: SearchEvent| drop(sender.send(event));
    if let Err(error) = read_and_check(source, arguments, limits, monitor, &send) {
        send(SearchEvent::Failed(error));
    }
}

fn read_and_check(
    source: ModelSource,
    arguments: &CheckArguments,
    limits: &Limits,
    monitor: &Monitor,
    send: &dyn Fn(SearchEvent),
) -> Result<(), Error> {
    let path = arguments.model();
    let model = Arc::new(source.read(path)?);
    let mut selection = Selection::of(&model, arguments)
        .map_err(|error| error.in_file(source::display_name(path)))?;
    // A shard must have both properties of a statement, or neither.
    let pairs = Pairs::of(&model);
    pairs.keep_first(&mut selection.properties);
    if arguments.wants_assertions() {
        model
            .ensure_blasted("an invariant in SystemVerilog")
            .map_err(|error| error.in_file(path.display()))?;
    }
    let options = options_for(&model, &selection, &pairs, arguments)?;
    let fingerprint = arguments
        .shard
        .map(|_| selection.fingerprint(&model, arguments));
    let mut run = Run::new(&model, &options, limits, monitor)?;
    run.properties = selection.properties;
    if let Some(shard) = arguments.shard {
        run.keep_part(shard.number - 1, shard.count);
    }
    pairs.complete(&mut run.properties);
    send(SearchEvent::Loaded(LoadedModel {
        model: Arc::clone(&model),
        properties: run.properties.clone(),
        unchecked: selection.unchecked,
        fingerprint,
    }));
    if run.properties.is_empty() {
        return Ok(());
    }
    let mut guards = Guards::of(&model, &run.properties, arguments.strict);
    let known = recall::recall(&model, &run.properties, arguments, &options, limits, || {
        guards.search_if_due(limits)
    });
    let mut batcher = Batcher {
        model: &model,
        arguments,
        limits,
        renderer: Renderer::new(&model, source.design(), arguments, &options),
        premises: Premises::of(&model),
        spent_on_premises: Duration::ZERO,
        guards,
        send,
    };
    let answer = |outcome: &Outcome| Answer::of(outcome, arguments.stats.is_some());
    if !arguments.all {
        return run.check_any(known, |outcome| {
            batcher.send(&outcome, [answer(&outcome)].into_iter(), false)
        });
    }
    run.check_each(known, |settled| {
        let outcome = &settled.outcome;
        let premises = batcher.premises_of(&settled);
        let answers = answer(outcome).for_each(settled.properties, |property| {
            arguments.is_cover(&model, property)
        });
        let answers = answers.zip(premises).map(|(mut answer, premises)| {
            answer.result.rests_on = premises;
            answer
        });
        batcher.send(outcome, answers, settled.is_joined)
    })
}

fn options_for(
    model: &Model,
    selection: &Selection,
    pairs: &Pairs,
    arguments: &CheckArguments,
) -> Result<Options, Error> {
    let defaults = arguments.options();
    let basis = arguments.basis.as_deref();
    Ok(Options {
        property: match selection.properties[..] {
            [only] if !arguments.property.is_empty() && pairs.partner(only).is_none() => {
                Some(only.index())
            }
            _ => None,
        },
        basis: basis.map(|path| Basis::read(path, model)).transpose()?,
        hints: match (
            &arguments.reuse,
            recall::earlier_certificate(arguments, &defaults),
        ) {
            (Some(path), _) => read_hints(path, model)
                .inspect_err(|error| {
                    output::tell(format_args!("picket: warning: {error}; starting afresh"))
                })
                .ok(),
            (None, earlier) => earlier.and_then(|path| read_hints(&path, model).ok()),
        },
        // The table says which assumptions each proof needs.
        needs_certificate: defaults.needs_certificate
            || arguments.all && !Premises::of(model).is_empty(),
        joins_certificates: arguments.all && arguments.writes_proofs(),
        ..defaults
    })
}

fn read_hints(path: &Path, model: &Model) -> Result<Arc<Hints>, Error> {
    model.ensure_blasted("--reuse")?;
    Ok(Arc::new(
        source::read(path, EarlierProof::parse)?.hints_for(model),
    ))
}

/// Completes answers with their evidence and their vacuity, and sends them in batches.
struct Batcher<'a> {
    model: &'a Model,
    arguments: &'a CheckArguments,
    limits: &'a Limits,
    renderer: Renderer<'a>,
    guards: Guards<'a>,
    premises: Premises<'a>,
    spent_on_premises: Duration,
    send: &'a dyn Fn(SearchEvent),
}

impl Batcher<'_> {
    /// For each of its properties. All such searches together get a quarter of the run's time.
    fn premises_of(&mut self, settled: &Settled) -> Vec<Vec<String>> {
        let Verdict::Safe(certificate) = &settled.outcome.verdict else {
            return vec![Vec::new(); settled.properties.len()];
        };
        let (started, limits) = (Instant::now(), self.limits);
        let time =
            (LEAST_PREMISE_TIME + limits.elapsed() / 4).saturating_sub(self.spent_on_premises);
        let control = limits.control(time.min(limits.time_left() / 4));
        let premises = self
            .premises
            .behind(certificate, &settled.property_ids(), &control);
        self.spent_on_premises += started.elapsed();
        premises
    }

    /// `is_joined` says whether the joint certificate holds the outcome's proof.
    fn send(
        &mut self,
        outcome: &Outcome,
        answers: impl Iterator<Item = Answer>,
        is_joined: bool,
    ) -> Result<(), Error> {
        let proof = match &outcome.verdict {
            Verdict::Safe(certificate) if !(is_joined && self.arguments.joint_only) => {
                render_proof(self.model, self.arguments, certificate)
            }
            _ => Attachments::default(),
        };
        let mut batch = Batch::default();
        batch.attachments.warnings = [&outcome.warnings[..], &proof.warnings].concat();
        let mut batch_start = Instant::now();
        let mut answers = answers.peekable();
        while let Some(mut answer) = answers.next() {
            let attachments = &mut batch.attachments;
            self.renderer
                .attach(&mut answer, &outcome.verdict, &proof.files, attachments)?;
            self.check_guard(&mut answer);
            batch.answers.push(answer);
            let has_evidence = !attachments.files.is_empty() || !attachments.trace.is_empty();
            if has_evidence || answers.peek().is_none() || batch_start.elapsed() > LONGEST_BATCH {
                (self.send)(SearchEvent::Answered(std::mem::take(&mut batch)));
                batch_start = Instant::now();
            }
        }
        Ok(())
    }

    /// A proof is vacuous if the guard of its assertion is never true.
    fn check_guard(
        &mut self,
        Answer {
            property, result, ..
        }: &mut Answer,
    ) {
        if let Some(property) = *property
            && matches!(result.status, Status::Safe)
            && !result.is_vacuous
        {
            let is_vacuous = self.guards.is_vacuous(property, self.limits);
            result.is_vacuous = is_vacuous == Some(true);
            result.may_be_vacuous = is_vacuous.is_none();
        }
    }
}

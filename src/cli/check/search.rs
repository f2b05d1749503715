//! Reads the model and runs the driver, away from the thread that watches the limits.

use std::path::Path;
use std::sync::Arc;

use crossbeam::channel::Sender;
use parking_lot::Mutex;

use super::answer::{Answer, Status};
use super::evidence::Renderer;
use super::selection::Selection;
use crate::cli::arguments::CheckArguments;
use crate::cli::model::Input;
use crate::cli::output;
use crate::driver::{Limits, Monitor, Options, Outcome, Run, Verdict};
use crate::error::Error;
use crate::evidence::{EarlierProof, Hints, Joint};
use crate::format::basis::Basis;
use crate::format::source;
use crate::ir::rtl::Statement;
use crate::ir::{Model, PropertyId};
use crate::verilog::Guards;

pub(super) enum Message {
    Read(Subject),
    Answer(Box<Answer>),
    Failed(Error),
}

/// What the answers will be about.
pub(super) struct Subject {
    pub(super) model: Arc<Model>,
    pub(super) properties: Vec<PropertyId>,
    pub(super) unchecked: Vec<Statement>,
    /// With `--all`, the certificates so far, if they are wanted.
    pub(super) joint: Arc<Mutex<Option<Joint>>>,
}

pub(super) fn run(
    input: Input,
    arguments: &CheckArguments,
    limits: &Limits,
    monitor: &Monitor,
    sender: &Sender<Message>,
) {
    // The receiver lives until the process exits.
    let send = |message: Message| drop(sender.send(message));
    let read_and_check = || {
        let path = arguments.model.as_deref().expect("clap requires a model");
        let model = Arc::new(input.read(path, None)?.0);
        let selection = Selection::of(&model, arguments)
            .map_err(|error| error.in_file(source::display_name(path)))?;
        if arguments.wants_assertions() {
            model
                .ensure_blasted("an invariant in SystemVerilog")
                .map_err(|error| error.in_file(path.display()))?;
        }
        let defaults = arguments.options();
        let options = Options {
            property: match selection.properties[..] {
                [only] if !arguments.property.is_empty() => Some(only.index()),
                _ => None,
            },
            basis: arguments
                .basis
                .as_deref()
                .map(|path| Basis::read(path, &model))
                .transpose()?,
            hints: arguments
                .reuse
                .as_deref()
                .and_then(|path| read_hints(path, &model)),
            prefers_short_traces: defaults.prefers_short_traces || !model.names.covers.is_empty(),
            ..defaults
        };
        let mut run = Run::new(&model, &options, limits, monitor)?;
        run.properties = selection.properties;
        if let Some(shard) = arguments.shard {
            run.keep_part(shard.number - 1, shard.count);
        }
        let wants_joint =
            arguments.all && (arguments.cert.is_some() || arguments.invariant.is_some());
        let joint = Arc::new(Mutex::new(wants_joint.then(|| Joint::new(&model))));
        send(Message::Read(Subject {
            model: Arc::clone(&model),
            properties: run.properties.clone(),
            unchecked: selection.unchecked,
            joint: Arc::clone(&joint),
        }));
        let mut renderer = Renderer::new(&model, arguments);
        let mut guards = Guards::of(&model, &run.properties, arguments.strict);
        let mut report = |outcome: &Outcome, properties: Option<Vec<(PropertyId, usize)>>| {
            let mut shared = Answer::without_files(outcome, arguments.stats.is_some());
            renderer.add_proof(&mut shared, &outcome.verdict);
            let answers: Box<dyn Iterator<Item = Answer>> = match properties {
                Some(properties) => Box::new(shared.for_each(properties)),
                None => Box::new([shared].into_iter()),
            };
            for mut answer in answers {
                renderer.complete(&mut answer, &outcome.verdict)?;
                if let (Status::Safe, Some(property), false) =
                    (&answer.status, answer.property, answer.is_vacuous)
                {
                    answer.note_vacuity(guards.is_vacuous(property, limits));
                }
                send(Message::Answer(Box::new(answer)));
            }
            Ok(())
        };
        if run.properties.is_empty() {
            return Ok(());
        }
        if !arguments.all {
            return run.check_any(|outcome| report(&outcome, None))?;
        }
        run.check_each(|settled| {
            if let (Verdict::Safe(certificate), Some(joint)) =
                (&settled.outcome.verdict, &mut *joint.lock())
            {
                joint.add(&model, certificate);
            }
            report(&settled.outcome, Some(settled.properties))
        })
    };
    if let Err(error) = read_and_check() {
        send(Message::Failed(error));
    }
}

/// A file that is of no use must not cost the verdict.
fn read_hints(path: &Path, model: &Model) -> Option<Arc<Hints>> {
    let earlier = model
        .ensure_blasted("--reuse")
        .and_then(|()| source::read(path, EarlierProof::parse));
    let earlier = earlier.inspect_err(|error| {
        output::tell(format_args!("picket: warning: {error}; starting afresh"))
    });
    Some(Arc::new(earlier.ok()?.hints_for(model)))
}

//! Reads the model and runs the driver, away from the thread that watches the limits.

use std::path::Path;
use std::sync::Arc;

use crossbeam::channel::Sender;
use parking_lot::Mutex;

use super::answer::Answer;
use super::evidence::Renderer;
use crate::cli::arguments::CheckArguments;
use crate::cli::model::Input;
use crate::cli::output;
use crate::driver::{Limits, Monitor, Options, Outcome, Run, Verdict};
use crate::error::Error;
use crate::evidence::{EarlierProof, Hints, Joint};
use crate::format::basis::Basis;
use crate::format::source;
use crate::ir::{Model, PropertyId};

pub(super) enum Message {
    Read(Subject),
    Answer(Box<Answer>),
    Failed(Error),
}

/// What the answers will be about.
pub(super) struct Subject {
    pub(super) model: Arc<Model>,
    pub(super) properties: Vec<PropertyId>,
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
        let (model, property) = input.read(path, arguments.property.as_deref())?;
        let model = Arc::new(model);
        if arguments.wants_assertions() {
            model
                .ensure_blasted("an invariant in SystemVerilog")
                .map_err(|error| error.in_file(path.display()))?;
        }
        let defaults = arguments.options();
        let options = Options {
            property,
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
        if arguments.cover {
            // Only a bad line can be a goal.
            run.properties = model.by_kind(&run.properties).0;
        }
        if let Some(shard) = arguments.shard {
            run.keep_part(shard.number - 1, shard.count);
        }
        let wants_joint =
            arguments.all && (arguments.cert.is_some() || arguments.invariant.is_some());
        let joint = Arc::new(Mutex::new(wants_joint.then(|| Joint::new(&model))));
        send(Message::Read(Subject {
            model: Arc::clone(&model),
            properties: run.properties.clone(),
            joint: Arc::clone(&joint),
        }));
        let mut renderer = Renderer {
            model: &model,
            arguments,
            drawings: 0,
        };
        let mut report = |outcome: &Outcome, properties: Option<Vec<(PropertyId, usize)>>| {
            let mut shared = Answer::without_files(outcome, arguments.stats.is_some());
            renderer.add_proof(&mut shared, &outcome.verdict);
            let answers: Box<dyn Iterator<Item = Answer>> = match properties {
                Some(properties) => Box::new(shared.for_each(properties)),
                None => Box::new([shared].into_iter()),
            };
            for mut answer in answers {
                renderer.complete(&mut answer, &outcome.verdict)?;
                send(Message::Answer(Box::new(answer)));
            }
            Ok(())
        };
        if !arguments.all {
            return if run.properties.is_empty() {
                Ok(())
            } else {
                run.check_any(|outcome| report(&outcome, None))?
            };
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

//! Reads the model and runs the driver, away from the thread that watches the limits.

use crossbeam::channel::Sender;

use super::answer::Answer;
use crate::cli::arguments::CheckArguments;
use crate::cli::read_model;
use crate::driver::{Limits, Monitor, Options, Outcome, Run};
use crate::error::Error;
use crate::format::basis::Basis;
use crate::ir::PropertyId;

pub(super) enum Message {
    /// With `--all`, those whose answers will follow.
    Properties(Vec<PropertyId>),
    Answer(Box<Answer>),
    Failed(Error),
}

pub(super) fn run(
    arguments: &CheckArguments,
    limits: &Limits,
    monitor: &Monitor,
    sender: &Sender<Message>,
) {
    // The receiver lives until the process exits.
    let send = |message: Message| drop(sender.send(message));
    let read_and_check = || {
        let path = arguments.model.as_deref().expect("clap requires a model");
        let (model, property) = read_model(path, arguments.property.as_deref())?;
        let basis = arguments.basis.as_deref();
        let options = Options {
            property,
            basis: basis.map(|path| Basis::read(path, &model)).transpose()?,
            ..arguments.options()
        };
        let run = Run::new(&model, &options, limits, monitor)?;
        let answer = |property: Option<PropertyId>, outcome: Outcome| {
            let answer = Answer::render(property, outcome, &model, arguments)?;
            send(Message::Answer(Box::new(answer)));
            Ok(())
        };
        if arguments.all {
            send(Message::Properties(model.aig.properties().collect()));
            run.check_each(|property, outcome| answer(Some(property), outcome))
        } else {
            run.check_any(|outcome| answer(None, outcome))?
        }
    };
    if let Err(error) = read_and_check() {
        send(Message::Failed(error));
    }
}

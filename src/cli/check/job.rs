//! Reads the model and checks it, away from the thread that watches the limits.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crossbeam::channel::Sender;

use super::answer::Answer;
use crate::cli::arguments::CheckArguments;
use crate::cli::read_model;
use crate::control::Cancel;
use crate::error::Error;
use crate::evidence::{Certificate, Stimulus, Trace};
use crate::format::basis::Basis;
use crate::model::Model;
use crate::options::{Engine, Options};
use crate::outcome::{EngineStatistics, Outcome, Reason, Verdict};
use crate::portfolio::{Monitor, Run};

/// With `--all`, a hard property waits at the back of the queue and returns with more time.
const FIRST_TURN: Duration = Duration::from_secs(2);
const TURN_GROWTH: u32 = 4;

pub(super) enum Message {
    /// With `--all`, how many answers will follow.
    Properties(usize),
    Searching(Arc<Monitor>),
    Answer(Box<Answer>),
    Failed(Error),
}

pub(super) fn run(arguments: &CheckArguments, sender: &Sender<Message>) {
    // The receiver lives until the process exits.
    let send = |message: Message| drop(sender.send(message));
    if let Err(error) = read_and_check(arguments, &send) {
        send(Message::Failed(error));
    }
}

fn read_and_check(arguments: &CheckArguments, send: &dyn Fn(Message)) -> Result<(), Error> {
    let path = arguments.model.as_deref().expect("clap requires a model");
    let (model, property) = read_model(path, arguments.property.as_deref())?;
    let options = Options {
        property,
        basis: arguments
            .basis
            .as_deref()
            .map(|path| Basis::read(path, &model))
            .transpose()?,
        timeout: None,
        ..arguments.options()
    };
    let job = Job {
        arguments,
        model: &model,
        send,
    };
    if arguments.all {
        job.check_each_property(&options)
    } else {
        job.search(&options, &[], |outcome| job.answer(None, outcome))
    }
}

struct Job<'a> {
    arguments: &'a CheckArguments,
    model: &'a Model,
    send: &'a dyn Fn(Message),
}

impl Job<'_> {
    fn search<T>(
        &self,
        options: &Options,
        proved: &[Certificate],
        deliver: impl FnOnce(Outcome) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let monitor: Arc<Monitor> = Arc::default();
        (self.send)(Message::Searching(Arc::clone(&monitor)));
        Run {
            model: self.model,
            options,
            cancel: &Cancel::new(),
            monitor: &monitor,
            proved,
        }
        .execute(deliver)?
    }

    fn answer(&self, property: Option<usize>, outcome: Outcome) -> Result<(), Error> {
        let answer = Answer::render(property, outcome, self.model, self.arguments)?;
        (self.send)(Message::Answer(Box::new(answer)));
        Ok(())
    }

    fn check_each_property(&self, options: &Options) -> Result<(), Error> {
        let count = self.model.property_count();
        (self.send)(Message::Properties(count));
        // Turns depend on the clock, so a run that promises to repeat goes without them.
        let must_repeat = options.jobs.get() == 1
            && matches!(options.engines[..], [engine] if engine != Engine::Portfolio)
            && self.arguments.options().timeout.is_none();
        let mut queue: VecDeque<(usize, Duration)> =
            (0..count).map(|property| (property, FIRST_TURN)).collect();
        let mut proved: Vec<Certificate> = Vec::new();
        let mut traces: Vec<Stimulus> = Vec::new();
        while let Some((property, turn)) = queue.pop_front() {
            if let Some(trace) = traces
                .iter()
                .find_map(|earlier| Trace::replay(&self.model.aig, earlier, &[property]))
            {
                self.answer(Some(property), replayed(trace))?;
                continue;
            }
            let timeout = (!must_repeat && !queue.is_empty()).then_some(turn);
            let options = Options {
                property: Some(property),
                timeout,
                ..options.clone()
            };
            let outcome = self.search(&options, &proved, Ok)?;
            match &outcome.verdict {
                Verdict::Unknown(Reason::Timeout) => {
                    queue.push_back((property, turn.saturating_mul(TURN_GROWTH)));
                    continue;
                }
                Verdict::Safe(certificate) => proved.push(certificate.clone()),
                // A trace for another property need not be a shortest one, which `bmc` promises.
                Verdict::Unsafe(trace) if options.engines != [Engine::Bmc] => {
                    traces.push(Stimulus {
                        initial: trace.initial.clone(),
                        inputs: trace.inputs.clone(),
                    });
                }
                _ => {}
            }
            self.answer(Some(property), outcome)?;
        }
        Ok(())
    }
}

fn replayed(trace: Trace) -> Outcome {
    let winner = EngineStatistics {
        engine: "replay".to_owned(),
        ..EngineStatistics::default()
    };
    Outcome {
        winner: Some(winner),
        ..Monitor::default().outcome(Verdict::Unsafe(trace), None)
    }
}

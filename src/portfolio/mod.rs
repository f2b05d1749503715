//! Runs engines side by side on crossbeam threads. The first verdict wins.

mod limits;
mod monitor;
mod problem;
mod progress;
mod supervisor;
mod table;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use limits::Limits;
pub(crate) use monitor::Monitor;

use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::evidence::Certificate;
use crate::model::Model;
use crate::options::{Engine, Options};
use crate::outcome::Outcome;
use supervisor::Supervisor;
use table::Worker;
use worker::{Job, Shared, View};

/// Checks a model. It returns once every thread that it started has ended.
///
/// # Errors
/// If the options do not fit the model. A limit or a cancellation is no error, but an unknown verdict.
pub fn check(model: &Model, options: &Options, cancel: &Cancel) -> Result<Outcome, Error> {
    let monitor = Monitor::default();
    Run {
        model,
        options,
        cancel,
        monitor: &monitor,
        proved: &[],
    }
    .execute(|outcome| outcome)
}

/// One check of a model.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) model: &'a Model,
    pub(crate) options: &'a Options,
    pub(crate) cancel: &'a Cancel,
    pub(crate) monitor: &'a Monitor,
    /// Certificates for other properties of the model.
    pub(crate) proved: &'a [Certificate],
}

impl Run<'_> {
    /// Calls `deliver` as soon as the outcome is known, while the other workers still wind down.
    pub(crate) fn execute<T>(self, deliver: impl FnOnce(Outcome) -> T) -> Result<T, Error> {
        let limits = Limits::starting_now(self.options, self.cancel);
        let shared = Shared {
            model: &self.model.aig,
            properties: self.properties()?,
            proved: self.proved,
            options: self.options,
            monitor: self.monitor,
            problems: Default::default(),
        };
        let planned = self.plan()?;
        let work =
            |job: Job, position: usize, control: &Control| shared.work(job, position, control);
        crossbeam::scope(|scope| {
            deliver(
                Supervisor::new(scope, &work, self.monitor, self.options.jobs.get(), planned)
                    .run(limits),
            )
        })
        .map_err(|_| Error::new("internal error: a worker thread panicked outside its engine"))
    }

    fn properties(&self) -> Result<Vec<usize>, Error> {
        let count = self.model.aig.bads.len();
        match self.options.property {
            None => Ok((0..count).collect()),
            Some(property) if property < count => Ok(vec![property]),
            Some(property) => Err(Error::new(format!(
                "there is no property {property}: the model has {count}"
            ))),
        }
    }

    fn plan(&self) -> Result<Vec<(View, Worker)>, Error> {
        let options = self.options;
        if options.engines.is_empty() {
            return Err(Error::new("the list of engines is empty"));
        }
        if let Some(basis) = &options.basis {
            basis.ensure_fits(&self.model.aig)?;
        }
        let view = |engine: Engine| {
            let has_basis =
                options.basis.is_some() && matches!(engine, Engine::Ai | Engine::AiDirect);
            if options.exact || has_basis {
                View::Whole
            } else {
                View::Simplified
            }
        };
        let mut planned: Vec<(View, Worker)> = table::workers(options)
            .into_iter()
            .map(|worker| (view(worker.engine), worker))
            .collect();
        let first_look = table::first_look(options).into_iter();
        planned.extend(first_look.map(|worker| (View::Structural, worker)));
        Ok(planned)
    }
}

//! Works through the runs that a results file lacks, several at once.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crossbeam::queue::SegQueue;

use super::checker::Checker;
use super::checksum::checksum;
use super::job::RunRequest;
use super::results::{Benchmark, Measurement, Record, Results, RunLimits};
use super::store::Store;
use super::suite;
use crate::control::Cancel;
use crate::error::Error;

const TICK: Duration = Duration::from_millis(100);

/// Every checker on some models of a suite.
pub(crate) struct Experiment {
    /// What the results file must agree with.
    declarations: Vec<Record>,
    /// Each with the path of its model.
    requests: Vec<(RunRequest, PathBuf)>,
}

impl Experiment {
    /// `is_included` chooses the models by their positions in the sorted suite, and their names.
    pub(crate) fn new(
        suite: &Path,
        checkers: &[Checker],
        limits: RunLimits,
        is_included: impl Fn(usize, &str) -> bool,
    ) -> Result<Experiment, Error> {
        let mut declarations = vec![Record::Limits(limits)];
        declarations.extend(checkers.iter().cloned().map(Record::Checker));
        let mut requests: Vec<(RunRequest, PathBuf)> = Vec::new();
        for (position, model) in suite::load(suite)?.into_iter().enumerate() {
            let is_run = is_included(position, &model.name);
            for checker in checkers.iter().filter(|_| is_run) {
                let request = RunRequest {
                    checker: checker.clone(),
                    model_name: model.name.clone(),
                    limits,
                };
                requests.push((request, model.path.clone()));
            }
            // Other shards' models are listed too, so that a report notices a missing shard.
            declarations.push(Record::Model(Benchmark {
                checksum: is_run.then(|| checksum(&model.path)).transpose()?,
                name: model.name,
                expected: model.expected,
            }));
        }
        Ok(Experiment {
            declarations,
            requests,
        })
    }

    pub(crate) fn run_count(&self) -> usize {
        self.requests.len()
    }
}

/// Follows the work of a [`Runner`].
pub(crate) trait Observer {
    /// `run` is on disk, and among `results`.
    fn run_ended(&self, results: &Results, run: &Measurement);
    /// Some time has passed without a result.
    fn tick(&self);
}

pub(crate) struct Runner {
    store: Store,
    pending: SegQueue<(RunRequest, PathBuf)>,
}

impl Runner {
    /// Fails if the results file holds runs of another experiment.
    pub(crate) fn resume(experiment: Experiment, results_file: &Path) -> Result<Runner, Error> {
        let mut store = Store::open(results_file)?;
        store.append(&experiment.declarations)?;
        let pending = SegQueue::new();
        for (request, path) in experiment.requests {
            let earlier = store
                .results()
                .run(&request.checker.name, &request.model_name);
            if earlier.is_none() {
                pending.push((request, path));
            }
        }
        Ok(Runner { store, pending })
    }

    pub(crate) fn pending_count(&self) -> usize {
        self.pending.len()
    }

    pub(crate) fn results(&self) -> &Results {
        self.store.results()
    }

    /// Returns whether all runs were done, and only once no process of theirs is left.
    pub(crate) fn run(
        &mut self,
        runs_at_once: NonZeroUsize,
        cancel: &Cancel,
        observer: &impl Observer,
    ) -> Result<bool, Error> {
        let Runner { store, pending } = self;
        let (lifeline, our_end) = io::pipe().map_err(Error::new)?;
        thread::scope(|scope| {
            // Dropped on every way out of the scope, which stops the monitors and so the checkers.
            let _our_end = our_end;
            let (sender, runs) = mpsc::channel();
            let lifeline = &lifeline;
            let pending = &*pending;
            for _ in 0..runs_at_once.get().min(pending.len()) {
                let sender = sender.clone();
                let work = move || {
                    std::iter::from_fn(|| pending.pop()).all(|(request, model)| {
                        sender.send(request.launch(&model, lifeline)).is_ok()
                    })
                };
                thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .map_err(Error::new)?;
            }
            drop(sender);
            record(&runs, cancel, store, observer)
        })
    }
}

fn record(
    runs: &Receiver<Result<Measurement, Error>>,
    cancel: &Cancel,
    store: &mut Store,
    observer: &impl Observer,
) -> Result<bool, Error> {
    loop {
        let received = runs.recv_timeout(TICK);
        let is_interrupted = cancel.is_cancelled();
        match received {
            Ok(Ok(run)) => {
                store.append(&[Record::Run(run.clone())])?;
                observer.run_ended(store.results(), &run);
            }
            Err(RecvTimeoutError::Disconnected) => return Ok(true),
            _ if is_interrupted => return Ok(false),
            Ok(Err(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => observer.tick(),
        }
        if is_interrupted {
            return Ok(false);
        }
    }
}

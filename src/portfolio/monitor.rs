//! A view of a running check from another thread.

use parking_lot::Mutex;

use super::worker::{Job, View};
use crate::control::{Control, Counter};
use crate::outcome::{EngineStatistics, Outcome, Verdict};

#[derive(Default)]
pub(crate) struct Monitor {
    workers: Mutex<Vec<(Job, Control)>>,
    warnings: Mutex<Vec<String>>,
}

impl Monitor {
    /// Returns the worker's position.
    pub(super) fn register(&self, job: Job, control: &Control) -> usize {
        let mut workers = self.workers.lock();
        workers.push((job, control.clone()));
        workers.len() - 1
    }

    pub(super) fn warn(&self, warning: String) {
        self.warnings.lock().push(warning);
    }

    fn statistics(&self, wanted: impl Fn(Job) -> bool) -> Vec<EngineStatistics> {
        self.workers
            .lock()
            .iter()
            .filter(|(job, _)| wanted(*job))
            .map(describe)
            .collect()
    }

    pub(crate) fn engines(&self) -> Vec<EngineStatistics> {
        self.statistics(|job| matches!(job, Job::Search(..)))
    }

    pub(crate) fn outcome(&self, verdict: Verdict, winner: Option<usize>) -> Outcome {
        let winner = winner.map(|position| match &self.workers.lock()[position] {
            worker @ (Job::Prepare(_), _) => EngineStatistics {
                engine: "simulation".to_owned(),
                ..describe(worker)
            },
            worker => describe(worker),
        });
        Outcome {
            verdict,
            winner,
            engines: self.engines(),
            simplification: self
                .statistics(|job| matches!(job, Job::Prepare(View::Simplified)))
                .pop(),
            warnings: self.warnings.lock().clone(),
        }
    }
}

fn describe((job, control): &(Job, Control)) -> EngineStatistics {
    let counters = control.counters();
    EngineStatistics {
        engine: job.name(),
        depth: counters.get(Counter::Depth),
        iterations: counters.get(Counter::Iterations),
        terms: counters.get(Counter::Terms),
        multi_literal_terms: counters.get(Counter::MultiLiteralTerms),
        sat_calls: counters.get(Counter::SatCalls),
        lemmas: counters.get(Counter::Lemmas),
        core_seconds: control.time_on_core().as_secs_f64(),
        notes: counters.notes(),
    }
}

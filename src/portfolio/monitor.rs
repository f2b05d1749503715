//! A view of a running check from another thread.

use parking_lot::Mutex;

use crate::control::{Control, Counter};
use crate::outcome::{EngineStatistics, Outcome, Verdict};

#[derive(Default)]
pub(crate) struct Monitor {
    workers: Mutex<Vec<(String, Control)>>,
    warnings: Mutex<Vec<String>>,
}

impl Monitor {
    /// Returns the worker's position in [`Monitor::statistics`].
    pub(super) fn register(&self, name: &str, control: &Control) -> usize {
        let mut workers = self.workers.lock();
        workers.push((name.to_owned(), control.clone()));
        workers.len() - 1
    }

    pub(super) fn warn(&self, warning: String) {
        self.warnings.lock().push(warning);
    }

    pub(crate) fn statistics(&self) -> Vec<EngineStatistics> {
        let describe = |(name, control): &(String, Control)| {
            let counters = control.counters();
            EngineStatistics {
                engine: name.clone(),
                depth: counters.get(Counter::Depth),
                iterations: counters.get(Counter::Iterations),
                terms: counters.get(Counter::Terms),
                multi_literal_terms: counters.get(Counter::MultiLiteralTerms),
                sat_calls: counters.get(Counter::SatCalls),
                lemmas: counters.get(Counter::Lemmas),
                core_seconds: control.time_on_core().as_secs_f64(),
                notes: counters.notes(),
            }
        };
        self.workers.lock().iter().map(describe).collect()
    }

    pub(crate) fn outcome(&self, verdict: Verdict, winner: Option<usize>) -> Outcome {
        let engines = self.statistics();
        let winner = winner.map(|position| engines[position].clone());
        Outcome {
            verdict,
            winner,
            engines,
            warnings: self.warnings.lock().clone(),
        }
    }
}

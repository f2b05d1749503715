//! A view of a run from another thread, which can also answer for it when a limit is reached.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::log::Log;
use super::{EngineStatistics, Options, Outcome, Reason, Settled, Stop, Verdict};
use crate::evidence::{Certificate, Joint};
use crate::ir::PropertyId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    Proved,
    /// It fails, or has been given up.
    Closed,
    NotAsked,
}

/// What is known of one property.
struct Row {
    status: AtomicU8,
    cleared_steps: AtomicUsize,
}

#[derive(Default)]
pub(super) enum JointCertificate {
    #[default]
    None,
    Growing(Box<Joint>),
    Rechecked(Box<Certificate>),
}

#[derive(Default)]
pub(crate) struct Monitor {
    /// Unset under `--recheck`, where a bounded pass counts only once it is confirmed.
    max_depth: Option<usize>,
    /// By property, once the model is known.
    rows: OnceLock<Vec<Row>>,
    /// The search that matters most at present, and its properties in ascending order.
    shown: Mutex<(Arc<Log>, Arc<[PropertyId]>)>,
    warnings: Mutex<Vec<String>>,
    pub(super) joint: Mutex<JointCertificate>,
}

impl Monitor {
    pub(crate) fn new(options: &Options) -> Monitor {
        Monitor {
            max_depth: options.max_depth.filter(|_| !options.recheck),
            ..Monitor::default()
        }
    }

    /// For a model with `count` properties, of which `open` are in question.
    pub(super) fn begin(&self, count: usize, open: &[PropertyId]) {
        let row = |number: usize| {
            let is_open = open.binary_search(&PropertyId::new(number)).is_ok();
            Row {
                status: AtomicU8::new(if is_open {
                    Status::Open
                } else {
                    Status::NotAsked
                } as u8),
                cleared_steps: AtomicUsize::new(0),
            }
        };
        let is_first_run = self.rows.set((0..count).map(row).collect()).is_ok();
        assert!(is_first_run, "a monitor serves one run");
    }

    fn rows(&self) -> &[Row] {
        self.rows.get().map_or(&[], Vec::as_slice)
    }

    pub(super) fn is(&self, status: Status, property: PropertyId) -> bool {
        self.rows()[property.index()].status.load(Ordering::Acquire) == status as u8
    }

    /// False if the property has a status other than open already.
    pub(super) fn claim(&self, property: PropertyId, status: Status) -> bool {
        let own = &self.rows()[property.index()].status;
        (own.compare_exchange(
            Status::Open as u8,
            status as u8,
            Ordering::AcqRel,
            Ordering::Acquire,
        ))
        .is_ok()
    }

    pub(super) fn clear(&self, property: PropertyId, steps: usize) {
        (self.rows()[property.index()].cleared_steps).fetch_max(steps, Ordering::Relaxed);
    }

    pub(super) fn cleared_steps(&self, property: PropertyId) -> usize {
        let row = self.rows().get(property.index());
        row.map_or(0, |row| row.cleared_steps.load(Ordering::Relaxed))
    }

    /// Also counts the steps of the search that is shown, which have not all been noted yet.
    pub(crate) fn steps_of(&self, property: PropertyId) -> usize {
        let (log, searched) = &*self.shown.lock();
        let shown = searched
            .binary_search(&property)
            .map_or(0, |_| log.cleared_steps());
        self.cleared_steps(property).max(shown)
    }

    pub(super) fn show(&self, log: &Arc<Log>, properties: &Arc<[PropertyId]>) {
        *self.shown.lock() = (Arc::clone(log), Arc::clone(properties));
    }

    pub(super) fn warn(&self, warning: String) {
        let mut warnings = self.warnings.lock();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.warnings.lock().clone()
    }

    /// Of the search that is shown.
    pub(crate) fn engines(&self) -> Vec<EngineStatistics> {
        self.shown.lock().0.engines()
    }

    /// By the search that is shown.
    pub(crate) fn steps_so_far(&self) -> usize {
        self.shown.lock().0.cleared_steps()
    }

    /// The one certificate for the proofs that have been delivered, if the options ask for it, and
    /// whether it has had a recheck.
    pub(crate) fn take_joint_certificate(&self) -> Option<(Certificate, bool)> {
        match std::mem::take(&mut *self.joint.lock()) {
            JointCertificate::None => None,
            JointCertificate::Growing(joint) => Some((joint.finish()?, false)),
            JointCertificate::Rechecked(certificate) => Some((*certificate, true)),
        }
    }

    /// What is known of all properties together if the run ends now.
    pub(crate) fn give_up(&self, stop: &Stop) -> Outcome {
        let all = (0..self.rows().len()).map(PropertyId::new);
        let open = all.filter(|&own| self.is(Status::Open, own) || self.is(Status::Closed, own));
        Settled::least_certain(self.give_up_on(open, stop)).unwrap_or_else(|| {
            let mut outcome = self
                .shown
                .lock()
                .0
                .outcome(Verdict::Unknown(stop.reason.clone()), None);
            outcome.warnings = [self.warnings(), Vec::from_iter(stop.explanation.clone())].concat();
            outcome
        })
    }

    /// What is known of each property if the run ends now.
    pub(crate) fn give_up_on(
        &self,
        properties: impl IntoIterator<Item = PropertyId>,
        stop: &Stop,
    ) -> Vec<Settled> {
        let (log, searched) = self.shown.lock().clone();
        let steps = log.cleared_steps();
        searched
            .iter()
            .for_each(|&property| self.clear(property, steps));
        self.unanswered(&log, properties, self.max_depth, stop)
    }

    /// Whatever ends a search, a depth limit that has been cleared is its result.
    pub(super) fn unanswered(
        &self,
        log: &Log,
        properties: impl IntoIterator<Item = PropertyId>,
        max_depth: Option<usize>,
        stop: &Stop,
    ) -> Vec<Settled> {
        let (bounded, open) = (properties.into_iter())
            .map(|property| (property, self.cleared_steps(property)))
            .partition(|&(_, steps)| max_depth.is_some_and(|depth| depth < steps));
        let cases: [(Vec<(PropertyId, usize)>, _, _); 2] = [
            (
                bounded,
                Reason::Bounded(max_depth.unwrap_or(0)),
                log.furthest_engine(),
            ),
            (open, stop.reason.clone(), None),
        ];
        let settled = cases.into_iter().filter(|case| !case.0.is_empty());
        settled
            .map(|(properties, reason, winner)| {
                let mut outcome = log.outcome(Verdict::Unknown(reason), winner);
                outcome.warnings =
                    [self.warnings(), Vec::from_iter(stop.explanation.clone())].concat();
                Settled::new(properties, outcome)
            })
            .collect()
    }
}

//! Which properties are open. The first evidence for one settles it.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use crossbeam::channel::Sender;
use parking_lot::Mutex;

use crate::control::{Cancel, Control, Stopped};
use crate::driver::job::recheck;
use crate::driver::{EngineStatistics, Outcome, Reason, Run, Settled, Verdict};
use crate::engine;
use crate::error::Error;
use crate::evidence::Trace;
use crate::ir::PropertyId;

/// One trace among many gets this part of the work that a single one gets to be shortened.
const SHORTENING_DIVISOR: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Open,
    Proved,
    /// It fails, has been given up, or was never in question.
    Closed,
}

pub(super) struct Board<'a> {
    pub(super) run: &'a Run<'a>,
    /// By property.
    statuses: Vec<AtomicU8>,
    has_failure: AtomicBool,
    /// Set once a certificate has not done without its merged gates, so that no more are tried.
    pub(super) needs_merges: AtomicBool,
    /// The properties of the search that is running, and what ends it.
    search: Mutex<(Vec<PropertyId>, Cancel)>,
    /// They go out with the next verdict.
    warnings: Mutex<Vec<String>>,
    verdicts: Sender<Result<Settled, Error>>,
}

impl<'a> Board<'a> {
    pub(super) fn new(run: &'a Run<'a>, verdicts: Sender<Result<Settled, Error>>) -> Board<'a> {
        let status = |property: PropertyId| {
            run.properties
                .binary_search(&property)
                .map_or(Status::Closed, |_| Status::Open)
        };
        Board {
            run,
            statuses: run
                .model
                .properties()
                .map(|property| AtomicU8::new(status(property) as u8))
                .collect(),
            has_failure: AtomicBool::new(false),
            needs_merges: AtomicBool::new(false),
            search: Mutex::default(),
            warnings: Mutex::default(),
            verdicts,
        }
    }

    pub(super) fn is(&self, status: Status, property: PropertyId) -> bool {
        self.statuses[property.index()].load(Ordering::Relaxed) == status as u8
    }

    pub(super) fn open(&self) -> Vec<PropertyId> {
        self.run
            .properties
            .iter()
            .copied()
            .filter(|&property| self.is(Status::Open, property))
            .collect()
    }

    pub(super) fn open_bads(&self) -> Vec<PropertyId> {
        self.run.model.by_kind(&self.open()).0
    }

    pub(super) fn has_failure(&self) -> bool {
        self.has_failure.load(Ordering::Relaxed)
    }

    /// Returns what will end a search about `properties` once it can tell nothing new.
    pub(super) fn begin_search(&self, properties: &[PropertyId]) -> Cancel {
        let interrupt = Cancel::new();
        *self.search.lock() = (properties.to_vec(), interrupt.clone());
        interrupt
    }

    pub(super) fn interrupt_search(&self) {
        self.search.lock().1.cancel();
    }

    pub(super) fn interrupt_stale_search(&self) {
        let (properties, interrupt) = &*self.search.lock();
        let any = |status: Status| properties.iter().any(|&property| self.is(status, property));
        if any(Status::Closed) || !any(Status::Open) {
            interrupt.cancel();
        }
    }

    pub(super) fn warn(&self, warning: String) {
        self.warnings.lock().push(warning);
    }

    /// Ends the run with an error.
    pub(super) fn abort(&self, error: Error) {
        let _ = self.verdicts.send(Err(error));
    }

    /// Settles what `outcome` says of `properties`, and of all others that fail along its trace.
    pub(super) fn settle(
        &self,
        properties: &[PropertyId],
        outcome: Outcome,
        control: &Control,
    ) -> Result<(), Stopped> {
        let Verdict::Unsafe(trace) = &outcome.verdict else {
            let steps = |&property: &PropertyId| {
                (
                    property,
                    outcome
                        .cleared_steps
                        .max(self.run.monitor.cleared_steps(property)),
                )
            };
            let properties = properties.iter().map(steps).collect();
            return self.send(
                Settled {
                    properties,
                    outcome,
                },
                control,
            );
        };
        self.has_failure.store(true, Ordering::Relaxed);
        if trace.cycle.is_some() {
            let properties = vec![(properties[0], trace.inputs.len() - 1)];
            return self.send(
                Settled {
                    properties,
                    outcome,
                },
                control,
            );
        }
        let mut others = trace.failures(self.run.model, &self.open(), control)?;
        let own = others
            .extract_if(.., |(property, _)| properties.contains(property))
            .collect();
        let replayed = EngineStatistics {
            engine: "replay".to_owned(),
            ..EngineStatistics::default()
        };
        let rest = Settled {
            properties: others,
            outcome: Outcome::new(outcome.verdict.clone(), Some(replayed)),
        };
        [
            Settled {
                properties: own,
                outcome,
            },
            rest,
        ]
        .into_iter()
        .try_for_each(|settled| self.send_shortened(settled, control))
    }

    fn send_shortened(&self, mut settled: Settled, control: &Control) -> Result<(), Stopped> {
        let (run, aig) = (self.run, &self.run.model.aig);
        if let Verdict::Unsafe(trace) = &settled.outcome.verdict
            && run.options.needs_trace
            && run.model.is_blasted()
            && !run.is_bmc_alone()
        {
            let gates = control.tuning().shortening_gates / SHORTENING_DIVISOR;
            for (property, last) in std::mem::take(&mut settled.properties) {
                let path = engine::shorten(
                    aig,
                    aig.bad(property),
                    trace.cut(property, last).stimulus(),
                    gates,
                    control,
                )?;
                match path.inputs.len() <= last {
                    true if let Some(short) = Trace::replay(aig, &path, &[property], control)? => {
                        let properties = vec![(property, short.inputs.len() - 1)];
                        let outcome =
                            Outcome::new(Verdict::Unsafe(short), settled.outcome.winner.clone());
                        self.send(
                            Settled {
                                properties,
                                outcome,
                            },
                            control,
                        )?;
                    }
                    _ => settled.properties.push((property, last)),
                }
            }
        }
        self.send(settled, control)
    }

    fn send(&self, mut settled: Settled, control: &Control) -> Result<(), Stopped> {
        settled
            .properties
            .retain(|&(property, _)| self.is(Status::Open, property));
        if self.run.options.recheck
            && let Err(error) = self.recheck(&settled, control)
        {
            control.checkpoint()?;
            let reason = Reason::GaveUp("the evidence failed its recheck".to_owned());
            settled.outcome = Outcome::new(Verdict::Unknown(reason), None);
            settled
                .properties
                .iter_mut()
                .for_each(|(_, steps)| *steps = 0);
            self.warn(format!(
                "the evidence failed its recheck, which is a fault in Picket: {error}"
            ));
        }
        let status = match settled.outcome.verdict {
            Verdict::Safe(_) => Status::Proved,
            _ => Status::Closed,
        };
        settled.properties.retain(|(property, _)| {
            let own = &self.statuses[property.index()];
            own.compare_exchange(
                Status::Open as u8,
                status as u8,
                Ordering::Relaxed,
                Ordering::Relaxed,
            )
            .is_ok()
        });
        if settled.properties.is_empty() {
            return Ok(());
        }
        settled.outcome.warnings.append(&mut self.warnings.lock());
        let send = || self.verdicts.send(Ok(settled)).map_err(|_| Stopped);
        if self.verdicts.is_full() {
            control.off_core(send)
        } else {
            send()
        }
    }

    fn recheck(&self, settled: &Settled, control: &Control) -> Result<(), Error> {
        let properties: Vec<PropertyId> = settled
            .properties
            .iter()
            .map(|&(property, _)| property)
            .collect();
        match &settled.outcome.verdict {
            Verdict::Safe(_) if !properties.is_empty() => recheck(
                self.run.model,
                &properties,
                &settled.outcome.verdict,
                control,
            ),
            _ => settled.properties.iter().try_for_each(|&own| {
                recheck(self.run.model, &[own.0], &settled.verdict_of(own), control)
            }),
        }
    }
}

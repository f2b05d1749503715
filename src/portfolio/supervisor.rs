//! Starts the workers, gives out time slices, enforces the limits and takes the first verdict.

use std::sync::Arc;
use std::time::Duration;

use crossbeam::channel::{self, Receiver, Sender};
use crossbeam::thread::Scope;

use super::Monitor;
use super::limits::Limits;
use super::progress::Progress;
use super::table::Worker;
use super::worker::{Job, Report, View, contain_panics};
use crate::control::{Control, Counter, Scheduler, Stopped};
use crate::outcome::{Outcome, Reason, Verdict};

/// Long enough that refilling the caches after a switch costs little.
const SLICE: Duration = Duration::from_millis(20);
/// About a fifth of a second.
const FIRST_LOOK_EFFORT: f64 = 6e6;
/// Some of CaDiCaL's algorithms recurse.
const STACK_BYTES: usize = 64 << 20;

/// Does a job on the calling thread, given the worker's position and control.
pub(super) type Work<'env> = &'env (dyn Fn(Job, usize, &Control) -> Result<Report, Stopped> + Sync);

struct Running {
    position: usize,
    job: Job,
    control: Control,
    progress: Progress,
}

pub(super) struct Supervisor<'scope, 'env> {
    scope: &'scope Scope<'env>,
    work: Work<'env>,
    monitor: &'env Monitor,
    cores: usize,
    scheduler: Arc<Scheduler>,
    sender: Sender<(usize, Report)>,
    reports: Receiver<(usize, Report)>,
    /// Workers that wait for their view.
    planned: Vec<(View, Worker)>,
    prepared: Vec<View>,
    running: Vec<Running>,
    /// Why workers ended without a verdict.
    reasons: Vec<String>,
    /// A worker that cleared every step up to the depth limit. The others may still do better.
    bounded: Option<(Reason, usize)>,
}

impl<'scope, 'env> Supervisor<'scope, 'env> {
    pub(super) fn new(
        scope: &'scope Scope<'env>,
        work: Work<'env>,
        monitor: &'env Monitor,
        cores: usize,
        planned: Vec<(View, Worker)>,
    ) -> Self {
        let (sender, reports) = channel::unbounded();
        let scheduler = Scheduler::new(cores);
        Supervisor {
            scope,
            work,
            monitor,
            scheduler,
            sender,
            reports,
            planned,
            cores,
            prepared: Vec::new(),
            running: Vec::new(),
            reasons: Vec::new(),
            bounded: None,
        }
    }

    /// Returns as soon as the outcome is known; the workers have been told to stop by then.
    pub(super) fn run(mut self, mut limits: Limits) -> Outcome {
        self.prepare(View::Structural);
        self.prepare(View::Whole);
        loop {
            // On one core the first look goes first, so that the run repeats.
            if self.cores > 1
                || !self
                    .running
                    .iter()
                    .any(|worker| worker.job.view() == View::Structural)
            {
                self.prepare(View::Simplified);
            }
            if self.running.is_empty() {
                break;
            }
            if let Some(reason) = limits.exceeded() {
                return self.monitor.outcome(Verdict::Unknown(reason), None);
            }
            if limits.under_new_pressure() {
                self.drop_hungriest();
            }
            match self.reports.recv_timeout(SLICE) {
                Ok((position, report)) => {
                    if let Some(verdict) = self.receive(position, report) {
                        return self.monitor.outcome(verdict, Some(position));
                    }
                }
                Err(_) => {
                    for worker in &mut self.running {
                        let (counters, spent) =
                            (worker.control.counters(), worker.control.time_on_core());
                        worker
                            .control
                            .set_promise(worker.progress.promise(counters, spent));
                    }
                    self.scheduler.tick();
                }
            }
        }
        let (reason, position) = self.bounded.take().unzip();
        let reason = reason.unwrap_or_else(|| Reason::GaveUp(self.reasons.join("; ")));
        self.monitor.outcome(Verdict::Unknown(reason), position)
    }

    /// Starts to prepare a view, if a worker waits for it and that has not been done.
    fn prepare(&mut self, view: View) {
        if !self.prepared.contains(&view) && self.planned.iter().any(|&(needed, _)| needed == view)
        {
            self.prepared.push(view);
            self.start(Job::Prepare(view));
        }
    }

    fn start(&mut self, job: Job) {
        let name = job.name();
        let weight = match job {
            Job::Prepare(_) => 1.0,
            Job::Search(_, worker) => worker.weight,
        };
        let mut control = Control::scheduled(&self.scheduler, weight);
        if let Job::Search(View::Structural, _) = job {
            control.note("first_look", true);
            if self.cores == 1 {
                control = control.with_allowance((weight * FIRST_LOOK_EFFORT) as u64);
            }
        }
        let position = self.monitor.register(job, &control);
        let (work, sender, own_control) = (self.work, self.sender.clone(), control.clone());
        let thread = self
            .scope
            .builder()
            .name(name.clone())
            .stack_size(STACK_BYTES)
            .spawn(move |_| {
                let report = contain_panics(|| {
                    own_control.on_core(|| {
                        own_control.checkpoint()?;
                        work(job, position, &own_control)
                    })
                });
                // The supervisor is gone once it has a verdict, and then nobody needs this report.
                let _ = sender.send((position, report));
            });
        match thread {
            Ok(_) => self.running.push(Running {
                position,
                job,
                control,
                progress: Progress::default(),
            }),
            Err(error) => {
                // Gives up its place in line.
                control.stop();
                control.on_core(|| ());
                self.record_failure(format!("{name} could not start: {error}"));
            }
        }
    }

    /// Returns the verdict if the report ends the run.
    fn receive(&mut self, position: usize, report: Report) -> Option<Verdict> {
        let worker = self
            .running
            .iter()
            .position(|worker| worker.position == position)
            .map(|index| self.running.remove(index));
        let name = worker.map_or_else(String::new, |worker| worker.job.name());
        match report {
            Report::Prepared(view) => self.start_searches(view),
            Report::Verdict(Verdict::Unknown(reason @ Reason::Bounded(_))) => {
                self.bounded = Some((reason, position));
                // After a first look has reached the limit, the same engine need not go there again.
                self.planned
                    .retain(|(_, worker)| worker.engine.to_string() != name);
                if self.planned.is_empty() {
                    let preparing = self
                        .running
                        .iter()
                        .filter(|worker| matches!(worker.job, Job::Prepare(_)));
                    preparing.for_each(|worker| worker.control.stop());
                }
            }
            Report::Verdict(Verdict::Unknown(reason)) => {
                self.reasons.push(format!("{name}: {reason}"))
            }
            Report::Verdict(verdict) => return Some(verdict),
            Report::Panicked(message) => {
                self.record_failure(format!("{name} failed with an internal error: {message}"))
            }
            Report::Stopped => {}
        }
        None
    }

    fn start_searches(&mut self, view: View) {
        if view == View::Simplified {
            // The first look has had its chance.
            self.planned
                .retain(|&(needed, _)| needed != View::Structural);
            let first_look = self
                .running
                .iter()
                .filter(|worker| worker.job.view() == View::Structural);
            first_look.for_each(|worker| worker.control.stop());
        }
        let ready: Vec<(View, Worker)> = self
            .planned
            .extract_if(.., |(needed, _)| *needed == view)
            .collect();
        for (view, worker) in ready {
            self.start(Job::Search(view, worker));
        }
    }

    fn drop_hungriest(&mut self) {
        let searches = || {
            (0..self.running.len())
                .filter(|&index| matches!(self.running[index].job, Job::Search(..)))
        };
        let hungriest = searches().max_by_key(|&index| {
            self.running[index]
                .control
                .counters()
                .get(Counter::Footprint)
        });
        if let Some(index) = hungriest.filter(|_| searches().count() > 1) {
            let worker = self.running.remove(index);
            worker.control.stop();
            self.record_failure(format!(
                "{} was dropped near the memory limit",
                worker.job.name()
            ));
        }
    }

    fn record_failure(&mut self, message: String) {
        self.monitor.warn(message.clone());
        self.reasons.push(message);
    }
}

impl Drop for Supervisor<'_, '_> {
    fn drop(&mut self) {
        self.running.iter().for_each(|worker| worker.control.stop());
    }
}

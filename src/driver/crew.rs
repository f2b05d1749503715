//! The threads of a search: starting them within the system's limits, their turns on the cores,
//! and their reports.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, Sender};
use crossbeam::thread::{Scope, ScopedJoinHandle};

use super::job::{Duty, Job, Report, contain_panics};
use super::monitor::{JobId, Log};
use super::progress::{Progress, memory_budget, thrift};
use super::table::{Stage, improvement_weight};
use super::{Limits, Options};
use crate::control::{Cancel, Control, Counter, Scheduler, Stopped};

/// Some of CaDiCaL's algorithms recurse, and an untouched stack costs only address space.
pub(super) const STACK_BYTES: usize = 64 << 20;
/// Where that is scarce, CaDiCaL gets what it would have as a program of its own.
pub(super) const SMALL_STACK_BYTES: usize = 8 << 20;
/// Beyond this share of the address space a further search would starve those that run.
const ROOM_FOR_THREADS: f64 = 0.5;

/// Does a job on the calling thread.
pub(super) type Work<'env> = &'env (dyn Fn(&Job, &Control) -> Result<Report, Stopped> + Sync);

struct Member<'scope> {
    id: JobId,
    job: Job,
    control: Control,
    progress: Progress,
    thread: ScopedJoinHandle<'scope, ()>,
    is_dismissed: bool,
}

pub(super) struct Crew<'scope, 'env> {
    scope: &'scope Scope<'env>,
    work: Work<'env>,
    log: &'env Log,
    options: &'env Options,
    scheduler: Arc<Scheduler>,
    sender: Sender<(JobId, Report)>,
    reports: Receiver<(JobId, Report)>,
    members: Vec<Member<'scope>>,
    /// Jobs that have no thread yet, oldest first.
    waiting: Vec<Job>,
    /// Set while there is no point in trying again, since no thread has ended.
    refusal: Option<String>,
    started: Instant,
    /// The factor for the weight of all that comes before the engines start.
    preparation_weight: f64,
}

impl<'scope, 'env> Crew<'scope, 'env> {
    pub(super) fn new(
        scope: &'scope Scope<'env>,
        work: Work<'env>,
        log: &'env Log,
        options: &'env Options,
        preparation_weight: f64,
        limits: &Limits,
    ) -> Self {
        let (sender, reports) = channel::unbounded();
        Crew {
            scope,
            work,
            log,
            options,
            scheduler: limits
                .cores
                .clone()
                .unwrap_or_else(|| Scheduler::new(options.jobs.get())),
            sender,
            reports,
            members: Vec::new(),
            waiting: Vec::new(),
            refusal: None,
            started: Instant::now(),
            preparation_weight,
        }
    }

    pub(super) fn add(&mut self, job: Job) {
        self.waiting.push(job);
    }

    /// Those that run or wait for a thread, and have not been dismissed.
    pub(super) fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.active().map(|member| &member.job).chain(&self.waiting)
    }

    fn active(&self) -> impl Iterator<Item = &Member<'scope>> {
        self.members.iter().filter(|member| !member.is_dismissed)
    }

    /// Starts as many waiting jobs as the system allows, and as fit in memory on a circuit of this
    /// size. Fails, with its reason, if that is none and no thread is left that could make room.
    pub(super) fn start_waiting(&mut self, limits: &Limits, size: usize) -> Result<(), String> {
        while self.refusal.is_none()
            && let Some(next) = self
                .waiting
                .iter()
                .position(|job| self.has_room_for(job, size))
        {
            self.refusal = self.start(self.waiting[next].clone(), limits).err();
            match &self.refusal {
                None => drop(self.waiting.remove(next)),
                Some(why) if self.members.is_empty() => return Err(why.clone()),
                Some(why) => self.log.warn(format!("going on with fewer threads: {why}")),
            }
        }
        Ok(())
    }

    /// Each search on the gates has tables as large as the circuit. No core stays idle for that.
    fn has_room_for(&self, job: &Job, size: usize) -> bool {
        let is_on_gates =
            |job: &Job| matches!(job.duty, Duty::Search(worker) if !worker.way.is_on_words());
        let running = self
            .active()
            .filter(|member| is_on_gates(&member.job))
            .count();
        let needed = ((running + 1) * size) as f64 * self.options.tuning.bytes_per_signal;
        !is_on_gates(job) || running < self.options.jobs.get() || needed <= self.memory_budget()
    }

    fn memory_budget(&self) -> f64 {
        self.options.jobs.get() as f64 * memory_budget(&self.options.tuning, self.started.elapsed())
    }

    fn start(&mut self, job: Job, limits: &Limits) -> Result<(), String> {
        let stack_bytes = match limits.address_space_share() {
            Some(share)
                if share > ROOM_FOR_THREADS
                    && job.is_search()
                    && self.searches().next().is_some() =>
            {
                return Err("the address space (ulimit -v) is running out".to_owned());
            }
            Some(_) => SMALL_STACK_BYTES,
            None => STACK_BYTES,
        };
        let (id, control) = (self.log.next_job(), self.control_for(&job));
        let (work, sender) = (self.work, self.sender.clone());
        let (own_job, own_control) = (job.clone(), control.clone());
        let builder = self.scope.builder().name(job.name());
        let spawned = builder.stack_size(stack_bytes).spawn(move |_| {
            let report = contain_panics(|| {
                own_control.on_core(|| {
                    own_control.checkpoint()?;
                    work(&own_job, &own_control)
                })
            });
            // The crew is gone once there is a verdict, and then nobody needs this report.
            let _ = sender.send((id, report));
        });
        let thread = spawned.map_err(|error| {
            control.leave();
            format!("the system refused a thread: {error}")
        })?;
        self.log.register(&job, &control);
        self.members.push(Member {
            id,
            job,
            control,
            progress: Progress::default(),
            thread,
            is_dismissed: false,
        });
        Ok(())
    }

    fn control_for(&self, job: &Job) -> Control {
        let control = Control::standalone(&Cancel::new());
        let Duty::Search(worker) = job.duty else {
            let control = control.with_tuning(self.options.tuning_in_force());
            let weight = match (&job.duty, job.stage) {
                (&Duty::Improve { size, .. }, _) => improvement_weight(size),
                // It has a proof soon or never.
                (Duty::Reuse, _) => self.options.tuning.urgency as f64,
                // An encoding that the engines will move to.
                (_, Stage::Improved) => improvement_weight(usize::MAX),
                _ => self.preparation_weight,
            };
            return control.scheduled(&self.scheduler, weight);
        };
        let limit = self.options.effort_limit;
        let control = control
            .with_tuning(worker.tuning(self.options))
            .with_allowance(limit);
        if job.stage != Stage::Structural {
            return control.scheduled(&self.scheduler, worker.weight);
        }
        let control = control.scheduled(&self.scheduler, worker.weight * self.preparation_weight);
        control.note("first_look", true);
        match self.options.jobs.get() {
            1 => control.with_allowance(
                limit.min((worker.weight * self.options.tuning.first_look_effort) as u64),
            ),
            _ => control,
        }
    }

    /// The next report, or else the end of a time slice.
    pub(super) fn listen(&mut self) -> Option<(JobId, Job, Report)> {
        let slice = Duration::from_millis(self.options.tuning.slice_milliseconds);
        let Ok((id, report)) = self.reports.recv_timeout(slice) else {
            self.reweigh();
            self.scheduler.tick();
            return None;
        };
        let position = self.members.iter().position(|member| member.id == id);
        let member = self.members.remove(position.expect("a job reports once"));
        if !matches!(report, Report::Verdict(_)) || !self.waiting.is_empty() {
            // Only joining frees its stack.
            let _ = member.thread.join();
        }
        self.refusal = None;
        Some((id, member.job, report))
    }

    /// A search's share of the cores follows its progress and its memory.
    fn reweigh(&mut self) {
        let weight = |member: &Member<'_>| match member.job.duty {
            Duty::Search(worker) if !member.is_dismissed => Some(worker.weight),
            _ => None,
        };
        let held = |member: &Member<'_>| member.control.counters().get(Counter::Footprint) as f64;
        let budget = self.memory_budget();
        let is_tight = self.members.iter().map(held).sum::<f64>() > budget;
        // Memory is shared more evenly than time, since every engine needs a copy of the circuit.
        let total: f64 = self.members.iter().filter_map(weight).map(f64::sqrt).sum();
        for member in &mut self.members {
            if let Some(weight) = weight(member) {
                let allowed = if is_tight {
                    budget * weight.sqrt() / total
                } else {
                    budget
                };
                let (thrift, control) = (thrift(held(member), allowed), &member.control);
                control
                    .set_promise(thrift * member.progress.promise(control, control.time_on_core()));
            }
        }
    }

    /// Stops the running jobs that `is_unwanted` picks, and forgets the waiting ones.
    pub(super) fn dismiss(&mut self, is_unwanted: impl Fn(&Job) -> bool) {
        self.waiting.retain(|job| !is_unwanted(job));
        for member in self
            .members
            .iter_mut()
            .filter(|member| is_unwanted(&member.job))
        {
            member.dismiss();
        }
    }

    /// Stops a search that a new seed may serve better than more time, and returns its job.
    pub(super) fn dismiss_stalled(&mut self) -> Option<Job> {
        let member = self.members.iter_mut().find(|member| {
            matches!(member.job.duty, Duty::Search(worker) if worker.depends_on_seed())
                && !member.is_dismissed
                && member.progress.has_stalled(&member.control)
        })?;
        member.dismiss();
        Some(member.job.clone())
    }

    fn searches(&self) -> impl Iterator<Item = &Member<'scope>> {
        self.active().filter(|member| member.job.is_search())
    }

    /// Stops the search with the most memory, unless it is the last, and returns its name.
    pub(super) fn dismiss_hungriest(&mut self) -> Option<String> {
        self.searches().nth(1)?;
        let footprint = |member: &&Member<'_>| member.control.counters().get(Counter::Footprint);
        let id = self.searches().max_by_key(footprint)?.id;
        // Another would only take the memory that this one frees.
        self.waiting.retain(|job| !job.is_search());
        let member = self.members.iter_mut().find(|member| member.id == id)?;
        member.dismiss();
        Some(member.job.name())
    }
}

impl Member<'_> {
    fn dismiss(&mut self) {
        self.is_dismissed = true;
        self.control.stop();
    }
}

impl Drop for Crew<'_, '_> {
    fn drop(&mut self) {
        self.dismiss(|_| true);
    }
}

//! The jobs of one search, and each one's share of that search's time.

use std::sync::Arc;
use std::time::Duration;

use super::Run;
use super::job::Job;
use super::pool::{JobId, Pool};
use super::progress::{Growth, Progress, holds_much_memory, memory_budget};
use super::question::Question;
use super::strategy::{Form, Stage, Worker};
use crate::control::{Cancel, Control, Counter, Group};

struct Running<'a> {
    id: JobId,
    job: Job<'a>,
    control: Control,
    progress: Progress,
    growth: Growth,
    /// Its worker's weight over the one that it started with.
    promotion: f64,
}

impl Running<'_> {
    fn is_certifying(&self) -> bool {
        self.control.counters().get(Counter::Certifying) > 0
    }

    fn bytes(&self) -> f64 {
        self.control.counters().get(Counter::Footprint) as f64
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.control.stop();
    }
}

pub(super) struct Jobs<'a> {
    run: &'a Run<'a>,
    question: Arc<Question<'a>>,
    pub(super) group: Group,
    running: Vec<Running<'a>>,
    /// Those that have no thread yet, oldest first.
    waiting: Vec<Job<'a>>,
    /// The factor for the weight of all that comes before the engines start.
    preparation_weight: f64,
    /// The factor for the weight of the next round of transforms.
    pub(super) transform_share: f64,
}

impl<'a> Jobs<'a> {
    pub(super) fn new(
        run: &'a Run<'a>,
        question: Arc<Question<'a>>,
        group: Group,
        plan: &[Worker],
    ) -> Self {
        let on_words = plan.iter().filter(|worker| worker.recipe.is_word_level());
        Jobs {
            run,
            question,
            group,
            running: Vec::new(),
            waiting: Vec::new(),
            transform_share: 1.0,
            preparation_weight: match on_words.count() {
                0 | 1 => 1.0,
                _ => run.options.tuning.preparation_beside_words,
            },
        }
    }

    pub(super) fn add(&mut self, job: Job<'a>) {
        self.waiting.push(job);
    }

    /// Those that run or wait for a thread.
    pub(super) fn all(&self) -> impl Iterator<Item = &Job<'a>> {
        self.running.iter().map(|own| &own.job).chain(&self.waiting)
    }

    fn workers(&self) -> impl Iterator<Item = (&Running<'a>, Worker)> {
        self.running
            .iter()
            .filter_map(|own| Some((own, own.job.worker()?)))
    }

    /// An estimate of the memory that they hold, on a circuit of this size.
    pub(super) fn bytes(&self, size: usize) -> f64 {
        let tuning = &self.run.options.tuning;
        let held = self
            .running
            .iter()
            .map(|own| own.bytes() + tuning.bytes_per_thread);
        held.sum::<f64>() + size as f64 * tuning.bytes_per_signal
    }

    /// Starts as many waiting jobs as the system allows, and as fit in memory on a circuit of this size.
    pub(super) fn start_waiting(&mut self, pool: &mut Pool<'_, '_, 'a>, size: usize) {
        while pool.refusal.is_none()
            && let Some(next) = self
                .waiting
                .iter()
                .position(|job| self.has_room_for(job, size))
        {
            let job = &self.waiting[next];
            let is_spare = job.worker().is_some() && self.workers().next().is_some();
            let control = self.control_for(job);
            let start = || pool.start(&self.question, job, is_spare, &control);
            let Some(id) = self.question.log.register(job.role(), &control, start) else {
                return control.leave();
            };
            self.running.push(Running {
                id,
                job: self.waiting.remove(next),
                control,
                progress: Progress::default(),
                growth: Growth::default(),
                promotion: 1.0,
            });
        }
    }

    /// No core stays idle for lack of room.
    fn has_room_for(&self, job: &Job<'_>, size: usize) -> bool {
        let running = self
            .workers()
            .filter(|&(_, worker)| !worker.recipe.is_word_level())
            .count();
        let needed = ((running + 1) * size) as f64 * self.run.options.tuning.bytes_per_signal;
        !job.worker().is_some_and(Worker::waits_for_memory)
            || running < self.run.options.jobs.get()
            || needed <= memory_budget(self.run)
    }

    fn control_for(&self, job: &Job<'_>) -> Control {
        let (options, tuning) = (self.run.options, &self.run.options.tuning);
        let control = Control::standalone(&Cancel::new());
        // The larger the circuit, the less engines can do without the transforms that go on.
        let improving = |size: f64| {
            (size / tuning.signals_per_transform_weight)
                .max(1.0)
                .min(tuning.heaviest_transform)
        };
        let Some(worker) = job.worker() else {
            let weight = match job {
                Job::Improve(_, version) => {
                    self.transform_share * improving(version.aig().size() as f64)
                }
                // An encoding that the engines will move to.
                Job::Encode(Stage::Improved, ..) => tuning.heaviest_transform,
                // It has a proof soon or never.
                Job::Reuse => tuning.urgency as f64,
                _ => self.preparation_weight,
            };
            return control
                .with_tuning(options.tuning.clone())
                .scheduled(&self.group, weight);
        };
        let mut weight = match job {
            Job::Solve(_, Some(problem)) => {
                worker.weight_on(problem.version.aig(), self.question.form, options)
            }
            _ => worker.weight,
        };
        let mut effort = options.effort_limit;
        if self.question.form == Form::Shortest {
            effort = effort.min(tuning.shortest_first_effort);
        } else if worker.stage == Stage::Structural {
            control.note("first_look", true);
            weight *= self.preparation_weight;
            if options.jobs.get() == 1 {
                effort = effort.min((worker.weight * tuning.first_look_effort) as u64);
            }
        }
        let control = control.with_tuning(worker.tuning(self.question.form, options));
        control
            .with_allowance(effort)
            .scheduled(&self.group, weight)
    }

    /// The job that has reported, if it is one of these and was not dismissed.
    pub(super) fn take(&mut self, id: JobId) -> Option<Job<'a>> {
        let position = self.running.iter().position(|own| own.id == id)?;
        Some(self.running.remove(position).job.clone())
    }

    /// A worker's share of the cores follows its progress and its memory.
    pub(super) fn reweigh(&mut self) {
        let budget = memory_budget(self.run);
        let is_tight = self.running.iter().map(Running::bytes).sum::<f64>() > budget
            && holds_much_memory(self.run);
        // Memory is shared more evenly than time, since every engine needs a copy of the circuit.
        let total: f64 = self.workers().map(|(_, worker)| worker.weight.sqrt()).sum();
        for own in &mut self.running {
            if own.is_certifying() {
                (own.control).set_priority(own.control.tuning().certifying_priority);
            } else if let Some(worker) = own.job.worker() {
                let allowed = match is_tight {
                    true => budget * worker.weight.sqrt() / total,
                    false => f64::INFINITY,
                };
                let (held, spent): (f64, Duration) = (own.bytes(), own.control.time_on_core());
                let for_memory = own
                    .growth
                    .priority(held, allowed, spent, own.control.tuning());
                (own.control).set_priority(
                    for_memory
                        * own.promotion
                        * own.progress.priority(
                            &own.control,
                            self.question.form.has_many_goals(),
                            spent,
                        ),
                );
            }
        }
    }

    /// Lets the first look of the same engine go on as `worker`. False if none is running.
    pub(super) fn promote(&mut self, worker: Worker) -> bool {
        self.running.iter_mut().any(|own| match &mut own.job {
            Job::Solve(first, _)
                if (first.stage, first.engine) == (Stage::Structural, worker.engine) =>
            {
                own.promotion = worker.weight / (first.weight * self.preparation_weight);
                *first = worker;
                true
            }
            _ => false,
        })
    }

    /// Stops the running jobs that `is_unwanted` picks, and forgets the waiting ones. A worker that has
    /// its proof goes on.
    pub(super) fn dismiss(&mut self, is_unwanted: impl Fn(&Job<'a>) -> bool) {
        self.waiting.retain(|job| !is_unwanted(job));
        (self.running).retain(|own| own.is_certifying() || !is_unwanted(&own.job));
    }

    /// Stops a worker that a new seed may serve better than more time, and returns its job.
    pub(super) fn dismiss_stalled(&mut self) -> Option<Job<'a>> {
        let (stalled, _) = self.workers().find(|(own, worker)| {
            (worker.engine.is_ic3() || worker.engine.is_interpolation())
                && !own.is_certifying()
                && own.progress.has_stalled(&own.control)
        })?;
        self.take(stalled.id)
    }

    /// Stops the worker with the most memory that has no proof, unless it is the last. Returns the
    /// warning that it has given.
    pub(super) fn dismiss_hungriest(&mut self) -> Option<String> {
        self.workers().nth(1)?;
        let (own, worker) = self
            .workers()
            .max_by_key(|(own, _)| (!own.is_certifying(), own.bytes() as u64))?;
        let (id, name) = (own.id, worker.engine.name());
        let warning = format!("{name} was dropped near the memory limit");
        // This comes first, since the worker that gets the core may end the run at once.
        self.run.monitor.warn(warning.clone());
        // Another would only take the memory that this one frees.
        self.waiting.retain(|job| job.worker().is_none());
        self.take(id).map(|_| warning)
    }
}

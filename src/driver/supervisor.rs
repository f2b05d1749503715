//! The course of one search: which job follows which, when a limit ends it, and who has won.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::thread::Scope;

use super::crew::{Crew, Work};
use super::job::{Duty, Job, Report};
use super::memory;
use super::migration::Migration;
use super::monitor::{JobId, Log};
use super::table::{self, Stage, Way, Worker};
use super::versions::VersionId;
use super::ways::preparation_weight;
use super::{Engine, Limits, Options, Outcome, Reason, Verdict};

pub(super) struct Supervisor<'scope, 'env> {
    crew: Crew<'scope, 'env>,
    log: &'env Log,
    options: &'env Options,
    limits: Limits,
    /// Workers that wait for their version.
    planned: Vec<(Stage, Worker)>,
    /// The version to simplify, from when it is made until that has begun.
    to_simplify: Option<VersionId>,
    /// Why jobs ended without a verdict.
    reasons: Vec<String>,
    /// The share of the memory at which the next worker is dropped.
    pressure_mark: f64,
    /// Whether the clock may decide between engines. A lone engine's run must repeat.
    is_race: bool,
    limit_cleared_at: Option<Instant>,
    /// The job whose evidence is being rechecked.
    claimant: Option<JobId>,
    /// Set once a model is simplified that will be transformed further.
    migration: Option<Migration>,
    /// How many workers have been started in place of others.
    replacements: u64,
}

impl<'scope, 'env> Supervisor<'scope, 'env> {
    pub(super) fn new(
        scope: &'scope Scope<'env>,
        work: Work<'env>,
        log: &'env Log,
        options: &'env Options,
        limits: Limits,
        planned: Vec<(Stage, Worker)>,
    ) -> Self {
        let rivals = planned
            .iter()
            .filter(|(stage, _)| *stage != Stage::Structural);
        Supervisor {
            crew: Crew::new(
                scope,
                work,
                log,
                options,
                preparation_weight(&planned),
                &limits,
            ),
            log,
            options,
            limits,
            is_race: rivals.count() > 1,
            planned,
            to_simplify: None,
            reasons: Vec::new(),
            pressure_mark: options.tuning.memory_pressure,
            limit_cleared_at: None,
            claimant: None,
            migration: None,
            replacements: 0,
        }
    }

    /// Returns as soon as the outcome is known; the workers have been told to stop by then.
    pub(super) fn run(mut self) -> Outcome {
        if self.options.hints.is_some() {
            self.add(Duty::Reuse, VersionId::ORIGINAL, Stage::Written);
        }
        self.start_searches(VersionId::ORIGINAL, Stage::Written);
        if self.is_awaited(Stage::Structural) || self.is_awaited(Stage::Simplified) {
            self.add(Duty::Transform, VersionId::ORIGINAL, Stage::Structural);
        }
        if self.is_awaited(Stage::AsGiven) {
            self.add(Duty::Transform, VersionId::ORIGINAL, Stage::AsGiven);
        }
        loop {
            self.simplify_if_due();
            if self
                .crew
                .jobs()
                .all(|job| matches!(job.duty, Duty::Improve { .. }))
                || self.has_waited_for_a_proof()
            {
                break;
            }
            if let Some(stop) = self.limits.exceeded() {
                return self.log.give_up(&stop);
            }
            self.relieve_memory();
            self.replace_stalled();
            let size = self
                .migration
                .as_ref()
                .map_or(0, |migration| migration.size);
            if let Err(why) = self.crew.start_waiting(&self.limits, size) {
                self.reasons.push(why);
                break;
            }
            if let Some((id, job, report)) = self.crew.listen()
                && let Some(outcome) = self.receive(id, job, report)
            {
                return outcome;
            }
        }
        self.log
            .give_up(&Reason::GaveUp(self.reasons.join("; ")).into())
    }

    fn add(&mut self, duty: Duty, version: VersionId, stage: Stage) {
        self.crew.add(Job {
            duty,
            version,
            stage,
        });
    }

    fn is_awaited(&self, stage: Stage) -> bool {
        self.planned.iter().any(|&(awaited, _)| awaited == stage)
    }

    /// On one core the first look goes first, so that the run repeats.
    fn simplify_if_due(&mut self) {
        let is_looking = self.crew.jobs().any(|job| job.stage == Stage::Structural);
        if (self.options.jobs.get() > 1 || !is_looking)
            && self.is_awaited(Stage::Simplified)
            && let Some(version) = self.to_simplify.take()
        {
            self.add(Duty::Transform, version, Stage::Simplified);
        }
    }

    /// Once the depth limit is cleared, a proof is welcome, but only if it comes at once.
    fn has_waited_for_a_proof(&mut self) -> bool {
        let grace = match self.options.engines[..] {
            [Engine::Bmc] => Duration::ZERO,
            _ => Duration::from_millis(self.options.tuning.bound_grace_milliseconds),
        };
        self.is_race
            && self.claimant.is_none()
            && self.log.cleared_limit().is_some()
            && self
                .limit_cleared_at
                .get_or_insert_with(Instant::now)
                .elapsed()
                >= grace
    }

    fn is_under_pressure(&self) -> bool {
        self.limits.memory_share() >= self.options.tuning.memory_pressure
    }

    /// Losing a worker is better than losing the run.
    fn relieve_memory(&mut self) {
        let share = self.limits.memory_share();
        let tuning = &self.options.tuning;
        let next_mark = (share + tuning.memory_pressure_step).max(tuning.memory_pressure);
        // The mark follows freed memory down, or a few drops would leave it beyond the limit.
        self.pressure_mark = self.pressure_mark.min(next_mark);
        if share >= self.pressure_mark {
            self.pressure_mark = next_mark;
            if let Some(name) = self.crew.dismiss_hungriest() {
                self.record_failure(format!("{name} was dropped near the memory limit"));
            }
        }
    }

    /// Returns the outcome if the report ends the search.
    fn receive(&mut self, id: JobId, job: Job, report: Report) -> Option<Outcome> {
        match (report, &job.duty) {
            (Report::Rechecked(Ok(())), Duty::Recheck(verdict)) => {
                return Some(self.log.outcome(Verdict::clone(verdict), self.claimant));
            }
            (Report::Rechecked(Err(error)), _) => return Some(self.withhold(error)),
            (Report::Panicked(message), Duty::Recheck(_)) => return Some(self.withhold(message)),
            _ if self.claimant.is_some() => {}
            (Report::Transformed(version, size), &Duty::Improve { round, .. }) => {
                let tuning = &self.options.tuning;
                if self
                    .migration
                    .as_mut()
                    .is_some_and(|migration| migration.accepts(size, tuning))
                {
                    self.add(Duty::Encode, version, Stage::Improved);
                }
                match Migration::round(round + 1, version, size, tuning) {
                    Some(job) => self.crew.add(job),
                    None => self.fill_free_core(),
                }
            }
            (Report::Encoded, _) if job.stage == Stage::Improved => self.move_searches(job.version),
            (Report::Transformed(version, size), _) => {
                if job.stage == Stage::Simplified && table::goes_on_transforming(self.options) {
                    self.migration = Some(Migration::starting_at(version, size));
                }
                if job.stage == Stage::Structural {
                    self.to_simplify = Some(version);
                }
                if self.is_awaited(job.stage) {
                    self.add(Duty::Encode, version, job.stage);
                }
            }
            (Report::Encoded, _) => self.start_searches(job.version, job.stage),
            (Report::Verdict(Verdict::Unknown(Reason::Bounded(_))), Duty::Search(done)) => {
                // After a first look has reached the limit, the same engine need not go there
                // again.
                self.planned
                    .retain(|(_, worker)| worker.engine != done.engine);
                if self.planned.is_empty() {
                    self.crew.dismiss(|job| !job.is_search());
                }
            }
            (Report::Verdict(Verdict::Unknown(reason)), _) => {
                self.reasons.push(format!("{}: {reason}", job.name()));
                self.fill_free_core();
            }
            (Report::Verdict(verdict), _) if self.options.recheck => {
                self.claimant = Some(id);
                self.planned.clear();
                self.crew.dismiss(|_| true);
                self.add(
                    Duty::Recheck(Arc::new(verdict)),
                    VersionId::ORIGINAL,
                    job.stage,
                );
            }
            (Report::Verdict(verdict), _) => return Some(self.log.outcome(verdict, Some(id))),
            (Report::Panicked(message), _) => {
                self.record_failure(format!(
                    "{} failed with an internal error: {message}",
                    job.name()
                ));
            }
            (Report::Stopped, Duty::Improve { .. }) => self.fill_free_core(),
            (Report::Stopped, _) if self.is_under_pressure() => memory::return_free_pages(),
            (Report::Stopped | Report::Rechecked(_), _) => {}
        }
        None
    }

    fn start_searches(&mut self, version: VersionId, stage: Stage) {
        if stage == Stage::Simplified {
            // The first look has had its chance.
            self.planned
                .retain(|&(awaited, _)| awaited != Stage::Structural);
            self.crew.dismiss(|job| job.stage == Stage::Structural);
        }
        for (_, worker) in self
            .planned
            .extract_if(.., |(awaited, _)| *awaited == stage)
        {
            let duty = Duty::Search(worker);
            self.crew.add(Job {
                duty,
                version,
                stage,
            });
        }
        let tuning = &self.options.tuning;
        if stage == Stage::Simplified
            && let Some(migration) = &self.migration
            && let Some(job) =
                Migration::round(tuning.early_rounds, version, migration.size, tuning)
        {
            self.crew.add(job);
        }
    }

    /// Starts every search again on a smaller version. Induction also stays where it began, since
    /// later transforms may have dropped what makes the property inductive.
    fn move_searches(&mut self, version: VersionId) {
        let Some(migration) = self
            .migration
            .as_mut()
            .filter(|migration| migration.home.0 < version)
        else {
            return;
        };
        let (old, _) = std::mem::replace(&mut migration.home, (version, Stage::Improved));
        let worker_of = |job: &Job| match job.duty {
            Duty::Search(worker)
                if job.version == old
                    && worker.way == Way::Blasted
                    && !worker.uses_other_properties =>
            {
                Some(worker)
            }
            _ => None,
        };
        let workers: Vec<Worker> = self.crew.jobs().filter_map(worker_of).collect();
        self.crew.dismiss(|job| {
            worker_of(job)
                .is_some_and(|worker| worker.engine != Engine::Kind || job.stage == Stage::Improved)
        });
        for worker in workers {
            self.add(Duty::Search(worker), version, Stage::Improved);
        }
    }

    fn has_effort_left(&self) -> bool {
        self.log.effort() < self.options.effort_limit
    }

    fn fill_free_core(&mut self) {
        if let Some(Migration {
            home: (version, stage),
            ..
        }) = self.migration
            && self.crew.jobs().count() < self.options.jobs.get()
            && self.limits.memory_share() < self.options.tuning.memory_pressure / 2.0
            && self.has_effort_left()
            && let Some(worker) = table::replacement(self.options, self.replacements)
        {
            self.replacements += 1;
            self.add(Duty::Search(worker), version, stage);
        }
    }

    /// A new seed sends a search down other paths. Only the default mix is ours to restart.
    fn replace_stalled(&mut self) {
        if self.migration.is_some()
            && self.has_effort_left()
            && let Some(mut job) = self.crew.dismiss_stalled()
            && let Duty::Search(worker) = &mut job.duty
        {
            self.replacements += 1;
            worker.copy += self.replacements << 8;
            self.crew.add(job);
        }
    }

    fn withhold(&self, cause: impl std::fmt::Display) -> Outcome {
        self.log
            .outcome(Verdict::Unknown(Reason::Cancelled), None)
            .withheld(cause)
    }

    fn record_failure(&mut self, message: String) {
        self.log.warn(message.as_str());
        self.reasons.push(message);
    }
}

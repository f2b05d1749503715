//! The course of one search: which job follows which, and when nothing more is to be had from it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::job::{Job, Prepared, Problem, Report};
use super::jobs::Jobs;
use super::monitor::Status;
use super::plan;
use super::question::Question;
use super::strategy::{Form, Recipe, Stage, Worker};
use super::{Engine, Reason, Run, Verdict};
use crate::control::{Counter, Group};
use crate::ir::PropertyId;
use crate::transform::Version;

pub(super) struct Search<'a> {
    run: &'a Run<'a>,
    pub(super) question: Arc<Question<'a>>,
    pub(super) jobs: Jobs<'a>,
    /// Workers that wait for their version.
    planned: Vec<Worker>,
    /// The version to simplify, from when it is made until that has begun.
    to_simplify: Option<Version<'a>>,
    /// What the first look works on, until the simplified version has inherited its lemmas.
    first_look: Option<Arc<Problem<'a>>>,
    /// Where new workers start, once the model is simplified and will be transformed further.
    home: Option<(Stage, Arc<Problem<'a>>)>,
    /// That of the last version that the engines were sent to.
    pub(super) size: usize,
    /// The size after each pass, from the structural version on.
    sizes: Vec<usize>,
    /// Why jobs ended without a verdict.
    pub(super) reasons: Vec<String>,
    /// Whether the clock may decide between engines. A lone engine's run must repeat.
    is_race: bool,
    limit_cleared_at: Option<Instant>,
    /// How many workers have been started in place of others.
    replacements: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        run: &'a Run<'a>,
        question: Question<'a>,
        planned: Vec<Worker>,
        group: Group,
    ) -> Self {
        let question = Arc::new(question);
        let rivals = planned
            .iter()
            .filter(|worker| worker.stage != Stage::Structural);
        let mut search = Search {
            run,
            jobs: Jobs::new(run, Arc::clone(&question), group, &planned),
            question,
            is_race: rivals.count() > 1,
            planned,
            to_simplify: None,
            first_look: None,
            home: None,
            size: 0,
            sizes: Vec::new(),
            reasons: Vec::new(),
            limit_cleared_at: None,
            replacements: 0,
        };
        if run.options.hints.is_some()
            && search.question.form == Form::Joint
            && run.model.is_blasted()
        {
            search.jobs.add(Job::Reuse);
        }
        search.start_workers(Stage::Written, None);
        if search.awaits(Stage::Structural) || search.awaits(Stage::Simplified) {
            search.jobs.add(Job::Transform(Stage::Structural, None));
        }
        if search.awaits(Stage::AsGiven) {
            search.jobs.add(Job::Transform(Stage::AsGiven, None));
        }
        search
    }

    fn awaits(&self, stage: Stage) -> bool {
        self.planned.iter().any(|worker| worker.stage == stage)
    }

    fn goes_on_transforming(&self) -> bool {
        self.run.options.goes_on_transforming() && self.question.form != Form::Group
    }

    pub(super) fn has_ended(&mut self) -> bool {
        self.jobs.all().all(|job| matches!(job, Job::Improve(..))) || self.has_waited_for_a_proof()
    }

    /// Once the depth limit is cleared, a proof is welcome, but only if it comes at once.
    fn has_waited_for_a_proof(&mut self) -> bool {
        let options = self.run.options;
        let grace = match options.engines[..] {
            [Engine::Bmc] => Duration::ZERO,
            _ => Duration::from_millis(options.tuning.bound_grace_milliseconds),
        };
        self.is_race
            && options
                .max_depth
                .is_some_and(|depth| self.has_cleared(depth))
            && (self.limit_cleared_at.get_or_insert_with(Instant::now)).elapsed() >= grace
    }

    /// Workers with many goals note their steps by property, and not in the log.
    fn has_cleared(&self, step: usize) -> bool {
        let (question, monitor) = (&self.question, self.run.monitor);
        let is_cleared = |&property: &PropertyId| {
            step < monitor.cleared_steps(property) || !monitor.is(Status::Open, property)
        };
        step < question.log.cleared_steps()
            || question.form.has_many_goals() && question.properties.iter().all(is_cleared)
    }

    pub(super) fn receive(&mut self, job: Job<'a>, report: Report<'a>) {
        let name = job.role().name();
        match (job, report) {
            (Job::Improve(round, _), Report::Transformed(prepared)) => {
                self.improved(round, prepared)
            }
            (Job::Transform(stage, _), Report::Transformed(prepared)) => {
                self.sizes
                    .extend((stage != Stage::AsGiven).then(|| prepared.version.aig().size()));
                match stage {
                    Stage::Structural => self.to_simplify = Some(prepared.version.clone()),
                    Stage::Simplified => self.size = prepared.version.aig().size(),
                    _ => {}
                }
                if self.awaits(stage) {
                    let earlier = self.first_look.take_if(|_| stage == Stage::Simplified);
                    self.jobs.add(Job::Encode(stage, prepared, earlier));
                }
            }
            (Job::Encode(Stage::Improved, ..), Report::Encoded(problem)) => {
                self.move_workers(problem)
            }
            (Job::Encode(stage, ..), Report::Encoded(problem)) => {
                self.start_workers(stage, Some(problem))
            }
            (Job::Solve(done, _), Report::Verdict(Verdict::Unknown(Reason::Bounded(_)))) => {
                // After a first look has reached the limit, the same engine need not go there again.
                self.planned.retain(|worker| worker.engine != done.engine);
                if self.planned.is_empty() {
                    self.jobs.dismiss(|job| job.worker().is_none());
                }
            }
            (_, Report::Verdict(Verdict::Unknown(reason))) => {
                self.reasons.push(format!("{name}: {reason}"));
                self.fill_free_core();
            }
            (_, Report::Panicked(warning)) => self.reasons.push(warning),
            (Job::Improve(..), _) => self.fill_free_core(),
            _ => {}
        }
        // On one core the first look goes first, so that the run repeats.
        let is_looking = self.jobs.all().any(|job| job.is_at(Stage::Structural));
        if (self.run.options.jobs.get() > 1 || !is_looking)
            && self.awaits(Stage::Simplified)
            && let Some(version) = self.to_simplify.take()
        {
            self.jobs
                .add(Job::Transform(Stage::Simplified, Some(version)));
        }
    }

    fn start_workers(&mut self, stage: Stage, problem: Option<Arc<Problem<'a>>>) {
        if stage == Stage::Structural && self.question.form == Form::Joint {
            self.first_look.clone_from(&problem);
        }
        if stage == Stage::Simplified {
            // The first look has had its chance.
            self.planned
                .retain(|worker| worker.stage != Stage::Structural);
            if let Some(simplified) = &problem {
                self.keep_first_look(&simplified.version);
            }
            self.jobs.dismiss(|job| job.is_at(Stage::Structural));
        }
        for worker in self.planned.extract_if(.., |worker| worker.stage == stage) {
            self.jobs.add(Job::Solve(worker, problem.clone()));
        }
        if let Some(problem) =
            problem.filter(|_| stage == Stage::Simplified && self.goes_on_transforming())
        {
            self.start_round(self.run.options.tuning.early_rounds, &problem.version);
            self.home = Some((stage, problem));
        }
    }

    /// Where simplification has removed little, a worker of the first look takes the place of the
    /// one that would repeat its work.
    fn keep_first_look(&mut self, simplified: &Version<'a>) {
        let first = self.jobs.all().find_map(|job| match job {
            Job::Solve(worker, Some(own)) if worker.stage == Stage::Structural => {
                Some(own.version.aig())
            }
            _ => None,
        });
        let Some(before) = first.filter(|_| self.question.form == Form::Joint) else {
            return;
        };
        // One latch says little about a model that has few.
        let share = |before: usize, after: usize| (after + 1) as f64 / before as f64;
        let after = simplified.aig();
        let left = share(before.latches.len(), after.latches.len())
            .min(share(before.gates.len(), after.gates.len()));
        self.planned.retain(|&worker| {
            let least = worker.staying_size(&self.run.options.tuning);
            !(least.is_some_and(|least| left >= least) && self.jobs.promote(worker))
        });
    }

    /// False if there are no more rounds.
    fn start_round(&mut self, round: u32, version: &Version<'a>) -> bool {
        let tuning = &self.run.options.tuning;
        let is_due = round < tuning.rounds;
        if is_due {
            let earlier = self.sizes[self.sizes.len().saturating_sub(3)];
            let pays = version.aig().size() as f64 <= tuning.paying_size * earlier as f64;
            self.jobs.transform_share = match pays || self.question.form != Form::Joint {
                true => 1.0,
                false => tuning.unpaid_transform_share,
            };
            self.jobs.add(Job::Improve(round, version.clone()));
        }
        is_due
    }

    fn improved(&mut self, round: u32, prepared: Prepared<'a>) {
        let size = prepared.version.aig().size();
        self.sizes.push(size);
        if !self.start_round(round + 1, &prepared.version) {
            self.fill_free_core();
        }
        if size < self.size && size as f64 <= self.run.options.tuning.moving_size * self.size as f64
        {
            self.size = size;
            self.jobs
                .dismiss(|job| matches!(job, Job::Encode(Stage::Improved, ..)));
            let earlier = self.home.as_ref().map(|(_, problem)| Arc::clone(problem));
            self.jobs
                .add(Job::Encode(Stage::Improved, prepared, earlier));
        }
    }

    /// Starts every worker again on a smaller version. Induction also stays where it began, since
    /// later transforms may have dropped what makes the property inductive.
    fn move_workers(&mut self, problem: Arc<Problem<'a>>) {
        let Some((_, old)) = self.home.replace((Stage::Improved, Arc::clone(&problem))) else {
            return;
        };
        let is_from_first_look =
            |own: Worker| own.stage == Stage::Simplified && own.engine != Engine::Kind;
        let mover = |job: &Job<'a>| match job {
            Job::Solve(worker, Some(own))
                if (Arc::ptr_eq(own, &old) || is_from_first_look(*worker))
                    && worker.recipe == Recipe::Gates =>
            {
                Some(*worker)
            }
            _ => None,
        };
        let workers: Vec<Worker> = self.jobs.all().filter_map(mover).collect();
        let leaves = |own: Worker| own.engine != Engine::Kind || own.stage == Stage::Improved;
        self.jobs.dismiss(|job| mover(job).is_some_and(leaves));
        for worker in workers {
            let stage = Stage::Improved;
            (self.jobs).add(Job::Solve(
                Worker { stage, ..worker },
                Some(Arc::clone(&problem)),
            ));
        }
    }

    /// Only the default mix is ours to restart.
    fn may_replace_workers(&self) -> bool {
        self.home.is_some()
            && !self.question.form.has_many_goals()
            && self.question.log.total(Counter::Effort) < self.run.options.effort_limit
    }

    fn fill_free_core(&mut self) {
        let options = self.run.options;
        if let Some((stage, problem)) = self.home.clone()
            && self.may_replace_workers()
            && self.jobs.all().count() < options.jobs.get()
            && self.run.limits.memory_share() < options.tuning.memory_pressure / 2.0
            && let Some(worker) = plan::replacement(self.question.form, options, self.replacements)
        {
            self.replacements += 1;
            self.jobs
                .add(Job::Solve(Worker { stage, ..worker }, Some(problem)));
        }
    }

    /// Ends a time slice. A new seed sends a worker that has stalled down other paths.
    pub(super) fn tick(&mut self) {
        self.jobs.reweigh();
        if self.may_replace_workers()
            && let Some(Job::Solve(mut worker, problem)) = self.jobs.dismiss_stalled()
        {
            self.replacements += 1;
            worker.copy += self.replacements << 8;
            self.jobs.add(Job::Solve(worker, problem));
        }
    }
}

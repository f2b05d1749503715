//! The loop that runs the searches: it starts them, pauses them, and drops them when memory is short.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::job::{Job, Prepared, Report};
use super::lanes::{Candidate, Lane, Lanes};
use super::log::Log;
use super::memory;
use super::monitor::Status;
use super::plan::Planner;
use super::pool::{JobId, Pool};
use super::progress::{holds_much_memory, memory_budget};
use super::question::{Base, Question};
use super::results::Results;
use super::search::Search;
use super::strategy::{Form, Stage};
use super::{Reason, Run, Stop};
use crate::control::{Counter, Scheduler};

/// A search that has started.
struct Active<'a> {
    candidate: Candidate<'a>,
    search: Search<'a>,
    /// Its time on cores when its lane was last charged, and when its turn began.
    charged: Duration,
    turn_start: Duration,
    /// How many verdicts it had brought at those two moments.
    charged_verdicts: u64,
    turn_verdicts: u64,
    /// The properties before this position are settled.
    first_open: usize,
    /// What the monitor has been told.
    cleared_steps: usize,
    /// How many properties of the run were closed when its own were last looked at.
    closed: usize,
}

pub(super) struct Schedule<'scope, 'env, 'a> {
    run: &'a Run<'a>,
    results: &'env Results<'a>,
    pool: Pool<'scope, 'env, 'a>,
    scheduler: Scheduler,
    planner: Planner<'a>,
    lanes: Lanes<'env, 'a>,
    /// By lane and ticket.
    active: Vec<Active<'a>>,
    /// The latest version of each search with a goal for each property.
    bases: Vec<Base<'a>>,
    /// The share of the memory at which the next worker is dropped.
    pressure_mark: f64,
}

impl<'scope, 'env, 'a> Schedule<'scope, 'env, 'a> {
    pub(super) fn new(results: &'env Results<'a>, pool: Pool<'scope, 'env, 'a>) -> Self {
        let run = results.run;
        let planner = Planner::new(run.model, run.options);
        let (bads, justice) = run.by_kind();
        for (form, properties) in [(Form::Joint, bads), (Form::Justice, justice)] {
            let warnings = properties.first().map(|_| planner.unserved_options(form));
            warnings
                .into_iter()
                .flatten()
                .for_each(|warning| run.monitor.warn(warning));
        }
        Schedule {
            run,
            results,
            pool,
            scheduler: Scheduler::new(run.options.jobs.get()),
            planner,
            lanes: Lanes::new(results),
            active: Vec::new(),
            bases: Vec::new(),
            pressure_mark: run.options.tuning.memory_pressure,
        }
    }

    /// Returns the limit that has been reached, or else goes on until nobody waits for results.
    pub(super) fn run(mut self) -> Option<Stop> {
        let slice = Duration::from_millis(self.run.options.tuning.slice_milliseconds);
        let mut slice_end = Instant::now() + slice;
        while !self.results.over.is_cancelled() {
            self.charge();
            self.retire();
            if let Some(stop) = self.run.limits.exceeded() {
                return Some(stop);
            }
            self.relieve_memory();
            let ends_slice = Instant::now() >= slice_end;
            if ends_slice {
                slice_end = Instant::now() + slice;
                self.active.iter_mut().for_each(|own| own.search.tick());
            }
            self.deal_out_cores();
            if let Some(why) = self.pool.refusal.clone() {
                if self.pool.is_empty() {
                    return Some(Reason::GaveUp(why).into());
                }
                (self.run.monitor).warn(format!("going on with fewer threads: {why}"));
            }
            self.scheduler.preempt(ends_slice);
            if let Some((id, report)) = self.pool.listen(slice_end) {
                self.receive(id, report);
            }
        }
        None
    }

    /// Charges the lanes, and ends the turns that are over. A search that is bringing verdicts keeps its
    /// place.
    fn charge(&mut self) {
        for own in &mut self.active {
            let time = own.search.jobs.group.time_on_core();
            let verdicts = own.search.question.log.total(Counter::Verdicts);
            let has_new_verdict = verdicts > std::mem::replace(&mut own.charged_verdicts, verdicts);
            let used = time - std::mem::replace(&mut own.charged, time);
            self.lanes.charge(own.candidate.lane, used, has_new_verdict);
            if time - own.turn_start >= own.candidate.turn {
                own.turn_start = time;
                if verdicts == std::mem::replace(&mut own.turn_verdicts, verdicts) {
                    own.candidate.turn = own
                        .candidate
                        .turn
                        .saturating_mul(self.run.options.tuning.turn_growth);
                    own.candidate.ticket = self.lanes.next_ticket();
                }
            }
        }
    }

    /// Drops the searches that can tell nothing more.
    fn retire(&mut self) {
        let (results, monitor) = (self.results, self.run.monitor);
        let closed = results.tally.closed.load(Ordering::Relaxed);
        for mut own in std::mem::take(&mut self.active) {
            let has_ended = own.search.has_ended();
            let question = Arc::clone(&own.search.question);
            let (properties, steps) = (&question.properties, question.log.cleared_steps());
            if steps > std::mem::replace(&mut own.cleared_steps, steps) {
                properties
                    .iter()
                    .for_each(|&property| monitor.clear(property, steps));
            }
            let rest = properties[own.first_open..].iter();
            own.first_open += rest
                .take_while(|&&property| !results.is_open(property))
                .count();
            // Once one of its properties fails, a joint search would only find that again.
            let is_stale = question.form == Form::Joint
                && closed > std::mem::replace(&mut own.closed, closed)
                && properties
                    .iter()
                    .any(|&property| monitor.is(Status::Closed, property));
            if own.first_open < properties.len() && !is_stale && !has_ended {
                self.active.push(own);
                continue;
            }
            let open = results.open_among(properties);
            if own.candidate.lane == Lane::Shortest {
                results
                    .tally
                    .reserves_covers
                    .store(false, Ordering::Relaxed);
                self.lanes.add_bads(&open);
            } else if is_stale && open.len() > 1 {
                self.lanes
                    .add(Lane::Joint, open, own.candidate.is_last_resort);
            } else if has_ended && own.candidate.is_last_resort {
                let stop = Reason::GaveUp(own.search.reasons.join("; ")).into();
                let unknown =
                    monitor.unanswered(&question.log, open, self.run.options.max_depth, &stop);
                unknown
                    .into_iter()
                    .for_each(|settled| results.give_up(settled));
            }
        }
    }

    /// Ranks the searches, and starts new ones while those ahead of them leave cores free.
    fn deal_out_cores(&mut self) {
        let order =
            (self.lanes).rank(|lane| self.active.iter().any(|own| own.candidate.lane == lane));
        let mut demand = 0;
        for &lane in &order {
            let of_lane = |own: &&Active<'a>| own.candidate.lane == lane;
            let jobs = |own: &Active<'a>| own.search.jobs.all().count();
            while let Some(ticket) = self.lanes.first_ticket(lane) {
                let ahead = self
                    .active
                    .iter()
                    .filter(of_lane)
                    .filter(|own| own.candidate.ticket <= ticket);
                if demand + ahead.map(jobs).sum::<usize>() >= self.run.options.jobs.get() {
                    break;
                }
                let candidate = self.lanes.pop(lane).expect("it has a ticket");
                self.start(candidate);
            }
            demand += self.active.iter().filter(of_lane).map(jobs).sum::<usize>();
        }
        self.active
            .sort_by_key(|own| (own.candidate.lane as usize, own.candidate.ticket));
        if let Some(first) = self.active.first() {
            let question = &first.search.question;
            self.run.monitor.show(&question.log, &question.properties);
        }
        for (rank, &lane) in (1..).zip(&order) {
            for Active {
                candidate, search, ..
            } in self
                .active
                .iter_mut()
                .filter(|own| own.candidate.lane == lane)
            {
                search.jobs.group.set_rank((rank, candidate.ticket));
                search.jobs.start_waiting(&mut self.pool, search.size);
            }
        }
    }

    fn start(&mut self, candidate: Candidate<'a>) {
        let (form, monitor) = (candidate.form(), self.run.monitor);
        let closed = self.results.tally.closed.load(Ordering::Relaxed);
        let properties = self.results.open_among(&candidate.properties);
        if properties.is_empty() {
            return;
        }
        let cleared = properties
            .iter()
            .map(|&property| monitor.cleared_steps(property))
            .min();
        let log = Log::default();
        if !form.has_many_goals() {
            log.shared_bound
                .store(cleared.unwrap_or(0), Ordering::Relaxed);
        }
        let may_share = form == Form::Group
            || form == Form::Joint && self.run.options.tuning.shared_simplification;
        let mut bases = candidate
            .base
            .iter()
            .chain(&self.bases)
            .filter(|_| may_share);
        let question = Question {
            form,
            base: bases.find(|base| base.bads(&properties).is_some()).cloned(),
            assumed: self.results.tally.assumed.lock().clone(),
            properties: properties.into(),
            log: Arc::new(log),
            design: Default::default(),
        };
        let plan = self.planner.plan(form, question.properties.len());
        self.active.push(Active {
            candidate,
            search: Search::new(self.run, question, plan, self.scheduler.new_group()),
            charged: Duration::ZERO,
            turn_start: Duration::ZERO,
            charged_verdicts: 0,
            turn_verdicts: 0,
            first_open: 0,
            cleared_steps: 0,
            closed,
        });
    }

    fn receive(&mut self, id: JobId, mut report: Report<'a>) {
        let mut owners = self.active.iter_mut().enumerate();
        let Some((position, job)) =
            owners.find_map(|(position, own)| Some((position, own.search.jobs.take(id)?)))
        else {
            let (limits, tuning) = (self.run.limits, &self.run.options.tuning);
            if limits.memory_share() >= tuning.memory_pressure || holds_much_memory(self.run) {
                memory::return_free_pages();
            }
            return;
        };
        if let Report::Transformed(prepared) = &mut report
            && matches!(job, Job::Improve(..) | Job::Transform(Stage::Simplified, _))
            && self.share_version(position, prepared)
        {
            return drop(self.active.remove(position));
        }
        self.active[position].search.receive(job, report);
    }

    /// Lets later searches start from a simplified version with many goals, and adds those for its
    /// groups. Returns whether these replace the search that made it.
    fn share_version(&mut self, position: usize, prepared: &mut Prepared<'a>) -> bool {
        let Active {
            candidate, search, ..
        } = &self.active[position];
        let base = Base {
            version: prepared.version.clone(),
            properties: Arc::clone(&search.question.properties),
            is_group: candidate.lane == Lane::Groups,
        };
        let groups = std::mem::take(&mut prepared.groups);
        let is_split = base.is_group && !groups.is_empty();
        for properties in groups {
            let mut part = self.lanes.candidate(Lane::Groups, properties, false);
            if is_split {
                part.base = Some(base.clone());
                part.ticket = candidate.ticket;
            }
            self.lanes.put_back(part);
        }
        if candidate.lane == Lane::Each {
            self.bases
                .retain(|other| !Arc::ptr_eq(&other.properties, &base.properties));
            self.bases.push(base);
        }
        is_split
    }

    /// A paused search goes first, and starts afresh at its next turn. After those, losing a worker is
    /// better than losing the run.
    fn relieve_memory(&mut self) {
        let (share, tuning) = (self.run.limits.memory_share(), &self.run.options.tuning);
        let next_mark = (share + tuning.memory_pressure_step).max(tuning.memory_pressure);
        // The mark follows freed memory down, or a few drops would leave it beyond the limit.
        self.pressure_mark = self.pressure_mark.min(next_mark);
        let is_near_limit = share >= self.pressure_mark;
        if is_near_limit {
            self.pressure_mark = next_mark;
        }
        let bytes = |own: &Active<'a>| own.search.jobs.bytes(own.search.size);
        let is_tight = is_near_limit
            || self.pool.refusal.is_some()
            || self.active.iter().map(bytes).sum::<f64>() > memory_budget(self.run);
        if !is_tight {
            return;
        }
        // One that has just started may be using a core that those ahead of it leave free.
        let is_paused = |&position: &usize| {
            let lane = self.active[position].candidate.lane;
            let ahead = self.active[..position]
                .iter()
                .filter(|own| own.candidate.lane == lane);
            ahead
                .map(|own| own.search.jobs.all().count())
                .sum::<usize>()
                >= self.run.options.jobs.get()
        };
        let paused = (0..self.active.len()).filter(is_paused);
        if let Some(position) = paused.max_by_key(|&position| bytes(&self.active[position]) as u64)
        {
            self.lanes.put_back(self.active.remove(position).candidate);
        } else if is_near_limit
            && let Some(own) = self.active.iter_mut().max_by_key(|own| bytes(own) as u64)
            && let Some(warning) = own.search.jobs.dismiss_hungriest()
        {
            own.search.reasons.push(warning);
        }
    }
}

//! Which searches a run has, and how they share the cores.
//!
//! Searches of one kind wait in a lane. Lanes get time in proportion to their shares, and those for
//! many goals get less while they bring no verdict. Within a lane the searches take turns that grow,
//! and are paused in between.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::question::Base;
use super::results::Results;
use super::strategy::Form;
use crate::ir::PropertyId;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Lane {
    Shortest,
    /// All open bad properties at once.
    Joint,
    Each,
    Justice,
    Groups,
    /// One bad property at a time.
    Singles,
}

use Lane::*;

const LANES: [Lane; 6] = [Shortest, Joint, Each, Justice, Groups, Singles];

/// A search that is to be, or its place in line.
pub(super) struct Candidate<'a> {
    pub(super) lane: Lane,
    /// Ascending.
    pub(super) properties: Vec<PropertyId>,
    /// For a part of a group.
    pub(super) base: Option<Base<'a>>,
    /// Set if its properties are unknown once it ends without their verdicts.
    pub(super) is_last_resort: bool,
    /// The lowest goes first within a lane.
    pub(super) ticket: u64,
    /// Its time on cores before the next in line gets them.
    pub(super) turn: Duration,
}

impl Candidate<'_> {
    pub(super) fn form(&self) -> Form {
        match self.lane {
            Shortest => Form::Shortest,
            Joint | Singles => Form::Joint,
            Each => Form::Each,
            Groups => Form::Group,
            Justice => Form::Justice,
        }
    }
}

/// A lane's time on cores, in seconds.
#[derive(Default)]
struct Account {
    total: f64,
    before_last_verdict: f64,
    /// What its virtual time does not have yet.
    unranked: f64,
    /// Each second over the share that it had then.
    virtual_time: f64,
}

pub(super) struct Lanes<'r, 'a> {
    results: &'r Results<'a>,
    /// By lane and ticket, those that have not started.
    queues: [VecDeque<Candidate<'a>>; LANES.len()],
    accounts: [Account; LANES.len()],
    /// The lowest virtual time among the lanes that had work.
    clock: f64,
    tickets: u64,
    /// How many properties were settled when the last one was, and when that was.
    last_verdict: (usize, Duration),
}

impl<'r, 'a> Lanes<'r, 'a> {
    pub(super) fn new(results: &'r Results<'a>) -> Self {
        let mut lanes = Lanes {
            results,
            queues: Default::default(),
            accounts: Default::default(),
            clock: 0.0,
            tickets: 0,
            last_verdict: Default::default(),
        };
        let run = results.run;
        let (bads, justice) = run.by_kind();
        if results.stops_at_failure && !justice.is_empty() && !run.model.is_blasted() {
            // Word-level proofs of justice cannot be joined afterwards.
            lanes.add(Justice, run.properties.clone(), true);
            return lanes;
        }
        justice
            .iter()
            .for_each(|&property| lanes.add(Justice, vec![property], true));
        let (covers, assertions): (Vec<PropertyId>, Vec<PropertyId>) =
            bads.iter().partition(|&&property| run.is_cover(property));
        let is_mixed = results.stops_at_failure && !assertions.is_empty();
        if covers.is_empty() || is_mixed || !run.options.goes_on_transforming() {
            lanes.add_bads(bads);
        } else {
            results.tally.reserves_covers.store(true, Ordering::Relaxed);
            lanes.add(Shortest, covers, false);
            lanes.add_bads(&assertions);
        }
        lanes
    }

    /// Adds the searches that are to settle some bad properties.
    pub(super) fn add_bads(&mut self, properties: &[PropertyId]) {
        let (run, open) = (self.results.run, self.results.open_among(properties));
        let may_have_many_goals = open.len() > 1 && !run.options.predicates;
        if self.results.stops_at_failure {
            return self.add(Joint, open, true);
        }
        if may_have_many_goals && run.is_bmc_alone() {
            return self.add(Each, open, true);
        }
        if may_have_many_goals && run.options.goes_on_transforming() {
            self.add(Each, open.clone(), false);
        }
        if open.len() > 1 && (!run.must_repeat() || run.is_bmc_alone()) {
            self.add(Joint, open.clone(), false);
        }
        open.into_iter()
            .for_each(|property| self.add(Singles, vec![property], true));
    }

    pub(super) fn add(&mut self, lane: Lane, properties: Vec<PropertyId>, is_last_resort: bool) {
        let candidate = self.candidate(lane, properties, is_last_resort);
        self.put_back(candidate);
    }

    /// It comes last in its lane.
    pub(super) fn candidate(
        &mut self,
        lane: Lane,
        properties: Vec<PropertyId>,
        is_last_resort: bool,
    ) -> Candidate<'a> {
        let (run, tuning) = (self.results.run, &self.results.run.options.tuning);
        let milliseconds = match lane {
            // The order of proofs decides what each may assume, so a run that must repeat has no turns.
            Singles if run.must_repeat() && run.options.timeout.is_none() => u64::MAX,
            Groups => tuning.group_turn_milliseconds * properties.len() as u64,
            Justice => tuning.first_justice_turn_milliseconds,
            _ => tuning.first_turn_milliseconds,
        };
        Candidate {
            lane,
            properties,
            base: None,
            is_last_resort,
            ticket: self.next_ticket(),
            turn: Duration::from_millis(milliseconds.saturating_mul(run.options.jobs.get() as u64)),
        }
    }

    pub(super) fn next_ticket(&mut self) -> u64 {
        self.tickets += 1;
        self.tickets
    }

    pub(super) fn put_back(&mut self, candidate: Candidate<'a>) {
        let queue = &mut self.queues[candidate.lane as usize];
        queue.insert(
            queue.partition_point(|other| other.ticket <= candidate.ticket),
            candidate,
        );
    }

    /// The ticket of the lane's first candidate that still has work.
    pub(super) fn first_ticket(&mut self, lane: Lane) -> Option<u64> {
        let queue = &mut self.queues[lane as usize];
        let has_work = |candidate: &Candidate<'_>| {
            candidate
                .properties
                .iter()
                .any(|&own| self.results.is_open(own))
        };
        while queue
            .pop_front_if(|candidate| !has_work(candidate))
            .is_some()
        {}
        queue.front().map(|candidate| candidate.ticket)
    }

    pub(super) fn pop(&mut self, lane: Lane) -> Option<Candidate<'a>> {
        self.queues[lane as usize].pop_front()
    }

    /// The part of the cores for the engines that take many goals. The rest is the default mix's.
    fn many_goals_share(&self) -> f64 {
        let (run, tuning) = (self.results.run, &self.results.run.options.tuning);
        let (now, (settled, last_verdict)) = (run.limits.elapsed(), self.last_verdict);
        let are_many = run.properties.len() - settled > tuning.joint_properties;
        // Verdicts in the first moments say little about those to come.
        let is_opening = now.as_secs_f64() < tuning.opening_seconds;
        match are_many || self.has_lost_the_joint_proof() || !is_opening && last_verdict > now / 2 {
            true => tuning.leading_share,
            false => tuning.modest_share,
        }
    }

    fn has_lost_the_joint_proof(&self) -> bool {
        self.results
            .tally
            .has_failed_assertion
            .load(Ordering::Relaxed)
    }

    /// 0 for a lane that gets only idle cores.
    fn share(&self, lane: Lane, has_work: impl Fn(Lane) -> bool) -> f64 {
        let (run, tuning) = (self.results.run, &self.results.run.options.tuning);
        let has_many_goals = has_work(Each) || has_work(Groups);
        let many = if has_many_goals {
            self.many_goals_share()
        } else {
            0.0
        };
        let rest = (1.0 - many).max(tuning.least_lane_share);
        let is_joint_first = has_many_goals
            && !self.has_lost_the_joint_proof()
            && run.limits.elapsed().as_secs_f64() < tuning.first_joint_seconds;
        let share = match lane {
            Shortest | Justice => return tuning.side_share,
            Singles if has_work(Joint) && is_joint_first => return 0.0,
            Joint | Singles if has_work(Joint) && has_work(Singles) && !is_joint_first => {
                return rest / 2.0;
            }
            Joint | Singles => return rest,
            Each if has_work(Groups) => many * (1.0 - tuning.group_share),
            Groups if has_work(Each) => many * tuning.group_share,
            Each | Groups => many,
        };
        let account = &self.accounts[lane as usize];
        let half_life = tuning
            .lane_patience_seconds
            .max(account.before_last_verdict / 2.0);
        let idle = account.total - account.before_last_verdict;
        share
            * 0.5f64
                .powf(idle / half_life)
                .max(tuning.least_lane_priority)
    }

    pub(super) fn charge(&mut self, lane: Lane, time: Duration, has_new_verdict: bool) {
        let account = &mut self.accounts[lane as usize];
        account.total += time.as_secs_f64();
        account.unranked += time.as_secs_f64();
        if has_new_verdict {
            account.before_last_verdict = account.total;
        }
    }

    /// The lanes that have work, in the order in which they get cores.
    pub(super) fn rank(&mut self, has_search: impl Fn(Lane) -> bool) -> Vec<Lane> {
        let settled = self.results.tally.settled.load(Ordering::Relaxed);
        if settled > self.last_verdict.0 {
            self.last_verdict = (settled, self.results.run.limits.elapsed());
        }
        let has_work = |&lane: &Lane| has_search(lane) || self.first_ticket(lane).is_some();
        let mut busy: Vec<Lane> = LANES.into_iter().filter(has_work).collect();
        let mut keys = [f64::INFINITY; LANES.len()];
        for &lane in &busy {
            let share = self.share(lane, |other| busy.contains(&other));
            let account = &mut self.accounts[lane as usize];
            let used = std::mem::take(&mut account.unranked);
            if share > 0.0 {
                // A lane that had no work or no share does not make up for that time.
                account.virtual_time = account.virtual_time.max(self.clock) + used / share;
                keys[lane as usize] = account.virtual_time;
            }
        }
        busy.sort_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
        let lowest = busy.first().map(|&lane| keys[lane as usize]);
        self.clock = lowest.filter(|time| time.is_finite()).unwrap_or(self.clock);
        busy
    }
}

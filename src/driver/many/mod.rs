//! A verdict for each property.
//!
//! Two lanes share the cores. In one, ordinary searches take [`turns`] on all open properties at
//! once and on single ones. In the other, a [`team`] of engines for many properties works on one
//! simplified model. Both report to a [`board`].

mod board;
mod clerk;
mod team;
#[cfg(test)]
mod tests;
mod turns;

use std::sync::Arc;
use std::time::Duration;

use crossbeam::channel::{self, Receiver};

use super::vacuity::Vacuity;
use super::{Engine, Reason, Run, Settled, Stop, engines_in_use};
use crate::control::{Cancel, Scheduler};
use crate::error::Error;
use crate::ir::PropertyId;
use crate::tuning::Tuning;
use board::Board;
use team::Team;

/// Evidence can be large, so workers wait once this many verdicts do.
const WAITING_VERDICTS: usize = 8;
/// Verdicts in the first moments say little about those to come.
const OPENING: Duration = Duration::from_secs(3);

/// The part of the cores that goes to the engines for many properties. The rest is the default mix's.
fn team_share(
    tuning: &Tuning,
    [now, last_verdict]: [Duration; 2],
    open: usize,
    has_failure: bool,
) -> f64 {
    let (is_opening, are_many) = (now < OPENING, open > tuning.joint_properties);
    let leads = if is_opening {
        are_many
    } else {
        last_verdict > now / 2
    };
    if leads {
        tuning.leading_share
    } else if has_failure || are_many {
        tuning
            .leading_share
            .midpoint(if is_opening { 1.0 } else { 0.5 })
    } else {
        tuning.modest_share
    }
}

impl Run<'_> {
    /// Delivers each property once, unless `deliver` fails.
    pub(crate) fn check_each(
        &self,
        mut deliver: impl FnMut(Settled) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut vacuity = Vacuity::default();
        let mut deliver = |mut settled: Settled| {
            let properties: Vec<_> = settled
                .properties
                .iter()
                .map(|&(property, _)| property)
                .collect();
            self.finish(&mut settled.outcome, &properties, &mut vacuity);
            deliver(settled)
        };
        let (sender, verdicts) = channel::bounded(WAITING_VERDICTS);
        let (board, over) = (Board::new(self, sender), Cancel::new());
        let team = self.has_team().then(|| Team::new(&board));
        let mut limits = self.limits.clone();
        limits.cores = team.is_some().then(|| Scheduler::new(0));
        let mut is_delivered = vec![false; self.model.property_count()];
        let stop = crossbeam::scope(|scope| {
            let builder = scope.builder().name("turns".to_owned());
            let turns = builder.spawn(|_| turns::take(&board, &limits, &over));
            if let Some(team) = &team {
                team.start(scope);
            }
            let stop = turns
                .map_err(|error| Error::new(format!("the system refused a thread: {error}")))
                .and_then(|_| {
                    self.follow(
                        &board,
                        team.as_ref().zip(limits.cores.as_ref()),
                        verdicts,
                        |settled| {
                            settled
                                .properties
                                .iter()
                                .for_each(|(property, _)| is_delivered[property.index()] = true);
                            deliver(settled)
                        },
                    )
                });
            over.cancel();
            board.interrupt_search();
            team.iter().for_each(Team::stop);
            stop
        });
        let stop = stop.map_err(|_| {
            Error::new("internal error: a worker thread panicked outside its engine")
        })??;
        let open = self
            .properties
            .iter()
            .copied()
            .filter(|property| !is_delivered[property.index()]);
        self.monitor
            .give_up_on(open, &stop)
            .into_iter()
            .try_for_each(deliver)
    }

    /// Whether one engine has one core, which promises the same run each time.
    fn must_repeat(&self) -> bool {
        self.options.jobs.get() == 1 && engines_in_use(self.options).len() == 1
    }

    /// Whether every trace must be a shortest one.
    fn is_bmc_alone(&self) -> bool {
        engines_in_use(self.options) == [Engine::Bmc]
    }

    /// Only these are searched together.
    fn bads(&self) -> &[PropertyId] {
        &self.properties[..self
            .properties
            .partition_point(|&property| self.model.justice_of(property).is_none())]
    }

    fn has_team(&self) -> bool {
        let options = self.options;
        let is_wanted = options
            .wanted_engines()
            .any(|engine| engine == Engine::Portfolio)
            || self.is_bmc_alone() && !self.must_repeat();
        is_wanted
            && self.bads().len() > 1
            && self.model.is_blasted()
            && !options.exact
            && !options.predicates
    }

    /// Delivers verdicts and deals out the cores, until all are in or a limit is reached.
    fn follow(
        &self,
        board: &Board<'_>,
        lanes: Option<(&Team<'_>, &Arc<Scheduler>)>,
        verdicts: Receiver<Result<Settled, Error>>,
        mut deliver: impl FnMut(Settled) -> Result<(), Error>,
    ) -> Result<Stop, Error> {
        let (tuning, jobs) = (&self.options.tuning, self.options.jobs.get());
        let slice = Duration::from_millis(tuning.slice_milliseconds);
        let (mut open, mut credit) = (self.properties.len(), 1.0);
        let (mut last_verdict, mut slice_end) = (Duration::ZERO, Duration::ZERO);
        while open > 0 {
            let now = self.limits.elapsed();
            if now >= slice_end {
                slice_end = now + slice;
                if let Some(stop) = self.limits.exceeded() {
                    verdicts
                        .try_iter()
                        .take(WAITING_VERDICTS)
                        .try_for_each(|settled| deliver(settled?))?;
                    return Ok(stop);
                }
                board.interrupt_stale_search();
                if let Some((team, searches)) = lanes {
                    let share = match team.is_going_first() {
                        true => 1.0,
                        false => team_share(tuning, [now, last_verdict], open, board.has_failure()),
                    };
                    credit += share * jobs as f64;
                    let due = (credit as usize).min(jobs);
                    credit = (credit - due as f64).min(1.0);
                    let cores = due
                        .max(jobs.saturating_sub(searches.demand()))
                        .min(team.demand());
                    searches.set_cores(if team.is_going_first() {
                        0
                    } else {
                        jobs - cores
                    });
                    team.take_cores(cores, self.limits.elapsed());
                }
            }
            if let Ok(settled) = verdicts.recv_timeout(slice_end.saturating_sub(now)) {
                let settled = settled?;
                (open, last_verdict) = (open - settled.properties.len(), now);
                deliver(settled)?;
            }
        }
        Ok(Reason::Cancelled.into())
    }
}

//! One run: its properties, the versions of its model, its workers, their shared facts, its limits.
//!
//! A search runs engines side by side on crossbeam threads, and the first verdict wins. A run is
//! one search, or else [`many`] gives a verdict for each property.

mod crew;
mod job;
mod limits;
mod live;
mod many;
mod memory;
mod migration;
mod monitor;
mod options;
mod outcome;
mod predicates;
mod progress;

mod supervisor;
mod table;
#[cfg(test)]
mod tests;
mod vacuity;
mod versions;
mod ways;
mod words;
mod worker;

pub(crate) use limits::{Limits, Stop};
pub(crate) use memory::address_space_limit;
pub(crate) use monitor::Monitor;
pub use options::{Engine, Options};
pub(crate) use outcome::Settled;
pub use outcome::{EngineStatistics, Outcome, Reason, Verdict};
pub(crate) use table::engines_in_use;

use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::evidence::Certificate;
use crate::ir::{Model, PropertyId};
use crate::logic::Lit;
use crate::transform::Version;
use crew::Work;
use job::{Job, Search};
use monitor::Log;
use supervisor::Supervisor;
use table::{Stage, Worker};
use vacuity::Vacuity;
use versions::Versions;

/// Checks a model. It returns once every thread that it started has ended.
///
/// # Errors If the options do not fit the model. A limit or a cancellation is no error, but an
/// unknown verdict.
pub fn check(model: &Model, options: &Options, cancel: &Cancel) -> Result<Outcome, Error> {
    let (limits, monitor) = (Limits::starting_now(options, cancel), Monitor::new(options));
    Run::new(model, options, &limits, &monitor)?.check_any(|outcome| outcome)
}

/// Checks each property of a model, and calls `report` once with its zero-based number and its
/// outcome. Easy properties come first. The limits are for the whole run, and leave the properties
/// that are still open unknown.
///
/// ```
/// use picket::{Cancel, Model, Options};
///
/// // One latch stays 0 and the other toggles.
/// let model = Model::parse(b"aag 2 0 2 0 0 2\n2 2\n4 5\n2\n4\n")?;
/// let mut verdicts = [""; 2];
/// picket::check_each(&model, &Options::default(), &Cancel::new(), |property, outcome| {
///     verdicts[property] = outcome.verdict.word();
/// })?;
/// assert_eq!(verdicts, ["unsat", "sat"]);
/// # Ok::<(), picket::Error>(())
/// ```
///
/// # Errors
/// As for [`check`], before any call of `report`.
pub fn check_each(
    model: &Model,
    options: &Options,
    cancel: &Cancel,
    mut report: impl FnMut(usize, Outcome),
) -> Result<(), Error> {
    let (limits, monitor) = (Limits::starting_now(options, cancel), Monitor::new(options));
    Run::new(model, options, &limits, &monitor)?.check_each(|settled| {
        settled
            .into_outcomes()
            .for_each(|(property, outcome)| report(property.index(), outcome));
        Ok(())
    })
}

pub(crate) struct Run<'a> {
    model: &'a Model,
    options: &'a Options,
    limits: &'a Limits,
    monitor: &'a Monitor,
    /// Those in question, ascending.
    pub(crate) properties: Vec<PropertyId>,
}

impl<'a> Run<'a> {
    /// Fails if the options do not fit the model.
    pub(crate) fn new(
        model: &'a Model,
        options: &'a Options,
        limits: &'a Limits,
        monitor: &'a Monitor,
    ) -> Result<Run<'a>, Error> {
        let properties = match options.property {
            None => model.properties().collect(),
            Some(number) => vec![model.property(number)?],
        };
        if engines_in_use(options).is_empty() {
            return Err(Error::new("the list of engines is empty"));
        }
        if let Some(basis) = &options.basis {
            model.ensure_blasted("a basis")?;
            basis.ensure_fits(&model.aig)?;
        }
        Ok(Run {
            model,
            options,
            limits,
            monitor,
            properties,
        })
    }

    /// Asks whether any property fails. Calls `deliver` as soon as that is known, while the other
    /// workers still wind down.
    pub(crate) fn check_any<T>(&self, deliver: impl FnOnce(Outcome) -> T) -> Result<T, Error> {
        self.search(
            &self.properties,
            None,
            self.limits.clone(),
            |mut outcome| {
                self.finish(&mut outcome, &self.properties, &mut Vacuity::default());
                deliver(outcome)
            },
        )
    }

    /// Keeps the `number`th of `count` even parts of the properties, from 0. Those of one part have
    /// similar cones.
    pub(crate) fn keep_part(&mut self, number: usize, count: usize) {
        let aig = &self.model.aig;
        let bads: Vec<Lit> = self
            .properties
            .iter()
            .map(|&property| match self.model.justice_of(property) {
                Some(number) => self
                    .model
                    .liveness
                    .signals(number)
                    .pop()
                    .unwrap_or(Lit::TRUE),
                None => aig.bad(property),
            })
            .collect();
        let order = aig.order_by_cone(&bads);
        let bound =
            |part: usize| (order.len() as u128 * part as u128).div_ceil(count as u128) as usize;
        self.properties = order[bound(number)..bound(number + 1)]
            .iter()
            .map(|&position| self.properties[position])
            .collect();
        self.properties.sort_unstable();
    }

    /// Whether one of `properties` fails. In a series of searches, `proved` certifies other properties.
    fn search<T>(
        &self,
        properties: &[PropertyId],
        proved: Option<&[Certificate]>,
        limits: Limits,
        deliver: impl FnOnce(Outcome) -> T,
    ) -> Result<T, Error> {
        if properties
            .iter()
            .any(|&property| self.model.justice_of(property).is_some())
        {
            return self.search_live(properties, limits, deliver);
        }
        let log = self.monitor.open(properties);
        let search = Search {
            model: self.model,
            options: self.options,
            has_successor: proved.is_some() && properties.len() == 1,
            proved: proved.unwrap_or_default(),
            log: &log,
            versions: Versions::starting_with(Version::original(
                &self.model.aig,
                properties.to_vec(),
            )),
        };
        let work = |job: &Job, control: &Control| search.work(job, control);
        let has_other_properties = properties.len() < self.model.aig.bads.len();
        let plan = ways::plan(self.model, self.options, has_other_properties);
        self.supervise(&work, &log, limits, plan, deliver)
    }

    /// The outcome is delivered before the workers have wound down.
    fn supervise<T>(
        &self,
        work: Work<'_>,
        log: &Log,
        limits: Limits,
        plan: Vec<(Stage, Worker)>,
        deliver: impl FnOnce(Outcome) -> T,
    ) -> Result<T, Error> {
        crossbeam::scope(|scope| {
            deliver(Supervisor::new(scope, work, log, self.options, limits, plan).run())
        })
        .map_err(|_| Error::new("internal error: a worker thread panicked outside its engine"))
    }
}

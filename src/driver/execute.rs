//! Runs the schedule on a thread of its own, and hands each result to the calling thread.

use std::ops::ControlFlow;

use crossbeam::channel;

use super::pool::{Pool, Work};
use super::results::{Notice, Results, contain_panics};
use super::schedule::Schedule;
use super::{Reason, Run, Settled, Stop};
use crate::control::Cancel;
use crate::ir::PropertyId;

/// Evidence can be large, so workers wait once this many verdicts do.
const WAITING_VERDICTS: usize = 8;

/// Cancels the work of a run, also if delivering panics.
struct Ending<F: Fn()>(F);

impl<F: Fn()> Drop for Ending<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// Delivers each property once, until `deliver` breaks. That also learns whether it has had them all,
/// and gets a handle that a limit cancels. It returns once every thread has ended.
pub(super) fn execute<T>(
    run: &Run<'_>,
    stops_at_failure: bool,
    work: &Work<'_>,
    mut deliver: impl FnMut(Settled, bool, &Cancel) -> ControlFlow<T>,
) -> Option<T> {
    run.monitor
        .begin(run.model.property_count(), &run.properties);
    let (notices, received) = channel::unbounded();
    let (queue, places) = channel::bounded(WAITING_VERDICTS);
    let results = &Results {
        run,
        stops_at_failure,
        over: Cancel::new(),
        notices,
        queue,
        tally: Default::default(),
    };
    let stop = |stop: Stop| {
        results.over.cancel();
        let _ = results.notices.send(Notice::Stop(stop));
    };
    let (waker, events) = channel::unbounded();
    let delivered = crossbeam::scope(|scope| {
        let (places, channel) = (places, (waker.clone(), events));
        let spawned = scope.builder().name("schedule".to_owned()).spawn(|scope| {
            let schedule =
                || Schedule::new(results, Pool::new(scope, work, results, channel)).run();
            let fault =
                |message: String| Some(Reason::GaveUp(format!("internal error: {message}")).into());
            contain_panics(schedule).unwrap_or_else(fault).map(stop)
        });
        if let Err(error) = spawned {
            stop(Reason::GaveUp(format!("the system refused a thread: {error}")).into());
        }
        let _ending = Ending(|| {
            results.over.cancel();
            let _ = waker.send(None);
        });
        let mut is_delivered = vec![false; run.model.property_count()];
        let mut open = run.properties.len();
        while open > 0 {
            let batch = match received.recv().expect("the results hold a sender") {
                Notice::Evidence(settled) => {
                    places.recv().map(|()| vec![settled]).unwrap_or_default()
                }
                Notice::Unknown(settled) => vec![settled],
                Notice::Stop(stop) => {
                    let is_left = |property: &PropertyId| !is_delivered[property.index()];
                    (run.monitor).give_up_on(run.properties.iter().copied().filter(is_left), &stop)
                }
            };
            for settled in batch {
                open -= settled.properties.len();
                (settled.properties.iter())
                    .for_each(|(property, _)| is_delivered[property.index()] = true);
                if let ControlFlow::Break(value) = deliver(settled, open == 0, &results.over) {
                    return Some(value);
                }
            }
        }
        None
    });
    delivered.expect("each thread contains its panics")
}

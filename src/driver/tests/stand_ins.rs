//! Runs the real schedule with stand-ins for the engines.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::control::{Control, Stopped};
use crate::driver::execute::execute;
use crate::driver::job::{Job, Report};
use crate::driver::memory::Usage;
use crate::driver::pool::Work;
use crate::driver::{Limits, Monitor, Run, Settled, work};
use crate::testing::{self, check_with_evidence, token_ring};
use crate::{Cancel, Engine, Model, Options, Outcome, Verdict, generate};

/// Each property's outcome, where `work` does the jobs.
pub(super) fn run_with(
    model: Model,
    options: &Options,
    usage: fn() -> Option<Usage>,
    work: &Work<'_>,
) -> Vec<Outcome> {
    let monitor = Monitor::new(options);
    let mut limits = Limits::starting_now(options, &Cancel::new());
    limits.usage = usage;
    let run = Run::new(&model, options, &limits, &monitor).unwrap();
    let mut outcomes = Vec::new();
    execute(
        &run,
        run.properties.len() == 1,
        work,
        |settled: Settled, _, _| {
            outcomes.extend(settled.into_outcomes());
            ControlFlow::<()>::Continue(())
        },
    );
    outcomes.sort_by_key(|&(property, _)| property);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

/// Runs stand-ins for some engines under the real schedule.
pub(super) fn schedule(
    engines: &[Engine],
    options: &Options,
    usage: fn() -> Option<Usage>,
    search: impl Fn(Engine, &Control) -> Result<Verdict, Stopped> + Sync,
) -> Outcome {
    let options = Options {
        engines: engines.to_vec(),
        exact: true,
        ..options.clone()
    };
    run_with(
        Model::from_aig(token_ring(8)),
        &options,
        usage,
        &|results, question, job, control| match job {
            Job::Solve(worker, _) => search(worker.engine, control).map(Report::Verdict),
            _ => work::perform(results, question, job, control),
        },
    )
    .remove(0)
}

pub(super) fn never_end(control: &Control) -> Result<Verdict, Stopped> {
    loop {
        control.spend(1)?;
        std::thread::yield_now();
    }
}

/// A proof, but of another model.
pub(super) fn some_verdict() -> Verdict {
    check_with_evidence(&generate::replicas(2), &testing::options(Engine::Ic3)).verdict
}

pub(super) fn wait_for(flag: &AtomicBool, control: &Control) -> Result<(), Stopped> {
    while !flag.load(Ordering::SeqCst) {
        control.checkpoint()?;
        std::thread::yield_now();
    }
    Ok(())
}

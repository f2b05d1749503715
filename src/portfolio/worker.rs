//! What a worker thread does: simplify the model or run an engine, and report.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use super::monitor::Monitor;
use super::problem::Problem;
use super::table::Worker;
use crate::aig::Aig;
use crate::control::{Control, Stopped};
use crate::engine::{self, Exchange, Finding, Task};
use crate::evidence::Certificate;
use crate::options::{Options, Technique};
use crate::outcome::Verdict;
use crate::simplify;

/// The form of the model that a worker sees.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum View {
    /// Every input and latch, for `--exact` and `--basis`.
    Whole,
    /// After the passes that take linear time.
    Structural,
    Simplified,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Job {
    Prepare(View),
    Search(View, Worker),
}

impl Job {
    pub(super) fn view(self) -> View {
        let (Job::Prepare(view) | Job::Search(view, _)) = self;
        view
    }

    pub(super) fn name(self) -> String {
        match self {
            Job::Prepare(_) => "simplify".to_owned(),
            Job::Search(_, worker) => worker.engine.to_string(),
        }
    }
}

pub(super) enum Report {
    Prepared(View),
    Verdict(Verdict),
    Stopped,
    Panicked(String),
}

/// What the workers of one run share.
pub(super) struct Shared<'a> {
    pub(super) model: &'a Aig,
    pub(super) properties: Vec<usize>,
    pub(super) proved: &'a [Certificate],
    pub(super) options: &'a Options,
    pub(super) monitor: &'a Monitor,
    /// By view.
    pub(super) problems: [OnceLock<Problem<'a>>; 3],
}

impl Shared<'_> {
    pub(super) fn work(
        &self,
        job: Job,
        position: usize,
        control: &Control,
    ) -> Result<Report, Stopped> {
        match job {
            Job::Prepare(view) => self.prepare(view, control),
            Job::Search(view, worker) => self.search(view, worker, position, control),
        }
    }

    fn prepare(&self, view: View, control: &Control) -> Result<Report, Stopped> {
        let mut reduction = match view {
            View::Whole => simplify::whole(self.model, &self.properties),
            _ => simplify::structural(self.model, &self.properties, self.proved, self.options),
        };
        if view == View::Simplified
            && let Some(stimulus) = simplify::semantic(&mut reduction, self.options, control)?
        {
            let trace = reduction
                .trace(&stimulus)
                .expect("the simulated trace replays on the original model");
            return Ok(Report::Verdict(Verdict::Unsafe(trace)));
        }
        let aig = reduction.aig();
        control.note("inputs", aig.inputs);
        control.note("latches", aig.latches.len());
        control.note("gates", aig.gates.len());
        let problem = Problem::new(reduction, self.options);
        if let Some(first_look) = self.problems[View::Structural as usize].get() {
            problem.exchange.inherit_bound(&first_look.exchange);
        }
        self.problems[view as usize].get_or_init(|| problem);
        Ok(Report::Prepared(view))
    }

    fn search(
        &self,
        view: View,
        worker: Worker,
        position: usize,
        control: &Control,
    ) -> Result<Report, Stopped> {
        let problem = self.problems[view as usize]
            .get()
            .expect("a search starts after its preparation");
        let private = Exchange::default();
        let task = Task {
            system: &problem.system,
            options: self.options,
            control,
            exchange: if self.options.uses(Technique::Sharing) && !self.options.exact {
                &problem.exchange
            } else {
                &private
            },
            worker: position,
            copy: worker.copy,
            seed: self.options.seed.wrapping_add(worker.copy),
        };
        task.exchange.join();
        let finding = engine::run(worker.engine, task)?;
        if matches!(finding, Finding::Safe(_) | Finding::Bounded) && problem.is_vacuous(control)? {
            self.monitor
                .warn("the result is vacuous: no initial state meets the constraints".to_owned());
        }
        Ok(Report::Verdict(problem.verdict(finding, self.options)))
    }
}

pub(super) fn contain_panics(work: impl FnOnce() -> Result<Report, Stopped>) -> Report {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(report)) => report,
        Ok(Err(Stopped)) => Report::Stopped,
        Err(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            Report::Panicked(
                text.or(payload.downcast_ref::<&str>().copied())
                    .unwrap_or("no message")
                    .to_owned(),
            )
        }
    }
}

//! The recipes for justice: a monitor turns it into safety, on gates or at the word level.

use std::sync::Arc;

use super::context::Context;
use super::words::{solve_design, word_model};
use crate::control::Stopped;
use crate::driver::Engine;
use crate::driver::job::{Encoding, Problem, Report};
use crate::driver::strategy::{Stage, Worker};
use crate::engine::live::{self, Descent, LiveTask, Shared};
use crate::engine::{Algorithm, Clock, Exchange, Finding, Settings, WordTask};
use crate::evidence::{Certificate, Lasso, Proof, RoundLimit, Trace};
use crate::logic::Cdnf;
use crate::word::{Design, Path};

pub(super) fn solve_on_gates<'a>(
    context: Context<'_, 'a>,
    problem: &Problem<'a>,
    worker: Worker,
) -> Result<Report<'a>, Stopped> {
    let Context {
        model,
        options,
        question,
        control,
        ..
    } = context;
    let Encoding::Justice(rounds, shared) = &problem.encoding else {
        unreachable!("the search is about justice")
    };
    let property = question.properties[0];
    let justice = model
        .justice_of(property)
        .expect("it is a justice property");
    // Deeper lassos are left to the workers that have stabilizers.
    let own_limit = Some(options.tuning.first_lasso_depth).filter(|&depth| {
        worker.stage == Stage::Structural && options.max_depth.is_none_or(|limit| limit > depth)
    });
    let private = (Shared::new(Exchange::default()), Arc::default());
    let is_shared = options.tuning.sharing && !options.exact;
    let task = LiveTask {
        rounds,
        // A basis speaks of the model's latches, not of a monitor's.
        settings: &Settings {
            basis: None,
            max_depth: own_limit.or(options.max_depth),
            ..context.settings(worker)
        },
        control,
        shared: if is_shared { shared } else { &private.0 },
        cleared_steps: if is_shared {
            &question.log.shared_bound
        } else {
            &private.1
        },
    };
    let certify = |descent: Box<Descent<'_>>| {
        if !options.needs_certificate {
            return Ok(Finding::Safe(Certificate {
                is_about_justice: true,
                ..Certificate::without_circuit(Proof::inductive(Cdnf::default()))
            }));
        }
        let invariant = descent.version.lift_invariant(descent.invariant, control)?;
        let (aig, numbers) = (
            descent.version.question().0,
            [model.liveness.fairness.len(), justice],
        );
        Ok(Finding::Safe(Certificate::ranked(
            aig,
            &invariant,
            &descent.formula,
            numbers,
            control.tuning(),
        )))
    };
    let close = |Lasso { path, start }: Lasso| {
        let (aig, path) = (
            rounds.version.question().0,
            rounds.version.lift_stimulus(path, control)?,
        );
        Lasso { path, start }.trace(aig, &aig.bads, (property, justice), control)
    };
    Ok(
        match live::run(worker.method(options), task)?.and_then(certify, close)? {
            Finding::Bounded | Finding::GaveUp(_) if own_limit.is_some() => Report::Ended,
            finding => context.report(finding),
        },
    )
}

/// The design whose one property is that a bad one of the search fails, or one of the monitors.
fn with_one_goal(context: Context<'_, '_>, monitored: Design) -> Design {
    let bads = context.model.by_kind(&context.question.properties).0;
    let monitors = &monitored.bads[word_model(context).written.bads.len()..];
    let own = bads.iter().map(|property| monitored.bads[property.index()]);
    monitored.joining(own.chain(monitors.iter().copied()))
}

/// The failure of a bad property, or the lasso, that a path of a monitored design has.
fn failure_in(context: Context<'_, '_>, path: &Path) -> Result<Option<Trace>, Stopped> {
    let Context { model, control, .. } = context;
    let (bads, justice) = model.by_kind(&context.question.properties);
    let words = word_model(context);
    let mut failure = Trace::replay_words(words, path, &bads, control)?;
    for number in justice {
        if failure.is_none() {
            failure = Trace::word_lasso(words, path, number, control)?;
        }
    }
    let Some((trace, cycle)) = failure
        .as_ref()
        .and_then(|own| Some((own, own.cycle?)))
        .filter(|_| words.is_blasted)
    else {
        return Ok(failure);
    };
    // The bits must close the loop too, with the inputs that feed states without a `next`.
    let lasso = Lasso::of_words(words, trace.path(words), cycle.start, control)?;
    let (signals, numbers) = (
        model.liveness.signals(cycle.justice),
        (context.question.properties[0], cycle.justice),
    );
    lasso
        .map(|lasso| lasso.trace(&model.aig, &signals, numbers, control))
        .transpose()
}

/// BMC for a state that comes back, in a step up to `last`.
fn find_lasso(
    context: Context<'_, '_>,
    last: Option<usize>,
) -> Result<Finding<Certificate, Trace>, Stopped> {
    let Context {
        question, control, ..
    } = context;
    let design = question.design.get_or_init(|| {
        let justice = context.model.by_kind(&question.properties).1;
        with_one_goal(context, word_model(context).with_loop_monitors(&justice))
    });
    let task = WordTask {
        design,
        max_depth: last,
        control,
    };
    // The monitor fails in the step after a lasso's last.
    let clock = Clock {
        offset: -1,
        stride: 1,
    };
    let exchange = Exchange::new(Arc::clone(&question.log.shared_bound), clock);
    let close = |path: Path| {
        Ok(failure_in(context, &path)?.expect("the path replays on the model as written"))
    };
    task.run(Algorithm::Bmc, exchange.join())?
        .and_then(|_| unreachable!("BMC proves nothing"), close)
}

/// BMC looks for a lasso. Any other engine runs k-liveness for growing k, where each path with more
/// rounds may hold a lasso, and says how far to look for one.
pub(super) fn solve_on_words<'a>(
    context: Context<'_, 'a>,
    worker: Worker,
) -> Result<Report<'a>, Stopped> {
    let (options, words) = (context.options, word_model(context));
    if worker.engine == Engine::Bmc {
        context.control.note("way", "lazy");
        let last = options.max_depth.map(|depth| depth.saturating_add(1));
        return Ok(context.report(find_lasso(context, last)?));
    }
    let is_bmc_beside = options.has_portfolio() && !options.excluded_engines.contains(&Engine::Bmc);
    let counting = Context {
        control: &context.control.clearing_no_steps(),
        ..context
    };
    let justice = context.model.by_kind(&context.question.properties).1;
    let mut limit = RoundLimit { rounds: 0, justice };
    while limit.rounds <= RoundLimit::MOST {
        context.control.note("rounds", limit.rounds);
        let task = WordTask {
            design: &with_one_goal(context, limit.monitor(words)),
            max_depth: options.max_depth,
            control: counting.control,
        };
        let finding = match solve_design(counting, task, None, Exchange::default().join(), worker)?
        {
            Finding::Safe(mut certificate) => {
                certificate.is_about_justice = true;
                (certificate.words.iter_mut())
                    .for_each(|words| words.round_limit = Some(limit.clone()));
                Finding::Safe(certificate)
            }
            Finding::Unsafe(path) => match failure_in(context, &path)? {
                Some(trace) => Finding::Unsafe(trace),
                None if is_bmc_beside => Finding::Bounded,
                None => find_lasso(context, Some(path.len() + 1))?,
            },
            Finding::Bounded => Finding::gave_up("it reached the depth limit"),
            Finding::GaveUp(why) => Finding::GaveUp(why),
        };
        if !matches!(finding, Finding::Bounded) {
            return Ok(context.report(finding));
        }
        limit.rounds = 2 * limit.rounds + 1;
    }
    Ok(context.report(Finding::gave_up("the signals recur too often to count")))
}

//! The recipes for bad properties on gates.

use super::certificates;
use super::context::Context;
use super::goals::PropertyGoals;
use crate::control::{Counter, Stopped};
use crate::driver::Engine;
use crate::driver::job::{Encoding, Problem, Report};
use crate::driver::strategy::{Recipe, Worker};
use crate::encode::System;
use crate::engine::cegar::{self, Localization, Predicates};
use crate::engine::{self, Clock, Exchange, Finding, Lifted, Settings, Task};
use crate::evidence::{Argument, Certificate, Hints, Proof};
use crate::ir::PropertyId;
use crate::logic::{Lit, Var};
use crate::transform::{self, NamedWord, Version, Vocabulary, named_words};

fn shared<'p>(problem: &'p Problem<'_>) -> (&'p System, &'p Exchange) {
    match &problem.encoding {
        Encoding::Safety(system, exchange) => (system, exchange),
        Encoding::Justice(..) => unreachable!("the search is about bad properties"),
    }
}

pub(super) fn solve<'a>(
    context: Context<'_, 'a>,
    problem: &Problem<'a>,
    worker: Worker,
) -> Result<Report<'a>, Stopped> {
    let Context {
        model,
        options,
        control,
        ..
    } = context;
    let version = &problem.version;
    let lifted = match worker.recipe {
        Recipe::Predicates => over_predicates(
            context,
            version,
            &named_words(&model.aig, &model.names),
            worker,
        )?,
        Recipe::Helpers => {
            let own = &context.question.properties;
            let others = model
                .aig
                .properties()
                .filter(|other| own.binary_search(other).is_err());
            let others: Vec<PropertyId> = others.collect();
            let version = transform::cone_of(&context.original(), own, &others, control)?;
            let system = System::new(version.aig().clone(), control)?;
            context
                .run(worker, &system, Exchange::default().join())?
                .lift(&version, control)?
        }
        _ if worker.engine == Engine::Abstraction => {
            let is_alone = options.engines == [Engine::Abstraction];
            let largest_share = if is_alone {
                1.0
            } else {
                options.tuning.largest_abstraction
            };
            let settings = context.settings(worker);
            let abstraction = Localization::new(version, largest_share, &settings, control);
            cegar::run(abstraction, control, |coarse, exchange| {
                context.run(worker, &coarse.system(control)?, exchange.join())
            })?
        }
        _ => directly(context, problem, worker)?,
    };
    report(context, lifted)
}

fn directly<'a>(
    context: Context<'_, 'a>,
    problem: &Problem<'a>,
    worker: Worker,
) -> Result<Lifted<'a>, Stopped> {
    let (model, options, control) = (context.model, context.options, context.control);
    let (system, exchange) = shared(problem);
    let private = Exchange::new(Default::default(), Clock::of(&problem.version));
    let port = if options.tuning.sharing && !options.exact {
        exchange
    } else {
        &private
    }
    .join();
    if let Some(merges) = problem
        .merges
        .as_ref()
        .filter(|_| worker.engine == Engine::Kind)
        && let Some(own) = merges.for_induction(&problem.version, control)?
    {
        let system = System::with_facts(own.version.aig().clone(), own.facts, control)?;
        return context
            .run(worker, &system, port.renaming(&own.latches))?
            .lift(&own.version, control);
    }
    let named = || named_words(&model.aig, &model.names);
    let run = |settings: &Settings<'_>| context.run_with(worker, settings, system, port);
    (context.with_words(worker, &problem.version, named, run)?).lift(&problem.version, control)
}

/// `named` are words of the version's original.
pub(super) fn over_predicates<'v>(
    context: Context<'_, '_>,
    version: &Version<'v>,
    named: &[NamedWord],
    worker: Worker,
) -> Result<Lifted<'v>, Stopped> {
    let (options, control) = (context.options, context.control);
    if !worker.recipe.is_word_level() {
        control.note("way", "predicates");
    }
    // In the default mix it goes on only while words matter more than single latches.
    let is_optional = !options.predicates;
    let least_width = if is_optional {
        options.tuning.scouted_width
    } else {
        0
    };
    let vocabulary = Vocabulary::of(version, named, least_width, options.seed, control)?;
    control.set(Counter::Urgency, is_optional.into());
    let most_latches = is_optional.then_some(options.tuning.scouted_latches);
    Predicates::run(
        version,
        vocabulary,
        most_latches,
        control,
        |coarse, exchange| {
            let (system, named) = (coarse.system(control)?, || named.to_vec());
            // An abstraction has predicates in place of its words.
            if !coarse.is_whole {
                return context.run(worker, &system, exchange.join());
            }
            context.with_words(worker, &coarse.version, named, |settings| {
                context.run_with(worker, settings, &system, exchange.join())
            })
        },
    )
}

/// For a finding about all properties of the search together.
pub(super) fn report<'a>(
    context: Context<'_, 'a>,
    lifted: Lifted<'_>,
) -> Result<Report<'a>, Stopped> {
    let Context {
        options, results, ..
    } = context;
    let certify = |(version, proof): (Version<'_>, Proof)| {
        // A later search can assume a certificate, unless it remembers earlier steps.
        let is_assumable = !results.stops_at_failure
            && context.question.properties.len() == 1
            && context.question.base.is_none()
            && !matches!(proof.argument, Argument::Induction(2..));
        if !options.needs_certificate && !is_assumable {
            return Ok(Finding::Safe(Certificate::without_circuit(proof)));
        }
        let certificate = certificates::of_proof(context, &version, &proof)?;
        if is_assumable {
            let most = options.tuning.assumed_certificates;
            results
                .tally
                .assumed
                .lock()
                .add_invariant(&certificate, most);
        }
        Ok(Finding::Safe(certificate))
    };
    Ok(context.report(lifted.and_then(certify, Ok)?))
}

pub(super) fn solve_each<'a>(
    context: Context<'_, 'a>,
    problem: &Problem<'a>,
    worker: Worker,
) -> Result<Report<'a>, Stopped> {
    let (system, exchange) = shared(problem);
    let goals = PropertyGoals {
        context,
        netlist: &problem.version,
        name: worker.engine.name(),
    };
    let model = context.model;
    let named = || named_words(&model.aig, &model.names);
    let gave_up = context.with_words(worker, &problem.version, named, |settings| {
        let task = Task {
            system,
            settings,
            control: context.control,
            port: exchange.join(),
        };
        engine::run_on(worker.algorithm(), task, &goals)
    })?;
    Ok(goals.report(gave_up))
}

/// Looks for a proof among the lemmas of an earlier certificate.
pub(super) fn reuse<'a>(context: Context<'_, 'a>) -> Result<Report<'a>, Stopped> {
    let control = context.control;
    let Hints { observer, lemmas } = context
        .options
        .hints
        .as_deref()
        .expect("the job needs hints");
    let mut signals: Vec<Var> = lemmas.lits().map(Lit::var).collect();
    signals.sort_unstable();
    signals.dedup();
    let version = transform::with_observer(&context.original(), observer, &signals, control)?;
    let system = System::new(version.aig().clone(), control)?;
    let image = |lit: Lit| {
        system.other_bads[signals.partition_point(|&var| var < lit.var())]
            .negate_if(lit.is_negated())
    };
    match engine::prove_from_hints(&system, &lemmas.map(image), control)? {
        Some(proof) => report(context, Finding::Safe((version, proof))),
        None => Ok(Report::Ended),
    }
}

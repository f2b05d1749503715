//! The recipes for bad properties at the word level.

use std::sync::Arc;

use super::context::Context;
use super::goals::{Lifting, PropertyGoals};
use super::{certificates, gates};
use crate::control::Stopped;
use crate::driver::job::Report;
use crate::driver::strategy::{Recipe, Worker};
use crate::engine::cegar::{self, Problem, TrackedCells};
use crate::engine::{Clock, Exchange, Finding, Port, WordTask};
use crate::evidence::{Argument, Certificate, Proof, Trace};
use crate::ir::{PropertyId, WordModel};
use crate::transform::{self, Coarse, Version};
use crate::word::{Design, Path};

pub(super) fn word_model<'a>(context: Context<'_, 'a>) -> &'a WordModel {
    context
        .model
        .words()
        .expect("only a model with words has such workers")
}

fn normal_form<'a>(context: Context<'_, 'a>) -> &'a Design {
    (word_model(context).rewritten.as_ref()).expect("the plan asks for a normal form")
}

/// The design whose one property is that any of `properties` fails.
fn joining(context: Context<'_, '_>, properties: &[PropertyId]) -> Design {
    let whole = normal_form(context);
    whole.joining(
        properties
            .iter()
            .map(|property| whole.bads[property.index()]),
    )
}

/// For a proof by induction of the one property of `design`, which stands for `properties`.
fn of_induction(
    context: Context<'_, '_>,
    design: &Design,
    properties: Option<&[PropertyId]>,
    proof: Proof,
) -> Result<Certificate, Stopped> {
    let (options, model) = (context.options, word_model(context));
    let wants_gates = options.prefers_aiger && model.is_blasted && model.written.has_arrays();
    match (proof.argument, properties.filter(|_| wants_gates)) {
        (Argument::Induction(depth), None) if options.needs_certificate => {
            Ok(Certificate::of_word_induction(design, depth))
        }
        (_, Some(properties)) if options.needs_certificate => {
            let given =
                transform::as_given(&context.original().about(properties), context.control)?;
            given.certificate(&proof, context.control)
        }
        _ => Ok(Certificate::without_circuit(proof)),
    }
}

/// Follows the worker's recipe on a design with one property. If it is the model's own, that stands
/// for `properties`.
pub(super) fn solve_design(
    context: Context<'_, '_>,
    task: WordTask<'_>,
    properties: Option<&[PropertyId]>,
    port: Port<'_>,
    worker: Worker,
) -> Result<Finding<Certificate, Path>, Stopped> {
    let Context {
        options, control, ..
    } = context;
    if worker.recipe == Recipe::Words {
        control.note("way", "lazy");
        let certify =
            |proof: Proof| of_induction(context, task.design, properties, proof).map(Finding::Safe);
        return task.run(worker.algorithm(), port)?.and_then(certify, Ok);
    }
    control.note("way", "abstracted");
    let has_rival = context.model.is_blasted() && options.tuning.blasted_way;
    let settings = context.settings(worker);
    let solve = |coarse: &Problem<'static>, exchange: &Exchange| match options.predicates
        && !options.exact
    {
        true => gates::over_predicates(context, &coarse.version, &coarse.words, worker),
        false => (context.run(worker, &coarse.system(control)?, exchange.join())?)
            .lift(&coarse.version, control),
    };
    let certify = |(coarse, version, proof): (Box<Coarse>, Version<'_>, Proof)| {
        if !options.needs_certificate {
            return Ok(Finding::Safe(Certificate::without_circuit(proof)));
        }
        let certificate = certificates::of_proof(context, &version, &proof)?;
        Ok(Finding::Safe(coarse.lift_proof(certificate)))
    };
    let abstraction = TrackedCells::new(task, worker.algorithm(), &settings, has_rival);
    cegar::run(abstraction, control, solve)?.and_then(certify, Ok)
}

pub(super) fn solve<'a>(context: Context<'_, 'a>, worker: Worker) -> Result<Report<'a>, Stopped> {
    let Context {
        model,
        options,
        question,
        control,
        ..
    } = context;
    let properties = &question.properties[..];
    let design = question.design.get_or_init(|| {
        let mut design = joining(context, properties);
        question
            .assumed
            .constrain(&mut design, normal_form(context));
        design
    });
    let task = WordTask {
        design,
        max_depth: options.max_depth,
        control,
    };
    let exchange = match options.tuning.sharing {
        true => Exchange::new(Arc::clone(&question.log.shared_bound), Clock::default()),
        false => Exchange::default(),
    };
    let discharge = |certificate: Certificate| {
        let (proved, certificate) = question.assumed.discharge(model, properties, certificate);
        remember(context, &proved, &certificate);
        Ok(Finding::Safe(certificate))
    };
    let replay = |path: Path| {
        let trace = Trace::replay_words(word_model(context), &path, properties, control)?;
        Ok(trace.expect("the path replays on the model as written"))
    };
    let finding = solve_design(context, task, Some(properties), exchange.join(), worker)?;
    Ok(context.report(finding.and_then(discharge, replay)?))
}

/// Lets later searches assume a proof. On a blasted model they take invariants over the gates instead.
fn remember(context: Context<'_, '_>, properties: &[PropertyId], certificate: &Certificate) {
    if !context.model.is_blasted() {
        (context.results.tally.assumed.lock()).add_properties(properties, certificate);
    }
}

impl Lifting for WordModel {
    type Path = Path;

    fn trace(
        &self,
        context: Context<'_, '_>,
        property: PropertyId,
        path: Path,
    ) -> Result<Option<Trace>, Stopped> {
        Trace::replay_words(self, &path, &[property], context.control)
    }

    fn certificate(
        &self,
        context: Context<'_, '_>,
        properties: &[PropertyId],
        _: &[PropertyId],
        proof: Proof,
    ) -> Result<Certificate, Stopped> {
        let certificate = of_induction(
            context,
            &joining(context, properties),
            Some(properties),
            proof,
        )?;
        remember(context, properties, &certificate);
        Ok(certificate)
    }
}

pub(super) fn solve_each<'a>(
    context: Context<'_, 'a>,
    worker: Worker,
) -> Result<Report<'a>, Stopped> {
    let Context {
        question, control, ..
    } = context;
    control.note("way", "lazy");
    let design = question.design.get_or_init(|| {
        let (mut design, whole) = (joining(context, &[]), normal_form(context));
        (design.bads).extend(
            question
                .properties
                .iter()
                .map(|property| whole.bads[property.index()]),
        );
        design
    });
    let task = WordTask {
        design,
        max_depth: context.options.max_depth,
        control,
    };
    let goals = PropertyGoals {
        context,
        netlist: word_model(context),
        name: worker.engine.name(),
    };
    Ok(goals.report(task.run_on(worker.algorithm(), &goals)?))
}

//! What the thread of a job does: it prepares a version, or follows a recipe down to an engine and
//! brings what that finds back to the user's model.

mod certificates;
mod context;
mod gates;
mod goals;
mod justice;
mod prepare;
mod words;

use super::job::{Job, Report};
use super::question::Question;
use super::results::Results;
use super::strategy::Form;
use crate::control::{Control, Stopped};
use context::Context;

pub(super) fn perform<'a>(
    results: &Results<'a>,
    question: &Question<'a>,
    job: &Job<'a>,
    control: &Control,
) -> Result<Report<'a>, Stopped> {
    let context = Context {
        model: results.run.model,
        options: results.run.options,
        results,
        question,
        control,
    };
    let (worker, problem) = match job {
        Job::Transform(stage, from) => return prepare::transform(context, *stage, from.clone()),
        Job::Improve(round, from) => return prepare::improve(context, *round, from),
        Job::Encode(stage, prepared, earlier) => {
            return prepare::encode(context, *stage, prepared, earlier.as_deref());
        }
        Job::Reuse => return gates::reuse(context),
        Job::Solve(worker, problem) => (*worker, problem.as_deref()),
    };
    match (
        question.form,
        problem.filter(|_| !worker.recipe.is_word_level()),
    ) {
        (Form::Joint, Some(problem)) => gates::solve(context, problem, worker),
        (Form::Joint, None) => words::solve(context, worker),
        (Form::Justice, Some(problem)) => justice::solve_on_gates(context, problem, worker),
        (Form::Justice, None) => justice::solve_on_words(context, worker),
        (_, Some(problem)) => gates::solve_each(context, problem, worker),
        (_, None) => words::solve_each(context, worker),
    }
}

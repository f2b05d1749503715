//! What `picket why` says about a property that stays unknown.

use std::time::Duration;

use super::inquiry::Inquiry;
use crate::cli::summary::explanation::{forcing_values, joined};
use crate::error::Error;
use crate::markup::counted;
use crate::signoff::{
    InductionFailure, Suggestions, failure_of_induction, learnt_lemmas, suggest_helpers,
};

const MOST_LEMMAS: usize = 8;
const LEMMA_TIME: Duration = Duration::from_secs(2);

fn describe_helpers(suggestions: &Suggestions) -> Vec<String> {
    let heading = match (suggestions.are_enough, suggestions.helpers.is_empty()) {
        (true, true) => "It is inductive as it is, so `-e kind` with more time will prove it.",
        (true, false) => {
            "These helper assertions are proved, and make it inductive. Add them to the top module:"
        }
        (false, true) => "No helper assertion was found.",
        (false, false) => {
            "These helper assertions rule out counterexamples to induction, but are not yet enough:"
        }
    };
    let each = suggestions.helpers.iter().map(|(text, is_proved)| {
        let note = match is_proved {
            _ if suggestions.are_enough => "",
            true => "  // proved",
            false => "  // true in simulation",
        };
        format!("  always_comb assert ({text});{note}")
    });
    [heading.to_owned()].into_iter().chain(each).collect()
}

fn describe_lemmas(lemmas: &[(String, Option<usize>)]) -> Vec<String> {
    let heading = format!(
        "IC3 learns {} in a short run. These hold longest, from step 1 on:",
        counted(lemmas.len(), "lemma")
    );
    let each = lemmas
        .iter()
        .take(MOST_LEMMAS)
        .map(|(text, last)| match last {
            Some(last) => format!("  {text}  (through step {last})"),
            None => format!("  {text}"),
        });
    (!lemmas.is_empty())
        .then_some(heading)
        .into_iter()
        .chain(each)
        .collect()
}

/// The text, and the drawing of the counterexample to induction.
pub(super) fn diagnose(inquiry: &Inquiry<'_>) -> Result<(String, String), Error> {
    let (model, limits, property) = (inquiry.model, &inquiry.limits, inquiry.properties[0]);
    if model.justice_of(property).is_some() {
        return Ok((
            joined(&["It can fail only on a loop, so induction has nothing to show.".to_owned()]),
            String::new(),
        ));
    }
    let (mut parts, mut drawing): (Vec<String>, String) = Default::default();
    let options = inquiry.options(limits.time_left() / 4);
    if let Some(InductionFailure { model: free, trace }) =
        failure_of_induction(model, property, &options, limits.cancel())
    {
        let last = trace.trace.inputs.len() - 1;
        let heading = format!(
            "Induction fails: from a state with these values, which may be unreachable, it holds until step {last}:"
        );
        parts.push(joined(&forcing_values(&free, &trace, &heading)) + &inquiry.where_to_look());
        drawing = inquiry.write_waveform(&free, &trace)?;
    }
    if !model.is_blasted() {
        parts.push(joined(&[
            "Its arrays are too large for lemmas and helper assertions; try smaller parameters."
                .to_owned(),
        ]));
        return Ok((parts.join("\n"), drawing));
    }
    let control = limits.control(LEMMA_TIME.min(limits.time_left() / 4));
    let lemmas = learnt_lemmas(model, property, &control).unwrap_or_default();
    parts.push(joined(&describe_lemmas(&lemmas)));
    if model.rtl().is_some() {
        let suggestions = suggest_helpers(
            model,
            property,
            inquiry.options.seed,
            &limits.control(Duration::MAX),
        );
        parts.push(joined(&describe_helpers(&suggestions)));
    }
    parts.retain(|part| !part.is_empty());
    Ok((parts.join("\n"), drawing))
}

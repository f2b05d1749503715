//! The JSON of `--stats`. Keys are only ever added.

use std::time::Duration;

use serde_json::{Value, json};

use super::answer::{self, Answer};
use crate::driver::{EngineStatistics, Outcome, Verdict};
use crate::ir::PropertyId;

const FORMAT_VERSION: u32 = 1;

pub(super) fn render(answers: &[Answer], elapsed: Duration) -> Vec<u8> {
    let mut top = describe(&answer::overall(answers).outcome);
    top["format_version"] = json!(FORMAT_VERSION);
    top["seconds"] = json!(elapsed.as_secs_f64());
    let mut by_property: Vec<&Answer> = answers
        .iter()
        .filter(|answer| answer.property.is_some())
        .collect();
    by_property.sort_by_key(|answer| answer.property);
    if !by_property.is_empty() {
        let with_number = |answer: &Answer| {
            let mut entry = describe(&answer.outcome);
            entry["property"] = json!(answer.property.map(PropertyId::index));
            entry
        };
        top["properties"] = by_property.into_iter().map(with_number).collect();
    }
    format!("{top:#}\n").into_bytes()
}

/// Without a winner, the top level shows the engine that had the most time.
fn describe(outcome: &Outcome) -> Value {
    let busiest = outcome
        .engines
        .iter()
        .max_by(|a, b| a.core_seconds.total_cmp(&b.core_seconds));
    let mut object = match outcome.winner.as_ref().or(busiest) {
        Some(engine) => json!(engine),
        None => {
            let mut nothing_ran = json!(EngineStatistics::default());
            nothing_ran["engine"] = Value::Null;
            nothing_ran
        }
    };
    object["verdict"] = json!(outcome.verdict.word());
    object["engines"] = json!(outcome.engines);
    object["simplification"] = json!(outcome.simplification);
    object["transformations"] = json!(outcome.transformations);
    object["cleared_steps"] = json!(outcome.cleared_steps);
    object["warnings"] = json!(outcome.warnings);
    if let Verdict::Unknown(reason) = &outcome.verdict {
        object["reason"] = json!(reason.to_string());
    }
    object
}

//! The JSON of `--stats`. Keys are only ever added.

use std::time::Duration;

use serde_json::{Value, json};

use super::answer::{self, Answer};
use super::sheet::Sheet;
use crate::driver::{EngineStatistics, Outcome, Reason, Verdict};
use crate::ir::PropertyId;
use crate::ir::rtl::{Clocking, PropertyKind, Rtl, Statement, Treatment};

const FORMAT_VERSION: u32 = 1;

pub(super) fn render(sheet: &Sheet<'_>, warnings: &[String], elapsed: Duration) -> Vec<u8> {
    let overall = answer::overall(&sheet.answers).and_then(|answer| answer.statistics.clone());
    let mut top = overall.unwrap_or_else(|| {
        // A shard may have no property, and then none fails.
        let mut empty = without_search("unsat");
        empty["properties"] = json!([]);
        empty
    });
    top["warnings"] = json!(warnings);
    top["format_version"] = json!(FORMAT_VERSION);
    top["seconds"] = json!(elapsed.as_secs_f64());
    top["vacuous"] = json!(sheet.answers.iter().any(|answer| answer.is_vacuous));
    let mut by_property: Vec<(PropertyId, &Answer)> = sheet
        .answers
        .iter()
        .filter_map(|answer| Some((answer.property?, answer)))
        .collect();
    by_property.sort_by_key(|&(property, _)| property);
    if let Some(model) = sheet.model.as_ref().filter(|_| !by_property.is_empty()) {
        let with_number = |(property, answer): (PropertyId, &Answer)| {
            let mut entry = answer.statistics.clone().unwrap_or_default();
            entry["property"] = json!(property.index());
            entry["name"] = json!(model.names.bads.get(&property.index()));
            entry["cover"] = json!(sheet.is_cover(answer));
            entry["source"] = json!(model.names.sources.get(&property.index()));
            entry
        };
        top["properties"] = by_property.into_iter().map(with_number).collect();
    }
    if let Some(rtl) = sheet.model.as_ref().and_then(|model| model.rtl()) {
        add_design(&mut top, rtl, &sheet.unchecked);
    }
    format!("{top:#}\n").into_bytes()
}

/// The keys of an answer for which no engine ran.
fn without_search(verdict: &str) -> Value {
    let mut object = describe(&Outcome::new(Verdict::Unknown(Reason::Cancelled), None));
    object["verdict"] = json!(verdict);
    object.as_object_mut().map(|keys| keys.remove("reason"));
    object
}

fn add_design(top: &mut Value, rtl: &Rtl, unchecked: &[Statement]) {
    for statement in unchecked {
        let mut entry = without_search("unknown");
        if let Treatment::NotChecked(reason) = &statement.treatment {
            entry["reason"] = json!(format!("not checked: {reason}"));
        }
        entry["property"] = Value::Null;
        entry["name"] = json!(statement.name);
        entry["cover"] = json!(statement.kind == PropertyKind::Cover);
        entry["source"] = json!(statement.source);
        if top["verdict"] == "unsat" {
            top["verdict"] = json!("unknown");
            top["reason"] = entry["reason"].clone();
        }
        top["properties"]
            .as_array_mut()
            .into_iter()
            .for_each(|all| all.push(entry.take()));
    }
    let assumptions = rtl
        .statements
        .iter()
        .filter(|own| own.kind == PropertyKind::Assumption);
    top["assumptions"] = assumptions
        .map(|own| json!({ "name": own.name, "source": own.source }))
        .collect();
    top["design"] = json!({
        "top": rtl.top,
        "reader": rtl.front_end.reader,
        "yosys": rtl.front_end.yosys,
        "black_boxes": rtl.black_boxes,
        "multiclock": matches!(rtl.clocking, Clocking::General { .. }),
        "clocks": rtl.clocking.edges(),
    });
}

/// Without a winner, the top level shows the engine that had the most time.
pub(super) fn describe(outcome: &Outcome) -> Value {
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
    object["vacuous"] = json!(outcome.vacuous);
    object["warnings"] = json!(outcome.warnings);
    if let Verdict::Unknown(reason) = &outcome.verdict {
        object["reason"] = json!(reason.to_string());
    }
    object
}

//! The JSON of `--stats`. Keys are only ever added.

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};

use super::answer::Answer;
use super::answers::Answers;
use crate::cli::design;
use crate::cli::shard::Shard;
use crate::cli::summary::result::{Status, common_safe_bound};
use crate::cli::summary::statistics::{self, FORMAT_VERSION, PropertyKeys, ResultKeys, ShardKeys};
use crate::cli::summary::table::NOT_CHECKED;
use crate::driver::{EngineStatistics, Reason};
use crate::ir::rtl::{Clocking, PropertyKind, Rtl, Statement, Treatment};
use crate::ir::{Model, PropertyId};

/// The keys of an answer, at the top level and for each property.
#[derive(Serialize)]
struct AnswerKeys<'a> {
    #[serde(flatten)]
    result: ResultKeys,
    #[serde(flatten)]
    engine: EngineKeys<'a>,
    engines: &'a [EngineStatistics],
    simplification: &'a Option<EngineStatistics>,
    transformations: &'a [EngineStatistics],
    warnings: &'a [String],
}

#[derive(Serialize)]
#[serde(untagged)]
enum EngineKeys<'a> {
    Ran(&'a EngineStatistics),
    /// The same keys, with `null` for the name.
    NoneRan(&'a Value),
}

#[derive(Serialize)]
struct PropertyEntry<'a> {
    #[serde(flatten)]
    property: PropertyKeys<'a>,
    #[serde(flatten)]
    answer: AnswerKeys<'a>,
}

pub(super) struct Statistics<'a> {
    answers: &'a Answers<'a>,
    warnings: &'a [String],
    elapsed: Duration,
    no_engine: Value,
    /// For each statement that is not checked.
    unchecked: Vec<Answer>,
}

fn unknown(reason: String) -> Status {
    Status::Unknown(Reason::GaveUp(reason))
}

impl<'a> Statistics<'a> {
    pub(super) fn new(
        answers: &'a Answers<'a>,
        warnings: &'a [String],
        elapsed: Duration,
    ) -> Statistics<'a> {
        let mut no_engine = json!(EngineStatistics::default());
        no_engine["engine"] = Value::Null;
        let answer_for = |statement: &Statement| {
            let reason = match &statement.treatment {
                Treatment::NotChecked(reason) => reason,
                _ => "",
            };
            Answer::without_search(unknown(format!("{NOT_CHECKED}{reason}")))
        };
        Statistics {
            answers,
            warnings,
            elapsed,
            no_engine,
            unchecked: answers.unchecked().iter().map(answer_for).collect(),
        }
    }

    /// `doubt` says why the file cannot claim that the model is safe.
    pub(super) fn write(&self, file: &mut impl Write, doubt: Option<&str>) -> io::Result<()> {
        let answers = self.answers;
        let mut by_property: Vec<(PropertyId, &Answer)> = (answers.list().iter())
            .filter_map(|answer| Some((answer.property?, answer)))
            .collect();
        by_property.sort_unstable_by_key(|&(property, _)| property);
        let mut top = self.top_level(doubt);
        if let Some(shard) = answers.arguments.shard {
            top["shard"] = json!(self.shard_keys(shard, by_property.len() + self.unchecked.len()));
        }
        let checked = by_property.iter().filter_map(|&(property, answer)| {
            Some(self.entry(answers.model.as_ref()?, property, answer))
        });
        let unchecked = (answers.unchecked().iter().zip(&self.unchecked))
            .map(|(statement, answer)| self.unchecked_entry(statement, answer));
        let has_list = answers.arguments.all || answers.list().is_empty();
        statistics::write(file, &top, has_list.then(|| checked.chain(unchecked)))
    }

    fn top_level(&self, doubt: Option<&str>) -> Value {
        let answers = self.answers;
        // A shard may have no property, and then none fails.
        let mut overall =
            (answers.overall().cloned()).unwrap_or_else(|| Answer::without_search(Status::Safe));
        overall.lists_workers = true;
        let result = &mut overall.result;
        result.is_vacuous = answers.tally().has_vacuous;
        result.rests_on.clear();
        result
            .holds_for
            .take_if(|_| doubt.is_some() || answers.tally().unknown + self.unchecked.len() > 0);
        match (&result.status, doubt, self.unchecked.first()) {
            (Status::Safe, Some(doubt), _) => result.status = unknown(doubt.to_owned()),
            (Status::Safe, None, Some(first)) => result.status = first.result.status.clone(),
            (Status::Unknown(_), ..) => {
                let results = answers.list().iter().map(|answer| &answer.result);
                result.safe_bound = common_safe_bound(results).unwrap_or(0);
            }
            _ => {}
        }
        let mut top = json!(self.answer_keys(&overall));
        top["warnings"] = json!(self.warnings);
        top["format_version"] = json!(FORMAT_VERSION);
        top["seconds"] = json!(self.elapsed.as_secs_f64());
        top["jobs"] = json!(answers.options.jobs);
        if let Some(rtl) = answers.model.as_ref().and_then(|model| model.rtl()) {
            add_design(&mut top, rtl);
        }
        top
    }

    fn shard_keys(&self, shard: Shard, entries: usize) -> ShardKeys {
        let arguments = self.answers.arguments;
        let fingerprint = self.answers.fingerprint;
        ShardKeys {
            number: shard.number,
            count: shard.count,
            model: arguments.model().to_string_lossy().into_owned(),
            strict: arguments.strict,
            fingerprint: fingerprint.map(|own| format!("{:016x}", own.hash)),
            entries,
            all_properties: fingerprint.map_or(0, |own| own.property_count),
        }
    }

    fn answer_keys<'k>(&'k self, answer: &'k Answer) -> AnswerKeys<'k> {
        let provenance = &*answer.provenance;
        let listed = |workers: &'k [EngineStatistics]| match answer.lists_workers {
            true => workers,
            false => &[],
        };
        AnswerKeys {
            result: ResultKeys::of(&answer.result),
            engine: (provenance.engine.as_ref())
                .map_or(EngineKeys::NoneRan(&self.no_engine), EngineKeys::Ran),
            engines: listed(&provenance.engines),
            simplification: &provenance.simplification,
            transformations: listed(&provenance.transformations),
            warnings: &provenance.warnings,
        }
    }

    fn entry<'k>(
        &'k self,
        model: &'k Model,
        property: PropertyId,
        answer: &'k Answer,
    ) -> PropertyEntry<'k> {
        PropertyEntry {
            property: PropertyKeys {
                property: Some(property.index()),
                label: Some(model.label(property)),
                name: model.names.bads.get(&property.index()).map(Cow::from),
                source: model.names.sources.get(&property.index()).map(Cow::from),
                cover: answer.result.is_cover,
                waveform: answer.waveform.as_ref().map(Cow::from),
            },
            answer: self.answer_keys(answer),
        }
    }

    fn unchecked_entry<'k>(
        &'k self,
        statement: &'k Statement,
        answer: &'k Answer,
    ) -> PropertyEntry<'k> {
        PropertyEntry {
            property: PropertyKeys {
                property: None,
                label: None,
                name: Some(Cow::from(&statement.name)),
                source: Some(Cow::from(&statement.source)),
                cover: statement.kind == PropertyKind::Cover,
                waveform: None,
            },
            answer: self.answer_keys(answer),
        }
    }
}

fn add_design(top: &mut Value, rtl: &Rtl) {
    let list = |is_listed: fn(&Treatment) -> bool| -> Value {
        let statements = rtl
            .statements
            .iter()
            .filter(|own| is_listed(&own.treatment));
        statements
            .map(|own| {
                let kind = if own.was_assertion {
                    PropertyKind::Assertion
                } else {
                    own.kind
                };
                json!({ "name": own.name, "source": own.source, "kind": kind.keyword() })
            })
            .collect()
    };
    top["assumptions"] = list(|own| matches!(own, Treatment::Assumed));
    top["skipped"] = list(|own| matches!(own, Treatment::Skipped));
    top["design"] = json!({
        "top": rtl.top,
        "reader": rtl.front_end.reader,
        "yosys": rtl.front_end.yosys,
        "black_boxes": rtl.black_boxes,
        "abstractions": rtl.abstractions,
        "multiclock": matches!(rtl.clocking, Clocking::General { .. }),
        "clocks": rtl.clocking.edges(),
        "summary": design::summary(rtl),
    });
}

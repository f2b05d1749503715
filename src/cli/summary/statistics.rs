//! The layout of a statistics file, for those who write one and those who read one.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

use super::result::{Bound, PropertyResult, Status};
use crate::driver::Reason;
use crate::ir::PropertyId;

pub(in crate::cli) const FORMAT_VERSION: u32 = 1;

/// The key `shard`: what a merge must know to see that its files belong together and are whole.
#[derive(Serialize, Deserialize)]
pub(in crate::cli) struct ShardKeys {
    pub(in crate::cli) number: usize,
    pub(in crate::cli) count: usize,
    /// As it was named on the command line.
    pub(in crate::cli) model: String,
    pub(in crate::cli) strict: bool,
    /// `None` if the shard has not finished, or ended before it had read the model.
    pub(in crate::cli) fingerprint: Option<String>,
    /// The length of `properties`.
    pub(in crate::cli) entries: usize,
    /// How many properties all shards check together.
    pub(in crate::cli) all_properties: usize,
}

/// The keys that state a result, at the top level and for each property.
#[derive(Serialize, Deserialize)]
pub(in crate::cli) struct ResultKeys {
    verdict: Cow<'static, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(in crate::cli) reason: Option<String>,
    cleared_steps: usize,
    vacuous: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    may_be_vacuous: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loop_start: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attempt_start: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    holds_for: Option<Bound>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    may_be_spurious: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rests_on: Vec<String>,
}

impl ResultKeys {
    pub(in crate::cli) fn of(result: &PropertyResult) -> ResultKeys {
        let mut keys = ResultKeys {
            verdict: result.status.keyword().into(),
            reason: None,
            cleared_steps: result.safe_bound,
            vacuous: result.is_vacuous,
            may_be_vacuous: result.may_be_vacuous,
            step: None,
            loop_start: None,
            attempt_start: None,
            holds_for: result.holds_for,
            may_be_spurious: result.may_be_spurious,
            rests_on: result.rests_on.clone(),
        };
        match &result.status {
            Status::Safe => {}
            Status::Unknown(reason) => keys.reason = Some(reason.to_string()),
            Status::Unsafe {
                step, loop_start, ..
            } => {
                keys.step = Some(*step);
                keys.loop_start = *loop_start;
                keys.attempt_start = result.attempt_start;
            }
        }
        keys
    }

    /// `None` if the keys contradict each other.
    pub(in crate::cli) fn result(
        &self,
        property: PropertyId,
        is_cover: bool,
    ) -> Option<PropertyResult> {
        let status = match (&*self.verdict, self.step, &self.reason) {
            ("unsat", None, None) => Status::Safe,
            ("sat", Some(step), None) => Status::Unsafe {
                property,
                step,
                loop_start: self.loop_start,
            },
            ("unknown", None, Some(reason)) => Status::Unknown(Reason::GaveUp(reason.clone())),
            _ => return None,
        };
        Some(PropertyResult {
            status,
            safe_bound: self.cleared_steps,
            is_cover,
            is_vacuous: self.vacuous,
            may_be_vacuous: self.may_be_vacuous,
            attempt_start: self.attempt_start,
            holds_for: self.holds_for,
            may_be_spurious: self.may_be_spurious,
            rests_on: self.rests_on.clone(),
        })
    }
}

/// The keys that say which property an entry of `properties` is about.
#[derive(Serialize, Deserialize)]
pub(in crate::cli) struct PropertyKeys<'a> {
    /// `None` for a statement that is not checked.
    pub(in crate::cli) property: Option<usize>,
    pub(in crate::cli) label: Option<String>,
    pub(in crate::cli) name: Option<Cow<'a, str>>,
    pub(in crate::cli) source: Option<Cow<'a, str>>,
    pub(in crate::cli) cover: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(in crate::cli) waveform: Option<Cow<'a, str>>,
}

/// A list whose items are made as they are written.
struct Streamed<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Writes the keys of `top`, and then `properties`. As values, those would take kilobytes each.
pub(in crate::cli) fn write(
    file: &mut impl Write,
    top: &Value,
    properties: Option<impl Iterator<Item: Serialize> + Clone>,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<'a, List> {
        #[serde(flatten)]
        top: &'a Value,
        #[serde(skip_serializing_if = "Option::is_none")]
        properties: Option<List>,
    }
    let properties = properties.map(Streamed);
    serde_json::to_writer_pretty(&mut *file, &Document { top, properties })?;
    file.write_all(b"\n")
}

//! What a results file holds, and the rule that keeps unlike measurements out of one file.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::checker::{Checker, Satisfiability};
use crate::error::Error;

/// One line of a results file. RunLimits, checkers and models come before the runs that use them.
#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Record {
    Limits(RunLimits),
    Checker(Checker),
    Model(Benchmark),
    Run(Measurement),
    /// Written by a later release.
    #[serde(other)]
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) struct RunLimits {
    pub seconds: f64,
    pub megabytes: Option<u64>,
    pub certify_seconds: f64,
}

impl fmt::Display for RunLimits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} s and ", self.seconds)?;
        match self.megabytes {
            Some(megabytes) => write!(formatter, "{megabytes} MB")?,
            None => formatter.write_str("no memory limit")?,
        }
        write!(formatter, " per run, {} s to certify", self.certify_seconds)
    }
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) struct Benchmark {
    pub name: String,
    pub expected: Option<Satisfiability>,
    /// Absent for the models of other shards, which are listed but never read.
    pub checksum: Option<u32>,
}

/// How a run ended, before any comparison with expected verdicts or other checkers.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RunStatus {
    Certified,
    /// A verdict from a checker whose command asks for no evidence.
    Claimed,
    /// The evidence is missing or invalid.
    Rejected,
    /// The certifier reached its limit, crashed, or does not support the evidence.
    Unchecked,
    Unknown,
    Timeout,
    Memout,
    Failed,
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) struct Measurement {
    pub checker: String,
    pub model: String,
    pub verdict: Option<Satisfiability>,
    pub outcome: RunStatus,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: u64,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub detail: String,
}

#[derive(Clone, Default, Debug)]
pub(crate) struct Results {
    pub limits: Option<RunLimits>,
    /// In the order in which they were entered.
    pub checkers: Vec<Checker>,
    pub models: BTreeMap<String, Benchmark>,
    /// By model, then by checker.
    runs: BTreeMap<String, BTreeMap<String, Measurement>>,
}

impl Results {
    pub fn run(&self, checker: &str, model: &str) -> Option<&Measurement> {
        self.runs.get(model)?.get(checker)
    }

    pub fn runs(&self) -> impl Iterator<Item = &Measurement> {
        self.runs.values().flat_map(BTreeMap::values)
    }

    pub fn records(&self) -> Vec<Record> {
        (self.limits.into_iter().map(Record::Limits))
            .chain(self.checkers.iter().cloned().map(Record::Checker))
            .chain(self.models.values().cloned().map(Record::Model))
            .chain(self.runs().cloned().map(Record::Run))
            .collect()
    }

    /// Takes in a record and says whether it was news. Whatever a run depends on cannot change.
    pub fn absorb(&mut self, record: &Record) -> Result<bool, Error> {
        match record {
            Record::Limits(limits) => self.set_limits(*limits),
            Record::Checker(checker) => self.set_checker(checker),
            Record::Model(model) => self.set_model(model),
            Record::Run(run) => self.add_run(run),
            Record::Unknown => Ok(false),
        }
    }

    fn set_limits(&mut self, limits: RunLimits) -> Result<bool, Error> {
        if !(limits.seconds > 0.0 && limits.seconds.is_finite()) {
            return Err(Error::new("the time limit must be a positive number"));
        }
        match self.limits {
            Some(old) if old != limits && !self.runs.is_empty() => Err(Error::new(format!(
                "the runs so far had other limits ({old}; now {limits}): use another results file"
            ))),
            _ => Ok(self.limits.replace(limits) != Some(limits)),
        }
    }

    fn set_checker(&mut self, checker: &Checker) -> Result<bool, Error> {
        let name = &checker.name;
        let has_run = self.runs.values().any(|runs| runs.contains_key(name));
        match self.checkers.iter_mut().find(|old| old.name == *name) {
            None => self.checkers.push(checker.clone()),
            Some(old) if old == checker => return Ok(false),
            Some(old) if has_run => {
                return Err(Error::new(format!(
                    "the runs of {name:?} so far used {}: use another name or results file",
                    old.difference_from(checker)
                )));
            }
            Some(old) => *old = checker.clone(),
        }
        Ok(true)
    }

    /// An expected verdict may be corrected, as no measurement depends on it.
    fn set_model(&mut self, model: &Benchmark) -> Result<bool, Error> {
        let mut model = model.clone();
        if let Some(old) = self.models.get(&model.name) {
            model.checksum = model.checksum.or(old.checksum);
            if model.checksum != old.checksum && self.runs.contains_key(&model.name) {
                return Err(Error::new(format!(
                    "the model {:?} has changed since it was run: use another results file",
                    model.name
                )));
            }
        }
        Ok(self.models.insert(model.name.clone(), model.clone()) != Some(model))
    }

    fn add_run(&mut self, run: &Measurement) -> Result<bool, Error> {
        let Measurement { checker, model, .. } = run;
        let declared = self.limits.is_some()
            && self.models.contains_key(model)
            && self.checkers.iter().any(|known| known.name == *checker);
        let problem = match self.run(checker, model) {
            Some(old) if old == run => return Ok(false),
            Some(_) => "was measured twice",
            None if !declared => "comes before its limits, checker or model",
            None if run.seconds < 0.0 => "has a negative time",
            None => {
                let runs = self.runs.entry(model.clone()).or_default();
                runs.insert(checker.clone(), run.clone());
                return Ok(true);
            }
        };
        Err(Error::new(format!(
            "the run of {checker:?} on {model:?} {problem}"
        )))
    }
}

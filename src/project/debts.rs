//! Follows `--assume` from task to task, so that no two proofs can rest on each other unseen.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::Deserialize;

#[derive(Deserialize)]
struct Statistics {
    #[serde(default)]
    assumptions: Vec<Assumption>,
    #[serde(default)]
    properties: Vec<Property>,
}

#[derive(Deserialize)]
struct Assumption {
    name: String,
    kind: String,
}

#[derive(Deserialize)]
struct Property {
    name: Option<String>,
    verdict: String,
    #[serde(default)]
    rests_on: Vec<String>,
}

/// The assertions that some task assumes, and that no proof settles.
#[derive(Default, PartialEq, Debug)]
pub(crate) struct Debts {
    pub(crate) never_proved: Vec<String>,
    /// Each of their proofs needs one of them.
    pub(crate) circular: Vec<String>,
}

/// `files` are the statistics of the tasks.
pub(crate) fn unproved_assumptions(files: &[PathBuf]) -> Debts {
    let read = |path: &PathBuf| {
        serde_json::from_slice::<Statistics>(&std::fs::read(path.is_file().then_some(path)?).ok()?)
            .ok()
    };
    let mut assumed: BTreeSet<String> = BTreeSet::new();
    // For each proof of an assertion, the assumed assertions that it needs.
    let mut proofs: BTreeMap<String, Vec<Vec<String>>> = BTreeMap::new();
    for task in files.iter().filter_map(read) {
        let own = BTreeSet::from_iter(
            task.assumptions
                .into_iter()
                .filter(|own| own.kind == "assert")
                .map(|own| own.name),
        );
        for mut property in task
            .properties
            .into_iter()
            .filter(|own| own.verdict == "unsat")
        {
            property.rests_on.retain(|name| own.contains(name));
            proofs
                .entry(property.name.unwrap_or_default())
                .or_default()
                .push(property.rests_on);
        }
        assumed.extend(own);
    }
    let (mut open, never_proved): (Vec<String>, Vec<String>) = assumed
        .into_iter()
        .partition(|name| proofs.contains_key(name));
    let is_settled = |name: &String, open: &[String]| {
        proofs[name]
            .iter()
            .any(|needs| needs.iter().all(|need| !open.contains(need)))
    };
    while let Some(position) = open.iter().position(|name| is_settled(name, &open)) {
        open.remove(position);
    }
    Debts {
        never_proved,
        circular: open,
    }
}

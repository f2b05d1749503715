//! The statistics of several shards, checked to be parts of one run.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::file::{ShardFile, StoredProperty};
use crate::cli::summary::result::{PropertyResult, common_safe_bound};
use crate::cli::summary::table::{self, Row, RowContent};
use crate::cli::summary::tally::{Kinds, Tally};
use crate::error::Error;
use crate::ir::rtl::PropertyKind;

/// A warning names this many missing shards.
const MOST_NAMED: usize = 10;

pub(super) struct Shards {
    /// By number. There is at least one.
    files: Vec<ShardFile>,
}

fn refuse<T>(file: &ShardFile, cause: String) -> Result<T, Error> {
    Err(Error::new(cause).in_file(file.path.display()))
}

impl Shards {
    /// Fails if a shard is repeated, foreign or damaged. One that is missing leaves the verdict open.
    pub(super) fn read(paths: &[PathBuf]) -> Result<Shards, Error> {
        let mut files: Vec<ShardFile> = Vec::new();
        for path in paths {
            let file = ShardFile::read(path)?;
            // A pattern such as `*.json` fits both a shard's tagged file and its copy.
            let original = file.shard().own_path(path);
            if original == *path || !paths.contains(&original) {
                files.push(file);
            }
        }
        files.sort_by_key(|file| file.keys.number);
        let shards = Shards { files };
        shards.ensure_one_run()?;
        shards.ensure_partition()?;
        Ok(shards)
    }

    fn ensure_one_run(&self) -> Result<(), Error> {
        let first = self.first();
        for file in &self.files {
            let other = first.path.display();
            if file.keys.count != first.keys.count {
                return refuse(
                    file,
                    format!("this is {}, but {other} is {}", file.shard(), first.shard()),
                );
            }
            let question =
                |file: &ShardFile| (file.keys.fingerprint.clone(), file.keys.all_properties);
            if file.has_results() && question(file) != question(first) {
                return refuse(
                    file,
                    format!(
                        "this shard checked another model than {other}, or other properties of it"
                    ),
                );
            }
        }
        for [earlier, file] in self.files.array_windows() {
            if earlier.keys.number == file.keys.number {
                return refuse(
                    file,
                    format!(
                        "this is {}, and so is {}",
                        file.shard(),
                        earlier.path.display()
                    ),
                );
            }
        }
        Ok(())
    }

    /// Two builds of Picket may split the properties differently.
    fn ensure_partition(&self) -> Result<(), Error> {
        let checked = self.checked();
        let mut neighbours = checked.array_windows();
        if let Some([(earlier, _), (file, own)]) =
            neighbours.find(|[(_, a), (_, b)]| a.keys.property == b.keys.property)
        {
            let label = own.keys.label.as_deref().unwrap_or_default();
            return refuse(
                file,
                format!("{} has a verdict for {label} too", earlier.path.display()),
            );
        }
        let listed = checked.len();
        let expected = self.first().keys.all_properties;
        if listed > expected || listed < expected && self.missing_count() == 0 {
            return refuse(
                self.first(),
                format!("the shards list {listed} properties together, and should list {expected}"),
            );
        }
        Ok(())
    }

    fn with_results(&self) -> impl Iterator<Item = &ShardFile> {
        self.files.iter().filter(|file| file.has_results())
    }

    /// The file that speaks for what all shards have in common.
    fn first(&self) -> &ShardFile {
        self.with_results().next().unwrap_or(&self.files[0])
    }

    fn missing_count(&self) -> usize {
        self.first().keys.count - self.with_results().count()
    }

    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.files.iter().flat_map(ShardFile::results)
    }

    /// By number.
    fn checked(&self) -> Vec<(&ShardFile, &StoredProperty)> {
        let mut checked: Vec<(&ShardFile, &StoredProperty)> = (self.files.iter())
            .flat_map(|file| file.properties.iter().map(move |own| (file, own)))
            .filter(|(_, own)| own.result.is_some())
            .collect();
        checked.sort_by_key(|(_, own)| own.keys.property);
        checked
    }

    /// Every shard lists all statements that are not checked.
    fn unchecked(&self) -> impl Iterator<Item = &StoredProperty> {
        let files = self.files.iter();
        let unchecked = |file: &'_ ShardFile| file.properties.len() - file.results().count();
        let fullest = files.max_by_key(|file| unchecked(file)).into_iter();
        fullest
            .flat_map(|file| &file.properties)
            .filter(|own| own.result.is_none())
    }

    pub(super) fn properties(&self) -> Vec<&StoredProperty> {
        let checked = self.checked().into_iter().map(|(_, own)| own);
        checked.chain(self.unchecked()).collect()
    }

    pub(super) fn model(&self) -> &str {
        &self.first().keys.model
    }

    pub(super) fn design_summary(&self) -> Option<&str> {
        self.first().top["design"]["summary"].as_str()
    }

    /// In the order of the source.
    pub(super) fn rows(&self) -> Vec<Row<'_>> {
        let listed = |key: &'static str| {
            let entries = self.first().top[key].as_array().into_iter().flatten();
            entries.map(move |own| (key, own))
        };
        let assumed = listed("assumptions")
            .chain(listed("skipped"))
            .map(|(key, own)| {
                let [name, source] =
                    ["name", "source"].map(|key| own[key].as_str().unwrap_or_default());
                let content = match (key, own["kind"].as_str()) {
                    ("skipped", Some("cover")) => RowContent::Skipped(PropertyKind::Cover),
                    ("skipped", Some("assume")) => RowContent::Skipped(PropertyKind::Assumption),
                    ("skipped", _) => RowContent::Skipped(PropertyKind::Assertion),
                    (_, Some("assert")) => RowContent::AssumedAssertion,
                    _ => RowContent::Assumed,
                };
                Row::new(content, name, source)
            });
        let properties = self.properties().into_iter().map(StoredProperty::row);
        let mut rows: Vec<Row<'_>> = assumed.chain(properties).collect();
        table::sort_by_source(&mut rows);
        rows
    }

    /// The properties of missing shards count as unknown.
    fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        self.results().for_each(|result| tally.add(result));
        tally.unknown += self.first().keys.all_properties - self.results().count();
        tally.unchecked = self.unchecked().count();
        tally
    }

    pub(super) fn describe_tally(&self) -> String {
        let covers = self.results().filter(|result| result.is_cover).count();
        let kinds = match covers {
            0 => Kinds::Assertions,
            _ if covers == self.results().count() => Kinds::Covers,
            _ => Kinds::Both,
        };
        self.tally().describe(kinds, 0)
    }

    pub(super) fn exit_status(&self) -> u8 {
        let mut tally = self.tally();
        // Even a shard that can have had no property must be seen.
        tally.unknown = tally.unknown.max(self.missing_count());
        tally.exit_status(self.files.iter().any(|file| file.keys.strict))
    }

    fn describe_missing(&self) -> Option<String> {
        let count = self.first().keys.count;
        let is_missing =
            |number: &usize| self.with_results().all(|file| file.keys.number != *number);
        let named = (1..=count).filter(is_missing).take(MOST_NAMED);
        let named = Vec::from_iter(named.map(|number| number.to_string())).join(", ");
        match self.missing_count() {
            0 => None,
            1 => Some(format!(
                "shard {named} of {count} is missing or has no results"
            )),
            2..=MOST_NAMED => Some(format!(
                "shards {named} of {count} are missing or have no results"
            )),
            missing => Some(format!(
                "{missing} of {count} shards are missing or have no results, first {named}"
            )),
        }
    }

    /// Those of the shards, each once, and then that of the merge.
    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = Vec::new();
        let lists = self
            .files
            .iter()
            .filter_map(|file| file.top["warnings"].as_array());
        for warning in lists.flatten().filter_map(Value::as_str) {
            if !warnings.iter().any(|known| known == warning) {
                warnings.push(warning.to_owned());
            }
        }
        warnings.extend(self.describe_missing());
        warnings
    }

    /// All keys of the merged statistics but `properties`.
    pub(super) fn top_level(&self) -> Value {
        let precedence = |file: &&ShardFile| {
            let statuses = file.results().map(|result| result.status.precedence());
            statuses.min().unwrap_or(u8::MAX)
        };
        let deciding = self
            .with_results()
            .min_by_key(precedence)
            .unwrap_or(self.first());
        let mut top = deciding.top.clone();
        if top["verdict"] != "sat" {
            let properties = self.properties().into_iter();
            let reason = (self.describe_missing())
                .or_else(|| properties.filter_map(|own| own.reason.clone()).next());
            top["verdict"] = json!(if reason.is_some() { "unknown" } else { "unsat" });
            match reason {
                Some(reason) => top["reason"] = json!(reason),
                None => drop(top.as_object_mut().map(|keys| keys.remove("reason"))),
            }
        }
        if self.missing_count() > 0 {
            top["cleared_steps"] = json!(0);
        } else if top["verdict"] == "unknown" {
            top["cleared_steps"] = json!(common_safe_bound(self.results()).unwrap_or(0));
        }
        let seconds = self
            .files
            .iter()
            .filter_map(|file| file.top["seconds"].as_f64());
        top["seconds"] = json!(seconds.fold(0.0, f64::max));
        top["vacuous"] = json!(self.tally().has_vacuous);
        top["warnings"] = json!(self.warnings());
        top["shards"] = json!({
            "count": self.first().keys.count,
            "merged": Vec::from_iter(self.with_results().map(|file| file.keys.number)),
        });
        top
    }
}

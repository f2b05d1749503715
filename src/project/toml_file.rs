//! `picket.toml`. Its keys are the long options of a check, and a task overrules those at the top.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{RESULTS, Setting, Task, ensure_task_name, folder_of, no_such_task, refusal};
use crate::error::Error;
use crate::ir::rtl::{Clocking, Rtl};
use crate::verilog::is_source;

const VERSION: &str = "1";
/// The name of the one task of a file that has none.
const ONLY_TASK: &str = "default";

/// A key with the settings that it makes. `false` and an empty list make none.
#[derive(Clone)]
struct Entry {
    key: String,
    settings: Vec<Setting>,
}

struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
}

impl Reader<'_> {
    fn line_at(&self, byte: usize) -> usize {
        1 + self.text.as_bytes()[..byte.min(self.text.len())]
            .iter()
            .filter(|&&own| own == b'\n')
            .count()
    }

    fn line<T>(&self, item: &Spanned<T>) -> usize {
        self.line_at(item.span().start)
    }

    fn scalar(&self, key: &str, value: &Spanned<DeValue<'_>>) -> Result<String, Error> {
        match value.get_ref() {
            DeValue::String(text) if !text.contains('\0') => Ok(text.to_string()),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map(|own| own.to_string())
                .map_err(|error| refusal(self.line(value), error)),
            DeValue::Float(number) => Ok(number.as_str().to_owned()),
            _ => Err(refusal(
                self.line(value),
                format_args!("`{key}` needs a string or a number here"),
            )),
        }
    }

    fn entry(&self, key: &str, value: &Spanned<DeValue<'_>>) -> Result<Entry, Error> {
        let option = match key {
            "clocks" => "clock".to_owned(),
            _ => key.replace('_', "-"),
        };
        let with_prefix = |prefix: &str, value: &Spanned<DeValue<'_>>| {
            Ok(Setting::new(
                &option,
                Some(&format!("{prefix}{}", self.scalar(key, value)?)),
                self.line(value),
            ))
        };
        let settings: Result<Vec<Setting>, Error> = match value.get_ref() {
            &DeValue::Boolean(is_set) => Ok(Vec::from_iter(
                is_set.then(|| Setting::new(&option, None, self.line(value))),
            )),
            DeValue::Array(values) => values.iter().map(|own| with_prefix("", own)).collect(),
            DeValue::Table(pairs) => pairs
                .iter()
                .map(|(name, own)| with_prefix(&format!("{}=", name.get_ref()), own))
                .collect(),
            _ => with_prefix("", value).map(|own| vec![own]),
        };
        Ok(Entry {
            settings: settings?,
            key: option,
        })
    }

    fn task(
        &self,
        name: &str,
        line: usize,
        mut entries: Vec<Entry>,
        common: &[Entry],
    ) -> Result<Task, Error> {
        let mut inherited = common.to_vec();
        inherited.retain(|entry| entries.iter().all(|own| own.key != entry.key));
        // Each task has a folder of its own below a common one.
        for setting in inherited
            .iter_mut()
            .filter(|entry| entry.key == "out")
            .flat_map(|entry| &mut entry.settings)
        {
            setting.value = setting
                .value
                .as_ref()
                .map(|folder| format!("{folder}/{name}"));
        }
        entries.splice(0..0, inherited);
        let (files, mut settings): (Vec<Setting>, Vec<Setting>) = entries
            .into_iter()
            .flat_map(|entry| entry.settings)
            .partition(|own| own.option == "files");
        if settings.iter().all(|own| own.option != "out") {
            settings.push(Setting::new(
                "out",
                Some(&format!("{RESULTS}/{name}")),
                line,
            ));
        }
        if files.is_empty() && settings.iter().all(|own| own.option != "file-list") {
            return Err(refusal(
                line,
                format_args!("the task `{name}` has no `files`"),
            ));
        }
        let is_alone = files.len() == 1 && settings.iter().all(|own| own.option != "file-list");
        let checked = |file: Setting| match file.value {
            None => Err(refusal(file.line, "`files` takes a list of names")),
            Some(name) if !self.folder.join(&name).is_file() => Err(refusal(
                file.line,
                format_args!("there is no file `{name}`"),
            )),
            Some(name) if !is_alone && !is_source(Path::new(&name)) => Err(refusal(
                file.line,
                format_args!(
                    "`{name}` is no Verilog file, and a model must be the only file of its task"
                ),
            )),
            Some(name) => Ok(name),
        };
        Ok(Task {
            name: name.to_owned(),
            line,
            folder: self.folder.to_owned(),
            files: files
                .into_iter()
                .map(checked)
                .collect::<Result<_, Error>>()?,
            settings,
            staged: Vec::new(),
            expected: vec!["pass".to_owned()],
            notes: Vec::new(),
        })
    }

    /// In the order of the file.
    fn pairs<'t, 'i>(
        &self,
        table: &'t DeTable<'i>,
    ) -> Vec<(&'t str, usize, &'t Spanned<DeValue<'i>>)> {
        let mut pairs = Vec::from_iter(table.iter());
        pairs.sort_by_key(|(key, _)| key.span().start);
        pairs
            .into_iter()
            .map(|(key, value)| (&key.get_ref()[..], self.line(key), value))
            .collect()
    }
}

pub(super) fn tasks(text: &str, path: &Path, names: &[String]) -> Result<Vec<Task>, Error> {
    let reader = Reader {
        text,
        folder: folder_of(path),
    };
    let root = DeTable::parse(text).map_err(|error| {
        refusal(
            reader.line_at(error.span().map_or(0, |span| span.start)),
            error.message(),
        )
    })?;
    let mut common: Vec<Entry> = Vec::new();
    let mut named: Vec<(&str, usize, Vec<Entry>)> = Vec::new();
    for (key, line, value) in reader.pairs(root.get_ref()) {
        match (key, value.get_ref()) {
            ("version", _) if reader.scalar(key, value)? == VERSION => {}
            ("version", _) => {
                return Err(refusal(
                    line,
                    format_args!(
                        "this Picket reads version {VERSION} of the format, and no later one"
                    ),
                ));
            }
            ("tasks", DeValue::Table(tasks)) => {
                for (name, line, task) in reader.pairs(tasks) {
                    ensure_task_name(name, line)?;
                    let table = task.get_ref().as_table().ok_or_else(|| {
                        refusal(
                            line,
                            format_args!("a task is a table, such as [tasks.{name}]"),
                        )
                    })?;
                    let entries = reader
                        .pairs(table)
                        .into_iter()
                        .map(|(key, _, value)| reader.entry(key, value));
                    named.push((name, line, entries.collect::<Result<_, Error>>()?));
                }
            }
            ("tasks", _) => {
                return Err(refusal(line, "each task is a table, such as [tasks.prove]"));
            }
            _ => common.push(reader.entry(key, value)?),
        }
    }
    named.extend(named.is_empty().then_some((ONLY_TASK, 1, Vec::new())));
    if let Some(name) = names
        .iter()
        .find(|name| named.iter().all(|(own, ..)| own != name))
    {
        return Err(no_such_task(name, named.iter().map(|&(own, ..)| own)));
    }
    named.retain(|(own, ..)| names.is_empty() || names.iter().any(|name| name == own));
    named
        .into_iter()
        .map(|(name, line, entries)| reader.task(name, line, entries, &common))
        .collect()
}

/// A first file for a design. `given` are options by their long names; a switch has no value.
pub(crate) fn draft(
    files: &[PathBuf],
    mut given: Vec<(&str, Vec<OsString>)>,
    rtl: &Rtl,
) -> Result<String, Error> {
    let clock = match &rtl.clocking {
        Clocking::Single { clock, .. } if crate::format::is_identifier(clock) => Some(clock),
        _ => None,
    };
    let top = Some(&rtl.top).filter(|top| crate::format::is_identifier(top));
    for (key, found) in [
        ("top", top),
        ("clocks", clock),
        (
            "reset",
            rtl.likely_reset.as_ref().map(|own| &own.expression),
        ),
    ] {
        if given.iter().all(|&(own, _)| own != key) {
            given.extend(found.map(|value| (key, vec![value.into()])));
        }
    }
    given.splice(
        0..0,
        (!files.is_empty()).then(|| ("files", files.iter().map(OsString::from).collect())),
    );
    let mut text = format!(
        "# The keys are the long options of `picket --help`. A task overrules those at the top.\nversion = {VERSION}\n"
    );
    for (key, values) in given {
        let quoted = |value: OsString| {
            let text = value.into_string().map_err(|own| {
                Error::new("TOML can hold only names in UTF-8").in_file(own.display())
            });
            text.map(toml::Value::String)
        };
        let mut values: Vec<toml::Value> = values
            .into_iter()
            .map(quoted)
            .collect::<Result<_, Error>>()?;
        let value = match key {
            _ if values.is_empty() => toml::Value::Boolean(true),
            "top" | "frontend" | "reset" | "reset-cycles" | "mutant" => values.remove(0),
            _ => toml::Value::Array(values),
        };
        let remark = if key == "reset" && rtl.reset.is_none() {
            "  # A guess. It must be true during the reset."
        } else {
            ""
        };
        text += &format!("{key} = {value}{remark}\n");
    }
    Ok(
        text + "\n[tasks.prove]\ntimeout = \"10m\"\n\n[tasks.quick]\nbound = 10\nno-covers = true\ntimeout = \"1m\"\n"
    )
}

//! Projects: named tasks, each of which is the command line of a check.

mod debts;
mod sby;
mod sby_script;
mod toml_file;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::{Error, Place};
use crate::format::source;
use crate::verilog;
pub(crate) use debts::unproved_assumptions;
pub(crate) use toml_file::draft;

pub(crate) const FILE_NAME: &str = "picket.toml";
/// Beside the project file. It has a folder for the results of each task.
const RESULTS: &str = "picket-out";

/// An option of a check.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    /// Its long name.
    pub(crate) option: String,
    /// `None` for a switch.
    pub(crate) value: Option<String>,
    pub(crate) line: usize,
}

impl Setting {
    fn new(option: &str, value: Option<&str>, line: usize) -> Setting {
        Setting {
            option: option.to_owned(),
            value: value.map(str::to_owned),
            line,
        }
    }

    pub(crate) fn argument(&self) -> String {
        let value = self
            .value
            .as_ref()
            .map_or(String::new(), |value| format!("={value}"));
        format!("--{}{value}", self.option)
    }
}

#[derive(Debug)]
pub(crate) struct Task {
    pub(crate) name: String,
    pub(crate) line: usize,
    /// Where it runs.
    pub(crate) folder: PathBuf,
    files: Vec<String>,
    pub(crate) settings: Vec<Setting>,
    /// Files to write before it runs.
    pub(crate) staged: Vec<(PathBuf, Vec<u8>)>,
    /// Some of `pass`, `fail`, `unknown` and `error`.
    pub(crate) expected: Vec<String>,
    /// About what it does otherwise than the file says.
    pub(crate) notes: Vec<String>,
}

impl Task {
    /// The settings that `applies` picks, then `more`, then `--` and the files.
    pub(crate) fn arguments(
        &self,
        more: &[OsString],
        applies: impl Fn(&Setting) -> bool,
    ) -> Vec<OsString> {
        let settings = self
            .settings
            .iter()
            .filter(|own| applies(own))
            .map(|own| own.argument().into());
        let files = ["--"]
            .into_iter()
            .chain(self.files.iter().map(String::as_str));
        settings
            .chain(more.iter().cloned())
            .chain(files.map(OsString::from))
            .collect()
    }

    fn value_of(&self, option: &str) -> Option<&str> {
        self.settings
            .iter()
            .find(|own| own.option == option)?
            .value
            .as_deref()
    }

    /// Where its check writes them.
    pub(crate) fn statistics(&self) -> Option<PathBuf> {
        let first = self
            .files
            .first()
            .map(String::as_str)
            .or(self.value_of("file-list"));
        let by_default = || {
            Some(
                Path::new(self.value_of("out")?)
                    .join(verilog::stem(Path::new(first?)).with_added_extension("json")),
            )
        };
        Some(
            self.folder.join(
                self.value_of("stats")
                    .map(PathBuf::from)
                    .or_else(by_default)?,
            ),
        )
    }
}

pub(crate) struct Project {
    pub(crate) path: PathBuf,
    /// In the order of the file. There is at least one.
    pub(crate) tasks: Vec<Task>,
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(crate) fn is_project(path: &Path) -> bool {
    has_extension(path, "toml") || has_extension(path, "sby")
}

fn refusal(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::at(
        Place::Line(line),
        crate::markup::printable(&cause.to_string()),
    )
}

/// It becomes the name of a folder.
fn ensure_task_name(name: &str, line: usize) -> Result<(), Error> {
    let is_plain = name
        .chars()
        .all(|letter| letter.is_alphanumeric() || "_-.".contains(letter));
    match is_plain && !name.is_empty() && !name.starts_with(['.', '-']) && name.len() <= 100 {
        true => Ok(()),
        false => Err(refusal(
            line,
            format_args!(
                "`{name}` cannot name a task: use up to 100 letters, digits, `_`, `-` and `.`, and start with a letter"
            ),
        )),
    }
}

fn no_such_task<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::new(format!(
        "there is no task `{name}`; the tasks are {}",
        Vec::from_iter(known).join(", ")
    ))
}

impl Project {
    pub(crate) fn read(path: &Path) -> Result<Project, Error> {
        Project::read_tasks(path, &[])
    }

    /// Without any `names`, it has those that run by default.
    pub(crate) fn read_tasks(path: &Path, names: &[String]) -> Result<Project, Error> {
        let tasks = source::read(path, |bytes| {
            let text = source::name(&source::decode(bytes)?);
            match has_extension(path, "sby") {
                true => sby::tasks(&text, path, names),
                false => toml_file::tasks(&text, path, names),
            }
        })?;
        Ok(Project {
            path: path.to_owned(),
            tasks,
        })
    }

    pub(crate) fn task(&self, name: &str) -> Result<&Task, Error> {
        let missing = || {
            no_such_task(name, self.tasks.iter().map(|task| &task.name[..]))
                .in_file(self.path.display())
        };
        self.tasks
            .iter()
            .find(|task| task.name == name)
            .ok_or_else(missing)
    }
}

fn folder_of(project: &Path) -> &Path {
    project
        .parent()
        .filter(|folder| *folder != "")
        .unwrap_or(Path::new("."))
}

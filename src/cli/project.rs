//! `picket run`, and the options that other commands take from a project.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, FromArgMatches};
use rustix::process::{Pid, Signal, kill_process};

use super::check::CheckArguments;
use super::{exit, output, signals};
use crate::control::Cancel;
use crate::error::{Error, Place};
use crate::markup::printable;
use crate::process::tie_to_this_thread;
use crate::project::{self, FILE_NAME, Project, Setting, Task};

const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// These would make a task print something other than its verdicts.
const FORBIDDEN: [&str; 3] = ["witness", "help", "version"];
/// The options that mean the same to every command that has them, beside those for the design.
const COMMON: [&str; 4] = ["timeout", "jobs", "seed", "out"];

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 all tasks pass, 10 one fails, 30 one is unknown, 1 one has an error."
)]
pub(super) struct Arguments {
    /// A project file named .toml or .sby [default: picket.toml], and then tasks [default: all]
    #[arg(value_name = "PROJECT|TASK")]
    words: Vec<OsString>,
    /// Print the names of the tasks, and run none
    #[arg(long)]
    list: bool,
    /// Further options for each task, after --
    #[arg(last = true, value_name = "OPTION")]
    options: Vec<OsString>,
}

/// Lets a project file stand in place of a model.
pub(super) fn with_run_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments
        .get(1)
        .is_some_and(|first| project::is_project(Path::new(first)))
    {
        arguments.insert(1, "run".into());
    }
    arguments
}

/// The first line of what clap says, in the terms of a project file.
fn cause(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text
        .lines()
        .take_while(|line| !line.is_empty())
        .map(str::trim);
    Vec::from_iter(lines)
        .join(" ")
        .trim_start_matches("error: ")
        .to_owned()
}

/// Each setting alone, so that an error has its line, and then all together.
fn validate(project: &Project, task: &Task) -> Result<(), Error> {
    let mut command =
        CheckArguments::augment_args(clap::Command::new("picket").args_override_self(true));
    let refusal = |line: usize, cause: String| {
        Error::at(Place::Line(line), printable(&cause)).in_file(project.path.display())
    };
    for setting in &task.settings {
        let option = command
            .get_arguments()
            .find(|own| own.get_long() == Some(&setting.option));
        let Some(option) = option.filter(|_| !FORBIDDEN.contains(&&setting.option[..])) else {
            return Err(refusal(
                setting.line,
                format!(
                    "there is no setting `{}`; the keys are the long options of `picket --help`",
                    setting.option
                ),
            ));
        };
        let expected = match (option.get_action(), &setting.value) {
            (action, None) if action.takes_values() => Some("a value"),
            (action, Some(_)) if !action.takes_values() => Some("true or false"),
            (clap::ArgAction::Set, _)
                if task
                    .settings
                    .iter()
                    .filter(|own| own.option == setting.option)
                    .count()
                    > 1 =>
            {
                Some("one value")
            }
            _ => None,
        };
        if let Some(expected) = expected {
            return Err(refusal(
                setting.line,
                format!("`{}` takes {expected}", setting.option),
            ));
        }
        match command.try_get_matches_from_mut(["picket", &setting.argument(), "design.sv"]) {
            Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                return Err(refusal(setting.line, cause(&error)));
            }
            _ => {}
        }
    }
    let matches = command.try_get_matches_from_mut(
        ["picket".into()]
            .into_iter()
            .chain(task.arguments(&[], |_| true)),
    );
    let mut arguments = matches
        .and_then(|own| CheckArguments::from_arg_matches(&own))
        .map_err(|error| refusal(task.line, cause(&error)))?;
    arguments
        .resolve(None)
        .map_err(|cause| refusal(task.line, cause.to_owned()))
}

/// The arguments of `why` or `coverage`, with the design of a task before the user's own options.
pub(super) fn with_task(
    mut arguments: Vec<OsString>,
    name: Option<&str>,
    root: &clap::Command,
) -> Result<Vec<OsString>, Error> {
    if !Path::new(FILE_NAME).exists() {
        return Err(Error::new(format!(
            "name the design's files, or have `picket init` write a {FILE_NAME}"
        )));
    }
    let project = Project::read(Path::new(FILE_NAME))?;
    let task = name.map_or(Ok(&project.tasks[0]), |name| project.task(name))?;
    validate(&project, task)?;
    let command = root
        .find_subcommand(&arguments[1])
        .expect("it has been parsed");
    let applies = |setting: &Setting| {
        let option = command
            .get_arguments()
            .find(|own| own.get_long() == Some(&setting.option));
        option.is_some_and(|own| {
            own.get_help_heading() == Some("Verilog") || COMMON.contains(&&setting.option[..])
        })
    };
    output::tell(format_args!(
        "the design is that of the task `{}` in {FILE_NAME}",
        task.name
    ));
    let mut own = task.arguments(&[], applies);
    let files = own.split_off(
        own.iter()
            .position(|word| word == "--")
            .expect("the files follow it"),
    );
    let has_separator = arguments.iter().any(|word| word == "--");
    arguments.splice(2..2, own);
    arguments.extend(files.into_iter().skip(usize::from(has_separator)));
    Ok(arguments)
}

/// In a process of its own, since a check owns its process's memory and ends it.
fn run_task(task: &Task, options: &[OsString], cancel: &Cancel) -> Result<u8, Error> {
    for (path, contents) in &task.staged {
        path.parent().map(output::make_folder).transpose()?;
        output::write_file(path, contents)?;
    }
    let mut command = Command::new(std::env::current_exe().map_err(Error::new)?);
    command
        .args(task.arguments(options, |_| true))
        .current_dir(&task.folder);
    let mut child = tie_to_this_thread(&mut command)
        .spawn()
        .map_err(|error| Error::new(format!("cannot start the task: {error}")))?;
    let mut is_told = false;
    let status = loop {
        if let Some(status) = child.try_wait().map_err(Error::new)? {
            break status;
        }
        if cancel.is_cancelled() && !std::mem::replace(&mut is_told, true) {
            // It may have ended just now.
            let _ = kill_process(Pid::from_child(&child), Signal::TERM);
        }
        std::thread::sleep(POLL_INTERVAL);
    };
    let known = [exit::PASSED, exit::FAILED, exit::UNKNOWN]
        .into_iter()
        .find(|&own| status.code() == Some(own.into()));
    Ok(known.unwrap_or(exit::ERROR))
}

fn word(status: u8) -> &'static str {
    match status {
        exit::PASSED => "pass",
        exit::FAILED => "fail",
        exit::UNKNOWN => "unknown",
        _ => "error",
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let (path, names) = match arguments.words.split_first() {
        Some((first, rest)) if project::is_project(Path::new(first)) => {
            (PathBuf::from(first), rest)
        }
        _ => (PathBuf::from(FILE_NAME), &arguments.words[..]),
    };
    let names = Vec::from_iter(names.iter().map(|name| name.to_string_lossy().into_owned()));
    let project = Project::read_tasks(&path, &names)?;
    if arguments.list {
        return output::print(String::from_iter(
            project.tasks.iter().map(|task| task.name.clone() + "\n"),
        ))
        .map(|()| ExitCode::SUCCESS);
    }
    project
        .tasks
        .iter()
        .try_for_each(|task| validate(&project, task))?;
    let cancel = Cancel::new();
    signals::cancel_on_signal(&cancel)?;
    let (mut statuses, mut summary, mut statistics): (Vec<u8>, String, Vec<PathBuf>) =
        Default::default();
    for task in &project.tasks {
        let mut status = exit::UNKNOWN;
        if !cancel.is_cancelled() {
            output::print(format!("task {}\n", task.name))?;
            task.notes.iter().for_each(|note| {
                output::tell(printable(&format!("warning: {}: {note}", path.display())))
            });
            status = run_task(task, &arguments.options, &cancel)?;
            statistics.extend(task.statistics().filter(|_| status != exit::ERROR));
        }
        let is_expected = task.expected.iter().any(|own| own == word(status));
        let remark = match (status, is_expected) {
            (exit::PASSED, false) => ", which was not expected",
            (exit::FAILED | exit::UNKNOWN | exit::ERROR, true) => ", as expected",
            _ => "",
        };
        summary += &format!("task {}: {}{remark}\n", task.name, word(status));
        statuses.push(match status {
            _ if is_expected => exit::PASSED,
            exit::PASSED => exit::FAILED,
            _ => status,
        });
    }
    let debts = project::unproved_assumptions(&statistics);
    for name in &debts.never_proved {
        output::tell(printable(&format!(
            "warning: a task assumes the assertion `{name}`, and none of these tasks proves it"
        )));
    }
    if !debts.circular.is_empty() {
        summary += &(printable(&format!(
            "unknown: the proofs of these assertions rest on each other: {}",
            debts.circular.join(", ")
        )) + "\n");
        statuses.push(exit::UNKNOWN);
    }
    output::print(summary)?;
    let worst = [exit::ERROR, exit::FAILED, exit::UNKNOWN]
        .into_iter()
        .find(|own| statuses.contains(own));
    Ok(ExitCode::from(worst.unwrap_or(exit::PASSED)))
}

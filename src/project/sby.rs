//! The project files of SymbiYosys. A line that would change the meaning of a task, and that we cannot
//! follow, is refused.

use std::path::{Component, Path, PathBuf};

use super::{
    RESULTS, Setting, Task, ensure_task_name, folder_of, no_such_task, refusal, sby_script,
};
use crate::error::Error;

/// That of SymbiYosys.
const DEFAULT_DEPTH: &str = "20";
/// They concern its engines and its traces, and no verdict.
const IDLE_OPTIONS: [&str; 13] = [
    "aigsmt",
    "aigvmap",
    "aigfolds",
    "btor_aig",
    "tbtop",
    "wait",
    "append",
    "append_assume",
    "vcd",
    "vcd_sim",
    "fst",
    "make_model",
    "cycle_width",
];

/// With its number.
pub(super) type Line<'a> = (usize, &'a str);

/// A task with its tags, which include its own name.
struct Tagged<'a> {
    line: usize,
    tags: Vec<&'a str>,
}

fn section_of(line: &str) -> Option<&str> {
    line.trim()
        .strip_prefix('[')?
        .strip_suffix(']')
        .filter(|_| line.starts_with('['))
}

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

fn declared_tasks<'a>(lines: &[Line<'a>]) -> Result<Vec<Tagged<'a>>, Error> {
    let (mut tasks, mut is_inside): (Vec<Tagged<'a>>, bool) = Default::default();
    for &(line, text) in lines {
        if text.starts_with("--pycode-begin--") {
            return Err(refusal(
                line,
                "Picket runs no Python code; `sby --dumpcfg` writes the file without it",
            ));
        }
        if let Some(section) = section_of(text) {
            is_inside = section == "tasks";
            continue;
        }
        let text = without_comment(text);
        let (names, tags) = text
            .split_once(':')
            .or(text.split_once(char::is_whitespace))
            .unwrap_or((text, ""));
        for name in names.split_whitespace().filter(|_| is_inside) {
            ensure_task_name(name, line)?;
            if !tasks.iter().any(|own| own.tags[0] == name) {
                tasks.push(Tagged {
                    line,
                    tags: vec![name],
                });
            }
            let own = tasks
                .iter_mut()
                .find(|own| own.tags[0] == name)
                .expect("it is there");
            own.tags.extend(tags.split_whitespace());
        }
    }
    Ok(tasks)
}

/// The lines that apply to a task. `tag: text` is one line, and `tag:` alone holds until `--` or the next tag.
fn lines_for<'a>(lines: &[Line<'a>], tags: &[&str], all: &[Tagged<'_>]) -> Vec<Line<'a>> {
    let (mut kept, mut is_skipping, mut is_in_block, mut is_in_tasks): (
        Vec<Line<'a>>,
        bool,
        bool,
        bool,
    ) = Default::default();
    for &(line, text) in lines {
        is_in_tasks = section_of(text).map_or(is_in_tasks, |section| section == "tasks");
        let condition = text.split_once(':').map(|(head, rest)| {
            (
                head.strip_prefix('~').unwrap_or(head),
                head.starts_with('~'),
                rest,
            )
        });
        match condition.filter(|(tag, ..)| all.iter().any(|task| task.tags.contains(tag))) {
            _ if is_in_tasks => {}
            None if is_in_block && text.trim_end() == "--" => {
                (is_skipping, is_in_block) = (false, false)
            }
            None => kept.extend((!is_skipping).then_some((line, text))),
            Some((tag, is_negated, rest)) => {
                let applies = tags.contains(&tag) != is_negated;
                is_in_block = rest.trim().is_empty();
                is_skipping = is_in_block && !applies;
                kept.extend((applies && !is_in_block).then_some((line, rest.trim_start())));
            }
        }
    }
    kept
}

/// It must stay inside the task's folder.
fn staged_name(name: &str, line: usize) -> Result<&Path, Error> {
    let is_inside = Path::new(name)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    match is_inside && Path::new(name).file_name().is_some() {
        true => Ok(Path::new(name)),
        false => Err(refusal(
            line,
            format_args!("`{name}` would lie outside the task's folder"),
        )),
    }
}

fn copy(task: &mut Task, from: &Path, to: PathBuf, line: usize) -> Result<(), Error> {
    let unreadable = |error: std::io::Error| {
        refusal(
            line,
            format_args!("cannot read `{}`: {error}", from.display()),
        )
    };
    if from.metadata().map_err(unreadable)?.is_file() {
        task.staged
            .push((to, std::fs::read(from).map_err(unreadable)?));
        return Ok(());
    }
    for entry in std::fs::read_dir(from).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        // A link to a folder may lead round in a circle.
        let is_plain = entry.path().is_file() || entry.file_type().is_ok_and(|own| own.is_dir());
        if is_plain && entry.file_name() != RESULTS {
            copy(task, &entry.path(), to.join(entry.file_name()), line)?;
        }
    }
    Ok(())
}

fn add_file(task: &mut Task, (line, text): Line<'_>, project: &Path) -> Result<(), Error> {
    let (name, source) = match Vec::from_iter(text.split_whitespace())[..] {
        [source] => (
            Path::new(source)
                .file_name()
                .and_then(|own| own.to_str())
                .unwrap_or(source),
            source,
        ),
        [name, source] => (name, source),
        _ => return Err(refusal(line, "expected a file, or a name and then a file")),
    };
    let beside = folder_of(project).join(source);
    let from = if beside.exists() {
        &beside
    } else {
        Path::new(source)
    };
    copy(task, from, task.folder.join(staged_name(name, line)?), line)
}

fn add_options(task: &mut Task, options: &[Line<'_>]) -> Result<(), Error> {
    let (mut mode, mut depth) = (None, (task.line, DEFAULT_DEPTH));
    for &(line, text) in options {
        let (key, value) = text
            .split_once(char::is_whitespace)
            .map_or((text, ""), |(key, value)| (key, value.trim()));
        match (key, value) {
            ("mode", "bmc" | "prove" | "cover" | "live") => mode = Some(value),
            ("depth", _) if value.parse::<usize>().is_ok_and(|steps| steps > 0) => {
                depth = (line, value)
            }
            ("timeout", _) => {
                task.settings.retain(|own| own.option != key);
                task.settings.push(Setting::new(key, Some(value), line));
            }
            ("multiclock", "on") => task.settings.push(Setting::new(key, None, line)),
            ("multiclock", "off") | ("skip", "0") => {}
            ("expect", _) => {
                let words = value
                    .split(',')
                    .map(|word| word.trim().to_lowercase().replace("timeout", "unknown"));
                task.expected = words.collect();
                if !task
                    .expected
                    .iter()
                    .all(|word| ["pass", "fail", "unknown", "error"].contains(&&word[..]))
                {
                    return Err(refusal(
                        line,
                        "`expect` takes pass, fail, unknown, timeout and error",
                    ));
                }
            }
            _ if IDLE_OPTIONS.contains(&key) => task
                .notes
                .push(format!("line {line}: `{key}` has no effect on Picket")),
            _ => {
                return Err(refusal(
                    line,
                    format_args!("Picket does not take the option `{text}`"),
                ));
            }
        }
    }
    let switch = |option: &str| Setting::new(option, None, task.line);

    let settings = match mode.ok_or_else(|| {
        refusal(
            task.line,
            format_args!("the task `{}` has no `mode`", task.name),
        )
    })? {
        "bmc" => vec![
            switch("no-covers"),
            Setting::new("bound", Some(depth.1), depth.0),
        ],
        "cover" => vec![
            switch("cover"),
            Setting::new("bound", Some(depth.1), depth.0),
        ],
        _ => vec![switch("no-covers")],
    };
    task.settings.extend(settings);
    Ok(())
}

fn task(lines: &[Line<'_>], name: &str, line: usize, project: &Path) -> Result<Task, Error> {
    let stem = project.file_stem().unwrap_or_default().to_string_lossy();
    let results = folder_of(project)
        .join(RESULTS)
        .join(format!("{stem}_{name}"));
    let whole = std::path::absolute(&results).ok();
    let mut task = Task {
        name: name.to_owned(),
        line,
        folder: results.join("src"),
        files: Vec::new(),
        settings: vec![Setting::new(
            "out",
            Some(whole.as_deref().and_then(Path::to_str).unwrap_or("..")),
            line,
        )],
        staged: Vec::new(),
        expected: vec!["pass".to_owned()],
        notes: Vec::new(),
    };
    let (mut section, mut options, mut script): (&str, Vec<Line<'_>>, Vec<Line<'_>>) =
        Default::default();
    for &(line, text) in lines {
        if let Some(next) = section_of(text) {
            section = next;
            match section.split_once(' ') {
                Some(("file", name)) => task.staged.push((
                    task.folder.join(staged_name(name.trim(), line)?),
                    Vec::new(),
                )),
                None if section == "engines" => task.notes.push(format!(
                    "line {line}: Picket's own engines run in place of these"
                )),
                None if ["options", "script", "files"].contains(&section) => {}
                _ => {
                    return Err(refusal(
                        line,
                        format_args!("Picket does not take the section [{section}]"),
                    ));
                }
            }
            continue;
        }
        match (section, without_comment(text)) {
            _ if section.starts_with("file ") => task
                .staged
                .last_mut()
                .expect("its section has added it")
                .1
                .extend(format!("{text}\n").bytes()),
            (_, "") | ("engines", _) => {}
            ("options", text) => options.push((line, text)),
            ("script", text) => script.push((line, text)),
            ("files", text) => add_file(&mut task, (line, text), project)?,
            _ => return Err(refusal(line, "this line belongs to no section")),
        }
    }
    add_options(&mut task, &options)?;
    sby_script::follow(&mut task, &script)?;
    Ok(task)
}

/// Without any `names`: those with the tag `default`, or else all.
pub(super) fn tasks(text: &str, path: &Path, names: &[String]) -> Result<Vec<Task>, Error> {
    let lines: Vec<Line<'_>> = (1..).zip(text.lines()).collect();
    let mut all = declared_tasks(&lines)?;
    all.extend(all.is_empty().then(|| Tagged {
        line: 1,
        tags: vec!["default"],
    }));
    if let Some(name) = names
        .iter()
        .find(|&name| all.iter().all(|task| task.tags[0] != name))
    {
        return Err(no_such_task(name, all.iter().map(|task| task.tags[0])));
    }
    let has_defaults = all.iter().any(|task| task.tags[1..].contains(&"default"));
    let is_wanted = |task: &&Tagged<'_>| match names {
        [] => !has_defaults || task.tags[1..].contains(&"default"),
        _ => names.iter().any(|name| name == task.tags[0]),
    };
    let wanted = all.iter().filter(is_wanted);
    wanted
        .map(|own| {
            task(
                &lines_for(&lines, &own.tags, &all),
                own.tags[0],
                own.line,
                path,
            )
        })
        .collect()
}

//! The Yosys script of a SymbiYosys task, as the options of a check.
//!
//! Picket reads all files with one set of macros, in which `FORMAL` is defined. A script that gives a
//! file other macros is followed only if that file does not mention them.

use std::path::Path;

use super::sby::Line;
use super::{Setting, Task, refusal};
use crate::error::Error;
use crate::verilog::is_source;

/// These keep the behaviour of a design, with any of the options after them.
const HARMLESS: [(&str, &[&str]); 11] = [
    ("proc", &["-norom", "-noopt"]),
    ("flatten", &["-wb"]),
    ("clean", &["-purge"]),
    ("opt_clean", &["-purge"]),
    ("opt_merge", &["-share_all", "-keepdc"]),
    ("memory", &["-nordff", "-nomap"]),
    ("memory_map", &[]),
    ("memory_nordff", &[]),
    ("async2sync", &[]),
    ("dffunmap", &[]),
    ("stat", &[]),
];

/// A file that the script reads, with the macros that it is given.
struct Reading {
    line: usize,
    file: String,
    macros: Vec<String>,
}

#[derive(Default)]
struct Script {
    /// Those that all later files get.
    macros: Vec<String>,
    readings: Vec<Reading>,
    settings: Vec<Setting>,
    top: Option<(usize, String)>,
    /// The modules that `chparam` names, each with its line.
    changed: Vec<(usize, String)>,
}

type Words<'w> = std::slice::Iter<'w, String>;

impl Script {
    fn read(&mut self, line: usize, command: &str, mut words: Words<'_>) -> Option<()> {
        let (mut macros, mut files) = (self.macros.clone(), Vec::new());
        while let Some(word) = words.next() {
            let mut operand = |option: &str| {
                Some(word.strip_prefix(option)?.to_owned())
                    .filter(|own| !own.is_empty())
                    .or_else(|| words.next().cloned())
            };
            match (command, &word[..]) {
                ("read", "-define") => self.macros.extend(words.by_ref().cloned()),
                ("read", "-incdir") => self.settings.extend(
                    words
                        .by_ref()
                        .map(|own| Setting::new("include", Some(own), line)),
                ),
                ("read_slang", "--top") => self.top = Some((line, words.next()?.clone())),
                (_, "-formal") => macros.push("FORMAL".to_owned()),
                (
                    _,
                    "-sv" | "-sv2005" | "-sv2009" | "-sv2012" | "-vlog2k" | "-vlog95" | "-defer"
                    | "-noverific" | "-verific",
                ) => {}
                _ if word.starts_with("-D") => macros.push(operand("-D")?),
                _ if word.starts_with("-I") => {
                    self.settings
                        .push(Setting::new("include", Some(&operand("-I")?), line))
                }
                _ if is_source(Path::new(word)) && !word.starts_with('-') => {
                    files.push(word.clone())
                }
                _ => return None,
            }
        }
        self.readings.extend(files.into_iter().map(|file| Reading {
            line,
            file,
            macros: macros.clone(),
        }));
        Some(())
    }

    fn set_parameter(&mut self, line: usize, words: &mut Words<'_>) -> Option<()> {
        let setting = format!("{}={}", words.next()?, words.next()?);
        let name = setting.split_inclusive('=').next()?;
        self.settings.retain(|own| {
            own.option != "parameter"
                || own
                    .value
                    .as_ref()
                    .is_none_or(|value| !value.starts_with(name))
        });
        self.settings
            .push(Setting::new("parameter", Some(&setting), line));
        Some(())
    }

    /// `None` if it cannot be followed.
    fn command(&mut self, line: usize, words: &[String]) -> Option<()> {
        let (command, mut words) = (&words.first()?[..], words[1..].iter());
        if matches!(command, "read" | "read_verilog" | "read_slang") {
            return self.read(line, command, words);
        }
        let harmless = HARMLESS
            .iter()
            .find(|&&(own, _)| own == command)
            .map(|&(_, options)| options);
        match command {
            "clk2fflogic" => self.settings.push(Setting::new("multiclock", None, line)),
            "prep" | "hierarchy" | "chparam" | "verilog_defines" => {}
            _ => _ = harmless?,
        }
        while let Some(word) = words.next() {
            match (command, &word[..]) {
                ("prep" | "hierarchy", "-top") => self.top = Some((line, words.next()?.clone())),
                ("prep", "-flatten" | "-nordff" | "-ifx" | "-nomem" | "-auto-top")
                | ("hierarchy", "-check" | "-simcheck" | "-auto-top") => {}
                ("hierarchy", "-chparam") | ("chparam", "-set") => {
                    self.set_parameter(line, &mut words)?
                }
                ("chparam", module) if !module.starts_with('-') => {
                    self.changed.push((line, module.to_owned()))
                }
                ("verilog_defines", own) => self.macros.push(
                    own.strip_prefix("-D")
                        .filter(|name| !name.is_empty())?
                        .to_owned(),
                ),
                (_, option) => harmless?.contains(&option).then_some(())?,
            }
        }
        Some(())
    }
}

/// Whether the text has this word.
fn mentions(text: &[u8], name: &str) -> bool {
    text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
        .any(|word| word == name.as_bytes())
}

pub(super) fn follow(task: &mut Task, lines: &[Line<'_>]) -> Result<(), Error> {
    let mut script = Script::default();
    for &(line, text) in lines {
        for command in text.split(';').map(str::trim).filter(|own| !own.is_empty()) {
            let words = Vec::from_iter(command.split_whitespace().map(str::to_owned));
            script.command(line, &words).ok_or_else(|| {
                refusal(
                    line,
                    format_args!("Picket does not take the command `{command}`"),
                )
            })?;
        }
    }
    if let Some((line, module)) = script
        .changed
        .iter()
        .find(|(_, module)| script.top.as_ref().is_none_or(|(_, top)| top != module))
    {
        return Err(refusal(
            *line,
            format_args!(
                "Picket sets parameters of the top module only, and the script does not make `{module}` the top"
            ),
        ));
    }
    let mut macros = vec!["FORMAL"];
    for own in script.readings.iter().flat_map(|reading| &reading.macros) {
        macros.extend((!macros.contains(&&own[..])).then_some(&own[..]));
    }
    let is_read = |path: &Path| {
        script
            .readings
            .iter()
            .any(|own| task.folder.join(&own.file) == path)
    };
    for Reading {
        line,
        file,
        macros: own,
    } in &script.readings
    {
        let staged = task
            .staged
            .iter()
            .find(|(path, _)| *path == task.folder.join(file));
        let (_, text) = staged
            .ok_or_else(|| refusal(*line, format_args!("`{file}` is not among the [files]")))?;
        // It may include any file that the script does not read by itself.
        let included = task
            .staged
            .iter()
            .filter(|(path, _)| !is_read(path) && mentions(text, "include"));
        let texts = Vec::from_iter(included.map(|(_, text)| text).chain([text]));
        let mut lacking = macros
            .iter()
            .filter(|&&name| !own.iter().any(|own| own == name))
            .map(|own| own.split('=').next().unwrap_or(own));
        if let Some(name) = lacking.find(|name| texts.iter().any(|text| mentions(text, name))) {
            return Err(refusal(
                *line,
                format_args!(
                    "Picket reads all files with the same macros, and `{file}` would get another `{name}` than here"
                ),
            ));
        }
    }
    if script.readings.is_empty() {
        return Err(refusal(
            task.line,
            format_args!("the script of the task `{}` reads no file", task.name),
        ));
    }
    task.settings.extend(
        macros[1..]
            .iter()
            .map(|own| Setting::new("define", Some(own), task.line)),
    );
    task.settings.extend(
        script
            .top
            .iter()
            .map(|(line, top)| Setting::new("top", Some(top), *line)),
    );
    task.settings.extend(script.settings);
    task.files = script.readings.into_iter().map(|own| own.file).collect();
    Ok(())
}

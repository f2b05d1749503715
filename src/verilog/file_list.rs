//! File lists, as simulators take them after `-f`.

use std::path::{Path, PathBuf};

use super::request::{Definition, Request, identifier};
use crate::error::Error;
use crate::format::source;

/// Lists that name each other would never end.
const DEEPEST_LIST: usize = 32;
/// Flags that select a dialect, of which we have one.
const DIALECT_FLAGS: [&str; 4] = ["-sv", "--sv", "-sverilog", "+v2k"];

impl Request {
    /// Takes in the files and options that the list at `path` names.
    pub(crate) fn add_file_list(&mut self, path: &Path) -> Result<(), Error> {
        self.add_list(path, false, 0)
    }

    /// Paths count from the working folder, and failing that from the list's own. After `-F`, which
    /// sets `is_local`, the order is the opposite.
    fn add_list(&mut self, path: &Path, is_local: bool, depth: usize) -> Result<(), Error> {
        self.file_lists.push(path.to_owned());
        let text = source::read(path, |bytes| Ok(source::name(&source::decode(bytes)?)))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let locate = |name: &str| -> PathBuf {
            // A list may have been written on Windows.
            let name = name.replace('\\', "/");
            let mut places = [PathBuf::from(&name), folder.join(&name)];
            places.rotate_left(usize::from(is_local));
            let found = places.iter().find(|place| place.exists());
            found.unwrap_or(&places[0]).clone()
        };
        let at =
            |line: usize, cause: &str| Error::new(format!("{}:{line}: {cause}", path.display()));
        let mut words = words(&text)
            .map_err(|(line, cause)| at(line, &cause))?
            .into_iter();
        while let Some((line, word)) = words.next() {
            let refuse = |cause: &str| at(line, &format!("`{word}`: {cause}"));
            let (flag, attached) = split_flag(&word);
            let mut value = || {
                let value = attached
                    .map(str::to_owned)
                    .or_else(|| Some(words.next()?.1));
                value.ok_or_else(|| refuse("its value is missing"))
            };
            match flag {
                "-f" | "-F" if depth == DEEPEST_LIST => {
                    return Err(refuse("the lists name each other"));
                }
                "-f" | "-F" => self.add_list(&locate(&value()?), flag == "-F", depth + 1)?,
                "-I" | "-incdir" => self.include_folders.push(locate(&value()?)),
                "-y" => self.library_folders.push(locate(&value()?)),
                "-v" => self.library_files.push(locate(&value()?)),
                "-D" => self
                    .macros
                    .push(Definition::of_macro(&value()?).map_err(refuse)?),
                "-G" => self
                    .parameters
                    .push(Definition::of_parameter(&value()?).map_err(refuse)?),
                "-top" | "--top" | "--top-module" => {
                    self.top = Some(identifier(&value()?).map_err(refuse)?);
                }
                // The model has no delays.
                "-timescale" | "--timescale" => drop(value()?),
                "\\" => {}
                _ if DIALECT_FLAGS.contains(&flag) => {}
                _ if flag.starts_with('+') => {
                    self.add_plus_argument(flag, locate).map_err(refuse)?
                }
                _ if flag.starts_with('-') => {
                    return Err(refuse("a file list cannot have this option"));
                }
                _ if !locate(flag).exists() => return Err(refuse("there is no such file")),
                _ => self.files.push(locate(flag)),
            }
        }
        Ok(())
    }

    /// Takes in a word such as `+define+A+B=2`.
    pub(crate) fn add_plus_argument(
        &mut self,
        word: &str,
        locate: impl Fn(&str) -> PathBuf,
    ) -> Result<(), &'static str> {
        let mut parts = word.split('+').filter(|part| !part.is_empty());
        match parts.next() {
            Some("incdir") => self.include_folders.extend(parts.map(locate)),
            Some("libext") => self.library_extensions.extend(parts.map(str::to_owned)),
            Some("define") => {
                for part in parts {
                    self.macros.push(Definition::of_macro(part)?);
                }
            }
            _ => return Err("only +define+, +incdir+ and +libext+ are supported"),
        }
        Ok(())
    }
}

/// Splits `-Iheaders` and `--top=chip` into the flag and its value.
fn split_flag(word: &str) -> (&str, Option<&str>) {
    match word.split_once('=') {
        Some((flag, value)) if flag.starts_with("--") || flag == "-timescale" => {
            (flag, Some(value))
        }
        _ if word.len() > 2 && ["-I", "-D", "-G"].iter().any(|flag| word.starts_with(flag)) => {
            (&word[..2], Some(&word[2..]))
        }
        _ => (word, None),
    }
}

/// The words outside comments, each with its line.
fn words(text: &str) -> Result<Vec<(usize, String)>, (usize, String)> {
    let (mut words, mut rest, mut line) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let until = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let length = if first.is_whitespace() {
            first.len_utf8()
        } else if first == '#' || rest.starts_with("//") {
            until("\n")
        } else if rest.starts_with("/*") {
            until("*/")
        } else {
            let mut is_quoted = false;
            let end = rest.find(|letter: char| {
                is_quoted ^= letter == '"';
                letter == '\n' || letter.is_whitespace() && !is_quoted
            });
            let word = &rest[..end.unwrap_or(rest.len())];
            let bare = word
                .strip_prefix('"')
                .and_then(|word| word.strip_suffix('"'));
            words.push((
                line,
                with_variables(bare.unwrap_or(word)).map_err(|cause| (line, cause))?,
            ));
            word.len()
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(words)
}

/// Replaces `$NAME`, `${NAME}` and `$(NAME)` by what the environment says.
fn with_variables(word: &str) -> Result<String, String> {
    let mut parts = word.split('$');
    let mut expanded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let is_bracketed = part.starts_with(['{', '(']);
        let part = &part[usize::from(is_bracketed)..];
        let after =
            part.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
        let name = &part[..part.len() - after.len()];
        expanded += &std::env::var(name)
            .map_err(|_| format!("the environment has no variable `{name}`"))?;
        expanded += after
            .strip_prefix(['}', ')'])
            .filter(|_| is_bracketed)
            .unwrap_or(after);
    }
    Ok(expanded)
}

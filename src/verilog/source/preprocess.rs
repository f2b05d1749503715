//! The preprocessor. It joins all files into one text without macros or comments.
//!
//! With the comments go `translate_off` and `full_case`, which tell a reader to depart from the source.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::lexeme::{self, comment_length, line_length, string_length};
use super::macros::Macro;
use crate::error::Error;
use crate::format::source;
use crate::verilog::request::{Definition, Request};

/// Of macros and included files together. A deeper one is taken to use itself.
const DEEPEST_NESTING: usize = 200;
/// Macros that double their text, or files that include each other twice, would never end.
const MOST_SCANNED_BYTES: usize = 1 << 28;
/// What opening a file or expanding a macro costs, counted in bytes.
const NESTING_COST: usize = 32;
/// Directives that have no bearing on a model without delays, and take the rest of their line.
const IGNORED: [&str; 9] = [
    "timescale",
    "line",
    "pragma",
    "begin_keywords",
    "end_keywords",
    "celldefine",
    "endcelldefine",
    "nounconnected_drive",
    "default_decay_time",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(in crate::verilog) struct Origin {
    file: usize,
    line: usize,
}

/// Where the lines of preprocessed text come from. What a macro makes comes from its use.
#[derive(Clone, Default)]
pub(in crate::verilog) struct Origins {
    pub(in crate::verilog) files: Vec<PathBuf>,
    lines: Vec<Origin>,
}

impl Origins {
    /// Such as `fifo.sv:12`, for a line counted from 0.
    pub(in crate::verilog) fn describe(&self, line: usize) -> String {
        match self.lines.get(line).or(self.lines.last()) {
            Some(origin) => format!("{}:{}", self.files[origin.file].display(), origin.line),
            None => self
                .files
                .first()
                .map_or(String::new(), |file| file.display().to_string()),
        }
    }

    /// The file, and the line there counted from 1.
    pub(in crate::verilog) fn place(&self, line: usize) -> Option<(&Path, usize)> {
        let origin = self.lines.get(line)?;
        Some((&self.files[origin.file], origin.line))
    }

    pub(in crate::verilog) fn error(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).in_file(self.describe(line))
    }

    pub(super) fn folder(&self, line: usize) -> &Path {
        self.files[self.lines[line].file]
            .parent()
            .unwrap_or(Path::new(""))
    }

    /// Those of the text that starts in `line`.
    pub(super) fn starting_at(&self, line: usize) -> Origins {
        Origins {
            files: self.files.clone(),
            lines: self.lines[line..].to_vec(),
        }
    }

    /// Those of a text whose lines come from these.
    pub(super) fn of_lines(&self, lines: &[usize]) -> Origins {
        Origins {
            files: self.files.clone(),
            lines: lines.iter().map(|&line| self.lines[line]).collect(),
        }
    }

    pub(super) fn line_count(&self) -> usize {
        self.lines.len()
    }
}

struct Conditional {
    is_active: bool,
    /// Whether no later branch can be active.
    is_done: bool,
    origin: Origin,
}

pub(super) struct Preprocessor<'a> {
    request: &'a Request,
    pub(super) code: String,
    pub(super) origins: Origins,
    /// Whether some conditional has asked for the macro `YOSYS`.
    pub(super) asks_for_yosys: bool,
    macros: FxHashMap<String, Macro>,
    conditionals: Vec<Conditional>,
    here: Origin,
    depth: usize,
    scanned: usize,
}

impl<'a> Preprocessor<'a> {
    pub(super) fn new(request: &'a Request, predefined: &[&str]) -> Preprocessor<'a> {
        let predefined = predefined.iter().map(|&name| (name, "1"));
        let given = request
            .macros
            .iter()
            .map(|Definition { name, text }| (&name[..], &text[..]));
        let define = |(name, body): (&str, &str)| {
            let body = body.to_owned();
            (
                name.to_owned(),
                Macro {
                    formals: None,
                    body,
                },
            )
        };
        Preprocessor {
            request,
            code: String::new(),
            origins: Origins::default(),
            asks_for_yosys: false,
            macros: predefined.chain(given).map(define).collect(),
            conditionals: Vec::new(),
            here: Origin { file: 0, line: 0 },
            depth: 0,
            scanned: 0,
        }
    }

    pub(super) fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        self.add_text(path, &read_text(path)?)
    }

    pub(super) fn add_text(&mut self, path: &Path, text: &str) -> Result<(), Error> {
        let files = &mut self.origins.files;
        let file = files
            .iter()
            .position(|known| known == path)
            .unwrap_or_else(|| {
                files.push(path.to_owned());
                files.len() - 1
            });
        let (outer, open) = (self.here, self.conditionals.len());
        self.here = Origin { file, line: 1 };
        self.scan(text, true)?;
        if let Some(conditional) = self.conditionals.get(open) {
            self.here = conditional.origin;
            return Err(self.error("this conditional has no `endif"));
        }
        self.code.extend((!self.code.is_empty()).then_some(' '));
        self.here = outer;
        Ok(())
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        let file = self.origins.files[self.here.file].display();
        Error::new(cause).in_file(format_args!("{file}:{}", self.here.line))
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|last| last.is_active)
    }

    fn emit(&mut self, text: &str) {
        if !self.is_active() {
            return;
        }
        if self.origins.lines.last() != Some(&self.here) {
            if text.trim_ascii().is_empty() {
                self.code.extend((!self.code.is_empty()).then_some(' '));
                return;
            }
            self.code
                .extend((!self.origins.lines.is_empty()).then_some('\n'));
            self.origins.lines.push(self.here);
        }
        self.code += text;
    }

    /// Only the line breaks of a file count, and not those of an expanded macro.
    fn scan(&mut self, text: &str, is_file: bool) -> Result<(), Error> {
        self.depth += 1;
        self.scanned += text.len() + NESTING_COST;
        if self.depth > DEEPEST_NESTING || self.scanned > MOST_SCANNED_BYTES {
            return Err(
                self.error("the macros or included files here use themselves, or grow without end")
            );
        }
        let mut rest = text;
        while !rest.is_empty() {
            let comment = comment_length(rest).map_err(|cause| self.error(cause))?;
            let length = match rest.as_bytes()[0] {
                b'`' => 1 + self.directive(&rest[1..])?,
                b'"' if let Some(length) = string_length(rest) => {
                    self.emit(&rest[..length].replace("\\\n", ""));
                    length
                }
                b'"' if self.is_active() => return Err(self.error("this string has no end")),
                first if first == b'\n' || comment.is_some() => {
                    self.emit(" ");
                    comment.unwrap_or(1)
                }
                first => {
                    let is_special = |byte: &u8| b"`\"\n/\\".contains(byte);
                    let length = match first {
                        b'\\' => lexeme::escaped_name_length(rest),
                        _ => {
                            1 + rest
                                .bytes()
                                .skip(1)
                                .take_while(|byte| !is_special(byte))
                                .count()
                        }
                    };
                    self.emit(&rest[..length]);
                    length
                }
            };
            if is_file {
                self.here.line += rest
                    .bytes()
                    .take(length)
                    .filter(|&byte| byte == b'\n')
                    .count();
            }
            rest = &rest[length..];
        }
        self.depth -= 1;
        Ok(())
    }

    /// Acts on what follows a backtick, and returns how much of it that takes.
    fn directive(&mut self, text: &str) -> Result<usize, Error> {
        let name = lexeme::name(text);
        let after = &text[name.len()..];
        let operand = lexeme::name(after.trim_start());
        let with_operand = after.len() - after.trim_start().len() + operand.len();
        let length = match name {
            "" if text.starts_with('"') => self.emitted("\"", 1),
            "" if text.starts_with("\\`\"") => self.emitted("\\\"", 3),
            "ifdef" | "ifndef" | "elsif" | "define" | "undef"
                if operand.is_empty() && self.is_active() =>
            {
                return Err(self.error(format_args!("`{name} needs the name of a macro")));
            }
            "ifdef" | "ifndef" | "elsif" => self.branch(name, operand).map(|()| with_operand)?,
            "else" | "endif" => self.branch(name, "").map(|()| 0)?,
            "define" => {
                let (definition, length) =
                    Macro::parse(&after[with_operand..]).map_err(|cause| self.error(cause))?;
                if self.is_active() {
                    self.macros.insert(operand.to_owned(), definition);
                }
                with_operand + length
            }
            _ if !self.is_active() => 0,
            "undef" => {
                self.macros.remove(operand);
                with_operand
            }
            "undefineall" => {
                self.macros.clear();
                0
            }
            "include" => self.include(after)?,
            "default_nettype" => {
                self.emitted(&format!("`default_nettype {operand} "), with_operand)
            }
            "resetall" => self.emitted("`default_nettype wire ", 0),
            "__LINE__" => self.emitted(&self.here.line.to_string(), 0),
            "__FILE__" => {
                let file = self.origins.files[self.here.file].to_string_lossy();
                self.emitted(&format!("\"{}\"", file.replace(['"', '\\', '\n'], "_")), 0)
            }
            _ if IGNORED.contains(&name) => {
                let line = &after[..line_length(after)];
                line.find("/*").unwrap_or(line.len())
            }
            _ => {
                let (expansion, length) = self.expand(name, after)?;
                self.scan(&expansion, false)?;
                length
            }
        };
        Ok(name.len() + length)
    }

    fn emitted(&mut self, text: &str, length: usize) -> usize {
        self.emit(text);
        length
    }

    fn expand(&self, name: &str, after: &str) -> Result<(String, usize), Error> {
        let definition = self.macros.get(name).ok_or_else(|| {
            self.error(format_args!(
                "the macro or directive `{name} is not defined"
            ))
        })?;
        (definition.expand(after))
            .map_err(|cause| self.error(format_args!("the macro `{name}: {cause}")))
    }

    fn branch(&mut self, keyword: &str, name: &str) -> Result<(), Error> {
        if keyword.starts_with("if") {
            self.conditionals.push(Conditional {
                is_active: false,
                is_done: !self.is_active(),
                origin: self.here,
            });
        }
        let Some(mut conditional) = self.conditionals.pop() else {
            return Err(self.error(format_args!("this `{keyword} follows no `ifdef")));
        };
        if keyword != "endif" {
            self.asks_for_yosys |= name == "YOSYS" && !conditional.is_done;
            let holds =
                keyword == "else" || self.macros.contains_key(name) != (keyword == "ifndef");
            conditional.is_active = holds && !conditional.is_done;
            conditional.is_done |= holds;
            self.conditionals.push(conditional);
        }
        Ok(())
    }

    fn include(&mut self, after: &str) -> Result<usize, Error> {
        let operand = after.trim_start();
        let (name, length) = match operand.strip_prefix('`') {
            Some(used) => {
                let name = lexeme::name(used);
                let (expansion, length) = self.expand(name, &used[name.len()..])?;
                (self.scanned_apart(&expansion)?, 1 + name.len() + length)
            }
            None => {
                let line = &operand[..line_length(operand)];
                let end = line.match_indices(['"', '>']).find(|&(at, _)| at > 0);
                let length = end.map_or(0, |(at, _)| at + 1);
                (line[..length].to_owned(), length)
            }
        };
        let name = (name.trim().strip_prefix(['"', '<']))
            .and_then(|name| name.strip_suffix(['"', '>']))
            .ok_or_else(|| self.error("`include needs the name of a file in quotes"))?;
        let request = self.request;
        let beside = [&self.origins.files[self.here.file]]
            .into_iter()
            .filter_map(|file| file.parent());
        let path = beside
            .chain([Path::new("")])
            .chain(request.include_folders.iter().map(PathBuf::as_path))
            .chain(request.files.iter().filter_map(|file| file.parent()))
            .map(|folder| folder.join(name))
            .find(|path| path.is_file())
            .ok_or_else(|| {
                self.error(format_args!(
                    "cannot find `{name}` to include it; name its folder with -I"
                ))
            })?;
        self.add_file(&path)?;
        Ok(after.len() - operand.len() + length)
    }

    /// What `text` expands to, which does not become code.
    fn scanned_apart(&mut self, text: &str) -> Result<String, Error> {
        let (length, lines) = (self.code.len(), self.origins.lines.len());
        self.scan(text, false)?;
        self.origins.lines.truncate(lines);
        Ok(self.code.split_off(length))
    }
}

pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    source::read(path, |bytes| {
        Ok(source::name(&source::decode(bytes)?).replace("\r\n", "\n"))
    })
}

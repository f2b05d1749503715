//! What the user says about a design: its files, its top module, its clocks and its reset.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::format::is_identifier;

/// One of Yosys's two readers of Verilog.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Reader {
    Slang,
    Verilog,
}

impl fmt::Display for Reader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Reader::Slang => "read_slang",
            Reader::Verilog => "read_verilog",
        })
    }
}

/// A name with its text: a macro, or a parameter of the top module.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Definition {
    /// Reads `NAME` or `NAME=TEXT`.
    pub(crate) fn of_macro(word: &str) -> Result<Definition, &'static str> {
        let (name, text) = word.split_once('=').unwrap_or((word, ""));
        if text.contains(['\n', '\r']) || text.ends_with('\\') {
            return Err("the text must fit one line");
        }
        Ok(Definition {
            name: identifier(name)?,
            text: text.to_owned(),
        })
    }

    pub(crate) fn of_parameter(word: &str) -> Result<Definition, &'static str> {
        Some(Definition::of_macro(word)?)
            .filter(|parameter| !parameter.text.trim().is_empty())
            .ok_or("expected NAME=VALUE")
    }
}

pub(crate) fn identifier(text: &str) -> Result<String, &'static str> {
    is_identifier(text)
        .then(|| text.to_owned())
        .ok_or("expected a Verilog identifier, of letters, digits, _ and $")
}

#[derive(Clone, Debug)]
pub(crate) struct DeclaredClock {
    pub(crate) name: String,
    /// The steps between two of its edges. Without it, the clock may change in any step.
    pub(crate) ratio: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Reset {
    /// Verilog over the signals of the top module, true while the design is in reset.
    pub(crate) expression: String,
    pub(crate) cycles: u32,
    pub(crate) is_once: bool,
}

#[derive(Clone, Default, Debug)]
pub(crate) struct Request {
    pub(crate) files: Vec<PathBuf>,
    /// Their modules are used where the design instantiates them, and none is a candidate for the top.
    pub(crate) library_files: Vec<PathBuf>,
    /// Where a missing module is looked for, in a file with its name.
    pub(crate) library_folders: Vec<PathBuf>,
    pub(crate) library_extensions: Vec<String>,
    pub(crate) include_folders: Vec<PathBuf>,
    /// The file lists that have been read into this request.
    pub(crate) file_lists: Vec<PathBuf>,
    pub(crate) macros: Vec<Definition>,
    pub(crate) parameters: Vec<Definition>,
    pub(crate) top: Option<String>,
    pub(crate) reader: Option<Reader>,
    pub(crate) clocks: Vec<DeclaredClock>,
    pub(crate) is_multiclock: bool,
    pub(crate) reset: Option<Reset>,
    /// Patterns for the signals and memories that become free.
    pub(crate) cuts: Vec<String>,
    /// Patterns for the modules whose insides are left out.
    pub(crate) black_boxes: Vec<String>,
    /// Patterns for the assertions that become assumptions.
    pub(crate) assumed: Vec<String>,
    /// Patterns for the statements that are left out.
    pub(crate) skipped: Vec<String>,
    /// Set if those two kinds of pattern may be meant for another design.
    pub(crate) shares_patterns: bool,
    /// The number of a fault to put into the design.
    pub(crate) mutant: Option<usize>,
}

impl Request {
    /// The first file that is no header. Messages and results are named after it.
    pub(crate) fn main_file(&self) -> &Path {
        let file = self
            .files
            .iter()
            .find(|file| !is_header(file))
            .or(self.files.first());
        file.or(self.file_lists.first())
            .map_or(Path::new(""), PathBuf::as_path)
    }
}

/// The name of a file without the extension of its compression.
fn unpacked(path: &Path) -> &Path {
    match has_extension(path, &["gz", "xz"]) {
        true => path.file_stem().map_or(path, Path::new),
        false => path,
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|end| own.eq_ignore_ascii_case(end)))
}

pub(super) fn is_header(path: &Path) -> bool {
    has_extension(unpacked(path), &["vh", "svh", "svi"])
}

pub(crate) fn is_verilog(path: &Path) -> bool {
    is_header(path) || has_extension(unpacked(path), &["v", "sv", "sva"])
}

pub(crate) fn is_file_list(path: &Path) -> bool {
    has_extension(path, &["f"])
}

/// Whether a design may be given by this file.
pub(crate) fn is_source(path: &Path) -> bool {
    is_verilog(path) || is_file_list(path)
}

/// What results are named after: `top` for `rtl/top.sv.gz`.
pub(crate) fn stem(path: &Path) -> PathBuf {
    unpacked(path).file_stem().unwrap_or_default().into()
}

pub(crate) fn expression(text: &str) -> Result<String, &'static str> {
    let is_plain = !text.trim().is_empty()
        && !text.contains(['\n', '\r', ';', '`', '"'])
        && !text.contains("//")
        && !text.contains("/*");
    is_plain
        .then(|| text.to_owned())
        .ok_or("expected one Verilog expression, without macros or comments")
}

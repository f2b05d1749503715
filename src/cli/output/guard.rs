//! Keeps a result from replacing a design or a model that was named by mistake.

use std::fs;
use std::path::Path;

use super::destination::regular_target;
use crate::error::Error;
use crate::format::identify::{Contents, identify};
use crate::verilog::is_source;

/// What a path is to receive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) enum OutputKind {
    Certificate,
    Circuit,
    Verilog,
    Other,
}

/// Certificates of other tools and of the first releases look like any circuit, so only their names tell.
fn is_named_like_a_certificate(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let mut parts = name.split(|letter: char| !letter.is_ascii_alphabetic());
    parts.any(|part| matches!(part, "cert" | "certificate" | "witness" | "proof"))
}

pub(in crate::cli) fn ensure_replaceable(path: &Path, kind: OutputKind) -> Result<(), Error> {
    let file = regular_target(path).ok().flatten();
    let contents = file
        .and_then(|file| fs::read(file).ok())
        .filter(|bytes| !bytes.is_empty())
        .map(|bytes| identify(&bytes));
    let what = match contents {
        Some(Contents::Verilog) => "Verilog",
        Some(_) if is_source(path) && kind != OutputKind::Verilog => "a source",
        Some(Contents::Circuit) if kind == OutputKind::Circuit => return Ok(()),
        Some(Contents::Circuit)
            if kind == OutputKind::Certificate && is_named_like_a_certificate(path) =>
        {
            return Ok(());
        }
        Some(Contents::Circuit) => "a model",
        _ => return Ok(()),
    };
    let cause = format!(
        "this file holds {what}, and a result would overwrite it. A check takes one model, then CEX and CERT; to replace the file, remove it first"
    );
    Err(Error::new(cause).in_file(path.display()))
}

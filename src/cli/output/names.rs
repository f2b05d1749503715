//! The names of output files.

use std::path::{Path, PathBuf};

use super::destination::is_stream;

const COMPRESSIONS: [&str; 5] = [".gz", ".xz", ".bz2", ".zst", ".zip"];

/// With the tag `b3`, `cex.aiw` becomes `cex.b3.aiw`. A device, a pipe or a descriptor serves all.
pub(in crate::cli) fn tagged(path: &Path, tag: Option<&str>) -> PathBuf {
    match tag.filter(|_| !is_stream(path)) {
        Some(tag) => with_tag(path, tag),
        None => path.to_owned(),
    }
}

/// The same, whatever the path leads to.
pub(in crate::cli) fn with_tag(path: &Path, tag: &str) -> PathBuf {
    path.with_extension(tag)
        .with_added_extension(path.extension().unwrap_or_default())
}

/// Whether the name promises BTOR2, plain or compressed.
pub(in crate::cli) fn is_named_btor2(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let unpacked = COMPRESSIONS
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix));
    let name = unpacked.unwrap_or(&name);
    name.ends_with(".btor2") || name.ends_with(".btor")
}

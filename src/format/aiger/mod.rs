//! AIGER 1.9, ASCII and binary.
//!
//! The `aiger` crate reads only ASCII 1.0 and `flussab-aiger` refuses reset functions, so neither
//! reads the competition's files.

mod cursor;
mod header;

mod read;
#[cfg(test)]
mod tests;
pub(crate) mod trace;
mod witness;
mod write;

pub(crate) use read::{has_header, read};
pub(crate) use witness::{Witness, write_witness};
#[cfg(test)]
pub(crate) use write::write;
pub(crate) use write::write_named;

/// The two forms of an AIGER file.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Encoding {
    /// Text, by convention in a file named `.aag`.
    Ascii,
    /// Compact, by convention in a file named `.aig`.
    Binary,
}

impl Encoding {
    /// By the convention: ASCII for `.aag`, and binary for any other name.
    pub(crate) fn for_path(path: &std::path::Path) -> Encoding {
        if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("aag"))
        {
            Encoding::Ascii
        } else {
            Encoding::Binary
        }
    }
}

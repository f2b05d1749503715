//! The file formats that Picket reads and writes.

pub(crate) mod aiger;
pub(crate) mod basis;
pub(crate) mod source;

/// The most variables that a circuit may have, as read or after bit-blasting.
pub(crate) const MAX_VARIABLES: usize = 100_000_000;

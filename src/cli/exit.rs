//! The exit statuses that several commands share.

/// Every property holds, and every cover is reached.
pub(super) const PASSED: u8 = 0;
/// Bad input, or an I/O error.
pub(super) const ERROR: u8 = 1;
/// A property fails, or a cover is unreachable.
pub(super) const FAILED: u8 = 10;
/// A limit or a signal ended the command.
pub(super) const UNKNOWN: u8 = 30;

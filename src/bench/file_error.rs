//! Errors that name a file.

use std::fmt::Display;
use std::path::Path;

use crate::error::Error;

/// For `map_err`: turns a failure into an error that names `path`.
pub(super) fn failed<Cause: Display>(path: &Path) -> impl Fn(Cause) -> Error {
    move |cause| Error::new(cause).in_file(path.display())
}

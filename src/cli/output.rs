//! Standard output, standard error, and files that appear whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;

pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    let written = stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush());
    written.map_err(|error| cannot_write(&error, Path::new("standard output")))
}

/// A line for people. A closed standard error must not cost the verdict, so failure is ignored.
pub(super) fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Fails now if [`write_file`] would fail later for the path's sake. It leaves nothing behind.
pub(super) fn ensure_writable(path: &Path) -> Result<(), Error> {
    let probe = || match regular_target(path)? {
        Some(target) => temporary_beside(&target).map(drop),
        None => Ok(()),
    };
    probe().map_err(|error| cannot_write(&error, path))
}

/// Replaces the file in one step. A device or a pipe is written in place.
pub(super) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let Some(target) = regular_target(path)? else {
            return File::options().append(true).open(path)?.write_all(bytes);
        };
        let mut temporary = temporary_beside(&target)?;
        temporary.as_file_mut().write_all(bytes)?;
        temporary.as_file().sync_data()?;
        temporary
            .persist(target)
            .map(drop)
            .map_err(|failure| failure.error)
    };
    write().map_err(|error| cannot_write(&error, path))
}

/// The regular file that `path` names, through any links; `None` for a device or a pipe.
pub(super) fn regular_target(path: &Path) -> io::Result<Option<PathBuf>> {
    let a_folder = || io::Error::other("it is a folder");
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(a_folder()),
        // `/dev/stdout` may lead to a file that the shell holds open, which a rename would orphan.
        Ok(metadata) if !metadata.is_file() || path.starts_with("/dev/stdout") => Ok(None),
        Ok(_) => fs::canonicalize(path).map(Some),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let is_file_name = !path.to_string_lossy().ends_with(std::path::is_separator);
            let name = path
                .file_name()
                .filter(|_| is_file_name)
                .ok_or_else(a_folder)?;
            let folder = path
                .parent()
                .filter(|folder| *folder != "")
                .unwrap_or(Path::new("."));
            Ok(Some(fs::canonicalize(folder)?.join(name)))
        }
        Err(error) => Err(error),
    }
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    // Created like any other file, so that the umask decides who may read it.
    tempfile::Builder::new()
        .prefix(".picket-")
        .make_in(folder, |path| File::create_new(path))
}

fn cannot_write(error: &io::Error, path: &Path) -> Error {
    Error::new(format!("cannot write the file: {error}")).in_file(path.display())
}

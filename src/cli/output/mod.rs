//! Standard output, standard error, and files that appear whole or not at all.

mod destination;
mod guard;
mod names;
mod stream;

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;
use destination::Destination;
pub(super) use destination::{is_stream, regular_target};
pub(super) use guard::{OutputKind, ensure_replaceable};
pub(super) use names::{is_named_btor2, tagged, with_tag};
use stream::StreamWriter;
pub(super) use stream::{has_stopped_waiting, wait_only_until};

const BUFFER_BYTES: usize = 1 << 16;

/// A file that is being written.
pub(super) type OutputFile<'a> = BufWriter<&'a mut dyn Write>;

pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    stream::write(io::stdout(), bytes.as_ref())
        .map_err(|error| cannot_write(&error, Path::new("standard output")))
}

/// A line for people. A closed standard error must not cost the verdict, so failure is ignored.
pub(super) fn tell(line: impl Display) {
    let _ = stream::write(io::stderr(), format!("{line}\n").as_bytes());
}

/// Fails now if [`write_file`] would fail later for the path's sake. It leaves nothing behind.
pub(super) fn ensure_writable(path: &Path) -> Result<(), Error> {
    let probe = || match Destination::of(path)? {
        Destination::File(target) => temporary_beside(&target).map(drop),
        Destination::Descriptor(_) | Destination::Stream(_) => Ok(()),
    };
    probe().map_err(|error| cannot_write(&error, path))
}

pub(super) fn make_folder(folder: &Path) -> Result<(), Error> {
    let refused = |error: io::Error| Error::new(format!("cannot make the folder: {error}"));
    fs::create_dir_all(folder).map_err(|error| refused(error).in_file(folder.display()))
}

/// Replaces the file in one step. A device, a pipe or an open descriptor is written in place.
pub(super) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    write_with(path, |file| file.write_all(bytes))
}

/// The same, for contents that are too large to be held in memory first.
pub(super) fn write_with(
    path: &Path,
    render: impl FnOnce(&mut OutputFile<'_>) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |writer: &mut dyn Write| {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, writer);
        render(&mut file)?;
        file.flush()
    };
    let write = || match Destination::of(path)? {
        Destination::File(target) => {
            let mut temporary = temporary_beside(&target)?;
            fill(temporary.as_file_mut())?;
            temporary.as_file().sync_data()?;
            temporary.persist(target)?;
            Ok(())
        }
        Destination::Descriptor(descriptor) => fill(&mut StreamWriter(descriptor)),
        Destination::Stream(target) => fill(&mut StreamWriter(stream::open(&target)?)),
    };
    write().map_err(|error| cannot_write(&error, path))
}

/// Refuses outputs that cannot be written, or would destroy an input or each other.
pub(super) fn ensure_destinations<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Error> {
    let inputs = inputs.into_iter();
    let mut taken: Vec<PathBuf> = inputs.filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs {
        ensure_writable(path)?;
        let target = regular_target(path).ok().flatten();
        if target.as_ref().is_some_and(|file| taken.contains(file)) {
            let cause = "this file is named twice, and writing it would destroy its other contents";
            return Err(Error::new(cause).in_file(path.display()));
        }
        taken.extend(target);
    }
    Ok(())
}

/// With the owner and permissions of the file that it will replace, or else by the umask.
fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    let old = fs::metadata(target).ok();
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let create = |path: &Path| {
        File::options()
            .write(true)
            .create_new(true)
            .mode(mode)
            .open(path)
    };
    let temporary = tempfile::Builder::new()
        .prefix(".picket-")
        .make_in(folder, create)?;
    if let Some(old) = old {
        let file = temporary.as_file();
        // Only root may give a file away, and some file systems know neither owners nor modes.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
        let _ = file.set_permissions(old.permissions());
    }
    Ok(temporary)
}

fn cannot_write(error: &io::Error, path: &Path) -> Error {
    Error::new(format!("cannot write the file: {error}")).in_file(path.display())
}

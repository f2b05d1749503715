//! What an output path leads to.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{OFlags, fcntl_getfl};

/// As in Linux.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    /// A regular file, which need not exist. No part of the path is a link.
    File(PathBuf),
    /// One that this process holds open. A rename would take the file away from its other users.
    Descriptor(OwnedFd),
    /// A device, a named pipe, or another process's descriptor.
    Stream(PathBuf),
}

impl Destination {
    /// Follows links one at a time, since the last may dangle, or stand for a descriptor.
    pub(super) fn of(path: &Path) -> io::Result<Destination> {
        let a_folder = || io::Error::other("it is a folder");
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let is_file_name = !path.to_string_lossy().ends_with(std::path::is_separator);
            let name = path
                .file_name()
                .filter(|_| is_file_name)
                .ok_or_else(a_folder)?;
            let folder = path.parent().filter(|folder| *folder != "");
            let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))?;
            let target = folder.join(name);
            if folder == Path::new("/dev/fd")
                || folder.starts_with("/proc") && folder.ends_with("fd")
            {
                return Destination::of_descriptor(target);
            }
            match fs::symlink_metadata(&target) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(target)?),
                Ok(found) if found.is_dir() => return Err(a_folder()),
                Ok(found) if found.is_file() => {
                    let redirected = standard_stream_on(&found);
                    return Ok(
                        redirected.map_or(Destination::File(target), Destination::Descriptor)
                    );
                }
                Ok(_) => return Ok(Destination::Stream(target)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return Ok(Destination::File(target));
                }
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("its links form a loop"))
    }

    /// For an entry in a folder of descriptors.
    fn of_descriptor(entry: PathBuf) -> io::Result<Destination> {
        let not_open = || io::Error::other("the descriptor is not open for writing");
        fs::symlink_metadata(&entry).map_err(|_| not_open())?;
        let is_own = entry.starts_with("/dev")
            || fs::canonicalize("/proc/self").is_ok_and(|own| entry.starts_with(own));
        let number = entry
            .file_name()
            .and_then(|name| name.to_str()?.parse::<RawFd>().ok());
        let Some(number) = number.filter(|_| is_own) else {
            return Ok(Destination::Stream(entry));
        };
        // SAFETY: the descriptor has just been found open. It is borrowed only to be duplicated,
        // which fails harmlessly if it has been closed since.
        let descriptor = unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?;
        if !fcntl_getfl(&descriptor)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
            return Err(not_open());
        }
        Ok(Destination::Descriptor(descriptor))
    }
}

/// The regular file that writing to `path` would replace, if any.
pub(in crate::cli) fn regular_target(path: &Path) -> io::Result<Option<PathBuf>> {
    Ok(match Destination::of(path)? {
        Destination::File(target) => Some(target),
        Destination::Descriptor(_) | Destination::Stream(_) => None,
    })
}

/// Whether `path` is a device, a pipe or an open descriptor.
pub(in crate::cli) fn is_stream(path: &Path) -> bool {
    regular_target(path).is_ok_and(|file| file.is_none())
}

/// Standard output or standard error, if the shell has sent it to this file.
fn standard_stream_on(file: &Metadata) -> Option<OwnedFd> {
    let on_file = |stream: BorrowedFd<'_>| {
        let stream = File::from(stream.try_clone_to_owned().ok()?);
        let behind = stream.metadata().ok()?;
        ((behind.dev(), behind.ino()) == (file.dev(), file.ino())).then(|| stream.into())
    };
    on_file(io::stdout().as_fd()).or_else(|| on_file(io::stderr().as_fd()))
}

//! Writes to pipes and devices, without letting an absent or stalled reader defeat a limit.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

const RETRY_INTERVAL: Duration = Duration::from_millis(10);
/// Once the run is over, a reader gets this long to take what is left.
const GRACE: Duration = Duration::from_millis(500);

/// Signals and the standard streams belong to the whole process, and so does this.
static IS_OVER: OnceLock<Box<dyn Fn() -> bool + Send + Sync>> = OnceLock::new();
static OVER_SINCE: OnceLock<Instant> = OnceLock::new();

/// From now on, a write gives up on its reader shortly after `is_over` holds.
pub(in crate::cli) fn wait_only_until(is_over: impl Fn() -> bool + Send + Sync + 'static) {
    IS_OVER.get_or_init(|| Box::new(is_over));
}

pub(in crate::cli) fn has_stopped_waiting() -> bool {
    OVER_SINCE
        .get()
        .is_some_and(|since| since.elapsed() >= GRACE)
}

fn may_wait() -> io::Result<()> {
    if IS_OVER.get().is_some_and(|is_over| is_over()) {
        OVER_SINCE.get_or_init(Instant::now);
    }
    if has_stopped_waiting() {
        return Err(io::Error::other("nobody read it before the run ended"));
    }
    Ok(())
}

/// A named pipe is opened once it has a reader.
pub(super) fn open(path: &Path) -> io::Result<File> {
    let is_pipe = path.metadata()?.file_type().is_fifo();
    loop {
        match File::options()
            .append(true)
            .custom_flags(libc::O_NONBLOCK)
            .open(path)
        {
            Err(error) if is_pipe && error.raw_os_error() == Some(libc::ENXIO) => may_wait()?,
            result => return result,
        }
        std::thread::sleep(RETRY_INTERVAL);
    }
}

/// The descriptor may be shared with other processes, so its blocking mode is left alone: a
/// pipe that is ready takes `PIPE_BUF` bytes without blocking.
pub(super) fn write(stream: impl AsFd, mut bytes: &[u8]) -> io::Result<()> {
    let mut wait = Duration::ZERO;
    while !bytes.is_empty() {
        let timeout = Timespec::try_from(wait).map_err(io::Error::other)?;
        let written = match poll(&mut [PollFd::new(&stream, PollFlags::OUT)], Some(&timeout)) {
            Ok(0) => Err(Errno::AGAIN),
            Ok(_) => rustix::io::write(&stream, &bytes[..bytes.len().min(libc::PIPE_BUF)]),
            Err(error) => Err(error),
        };
        (bytes, wait) = match written {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(count) => (&bytes[count..], Duration::ZERO),
            Err(Errno::AGAIN | Errno::INTR) => may_wait().map(|()| (bytes, RETRY_INTERVAL))?,
            Err(error) => return Err(error.into()),
        };
    }
    Ok(())
}

/// Writes through [`write`].
pub(super) struct StreamWriter<Stream>(pub(super) Stream);

impl<Stream: AsFd> io::Write for StreamWriter<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write(&self.0, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

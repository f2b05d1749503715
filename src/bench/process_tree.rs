//! The descendants of this process, as Linux shows them: finding, weighing, killing and reaping.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::{fs, io, mem};

use libc::pid_t;

use crate::process;

/// Makes this process the parent of its orphaned descendants, so that none slips out of the tree.
pub(super) fn adopt_orphans() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    // SAFETY: this request takes one integer and touches no memory of ours.
    if unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong) } != 0 {
        return Err(io::Error::last_os_error());
    }
    match fs::metadata("/proc/thread-self/children") {
        Ok(_) => Ok(()),
        Err(_) => Err(io::Error::other(
            "running a suite needs Linux with CONFIG_PROC_CHILDREN",
        )),
    }
}

/// Starts `command` in a process group of its own. The kernel kills it if this thread dies.
pub(super) fn spawn(command: &mut Command) -> io::Result<pid_t> {
    Ok(process::tie_to_this_thread(command)
        .process_group(0)
        .spawn()?
        .id() as pid_t)
}

pub(super) fn resident_bytes() -> u64 {
    process::resident_bytes(&process::descendants(std::process::id()))
}

pub(super) fn kill_descendants() {
    process::kill(&process::descendants(std::process::id()));
}

pub(super) enum Reaped {
    Child {
        id: pid_t,
        status: ExitStatus,
        cpu_seconds: f64,
        peak_bytes: u64,
    },
    AllRunning,
    NoChildren,
}

/// Collects one child that has ended, without waiting.
pub(super) fn reap() -> Reaped {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { mem::zeroed() };
    // SAFETY: both pointers are to live values of the types that `wait4` writes.
    let id = unsafe { libc::wait4(-1, &mut status, libc::WNOHANG, &mut usage) };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    match id {
        ..0 => Reaped::NoChildren,
        0 => Reaped::AllRunning,
        _ => Reaped::Child {
            id,
            status: ExitStatus::from_raw(status),
            cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
            peak_bytes: usage.ru_maxrss as u64 * 1024,
        },
    }
}

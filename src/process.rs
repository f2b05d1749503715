//! Other processes, as Linux shows them: starting, finding, weighing and killing them.

use std::fs;
use std::process::Command;

use libc::pid_t;

/// Has the kernel kill the command if the thread that starts it dies.
pub(crate) fn tie_to_this_thread(command: &mut Command) -> &mut Command {
    #[cfg(target_os = "linux")]
    // SAFETY: between fork and exec the closure makes one system call and allocates nothing.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            Ok(())
        });
    }
    command
}

pub(crate) fn resident_bytes(processes: &[pid_t]) -> u64 {
    let kilobytes = |process: &pid_t| -> Option<u64> {
        let status = fs::read(format!("/proc/{process}/status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let field = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:"))?;
        field.split_whitespace().next()?.parse().ok()
    };
    processes.iter().filter_map(kilobytes).sum::<u64>() * 1024
}

pub(crate) fn kill(processes: &[pid_t]) {
    for &process in processes {
        // SAFETY: `kill` takes two integers; it fails harmlessly if the process is gone.
        unsafe { libc::kill(process, libc::SIGKILL) };
    }
}

/// Those that exist now. One that is forking may have another by the time this returns.
pub(crate) fn descendants(root: u32) -> Vec<pid_t> {
    let mut found = Vec::new();
    let mut pending = vec![root as pid_t];
    while let Some(parent) = pending.pop() {
        // Processes end while we look, so a failed read only means that there is nothing to find.
        for thread in fs::read_dir(format!("/proc/{parent}/task"))
            .into_iter()
            .flatten()
            .flatten()
        {
            let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            for child in children
                .split_whitespace()
                .filter_map(|id| id.parse::<pid_t>().ok())
            {
                found.push(child);
                pending.push(child);
            }
        }
    }
    found
}

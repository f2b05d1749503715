//! Gets a warning to the user of SymbiYosys under the engine lines whose messages it drops.

use std::fs::{self, File};
use std::io::{IsTerminal, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;

/// SymbiYosys starts its engines through a shell, and a user may add a wrapper.
const MOST_ANCESTORS: usize = 4;

/// Adds a line to its log, and to its standard error if that is a terminal or a pipe. It does
/// nothing unless the working directory is that of a task.
pub(super) fn warn(warning: &str) {
    if !Path::new("config.sby").is_file() || !Path::new("model").is_dir() {
        return;
    }
    let open = |path: &Path| {
        File::options()
            .append(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
            .open(path)
            .ok()
    };
    let is_stream = |file: &File| {
        file.is_terminal()
            || file
                .metadata()
                .is_ok_and(|found| found.file_type().is_fifo())
    };
    let console = caller()
        .and_then(|process| open(Path::new(&format!("/proc/{process}/fd/2"))))
        .filter(is_stream);
    for mut file in open(Path::new("logfile.txt")).into_iter().chain(console) {
        let _ = file.write_all(format!("picket: warning: {warning}\n").as_bytes());
    }
}

/// The nearest ancestor that does not share our standard error, and so is the one that reads it.
fn caller() -> Option<u32> {
    let stream = |process: &str| fs::read_link(format!("/proc/{process}/fd/2")).ok();
    let parent = |process: &u32| {
        let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
        status
            .lines()
            .find_map(|line| line.strip_prefix("PPid:"))?
            .trim()
            .parse()
            .ok()
    };
    let own = stream("self").filter(|stream| stream.to_string_lossy().starts_with("pipe:"))?;
    let ancestors = std::iter::successors(Some(std::os::unix::process::parent_id()), parent);
    ancestors
        .take(MOST_ANCESTORS)
        .find(|process| stream(&process.to_string()).as_ref() != Some(&own))
}

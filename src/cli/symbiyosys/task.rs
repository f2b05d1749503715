//! The task of SymbiYosys in whose folder this process runs, if there is one.

use std::fs::{self, File};
use std::io::{IsTerminal, Write};
use std::os::fd::BorrowedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use crate::format::source;

/// SymbiYosys starts its engines through a shell, and a user may add a wrapper.
const MOST_ANCESTORS: usize = 4;

const CONFIGURATION: &str = "config.sby";

fn is_in_task_folder() -> bool {
    Path::new(CONFIGURATION).is_file() && Path::new("model").is_dir()
}

/// Whether SymbiYosys has started this process for a task with the engine `aiger suprove`. A person
/// who checks the model of a task gets the usual output.
pub(super) fn is_running_suprove() -> bool {
    is_in_task_folder() && has_one_output_pipe() && !has_ended() && has_suprove_line()
}

/// SymbiYosys reads both streams of an engine through one pipe.
fn has_one_output_pipe() -> bool {
    let pipe = |stream: BorrowedFd<'_>| {
        let found = File::from(stream.try_clone_to_owned().ok()?)
            .metadata()
            .ok()?;
        found.file_type().is_fifo().then(|| found.ino())
    };
    let output = pipe(rustix::stdio::stdout());
    output.is_some() && output == pipe(rustix::stdio::stderr())
}

/// A task writes its status last. One that is run again in its folder starts its engines' logs anew.
fn has_ended() -> bool {
    let modified = |path: &str| fs::metadata(path).and_then(|file| file.modified()).ok();
    modified("status").is_some_and(|ended| modified("engine_0/logfile.txt") <= Some(ended))
}

fn has_suprove_line() -> bool {
    let text = fs::read(CONFIGURATION).unwrap_or_default();
    let mut lines = source::lines(&text).map(|(_, line)| source::fields(line));
    lines.any(|fields| fields.take(2).eq([&b"aiger"[..], b"suprove"]))
}

/// For the engine lines whose messages SymbiYosys drops. Adds a line to its log, and to its standard
/// error if that is a terminal or a pipe.
pub(in crate::cli) fn warn(warning: &str) {
    if !is_in_task_folder() {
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

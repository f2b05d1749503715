//! Runs a command under limits, and outlives everything that the command starts.
//!
//! A process killed by SIGKILL cannot clean up, so `picket bench run` leaves that to one
//! supervising process per run. That process's standard input is a pipe that only the runner can
//! write to: however the runner ends, the pipe closes, and the monitor kills its descendants.

use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{io, thread};

use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use super::process_tree::{self, Reaped};

const MEMORY_SAMPLE_INTERVAL: Duration = Duration::from_millis(50);
const MEGABYTE: u64 = 1 << 20;

enum Event {
    ChildChanged,
    Abandoned,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    Exited(ExitStatus),
    Timeout,
    Memout,
}

/// What a command and all its descendants have used.
#[derive(Default)]
pub(super) struct ResourceUsage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    peak_bytes: u64,
}

impl ResourceUsage {
    pub fn megabytes(&self) -> u64 {
        self.peak_bytes.div_ceil(MEGABYTE)
    }

    /// Accounts for the children that have ended. Returns the status of `main` if it is among them,
    /// and whether any child is left.
    fn collect(&mut self, main: libc::pid_t) -> (Option<ExitStatus>, bool) {
        let mut main_status = None;
        loop {
            match process_tree::reap() {
                Reaped::Child {
                    id,
                    status,
                    cpu_seconds,
                    peak_bytes,
                } => {
                    self.cpu_seconds += cpu_seconds;
                    self.peak_bytes = self.peak_bytes.max(peak_bytes);
                    main_status = main_status.or((id == main).then_some(status));
                }
                Reaped::AllRunning => return (main_status, true),
                Reaped::NoChildren => return (main_status, false),
            }
        }
    }
}

/// Takes over the signals, the standard input and the children of the whole process.
pub(super) struct ProcessMonitor {
    events: Receiver<Event>,
}

impl ProcessMonitor {
    pub fn start() -> io::Result<ProcessMonitor> {
        process_tree::adopt_orphans()?;
        let (sender, events) = mpsc::channel();
        let lifeline = sender.clone();
        let mut signals = Signals::new([SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
        thread::Builder::new().spawn(move || {
            signals.forever().try_for_each(|signal| match signal {
                SIGCHLD => sender.send(Event::ChildChanged),
                _ => sender.send(Event::Abandoned),
            })
        })?;
        thread::Builder::new().spawn(move || {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            lifeline.send(Event::Abandoned)
        })?;
        Ok(ProcessMonitor { events })
    }

    /// Runs `command` to its end or to a limit. Fails with `Interrupted` if the run is abandoned.
    pub fn execute(
        &self,
        command: &mut Command,
        seconds: f64,
        megabytes: Option<u64>,
    ) -> io::Result<(End, ResourceUsage)> {
        let start = Instant::now();
        let main = process_tree::spawn(command)?;
        let mut usage = ResourceUsage::default();
        let end = loop {
            let (status, _) = usage.collect(main);
            usage.seconds = start.elapsed().as_secs_f64();
            usage.peak_bytes = usage.peak_bytes.max(process_tree::resident_bytes());
            if megabytes.is_some_and(|limit| usage.megabytes() > limit) {
                break Ok(End::Memout);
            } else if usage.seconds >= seconds {
                break Ok(End::Timeout);
            } else if let Some(status) = status {
                break Ok(End::Exited(status));
            }
            let left = Duration::from_secs_f64(seconds - usage.seconds);
            if let Err(abandoned) = self.wait(left.min(MEMORY_SAMPLE_INTERVAL)) {
                break Err(abandoned);
            }
        };
        while let (_, true) = usage.collect(main) {
            process_tree::kill_descendants();
            thread::sleep(Duration::from_millis(2));
        }
        Ok((end?, usage))
    }

    /// Lets `time` pass. Fails with `Interrupted` if the run is abandoned meanwhile.
    pub fn linger(&self, time: Duration) -> io::Result<()> {
        let start = Instant::now();
        while let Some(left) = time.checked_sub(start.elapsed()) {
            self.wait(left)?;
        }
        Ok(())
    }

    fn wait(&self, at_most: Duration) -> io::Result<()> {
        match self.events.recv_timeout(at_most) {
            Ok(Event::Abandoned) => Err(io::ErrorKind::Interrupted.into()),
            Ok(Event::ChildChanged) | Err(_) => Ok(()),
        }
    }
}

//! One checker on one model, in a process of its own: run it, read its verdict, certify it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeReader, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::checker::{Checker, OWN_PROGRAM, Satisfiability};
use super::monitor::{End, ProcessMonitor, ResourceUsage};
use super::results::{Measurement, RunLimits, RunStatus};
use super::suite::model_suffix;
use crate::error::Error;
use crate::format::btor2::circuit::is_circuit;

/// A batch system ends a job by signalling all its processes, in no fixed order. A checker that it
/// stopped has not given up, so we wait this long for our own signal before recording that it did.
const SIGNAL_GRACE: Duration = Duration::from_millis(200);
/// How Picket says that a file may be sound, but is beyond it.
const NOT_SUPPORTED: &str = "not supported";
const LONGEST_LINE: u64 = 1 << 16;
const LONGEST_DETAIL: usize = 300;

#[derive(Serialize, Deserialize)]
pub(super) struct RunRequest {
    pub checker: Checker,
    pub model_name: String,
    pub limits: RunLimits,
}

impl RunRequest {
    /// Does the job in a new process, which gives up when the other end of `lifeline` closes.
    pub fn launch(&self, model: &Path, lifeline: &PipeReader) -> Result<Measurement, Error> {
        let finish = || -> io::Result<Result<Measurement, String>> {
            let output = command(None)
                .args(["bench", "job", &serde_json::to_string(self)?])
                .arg(std::path::absolute(model)?)
                .stdin(lifeline.try_clone()?)
                // A signal to the runner's group must leave the monitor to clean up.
                .process_group(0)
                .output()?;
            serde_json::from_slice(&output.stdout).map_err(|_| {
                io::Error::other(format!(
                    "the supervising process failed ({})",
                    output.status
                ))
            })
        };
        finish()
            .map_err(|cause| cause.to_string())
            .flatten()
            .map_err(|cause| {
                Error::new(format!("cannot run {}: {cause}", self.checker.name))
                    .in_file(model.display())
            })
    }
}

/// The other side of [`RunRequest::launch`]. It takes the request and returns the reply as JSON.
pub(crate) fn serve(request: &str, model: &Path) -> Result<String, Error> {
    let request: RunRequest = serde_json::from_str(request).map_err(Error::new)?;
    let run = Execution::prepare(request, model).and_then(|execution| execution.measure());
    serde_json::to_string(&run.map_err(|cause| cause.to_string())).map_err(Error::new)
}

struct Execution {
    request: RunRequest,
    monitor: ProcessMonitor,
    scratch: TempDir,
    /// A link with a fixed name, so that a model's own name never reaches a shell or a script.
    model: PathBuf,
}

impl Execution {
    fn prepare(request: RunRequest, model: &Path) -> io::Result<Execution> {
        let monitor = ProcessMonitor::start()?;
        let scratch = TempDir::with_prefix("picket-bench-")?;
        let link = scratch
            .path()
            .join(format!("model{}", model_suffix(model).unwrap_or_default()));
        std::os::unix::fs::symlink(model, &link)?;
        Ok(Execution {
            request,
            monitor,
            scratch,
            model: link,
        })
    }

    fn measure(&self) -> io::Result<Measurement> {
        let RunRequest {
            checker,
            model_name,
            limits,
        } = &self.request;
        let mut command = command(checker.program.as_deref());
        command.args(
            checker
                .arguments
                .iter()
                .map(|argument| self.fill_in(argument)),
        );
        let (end, usage) = self.execute(command, limits.seconds, limits.megabytes)?;
        let verdict = match end {
            End::Exited(_) => self
                .lines("stdout")?
                .find_map(|line| checker.verdict_in(&line)),
            End::Timeout | End::Memout => None,
        };
        let (mut outcome, mut detail) = match end {
            End::Timeout => (RunStatus::Timeout, String::new()),
            End::Memout => (RunStatus::Memout, String::new()),
            End::Exited(status) => self.judge(status, verdict)?,
        };
        if !matches!(outcome, RunStatus::Certified | RunStatus::Failed)
            && let Some(fault) = self.fault_of_the_model()?
        {
            outcome = RunStatus::Failed;
            detail = fault;
        }
        if matches!(
            outcome,
            RunStatus::Unknown | RunStatus::Failed | RunStatus::Unchecked
        ) {
            self.monitor.linger(SIGNAL_GRACE)?;
        }
        let rounded = |seconds: f64| (seconds * 1e4).round() / 1e4;
        Ok(Measurement {
            checker: checker.name.clone(),
            model: model_name.clone(),
            verdict,
            outcome,
            seconds: rounded(usage.seconds),
            cpu_seconds: rounded(usage.cpu_seconds),
            megabytes: usage.megabytes(),
            detail,
        })
    }

    fn judge(
        &self,
        status: ExitStatus,
        verdict: Option<Satisfiability>,
    ) -> io::Result<(RunStatus, String)> {
        let is_picket = self.request.checker.program.is_none();
        match (verdict, status.code()) {
            // Every other run would fail alike, and none of them would be a result.
            (_, Some(2)) if is_picket => Err(io::Error::other(
                self.lines("stderr")?.next().unwrap_or_default(),
            )),
            (None, Some(0 | 30)) if self.request.checker.can_give_up() => {
                Ok((RunStatus::Unknown, self.last_line()?))
            }
            (Some(verdict @ Satisfiability::Sat), Some(10))
            | (Some(verdict @ Satisfiability::Unsat), Some(0)) => self.certify(verdict),
            // Other tools have exit statuses of their own.
            (Some(verdict), Some(_)) if !is_picket => self.certify(verdict),
            _ => Ok((
                RunStatus::Failed,
                format!("{status}; {}", self.last_line()?),
            )),
        }
    }

    /// Some checkers end normally on a file that they could not read, as if they had given up.
    fn fault_of_the_model(&self) -> io::Result<Option<String>> {
        let mut command = command(None);
        command.arg("convert").arg(&self.model).arg("/dev/null");
        let (end, _) = self.execute(command, self.request.limits.certify_seconds, None)?;
        let is_refused = matches!(end, End::Exited(status) if status.code() == Some(1));
        let cause = self.last_line()?;
        Ok((is_refused && !cause.contains(NOT_SUPPORTED)).then_some(cause))
    }

    fn certify(&self, verdict: Satisfiability) -> io::Result<(RunStatus, String)> {
        if !self.request.checker.gives_evidence(verdict) {
            return Ok((RunStatus::Claimed, String::new()));
        }
        let evidence = self.evidence(verdict);
        if let Some(fault) = unfit(&evidence, verdict) {
            return Ok((RunStatus::Rejected, fault.to_owned()));
        }
        let mut command = command(None);
        command.arg("certify").arg(&self.model).arg(evidence);
        Ok(
            match self
                .execute(command, self.request.limits.certify_seconds, None)?
                .0
            {
                End::Exited(status) if status.success() => (RunStatus::Certified, String::new()),
                End::Exited(status) if status.code() == Some(1) => {
                    let cause = self.last_line()?;
                    match cause.contains(NOT_SUPPORTED) {
                        true => (RunStatus::Unchecked, cause),
                        false => (RunStatus::Rejected, cause),
                    }
                }
                End::Exited(status) => (
                    RunStatus::Unchecked,
                    format!("the certifier failed ({status})"),
                ),
                End::Timeout | End::Memout => {
                    (RunStatus::Unchecked, "not certified in time".to_owned())
                }
            },
        )
    }

    fn execute(
        &self,
        mut command: Command,
        seconds: f64,
        megabytes: Option<u64>,
    ) -> io::Result<(End, ResourceUsage)> {
        let folder = self.scratch.path();
        command
            .stdin(Stdio::null())
            .stdout(File::create(folder.join("stdout"))?)
            .stderr(File::create(folder.join("stderr"))?)
            // A checker killed at the limit cannot remove its temporary files.
            .env("TMPDIR", folder);
        self.monitor.execute(&mut command, seconds, megabytes)
    }

    fn evidence(&self, verdict: Satisfiability) -> PathBuf {
        self.scratch.path().join(match verdict {
            Satisfiability::Sat => "cex.aiw",
            Satisfiability::Unsat => "cert.aig",
        })
    }

    fn fill_in(&self, argument: &str) -> String {
        argument
            .replace("{timeout}", &self.request.limits.seconds.to_string())
            .replace("{model}", &self.model.to_string_lossy())
            .replace(
                "{cex}",
                &self.evidence(Satisfiability::Sat).to_string_lossy(),
            )
            .replace(
                "{cert}",
                &self.evidence(Satisfiability::Unsat).to_string_lossy(),
            )
    }

    /// What the last command printed, in bounded memory.
    fn lines(&self, stream: &str) -> io::Result<impl Iterator<Item = String>> {
        let mut reader = BufReader::new(File::open(self.scratch.path().join(stream))?);
        Ok(std::iter::from_fn(move || {
            let mut line = Vec::new();
            let length = reader
                .by_ref()
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .ok()?;
            (length > 0).then(|| String::from_utf8_lossy(&line).trim_end().to_owned())
        }))
    }

    fn last_line(&self) -> io::Result<String> {
        let lines = self.lines("stdout")?.chain(self.lines("stderr")?);
        let last = lines
            .filter(|line| !line.is_empty())
            .last()
            .unwrap_or_default();
        let last = last.replace(&format!("{}/", self.scratch.path().display()), "");
        Ok(last.chars().take(LONGEST_DETAIL).collect())
    }
}

/// Another program, or else Picket itself.
fn command(program: Option<&str>) -> Command {
    let mut command = Command::new(program.unwrap_or(OWN_PROGRAM));
    command.arg0(program.unwrap_or("picket"));
    command
}

/// Why a file cannot be evidence for `verdict`. `picket certify` accepts valid evidence for either
/// verdict, so it would not notice a trace handed in as a proof.
fn unfit(evidence: &Path, verdict: Satisfiability) -> Option<&'static str> {
    let mut start: Vec<u8> = Vec::new();
    let head =
        File::open(evidence).and_then(|file| file.take(LONGEST_LINE).read_to_end(&mut start));
    if !head.is_ok_and(|length| length >= 4) {
        return Some("no evidence was written");
    }
    let is_circuit = matches!(&start[..4], b"aig " | b"aag ") || is_circuit(&start);
    match verdict {
        Satisfiability::Unsat if !is_circuit => {
            Some("the certificate is not a plain AIGER or BTOR2 circuit")
        }
        Satisfiability::Sat
            if is_circuit || !matches!(start[0], b'1' | b's' | b'c' | b'u' | b';') =>
        {
            Some("the counterexample is not a plain trace")
        }
        _ => None,
    }
}

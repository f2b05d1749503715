//! One checker on one model, in a process of its own: run it, read its verdict, certify it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeReader, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::checker::{Checker, OWN_PROGRAM};
use super::results::{Limits, Outcome, Run, Verdict};
use super::suite::model_suffix;
use super::supervisor::{End, Supervisor, Usage};
use crate::error::Error;
use crate::format::btor2::circuit::is_circuit;

/// A batch system ends a job by signalling all its processes, in no fixed order. A checker that it
/// stopped has not given up, so we wait this long for our own signal before recording that it did.
const SIGNAL_GRACE: Duration = Duration::from_millis(200);
/// How Picket says that a file may be sound, but is beyond it.
const NOT_SUPPORTED: &str = "not supported";
const LONGEST_LINE: u64 = 1 << 16;
const LONGEST_DETAIL: usize = 300;

#[derive(clap::Args, Debug)]
pub(super) struct Arguments {
    /// A [`Trial`] as JSON
    job: String,
    model: PathBuf,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Trial {
    pub checker: Checker,
    pub model_name: String,
    pub limits: Limits,
}

impl Trial {
    /// Does the job in a new process, which gives up when the other end of `lifeline` closes.
    pub fn launch(&self, model: &Path, lifeline: &PipeReader) -> Result<Run, Error> {
        let finish = || -> io::Result<Result<Run, String>> {
            let output = command(None)
                .args(["bench", "job", &serde_json::to_string(self)?])
                .arg(std::path::absolute(model)?)
                .stdin(lifeline.try_clone()?)
                // A signal to the runner's group must leave the supervisor to clean up.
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

/// The other side of [`Trial::launch`].
pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let job = serde_json::from_str(&arguments.job).map_err(Error::new)?;
    let run = Attempt::prepare(job, &arguments.model).and_then(|attempt| attempt.measure());
    let reply = run.map_err(|cause| cause.to_string());
    serde_json::to_writer(io::stdout(), &reply).map_err(Error::new)?;
    Ok(ExitCode::SUCCESS)
}

struct Attempt {
    job: Trial,
    supervisor: Supervisor,
    scratch: TempDir,
    /// A link with a fixed name, so that a model's own name never reaches a shell or a script.
    model: PathBuf,
}

impl Attempt {
    fn prepare(job: Trial, model: &Path) -> io::Result<Attempt> {
        let supervisor = Supervisor::start()?;
        let scratch = TempDir::with_prefix("picket-bench-")?;
        let link = scratch
            .path()
            .join(format!("model{}", model_suffix(model).unwrap_or_default()));
        std::os::unix::fs::symlink(model, &link)?;
        Ok(Attempt {
            job,
            supervisor,
            scratch,
            model: link,
        })
    }

    fn measure(&self) -> io::Result<Run> {
        let Trial {
            checker,
            model_name,
            limits,
        } = &self.job;
        let mut command = command(checker.program.as_deref());
        command.args(checker.arguments.iter().map(|word| self.fill_in(word)));
        let (end, usage) = self.execute(command, limits.seconds, limits.megabytes)?;
        let (verdict, (mut outcome, mut detail)) = match end {
            End::Timeout => (None, (Outcome::Timeout, String::new())),
            End::Memout => (None, (Outcome::Memout, String::new())),
            End::Exited(status) => {
                let verdict = self
                    .lines("stdout")?
                    .find_map(|line| checker.verdict_in(&line));
                (verdict, self.judge(status, verdict)?)
            }
        };
        if !matches!(outcome, Outcome::Certified | Outcome::Failed)
            && let Some(fault) = self.fault_of_the_model()?
        {
            (outcome, detail) = (Outcome::Failed, fault);
        }
        if matches!(
            outcome,
            Outcome::Unknown | Outcome::Failed | Outcome::Unchecked
        ) {
            self.supervisor.linger(SIGNAL_GRACE)?;
        }
        let rounded = |seconds: f64| (seconds * 1e4).round() / 1e4;
        Ok(Run {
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

    fn judge(&self, status: ExitStatus, verdict: Option<Verdict>) -> io::Result<(Outcome, String)> {
        let is_picket = self.job.checker.program.is_none();
        match (verdict, status.code()) {
            // Every other run would fail alike, and none of them would be a result.
            (_, Some(2)) if is_picket => Err(io::Error::other(
                self.lines("stderr")?.next().unwrap_or_default(),
            )),
            (None, Some(0 | 30)) if self.job.checker.can_give_up() => {
                Ok((Outcome::Unknown, self.last_words()?))
            }
            (Some(verdict @ Verdict::Sat), Some(10))
            | (Some(verdict @ Verdict::Unsat), Some(0)) => self.certify(verdict),
            // Other tools have exit statuses of their own.
            (Some(verdict), Some(_)) if !is_picket => self.certify(verdict),
            _ => Ok((Outcome::Failed, format!("{status}; {}", self.last_words()?))),
        }
    }

    /// Some checkers end normally on a file that they could not read, as if they had given up.
    fn fault_of_the_model(&self) -> io::Result<Option<String>> {
        let mut command = command(None);
        command.arg("convert").arg(&self.model).arg("/dev/null");
        let (end, _) = self.execute(command, self.job.limits.certify_seconds, None)?;
        let is_refused = matches!(end, End::Exited(status) if status.code() == Some(1));
        let cause = self.last_words()?;
        Ok((is_refused && !cause.contains(NOT_SUPPORTED)).then_some(cause))
    }

    fn certify(&self, verdict: Verdict) -> io::Result<(Outcome, String)> {
        if !self.job.checker.gives_evidence(verdict) {
            return Ok((Outcome::Claimed, String::new()));
        }
        let evidence = self.evidence(verdict);
        if let Some(fault) = unfit(&evidence, verdict) {
            return Ok((Outcome::Rejected, fault.to_owned()));
        }
        let mut command = command(None);
        command.arg("certify").arg(&self.model).arg(evidence);
        Ok(
            match self
                .execute(command, self.job.limits.certify_seconds, None)?
                .0
            {
                End::Exited(status) if status.success() => (Outcome::Certified, String::new()),
                End::Exited(status) if status.code() == Some(1) => {
                    let cause = self.last_words()?;
                    match cause.contains(NOT_SUPPORTED) {
                        true => (Outcome::Unchecked, cause),
                        false => (Outcome::Rejected, cause),
                    }
                }
                End::Exited(status) => (
                    Outcome::Unchecked,
                    format!("the certifier failed ({status})"),
                ),
                End::Timeout | End::Memout => {
                    (Outcome::Unchecked, "not certified in time".to_owned())
                }
            },
        )
    }

    fn execute(
        &self,
        mut command: Command,
        seconds: f64,
        megabytes: Option<u64>,
    ) -> io::Result<(End, Usage)> {
        let folder = self.scratch.path();
        command
            .stdin(Stdio::null())
            .stdout(File::create(folder.join("stdout"))?)
            .stderr(File::create(folder.join("stderr"))?)
            // A checker killed at the limit cannot remove its temporary files.
            .env("TMPDIR", folder);
        self.supervisor.execute(&mut command, seconds, megabytes)
    }

    fn evidence(&self, verdict: Verdict) -> PathBuf {
        self.scratch.path().join(match verdict {
            Verdict::Sat => "cex.aiw",
            Verdict::Unsat => "cert.aig",
        })
    }

    fn fill_in(&self, word: &str) -> String {
        word.replace("{timeout}", &self.job.limits.seconds.to_string())
            .replace("{model}", &self.model.to_string_lossy())
            .replace("{cex}", &self.evidence(Verdict::Sat).to_string_lossy())
            .replace("{cert}", &self.evidence(Verdict::Unsat).to_string_lossy())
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

    fn last_words(&self) -> io::Result<String> {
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
fn unfit(evidence: &Path, verdict: Verdict) -> Option<&'static str> {
    let mut start: Vec<u8> = Vec::new();
    let head =
        File::open(evidence).and_then(|file| file.take(LONGEST_LINE).read_to_end(&mut start));
    if !head.is_ok_and(|length| length >= 4) {
        return Some("no evidence was written");
    }
    let is_circuit = matches!(&start[..4], b"aig " | b"aag ") || is_circuit(&start);
    match verdict {
        Verdict::Unsat if !is_circuit => {
            Some("the certificate is not a plain AIGER or BTOR2 circuit")
        }
        Verdict::Sat if is_circuit || !matches!(start[0], b'1' | b's' | b'c' | b'u' | b';') => {
            Some("the counterexample is not a plain trace")
        }
        _ => None,
    }
}

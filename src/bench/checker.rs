//! The checkers of a run: configurations of Picket, and other tools entered by a command template.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::checksum::checksum;
use crate::error::Error;

/// This very build, even if the file it was started from has been replaced since.
pub(super) const OWN_PROGRAM: &str = "/proc/self/exe";

/// `undc` and `zero` reset every latch to 0, and `fold` absorbs constraints, as `pdr` requires.
const ABC_SCRIPT: &str = "read {model}; logic; undc; strash; zero; fold; pdr -nct";

/// What a checker answers, or is expected to.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Satisfiability {
    Sat,
    Unsat,
}

impl Satisfiability {
    pub fn keyword(self) -> &'static str {
        match self {
            Satisfiability::Sat => "sat",
            Satisfiability::Unsat => "unsat",
        }
    }
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) struct Checker {
    pub name: String,
    /// Absent for Picket itself.
    pub program: Option<String>,
    pub arguments: Vec<String>,
    pub sat_text: Option<String>,
    pub unsat_text: Option<String>,
    /// Of the program's file.
    checksum: u32,
}

impl Checker {
    /// `program` is `None` for Picket itself.
    pub fn new(
        name: &str,
        program: Option<&str>,
        arguments: Vec<String>,
    ) -> Result<Checker, Error> {
        Ok(Checker {
            name: name.to_owned(),
            program: program.map(str::to_owned),
            arguments,
            sat_text: None,
            unsat_text: None,
            checksum: checksum(&locate(program.unwrap_or(OWN_PROGRAM))?)?,
        })
    }

    pub fn picket(name: &str, options: &[String]) -> Result<Checker, Error> {
        let files = ["{model}", "{cex}", "{cert}"].map(str::to_owned);
        Checker::new(name, None, [options, &files].concat())
    }

    pub fn abc(program: &str) -> Result<Checker, Error> {
        Ok(Checker {
            sat_text: Some("was asserted".to_owned()),
            unsat_text: Some("Property proved".to_owned()),
            ..Checker::new("abc", Some(program), vec!["-c".into(), ABC_SCRIPT.into()])?
        })
    }

    /// The command as a person would type it.
    pub fn command_line(&self) -> String {
        let quote = |argument: &str| match argument.is_empty()
            || argument.contains(char::is_whitespace)
        {
            true => shlex::try_quote(argument).map_or_else(|_| argument.to_owned(), String::from),
            false => argument.to_owned(),
        };
        let mut quoted = vec![quote(self.program.as_deref().unwrap_or("picket"))];
        quoted.extend(self.arguments.iter().map(|argument| quote(argument)));
        quoted.join(" ")
    }

    /// Completes "the runs so far used ...".
    pub fn difference_from(&self, other: &Checker) -> String {
        if (&self.program, &self.arguments) != (&other.program, &other.arguments) {
            format!("another command, `{}`", self.command_line())
        } else if self.checksum != other.checksum {
            "another build of its program".to_owned()
        } else {
            "another --sat-text or --unsat-text".to_owned()
        }
    }

    /// ABC's script sets no limit, so it ends without a verdict only on a file that it cannot read.
    pub fn can_give_up(&self) -> bool {
        !self.arguments.iter().any(|argument| argument == ABC_SCRIPT)
    }

    pub fn gives_evidence(&self, verdict: Satisfiability) -> bool {
        let placeholder = match verdict {
            Satisfiability::Sat => "{cex}",
            Satisfiability::Unsat => "{cert}",
        };
        self.arguments
            .iter()
            .any(|argument| argument.contains(placeholder))
    }

    /// The verdict that a line of output states. The longer text wins: `UNSAT` contains `SAT`.
    pub fn verdict_in(&self, line: &str) -> Option<Satisfiability> {
        [
            (Satisfiability::Sat, &self.sat_text),
            (Satisfiability::Unsat, &self.unsat_text),
        ]
        .into_iter()
        .filter(|(verdict, text)| match text {
            Some(text) => line.contains(text),
            None => line.trim() == verdict.keyword(),
        })
        .max_by_key(|(_, text)| text.as_ref().map_or(usize::MAX, String::len))
        .map(|(verdict, _)| verdict)
    }
}

/// The file that running `program` would execute.
fn locate(program: &str) -> Result<PathBuf, Error> {
    let candidates = if program.contains('/') {
        vec![PathBuf::from(program)]
    } else {
        let folders = env::var_os("PATH").unwrap_or_default();
        env::split_paths(&folders)
            .map(|folder| folder.join(program))
            .collect()
    };
    let executable = |path: &Path| {
        path.metadata()
            .is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let found = candidates.into_iter().find(|path| executable(path));
    found.ok_or_else(|| Error::new("no such program").in_file(program))
}

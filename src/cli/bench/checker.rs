//! The checkers of a run: configurations of Picket, and other tools entered by a command template.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::results::Verdict;
use super::store::checksum;
use crate::error::Error;

/// This very build, even if the file it was started from has been replaced since.
pub(super) const OWN_PROGRAM: &str = "/proc/self/exe";

/// `undc` and `zero` reset every latch to 0, and `fold` absorbs constraints, as `pdr` requires.
const ABC_SCRIPT: &str = "read {model}; logic; undc; strash; zero; fold; pdr -nct";

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Checkers (Picket with default options, if none is given)")]
pub(super) struct Entrants {
    /// Picket under this name, with these options; repeatable
    #[arg(long, value_name = "NAME[=OPTIONS]", value_parser = named_words)]
    picket: Vec<(String, Vec<String>)>,
    /// Another checker; {model}, {cex}, {cert} and {timeout} are filled in; repeatable
    #[arg(long, value_name = "NAME=TEMPLATE", value_parser = named_template)]
    command: Vec<(String, Vec<String>)>,
    /// Output by which that checker says `sat` [default: a line `sat`]
    #[arg(long, value_name = "NAME=TEXT", value_parser = named_text)]
    sat_text: Vec<(String, String)>,
    /// Output by which that checker says `unsat` [default: a line `unsat`]
    #[arg(long, value_name = "NAME=TEXT", value_parser = named_text)]
    unsat_text: Vec<(String, String)>,
    /// Run ABC's pdr as well, under the name `abc`
    #[arg(long, value_name = "PROGRAM", num_args = 0..=1, require_equals = true,
          default_missing_value = "berkeley-abc")]
    abc: Option<String>,
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub(super) struct Checker {
    pub name: String,
    /// Absent for Picket itself.
    pub program: Option<String>,
    pub arguments: Vec<String>,
    sat_text: Option<String>,
    unsat_text: Option<String>,
    /// Of the program's file.
    checksum: u32,
}

impl Entrants {
    pub fn checkers(&self) -> Result<Vec<Checker>, Error> {
        let mut checkers = Vec::new();
        if self.picket.is_empty() && self.command.is_empty() {
            checkers.push(Checker::picket("picket", &[])?);
        }
        for (name, options) in &self.picket {
            checkers.push(Checker::picket(name, options)?);
        }
        for (name, words) in &self.command {
            checkers.push(Checker::new(name, Some(&words[0]), words[1..].to_vec())?);
        }
        if let Some(program) = &self.abc {
            checkers.push(Checker {
                sat_text: Some("was asserted".to_owned()),
                unsat_text: Some("Property proved".to_owned()),
                ..Checker::new("abc", Some(program), vec!["-c".into(), ABC_SCRIPT.into()])?
            });
        }
        for (name, text) in &self.sat_text {
            find(&mut checkers, name)?.sat_text = Some(text.clone());
        }
        for (name, text) in &self.unsat_text {
            find(&mut checkers, name)?.unsat_text = Some(text.clone());
        }
        for (index, Checker { name, .. }) in checkers.iter().enumerate() {
            if checkers[..index]
                .iter()
                .any(|earlier| earlier.name == *name)
            {
                return Err(Error::new(format!("two checkers are named {name:?}")));
            }
        }
        Ok(checkers)
    }
}

impl Checker {
    fn new(name: &str, program: Option<&str>, arguments: Vec<String>) -> Result<Checker, Error> {
        Ok(Checker {
            name: name.to_owned(),
            program: program.map(str::to_owned),
            arguments,
            sat_text: None,
            unsat_text: None,
            checksum: checksum(&locate(program.unwrap_or(OWN_PROGRAM))?)?,
        })
    }

    fn picket(name: &str, options: &[String]) -> Result<Checker, Error> {
        let files = ["{model}", "{cex}", "{cert}"].map(str::to_owned);
        Checker::new(name, None, [options, &files].concat())
    }

    /// The command as a person would type it.
    pub fn command_line(&self) -> String {
        let quote = |word: &str| match word.is_empty() || word.contains(char::is_whitespace) {
            true => shlex::try_quote(word).map_or_else(|_| word.to_owned(), String::from),
            false => word.to_owned(),
        };
        let mut words = vec![quote(self.program.as_deref().unwrap_or("picket"))];
        words.extend(self.arguments.iter().map(|word| quote(word)));
        words.join(" ")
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
        !self.arguments.iter().any(|word| word == ABC_SCRIPT)
    }

    pub fn gives_evidence(&self, verdict: Verdict) -> bool {
        let placeholder = match verdict {
            Verdict::Sat => "{cex}",
            Verdict::Unsat => "{cert}",
        };
        self.arguments.iter().any(|word| word.contains(placeholder))
    }

    /// The verdict that a line of output states. The longer text wins: `UNSAT` contains `SAT`.
    pub fn verdict_in(&self, line: &str) -> Option<Verdict> {
        [
            (Verdict::Sat, &self.sat_text),
            (Verdict::Unsat, &self.unsat_text),
        ]
        .into_iter()
        .filter(|(verdict, text)| match text {
            Some(text) => line.contains(text),
            None => line.trim() == verdict.word(),
        })
        .max_by_key(|(_, text)| text.as_ref().map_or(usize::MAX, String::len))
        .map(|(verdict, _)| verdict)
    }
}

fn find<'a>(checkers: &'a mut [Checker], name: &str) -> Result<&'a mut Checker, Error> {
    let found = checkers.iter_mut().find(|checker| checker.name == name);
    found.ok_or_else(|| Error::new(format!("no checker is named {name:?}")))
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

fn split_name(argument: &str) -> Result<(String, &str), &'static str> {
    let (name, rest) = argument.split_once('=').unwrap_or((argument, ""));
    let allowed = |letter: char| letter.is_alphanumeric() || "-_.,+".contains(letter);
    if !name.starts_with(char::is_alphanumeric) || !name.chars().all(allowed) {
        return Err("expected a name of letters, digits and -_.,+ first, then `=`");
    }
    Ok((name.to_owned(), rest))
}

fn named_words(argument: &str) -> Result<(String, Vec<String>), &'static str> {
    let (name, rest) = split_name(argument)?;
    Ok((name, shlex::split(rest).ok_or("a quote is not closed")?))
}

fn named_template(argument: &str) -> Result<(String, Vec<String>), &'static str> {
    let (name, words) = named_words(argument)?;
    if !words.iter().skip(1).any(|word| word.contains("{model}")) {
        return Err("expected a program, then arguments that contain {model}");
    }
    Ok((name, words))
}

fn named_text(argument: &str) -> Result<(String, String), &'static str> {
    match split_name(argument)? {
        (_, "") => Err("the text is empty"),
        (name, text) => Ok((name, text.to_owned())),
    }
}

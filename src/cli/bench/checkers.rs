//! The options of `picket bench run` that name its checkers.

use crate::bench::checker::Checker;
use crate::error::Error;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Checkers (Picket with default options, if none is given)")]
pub(super) struct CheckerArguments {
    /// Picket under this name, with these options; repeatable
    #[arg(long, value_name = "NAME[=OPTIONS]", value_parser = named_arguments)]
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

impl CheckerArguments {
    pub(super) fn checkers(&self) -> Result<Vec<Checker>, Error> {
        let mut checkers = Vec::new();
        if self.picket.is_empty() && self.command.is_empty() {
            checkers.push(Checker::picket("picket", &[])?);
        }
        for (name, options) in &self.picket {
            checkers.push(Checker::picket(name, options)?);
        }
        for (name, arguments) in &self.command {
            checkers.push(Checker::new(
                name,
                Some(&arguments[0]),
                arguments[1..].to_vec(),
            )?);
        }
        if let Some(program) = &self.abc {
            checkers.push(Checker::abc(program)?);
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

fn find<'a>(checkers: &'a mut [Checker], name: &str) -> Result<&'a mut Checker, Error> {
    let found = checkers.iter_mut().find(|checker| checker.name == name);
    found.ok_or_else(|| Error::new(format!("no checker is named {name:?}")))
}

fn split_name(argument: &str) -> Result<(String, &str), &'static str> {
    let (name, rest) = argument.split_once('=').unwrap_or((argument, ""));
    let allowed = |letter: char| letter.is_alphanumeric() || "-_.,+".contains(letter);
    if !name.starts_with(char::is_alphanumeric) || !name.chars().all(allowed) {
        return Err("expected a name of letters, digits and -_.,+ first, then `=`");
    }
    Ok((name.to_owned(), rest))
}

fn named_arguments(argument: &str) -> Result<(String, Vec<String>), &'static str> {
    let (name, rest) = split_name(argument)?;
    Ok((name, shlex::split(rest).ok_or("a quote is not closed")?))
}

fn named_template(argument: &str) -> Result<(String, Vec<String>), &'static str> {
    let (name, arguments) = named_arguments(argument)?;
    if !arguments
        .iter()
        .skip(1)
        .any(|argument| argument.contains("{model}"))
    {
        return Err("expected a program, then arguments that contain {model}");
    }
    Ok((name, arguments))
}

fn named_text(argument: &str) -> Result<(String, String), &'static str> {
    match split_name(argument)? {
        (_, "") => Err("the text is empty"),
        (name, text) => Ok((name, text.to_owned())),
    }
}

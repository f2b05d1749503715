//! The calls that SymbiYosys makes to other checkers, as Picket's own arguments.

use std::ffi::OsString;
use std::path::Path;

use super::task;
use crate::cli::protocol::Protocol;

/// Picket's arguments for a call, with the protocol in which it must answer.
pub(in crate::cli) fn translate(
    call: Vec<OsString>,
) -> Result<(Vec<OsString>, Option<Protocol>), String> {
    let texts: Option<Vec<&str>> = call
        .iter()
        .skip(1)
        .map(|argument| argument.to_str())
        .collect();
    let (arguments, protocol) = match texts.as_deref() {
        Some(["--stop-first", rest @ ..]) => btormc(rest)?,
        Some(["-c", script]) => abc(script)?,
        Some([recipe, rest @ ..])
            if recipe.starts_with('+') && !rest.is_empty() && !Path::new(recipe).exists() =>
        {
            (
                rest.iter().map(|&argument| argument.to_owned()).collect(),
                Protocol::Suprove,
            )
        }
        // In prove mode, only the circumstances tell the call of `suprove` from a plain check.
        Some(all @ [.., "model/design_aiger.aig"])
            if !all.contains(&"--witness") && task::is_running_suprove() =>
        {
            return Ok((call, Some(Protocol::Suprove)));
        }
        _ => return Ok((call, None)),
    };
    Ok((
        call.into_iter()
            .take(1)
            .chain(arguments.into_iter().map(OsString::from))
            .collect(),
        Some(protocol),
    ))
}

fn number(flag: &str, text: Option<&&str>) -> Result<usize, String> {
    text.and_then(|text| text.parse().ok())
        .ok_or_else(|| format!("{flag} takes a number"))
}

/// `--stop-first 0|1 -v 1 -kmax K [-kmin SKIP] MODEL`
fn btormc(call: &[&str]) -> Result<(Vec<String>, Protocol), String> {
    let mut call = call.iter();
    let mut first_step = 0;
    let mut arguments = vec!["--engine=bmc".to_owned()];
    arguments.extend((number("--stop-first", call.next())? == 0).then(|| "--cover".to_owned()));
    while let Some(&argument) = call.next() {
        match argument {
            "-kmax" => arguments.push(format!("--max-depth={}", number(argument, call.next())?)),
            "-kmin" => first_step = number(argument, call.next())?,
            _ => arguments.push(argument.to_owned()),
        }
    }
    Ok((arguments, Protocol::Btormc { first_step }))
}

/// `read_aiger MODEL; fold; strash; pdr -v -l [-a -X PREFIX]; write_cex -a FILE`. Arguments that start
/// with `--` go to Picket. ABC's other flags only tune its own search.
fn abc(script: &str) -> Result<(Vec<String>, Protocol), String> {
    let mut arguments: Vec<String> = Vec::new();
    let mut model: Option<&str> = None;
    let mut has_engine = false;
    let mut prefix: Option<&str> = None;
    let mut trace: Option<&str> = None;
    for command in script.split(';') {
        match command.split_whitespace().collect::<Vec<&str>>()[..] {
            ["read_aiger", path] => model = Some(path),
            ["write_cex", .., path] => trace = Some(path),
            [engine @ ("pdr" | "bmc3"), ref flags @ ..] => {
                has_engine = true;
                arguments.extend((engine == "bmc3").then(|| "--engine=bmc".to_owned()));
                let mut flags = flags.iter().peekable();
                while let Some(&flag) = flags.next() {
                    match flag {
                        "-a" => arguments.push("--all".to_owned()),
                        "-X" => prefix = flags.next().copied(),
                        "-T" => {
                            arguments.push(format!("--timeout={}", number(flag, flags.next())?))
                        }
                        "-F" if engine == "bmc3" => arguments.push(format!(
                            "--max-depth={}",
                            number(flag, flags.next())?.max(1) - 1
                        )),
                        _ if flag.starts_with("--") => arguments.extend(
                            [flag]
                                .into_iter()
                                .chain(flags.next_if(|value| !value.starts_with('-')).copied())
                                .map(str::to_owned),
                        ),
                        _ => {}
                    }
                }
            }
            // Whatever prepares the circuit for ABC changes no verdict.
            _ => {}
        }
    }
    let model = model
        .filter(|_| has_engine)
        .ok_or("in ABC's place, Picket takes only a script with read_aiger, and pdr or bmc3")?;
    arguments.extend(["--".to_owned(), model.to_owned()]);
    let traces = if arguments.iter().any(|argument| argument == "--all") {
        prefix
    } else {
        trace
    };
    Ok((
        arguments,
        Protocol::Abc {
            traces: traces.map(str::to_owned),
        },
    ))
}

//! The cases of `tests/data/verilog`, each a way in which a front end can get a design wrong.

use std::fs;

use super::{has_slang, matches};
use crate::desk::{Desk, finish, repository};

/// Without `read_slang`, these must be refused.
const NEED_SLANG: [&str; 3] = [
    "dotted-name.sv",
    "dotted-name-fails.sv",
    "modern.sv --reset rst",
];

fn fault(case: &str) -> Option<String> {
    let [arguments, statuses, verdicts, output, waveform] =
        case.split('\t').collect::<Vec<_>>()[..]
    else {
        panic!("a case has five columns: {case}");
    };
    let (folder, arguments) = arguments.rsplit_once(';').unwrap_or(("", arguments));
    let (desk, suite) = (Desk::new(), repository("tests/data/verilog"));
    let mut command = desk.command(arguments);
    command.current_dir(suite.join(folder.trim_start_matches("cd ")));
    let run = finish(
        command
            .arg("--stats")
            .arg(desk.path("stats.json"))
            .arg("--out")
            .arg(desk.path(""))
            .spawn()
            .unwrap(),
    );
    let printed = run.stdout + &run.stderr;
    if NEED_SLANG.contains(&arguments) && !has_slang() {
        return (run.status != 1 || !printed.contains("read_slang")).then_some(printed);
    }
    let waveforms: String = desk
        .files()
        .iter()
        .filter(|name| name.ends_with(".vcd"))
        .map(|name| desk.get(name))
        .collect();
    let has_verdict = |pair: &str| {
        let (name, verdict) = pair.rsplit_once('=').unwrap();
        let all = desk.json("stats.json")["properties"]
            .as_array()
            .unwrap()
            .clone();
        all.iter().any(|own| {
            format!(".{}", own["name"].as_str().unwrap()).ends_with(&format!(".{name}"))
                && own["verdict"] == verdict
        })
    };
    let is_right = statuses
        .split('|')
        .any(|status| status == run.status.to_string())
        && output
            .split_whitespace()
            .all(|pattern| matches(pattern, &printed))
        && waveform
            .split_whitespace()
            .all(|pattern| matches(pattern, &waveforms))
        && (run.status == 1 || verdicts.split_whitespace().all(has_verdict));
    (!is_right).then_some(printed)
}

#[test]
#[ignore = "needs Yosys"]
fn every_case_gets_its_answer() {
    let table = fs::read_to_string(repository("tests/data/verilog/expected.tsv")).unwrap();
    let cases: Vec<&str> = table.lines().skip(1).collect();
    let faults: Vec<String> = cases
        .iter()
        .filter_map(|case| Some(format!("{case}\n{}", fault(case)?)))
        .collect();
    assert_eq!(cases.len(), 54);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

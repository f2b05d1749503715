//! `picket bench`, with Picket itself and with shell scripts in the place of other checkers.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use tempfile::TempDir;

const SAFE: &str = "aag 1 0 1 0 0 1\n2 2\n2\n";
const UNSAFE: &str = "aag 1 0 1 0 0 1\n2 3\n2\n";
const VERSION_1: &str = include_str!("results-v1.jsonl");

/// Leaves its own process id and that of a daemon, which has no tie to it, in the file `ids`.
const STUBBORN: &str = r#"trap '' TERM INT
(setsid sleep 600 & echo $! >>ids.part)
echo $$ >>ids.part; mv ids.part ids
exec sleep 600"#;

/// A working directory with a safe and an unsafe model in `suite`.
struct Desk(TempDir);

struct Finished {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        desk.write("suite/safe.aag", SAFE);
        desk.write("suite/deep/unsafe.aag", UNSAFE);
        fs::create_dir(desk.path("tmp")).unwrap();
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_picket"));
        command.arg("bench").args(shlex::split(arguments).unwrap());
        command
            .current_dir(self.0.path())
            .env("TMPDIR", self.path("tmp"));
        command
    }

    #[track_caller]
    fn bench(&self, arguments: &str, expected_status: i32) -> Finished {
        let output = self.command(arguments).output().unwrap();
        let finished = Finished {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        };
        assert_eq!(
            finished.status, expected_status,
            "{}{}",
            finished.stdout, finished.stderr
        );
        finished
    }

    /// Runs the suite on a script, and returns the status of the safe and the unsafe model.
    #[track_caller]
    fn try_script(&self, script: &str, options: &str, expected_status: i32) -> Vec<String> {
        let _ = fs::remove_file(self.path("results.jsonl"));
        self.write("tool", script);
        let checker = "--command 'tool=sh tool {model} {cex} {cert}'";
        self.bench(
            &format!("run suite --csv runs.csv {checker} {options}"),
            expected_status,
        );
        self.column(4).into_iter().rev().collect()
    }

    fn column(&self, index: usize) -> Vec<String> {
        let rows = csv::Reader::from_path(self.path("runs.csv"))
            .unwrap()
            .into_records();
        rows.map(|row| row.unwrap()[index].to_owned()).collect()
    }

    /// Starts a run that finishes the unsafe model and is then stuck on the safe one.
    fn get_stuck(&self) -> Child {
        self.write(
            "tool",
            &format!("echo >>calls; grep -q '2 3' $1 && exec echo sat\n{STUBBORN}"),
        );
        let runner = self
            .command(STUCK_RUN)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        wait_until(|| self.path("ids").exists() && self.read("results.jsonl").contains("claimed"));
        runner
    }

    fn is_clean(&self) -> bool {
        let ids = self.read("ids");
        assert_eq!(ids.lines().count(), 2);
        ids.lines().all(|id| !Path::new("/proc").join(id).exists())
            && fs::read_dir(self.path("tmp")).unwrap().next().is_none()
    }
}

const STUCK_RUN: &str = "run suite -t 600 --command 'tool=sh tool {model}'";

impl Finished {
    fn score(&self, checker: &str) -> Vec<&str> {
        let mut rows = self
            .stdout
            .lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>());
        rows.find(|row| row[0] == checker).unwrap().split_off(1)
    }
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    for _ in 0..6000 {
        if condition() {
            return;
        }
        sleep(Duration::from_millis(10));
    }
    panic!("waited in vain");
}

#[test]
fn several_configurations_are_run_and_certified() {
    let desk = Desk::new();
    let run = desk.bench(
        "run suite -t 60 -j 2 --picket kind=-ekind --picket 'bmc=-e bmc --max-depth 0'",
        0,
    );
    assert_eq!(run.score("kind")[..4], ["2", "1", "1", "2"]);
    assert_eq!(run.score("bmc")[1], "0");
    assert!(!run.stderr.contains(['\x1b', '\r']));
}

#[test]
fn a_census_runs_the_engines_only_where_the_default_is_slow() {
    let desk = Desk::new();
    let census = "census suite -t 60 -e kind,bdd --csv runs.csv";
    desk.bench(census, 0);
    assert_eq!(desk.column(1), ["default", "default"]);
    let run = desk.bench(&format!("{census} --slower-than 0.001"), 0);
    assert!(run.stderr.contains("2 of 2 runs are already in"));
    for checker in ["default", "kind", "kind+later", "bdd", "bdd+later"] {
        assert_eq!(run.score(checker)[..4], ["2", "1", "1", "2"]);
    }
    assert_eq!(desk.column(1).len(), 10);
    let run = desk.bench(&format!("{census} --slower-than 0.001 --varieties"), 0);
    assert_eq!(run.score("kind+variety3")[..4], ["2", "1", "1", "2"]);
    assert_eq!(desk.column(1).len(), 22);
}

#[test]
fn a_verdict_against_the_manifest_is_a_fault_until_the_manifest_is_corrected() {
    let desk = Desk::new();
    desk.write("suite/expected.tsv", "file\tverdict\nsafe.aag\tsat\n");
    let run = desk.bench("run suite -t 60 --picket picket=-ekind", 1);
    assert!(
        run.stdout
            .contains("safe.aag: disagrees: said unsat with valid evidence, expected sat")
    );
    assert_eq!(run.score("picket")[0], "1");
    desk.write("suite/expected.tsv", "file\tverdict\nsafe.aag\tunsat\n");
    assert_eq!(
        desk.bench("run suite -t 60 --picket picket=-ekind", 0)
            .score("picket")[0],
        "2"
    );
    assert!(
        desk.bench("run suite/expected.tsv -o one.jsonl", 0)
            .stdout
            .starts_with("1 model;")
    );
}

#[test]
fn only_valid_evidence_for_the_stated_verdict_counts() {
    let desk = Desk::new();
    let trace = r"printf '1\nb0\n0\n\n\n.\n'";
    let try_script = |script: &str| desk.try_script(script, "-t 60", 1);
    assert_eq!(
        try_script(&format!("{trace} >$2; echo sat")),
        ["rejected", "certified"]
    );
    assert_eq!(
        try_script("cp $1 $3; echo unsat"),
        ["certified", "rejected"]
    );
    assert_eq!(
        try_script(&format!("{trace} >$3; echo unsat")),
        ["rejected"; 2]
    );
    assert_eq!(try_script("cp $1 $2; echo sat"), ["rejected"; 2]);
    assert_eq!(try_script("echo unsat"), ["rejected"; 2]);
}

#[test]
fn runs_without_a_verdict_are_told_apart() {
    let desk = Desk::new();
    assert_eq!(
        desk.try_script("echo unsatisfied", "-t 60", 0),
        ["unknown"; 2]
    );
    assert_eq!(
        desk.try_script("echo sat; exec sleep 600", "-t 0.2", 0),
        ["timeout"; 2]
    );
    assert_eq!(
        desk.try_script("echo sat; kill -KILL $$", "-t 60", 1),
        ["failed"; 2]
    );
    assert_eq!(
        desk.try_script("echo =oops >&2; exit 3", "-t 60", 1),
        ["failed"; 2]
    );
    assert_eq!(desk.column(9)[0], "exit status: 3; =oops");
    // Neither process is over the limit alone.
    let hog = "dd if=/dev/zero bs=40M count=1 | sleep 600";
    assert_eq!(
        desk.try_script(&format!("{hog} & {hog}"), "-t 60 --memory 64", 0),
        ["memout"; 2]
    );
}

#[test]
fn other_wordings_are_read_and_evidence_outweighs_a_claim() {
    let desk = Desk::new();
    let tool = "--command 'tool=echo UNSAFE {model}' --sat-text tool=UNSAFE --unsat-text tool=SAFE";
    let run = desk.bench(&format!("run suite -t 60 --picket picket=-ekind {tool}"), 1);
    assert!(
        run.stdout
            .contains("FAULT tool on safe.aag: disagrees: said sat, picket said the opposite")
    );
    assert_eq!(run.score("picket")[..5], ["2", "1", "1", "2", "1"]);
    assert_eq!(run.score("tool")[..5], ["1", "1", "0", "0", "0"]);
}

#[test]
fn a_killed_run_leaves_nothing_behind_and_resumes() {
    let desk = Desk::new();
    let mut runner = desk.get_stuck();
    assert!(
        desk.bench(STUCK_RUN, 1)
            .stderr
            .contains("another `picket bench`")
    );
    assert!(!desk.is_clean());
    runner.kill().unwrap();
    runner.wait().unwrap();
    wait_until(|| desk.is_clean());

    desk.write(
        "results.jsonl",
        &(desk.read("results.jsonl") + r#"{"kind":"run","chec"#),
    );
    desk.write("tool", "echo >>calls; echo unsat");
    assert_eq!(desk.bench(STUCK_RUN, 0).score("tool")[..3], ["2", "1", "1"]);
    assert_eq!(desk.read("calls").len(), 3);
    assert_eq!(desk.bench("report results.jsonl", 0).score("tool")[0], "2");
}

#[test]
fn a_terminated_run_cleans_up_before_it_exits() {
    let desk = Desk::new();
    let runner = desk.get_stuck();
    let kill = format!("kill -TERM {}", runner.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    let output = runner.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(30));
    assert!(String::from_utf8_lossy(&output.stderr).contains("after 1 of 2 runs"));
    assert!(desk.is_clean());
    assert!(
        desk.bench("report results.jsonl", 0)
            .stdout
            .starts_with("1 of 2 models")
    );
}

#[test]
fn a_checker_that_answers_leaves_no_daemon() {
    let desk = Desk::new();
    desk.write("tool", &STUBBORN.replace("exec sleep 600", "echo sat"));
    desk.bench(&format!("{STUCK_RUN} --shard 1/2"), 0);
    assert!(desk.is_clean());
}

#[test]
fn unlike_measurements_are_never_mixed() {
    let desk = Desk::new();
    fs::copy("/bin/echo", desk.path("echo")).unwrap();
    let run = "run suite --command 'tool=sh -c \"echo sat\" {model}'";
    desk.bench(run, 0);
    desk.bench(&format!("{run} -t 9 -o other.jsonl"), 0);
    desk.bench("run suite --command 'own=./echo {model}'", 0);
    let before = desk.read("results.jsonl");
    let refused = |arguments: &str, cause: &str| {
        let stderr = desk.bench(arguments, 1).stderr;
        assert!(stderr.contains(cause), "{stderr}");
        assert_eq!(desk.read("results.jsonl"), before);
    };
    refused(&format!("{run} -t 9"), "other limits");
    refused(&format!("{run} --memory 100"), "other limits");
    refused(&run.replace("echo sat", "echo unsat"), "another command");
    refused("merge other.jsonl -o results.jsonl", "other limits");
    refused(
        "report results.jsonl --csv ./results.jsonl",
        "cannot replace",
    );
    desk.write("echo", "#!/bin/sh\n");
    refused("run suite --command 'own=./echo {model}'", "another build");
    desk.write("suite/safe.aag", UNSAFE);
    refused(run, "\"safe.aag\" has changed");
}

#[test]
fn mistakes_are_reported_before_any_result() {
    let desk = Desk::new();
    for (options, status, cause) in [
        ("-o suite/safe.aag", 1, "not a results file"),
        ("--html missing/report.html", 1, "missing/report.html"),
        (
            "--command 'tool=./missing {model}'",
            1,
            "./missing: no such program",
        ),
        ("--command tool=echo", 2, "{model}"),
        ("--picket twin --picket twin", 1, "two checkers"),
        ("--picket picket=--no-such-option", 1, "--no-such-option"),
        ("-t nan", 2, "seconds"),
    ] {
        let stderr = desk.bench(&format!("run suite {options}"), status).stderr;
        assert!(stderr.contains(cause), "{stderr}");
    }
    assert_eq!(desk.read("suite/safe.aag"), SAFE);
    assert_eq!(
        desk.bench("run suite -t 60 --picket picket=-ekind", 0)
            .score("picket")[0],
        "2"
    );
}

#[test]
fn shards_cover_the_suite_once() {
    let desk = Desk::new();
    for number in 0..5 {
        desk.write(&format!("suite/{number}.aag"), UNSAFE);
    }
    desk.write("tool", "echo >>calls; echo sat");
    for shard in 1..=3 {
        desk.bench(
            &format!("{STUCK_RUN} --shard {shard}/3 -o {shard}.jsonl"),
            0,
        );
    }
    assert_eq!(desk.read("calls").len(), 7);
    desk.bench("merge 1.jsonl 2.jsonl -o all.jsonl", 0);
    assert!(
        desk.bench("report all.jsonl", 0)
            .stdout
            .starts_with("5 of 7 models")
    );
    desk.bench("merge 3.jsonl 2.jsonl 1.jsonl -o all.jsonl", 0);
    assert_eq!(desk.bench("report all.jsonl", 0).score("tool")[0], "7");
}

#[test]
fn file_names_stay_plain_text() {
    let desk = Desk::new();
    for name in [
        "=1+1, \"<script>\" &.aag",
        "$(touch hit); touch hit {cex}\n\x1b[2J.aag",
    ] {
        desk.write(&format!("odd/{name}"), UNSAFE);
    }
    let tool = r#"--command "tool=sh -c 'test -s {model} && echo sat'""#;
    let run = desk.bench(
        &format!("run odd -t 60 --picket picket=-ekind {tool} --csv runs.csv --html page"),
        0,
    );
    assert_eq!((run.score("picket")[0], run.score("tool")[0]), ("2", "2"));
    assert!(!desk.path("hit").exists() && !run.stderr.contains('\x1b'));
    assert_eq!(desk.column(0)[2], "./=1+1, \"<script>\" &.aag");
    let page = desk.read("page");
    assert!(page.contains("&quot;&lt;script&gt;&quot; &amp;.aag") && !page.contains("<script"));
}

#[test]
fn results_of_version_1_are_scored_and_drawn() {
    let desk = Desk::new();
    desk.write("old.jsonl", VERSION_1);
    let report = desk.bench(
        "report old.jsonl --html page --cactus plot --csv runs.csv",
        1,
    );
    // PAR-2 is (0.5 + 2.5 + 9 + 20 + 20) / 5 and (1 + 4 * 20) / 5.
    assert_eq!(
        report.score("ic3"),
        ["3", "1", "2", "3", "2", "10.40", "1030", "1"]
    );
    assert_eq!(
        report.score("other"),
        ["1", "1", "0", "0", "0", "16.20", "40", "3"]
    );
    assert_eq!(desk.column(0).len(), 11);
    let plot = desk.read("plot");
    assert!(plot.starts_with("<svg") && plot.contains("ic3 (3)") && plot.contains("other (1)"));
    assert_eq!(desk.read("page").matches("<svg").count(), 2);
}

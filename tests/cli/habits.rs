//! What users type from habit, and what they are told.

use crate::desk::Desk;

#[test]
fn familiar_spellings_are_accepted() {
    for arguments in [
        "-t 5m",
        "-t 1h30m",
        "--memory 4G",
        "-e pdr",
        "-v",
        "-vv",
        "-e portfolio,-cdnf",
    ] {
        let run = Desk::endless().run(&format!("{arguments} model"));
        assert_eq!((run.status, &run.stdout[..]), (0, "unsat\n"), "{arguments}");
    }
}

#[test]
fn an_engine_that_is_left_out_does_not_run() {
    let desk = Desk::endless();
    let engines = |list: &str| {
        desk.run(&format!(
            "-e {list} -j 16 --without first-look --stats stats model"
        ));
        desk.json("stats")["engines"].to_string()
    };
    assert!(engines("portfolio").contains("\"cdnf\""));
    assert!(!engines("portfolio,-cdnf").contains("\"cdnf\""));
    assert_eq!(desk.run("-e bmc,-bmc model").status, 2);
}

#[test]
fn a_depth_that_no_engine_reads_gets_a_hint() {
    let desk = Desk::endless();
    let run = desk.run("-e bmc --depth 20 -t 0.1 model");
    assert!(
        run.stderr.contains("did you mean --max-depth 20?"),
        "{}",
        run.stderr
    );
    assert!(
        !desk
            .run("-e cdnf --depth 2 model")
            .stderr
            .contains("did you mean")
    );
}

#[test]
fn unknown_says_how_far_the_run_got_and_what_to_try() {
    let stderr = Desk::endless().run("-e bmc --max-depth 9 model").stderr;
    assert!(
        stderr.contains("steps 0 to 9") && stderr.contains("try a larger --max-depth"),
        "{stderr}"
    );
}

#[test]
fn help_lists_the_common_options_first() {
    let help = Desk::new().run("--help").stdout;
    let places =
        ["--timeout", "--jobs", "--stats", "--exact"].map(|option| help.find(option).unwrap());
    assert!(places.is_sorted() && !help.contains("--tune"));
}

#[test]
fn bench_counts_an_unreadable_model_as_an_error() {
    let desk = Desk::new();
    let run = desk
        .shell("mkdir suite && echo aag 1 >suite/cut.aag && $picket bench run suite -o results");
    assert!(desk.get("results").contains("\"failed\""), "{}", run.stderr);
    assert!(!desk.get("results").contains("\"unknown\""));
}

//! Daily use without Yosys: project files, bounds, JUnit XML, and the evidence of an earlier run.

use crate::desk::Desk;

/// One latch stays 0 and the other toggles.
const MODEL: &str = "aag 2 0 2 0 0 2\n2 2\n4 5\n2\n4\nb0 <stays> & \"co\"\nb1 toggles\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("m.aag", MODEL);
    desk
}

#[test]
fn tasks_run_in_their_order_and_overrule_the_common_keys() {
    let desk = desk();
    desk.put("picket.toml", "version = 1\nfiles = [\"m.aag\"]\nproperty = 0\n[tasks.z]\n[tasks.a]\nproperty = \"toggles\"\nrecheck = true\n");
    let run = desk.run("run");
    assert_eq!(
        (run.status, &run.stdout[..]),
        (
            10,
            "task z\nunsat\ntask a\nsat\ntask z: pass\ntask a: fail\n"
        )
    );
    assert_eq!(desk.json("picket-out/a/m.json")["verdict"], "sat");
    assert_eq!(desk.run("picket.toml z").status, 0);
    assert_eq!(desk.run("run a -- --bound 1").status, 0);
    assert_eq!(desk.run("run --list").stdout, "z\na\n");
    desk.put("OTHER.TOML", "files = [\"m.aag\"]\n");
    assert_eq!(desk.run("run OTHER.TOML --list").stdout, "default\n");
    assert!(desk.run("run b").stderr.contains("the tasks are z, a"));
    let run = desk.run("why toggles");
    assert!(run.status == 10 && run.stdout.starts_with("b1 (toggles): FAILS in step 1"));
}

#[test]
fn a_bad_project_file_gets_an_error_with_its_line() {
    let desk = desk();
    for (last_line, message) in [
        ("top = ", "line 2: "),
        ("version = 2", "line 2: this Picket reads version 1"),
        ("timeuot = 3", "line 2: there is no setting `timeuot`"),
        ("timeout = \"soon\"", "line 2: invalid value 'soon'"),
        ("timeout = [1, 2]", "line 2: `timeout` takes one value"),
        ("all = 1", "line 2: `all` takes true or false"),
        ("[tasks.\"../x\"]", "line 2: `../x` cannot name a task"),
        (
            "[tasks.t]\nfiles = [\"m.aag\", \"m.aag\"]",
            "line 3: `m.aag` is no Verilog file",
        ),
        (
            "[tasks.t]\nfiles = [\"gone.sv\"]",
            "line 3: there is no file `gone.sv`",
        ),
        (
            "[tasks.t]\nbound = 2\nmax-depth = 3",
            "line 2: the argument '--bound <N>' cannot be used",
        ),
    ] {
        desk.put("picket.toml", format!("files = [\"m.aag\"]\n{last_line}\n"));
        let run = desk.run("run");
        assert!(
            run.status == 1 && run.stderr.contains(&format!("picket.toml: {message}")),
            "{}",
            run.stderr
        );
    }
    assert_eq!(desk.files(), ["m.aag", "picket.toml"]);
}

#[test]
fn a_line_of_an_sby_file_that_cannot_be_followed_is_refused() {
    let desk = Desk::new();
    desk.put("a.v", "`ifdef FORMAL\n`endif\n");
    let whole = "[options]\nmode prove\n[script]\nread -formal a.v\nprep -top a\n[files]\na.v\n";
    for (old, new, message) in [
        (
            "mode prove",
            "mode prove\nskip 4",
            "line 3: Picket does not take the option `skip 4`",
        ),
        ("mode prove", "", "line 1: the task `default` has no `mode`"),
        (
            "prep -top a",
            "prep -top a; cutpoint x",
            "line 5: Picket does not take the command `cutpoint x`",
        ),
        (
            "prep -top a",
            "chparam -set N 2 b\nprep -top a",
            "line 5: Picket sets parameters of the top module only",
        ),
        (
            "-formal",
            "-sv",
            "line 4: Picket reads all files with the same macros",
        ),
        (
            "[files]\na.v",
            "[files]\n../a.v a.v",
            "line 7: `../a.v` would lie outside",
        ),
        ("[files]\na.v", "[files]\nb.v", "line 7: cannot read"),
        (
            "[files]",
            "--pycode-begin--",
            "line 6: Picket runs no Python code",
        ),
    ] {
        desk.put("p.sby", whole.replace(old, new));
        let run = desk.run("p.sby");
        assert!(
            run.status == 1 && run.stderr.contains(&format!("p.sby: {message}")),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_bound_is_a_pass_only_as_far_as_it_goes() {
    let desk = desk();
    let run = desk.run("m.aag --property 1 --bound 1 -e bmc --stats s.json");
    assert_eq!((run.status, &run.stdout[..]), (0, "holds for 1 cycle\n"));
    assert_eq!(desk.json("s.json")["verdict"], "unknown");
    assert_eq!(desk.json("s.json")["holds_for"]["steps"], 1);
    assert_eq!(desk.run("m.aag --property 1 --bound 2").status, 10);
    assert_eq!(desk.run("m.aag --cover --property 1 --bound 1").status, 30);
    assert_eq!(
        Desk::endless()
            .run("model -e bmc --bound 100000000 -t 0.1")
            .status,
        30
    );
}

#[test]
fn junit_has_a_case_for_each_property_and_names_stay_text() {
    let desk = desk();
    assert_eq!(desk.run("m.aag --junit j.xml").status, 10);
    let text = desk.get("j.xml");
    assert!(
        text.contains(r#"tests="2" failures="1" errors="0""#),
        "{text}"
    );
    assert!(text.contains(r#"name="&lt;stays&gt; &amp; &quot;co&quot;"><system-out>proved"#));
    assert!(text.contains(r#"name="toggles"><failure message="FAILS in step 1">"#));
    desk.run("m.aag --junit j.xml -e bmc --max-depth 0");
    assert!(desk.get("j.xml").contains(r#"failures="0" errors="2""#));
}

#[test]
fn a_second_run_reuses_only_the_evidence_that_is_still_valid() {
    let desk = desk();
    let results = |options: &str| {
        let run = desk.run(&format!("m.aag --all --out r {options}"));
        let statistics = desk.json("r/m.json");
        (
            run.sorted_lines(),
            [0, 1].map(|own| statistics["properties"][own]["engine"] == "recall"),
        )
    };
    let verdicts = "b0 unsat\nb1 sat\n".to_owned();
    assert_eq!(results(""), (verdicts.clone(), [false, false]));
    assert_eq!(results("--recheck"), (verdicts.clone(), [true, true]));
    assert_eq!(
        desk.run("certify --all m.aag r/m.cert.aig").stdout,
        "b0 unsat\n"
    );
    assert_eq!(results("--fresh"), (verdicts.clone(), [false, false]));
    desk.put("r/m.b1.cex", "1\nb1\n00\n");
    assert_eq!(results(""), (verdicts, [true, false]));
    desk.put("m.aag", MODEL.replace("2 2\n4 5", "2 3\n4 4"));
    assert_eq!(
        results(""),
        ("b0 sat\nb1 unsat\n".to_owned(), [false, false])
    );
}

#[test]
fn lassos_rankings_and_certificates_in_words_are_reused_too() {
    let desk = Desk::new();
    desk.put("live.aag", "aag 2 0 2 0 0 0 0 2\n2 2\n4 5\n1\n1\n2\n4\n");
    desk.put("array.btor2", "1 sort bitvec 1\n2 sort bitvec 32\n3 sort array 2 1\n4 zero 1\n5 state 3\n6 init 3 5 4\n7 next 3 5 5\n8 input 2\n9 read 1 5 8\n10 bad 9\n");
    for (model, stem) in [("live.aag", "live"), ("array.btor2", "array")] {
        let [first, second] =
            [(); 2].map(|()| desk.run(&format!("{model} --all --out r")).sorted_lines());
        assert_eq!(first, second);
        let statistics = desk.json(&format!("r/{stem}.json"));
        assert!(
            statistics["properties"]
                .as_array()
                .unwrap()
                .iter()
                .all(|own| own["engine"] == "recall"),
            "{statistics}"
        );
        assert_eq!(
            desk.run(&format!("certify --all {model} r/{stem}.cert.aig"))
                .status,
            0
        );
    }
}

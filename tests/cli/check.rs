//! Checking a model: verdicts, evidence files and options.

use std::process::{Command, Stdio};

use crate::desk::{Desk, finish, table};

#[test]
fn every_complete_engine_decides_the_edge_cases_with_evidence() {
    for (file, verdict) in table("tests/data/edge/expected.tsv") {
        let desk = Desk::with(&format!("tests/data/edge/{file}"));
        for engine in "portfolio cdnf cdnf-back itp itp-back ai ai-direct ic3 ic3-signals ic3-local ic3-monotone".split(' ') {
            for exact in ["", "--exact"] {
                let run = desk.run(&format!("-e {engine} {exact} model evidence evidence"));
                let status = if verdict == "sat" { 10 } else { 0 };
                assert_eq!((run.stdout.trim(), run.status), (&verdict[..], status), "{file} {engine} {exact}");
                assert_eq!(run.stderr.contains("vacuous"), ["vacuous.aag", "constraint-and-lifting.aag", "constraint-outside-cone.aag"].contains(&&file[..]), "{file}: {}", run.stderr);
                assert!(!run.stderr.chars().any(|c| c.is_control() && c != '\n'));
                assert_eq!(desk.run("certify model evidence").status, 0, "{file} {engine} {exact}");
            }
        }
    }
}

#[test]
fn broken_files_are_refused_by_name() {
    for (file, _) in table("tests/data/refused/causes.tsv") {
        let run = Desk::with(&format!("tests/data/refused/{file}")).run("model");
        assert_eq!((run.status, &run.stdout[..]), (1, ""), "{file}");
        assert!(run.stderr.starts_with("picket: model: "), "{}", run.stderr);
    }
}

#[test]
fn a_chain_of_a_million_gates_is_checked() {
    let gates = 1_000_000;
    let mut text = format!(
        "aag {} 2 1 0 {gates} 1\n2\n4\n6 {}\n6\n",
        gates + 3,
        2 * (gates + 3)
    );
    for var in 4..gates + 4 {
        text += &format!("{} {} {}\n", 2 * var, 2 * var - 2, 2 + var % 2 * 2);
    }
    let desk = Desk::new();
    desk.put("model", text);
    assert_eq!(desk.run("-e ic3 -j 1 model cex cert").stdout, "unsat\n");
    assert_eq!(desk.run("certify model cert").status, 0);
}

#[test]
fn outputs_are_tested_before_the_search_and_spare_the_model() {
    let desk = Desk::endless();
    for arguments in [
        "model missing/cex",
        "model cex .",
        "model model",
        "--stats s --vcd s model",
    ] {
        let run = desk.run(&format!("-e bmc {arguments}"));
        assert_eq!((run.status, &run.stdout[..]), (1, ""), "{arguments}");
    }
    assert_eq!(desk.files(), ["model"]);
}

#[test]
fn bad_arguments_exit_with_2() {
    for arguments in [
        "",
        "-e nothing model",
        "-j 0 model",
        "-t soon model",
        "-t nan model",
        "--all --property 0 model",
    ] {
        assert_eq!(Desk::endless().run(arguments).status, 2, "{arguments}");
    }
}

#[test]
fn limits_give_unknown_with_statistics_and_no_evidence() {
    for (limit, reason) in [
        ("-t 0.2", "time limit"),
        ("--memory 1", "memory limit"),
        ("--max-depth 3", "steps 0 to 3"),
    ] {
        let desk = Desk::endless();
        let run = desk.run(&format!("-e bmc {limit} --stats stats model cex cert"));
        assert_eq!((run.status, &run.stdout[..]), (30, "unknown\n"));
        assert!(run.stderr.contains(reason), "{}", run.stderr);
        assert_eq!(desk.files(), ["model", "stats"]);
        assert_eq!(desk.json("stats")["verdict"], "unknown");
    }
}

#[test]
fn a_signal_gives_unknown_even_while_reading() {
    for signal in ["-INT", "-TERM"] {
        let desk = Desk::new();
        let mut child = desk
            .command("- cex cert")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        // More than a pipe holds, so the reader has started and the handlers are in place.
        std::io::Write::write_all(&mut input, &[b' '; 1 << 20]).unwrap();
        assert!(
            Command::new("kill")
                .args([signal, &child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
        let run = finish(child);
        assert_eq!((run.status, &run.stdout[..]), (30, "unknown\n"));
        assert!(desk.files().is_empty());
    }
}

#[test]
fn statistics_have_the_promised_keys_and_repeat_with_the_seed() {
    for engine in ["cdnf", "ic3", "ai"] {
        let desk = Desk::with("examples/designs/arbiter.aag");
        let [first, second] = [(); 2].map(|()| {
            assert_eq!(
                desk.run(&format!(
                    "-e {engine} -j 1 --seed 7 --stats stats model cex cert.aag"
                ))
                .status,
                0
            );
            let stats = desk.json("stats");
            assert!(stats["seconds"].is_f64() && stats["format_version"] == 1);
            assert_eq!(
                (&stats["engine"], &stats["engines"][0]["engine"]),
                (&engine.into(), &engine.into())
            );
            (
                ["depth", "iterations", "terms", "sat_calls"]
                    .map(|key| stats[key].as_u64().unwrap()),
                desk.get("cert.aag"),
            )
        });
        assert!(first.1.starts_with("aag "));
        assert_eq!(first, second);
    }
}

#[test]
fn the_invariant_uses_the_names_of_the_design() {
    let desk = Desk::new();
    desk.put(
        "model",
        "aag 2 0 2 0 0 1\n2 2\n4 2\n4\nl0 stuck\nl1 copy of it\n",
    );
    for engine in ["cdnf --exact", "ic3 --without first-look"] {
        assert_eq!(
            desk.run(&format!("-e {engine} --invariant text model"))
                .status,
            0
        );
        assert!(
            desk.get("text").lines().any(|line| line == "!stuck"),
            "{}",
            desk.get("text")
        );
    }
}

/// A latch toggles; b0 is a constant latch, b1 and b3 see the toggle, and b2 follows from b0.
pub const FOUR_PROPERTIES: &str = "aag 4 0 3 0 1 4\n2 3\n4 4\n6 4\n4\n2\n6\n8\n8 2 5\nb1 toggled\n";

#[test]
fn each_property_gets_its_own_verdict_and_evidence() {
    let desk = Desk::new();
    desk.put("model", FOUR_PROPERTIES);
    let run = desk.run("--all --stats stats model cex.aiw cert.aig");
    assert_eq!(
        (run.status, &run.sorted_lines()[..]),
        (10, "b0 unsat\nb1 sat\nb2 unsat\nb3 sat\n")
    );
    for (property, file) in ["cert.b0.aig", "cex.b1.aiw", "cert.b2.aig", "cex.b3.aiw"]
        .iter()
        .enumerate()
    {
        assert_eq!(
            desk.run(&format!("certify --property {property} model {file}"))
                .status,
            0,
            "{file}"
        );
    }
    assert_eq!(desk.run("certify model cert.b0.aig").status, 1);
    assert_eq!(desk.json("stats")["properties"][3]["verdict"], "sat");
    assert_eq!(
        desk.run("certify --all model cert.aig").stdout,
        "b0 unsat\nb2 unsat\n"
    );
    assert_eq!(desk.run("certify model cert.aig").status, 1);
    assert_eq!(desk.run("certify --all model cex.b1.aiw").status, 1);

    assert_eq!(desk.run("--property toggled --vcd wave model").status, 10);
    assert!(desk.get("wave").contains("toggled"));
    assert_eq!(desk.run("--property 2 model").status, 0);
    assert_eq!(desk.run("--property 4 model").status, 1);
}

#[test]
fn properties_still_open_at_the_limit_are_unknown() {
    let desk = Desk::new();
    desk.put("model", FOUR_PROPERTIES);
    let run = desk.run("--all -e bmc --max-depth 4 model");
    assert_eq!(
        (run.status, &run.sorted_lines()[..]),
        (10, "b0 unknown\nb1 sat\nb2 unknown\nb3 sat\n")
    );
}

#[test]
fn symbiyosys_never_reads_giving_up_as_a_pass() {
    let desk = Desk::endless();
    for (arguments, stdout, status) in [
        ("--witness", "0\n", 0),
        ("--bmc-max-k 5 -e bmc -v 0 --witness", "2\n", 0),
        ("-e bmc --end 5 --witness", "2\n", 0),
        ("-e bmc --end 100000000 --witness -t 0.1", "", 30),
    ] {
        let run = desk.run(&format!("{arguments} model"));
        assert_eq!(
            (&run.stdout[..], run.status),
            (stdout, status),
            "{arguments}"
        );
        assert!(
            run.stderr.lines().all(|line| line.starts_with("picket: ")),
            "{}",
            run.stderr
        );
    }
    assert_eq!(
        Desk::with("tests/data/edge/bad-is-an-input.aag")
            .run("--witness model")
            .stdout,
        "1\nb0\n0\n1\n.\n"
    );
}

#[test]
fn help_completions_and_the_man_page_name_the_options() {
    for arguments in ["--help", "completions bash", "completions zsh", "man"] {
        let run = Desk::new().run(arguments);
        assert!(
            run.status == 0 && run.stdout.contains("invariant"),
            "{arguments}"
        );
    }
}

//! Justice properties on the command line.

use crate::desk::{Desk, table};

#[test]
fn the_edge_cases_are_decided_with_evidence() {
    for (file, row) in table("tests/data/edge-live/expected.tsv") {
        let desk = Desk::with(&format!("tests/data/edge-live/{file}"));
        let verdict = row.split('\t').next().unwrap();
        for options in [
            "",
            "-e k-liveness",
            "-e rlive -j 1",
            "-e cdnf --recheck",
            "-e ic3",
        ] {
            let run = desk.run(&format!("{options} model evidence evidence"));
            assert_eq!(
                (run.stdout.trim(), run.status),
                (verdict, if verdict == "sat" { 10 } else { 0 }),
                "{file} {options}"
            );
            assert_eq!(
                desk.run("certify model evidence").status,
                0,
                "{file} {options}"
            );
        }
    }
}

#[test]
fn properties_go_by_label_and_their_evidence_stays_apart() {
    let desk = Desk::with("tests/data/edge-live/second-justice-fails.aag");
    let run = desk.run("--all model cex.aiw cert.aig --vcd wave.vcd");
    assert_eq!(
        (&run.sorted_lines()[..], run.status),
        ("j0 unsat\nj1 sat\n", 10)
    );
    assert!(
        run.stderr.contains("j1 fails on the loop of steps"),
        "{}",
        run.stderr
    );
    assert!(desk.get("cex.j1.aiw").starts_with("1\nj1\n"));
    assert!(desk.get("wave.j1.vcd").contains(" loop $end"));
    assert_eq!(
        desk.run("certify --all model cert.aig").stdout,
        "j0 unsat\n"
    );
    for (arguments, status) in [
        ("j0 model cert.j0.aig", 0),
        ("j1 model cert.j0.aig", 1),
        ("j1 model cex.j1.aiw", 0),
        ("j0 model cex.j1.aiw", 1),
    ] {
        assert_eq!(
            desk.run(&format!("certify --property {arguments}")).status,
            status,
            "{arguments}"
        );
    }
    assert_eq!(desk.run("certify model cert.aig").status, 1);
    desk.run("convert --property j0 model first.aig");
    assert_eq!(desk.run("certify first.aig cert.j0.aig").status, 0);
    assert!(
        desk.run("--property 0 model")
            .stderr
            .contains("the model has j0 to j1")
    );
}

#[test]
fn one_certificate_covers_bad_and_justice_properties() {
    let desk = Desk::with("tests/data/edge-live/bad-and-justice-hold.aag");
    for options in ["", "--all"] {
        assert_eq!(
            desk.run(&format!("{options} model cex cert.aig --invariant text"))
                .status,
            0
        );
        assert_eq!(
            desk.run("certify model cert.aig").stdout,
            "valid certificate: no path breaks a property\n"
        );
    }
}

#[test]
fn a_certificate_with_an_extra_signal_is_rejected() {
    let run =
        Desk::with_all("certificates").run("certify unsafelive_model.aag unsafelive_witness.aag");
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("differ in size"), "{}", run.stderr);
}

#[test]
fn the_waveform_marks_the_loop() {
    let desk = Desk::new();
    // The latch rises in step 1, and stays.
    desk.put("model", "aag 1 0 1 0 0 0 0 1\n2 1\n1\n2\n");
    desk.run("model --vcd wave.vcd");
    let waveform = desk.get("wave.vcd");
    assert!(
        waveform.contains("$var wire 1 ! loop $end")
            && waveform.contains("#0\n0!\n")
            && waveform.contains("#1\n1!\n"),
        "{waveform}"
    );
}

#[test]
fn a_wide_counter_outside_the_cone_gets_a_lasso_that_certify_accepts() {
    let desk = Desk::new();
    desk.put("model", "1 sort bitvec 1\n2 sort bitvec 40\n3 state 2\n4 inc 2 3\n5 next 2 3 4\n6 input 1\n7 justice 1 6 busy\n");
    let run = desk.run("--recheck model cex --tune closing-gates=1000");
    assert_eq!(run.stdout.trim(), "sat");
    assert_eq!(desk.run("certify model cex").status, 0);
    assert!(
        run.stderr.contains("does not close") && run.stderr.contains("j0 (busy)"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_memory_too_large_to_blast_has_lassos_and_proofs() {
    let desk = Desk::new();
    let memory = "1 sort bitvec 1\n2 sort bitvec 32\n3 sort array 2 1\n4 state 3 flags\n5 state 2 watched\n6 next 2 5 5\n7 input 2 address\n\
        8 one 1\n9 write 3 4 7 8\n10 next 3 4 9\n11 read 1 4 5\n12 eq 1 7 5\n13 justice 1 -11\n";
    for (fairness, verdict) in [("", "sat"), ("14 fair 12\n", "unsat")] {
        desk.put("model", format!("{memory}{fairness}"));
        assert_eq!(
            desk.run("model evidence evidence --vcd wave.vcd")
                .stdout
                .trim(),
            verdict
        );
        assert_eq!(desk.run("certify model evidence").status, 0);
    }
    desk.put("model", memory);
    assert_eq!(desk.run("certify model evidence").status, 1);
}

#[test]
fn no_fair_path_at_all_is_vacuous() {
    let desk = Desk::new();
    // The fair latch falls in step 1, and stays.
    desk.put("model", "aag 2 1 1 0 0 0 0 1 1\n2\n4 0 1\n1\n2\n4\n");
    let run = desk.run("model --stats stats --tune fair-path-seconds=1000");
    assert!(
        run.stdout == "unsat\n" && run.stderr.contains("vacuous: there is no fair path"),
        "{}",
        run.stderr
    );
    assert_eq!(desk.json("stats")["vacuous"], true);
}

#[test]
fn in_place_of_suprove_it_prints_a_digit() {
    for (file, answer) in [("toggle", "1\n"), ("bad-and-justice-hold", "0\n")] {
        let run =
            Desk::with(&format!("tests/data/edge-live/{file}.aag")).run("+simple_liveness model");
        assert_eq!((&run.stdout[..], run.status), (answer, 0));
    }
}

#[test]
fn bench_rechecks_lassos_and_rankings() {
    let desk = Desk::with_all("edge-live");
    let run = desk.run("bench run . -t 60 -o results.jsonl");
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    assert_eq!(
        desk.get("results.jsonl").matches("\"certified\"").count(),
        15
    );
}

#[test]
fn a_counter_that_simplification_removes_does_not_cost_the_verdict() {
    let desk = Desk::with_all("faults");
    let run = desk.run("--recheck masked-timer.btor2 --tune closing-gates=1000");
    assert_eq!((run.stdout.trim(), run.status), ("sat", 10));
    assert!(!run.stderr.contains("internal error"), "{}", run.stderr);
    let run = desk
        .run("--property j0 -e k-liveness -j 1 fair-path-panic.aag --tune fair-path-seconds=1000");
    assert_eq!((run.stdout.trim(), run.status), ("unsat", 0));
    assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
}

#[test]
fn a_stored_certificate_with_a_round_limit_stays_valid() {
    let run = Desk::with_all("faults").run("certify round-limit.btor2 round-limit.cert.btor2");
    assert_eq!(run.status, 0, "{}", run.stderr);
}

//! The calls that SymbiYosys makes to other checkers. `scripts/test-symbiyosys.sh` runs the real one.

use crate::check::FOUR_PROPERTIES;
use crate::desk::Desk;

/// A counter of two bits that saturates at 2. Property 0 is "at least 1", and property 1 is "3".
const COUNTER: &str = "1 sort bitvec 1\n2 sort bitvec 2\n3 zero 2\n4 state 2 n\n5 init 2 4 3\n6 inc 2 4\n\
    7 slice 1 4 1 1\n8 ite 2 7 4 6\n9 next 2 4 8\n10 redor 1 4\n11 redand 1 4\n12 bad 10\n13 bad 11\n";

fn counter() -> Desk {
    let desk = Desk::new();
    desk.put("m.btor", COUNTER);
    desk.put("m.btor2", COUNTER);
    desk
}

#[test]
fn btor_ric3_never_reads_giving_up_as_a_pass() {
    let desk = counter();
    for (arguments, stdout, status) in [
        ("--property 0 m.btor", "SAT\nsat\nb0\n#0\n@0\n@1\n.\n", 10),
        ("--property 1 m.btor", "UNSAT\n", 20),
        ("--property 1 -e bmc --end 5 m.btor", "UNKNOWN\n", 30),
        ("--property 1 -e bmc --end 4000000000 -t 0.1 m.btor", "", 30),
        ("--property 1 m.btor2", "0\n", 0),
    ] {
        let run = desk.run(&format!("--witness {arguments}"));
        assert_eq!(
            (&run.stdout[..], run.status),
            (stdout, status),
            "{arguments}"
        );
    }
}

#[test]
fn btormc_gets_a_witness_for_each_cover() {
    let desk = counter();
    let run = desk.run("--stop-first 0 -v 1 -kmax 9 -kmin 3 m.btor");
    assert!(
        run.stdout
            .starts_with("picket: calling BMC on 2 properties\n"),
        "{}",
        run.stdout
    );
    assert!(
        run.stdout.contains("\nsat\nb0\n#0\n@0\n@1\n@2\n@3\n.\n") && !run.stdout.contains("\nb1\n"),
        "{}",
        run.stdout
    );
    assert!(run.status == 0 && run.stdout.contains("deleting model checker:"));

    let hurried = desk.run("--stop-first 0 -v 1 -kmax 4000000000 -t 0.2 m.btor");
    assert!(
        hurried.status == 30 && !hurried.stdout.contains("deleting"),
        "{}",
        hurried.stdout
    );

    desk.put("none.btor", "1 sort bitvec 1\n");
    let none = desk.run("--stop-first 0 -v 1 -kmax 9 none.btor");
    assert!(
        none.status == 0 && none.stdout.contains("on 0 properties"),
        "{}",
        none.stderr
    );
}

#[test]
fn abc_gets_a_status_for_each_assertion() {
    let desk = Desk::new();
    desk.put("m.aag", FOUR_PROPERTIES);
    let call = |engine: &str| {
        desk.shell(&format!(
            "$picket -c 'read_aiger m.aag; fold; strash; {engine}; write_cex -a trace.aiw'"
        ))
    };
    let run = call("pdr -v -l -a -X trace_");
    for line in [
        "Proved output 2 in frame",
        "Writing CEX for output 3 to trace_3.aiw\n",
        "Properties:  All = 4. Proved = 2. Disproved = 2. Undecided = 0.\n",
    ] {
        assert!(
            run.status == 0 && run.stdout.contains(line),
            "{}",
            run.stdout
        );
    }
    assert_eq!(desk.run("certify --property 3 m.aag trace_3.aiw").status, 0);
    assert!(call("pdr -v -l").stdout.contains("was asserted in frame"));
    assert_eq!(desk.run("certify m.aag trace.aiw").status, 0);
    assert_eq!(
        call("bmc3 -F 1 -v").stdout,
        "No output asserted in 1 frames.\n"
    );
    assert_eq!(call("write_aiger x.aig").status, 2);
}

#[test]
fn an_engine_line_cannot_lower_the_depth() {
    let desk = counter();
    desk.run("convert m.btor m.aig");
    for (call, failure) in [
        ("-e bmc --end 9 --witness --max-depth 0 m.aig", "1\nb0\n"),
        (
            "--bmc-max-k 9 -e bmc -v 0 --witness --end 0 m.aig",
            "1\nb0\n",
        ),
        ("-e bmc --end 9 --witness --max-depth=0 m.btor", "SAT\n"),
        ("--stop-first 1 -v 1 -kmax 9 -kmax 0 m.btor", "\nsat\nb0\n"),
        ("-c 'read_aiger m.aig; bmc3 -F 10 -v -F 1'", "was asserted"),
    ] {
        let run = desk.shell(&format!("$picket {call}"));
        assert!(run.stdout.contains(failure), "{call}: {}", run.stdout);
        assert!(run.stderr.contains("depth limit 0 is ignored"), "{call}");
    }
    assert_eq!(
        desk.run("-e bmc --max-depth 9 --max-depth 0 m.aig").status,
        30
    );
}

#[test]
fn btor_ric3_passes_a_design_without_assertions_and_nothing_else() {
    let desk = Desk::new();
    for (model, first_line, status) in [
        ("1 sort bitvec 1\n2 input 1\n", Some("UNSAT"), 20),
        ("; nothing\n", Some("UNSAT"), 20),
        (
            "1 sort bitvec 1\n2 input 1\n3 justice 1 2\n",
            Some("SAT"),
            10,
        ),
        ("1 sort bitvec 1\n2 input 1\n3 ba", None, 1),
        ("", None, 1),
    ] {
        desk.put("m.btor", model);
        let run = desk.run("--witness m.btor");
        assert_eq!(
            (run.stdout.lines().next(), run.status),
            (first_line, status),
            "{model}"
        );
        assert_eq!(
            run.stderr.contains("warning: the model has no property"),
            status == 20
        );
    }
}

#[test]
fn suprove_in_prove_mode_is_told_from_a_plain_check() {
    let desk = Desk::new();
    desk.shell("mkdir model engine_0; touch engine_0/logfile.txt");
    desk.put("model/design_aiger.aig", FOUR_PROPERTIES);
    let first_line = |arguments: &str, redirection: &str| {
        let run = desk.shell(&format!(
            "$picket -v 0 {arguments} model/design_aiger.aig {redirection}"
        ));
        run.stdout.lines().next().unwrap_or_default().to_owned()
    };
    desk.put("config.sby", "[engines]\naiger rIC3\n");
    assert_eq!(first_line("--property 0", "2>&1"), "unsat");
    desk.put("config.sby", "[engines]\naiger  suprove -j 2\n");
    assert_eq!(first_line("--property 0", "2>&1"), "0");
    assert_eq!(first_line("--property 1", "2>&1"), "1");
    assert!(first_line("--all", "2>&1").contains("error"));
    assert_eq!(first_line("--property 0", ""), "unsat");
    desk.put("status", "PASS 0 1\n");
    assert_eq!(first_line("--property 0", "2>&1"), "unsat");
}

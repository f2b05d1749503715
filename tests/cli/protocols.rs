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

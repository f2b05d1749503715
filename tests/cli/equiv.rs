//! `picket equiv` on circuits.

use crate::desk::Desk;

/// `y` is `a & b`.
const GATE: &str = "aag 3 2 0 1 1\n2\n4\n6\n6 2 4\ni0 a\ni1 b\no0 y\n";
/// The same one step later, with its inputs in the other order.
const LATER: &str = "1 sort bitvec 1\n2 input 1 b\n3 input 1 a\n4 and 1 2 3\n5 state 1 r\n6 next 1 5 4\n7 output 5 y\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.put("gate.aag", GATE);
    desk.put("later.btor2", LATER);
    desk
}

#[test]
fn a_latency_makes_them_equivalent_and_the_certificate_is_for_that_latency() {
    let desk = desk();
    let run = desk.run("equiv gate.aag later.btor2 --latency 1 --out results");
    assert_eq!((run.status, &run.stdout[..]), (0, "equivalent\n"));
    assert_eq!(
        desk.run("equiv later.btor2 gate.aag --latency -1").status,
        0
    );
    assert_eq!(
        desk.run("certify results/later.miter.aig results/later.equiv.cert.aig")
            .status,
        0
    );
    let certify = "equiv gate.aag later.btor2 --certify results/later.equiv.cert.aig --latency";
    assert_eq!(desk.run(&format!("{certify} 1")).status, 0);
    assert_eq!(desk.run(&format!("{certify} 2")).status, 1);
}

#[test]
fn a_difference_names_its_output_and_its_inputs() {
    let desk = desk();
    desk.put("other.aag", GATE.replace("6 2 4", "6 2 2"));
    let run = desk.run("equiv gate.aag other.aag --cex trace --vcd trace.vcd");
    assert_eq!(run.status, 10);
    assert!(
        run.stdout
            .starts_with("different\nIn step 0, y is 0 in the old version and 1 in the new.\n")
    );
    assert!(
        run.stdout
            .ends_with("  a = 1 in step 0\n  b = 0 in step 0\n"),
        "{}",
        run.stdout
    );
    assert!(desk.get("trace.vcd").contains("$scope module outputs"));
    assert_eq!(
        desk.run("equiv gate.aag other.aag --certify trace").status,
        0
    );
}

#[test]
fn a_reset_and_the_names_of_registers_decide_how_they_start() {
    let desk = desk();
    desk.put("renamed.btor2", LATER.replace("state 1 r", "state 1 s"));
    assert_eq!(desk.run("equiv later.btor2 later.btor2").status, 0);
    assert_eq!(
        desk.run("equiv later.btor2 later.btor2 --uninitialised free")
            .status,
        10
    );
    let run = desk.run("equiv later.btor2 renamed.btor2");
    assert!(run.status == 10 && run.stdout.contains("without an initial value"));
    assert_eq!(
        desk.run("equiv later.btor2 renamed.btor2 --uninitialised zero")
            .status,
        0
    );
    assert_eq!(
        desk.run("equiv later.btor2 renamed.btor2 --reset !a")
            .status,
        0
    );
}

#[test]
fn ports_that_do_not_match_are_refused() {
    let desk = desk();
    for (text, options, message) in [
        (
            GATE.replace("o0 y", "o0 z"),
            "",
            "the output `y` of the old version is missing in the new",
        ),
        (
            GATE.replace("i1 b", "i1 c"),
            "",
            "the input `b` of the old version is missing",
        ),
        (
            LATER.replace("bitvec 1", "bitvec 2"),
            "",
            "has 1 bits in the old version, and 2 in the new",
        ),
        (GATE.to_owned(), "--reset c", "`c` is neither"),
        (GATE.to_owned(), "--top t", "for Verilog files"),
        (GATE.to_owned(), "--miter gate.aag", "named twice"),
    ] {
        desk.put("new", text);
        let run = desk.run(&format!("equiv gate.aag new {options}"));
        assert!(
            run.status == 1 && run.stderr.contains(message),
            "{}",
            run.stderr
        );
    }
}

//! Names as Yosys writes and reads them.

use crate::desk::Desk;

#[test]
fn a_name_may_hold_a_semicolon() {
    let desk = Desk::with_all("field");
    for (name, status) in [("p;broken", 10), ("p;safe", 0), ("p", 1)] {
        assert_eq!(
            desk.run(&format!("--property {name} semicolon-in-name.btor2"))
                .status,
            status
        );
    }
    desk.put("model", "1 sort bitvec 1\n2 input 1\n3 bad 2 p;comment\n");
    assert_eq!(desk.run("--property p model").status, 10);
}

#[test]
fn every_line_of_a_witness_has_a_symbol() {
    let desk = Desk::with_all("field");
    desk.run("unnamed-state.btor2 witness");
    let witness = desk.get("witness");
    let mut assignments = witness.lines().filter(|line| line.contains(' '));
    assert!(witness.contains(" state0#0\n"), "{witness}");
    assert!(
        assignments.all(|line| line.split(' ').count() == 3),
        "{witness}"
    );
}

#[test]
fn aliases_and_inversions_give_whole_buses() {
    let desk = Desk::with_all("field");
    desk.run("-e bmc --vcd wave aliased-symbols.aig");
    let wave = desk.get("wave");
    for name in ["count", "u.q"] {
        let declared = wave
            .lines()
            .find(|line| line.ends_with(&format!(" {name} [2:0] $end")));
        let code = format!(" {}", declared.unwrap().split(' ').nth(3).unwrap());
        let values: Vec<&str> = wave
            .lines()
            .filter_map(|line| line.strip_suffix(&code))
            .collect();
        assert_eq!(values, ["b101", "b110", "b111"], "{name}");
    }
}

#[test]
fn the_invariant_shows_one_alias_with_its_polarity() {
    let desk = Desk::new();
    desk.put(
        "model",
        "aag 2 0 2 0 0 1\n2 2\n4 2\n4\nl0 !u.ready !ready\nl1 late\n",
    );
    desk.run("-e cdnf --exact --invariant text model");
    assert!(
        desk.get("text").lines().any(|line| line == "ready"),
        "{}",
        desk.get("text")
    );
}

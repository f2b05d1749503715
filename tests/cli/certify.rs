//! Evidence from other tools, `--recheck` and `picket convert`.

use crate::desk::{Desk, table};

#[test]
fn harmless_spellings_are_accepted_and_false_proofs_are_not() {
    let desk = Desk::with_all("certificates");
    for (name, rest) in table("tests/data/certificates/cases.tsv") {
        let run = desk.run(&format!("certify {name}_model.aag {name}_witness.aag"));
        let is_valid = rest.starts_with("yes");
        assert_eq!(run.status, i32::from(!is_valid), "{name}: {}", run.stderr);
        assert_eq!(
            run.stderr.contains("not supported"),
            !is_valid && name != "unsafelive",
            "{name}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_recheck_keeps_verdicts_that_hold() {
    let desk = Desk::with_all("released/4b6e6db");
    for (arguments, status) in [
        ("arbiter.aag", 0),
        ("--all arbiter.aag", 0),
        ("--property 1 arbiter.aag", 0),
        ("lfsr.btor2", 0),
        ("fifo.aag", 10),
        ("words.btor2", 10),
    ] {
        let run = desk.run(&format!("--recheck -v 0 {arguments}"));
        assert_eq!((run.status, &run.stderr[..]), (status, ""), "{arguments}");
    }
}

#[test]
fn a_certificate_for_words_holds_for_the_converted_model() {
    let desk = Desk::with_all("released/4b6e6db");
    for converted in ["bits.aig", "bits.aag"] {
        assert_eq!(
            desk.run(&format!("convert lfsr.btor2 {converted}")).status,
            0
        );
        assert_eq!(
            desk.run(&format!("certify {converted} lfsr.cert.aig"))
                .status,
            0
        );
    }
    assert_eq!(desk.run("convert bits.aig -").stdout, desk.get("bits.aag"));
    assert_eq!(
        desk.run("convert --property 2 arbiter.aag one.aig").status,
        0
    );
    assert_eq!(desk.run("certify one.aig one.b2.aig").status, 0);
    assert_eq!(desk.run("convert bits.aag bits.aag").status, 1);
}

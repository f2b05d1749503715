//! What users stored with a release opens in this one.

use serde_json::Value;

use crate::desk::{Desk, table};

fn desk() -> Desk {
    Desk::with_all("released/4b6e6db")
}

#[test]
fn evidence_still_holds() {
    for arguments in [
        "arbiter.aag arbiter.cert.aig",
        "arbiter.aag arbiter.back.aig",
        "arbiter.aag arbiter.kind.aag",
        "--property 2 arbiter.aag one.b2.aig",
        "fifo.aag fifo.aiw",
        "lfsr.btor2 lfsr.cert.aig",
        "products.btor2 products.cert.aig",
        "words.btor2 words.wit",
    ] {
        let run = desk().run(&format!("certify {arguments}"));
        assert_eq!(run.status, 0, "{arguments}: {}", run.stderr);
    }
}

/// Those for Verilog are among the tests that need Yosys.
#[test]
fn calls_of_the_second_release_keep_their_statuses() {
    let desk = Desk::with_all("released/4207f7b");
    let calls = table("tests/data/released/4207f7b/calls.tsv");
    for (status, arguments) in calls
        .iter()
        .filter(|(_, arguments)| !arguments.contains(".sv"))
    {
        let run = desk.run(arguments);
        assert_eq!(
            run.status.to_string(),
            *status,
            "{arguments}: {}",
            run.stderr
        );
    }
}

/// Panics unless every key of `old` is in `new`, with a value of the same kind.
fn assert_keeps_keys(old: &Value, new: &Value, path: &str) {
    assert_eq!(
        std::mem::discriminant(old),
        std::mem::discriminant(new),
        "{path}"
    );
    match old {
        Value::Object(entries) => {
            for (key, value) in entries.iter().filter(|(_, value)| !value.is_null()) {
                assert_keeps_keys(value, &new[key], &format!("{path}.{key}"));
            }
        }
        Value::Array(items) if !items.is_empty() => assert_keeps_keys(&items[0], &new[0], path),
        _ => {}
    }
}

#[test]
fn statistics_keep_their_keys() {
    let desk = desk();
    for (stored, arguments) in [
        ("safe.json", "-e ic3 -j 1 arbiter.aag"),
        ("unsafe.json", "-e ic3 -j 1 fifo.aag"),
        ("ai.json", "-e ai -j 1 arbiter.aag"),
        ("all.json", "--all -e ic3 -j 1 arbiter.aag"),
    ] {
        desk.run(&format!("--stats new.json {arguments}"));
        let old = desk.json(stored);
        let new = desk.json("new.json");
        assert_keeps_keys(&old, &new, stored);
        for key in ["format_version", "verdict"] {
            assert_eq!(old[key], new[key], "{stored}");
        }
    }
}

#[test]
fn a_basis_is_read_whole() {
    let desk = desk();
    desk.run("-e ai --basis basis.txt --stats new.json arbiter.aag");
    assert_eq!(
        desk.json("new.json")["cube_terms"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn bench_results_can_be_reported() {
    let run = desk().run("bench report results.jsonl");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert!(
        run.stdout.contains("default") && run.stdout.contains("ic3"),
        "{}",
        run.stdout
    );
}

/// Certificates for a BTOR2 model name its bits by position.
#[test]
fn the_bits_of_words_keep_their_numbers() {
    let desk = Desk::new();
    desk.put(
        "model",
        "1 sort bitvec 1\n2 sort bitvec 2\n3 state 2 free\n4 input 2 in\n5 state 2 once\n\
         6 state 2 kept\n7 zero 2\n8 init 2 5 7\n9 next 2 6 4\n10 input 1 last\n11 bad 10\n",
    );
    let converted = desk.run("convert model -").stdout;
    let symbols: Vec<&str> = converted
        .lines()
        .filter(|line| line.starts_with(['i', 'l']))
        .collect();
    assert_eq!(
        symbols.join(", "),
        "i0 free[0], i1 free[1], i2 in[0], i3 in[1], i4 once.next[0], i5 once.next[1], i6 last, \
         l0 once[0], l1 once[1], l2 kept[0], l3 kept[1]"
    );
}

//! BTOR2 models with arrays and wide arithmetic.

use crate::desk::Desk;

#[test]
fn every_memory_gets_its_verdict_and_evidence() {
    let desk = Desk::with_all("memories");
    for model in desk.files() {
        let is_broken = model.contains("broken");
        let run = desk.run(&format!("-v 0 -j 2 {model} cex cert"));
        assert_eq!(run.status, if is_broken { 10 } else { 0 }, "{model}");
        let evidence = if is_broken { "cex" } else { "cert" };
        assert_eq!(
            desk.run(&format!("certify {model} {evidence}")).status,
            0,
            "{model}"
        );
        let is_large = model.contains("32x32");
        assert_eq!(
            run.stderr.contains("is a BTOR2 circuit"),
            is_large && !is_broken,
            "{model}"
        );
        if !is_broken {
            let faulty = model
                .replace("-4x", "-broken-4x")
                .replace("-32x", "-broken-32x");
            assert_eq!(
                desk.run(&format!("certify {faulty} cert")).status,
                1,
                "{model}"
            );
        }
        if !is_broken && !is_large {
            desk.run(&format!("convert {model} gates.aig"));
            assert_eq!(desk.run("certify gates.aig cert").status, 0, "{model}");
        }
    }
}

#[test]
fn every_engine_takes_large_arrays() {
    let desk = Desk::with_all("memories");
    for engine in [
        "ic3",
        "cdnf",
        "kind",
        "bmc",
        "bmc-jump",
        "abstraction",
        "ic3 --exact",
    ] {
        let run = desk.run(&format!(
            "--recheck -j 1 -e {engine} even-words-broken-32x32.btor2"
        ));
        assert_eq!(run.status, 10, "{engine}: {}", run.stderr);
    }
    let run = desk.run("-e bmc --max-depth 5 even-words-32x32.btor2");
    assert!(
        run.stderr.contains("no bad state in steps 0 to 5"),
        "{}",
        run.stderr
    );
    desk.run("-e ic3 --invariant text even-words-32x32.btor2");
    assert!(
        desk.get("text").contains("!\"memory[$address0][0]\""),
        "{}",
        desk.get("text")
    );
}

#[test]
fn what_needs_bits_is_refused_with_the_size_of_the_array() {
    let desk = Desk::with_all("memories");
    desk.put("basis", "1\n");
    desk.put("gates.aag", "aag 0 0 0 0 0 1\n0\n");
    for command in [
        "convert rom-32x32.btor2 out.aig",
        "-e ai --basis basis rom-32x32.btor2",
        "certify rom-32x32.btor2 gates.aag",
        "fence rom-32x32.btor2 gates.aag --depth 1",
    ] {
        let run = desk.run(command);
        assert!(
            run.status == 1 && run.stderr.contains("2^32 cells of 32 bits"),
            "{command}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_product_equals_the_same_product_a_step_later() {
    let desk = Desk::with_all("field");
    assert_eq!(
        desk.run("product-one-step-later-32.btor2 cex cert.aig")
            .status,
        0
    );
    desk.run("convert product-one-step-later-32.btor2 gates.aig");
    assert_eq!(desk.run("certify gates.aig cert.aig").status, 0);
}

#[test]
fn swapped_factors_give_the_same_product() {
    let desk = Desk::with_all("released/4b6e6db");
    desk.put(
        "wide",
        desk.get("products.btor2").replace("bitvec 12", "bitvec 32"),
    );
    assert_eq!(desk.run("-j 2 wide cex cert.aig").status, 0);
    assert_eq!(desk.run("certify wide cert.aig").status, 0);
}

#[test]
fn bench_certifies_proofs_about_large_arrays() {
    let desk = Desk::with_all("memories");
    desk.put(
        "suite.tsv",
        "file\nstack-32x32.btor2\nstack-broken-32x32.btor2\n",
    );
    assert_eq!(desk.run("bench run suite.tsv -t 100").status, 0);
    assert_eq!(
        desk.get("results.jsonl").matches("\"certified\"").count(),
        2
    );
}

#[test]
fn a_file_named_like_btor2_gets_aiger_only_with_a_warning() {
    let desk = Desk::with_all("released/4207f7b");
    for (arguments, warnings) in [
        ("small.btor2 cex cert.btor2", 1),
        ("small.btor2 cex cert.BTOR", 1),
        ("small.btor2 cex cert.btor2.gz", 1),
        ("small.btor2 cex cert.Btor2.XZ", 1),
        ("--all arbiter.aag cex cert.btor2", 1),
        ("--joint-only arbiter.aag cex cert.btor2", 1),
        ("small.btor2 cex cert.btor2.aig", 0),
        ("even.btor2 cex cert.BTOR2", 0),
    ] {
        let run = desk.run(&format!("-v 0 {arguments}"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        assert_eq!(
            run.stderr.matches("AIGER").count(),
            warnings,
            "{arguments}: {}",
            run.stderr
        );
    }
    for command in [
        "convert small.btor2 out.btor2",
        "generate rings 2 -o out.btor",
    ] {
        assert!(desk.run(command).stderr.contains("AIGER, not BTOR2"));
    }
}

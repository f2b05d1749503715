//! `picket generate`, and the `ai` engines on what it writes.

use std::path::Path;
use std::process::Command;

/// The exit status, standard output and standard error.
fn picket(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_picket"));
    let output = command
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

#[test]
fn every_family_is_safe_and_the_file_name_chooses_the_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| picket(folder.path(), arguments);
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    for family in ["two-of-each", "decision-tree", "parity", "replicas"] {
        run(&format!("generate {family} 5 -o text.aag"));
        run(&format!("generate {family} 5 -o binary.aig"));
        assert_eq!(
            run(&format!("generate {family} 5")).1.into_bytes(),
            read("text.aag")
        );
        assert!(read("binary.aig").starts_with(b"aig "));
        assert_eq!(run("-e ai binary.aig").1, "unsat\n");
    }
    assert_ne!(
        run("generate decision-tree 20"),
        run("generate decision-tree 20 --seed 1")
    );

    let (status, _, message) = run("generate parity 4 -o even.aag");
    assert!(status == 1 && message.contains("odd number"), "{message}");
    assert!(!folder.path().join("even.aag").exists());
}

#[test]
fn a_basis_file_gives_a_proof_with_zeta_or_is_called_too_coarse() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| picket(folder.path(), arguments);
    run("generate parity 7 -o parity.aig");
    let with_basis = |text: &str| {
        std::fs::write(folder.path().join("basis"), text).unwrap();
        run("-e ai --exact --basis basis --stats stats.json parity.aig")
    };
    assert_eq!(with_basis("1111111\n").0, 0);
    let statistics = std::fs::read(folder.path().join("stats.json")).unwrap();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&statistics).unwrap()["zeta"],
        9
    );

    let (status, _, message) = with_basis("0000000\n");
    assert!(
        status == 30 && message.contains("the basis was too coarse"),
        "{message}"
    );
    let (status, _, message) = with_basis("1111111\n11x1111\n");
    assert!(
        status == 1 && message.contains("basis: line 2"),
        "{message}"
    );
}

//! `picket fence`, on a three-bit counter that wraps after 5 and is bad at 6 and 7.

use std::process::Command;

const COUNTER: &str = "aag 11 0 3 0 8 1\n2 3\n4 15\n6 21\n22\n\
    8 5 2\n10 4 3\n12 8 7\n14 13 11\n16 4 2\n18 6 3\n20 19 17\n22 6 4\n";

fn fence(depth: &str) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("counter.aag");
    std::fs::write(&path, COUNTER).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_picket"));
    // The property is inductive, so the model is its own certificate.
    command
        .arg("fence")
        .args([&path, &path])
        .args(["--depth", depth]);
    let output = command.output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

#[test]
fn the_last_count_is_on_the_boundary() {
    let unfenced = "forwards unfenced 101 1\nbackwards fenced\n";
    assert_eq!(fence("4"), (Some(0), unfenced.into()));
    assert_eq!(
        fence("5"),
        (Some(0), "forwards fenced\nbackwards fenced\n".into())
    );
}

#[test]
fn a_depth_beyond_the_size_limit_is_refused() {
    assert_eq!(fence("100000000"), (Some(1), String::new()));
}

//! Limits on depth and on memory.

use crate::desk::Desk;

/// A counter of 40 bits that is bad at all ones: easy to unroll, and impossible to prove.
const COUNTER: &str = "1 sort bitvec 1\n2 sort bitvec 40\n3 zero 2\n4 state 2\n5 init 2 4 3\n\
    6 inc 2 4\n7 next 2 4 6\n8 redand 1 4\n9 bad 8\n";

#[test]
fn the_portfolio_ends_when_one_worker_has_cleared_the_bound() {
    let desk = Desk::new();
    desk.put("model", COUNTER);
    for jobs in [1, 2, 4] {
        let run = desk.run(&format!("-j {jobs} --max-depth 2000 --witness model"));
        assert_eq!((run.status, &run.stdout[..]), (0, "2\n"), "{}", run.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_address_space_gives_unknown_and_says_why() {
    let desk = Desk::new();
    desk.put("model", COUNTER.replace("40", "20000"));
    let run = desk.shell("ulimit -v 400000; $picket -e bmc --exact model");
    assert_eq!(
        (run.status, &run.stdout[..]),
        (30, "unknown\n"),
        "{}",
        run.stderr
    );
    assert!(run.stderr.contains("ulimit -v"), "{}", run.stderr);
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_costs_threads_but_not_the_verdict() {
    for (kilobytes, jobs) in [(1_300_000, 4), (400_000, 16), (200_000, 64)] {
        let script = format!("ulimit -v {kilobytes}; $picket -j {jobs} --without first-look model");
        let run = Desk::endless().shell(&script);
        assert_eq!(run.stdout, "unsat\n", "{script}: {}", run.stderr);
    }
}

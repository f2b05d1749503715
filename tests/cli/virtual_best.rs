//! The virtual best, and the best sets of checkers.

use serde_json::json;

use crate::desk::Desk;

#[test]
fn a_set_takes_the_checker_that_adds_the_most() {
    let mut lines = vec![
        json!({"format": "picket-bench", "version": 1}),
        json!({"kind": "limits", "seconds": 10.0, "megabytes": null, "certify_seconds": 120.0}),
    ];
    lines.extend((0..5).map(|model| json!({"kind": "model", "name": format!("m{model}"), "expected": null, "checksum": 0})));
    // `twin` solves more than `odd`, but nothing that `wide` does not.
    for (name, solved, seconds) in [("twin", 0..2, 1.0), ("odd", 3..4, 4.0), ("wide", 0..3, 2.0)] {
        lines.push(json!({"kind": "checker", "name": name, "program": null, "arguments": ["{model}"], "sat_text": null, "unsat_text": null, "checksum": 0}));
        for model in 0..5 {
            let (verdict, outcome) = if solved.contains(&model) {
                (Some("sat"), "claimed")
            } else {
                (None, "timeout")
            };
            lines.push(json!({"kind": "run", "checker": name, "model": format!("m{model}"), "verdict": verdict, "outcome": outcome, "seconds": seconds, "cpu_seconds": seconds, "megabytes": 1}));
        }
    }
    let desk = Desk::new();
    desk.put(
        "results",
        lines
            .iter()
            .map(|line| format!("{line}\n"))
            .collect::<String>(),
    );
    let run = desk.run("bench report results");
    let expected =
        "virtual best: 4 solved, PAR-2 5.60 s\nbest 2: 4 solved, PAR-2 6.00 s (wide, odd)\n";
    assert!(
        run.stdout.ends_with(expected),
        "{}{}",
        run.stdout,
        run.stderr
    );
}

//! Designs in Verilog. These tests run the Yosys that `YOSYS` names, or else the one on the path:
//!
//!     cargo test --test cli verilog -- --ignored

mod cases;
mod clocks;
mod coverage;
mod differential;
mod equiv;
mod evidence;
mod files;
mod overrules;
mod projects;
mod properties;
mod random_design;
mod random_property;
mod reading;
mod semantics;
mod temporal;
mod temporal_differential;
mod why;

use std::sync::OnceLock;

use regex_lite::Regex;

use crate::desk::{Desk, Run};

fn has_slang() -> bool {
    static HAS_SLANG: OnceLock<bool> = OnceLock::new();
    *HAS_SLANG.get_or_init(|| {
        let run = with_design("module top; endmodule").run("list top.sv");
        assert_eq!(run.status, 0, "{}", run.stderr);
        run.stderr.contains("read_slang")
    })
}

/// The lines of a table, without its titles.
fn rows(table: &str) -> Vec<&str> {
    table.lines().skip(1).collect()
}

fn with_design(text: &str) -> Desk {
    let desk = Desk::new();
    desk.put("top.sv", text);
    desk
}

fn with_example(name: &str) -> Desk {
    with_design(
        &std::fs::read_to_string(crate::desk::repository("examples/designs").join(name)).unwrap(),
    )
}

fn matches(pattern: &str, text: &str) -> bool {
    Regex::new(pattern).unwrap().is_match(text)
}

#[track_caller]
fn assert_run(run: &Run, status: i32, patterns: &[&str]) {
    let output = format!("{}{}", run.stdout, run.stderr);
    assert_eq!(run.status, status, "{output}");
    for pattern in patterns {
        assert!(
            matches(pattern, &output),
            "`{pattern}` is missing from:\n{output}"
        );
    }
}

/// The default mix may find a longer trace first, so it need only give the verdicts. Where a
/// pattern goes on to a step, it is compared whole with what BMC finds.
#[track_caller]
fn assert_verdicts(desk: &Desk, arguments: &str, status: i32, patterns: &[&str]) {
    let step = Regex::new(r" in step \d").unwrap();
    let (mut verdicts, mut with_steps) = (Vec::new(), Vec::new());
    for &pattern in patterns {
        let end = step.find(pattern).map(|found| found.start());
        verdicts.push(&pattern[..end.unwrap_or(pattern.len())]);
        with_steps.extend(end.map(|_| pattern));
    }
    if !with_steps.is_empty() {
        let shortest = desk.run(&format!("{arguments} -e bmc --max-depth 8"));
        assert_run(&shortest, status, &with_steps);
    }
    assert_run(&desk.run(arguments), status, &verdicts);
}

/// Checks a design under the best reader that this Yosys has.
#[track_caller]
fn expect(design: &str, options: &str, status: i32, patterns: &[&str]) {
    let reader = if has_slang() { "slang" } else { "verilog" };
    let arguments = format!("top.sv --recheck --frontend {reader} {options}");
    assert_verdicts(&with_design(design), &arguments, status, patterns);
}

/// The same for a module `top` with a clock, two inputs, and a counter `n` that wraps after 3.
#[track_caller]
fn expect_of(items: &str, options: &str, status: i32, patterns: &[&str]) {
    let design = format!(
        "module top (input clk, input a, input b);\nreg [1:0] n = 0; always @(posedge clk) n <= n + 1;\n{items}\nendmodule\n"
    );
    expect(&design, options, status, patterns);
}

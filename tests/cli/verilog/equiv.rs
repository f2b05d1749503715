//! `picket equiv` on designs.

use super::*;

const BINARY: &str = "module top (input clk, input rst, input go, output last);
reg [1:0] state;
always @(posedge clk) if (rst) state <= 0; else if (go) state <= state + 1;
assign last = state == 3;
endmodule
";
const ONE_HOT: &str = "module top (input clk, input rst, input go, output last);
reg [3:0] state;
always @(posedge clk) if (rst) state <= 1; else if (go) state <= {state[2:0], state[3]};
assign last = state[3];
endmodule
";

fn compare(old: &str, new: &str, options: &str) -> Run {
    let desk = with_design(old);
    desk.put("new.sv", new);
    let run = desk.run(&format!(
        "equiv top.sv new.sv --cert evidence --cex evidence.cex {options}"
    ));
    let evidence = [(0, "evidence"), (10, "evidence.cex")]
        .into_iter()
        .find(|&(status, _)| status == run.status);
    if let Some((_, file)) = evidence {
        assert_run(
            &desk.run(&format!("equiv top.sv new.sv --certify {file} {options}")),
            0,
            &["valid"],
        );
    }
    run
}

#[test]
#[ignore = "needs Yosys"]
fn two_encodings_agree_from_their_reset() {
    assert_run(
        &compare(BINARY, ONE_HOT, "--reset rst"),
        0,
        &["^equivalent"],
    );
    assert_run(
        &compare(BINARY, ONE_HOT, ""),
        10,
        &["without an initial value"],
    );
    let wrong = ONE_HOT.replace("last = state[3]", "last = state[2]");
    assert_run(
        &compare(BINARY, &wrong, "--reset rst"),
        10,
        &["last is 0 in the old version and 1 in the new"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn another_edge_of_the_clock_is_a_difference() {
    let falling = ONE_HOT.replace("posedge", "negedge");
    assert_run(
        &compare(BINARY, &falling, "--reset rst"),
        10,
        &["^different"],
    );
    assert_run(
        &compare(BINARY, ONE_HOT, "--reset rst --multiclock"),
        0,
        &["^equivalent"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn an_assumption_is_announced_and_can_be_skipped() {
    let idle = BINARY.replace(
        "assign last = state == 3;",
        "assign last = 0; always @* still: assume (!go);",
    );
    assert_run(
        &compare(BINARY, &idle, "--reset rst"),
        0,
        &["new.sv:4: the versions are compared only where"],
    );
    assert_run(
        &compare(BINARY, &idle, "--reset rst --skip still"),
        10,
        &["^different"],
    );
    assert_run(
        &compare(BINARY, &idle, "--reset rst --skip typo"),
        1,
        &["fits `typo`"],
    );
}

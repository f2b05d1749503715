//! Clocks and resets.

use super::{expect, expect_of};

const TWO_COUNTERS: &str = "module top (input fast, input slow);
    reg [2:0] f = 0, s = 0;
    always @(posedge fast) f <= f + 1;
    always @(posedge slow) s <= s + 1;
    wire [2:0] lead = f - 2 * s + 1;
    always @* in_step: assert (lead <= 1);
    endmodule";

#[test]
#[ignore = "needs Yosys"]
fn declared_ratios_tie_clocks_together() {
    expect(
        TWO_COUNTERS,
        "--clock fast --clock slow",
        10,
        &["posedge fast, posedge slow"],
    );
    expect(TWO_COUNTERS, "--clock fast=1 --clock slow=2", 0, &[]);
    expect(TWO_COUNTERS, "--clock fast=1,slow=3", 10, &[]);
    expect(TWO_COUNTERS, "--clock lead", 1, &["no one-bit input"]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_clock_that_is_read_as_data_ticks() {
    expect_of(
        "reg seen = 0; always @(posedge clk) seen <= a; always @* p: assert (clk);",
        "",
        10,
        &["any step"],
    );
    expect_of(
        "always @* p: assert (n != 3);",
        "--multiclock",
        10,
        &["FAILS in step 5"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn assumptions_about_clocks_bind_edges_and_hide_nothing() {
    let items = "reg [1:0] time_step = 0; always @($global_clock) time_step <= time_step + 1;
        reg q = 0; always @(posedge clk) q <= a;
        always @* begin assume (clk == time_step[1]); assume (!q); end
        always @(posedge clk) begin on_time: assert (time_step == 1); hidden: assert (!a); end";
    expect_of(items, "", 10, &["on_time .* proved\n", "hidden .* FAILS"]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_register_that_only_its_reset_assigns_is_reset() {
    let items = "reg [1:0] q = 1, r = 1;
        always @(posedge clk or posedge a) if (a) q <= 2;
        always @(posedge clk or posedge a) if (a) begin : both r <= 3; end else if (0) r <= 0; else r[0] <= 1;
        always @* begin alone: assert (a || q != 2); partly: assert (a || r != 3); kept: assert (q != 0); end";
    expect_of(
        items,
        "",
        10,
        &[
            "alone .* FAILS in step 1",
            "partly .* FAILS in step 1",
            "kept .* proved",
        ],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_reset_holds_for_its_cycles_and_may_come_again() {
    let design = "module top (input clk, input rst);
        reg [1:0] chain; reg ran;
        always @(posedge clk) begin chain <= {chain[0], rst}; ran <= !rst; end
        always @* begin flushed: assert (ran || chain[0]); deep: assert (ran || rst || chain == 3); once: assert (!rst); end
        endmodule";
    expect(design, "", 10, &["--reset 'rst'"]);
    expect(
        design,
        "--reset rst",
        10,
        &["flushed .* proved", "once .* FAILS in step 1"],
    );
    expect(
        design,
        "--reset rst --reset-once",
        10,
        &["once .* proved", "deep .* FAILS"],
    );
    expect(
        design,
        "--reset rst --reset-once --reset-cycles 2",
        0,
        &["3 proved"],
    );
    expect(
        design,
        "--reset rst --reset-once --reset-cycles 2 --multiclock",
        0,
        &["3 proved"],
    );
    expect(design, "--reset rts", 1, &["--reset.*rts"]);
}

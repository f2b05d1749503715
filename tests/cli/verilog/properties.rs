//! Every property is a row, and means what the source says.

use super::{assert_run, expect, expect_of, has_slang, rows, with_design};

#[test]
#[ignore = "needs Yosys"]
fn what_cannot_be_checked_is_a_row_and_no_pass() {
    let design = "module top (input clk, input a, input b);
        property named; @(posedge clk) a and nexttime named; endproperty
        fine: assert property (@(posedge clk) a || !a);
        for (genvar k = 0; k < 2; k++) later: assert property (@(posedge clk) a |=> @(negedge clk) b);
        assert property (named);
        final last: assert (a);
        given: assume property (@(posedge clk) a || b);
        endmodule";
    let desk = with_design(design);
    let run = desk.run("top.sv --stats stats.json --report report.html");
    let expected = [
        r"genblk1\[1\].later +top.sv:4 +not checked.*several clocks",
        "top.sv:5 +not checked",
        "assume +given +top.sv:7 +assumed",
    ];
    assert_run(&run, 30, &expected);
    assert_eq!(rows(&run.stdout).len(), 6);
    let stats = desk.json("stats.json");
    assert_eq!(stats["verdict"], "unknown");
    assert_eq!(stats["properties"].as_array().unwrap().len(), 5);
    assert_eq!(stats["assumptions"][0]["name"], "given");
    assert_eq!(
        desk.get("report.html").matches("<td>not checked").count(),
        4
    );
    assert_eq!(rows(&desk.run("list top.sv").stdout).len(), 6);
    assert_run(&desk.run("top.sv --property fi?e"), 0, &["1 proved"]);
    assert_run(
        &desk.run("top.sv --property fine --property later"),
        30,
        &["2 not checked"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn an_assumption_that_cannot_be_read_is_a_refusal() {
    expect_of(
        "assume property (@(posedge clk) a ##1 @(posedge a) b); always @* assert (a);",
        "",
        1,
        &["top.sv:3: .*assumption.*several clocks"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn defaults_loops_and_action_blocks_keep_their_meaning() {
    let items = "default clocking @(posedge clk); endclocking default disable iff (n == 3);
        spared: assert property (n != 3);
        own: assert property (disable iff (a) n != 3);
        never: assert property (not (n == 3));
        integer i; always @* for (i = 0; i < 2; i = i + 1) looped: assert (!n[i] || n < 2);
        always @* for (i = 0; i < 2; i = i + 1) if (n[i]) dangling: assert (n != 0); else other: assert (n != 3);
        reg noted = 0; always @(posedge clk) acts: assert (n != 1) else noted <= 1;
        always @* seen: cover (noted);";
    let expected = [
        "spared .* proved",
        "own .* FAILS in step 3",
        "never .* proved",
        "looped .* FAILS in step 2",
        "dangling .* proved",
        "other .* proved",
        "seen .* reached in step 2",
    ];
    expect_of(items, "", 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn symbiyosys_dialect_works_under_either_reader() {
    let items = "(* anyconst *) reg [1:0] fixed; (* anyseq *) wire loose; wire [3:0] wide = $anyconst;
        reg started; initial begin started <= 0; assume (!a); end
        always @(posedge clk) begin
          started <= 1;
          if (started) begin holds: assert ($stable(fixed) && wide == $past(wide)); moves: cover ($rose(loose) && $fell(b) && wide == 9); end
        end
        always @* begin first: assert (!$initstate || !a); later: assert (!a); end";
    expect_of(
        items,
        "",
        10,
        &[
            "holds .* proved\n",
            "moves .* reached in step 1",
            "first .* proved",
            "later .* FAILS in step 1",
        ],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn eventualities_are_proved_and_assumed() {
    let items = "comes: assert property (@(posedge clk) s_eventually n == 3);
        always @(posedge clk) if (b) served: assert property (s_eventually a);
        `ifdef FAIR
        assume property (@(posedge clk) s_eventually a);
        `endif";
    expect_of(
        items,
        "",
        10,
        &["comes .* proved", "served .* FAILS on the loop"],
    );
    expect_of(items, "+define+FAIR --multiclock", 0, &["2 proved"]);
}

#[test]
#[ignore = "needs Yosys"]
fn strict_fails_on_a_vacuous_proof() {
    let items = "always @* begin if (n == 3) live: assert (n[0]); assume (!a); if (a) dead: assert (b); if (0) gone: assert (b); end";
    expect_of(
        items,
        "--strict",
        10,
        &[
            "live .* proved\n",
            "dead .* proved, vacuous",
            "gone .* proved, vacuous",
        ],
    );
    expect_of(items, "--strict --property live", 0, &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn the_macro_yosys_hides_no_assertion() {
    expect_of(
        "`ifdef YOSYS\nalways @* p: assert (a);\n`endif",
        "",
        10,
        &["p .* FAILS"],
    );
    expect_of(
        "always @* assert (1);\n`ifndef YOSYS\nalways @* p: assert (a);\n`endif",
        "",
        10,
        &["p .* FAILS"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn interfaces_checkers_and_binds_to_instances_have_rows() {
    let design = "interface link (input clk); logic valid; quiet: assert property (@(posedge clk) !valid); endinterface
        checker high (logic value); is_high: assert property (value); endchecker
        module part (input a); endmodule
        module top (input clk, input a);
          link l (clk); assign l.valid = a;
          part one (1'b1), other (a);
        endmodule
        bind top.other high c (a);";
    match has_slang() {
        true => expect(
            design,
            "",
            10,
            &[
                "l.quiet .* FAILS",
                "other.c.is_high .* FAILS",
                "0 proved, 2 failed",
            ],
        ),
        false => expect(design, "", 1, &["top.sv:8: .*needs read_slang"]),
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_constant_x_is_any_value() {
    let design = "module top (input clk, input a);
        always @(posedge clk) unknown: assert (1'bx);
        always @(posedge clk) masked: assert (1'bx | 1'b1);
        always @(posedge clk) may_hold: cover (1'bx);
        always @(posedge clk) selected: assert (a ? 1'b1 : 1'bx);
        endmodule";
    let verdicts = [
        "unknown +top.sv:2 +FAILS",
        "masked +top.sv:3 +proved",
        "may_hold +top.sv:4 +reached",
        "selected +top.sv:5 +FAILS",
    ];
    expect(design, "", 10, &verdicts);
}

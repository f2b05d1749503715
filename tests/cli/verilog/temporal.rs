//! What stands around the operators of concurrent assertions. `temporal_differential` has those.

use super::{assert_run, expect, expect_of, has_slang, rows, with_design};

const DEFAULT_CLOCK: &str = "default clocking @(posedge clk); endclocking\n";

#[track_caller]
fn expect_clocked(items: &str, options: &str, status: i32, patterns: &[&str]) {
    expect_of(
        &format!("{DEFAULT_CLOCK}{items}"),
        options,
        status,
        patterns,
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_failure_names_its_attempt_and_the_waveform_marks_it() {
    let desk = with_design(
        "module top (input clk, input a); reg [2:0] n = 0; always @(posedge clk) n <= n + 1;
        p: assert property (@(posedge clk) n == 2 |-> ##[1:3] n == 7);
        endmodule",
    );
    let run = desk.run("top.sv --stats stats.json");
    assert_run(
        &run,
        10,
        &[r"p +top.sv:2 +FAILS in step 5 \(attempt from step 2\)"],
    );
    assert_eq!(desk.json("stats.json")["properties"][0]["attempt_start"], 2);
    let waveform = desk.get("top.b0.vcd");
    let rises_at = |name: &str| {
        let declaration = waveform
            .lines()
            .find(|line| line.ends_with(&format!(" {name} $end")));
        let code = declaration.unwrap().split(' ').nth(3).unwrap();
        let before = waveform.split(&format!("\n1{code}\n")).next().unwrap();
        before
            .lines()
            .rfind(|line| line.starts_with('#'))
            .unwrap()
            .to_owned()
    };
    assert_eq!([rises_at("attempt"), rises_at("p")], ["#20", "#50"]);
}

#[test]
#[ignore = "needs Yosys"]
fn both_ways_to_fail_share_a_row() {
    let desk = with_design(&format!(
        "module top (input clk, input a); reg [1:0] n = 0; always @(posedge clk) n <= n + 1; {DEFAULT_CLOCK}
        holds: assert property (n == 0 |-> n != 3 s_until n == 3);
        in_step: assert property (n == 0 |-> n < 2 s_until n == 3);
        on_loop: assert property (n == 0 |=> n == 1 and s_eventually a);
        for_ever: cover property (a until a && n == 1 && !n[0]);
        endmodule"
    ));
    let run = desk.run("top.sv cex cert.aig --stats stats.json --recheck");
    let expected = [
        "holds .* proved\n",
        "in_step .* FAILS in step 2",
        "on_loop .* FAILS on the loop",
        "for_ever .* reached on the loop",
        "2 proved or reached, 2 failed or unreachable, 0 unknown",
    ];
    assert_run(&run, 10, &expected);
    assert_eq!(rows(&run.stdout).len(), 4);
    assert_eq!(
        desk.json("stats.json")["properties"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
    let listed = desk.run("list top.sv").stdout;
    let row = listed
        .lines()
        .find(|line| line.contains("on_loop "))
        .unwrap();
    assert!(row.ends_with("on loops"), "{row}");
    let bad = row.split(' ').next().unwrap();
    assert_run(
        &desk.run(&format!("top.sv --property {bad}")),
        10,
        &["on_loop .* FAILS on the loop"],
    );
    assert_run(
        &desk.run("top.sv --property holds cex cert.aig"),
        0,
        &["1 proved"],
    );
    assert_run(
        &desk.run("certify --all top.sv cert.aig"),
        0,
        &["b. unsat\nj. unsat"],
    );
    for shard in 1..=3 {
        desk.run(&format!("top.sv --shard {shard}/3 --stats {shard}.json"));
    }
    assert_run(&desk.run("merge 1.json 2.json 3.json"), 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn an_antecedent_that_cannot_match_is_vacuous() {
    let items = "live: assert property (n == 1 ##1 n == 2 |=> n == 3);
        dead: assert property (n == 1 ##1 n == 3 |=> a);
        inner: assert property (a |=> n == 0 ##1 n == 0 |-> b);
        disabled: assert property (disable iff (n == 2) n == 1 |=> a);
        eventual: assert property (n[0][*2] |-> s_eventually a);";
    let expected = [
        "live .* proved\n",
        "dead .* vacuous",
        "inner .* vacuous",
        "disabled .* vacuous",
        "eventual .* vacuous",
    ];
    expect_clocked(items, "--strict", 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn bounds_are_known_only_in_each_instance() {
    let design = "module part #(parameter Wait = 1) (input clk, input [2:0] n);
          p: assert property (@(posedge clk) n == 0 |-> ##[1:Wait + 1] n == 3);
          for (genvar k = 0; k < 2; k++) begin : g q: assert property (@(posedge clk) n == 0 |-> ##k n == k); end
          range: assert property (@(posedge clk) ##[2:Wait] 1);
        endmodule
        module top (input clk); reg [2:0] n = 0; always @(posedge clk) n <= n + 1;
          part #(1) short (clk, n); part #(2) long (clk, n);
          varying: assert property (@(posedge clk) ##n 1);
          huge: assert property (@(posedge clk) ##[1:2000000000] n == 3);
        endmodule";
    let expected = [
        "short.p .* FAILS in step 2",
        "long.p .* proved",
        r"long.g\[1\].q .* proved",
        r"short.range .* not checked: its range \[2:1\] is empty",
        "varying .* not checked: .* no constant",
        "huge .* not checked: its monitor would have more than",
        "6 proved, 1 failed",
    ];
    expect(design, "", 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn long_delays_and_repetitions_take_a_counter() {
    let design = "module top (input clk, input a, input b, input c);
        default clocking @(posedge clk); endclocking
        assume property (a |-> ##[1:`N] b);
        assume property (a |=> c[*`N]);
        assert property (a |-> ##`N c);
        assert property (b[*`N] |=> c);
        assert property (a |-> c throughout b[->`N]);
        assert property (a |-> always [1:`N] c);
        endmodule";
    let desk = with_design(design);
    assert_run(&desk.run("convert top.sv top.aag -D N=1000"), 0, &[]);
    let latches: usize = desk
        .get("top.aag")
        .split(' ')
        .nth(3)
        .unwrap()
        .parse()
        .unwrap();
    assert!(latches < 100, "{latches}");
    let timer = "reg [5:0] t = 0; always @(posedge clk) t <= t == 0 ? a : t == 40 ? 0 : t + 1;
        enough: assert property (a && t == 0 |-> ##[1:40] t == 40);
        short: assert property (a && t == 0 |-> ##[1:39] t == 40);";
    expect_clocked(
        timer,
        "",
        10,
        &["enough .* proved", r"short .* FAILS in step \d+ "],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn named_sequences_take_arguments_of_every_kind() {
    let design = "package rules; localparam Depth = 2; sequence soon(x, int most = Depth); ##[1:most] x; endsequence endpackage
        module top (input clk, input a); reg [1:0] n = 0; always @(posedge clk) n <= n + 1;
        localparam Depth = 1;
        sequence pair(logic [1:0] x, untyped y); x == 1 ##1 x[1] && y; endsequence
        property guarded(event e, sequence s, property p); @(e) s |-> p; endproperty
        property wraps(x); @(posedge clk) x != 3'd4; endproperty
        narrow: assert property (wraps(n + 2'd1));
        by_default: assert property (@(posedge clk) n == 0 |-> rules::soon(n == 2));
        by_name: assert property (@(posedge clk) n == 0 |-> rules::soon(.most(Depth), .x(n == 2)));
        cut: assert property (guarded(posedge clk, pair(n + 4, 1), nexttime n == 3));
        nested: assert property (guarded(posedge clk, n == 0, rules::soon(rules::soon(n == 0))));
        ended: assert property (@(posedge clk) pair(n, 1).triggered == (n == 2));
        has_ended: assert property (@(posedge clk) n == 3 |-> $past(pair(n, a).triggered) == $past(a));
        chosen: assert property (@(posedge clk) case (n + 2'd1) 3'd4, 3'd2: n[0]; 3'd0: 0; default: !n[0]; endcase);
        endmodule";
    expect(
        design,
        "--strict",
        10,
        &["by_name .* FAILS in step 1", "7 proved, 1 failed"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn local_variables_belong_to_their_attempt() {
    let items = "wire [1:0] v = {a, b}; reg [1:0] v1, v2; always @(posedge clk) begin v1 <= v; v2 <= v1; end
        (* anyseq *) wire [1:0] w;
        property late(q, wait_for); logic [1:0] x; (1, x = v) |-> ##wait_for q == x; endproperty
        sequence count(local inout logic [2:0] total); (n != 3, total++)[*1:$] ##1 n == 3; endsequence
        property counts(most); logic [2:0] k = 0; count(k) |-> k <= most; endproperty
        assume property (late(w, 2));
        right: assert property (late(v2, 2));
        wrong: assert property (late(v2, 1));
        assumed: assert property (##2 w == v2);
        three: assert property (counts(3));
        two: assert property (counts(2));";
    let expected = [
        "wrong .* FAILS",
        r"two .* FAILS in step 3 \(attempt from step 0\)",
        "3 proved, 2 failed",
    ];
    expect_clocked(items, "", 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn the_past_starts_at_a_declared_value() {
    let items = "reg [1:0] loose; always @(posedge clk) loose <= 0;
        declared: assert property ($past(n, 2) != 3 || n == 1);
        nested: assert property ($past($past(n)) != 3 || n == 1);
        initial first: assert property ($stable(n) && !$fell(n[0] && a));
        free: assert property (n == 0 |-> !$past(a) || $past(n) == 3);
        undeclared: assert property ($past(loose) == 0);
        alike: assert property ($stable({a, b}) == !($changed(a) || $changed(!b)) && $past($past(a)) == $past(a, 2));
        gated: assert property (n == 3 |-> $past(n, 1, n == 1) == 1);
        sparse: assert property (@(posedge clk iff n[0]) n == 3 |-> $past(n) == 1 ##1 n == 1);";
    expect_clocked(
        items,
        "",
        10,
        &[
            "free .* FAILS in step 0",
            "undeclared .* FAILS in step 0",
            "6 proved, 2 failed",
        ],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_procedure_decides_when_attempts_start() {
    let items = "reg [1:0] m = 0;
        always @(posedge clk) begin
          m = m + 1;
          if (n == 1) then: assert property (##1 n == 2); else otherwise: assert property (##1 n == 2);
          sampled: assert property (m == n);
          for (int i = 0; i < 4; i++) if (n == i) each: assert property (##i n == 2'(2 * i));
          for (int i = 0; i < 2; i++) for (logic [2:0] j = 3; j > 0; j--) if (n == j) one: assert property (nexttime !(i == 1 && j == 2 && n == 3));
        end
        always @(posedge clk or posedge a) if (a) ; else reset: assert property (!a ##1 1);
        initial once: assert property (@(posedge clk) n == 0 ##1 n == 1);";
    let expected = [
        "otherwise .* FAILS in step 1",
        r"one .* FAILS in step 3 \(attempt from step 2\)",
        "5 proved, 2 failed",
    ];
    expect_of(items, "--strict", 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn each_assertion_counts_its_own_clock() {
    let items = "reg [1:0] m = 0; always @(posedge a) m <= m + 1; wire gated = clk & b;
        own: assert property (@(posedge clk) n == 0 |-> ##2 n == 2);
        other: assert property (@(posedge a) m == 0 |=> m == 1 s_until m == 2);
        crossed: assert property (@(posedge a) n == 0 |=> n <= 1);
        runs: assert property (@(posedge clk) s_nexttime 1);
        stops: assert property (@(posedge gated) s_nexttime 1);
        between: assert property (@(posedge clk) disable iff (m == 1) m == 0 |=> m == 0);
        synchronous: assert property (@(posedge clk) sync_accept_on (m == 1) m == 0 |=> m == 0);
        unclocked: assert property (n == 0 |=> n == 1);";
    let expected = [
        "crossed .* FAILS in step",
        "stops .* FAILS on the loop",
        "synchronous .* FAILS in step",
        "unclocked .* not checked: it has no clock",
        "4 proved, 3 failed",
    ];
    expect_of(items, "", 10, &expected);
}

#[test]
#[ignore = "needs Yosys"]
fn attempts_start_after_the_reset() {
    let items = "reg q; always @(posedge clk) q <= !a; p: assert property (a |=> !q); later: assert property (nexttime n != 1 || !$past(a) || $past(n, 2) == 3);";
    expect_clocked(items, "--reset a", 0, &["2 proved"]);
    expect_clocked(items, "", 10, &["later .* FAILS in step 1"]);
}

#[test]
#[ignore = "needs Yosys"]
fn what_stays_out_has_its_reason() {
    let cases = [
        ("@(posedge clk) a |=> @(posedge b) a", "several clocks"),
        ("for_ever(a)", "`for_ever` is recursive"),
        ("(always a) |-> b", "needs a sequence"),
        (
            "a |-> disable iff (b) a",
            "`disable iff` does not stand before",
        ),
        ("!(a ##1 b)", "`##` cannot stand inside an expression"),
        ("unset", "before it assigns it"),
        ("a |-> $future_gclk(b)", "not supported"),
        ("a ##", "syntax error"),
    ];
    let mut items = "property for_ever(p); p and nexttime for_ever(p); endproperty
        property unset; logic x; a |-> x; endproperty
        sequence outer; a; endsequence
        if (1) begin : inner wire a = 1; hidden: assert property (outer); end\n"
        .to_owned();
    let mut expected = vec!["hidden .* not checked: `a` means something else".to_owned()];
    for (number, (property, reason)) in cases.into_iter().enumerate() {
        items += &format!("p{number}: assert property ({property});\n");
        expected.push(format!("p{number} .* not checked: .*{reason}"));
    }
    items += "fine: assert property (n == 0 |=> n == 1);";
    expected.push("fine .* proved".to_owned());
    expect_clocked(
        &items,
        "",
        30,
        &Vec::from_iter(expected.iter().map(String::as_str)),
    );
    let crowded = "property p; logic x; (a, x = b) |=> b == x until n == 0; endproperty assume property (p); assert property (a);";
    expect_clocked(crowded, "", 1, &["top.sv:4: .*assumption.*local variable"]);
}

#[test]
#[ignore = "needs Yosys"]
fn imports_and_lets_are_expanded() {
    let design = "package base; typedef enum logic [1:0] {Idle, Busy} state_t; endpackage
        package rules; import base::*; property leaves(state_t s); s == Idle |=> s == Busy; endproperty endpackage
        module top import rules::leaves; (input clk); logic [1:0] n = 0; always @(posedge clk) n <= n + 1;
        let went_up(x, by = 1) = x == 2'($past(x) + by);
        imported: assert property (@(posedge clk) leaves(n));
        up: assert property (@(posedge clk) ##1 went_up(n));
        logic [1:0] pair [2]; assign pair[0] = n & 2; assign pair[1] = 1;
        whole: assert property (@(posedge clk) n == 0 |=> $stable(pair) && $past(pair) == pair ##1 $changed(pair) && $past(pair) != pair);
        jumps: assert property (@(posedge clk) ##1 went_up(n, 2));
        endmodule";
    if has_slang() {
        expect(
            design,
            "",
            10,
            &["jumps .* FAILS in step 1", "3 proved, 1 failed"],
        );
    }
}

#[test]
#[ignore = "needs Yosys"]
fn the_tutorial_goes_from_a_failure_to_a_proof() {
    let draft = with_design(include_str!("../../../examples/designs/draft.sv"));
    assert_run(
        &draft.run("top.sv"),
        10,
        &["starts_empty .* FAILS in step 0", "--reset '!rst_n'"],
    );
    let expected = [
        "starts_empty .* proved",
        "holds_still .* FAILS",
        "accepts_soon .* FAILS",
    ];
    assert_run(&draft.run("top.sv --reset !rst_n"), 10, &expected);
    let stage = with_design(include_str!("../../../examples/designs/stage.sv"));
    assert_run(
        &stage.run("top.sv --reset !rst_n --strict --out results"),
        0,
        &["5 proved or reached"],
    );
    assert_run(
        &stage.run("certify --all top.sv results/top.cert.aig --reset !rst_n"),
        0,
        &["4 of 5"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn checkers_take_sequences_and_events() {
    let design = "checker follows(first, property then, int delay = 1, event clock = $inferred_clock, untyped reset = $inferred_disable);
          default clocking @clock; endclocking
          p: assert property (disable iff (reset) first |-> nexttime [delay] then);
        endchecker
        checker counts(event e, logic [1:0] n);
          property twice(n); n ##4 n; endproperty
          follows inner (n[0], !n[0], .clock(e));
          q: assert property (@(e) n != 3);
        endchecker
        module top (input clk); reg [1:0] n = 0; always @(posedge clk) n <= n + 1;
          default clocking @(posedge clk); endclocking default disable iff (n == 3);
          follows right (n == 0 ##1 n == 1, n == 2), wrong (n == 0, n == 1, 2);
          if (0) follows absent (1, 0); else follows spared (.first(n == 2), .then(0));
        endmodule
        bind top counts c (posedge clk, .n);";
    expect(design, "", 1, &["top.sv:12: `follows` takes one instance"]);
    let expected = [
        "right.p +top.sv:3 +proved",
        "wrong.p .* FAILS in step 2",
        "spared.p .* proved",
        "c.inner.p .* proved",
        "c.q +top.sv:8 +FAILS in step 3",
    ];
    expect(
        &design.replace("), wrong", "); follows wrong"),
        "",
        10,
        &expected,
    );
    let captured = "checker c(x); wire a = 1; assert property (x && a); endchecker module top (input a); c u (a); endmodule";
    expect(captured, "", 1, &["`a` means something else here"]);
}

#[test]
#[ignore = "needs Yosys"]
fn an_abort_between_two_iffs_acts_in_both_directions() {
    let items =
        "holds: assert property (n == 0 |-> ((accept_on (n == 1) (nexttime a iff 1)) iff 1));
        fails: assert property (n == 0 |-> (0 iff (reject_on (n == 1) (1 iff nexttime a))) iff 0);";
    expect_clocked(
        items,
        "",
        10,
        &["holds .* proved", "fails .* FAILS in step 1"],
    );
}

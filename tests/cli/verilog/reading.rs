//! What a reader would guess at is an error, and what people write is read.

use super::{assert_run, assert_verdicts, expect, expect_of, with_design};
use crate::desk::Desk;

const FLOP: &str =
    "module flop (input clk, input d, output reg q); always @(posedge clk) q <= d; endmodule\n";

#[test]
#[ignore = "needs Yosys"]
fn guesses_are_errors_with_their_lines() {
    for (items, pattern) in [
        (
            "wire q; flop f (.clk(clk), .d(aa), .q(q));",
            "`aa` is not declared",
        ),
        (
            "wire q; flop f (clk, a, q), g (clk, b, q);",
            "`q` has two drivers",
        ),
        (
            "reg q; always @(posedge clk) q <= a; always @(posedge b) q <= 0;",
            "`q` has two drivers",
        ),
        (
            "reg q = 0; flop f (clk, a, q);",
            "`q` has (an initialiser|two drivers)",
        ),
        (
            "logic q = 0; assign q = 1;",
            "`q` has (an initialiser|two drivers)",
        ),
        (
            "wire q, r; assign q = a ^ r; assign r = q & b;",
            "combinational loop",
        ),
        ("wire q; flip f (clk, a, q);", "flip"),
        ("reg q; initial begin q = 0; #5 q = 1; end", "cannot wait"),
    ] {
        let design = format!(
            "{FLOP}module top (input clk, input a, input b);\n{items}\nalways @* assert (q);\nendmodule"
        );
        expect(
            &design,
            "--top top",
            1,
            &[&format!("top.sv:3: .*{pattern}")],
        );
    }
}

#[test]
#[ignore = "needs Yosys"]
fn warnings_reach_the_statistics_and_the_report() {
    let desk =
        with_design("module top (input a);\nwire open;\nalways @* assert (open || a);\nendmodule");
    assert_run(
        &desk.run("top.sv --out results"),
        10,
        &["top.sv:2: `open` has bits that nothing drives"],
    );
    assert!(
        desk.json("results/top.json")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("`open`")
    );
    assert!(desk.get("results/top.html").contains("nothing drives"));
    assert_eq!(desk.files(), ["results", "top.sv"]);
}

#[test]
#[ignore = "needs Yosys"]
fn promises_to_a_synthesizer_change_nothing() {
    let items = "reg q = 0; always_comb unique case (n) 0: q = 0; 1: q = 1; endcase
        reg r; always @* casez (n) /* synopsys parallel_case */ 2'b1?: r = 0; 2'b?1: r = 1; default: r = 0; endcase
        always @* begin held: assert (q == (n != 0)); ordered: assert (r == (n == 1)); end";
    expect_of(items, "", 0, &["2 proved"]);
    let constant = "reg q; always @* casez (2'b10) 2'b1?: q = 1; default: q = 0; endcase always @* assert (q);";
    expect_of(constant, "", 0, &[]);
    expect_of(
        "logic unused_inputs = a & b; always @* assert (n <= 3);",
        "",
        0,
        &[],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_reset_may_assign_in_the_other_way() {
    let items = "reg [1:0] q = 0, r = 0;
        always @(posedge clk or posedge a) if (a) begin q <= 0; r <= 0; end else begin q = q + 1; r <= q; end
        always @* assert (q == r);";
    expect_of(items, "", 0, &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_large_case_of_constants_is_a_table() {
    let branches: String = (0..16)
        .map(|value| format!("{value}: q = {};", (7 * value + 3) % 16))
        .collect();
    let items = format!(
        "wire [3:0] k = {{n, a, b}}; reg [3:0] q; always @* case (k) {branches} endcase wire [3:0] r = 7 * k + 3; always @* assert (q == r);"
    );
    expect_of(&items, "", 0, &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_bus_resolves_across_instances() {
    let design = "module side (inout line, input drives, input value, output seen); assign line = drives ? value : 1'bz; assign seen = line; endmodule
        module top (input turn, input a, input b); wire line, left, right;
        side l (line, turn, a, left), r (line, !turn, b, right);
        always @* assert (left == right && left == (turn ? a : b));
        endmodule";
    expect(design, "", 0, &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_procedure_reads_a_bus_and_not_one_of_its_drivers() {
    let design = "module side (input clk, inout line, output reg seen); assign line = 1'bz; always @(posedge clk) seen <= line; endmodule
        module top (input clk, input a, input b);
        wire folded; assign folded = 1 ? 1'bz : b; assign folded = a ? b : 1'bz; assign folded = a ? 1'bz : !b;
        wire idle = 1'bz; wire named; assign named = idle; assign named = a;
        wire left = a ? b : 1'bz, right = a ? 1'bz : b; wire both; assign both = left; assign both = right;
        wire outer = a ^ b; wire seen; side s (clk, outer, seen);
        reg started = 0, was_a, was_b, q, r, t;
        always @(posedge clk) begin started <= 1; was_a <= a; was_b <= b; q <= folded; r <= named; t <= both; end
        always @* if (started) begin
          assert (q == (was_a == was_b)); assert (r == was_a); assert (t == was_b); assert (seen == (was_a ^ was_b));
        end
        endmodule";
    let run = with_design(design).run("top.sv --frontend verilog");
    assert_run(&run, 0, &["4 proved"]);
    expect(design, "", 0, &["4 proved"]);
}

#[test]
#[ignore = "needs Yosys"]
fn a_large_memory_stays_an_array() {
    let design = "module top (input clk, input [23:0] at, input [7:0] d);
        reg [7:0] m [100:1000000]; reg [23:0] last = 0; reg [7:0] kept;
        always @(posedge clk) begin m[at] <= d; last <= at; kept <= d; end
        always @* begin if (last >= 100 && last <= 1000000) inside_it: assert (m[last] == kept); if (last > 0) outside_it: assert (m[last] == kept); end
        endmodule";
    let desk = with_design(design);
    assert_verdicts(
        &desk,
        "top.sv cex cert.btor2",
        10,
        &["inside_it .* proved", "outside_it .* FAILS in step 1"],
    );
    assert!(desk.get("cert.b0.btor2").contains("sort array"));
    assert_run(
        &desk.run("certify top.sv cert.b0.btor2 --property inside_it"),
        0,
        &[],
    );
    assert_run(&desk.run("certify top.sv cex.b1"), 0, &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn lists_libraries_and_wide_text_are_read() {
    let desk = Desk::new();
    desk.shell("mkdir parts headers");
    desk.put("parts/flop.v", FLOP);
    desk.put(
        "headers/sizes.svh",
        "`define CHECK(name, what = 1) name: assert (what)\n",
    );
    let top = "`include \"sizes.svh\"\r\nmodule top #(parameter Limit = 0) (input clk);\r\nwire q; flop f (clk, 1'b1, q);\r\nalways @* `CHECK(sum, Limit + `MORE == 5);\r\nendmodule\r\n";
    desk.put(
        "top.sv",
        format!("\u{feff}{top}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    desk.put(
        "all.f",
        "/* all */ -y parts +incdir+headers\n+define+MORE=2 // two\n-G Limit=1 top.sv\n",
    );
    assert_run(&desk.run("-f all.f"), 10, &["sum +top.sv:4 +FAILS"]);
    desk.put(
        "other.f",
        "-timescale=1ns/1ps -incdir headers \\\r\n-DMORE=5 parts\\flop.v top.sv\r\n",
    );
    assert_run(&desk.run("-f other.f"), 0, &["sum +top.sv:4 +proved"]);
    assert_run(&desk.run("-f all.f -G Limit=3 cex cert.aig"), 0, &[]);
    assert_run(&desk.run("certify all.f cert.aig -G Limit=3"), 0, &[]);
    assert_run(
        &desk.run("-f all.f -G Limes=3"),
        1,
        &["no parameter `Limes`"],
    );
}

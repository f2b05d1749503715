//! `--cut`, `--blackbox`, `--assume` and `--skip`, and what each proof rests on.

use super::*;

const DESIGN: &str = "module counter (input clk, input up, output reg [1:0] n = 0);
always @(posedge clk) if (up && n < 2) n <= n + 1;
endmodule
module top (input clk, input up, input a, input b);
wire [1:0] n;
counter u (clk, up, n);
reg [1:0] copy = 0;
reg seen = 0;
always @(posedge clk) begin copy <= n; if (a) seen <= 1; end
always @* begin
  never_a: assume (!a);
  never_b: assume (!b);
  low: assert (n != 3);
  copy_low: assert (copy != 3);
  unseen: assert (!seen);
end
endmodule
";

#[test]
#[ignore = "needs Yosys"]
fn the_table_names_the_assumptions_that_each_proof_needs() {
    expect(
        DESIGN,
        "",
        0,
        &[
            r" low .* proved\n",
            r"unseen .* proved\nThe result of unseen rests on never_a.\n",
        ],
    );
    expect(
        DESIGN,
        "--skip never_a",
        10,
        &["assume +never_a .* skipped", r"unseen .* FAILS in step 1 "],
    );
    expect(
        DESIGN,
        "--skip never_a --skip un*",
        0,
        &["assert +unseen .* skipped"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_failure_under_a_cut_or_a_black_box_is_possibly_spurious() {
    for option in ["--cut u.n", "--blackbox count*"] {
        expect(
            DESIGN,
            option,
            10,
            &[" low .* FAILS.*possibly spurious", "unseen .* proved"],
        );
        let assumed = format!("{option} --assume low");
        expect(
            DESIGN,
            &assumed,
            0,
            &[
                "assert +low .* assumed by --assume",
                "copy_low rests on low.",
            ],
        );
    }
    let memory = "reg m [0:1]; initial begin m[0] = 0; m[1] = 0; end always @(posedge clk) m[a] <= 0; always @* assert (!m[b]);";
    expect_of(memory, "--cut n", 0, &["proved"]);
    expect_of(memory, "--cut m", 10, &["possibly spurious"]);
}

#[test]
#[ignore = "needs Yosys"]
fn evidence_and_shards_keep_the_options() {
    let desk = with_design(DESIGN);
    let options = "--cut n --assume low --skip never_b";
    assert_run(&desk.run(&format!("top.sv {options} --out r")), 0, &[]);
    assert_run(
        &desk.run(&format!("certify top.sv r/top.cert.aig {options}")),
        0,
        &["valid"],
    );
    assert_run(&desk.run("certify top.sv r/top.cert.aig --cut n"), 1, &[]);
    desk.run(&format!("top.sv {options} --shard 1/1 --stats s.json"));
    assert_run(
        &desk.run("merge s.json"),
        0,
        &[
            "never_b .* skipped",
            "assumed by --assume",
            "copy_low rests on low.",
        ],
    );
    for option in ["--cut", "--blackbox", "--assume", "--skip"] {
        assert_run(
            &desk.run(&format!("top.sv {option} typo")),
            1,
            &[&format!("fits `typo` of {option}")],
        );
    }
}

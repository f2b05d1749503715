//! `picket coverage`.

use super::*;

const DESIGN: &str = "module top (input clk, input up, input test, output reg [1:0] log = 0);
reg [1:0] n = 0;
reg phase = 0;
always @(posedge clk) log <= n + 1;
always @(posedge clk) phase <= !phase;
always @(posedge clk)
  if (test)
    n <= 3;
  else if (!(n < 2))
    n <= 0;
  else if (up && phase)
    n <= n + 1;
always @* assume (!test);
always @* low: assert (n != 3);
endmodule
";

#[test]
#[ignore = "needs Yosys"]
fn each_line_gets_its_finding() {
    let desk = with_design(DESIGN);
    let run = desk.run("coverage top.sv --out r");
    let patterns = [
        "top.sv:4 +in no cone",
        "top.sv:5 +outside the core",
        "top.sv:8 +unreachable",
        r"top.sv:9 +mutant \d+ survives +the condition for `n` is always 1",
    ];
    assert_run(&run, 0, &patterns);
    assert!(
        !matches("top.sv:9 .*condition for `n` is always 0", &run.stdout),
        "{}",
        run.stdout
    );
    let lcov = desk.get("r/top.lcov");
    assert!(
        matches(
            r"(?s)SF:top.sv\n.*DA:4,0\nDA:5,0\n.*DA:8,0\nDA:9,1\nDA:10,1\n.*DA:12,1\n.*end_of_record\n$",
            &lcov
        ),
        "{lcov}"
    );
    assert!(
        desk.get("r/top.coverage.html")
            .contains("<td>unreachable</td><td>    n &lt;= 3;")
    );
    assert_run(
        &desk.run("coverage top.sv --strict --mutants 0"),
        10,
        &["0 of "],
    );
    assert_run(
        &desk.run("coverage top.sv --skip top.sv:13"),
        10,
        &["these fail: b0"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn the_fate_of_each_mutant_is_that_of_a_fresh_run() {
    let desk = with_design(DESIGN);
    assert_run(
        &desk.run("coverage top.sv --lcov top.lcov"),
        0,
        &[r"\([1-9]\d* by one query each\), 0 undecided"],
    );
    let (lcov, mut kills) = (desk.get("top.lcov"), 0);
    for found in Regex::new(r"BRDA:\d+,0,(\d+),(\d)")
        .unwrap()
        .captures_iter(&lcov)
    {
        let is_killed = &found[2] == "1";
        assert_run(
            &desk.run(&format!("top.sv --mutant {}", &found[1])),
            if is_killed { 10 } else { 0 },
            &["this is mutant"],
        );
        kills += usize::from(is_killed);
    }
    assert!(kills >= 4, "{lcov}");
    assert_run(&desk.run("top.sv --mutant 0"), 1, &["there is no mutant 0"]);
}

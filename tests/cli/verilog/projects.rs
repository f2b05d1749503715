//! `picket init`, and projects of designs.

use super::*;

#[test]
#[ignore = "needs Yosys"]
fn a_new_project_runs_and_serves_the_other_commands() {
    let desk = with_example("draft.sv");
    std::fs::rename(desk.path("top.sv"), desk.path("a\"b\\'.sv")).unwrap();
    assert_run(&desk.run("init -G MostWait=2"), 0, &[]);
    assert!(matches(
        r#"(?s)version = 1\n.*clocks = \["clk"\]\nreset = "!rst_n""#,
        &desk.get("picket.toml")
    ));
    assert_run(&desk.run("init"), 1, &["exists already"]);
    assert_run(
        &desk.run("run"),
        10,
        &["holds_still .* FAILS", "task prove: fail\ntask quick: fail"],
    );
    assert_run(
        &desk.run("why holds_still"),
        10,
        &["if .in_valid. out_data <= in_data;"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn tasks_that_assume_each_other_prove_nothing() {
    let desk = with_design(
        "module top (input a); always @* begin p: assert (a); q: assert (a); end endmodule",
    );
    desk.put(
        "picket.toml",
        "files = ['top.sv']\n[tasks.p]\nassume = ['q']\n[tasks.q]\nassume = ['p']\n",
    );
    assert_run(
        &desk.run("run"),
        30,
        &["task p: pass\ntask q: pass\n", "rest on each other: p, q"],
    );
    assert_run(
        &desk.run("run p"),
        0,
        &["assumes the assertion `q`, and none of these tasks proves it"],
    );
    desk.put("top.sv", "module top (input a); reg r = 1; always @* begin p: assert (r); q: assert (r || a); end endmodule");
    assert_run(&desk.run("run"), 0, &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn an_sby_file_runs_as_it_is() {
    let desk = with_design(
        "module top #(parameter N = 1) (input clk); reg [3:0] n = 0; always @(posedge clk) n <= n + `STEP;\nalways @* begin assert (n != N); cover (n == 2); end endmodule",
    );
    let project = "[tasks]\nshort bmc\nlong bmc\ncover\nodd\n\n[options]\nbmc:\nmode bmc\n--\ncover: mode cover\nodd: mode prove\nshort: depth 3\nlong: depth 4\nlong: expect fail\n\n\
        [engines]\nsmtbmc\n\n[script]\nread -define STEP=2\nread -formal empty.sv\nread -formal copy.sv # the design\n~odd: hierarchy -top top -chparam N 6\nprep -top top\n\n[file empty.sv]\n// Nothing.\n\n[files]\ncopy.sv top.sv\n";
    desk.put("p.sby", project);
    let summary =
        "task short: pass\ntask long: fail, as expected\ntask cover: pass\ntask odd: pass\n";
    assert_run(
        &desk.run("p.sby"),
        0,
        &[summary, "copy.sv:2 +FAILS in step 3", "reached in step 1"],
    );
}

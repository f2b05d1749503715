//! `picket why`, and quiet traces.

use super::*;

const MACHINE: &str = "module top (input clk, input rst_n, input go, input noise, input [3:0] d);
reg [1:0] state = 0;
reg [3:0] q = 0, m [0:3];
reg unrelated = 0;
always @(posedge clk) unrelated <= noise;
always @(posedge clk)
  if (!rst_n) begin
    state <= 0;
  end else case (state)
    0: if (go)
      state <= 1;
    1: begin
      m[2] <= d;
      state <= 2;
    end
    default:
      q <= m[2];
  endcase
wire [3:0] shown = q;
always @* never_nine: assert (shown != 9);
endmodule
";

#[test]
#[ignore = "needs Yosys"]
fn the_chain_has_the_assignments_that_were_in_force_and_no_others() {
    let desk = with_design(MACHINE);
    for reader in ["slang", "verilog"]
        .into_iter()
        .skip(usize::from(!has_slang()))
    {
        let run = desk.run(&format!(
            "why never_nine top.sv --frontend {reader} --report why.html"
        ));
        let patterns = [
            "FAILS in step 3",
            "In step 3: shown = 4'h9",
            r"(?s)top.sv:19  wire.*Step 3: q = 4'h9, loaded.*top.sv:17  q <= m.2.;.*m.2. = 4'h9.*top.sv:13  m.2. <= d;",
            r"top.sv:14  state <= 2;",
            r"top.sv:10  0: if .go.\n *top.sv:11  state <= 1;",
            "d = 4'h9 in step 1\n  go = 1 in step 0\n  rst_n = 1 in steps 0 to 2\n",
        ];
        assert_run(&run, 10, &patterns);
        assert!(
            !matches("noise|unrelated|top.sv:8 ", &run.stdout),
            "{}",
            run.stdout
        );
        assert!(desk.get("why.html").contains("top.sv:17  q &lt;= m[2];"));
    }
}

#[test]
#[ignore = "needs Yosys"]
fn an_input_that_does_not_matter_holds_still_and_is_marked() {
    let desk = with_design(MACHINE);
    assert_run(
        &desk.run("top.sv -e simulation --report report.html --junit j.xml"),
        10,
        &[],
    );
    let waveform = desk.get("top.b0.vcd");
    let changes = |name: &str| {
        let codes = Regex::new(&format!(r"var wire 1 (\S+) {name} ")).unwrap();
        let values = |code: &str| {
            String::from_iter(waveform.lines().filter_map(|line| {
                line.strip_suffix(code)
                    .filter(|own| ["0", "1"].contains(own))
            }))
        };
        Vec::from_iter(
            codes
                .captures_iter(&waveform)
                .map(|found| values(&found[1])),
        )
    };
    // The input itself, and then whether it matters.
    assert_eq!(changes("noise"), ["0", "0"]);
    assert!(changes("go")[1].contains("10"));
    assert!(matches(
        r#"(?s)class="idle".*<summary>Why</summary>.*top.sv:17"#,
        &desk.get("report.html")
    ));
    assert!(desk.get("j.xml").contains("top.sv:17  q &lt;= m[2];"));
}

#[test]
#[ignore = "needs Yosys"]
fn the_suggested_helpers_make_the_queue_inductive() {
    if !has_slang() {
        return;
    }
    let desk = with_example("queue.sv");
    let run = desk.run("why in_order top.sv --reset !rst_n --search-timeout 0");
    assert_run(
        &run,
        30,
        &[
            "Induction fails",
            "watching = 1 at the start",
            r"IC3 learns \d+ lemmas",
            "are proved, and make it inductive",
        ],
    );
    let helpers = Vec::from_iter(
        run.stdout
            .lines()
            .filter(|line| line.contains("always_comb assert")),
    );
    assert!((1..8).contains(&helpers.len()), "{}", run.stdout);
    desk.put(
        "top.sv",
        desk.get("top.sv")
            .replace("`endif", &(helpers.join("\n") + "\n`endif")),
    );
    assert_run(
        &desk.run("top.sv --reset !rst_n --no-covers -e kind -t 120"),
        0,
        &["in_order .* proved"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_name_must_pick_one_statement() {
    let desk = with_example("stage.sv");
    assert_run(
        &desk.run("why accepts_soon top.sv --reset !rst_n"),
        0,
        &["proved\nThe proof rests on these assumptions:\n  drains_soon\n"],
    );
    assert_run(&desk.run("why *s* top.sv"), 1, &["fits both"]);
    assert_run(
        &desk.run("why nothing top.sv"),
        1,
        &["no assertion or cover fits"],
    );
    assert_run(
        &desk.run("why holds_still top.sv --vcd top.sv"),
        1,
        &["named twice"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_copy_of_the_wrong_wire_is_found_behind_ports() {
    for ports in [".seen(link), .wanted(y)", "link, y"] {
        let desk = with_design(&format!(
            "module source (input a, output o);
assign o = a;
endmodule
module watch (input seen, input wanted); always @* same: assert (seen == wanted); endmodule
module top (input x, input y);
wire link, other;
assign other = x;
source s (.a(x), .o(link));
watch w ({ports});
endmodule"
        ));
        let run = desk.run("why same top.sv");
        assert_run(&run, 10, &["top.sv:2  assign o = a;"]);
        assert!(!run.stdout.contains("top.sv:7"), "{}", run.stdout);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_port_is_followed_in_its_own_instance() {
    for instance in ["w", "w[0:0]"] {
        let desk = with_design(&format!(
            "module watch (input seen, input wanted); always @* same: assert (seen == wanted); endmodule
module idle (input seen); endmodule
module top (input x, input y);
wire first, second, third;
assign first = x;
assign second = x;
assign third = x;
idle one (.seen(first)), other (.seen(third));
watch {instance} (.seen(second), .wanted(y));
endmodule"
        ));
        let run = desk.run("why same top.sv");
        assert_run(&run, 10, &["top.sv:6  assign second = x;"]);
        for line in ["top.sv:5", "top.sv:7"] {
            assert!(!run.stdout.contains(line), "{}", run.stdout);
        }
    }
}

//! Evidence, waveforms and invariants of designs.

use super::{assert_run, has_slang, with_design};
use crate::desk::{Desk, repository, table};

#[test]
#[ignore = "needs Yosys"]
fn evidence_names_its_front_end_and_is_checked_through_it() {
    let desk =
        with_design(&std::fs::read_to_string(repository("examples/designs/traffic.sv")).unwrap());
    assert_run(&desk.run("top.sv cex cert.aag --frontend verilog"), 0, &[]);
    for file in ["cex.b0", "cert.aag"] {
        assert!(
            desk.get(file)
                .lines()
                .last()
                .unwrap()
                .starts_with("; Picket front end 2: read_verilog, Yosys 0.")
        );
    }
    assert_run(
        &desk.run("certify top.sv cex.b0"),
        0,
        &[r"b0 fails in step \d\d"],
    );
    assert_run(&desk.run("certify --all top.sv cert.aag"), 0, &["2 of 3"]);
    assert_run(
        &desk.run("top.sv --reuse cert.aag --property never_both_green"),
        0,
        &[],
    );
    desk.put(
        "top.sv",
        desk.get("top.sv")
            .replace("east <= phase[1]", "east <= phase[3]"),
    );
    assert_run(
        &desk.run("certify top.sv cert.b1.aag --property 1"),
        1,
        &["made through read_verilog"],
    );
}

/// The first front end numbered bits as Yosys did. A recent Yosys made these files, and with an old
/// one that release rejects its own certificates too.
#[test]
#[ignore = "needs Yosys"]
fn evidence_of_the_first_front_end_still_holds() {
    let (desk, calls) = (
        Desk::with_all("released/4207f7b"),
        table("tests/data/released/4207f7b/calls.tsv"),
    );
    let calls: Vec<_> = calls
        .iter()
        .filter(|(_, arguments)| arguments.contains(".sv"))
        .collect();
    assert_eq!(calls.len(), 3);
    let applies = |(_, arguments): &&(String, String)| has_slang() || arguments.ends_with(".wit");
    for (status, arguments) in calls.into_iter().filter(applies) {
        assert_run(&desk.run(arguments), status.parse().unwrap(), &["valid"]);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn evidence_for_a_wrong_model_of_the_first_front_end_is_rejected() {
    let desk = Desk::new();
    desk.put(
        "kept.sv",
        std::fs::read(repository("tests/data/verilog/kept-hierarchy.sv")).unwrap(),
    );
    desk.put(
        "kept.cert.aig",
        std::fs::read(repository("tests/data/verilog/kept-hierarchy.cert.aig")).unwrap(),
    );
    assert_run(
        &desk.run("certify kept.sv kept.cert.aig"),
        1,
        &["made wrongly: it has 1 of the design's 2"],
    );
}

#[test]
#[ignore = "needs Yosys"]
fn a_waveform_has_a_ticking_clock_members_and_elements() {
    let desk = with_design(
        "module top (input clk, input rst_n, input at);
        typedef enum logic [1:0] {Idle, Busy, Done} state_t;
        state_t state; reg [3:0] m [2:3];
        always @(posedge clk or negedge rst_n) if (!rst_n) state <= Idle; else if (state == Idle) state <= Busy; else state <= Done;
        always @(posedge clk) m[at + 2] <= 9;
        always @* ends: assert (state != Done);
        endmodule",
    );
    assert_run(
        &desk.run("top.sv --reset !rst_n --report report.html -e bmc"),
        10,
        &["FAILS in step 3"],
    );
    let waveform = desk.get("top.b0.vcd");
    let code = |name: &str| {
        waveform
            .lines()
            .find(|line| line.contains(&format!(" {name} ")))
            .unwrap()
            .split(' ')
            .nth(3)
            .unwrap()
    };
    assert_eq!(
        waveform
            .lines()
            .filter(|line| *line == format!("1{}", code("clk")))
            .count(),
        4
    );
    assert!(
        waveform.contains(&format!("sDone {}", code("state__name"))),
        "{waveform}"
    );
    assert!(
        waveform.contains(&format!("b1001 {}", code("m[2]")))
            || waveform.contains(&format!("b1001 {}", code("m[3]")))
    );
    assert!(desk.get("report.html").contains(">Busy</text>"));
}

#[test]
#[ignore = "needs Yosys"]
fn invariants_name_registers_with_resets_and_escaped_names() {
    for file in ["async-invariant.sv", "escaped-names.sv"] {
        let text = std::fs::read_to_string(repository("tests/data/verilog").join(file)).unwrap();
        let desk = with_design(&text);
        let run = desk.run("top.sv --invariant invout.sv");
        assert!(
            run.status == 0 && !run.stderr.contains("lacks"),
            "{}",
            run.stderr
        );
        assert!(desk.get("invout.sv").contains("picket_0: assert"));
        desk.put(
            "top.sv",
            text.replace(
                "endmodule",
                "`ifndef INV\n`include \"invout.sv\"\n`endif\nendmodule",
            ),
        );
        for reader in ["verilog", if has_slang() { "slang" } else { "auto" }] {
            assert_run(
                &desk.run(&format!("top.sv --frontend {reader}")),
                0,
                &["picket_0 .* proved"],
            );
        }
    }
}

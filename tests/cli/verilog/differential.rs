//! Picket's models against Icarus Verilog, on seeded random designs.
//!
//! Icarus runs a design on random inputs. Assertions then deny states that it reached, so each must
//! fail by the step in which it did. Each trace goes back to Icarus, where every register must
//! have the trace's values and the assertion must fire.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use fastrand::Rng;

use super::random_design::{Design, random_design};
use super::{has_slang, rows};
use crate::desk::Desk;

const STEPS: usize = 10;
const ASSERTIONS: usize = 3;

fn simulate(desk: &Desk, bench: &str) -> Result<String, String> {
    let run = desk.shell(&format!(
        "iverilog -g2012 -o simulation top.sv {bench} && vvp -n simulation"
    ));
    if run.status == 0 {
        Ok(run.stdout)
    } else {
        Err(format!("Icarus failed on {bench}: {}", run.stderr))
    }
}

/// By step, the value of each probe in binary, and whether `clk` rises after it.
fn random_run(
    desk: &Desk,
    design: &Design,
    rng: &mut Rng,
) -> Result<Vec<(Vec<String>, bool)>, String> {
    let mut bench = String::from("module bench;\n  reg clk, other_clk, gate, rst_n;\n");
    bench.extend(
        design
            .inputs
            .iter()
            .map(|input| format!("  reg [{}:0] {};\n", input.width - 1, input.name)),
    );
    bench += "  top top (.*);\n  initial begin\n";
    let probes: String = design
        .probes
        .iter()
        .map(|probe| format!(", top.{}", probe.name))
        .collect();
    let mut levels = [false; STEPS];
    for (step, level) in levels.iter_mut().enumerate() {
        for &clock in &design.clocks {
            let is_high = step > 0
                && (!design.is_multiclock
                    || rng.usize(0..8)
                        < if clock == "clk" && step % 2 == 0 {
                            1
                        } else {
                            6
                        });
            *level |= is_high && clock == "clk";
            bench += &format!("    {clock} = {};\n", u8::from(is_high));
        }
        let operator = if step == 0 { "=" } else { "<= #1" };
        bench += &format!(
            "    rst_n {operator} {};\n",
            u8::from(step > 0 && rng.usize(0..8) > 0)
        );
        bench.extend(design.inputs.iter().map(|input| {
            format!(
                "    {} {operator} {};\n",
                input.name,
                rng.usize(..1 << input.width)
            )
        }));
        bench += &format!(
            "    #2 {};\n",
            if step == 0 {
                format!("begin {} end #1", design.repairs.concat())
            } else {
                String::new()
            }
        );
        bench += if design.is_multiclock {
            ""
        } else {
            "    clk = 0;\n"
        };
        bench += &format!(
            "    #2 $display(\"{}\"{probes});\n    #1;\n",
            "%b ".repeat(design.probes.len())
        );
    }
    desk.put("bench.sv", bench + "  end\nendmodule\n");
    desk.put("top.sv", design.text.replace("ASSERTIONS", ""));
    let rises =
        |step: usize| !design.is_multiclock || !levels[step] && levels.get(step + 1) == Some(&true);
    let output = simulate(desk, "bench.sv")?;
    Ok(output
        .lines()
        .enumerate()
        .map(|(step, line)| {
            (
                line.split_whitespace().map(str::to_owned).collect(),
                rises(step),
            )
        })
        .collect())
}

/// Returns the number of traces that were replayed.
fn compare(seed: u64, has_slang: bool) -> Result<usize, String> {
    let (desk, design, mut rng) = (Desk::new(), random_design(seed), Rng::with_seed(!seed));
    let run = random_run(&desk, &design, &mut rng)?;
    let (mut assertions, mut claims) = (String::new(), Vec::new());
    for number in 0..ASSERTIONS {
        let step = rng.usize(1..STEPS);
        let known = design
            .probes
            .iter()
            .zip(&run[step].0)
            .filter(|(_, value)| !value.contains(['x', 'z']));
        let state: String = known
            .map(|(probe, value)| format!(" && {{{}}} == {}'b{value}", probe.name, probe.width))
            .collect();
        let is_clocked = run[step].1 && rng.bool();
        let event = if is_clocked {
            "(posedge clk)"
        } else {
            "(rst_n or moved)"
        };
        assertions += &format!(
            "  always @{event} assert (!(1{state})) else $display(\"fired {number} at %0t\", $time);\n"
        );
        claims.push((step, is_clocked));
    }
    let names: Vec<&str> = design.probes.iter().map(|probe| &probe.name[..]).collect();
    desk.put(
        "top.sv",
        design.text.replace(
            "ASSERTIONS",
            &assertions.replace("moved", &names.join(" or ")),
        ),
    );

    let forces_multiclock = design.is_multiclock && rng.bool();
    let mut options = String::from(if has_slang && seed.is_multiple_of(2) {
        "--frontend slang"
    } else {
        "--frontend verilog"
    });
    options += if forces_multiclock {
        " --multiclock"
    } else {
        ""
    };
    options += if !design.is_multiclock && rng.bool() {
        " --reset !rst_n"
    } else {
        ""
    };
    let checked = desk.run(&format!(
        "top.sv {options} -j 1 -e bmc --max-depth {STEPS} --testbench replay.sv -v 0"
    ));
    let fail = |what: String| {
        Err(format!(
            "{what}\noptions: {options}\n{}{}{}",
            desk.get("top.sv"),
            checked.stdout,
            checked.stderr
        ))
    };
    let rows = rows(&checked.stdout);
    if checked.status != 10 || rows.len() != ASSERTIONS {
        return fail(format!(
            "exit status {} with {} rows",
            checked.status,
            rows.len()
        ));
    }
    for (number, (row, (reached, is_clocked))) in rows.iter().zip(claims).enumerate() {
        let step = row
            .split("FAILS in step ")
            .nth(1)
            .and_then(|rest| rest.split(' ').next()?.parse::<usize>().ok());
        let Some(step) = step.filter(|&step| step <= reached) else {
            return fail(format!(
                "Icarus breaks assertion {number} in step {reached}"
            ));
        };
        let replay = simulate(
            &desk,
            &format!("replay.{}.sv", row.split(' ').next().unwrap()),
        )?;
        let times = replay.lines().filter_map(|line| {
            line.strip_prefix(&format!("fired {number} at "))?
                .parse::<usize>()
                .ok()
        });
        // A value that is `x` breaks an assertion in the simulator as soon as it appears.
        let has_fired = times.into_iter().any(|time| {
            if is_clocked {
                time == 10 * step + 10
            } else {
                time < 10 * step + 10
            }
        });
        if !has_fired || !replay.contains("with 0 differences") {
            return fail(format!(
                "the trace of assertion {number} does not replay:\n{replay}"
            ));
        }
    }
    Ok(rows.len())
}

/// `PICKET_DESIGNS=0..5000` gives a long run.
#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn models_agree_with_a_simulator() {
    let range = std::env::var("PICKET_DESIGNS").unwrap_or("0..24".to_owned());
    let (start, end) = range.split_once("..").unwrap();
    let (start, end): (u64, u64) = (start.parse().unwrap(), end.parse().unwrap());
    let (next, replayed, has_slang) = (AtomicU64::new(start), AtomicUsize::new(0), has_slang());
    let faults = parking_lot::Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while let seed = next.fetch_add(1, Ordering::Relaxed)
                    && seed < end
                {
                    match compare(seed, has_slang) {
                        Ok(count) => _ = replayed.fetch_add(count, Ordering::Relaxed),
                        Err(fault) => faults.lock().push(format!("seed {seed}: {fault}")),
                    }
                }
            });
        }
    });
    let (faults, replayed) = (faults.into_inner(), replayed.into_inner());
    println!(
        "{} designs, {replayed} traces replayed, {} faults",
        end - start,
        faults.len()
    );
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert_eq!(replayed as u64, ASSERTIONS as u64 * (end - start));
}

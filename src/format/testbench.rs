//! A trace as a Verilog test bench. It drives the design as the trace does, and reports each
//! register or output that the simulator finds different.

use std::convert::Infallible;

use num_bigint::BigUint;

use super::rtl_trace::{RtlTrace, STEP_TIME};
use crate::evidence::Trace;
use crate::ir::Model;
use crate::ir::rtl::{Clocking, Signal, SignalRole};
use crate::word::{Simulation, TermId};

pub(super) const HEADING: &str = "// A test bench by Picket.";
const INSTANCE: &str = "picket_top";

/// A variable of the bench that follows a signal of the trace.
struct Follower<'a> {
    name: String,
    signal: &'a Signal,
    value: Option<BigUint>,
}

struct Bench<'a> {
    replay: &'a RtlTrace<'a>,
    lines: Vec<String>,
    clocks: Vec<Follower<'a>>,
    /// The other inputs, and what the design leaves free.
    data: Vec<Follower<'a>>,
    expected: Vec<Follower<'a>>,
}

fn reference(path: &[String]) -> String {
    format!("{INSTANCE}.{}", path.join("."))
}

/// Simulators number unnamed blocks differently.
fn has_portable_name(signal: &Signal) -> bool {
    !signal
        .path
        .iter()
        .any(|part| part.starts_with("genblk") || part.starts_with('$'))
}

impl Model {
    /// `None` unless the model is a design in Verilog.
    pub(crate) fn testbench(&self, trace: &Trace) -> Option<String> {
        let replay = RtlTrace::new(self.words()?, self.rtl()?, trace);
        let mut bench = Bench {
            replay: &replay,
            lines: Vec::new(),
            clocks: Vec::new(),
            data: Vec::new(),
            expected: Vec::new(),
        };
        let property = self
            .property_name(trace.property)
            .unwrap_or_default()
            .escape_debug();
        bench.lines.push(format!(
            "{HEADING} It replays the trace of {property}, which ends in step {}.",
            replay.last_step()
        ));
        bench.lines.push("module picket_bench;".to_owned());
        bench.instantiate();
        bench.follow_signals();
        let Ok(()) = replay.each_step(|step, simulation| {
            bench.add_step(step, simulation);
            Ok::<(), Infallible>(())
        });
        bench.lines.push("    #1 $display(\"picket_bench: the trace has ended, with %0d differences\", picket_differences);".to_owned());
        Some(bench.lines.join("\n") + "\n    $finish;\n  end\nendmodule\n")
    }
}

impl<'a> Bench<'a> {
    fn range(&self, signal: &Signal) -> String {
        format!("[{}:0]", self.replay.width(signal.term) - 1)
    }

    fn instantiate(&mut self) {
        let rtl = self.replay.rtl;
        for port in &rtl.ports {
            let signals = &rtl.signals[port.signals.clone()];
            let dimensions: String = port
                .dimensions
                .iter()
                .map(|[left, right]| format!(" [{left}:{right}]"))
                .collect();
            let kind = if port.is_input { "reg" } else { "wire" };
            self.lines.push(format!(
                "  {kind} {} {}{dimensions};",
                self.range(&signals[0]),
                port.name
            ));
            for signal in signals.iter().filter(|_| port.is_input) {
                let followers = if signal.role == SignalRole::ClockInput {
                    &mut self.clocks
                } else {
                    &mut self.data
                };
                followers.push(Follower {
                    name: signal.path.join("."),
                    signal,
                    value: None,
                });
            }
        }
        let parameters: Vec<String> = rtl
            .parameters
            .iter()
            .map(|(name, value)| format!(".{name}({value})"))
            .collect();
        let parameters = if parameters.is_empty() {
            String::new()
        } else {
            format!(" #({})", parameters.join(", "))
        };
        let connections: Vec<String> = rtl
            .ports
            .iter()
            .map(|port| format!(".{0}({0})", port.name))
            .collect();
        self.lines.push(format!(
            "  {} {parameters} {INSTANCE} ({});",
            rtl.top,
            connections.join(", ")
        ));
    }

    fn follow_signals(&mut self) {
        let rtl = self.replay.rtl;
        let outputs_end = rtl
            .ports
            .iter()
            .map(|port| port.signals.end)
            .max()
            .unwrap_or(0);
        let (mut forces, mut comparisons): (Vec<String>, Vec<String>) = Default::default();
        for (number, signal) in rtl.signals.iter().enumerate() {
            let (name, own) = (format!("picket_{number}"), reference(&signal.path));
            let is_compared = match signal.role {
                SignalRole::Register { .. } => has_portable_name(signal),
                role => role == SignalRole::Wire && number < outputs_end,
            };
            let followers = if signal.role == SignalRole::Free {
                forces.push(format!("    force {own} = {name};"));
                &mut self.data
            } else if is_compared {
                let shown = signal.path.join(".").replace(['\\', '"', '%'], "");
                comparisons.push(format!(
                    "      if ({{{own}}} != {name}) begin picket_differences = picket_differences + 1; \
                     $display(\"picket_bench: in step %0d, {shown} is %h and not %h\", step, {own}, {name}); end"
                ));
                &mut self.expected
            } else {
                continue;
            };
            followers.push(Follower {
                name: name.clone(),
                signal,
                value: None,
            });
            self.lines
                .push(format!("  reg {} {name};", self.range(signal)));
        }
        self.lines.extend(
            [
                "  integer picket_differences = 0;",
                "  task picket_compare(input integer step);",
                "    begin",
            ]
            .map(str::to_owned),
        );
        self.lines.extend(comparisons);
        self.lines
            .extend(["    end", "  endtask", "  initial begin"].map(str::to_owned));
        self.lines.extend(forces);
    }

    /// Gives registers and memories the values of step 0: all, or those that have none of their own.
    fn initialise(&mut self, simulation: &Simulation<'_>, is_for_all: bool) {
        let (replay, rtl) = (self.replay, self.replay.rtl);
        for signal in &rtl.signals {
            if matches!(signal.role, SignalRole::Register { is_initialised } if !is_initialised || is_for_all && has_portable_name(signal))
            {
                // In braces, it takes a number even if it is an enumeration.
                self.lines.push(format!(
                    "    {{{}}} = {}'h{:x};",
                    reference(&signal.path),
                    replay.width(signal.term),
                    simulation.bits(signal.term)
                ));
            }
        }
        for element in replay
            .elements()
            .iter()
            .filter(|own| is_for_all || rtl.uninitialised.contains(&own.memory.term))
        {
            self.lines.push(format!(
                "    {}{} = {}'h{:x};",
                reference(&element.memory.path),
                element.index,
                element.width,
                element.value(simulation)
            ));
        }
    }

    fn add_step(&mut self, step: usize, simulation: &Simulation<'_>) {
        let (replay, lines) = (self.replay, &mut self.lines);
        let assign = |lines: &mut Vec<String>,
                      followers: &mut [Follower<'a>],
                      operator: &str,
                      term: &dyn Fn(&Signal) -> TermId| {
            for follower in followers {
                let value = simulation.bits(term(follower.signal));
                if follower.value.replace(value.clone()).as_ref() != Some(value) {
                    lines.push(format!(
                        "    {} {operator} {}'h{value:x};",
                        follower.name,
                        replay.width(follower.signal.term)
                    ));
                }
            }
        };
        lines.push(format!("    // Step {step}"));
        assign(lines, &mut self.clocks, "=", &|signal| {
            if step == 0 {
                signal.term
            } else {
                signal.early_term
            }
        });
        // Registers on a derived clock must see the old inputs too.
        let has_derived_clocks = matches!(
            replay.rtl.clocking,
            Clocking::General {
                has_derived_clocks: true,
                ..
            }
        );
        assign(
            lines,
            &mut self.data,
            if step == 0 {
                "="
            } else if has_derived_clocks {
                "<= #1"
            } else {
                "<="
            },
            &|signal| signal.term,
        );
        let mut waited = 0;
        if step == 0 {
            self.initialise(simulation, false);
            // A clock that leaves x makes an edge that the trace lacks, and undoing that can make another.
            let repeats = match replay.rtl.clocking {
                Clocking::Unclocked
                | Clocking::Single {
                    is_rising: true, ..
                } => 0,
                _ if has_derived_clocks => 4,
                _ => 1,
            };
            if repeats > 0 {
                self.lines.push(format!("    repeat ({repeats}) begin #1;"));
                self.initialise(simulation, true);
                self.lines.push("    end".to_owned());
            }
            waited = repeats;
        }
        let lines = &mut self.lines;
        lines.push(format!("    #{};", STEP_TIME / 2 - waited));
        assign(lines, &mut self.clocks, "=", &|signal| signal.term);
        assign(lines, &mut self.expected, "=", &|signal| signal.term);
        lines.push(format!(
            "    #{} picket_compare({step});\n    #1;",
            STEP_TIME / 2 - 1
        ));
        if step == replay.last_step() {
            assign(lines, &mut self.clocks, "=", &|signal| {
                replay.closing_term(signal)
            });
        }
    }
}

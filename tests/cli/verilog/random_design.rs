//! Small random designs that both Yosys and Icarus Verilog read, and that have no race.
//!
//! A signal that may be `x` in a simulator never reaches a condition or a write address, where the
//! simulator would pick one branch and the model may take either.

use fastrand::Rng;

#[derive(Clone)]
pub struct Signal {
    pub name: String,
    pub width: usize,
    /// The index of its lowest bit.
    low: i32,
    may_be_unknown: bool,
    /// Whether a block on a derived clock can read it without a race.
    is_settled: bool,
}

pub struct Design {
    /// With `ASSERTIONS` where those go.
    pub text: String,
    pub clocks: Vec<&'static str>,
    pub inputs: Vec<Signal>,
    pub probes: Vec<Signal>,
    /// Statements that undo the falling edge which a clock makes when it leaves `x`.
    pub repairs: Vec<String>,
    pub is_multiclock: bool,
}

struct Generator {
    rng: Rng,
    signals: Vec<Signal>,
    declarations: String,
    body: String,
    modules: String,
    repairs: Vec<String>,
    /// The events that blocks may wait for, with whether a register makes them.
    events: Vec<(&'static str, bool)>,
}

#[derive(Clone, Copy)]
struct Wanted {
    may_be_unknown: bool,
    must_be_settled: bool,
}

const KNOWN: Wanted = Wanted {
    may_be_unknown: false,
    must_be_settled: false,
};

/// Icarus 11 lets an index that is out of range wrap around in a memory with several dimensions or
/// with bounds that do not start at 0. So for it alone, the standard's rule is spelled out.
const INDEX: &str = "`ifdef __ICARUS__
function automatic integer checked(input integer i, low, high); checked = i < low || i > high ? 'bx : i; endfunction
`define INDEX(i, low, high) checked(i, low, high)
`else
`define INDEX(i, low, high) i
`endif
";

pub fn random_design(seed: u64) -> Design {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        signals: Vec::new(),
        declarations: String::new(),
        body: String::new(),
        modules: String::new(),
        repairs: Vec::new(),
        events: vec![("posedge clk", false)],
    };
    let mut ports = String::from("input clk, input other_clk, input gate, input rst_n");
    for name in ["a", "b", "c"] {
        let (signal, declared) = generator.signal(name, false, true);
        ports += &format!(", input {declared}");
        generator.signals.push(signal);
    }
    let (inputs, is_multiclock) = (generator.signals.clone(), generator.rng.bool());
    if is_multiclock {
        generator.add_clocks();
    }
    for number in 0..generator.rng.usize(3..7) {
        match generator.rng.usize(0..8) {
            0 | 1 => generator.add_memory(number),
            2 => generator.add_instance(number),
            3 => generator.add_logic(number),
            _ => generator.add_register(number),
        }
    }
    let Generator {
        modules,
        declarations,
        body,
        signals,
        repairs,
        ..
    } = generator;
    Design {
        text: format!(
            "{INDEX}{modules}module top ({ports});\n{declarations}{body}ASSERTIONS\nendmodule\n"
        ),
        clocks: if is_multiclock {
            vec!["clk", "other_clk", "gate"]
        } else {
            vec!["clk"]
        },
        probes: signals[inputs.len()..].to_vec(),
        inputs,
        repairs,
        is_multiclock,
    }
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// With the text that declares it, after its keyword.
    fn signal(&mut self, name: &str, may_be_unknown: bool, is_settled: bool) -> (Signal, String) {
        let (width, low) = (self.rng.usize(1..5), self.pick(&[0, 0, 0, 1, 4]));
        let sign = self.pick(&["", "", "signed "]);
        let signal = Signal {
            name: name.to_owned(),
            width,
            low,
            may_be_unknown,
            is_settled,
        };
        (
            signal,
            format!("{sign}[{}:{low}] {name}", low + width as i32 - 1),
        )
    }

    fn constant(&mut self, width: usize) -> String {
        format!("{width}'d{}", self.rng.usize(..1 << width))
    }

    fn operand(&mut self, wanted: Wanted) -> Signal {
        let fits = |own: &&Signal| {
            (wanted.may_be_unknown || !own.may_be_unknown)
                && (own.is_settled || !wanted.must_be_settled)
        };
        let fitting: Vec<Signal> = self.signals.iter().filter(fits).cloned().collect();
        self.pick(&fitting)
    }

    fn expression(&mut self, depth: usize, wanted: Wanted) -> String {
        let signal = self.operand(wanted);
        if depth == 0 {
            return match self.rng.usize(0..8) {
                0 => self.constant(3),
                1 => format!(
                    "{}[{}]",
                    signal.name,
                    signal.low + self.rng.i32(0..signal.width as i32)
                ),
                _ => signal.name,
            };
        }
        let [a, b, c] = [(); 3].map(|()| self.expression(depth - 1, wanted));
        match self.rng.usize(0..12) {
            0 => format!("({} {a})", self.pick(&["~", "-", "!", "&", "|", "^"])),
            1 => format!("({a} ? {b} : {c})"),
            2 => format!("{{{a}, {b}}}"),
            3 => format!("$signed({a})"),
            4 if wanted.may_be_unknown => format!("({a} {} {b})", self.pick(&["/", "%"])),
            5 if wanted.may_be_unknown => format!("{}[{}]", signal.name, self.operand(wanted).name),
            // Without the braces, Icarus 11 takes the only bit of a signed value for a negative amount.
            6 => format!("({a} {} {{{b}}})", self.pick(&["<<", ">>", ">>>"])),
            7 => format!(
                "({a} {} {b})",
                self.pick(&["<", "<=", ">", ">=", "==", "!=", "&&", "||"])
            ),
            _ => format!(
                "({a} {} {b})",
                self.pick(&["+", "+", "-", "*", "&", "|", "^", "^"])
            ),
        }
    }

    fn add_clocks(&mut self) {
        let clocks = [
            ("posedge other_clk", false, ""),
            ("negedge clk", false, ""),
            ("posedge gated", false, "  wire gated = clk & gate;\n"),
            (
                "posedge latched",
                false,
                "  reg held = 0;\n  always @* if (!clk) held = |a;\n  wire latched = clk & held;\n",
            ),
            (
                "posedge divided",
                true,
                "  reg divided = 0;\n  always @(posedge clk) divided <= !divided;\n",
            ),
        ];
        let first = self.rng.usize(..clocks.len());
        for (position, (event, is_derived, text)) in clocks.into_iter().enumerate() {
            if position == first || self.rng.usize(0..4) == 0 {
                self.declarations += text;
                self.events.push((event, is_derived));
            }
        }
    }

    fn add_register(&mut self, number: usize) {
        let (event, is_derived) = self.pick(&self.events.clone());
        let (is_initialised, may_be_unknown) =
            self.pick(&[(true, false), (true, false), (true, true), (false, true)]);
        let (signal, declared) = self.signal(&format!("r{number}"), may_be_unknown, true);
        let (name, start, reset_value) = (
            signal.name.clone(),
            self.constant(signal.width),
            self.constant(signal.width),
        );
        let attribute = self.pick(&["", "", "(* keep *) ", "(* nomem2reg, nosync *) "]);
        self.declarations += &format!(
            "  {attribute}reg {declared}{};\n",
            if is_initialised {
                format!(" = {start}")
            } else {
                String::new()
            }
        );
        self.signals.push(signal);
        let wanted = Wanted {
            may_be_unknown,
            must_be_settled: is_derived,
        };
        let condition = self.expression(
            1,
            Wanted {
                may_be_unknown: false,
                ..wanted
            },
        );
        let [value, other] = [2, 1].map(|depth| self.expression(depth, wanted));
        let update = match self.rng.usize(0..4) {
            0 => format!("if ({condition}) {name} <= {value};"),
            1 => format!(
                "(* full_case, parallel_case *) casez ({{{condition}, 2'b00}} >> 1) 'b1?: {name} <= {value}; 'b1??, 'b11?: {name} <= {other}; endcase"
            ),
            _ => format!("{name} <= {value};"),
        };
        let is_falling = event.starts_with("negedge");
        if is_falling {
            self.repairs.push(format!(
                "top.{name} = {};",
                if is_initialised { &start } else { "'bx" }
            ));
        }
        self.body += &match self.rng.usize(0..3) {
            0 if !is_falling => format!(
                "  always @({event} or negedge rst_n) if (!rst_n) {name} <= {reset_value}; else {update}\n"
            ),
            1 => {
                format!("  always @({event}) if (!rst_n) {name} <= {reset_value}; else {update}\n")
            }
            _ => format!("  always @({event}) {update}\n"),
        };
    }

    fn add_logic(&mut self, number: usize) {
        let (signal, declared) = self.signal(&format!("w{number}"), false, false);
        let ([value, other, condition], name) = (
            [2, 1, 1].map(|depth| self.expression(depth, KNOWN)),
            &signal.name,
        );
        self.body += &match self.rng.bool() {
            true => format!("  wire {declared} = {value};\n"),
            // Under a constant condition, Icarus 11 would join a bare input with the net, and refuse to drive it.
            false => format!(
                "  wire {declared};\n  assign {name} = {condition} ? ~{value} : 'bz;\n  assign {name} = {condition} ? 'bz : ~{other};\n"
            ),
        };
        self.signals.push(signal);
    }

    fn add_memory(&mut self, number: usize) {
        let (event, is_derived) = self.pick(
            &self
                .events
                .iter()
                .copied()
                .filter(|own| own.0.starts_with("posedge"))
                .collect::<Vec<_>>(),
        );
        let (width, name) = (self.rng.usize(1..4), format!("m{number}"));
        let ranges: Vec<[i32; 2]> = (0..self.pick(&[1, 1, 1, 2]))
            .map(|_| {
                let low = self.pick(&[0, 0, 1, 3, -2]);
                [low, low + self.rng.i32(0..5)]
            })
            .collect();
        let dimension = |&[low, high]: &[i32; 2]| {
            if self.rng.bool() {
                format!("[{low}:{high}]")
            } else {
                format!("[{high}:{low}]")
            }
        };
        self.declarations += &format!(
            "  reg [{}:0] {name} {};\n",
            width - 1,
            ranges.iter().map(dimension).collect::<String>()
        );
        let cells = ranges
            .iter()
            .fold(vec![name.clone()], |cells, &[low, high]| {
                cells
                    .iter()
                    .flat_map(|cell| (low..=high).map(move |index| format!("{cell}[{index}]")))
                    .collect()
            });
        let share_initialised = self.pick(&[0, 2, 4, 4]);
        for cell in cells {
            if self.rng.usize(0..4) < share_initialised {
                let value = self.constant(width);
                self.body += &format!("  initial {cell} = {value};\n");
            }
        }
        let wanted = Wanted {
            may_be_unknown: false,
            must_be_settled: is_derived,
        };
        let mut writes = String::new();
        for _ in 0..self.rng.usize(1..3) {
            let address = self.address(&ranges, wanted);
            let ([condition, value], part) = (
                [0, 1].map(|depth| self.expression(depth, wanted)),
                self.pick(&["", "", "[0]"]),
            );
            writes += &format!(" if ({condition}) {name}{address}{part} <= {value};");
        }
        let address = self.address(&ranges, KNOWN);
        self.body += &format!(
            "  always @({event}) begin{writes} end\n  wire [{}:0] {name}_read = {name}{address};\n",
            width - 1
        );
        self.signals.push(Signal {
            name: format!("{name}_read"),
            width,
            low: 0,
            may_be_unknown: true,
            is_settled: false,
        });
    }

    fn address(&mut self, ranges: &[[i32; 2]], wanted: Wanted) -> String {
        let index = |&[low, high]: &[i32; 2]| match self.operand(wanted).name {
            name if ranges.len() > 1 || low != 0 => format!("[`INDEX({name}, {low}, {high})]"),
            name => format!("[{name}]"),
        };
        ranges.iter().map(index).collect()
    }

    fn add_instance(&mut self, number: usize) {
        let (attribute, operator) = (
            self.pick(&["", "(* keep_hierarchy *) "]),
            self.pick(&["+", "-", "^"]),
        );
        self.modules += &format!(
            "{attribute}module part{number} #(parameter START = 0) (input clk, input [1:0] in, output [1:0] out);\n  \
             reg [0:1] sum = START;\n  always @(posedge clk) sum <= sum {operator} in;\n  assign out = sum;\nendmodule\n"
        );
        let (name, input) = (format!("u{number}_out"), self.expression(1, KNOWN));
        self.body += &format!(
            "  wire [3:0] {name};\n  wire [1:0] u{number}_in = {input};\n  for (genvar k = 0; k < 2; k = k + 1) begin : lane{number}\n    \
             part{number} #(.START(k + 1)) u (.clk(clk), .in(u{number}_in), .out({name}[2 * k +: 2]));\n  end\n"
        );
        self.signals.push(Signal {
            name,
            width: 4,
            low: 0,
            may_be_unknown: false,
            is_settled: false,
        });
    }
}

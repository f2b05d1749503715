//! What the translation has put into the text for Yosys, so that it can be found in the netlist.
//!
//! A marker is a wire called `picket$7`. Yosys makes one for each instance and each turn of a
//! generate loop, and puts their path before its name.

use rustc_hash::FxHashMap;

use super::preprocess::Origins;
use crate::ir::rtl::PropertyKind;
use crate::verilog::temporal::syntax::{Property, Sequence};

/// The names of the wires that have no number.
pub(in crate::verilog) mod wire {
    pub(in crate::verilog) const PREFIX: &str = "picket$";
    /// True in step 0.
    pub(in crate::verilog) const FIRST_STEP: &str = "picket$first";
    /// It rises between any two steps.
    pub(in crate::verilog) const GLOBAL_CLOCK: &str = "picket$global";
    /// A zero that a reader does not take for a constant.
    pub(in crate::verilog) const ZERO: &str = "picket$zero";
    pub(in crate::verilog) const RESET: &str = "picket$reset";
}

/// The attributes that we put on the design's own wires. Neither reader acts on them.
pub(in crate::verilog) mod attribute {
    pub(in crate::verilog) const ANY_CONSTANT: &str = "picket_anyconst";
    pub(in crate::verilog) const ANY_SEQUENCE: &str = "picket_anyseq";
    pub(in crate::verilog) const GLOBAL_CLOCK: &str = "picket_gclk";
    /// The wire stands for the one that its name, such as `\u.count `, is the path of.
    pub(in crate::verilog) const REFERENCE: &str = "picket_hierconn";
}

/// What stands for an escaped name, with a number and a `$` after it. A netlist could not tell
/// `\q[0] ` from a word of the memory `q`.
pub(super) const ESCAPED: &str = "escaped$picket$";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::verilog) enum Timing {
    Initial,
    /// It reads values as its procedure finds them.
    Immediate,
    /// It reads values as they were before any clock changed.
    Sampled,
}

/// An assertion, an assumption or a cover, as the source has it.
pub(in crate::verilog) struct Statement {
    pub(in crate::verilog) kind: PropertyKind,
    pub(in crate::verilog) label: Option<String>,
    pub(in crate::verilog) line: usize,
    pub(in crate::verilog) timing: Timing,
    /// Whether a reader may find that its procedure never gets to it.
    pub(in crate::verilog) is_guarded: bool,
    /// For one that a check of one cycle cannot decide.
    pub(in crate::verilog) monitor: Option<Box<Monitor>>,
    /// Why it is not checked.
    pub(in crate::verilog) obstacle: Option<String>,
}

/// A temporal statement, with the markers of the wires that carry its operands.
pub(in crate::verilog) struct Monitor {
    /// What must not fail. For a cover it is the negation.
    pub(in crate::verilog) property: Property,
    /// It has a check on the statement's clock. In loops there is one for each turn, and its check
    /// carries the values of their variables, as the statement's own checks do.
    pub(in crate::verilog) turn: usize,
    /// Whether the statement has checks of its own, which say when its procedure gets to it.
    pub(in crate::verilog) is_procedural: bool,
    /// Whether it means the same however many steps a cycle takes, and so needs no clock.
    pub(in crate::verilog) is_eventuality: bool,
    pub(in crate::verilog) clock_enable: Option<usize>,
    /// A bit for each, the first lowest.
    pub(in crate::verilog) conditions: usize,
    pub(in crate::verilog) bounds: Vec<usize>,
    pub(in crate::verilog) variables: Vec<usize>,
    pub(in crate::verilog) values: Vec<usize>,
    /// Each reads only those before it.
    pub(in crate::verilog) definitions: Vec<Definition>,
}

/// A part of an expression that needs registers of the monitor.
pub(in crate::verilog) struct Definition {
    /// The open one that stands for it, and then those of its operands.
    pub(in crate::verilog) markers: Vec<usize>,
    pub(in crate::verilog) meaning: Defined,
}

pub(in crate::verilog) enum Defined {
    Endpoint(Endpoint),
    /// Its second operand has the gate in its lowest bit, and the depth above that.
    Past {
        /// The names in its first operand that are declared with a value.
        variables: Vec<String>,
    },
}

/// A sequence with `.triggered`.
#[derive(Clone)]
pub(in crate::verilog) struct Endpoint {
    pub(in crate::verilog) sequence: Sequence,
    /// It has only conditions before this position, and only those from here on read it.
    pub(in crate::verilog) condition_count: usize,
}

#[derive(Default)]
pub(in crate::verilog) struct DeclaredSignal {
    pub(in crate::verilog) line: usize,
    /// Whether its initialiser must be its only source, since no procedure assigns it.
    pub(in crate::verilog) is_constant: bool,
    /// Whether the source only uses it, as a port's connection or the target of `assign`.
    pub(in crate::verilog) is_implicit: bool,
    /// Whether a `for` loop counts with it. Several blocks often share one.
    pub(in crate::verilog) is_loop_variable: bool,
}

#[derive(Default)]
pub(in crate::verilog) struct Module {
    pub(in crate::verilog) name: String,
    /// Its position in the outline.
    pub(in crate::verilog) unit: usize,
    pub(in crate::verilog) is_black_box: bool,
    pub(in crate::verilog) signals: FxHashMap<String, DeclaredSignal>,
    /// The markers of the statements that each instance must have.
    pub(in crate::verilog) statements: Vec<usize>,
    /// The markers of the modules that the design must have if it has this one.
    pub(in crate::verilog) children: Vec<usize>,
}

pub(in crate::verilog) enum Marker {
    /// Undriven, and compared with the statement's negation in a check that takes its place.
    Statement(Statement),
    Module(Module),
    /// It carries the bounds of each unpacked dimension of a signal, 32 bits each, the first highest.
    Dimensions(String),
    /// It carries the values of the members of the signal's type, the first highest.
    Enumeration {
        signal: String,
        members: Vec<String>,
    },
    /// Undriven, like the marker of a statement. A monitor may give it a value.
    Open,
    /// A wire that other translated text reads.
    Helper,
}

/// How a reader numbers the cells of a memory with several dimensions.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::verilog) enum Layout {
    /// A cell is an element of the first dimension, and holds all the others.
    #[default]
    FirstDimension,
    /// A cell is an element, and each dimension starts at its lowest index.
    LowestFirst,
    /// The same, from its left index.
    LeftFirst,
}

#[derive(Default)]
pub(in crate::verilog) struct Manifest {
    pub(in crate::verilog) layout: Layout,
    pub(in crate::verilog) top: String,
    pub(in crate::verilog) origins: Origins,
    pub(in crate::verilog) markers: Vec<Marker>,
    /// Statements in packages, which belong to no instance.
    pub(in crate::verilog) strays: Vec<Statement>,
    pub(in crate::verilog) warnings: Vec<String>,
    /// The modules that are instantiated and not declared, each with the line of an instance.
    pub(in crate::verilog) missing_modules: Vec<(String, usize)>,
    /// Whether the source has a constant with `z`, and none with `x`.
    pub(in crate::verilog) has_only_floating_constants: bool,
    /// Whether a net may have a driver that lets go of it.
    pub(in crate::verilog) has_three_state_drivers: bool,
    /// The line that has the expression of `--reset`.
    pub(in crate::verilog) reset_line: Option<usize>,
    pub(super) escaped_names: Vec<String>,
}

impl Manifest {
    /// The number of the marker that the last part of a name is.
    pub(in crate::verilog) fn marker(&self, name: &str) -> Option<usize> {
        let number: usize = name.strip_prefix(wire::PREFIX)?.parse().ok()?;
        (number < self.markers.len()).then_some(number)
    }

    /// `text` with its escaped names as the source has them.
    pub(in crate::verilog) fn unescaped(&self, text: &str) -> String {
        let mut parts = text.split(ESCAPED);
        let mut restored = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let known = part.split_once('$').and_then(|(number, rest)| {
                Some((self.escaped_names.get(number.parse::<usize>().ok()?)?, rest))
            });
            match known {
                Some((name, rest)) => restored.extend([name, " ", rest]),
                None => restored.extend([ESCAPED, part]),
            }
        }
        restored
    }
}

//! What a model that comes from Verilog knows of its source.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use wildmatch::WildMatch;

use super::{PropertyId, fits};
use crate::word::{Design, TermId};

/// Its terms are those of the model as it is written.
#[derive(Clone, Default, Debug)]
pub(crate) struct Rtl {
    pub(crate) top: String,
    /// The values that `-G` gives to parameters, by name.
    pub(crate) parameters: Vec<(String, String)>,
    pub(crate) front_end: FrontEnd,
    /// In the order of the source.
    pub(crate) statements: Vec<Statement>,
    /// How many of the checked ones are bad properties, and not justice properties.
    pub(crate) bad_count: usize,
    /// For the property of a temporal statement, the links of each of its monitors.
    pub(crate) attempts: FxHashMap<PropertyId, Vec<Vec<Link>>>,
    /// If a guard needs registers that the model has no use for, the design with those added.
    pub(crate) with_guards: Option<Design>,
    pub(crate) warnings: Vec<String>,
    /// Each instance, with its module.
    pub(crate) black_boxes: Vec<String>,
    /// The options that give the model more behaviours than the design has, such as `--cut mem`.
    pub(crate) abstractions: Vec<String>,
    pub(crate) reset: Option<DeclaredReset>,
    pub(crate) clocking: Clocking,
    pub(crate) ports: Vec<Port>,
    pub(crate) signals: Vec<Signal>,
    pub(crate) memories: Vec<Memory>,
    /// Unless a reset has been declared, the input that looks like one.
    pub(crate) likely_reset: Option<LikelyReset>,
    /// The registers and memories that have no initial value.
    pub(crate) uninitialised: Vec<TermId>,
}

/// What made a model. Evidence records it, since another would number the bits differently.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub(crate) struct FrontEnd {
    pub(crate) reader: String,
    pub(crate) yosys: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum PropertyKind {
    Assertion,
    Assumption,
    Cover,
}

impl PropertyKind {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            PropertyKind::Assertion => "assert",
            PropertyKind::Assumption => "assume",
            PropertyKind::Cover => "cover",
        }
    }
}

/// An assertion, an assumption or a cover of the elaborated design.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) kind: PropertyKind,
    /// Its path, and then its label or else its source.
    pub(crate) name: String,
    /// Such as `fifo.sv:12`.
    pub(crate) source: String,
    pub(crate) treatment: Treatment,
    /// Set for an assumption that the source has as an assertion.
    pub(crate) was_assertion: bool,
    /// For an assumption, its position among the constraints.
    pub(crate) constraint: Option<usize>,
}

impl Statement {
    /// Whether a pattern with `*` and `?` fits its name or its source.
    pub(crate) fn fits(&self, pattern: &str) -> bool {
        let pattern = WildMatch::new(pattern);
        fits(&pattern, &self.name) || fits(&pattern, &self.source)
    }

    /// Its bad property and its justice property, as far as it has those.
    pub(crate) fn properties(&self) -> Vec<PropertyId> {
        match self.treatment {
            Treatment::Checked {
                property, on_loops, ..
            } => [property].into_iter().chain(on_loops).collect(),
            _ => Vec::new(),
        }
    }
}

/// A property's name for a table that shows its source beside it.
pub(crate) fn shown_name(name: &str, source: &str) -> String {
    match name.strip_suffix(source).filter(|_| !source.is_empty()) {
        Some("") => String::new(),
        Some(path) => format!("{path}(unlabelled)"),
        None => name.to_owned(),
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Treatment {
    Checked {
        property: PropertyId,
        /// If it can fail both in a step and on a loop, the justice property for the second way.
        on_loops: Option<PropertyId>,
        /// It can become true unless the statement is vacuous.
        guard: TermId,
    },
    Assumed,
    /// The user has left it out.
    Skipped,
    /// With the reason.
    NotChecked(String),
}

/// Where an attempt of a temporal statement is in its monitor.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Place(usize);

impl Place {
    pub(crate) const START: Place = Place(0);
    pub(crate) const FAILURE: Place = Place(1);

    pub(crate) const fn inner(number: usize) -> Place {
        Place(2 + number)
    }
}

/// A way for an attempt through its monitor. Within a step, it takes the links in their order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) from: Place,
    pub(crate) to: Place,
    pub(crate) condition: TermId,
    /// Whether it arrives only in the next step.
    pub(crate) is_delayed: bool,
}

impl Link {
    pub(crate) fn now(from: Place, to: Place, condition: TermId) -> Link {
        Link {
            from,
            to,
            condition,
            is_delayed: false,
        }
    }

    pub(crate) fn delayed(from: Place, to: Place, condition: TermId) -> Link {
        Link {
            from,
            to,
            condition,
            is_delayed: true,
        }
    }
}

#[derive(Clone, Default, Debug)]
pub(crate) enum Clocking {
    /// Nothing needs a clock of the design.
    #[default]
    Unclocked,
    /// A step is a cycle of this input.
    Single { clock: String, is_rising: bool },
    /// The clocks are signals like any other, and a step takes each at most one edge further.
    General {
        /// Such as `posedge clk`.
        edges: Vec<String>,
        /// Whether a register drives some clock.
        has_derived_clocks: bool,
    },
}

impl Clocking {
    /// Such as `posedge clk`.
    pub(crate) fn edges(&self) -> Vec<String> {
        match self {
            Clocking::Unclocked => Vec::new(),
            Clocking::Single { clock, is_rising } => vec![edge_name(clock, *is_rising)],
            Clocking::General { edges, .. } => edges.clone(),
        }
    }
}

pub(crate) fn edge_name(clock: &str, is_rising: bool) -> String {
    format!("{} {clock}", if is_rising { "posedge" } else { "negedge" })
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub(crate) name: String,
    pub(crate) is_input: bool,
    /// The bounds of its unpacked dimensions.
    pub(crate) dimensions: Vec<[i64; 2]>,
    /// Its elements, or itself, among the signals.
    pub(crate) signals: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum SignalRole {
    Input,
    /// An input whose change can make a clock's edge.
    ClockInput,
    Register {
        is_initialised: bool,
    },
    /// Nothing in the design drives it.
    Free,
    Wire,
}

/// A wire or a variable, or one element of an array of them.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    /// The instances and blocks around it, and its name. Escaped names end in a space.
    pub(crate) path: Vec<String>,
    /// Its left and right index.
    pub(crate) range: Option<[i64; 2]>,
    pub(crate) role: SignalRole,
    pub(crate) term: TermId,
    /// With a single clock, its value in the first half of a cycle, before the clock falls back.
    pub(crate) early_term: TermId,
    /// The members of its enumeration.
    pub(crate) members: Arc<[(BigUint, String)]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Memory {
    pub(crate) path: Vec<String>,
    pub(crate) term: TermId,
    pub(crate) size: usize,
    /// The first and the last index of each dimension that its cells run through, the slowest first.
    pub(crate) rows: Vec<[i64; 2]>,
    /// The bounds of the dimensions that lie within one cell.
    pub(crate) columns: Vec<[i64; 2]>,
    /// The cells that its ports are at.
    pub(crate) addresses: Vec<TermId>,
}

impl Memory {
    /// The index that the source has for each element in a cell, such as `[2][0]`, the highest bits first.
    pub(crate) fn indices(&self, mut cell: usize) -> Vec<String> {
        let mut row = String::new();
        for &[first, last] in self.rows.iter().rev() {
            let length = first.abs_diff(last) as usize + 1;
            let index = first + (cell % length) as i64 * (last - first).signum();
            row.insert_str(0, &format!("[{index}]"));
            cell /= length;
        }
        element_names(row, &self.columns)
    }
}

/// `name` with the indices of each element of an array, the one on the left first.
pub(crate) fn element_names(name: String, dimensions: &[[i64; 2]]) -> Vec<String> {
    dimensions.iter().fold(vec![name], |names, &[left, right]| {
        let indices =
            (0..=left.abs_diff(right) as i64).map(|step| left + step * (right - left).signum());
        names
            .iter()
            .flat_map(|name| indices.clone().map(move |index| format!("{name}[{index}]")))
            .collect()
    })
}

#[derive(Clone, Debug)]
pub(crate) struct LikelyReset {
    /// Such as `!rst_n`.
    pub(crate) expression: String,
    pub(crate) is_active: TermId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DeclaredReset {
    pub(crate) is_active: TermId,
    /// Its first cycles have passed, so that assertions count.
    pub(crate) is_over: TermId,
}

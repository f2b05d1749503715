//! What goes to standard output, and the exit status, for each kind of caller.

use std::path::PathBuf;

use super::answer::{Answer, Status};
use super::sheet::Sheet;
use crate::cli::UNKNOWN;
use crate::driver::Reason;
use crate::evidence::Trace;
use crate::format::aiger;
use crate::ir::{Model, PropertyId};

/// All but the first two are engine lines of SymbiYosys.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub(in crate::cli) enum Protocol {
    #[default]
    Plain,
    /// For a design in Verilog.
    Table,
    /// `aiger rIC3`
    Aiger,
    /// `btor rIC3`
    Btor,
    /// `aiger suprove` in live mode. It gets no trace, since it would replay one as a failed assertion.
    Suprove,
    /// `btor btormc`, with the first step that counts.
    Btormc { first_step: usize },
    /// `abc pdr`, with the file for its trace, or the start of their names.
    Abc { traces: Option<String> },
}

impl Protocol {
    pub(super) fn is_for_symbiyosys(&self) -> bool {
        !matches!(self, Protocol::Plain | Protocol::Table)
    }

    /// Whether SymbiYosys logs every line.
    pub(super) fn shows_messages(&self) -> bool {
        matches!(self, Protocol::Btor | Protocol::Abc { .. })
    }

    pub(super) fn trace_text(&self, model: &Model, trace: &Trace) -> String {
        match self {
            Protocol::Plain | Protocol::Table | Protocol::Suprove => String::new(),
            Protocol::Btor | Protocol::Btormc { .. } => model.format_trace(trace),
            Protocol::Aiger | Protocol::Abc { .. } => {
                // Older releases of SymbiYosys drop an empty state line, and none looks at its length.
                let mut padded = trace.clone();
                padded.initial.resize(trace.initial.len().max(1), false);
                aiger::trace::write(&padded)
            }
        }
    }

    pub(super) fn trace_file(&self, property: Option<PropertyId>) -> Option<PathBuf> {
        let Protocol::Abc { traces: Some(name) } = self else {
            return None;
        };
        Some(property.map_or(name.into(), |property| {
            format!("{name}{}.aiw", property.index()).into()
        }))
    }

    pub(super) fn opening(&self, properties: usize) -> String {
        match self {
            Protocol::Btormc { .. } => format!("picket: calling BMC on {properties} properties\n"),
            _ => String::new(),
        }
    }

    /// A line that SymbiYosys shows as progress, where it shows no other.
    pub(super) fn progress(&self, cleared_steps: usize) -> Option<String> {
        match self {
            Protocol::Aiger => Some(format!("u{cleared_steps}")),
            Protocol::Btormc { .. } => Some(format!(
                "picket: no open bad state properties at bound k = {}",
                cleared_steps - 1
            )),
            _ => None,
        }
    }

    pub(super) fn verdict(&self, answer: &Answer, sheet: &Sheet<'_>) -> String {
        let (trace, number) = (&answer.trace, answer.property.map(PropertyId::index));
        // SymbiYosys would read any answer to a bounded check that gave up as a pass.
        let may_say_unknown = !sheet.is_bounded_check()
            || matches!(answer.status, Status::Unknown(Reason::Bounded(_), _));
        match (self, &answer.status) {
            (Protocol::Plain, status) => format!(
                "{}{}\n",
                sheet.label(answer),
                status.word(sheet.is_cover(answer))
            ),
            (Protocol::Suprove, Status::Unsafe(..)) => "1\n".to_owned(),
            (Protocol::Suprove, Status::Unknown(..)) => "2\n".to_owned(),
            (Protocol::Aiger | Protocol::Suprove, Status::Safe) => "0\n".to_owned(),
            (Protocol::Aiger, Status::Unsafe(..)) => trace.clone(),
            (Protocol::Aiger, _) if may_say_unknown => "2\n".to_owned(),
            (Protocol::Btor, Status::Safe) => "UNSAT\n".to_owned(),
            (Protocol::Btor, Status::Unsafe(..)) => format!("SAT\n{trace}"),
            (Protocol::Btor, _) if may_say_unknown => "UNKNOWN\n".to_owned(),
            (Protocol::Btormc { .. }, &Status::Unsafe(property, step)) => {
                format!(
                    "picket: {} is SATISFIABLE at bound k = {step}\n{trace}",
                    sheet.describe(property)
                )
            }
            (Protocol::Btormc { .. }, _)
                if let Some(property) = answer.property
                    && may_say_unknown =>
            {
                format!(
                    "picket: {} is UNSATISFIABLE within the depth\n",
                    sheet.describe(property)
                )
            }
            (Protocol::Abc { .. }, Status::Safe) => number
                .map_or("Property proved.\n".to_owned(), |number| {
                    format!("Proved output {number} in frame -1.\n")
                }),
            (Protocol::Abc { .. }, &Status::Unsafe(property, step)) => {
                let file = self.trace_file(answer.property).zip(number);
                let written = file.map(|(path, number)| {
                    format!("Writing CEX for output {number} to {}\n", path.display())
                });
                format!(
                    "Output {} of miter \"design\" was asserted in frame {step}.\n{}",
                    property.index(),
                    written.unwrap_or_default()
                )
            }
            (Protocol::Abc { .. }, Status::Unknown(Reason::Bounded(depth), _))
                if sheet.is_bmc_alone() && number.is_none() =>
            {
                format!("No output asserted in {} frames.\n", depth + 1)
            }
            _ => String::new(),
        }
    }

    pub(super) fn closing(&self, sheet: &Sheet<'_>) -> String {
        match self {
            Protocol::Table => sheet.table(),
            Protocol::Btormc { .. } if !sheet.has_given_up() => {
                "picket: deleting model checker: done\n".to_owned()
            }
            Protocol::Abc { .. }
                if sheet.answers.iter().all(|answer| answer.property.is_some()) =>
            {
                let count = |word: &str| {
                    sheet
                        .answers
                        .iter()
                        .filter(|answer| answer.status.word(false) == word)
                        .count()
                };
                format!(
                    "Properties:  All = {}. Proved = {}. Disproved = {}. Undecided = {}.\n",
                    sheet.answers.len(),
                    count("unsat"),
                    count("sat"),
                    count("unknown")
                )
            }
            _ => String::new(),
        }
    }

    pub(super) fn exit_status(&self, sheet: &Sheet<'_>) -> u8 {
        let has = |result: Option<bool>| {
            sheet
                .answers
                .iter()
                .any(|answer| answer.status.passes(sheet.is_cover(answer)) == result)
        };
        let strictly = |is_wanting: fn(&Answer) -> bool| {
            sheet.arguments.strict && sheet.answers.iter().any(is_wanting)
        };
        match self {
            Protocol::Aiger | Protocol::Btormc { .. }
                if sheet.is_bounded_check() && sheet.has_given_up() =>
            {
                UNKNOWN
            }
            Protocol::Aiger
            | Protocol::Suprove
            | Protocol::Btormc { .. }
            | Protocol::Abc { .. } => 0,
            _ if has(Some(false)) || strictly(|answer| answer.is_vacuous) => 10,
            _ if has(None)
                || !sheet.unchecked.is_empty()
                || strictly(|answer| answer.may_be_vacuous) =>
            {
                UNKNOWN
            }
            Protocol::Btor => 20,
            _ => 0,
        }
    }
}

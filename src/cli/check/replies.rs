//! What goes to standard output, and the exit status, for each kind of caller.

use std::path::PathBuf;

use super::answer::Answer;
use super::answers::Answers;
use crate::cli::exit;
use crate::cli::protocol::Protocol;
use crate::cli::summary::result::Status;
use crate::cli::summary::table;
use crate::driver::Reason;
use crate::evidence::Trace;
use crate::format::aiger;
use crate::ir::{Model, PropertyId};

/// What `btor rIC3` exits with after a proof.
const BTOR_UNSAT: u8 = 20;

impl Protocol {
    pub(super) fn trace_text(&self, model: &Model, trace: &Trace) -> String {
        match self {
            Protocol::Plain | Protocol::Table => String::new(),
            // SymbiYosys would replay a lasso as a failed assertion.
            Protocol::Suprove if trace.loop_start().is_some() => "1\n".to_owned(),
            Protocol::Btor | Protocol::Btormc { .. } => model.format_trace(trace),
            Protocol::Aiger | Protocol::Suprove | Protocol::Abc { .. } => {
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
    pub(super) fn progress(&self, safe_bound: usize) -> Option<String> {
        match self {
            Protocol::Aiger => Some(format!("u{safe_bound}")),
            Protocol::Btormc { .. } => Some(format!(
                "picket: no open bad state properties at bound k = {}",
                safe_bound - 1
            )),
            _ => None,
        }
    }

    pub(super) fn verdict(&self, answer: &Answer, trace: &str, answers: &Answers<'_>) -> String {
        let number = answer.property.map(PropertyId::index);
        // SymbiYosys would read any answer to a bounded check that gave up as a pass.
        let may_say_unknown = !answers.is_bounded_check()
            || matches!(answer.result.status, Status::Unknown(Reason::Bounded(_)));
        match (self, &answer.result.status) {
            (Protocol::Plain, _) if let Some(bound) = answer.result.holds_for => {
                format!("{}{bound}\n", answers.label(answer))
            }
            (Protocol::Plain, _) => {
                format!("{}{}\n", answers.label(answer), answer.result.keyword())
            }
            (Protocol::Suprove, Status::Unknown(_)) => "2\n".to_owned(),
            (Protocol::Aiger | Protocol::Suprove, Status::Safe) => "0\n".to_owned(),
            (Protocol::Aiger | Protocol::Suprove, Status::Unsafe { .. }) => trace.to_owned(),
            (Protocol::Aiger, _) if may_say_unknown => "2\n".to_owned(),
            (Protocol::Btor, Status::Safe) => "UNSAT\n".to_owned(),
            (Protocol::Btor, Status::Unsafe { .. }) => format!("SAT\n{trace}"),
            (Protocol::Btor, _) if may_say_unknown => "UNKNOWN\n".to_owned(),
            (Protocol::Btormc { .. }, &Status::Unsafe { property, step, .. }) => {
                format!(
                    "picket: {} is SATISFIABLE at bound k = {step}\n{trace}",
                    answers.describe(property)
                )
            }
            (Protocol::Btormc { .. }, _)
                if let Some(property) = answer.property
                    && may_say_unknown =>
            {
                format!(
                    "picket: {} is UNSATISFIABLE within the depth\n",
                    answers.describe(property)
                )
            }
            (Protocol::Abc { .. }, Status::Safe) => number
                .map_or("Property proved.\n".to_owned(), |number| {
                    format!("Proved output {number} in frame -1.\n")
                }),
            (Protocol::Abc { .. }, &Status::Unsafe { property, step, .. }) => {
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
            (Protocol::Abc { .. }, Status::Unknown(Reason::Bounded(depth)))
                if answers.is_bmc_alone() && number.is_none() =>
            {
                format!("No output asserted in {} frames.\n", depth + 1)
            }
            _ => String::new(),
        }
    }

    pub(super) fn closing(&self, answers: &Answers<'_>) -> String {
        match self {
            Protocol::Table if answers.model.is_none() => "unknown\n".to_owned(),
            Protocol::Table => table::render(&answers.rows()),
            // Without a property, none fails.
            Protocol::Btor if answers.list().is_empty() => "UNSAT\n".to_owned(),
            Protocol::Btormc { .. } if !answers.has_given_up() => {
                "picket: deleting model checker: done\n".to_owned()
            }
            Protocol::Abc { .. }
                if answers
                    .list()
                    .iter()
                    .all(|answer| answer.property.is_some()) =>
            {
                let count = |verdict: &str| {
                    answers
                        .list()
                        .iter()
                        .filter(|answer| answer.result.status.keyword() == verdict)
                        .count()
                };
                format!(
                    "Properties:  All = {}. Proved = {}. Disproved = {}. Undecided = {}.\n",
                    answers.list().len(),
                    count("unsat"),
                    count("sat"),
                    count("unknown")
                )
            }
            _ => String::new(),
        }
    }

    pub(super) fn exit_status(&self, answers: &Answers<'_>) -> u8 {
        let status = answers.tally().exit_status(answers.arguments.strict);
        match self {
            Protocol::Aiger | Protocol::Btormc { .. }
                if answers.is_bounded_check() && answers.has_given_up() =>
            {
                exit::UNKNOWN
            }
            Protocol::Aiger
            | Protocol::Suprove
            | Protocol::Btormc { .. }
            | Protocol::Abc { .. } => 0,
            Protocol::Btor if status == exit::PASSED => BTOR_UNSAT,
            _ => status,
        }
    }
}

//! The way from text to monitors without Yosys, for fuzzing.

use std::path::Path;

use super::Sources;
use super::preprocess::Preprocessor;
use super::property::Form;
use super::temporal::Temporal;
use crate::error::Error;
use crate::verilog::request::{Reader, Request};
use crate::verilog::temporal::{Compiler, Operands, Start};
use crate::word::{Design, Sort};

impl Sources {
    /// Outlined, but still without the forms of its statements.
    pub(super) fn of_text(text: &str) -> Result<Sources, Error> {
        let request = Request::default();
        let path = Path::new("text.sv");
        let mut preprocessor = Preprocessor::new(&request, &[]);
        preprocessor.add_text(path, text)?;
        Sources::new(
            &preprocessor.code,
            preprocessor.origins.clone(),
            usize::MAX,
            path,
        )
    }
}

/// Translates a design, and compiles each temporal statement over free operands. Returns how many
/// have become monitors.
pub(crate) fn dry_run(text: &str) -> usize {
    let Ok(sources) = Sources::of_text(text)
        .and_then(Sources::with_checkers_written_out)
        .map(Sources::with_forms)
    else {
        return 0;
    };
    _ = sources.translate(&Request::default(), Reader::Slang, "");
    let forms = sources.forms.iter().flatten();
    forms
        .filter(|form| matches!(form, Form::Temporal(own) if compile(own).is_ok()))
        .count()
}

fn compile(temporal: &Temporal) -> Result<(), String> {
    let mut design = Design::default();
    let mut inputs = |count: usize| {
        Vec::from_iter((0..count).map(|_| design.declare(Sort::BIT, false, String::new())))
    };
    let parts = &temporal.parts;
    let operands = Operands {
        conditions: inputs(parts.conditions.len()),
        bounds: vec![2; parts.bounds.len()],
        variables: inputs(
            temporal
                .variables
                .iter()
                .filter(|own| own.actual.is_none())
                .count(),
        ),
        values: inputs(parts.values.len()),
        tick: inputs(1)[0],
        may_stop: true,
    };
    let start = Start {
        condition: operands.tick,
        is_once: false,
    };
    let mut compiler = Compiler::new(&mut design, &operands);
    for (_, endpoint) in &parts.endpoints {
        compiler.end_of_match(&endpoint.sequence)?;
    }
    compiler.assertion(&temporal.property, start)?;
    compiler.applies(&temporal.property, start)?;
    compiler.assumption(&temporal.property, start).map(drop)
}

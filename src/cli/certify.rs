//! `picket certify MODEL EVIDENCE`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::{output, read_model};
use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::format::source;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An AIGER, BTOR2 or Verilog file
    model: PathBuf,
    /// A counterexample or a witness circuit
    evidence: PathBuf,
    /// The evidence is about this property alone, given by number or name
    #[arg(long, value_name = "N|NAME")]
    property: Option<String>,
    /// The certificate is about some of the properties: list those that it proves
    #[arg(long, conflicts_with = "property")]
    all: bool,
    #[command(flatten)]
    design: super::verilog::Arguments,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Error> {
    let (model, property) = read_model(
        &arguments.model,
        arguments.property.as_deref(),
        &arguments.design,
    )?;
    if arguments.all {
        let proved = source::read(&arguments.evidence, |bytes| {
            model.proved_by(bytes, &Control::standalone(&Cancel::new()))
        })?;
        output::print(
            proved
                .iter()
                .map(|&property| format!("{} unsat\n", model.label(property)))
                .collect::<String>(),
        )?;
        output::tell(format_args!(
            "valid certificate for {} of {} properties",
            proved.len(),
            model.property_count()
        ));
        return Ok(ExitCode::SUCCESS);
    }
    let certified = model.certify_file(&arguments.evidence, property, &Cancel::new())?;
    output::print(format!("{certified}\n"))?;
    Ok(ExitCode::SUCCESS)
}

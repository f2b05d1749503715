//! `picket certify MODEL EVIDENCE`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::{output, read_model};
use crate::control::Cancel;
use crate::error::Error;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An AIGER or BTOR2 file
    model: PathBuf,
    /// A counterexample or a witness circuit
    evidence: PathBuf,
    /// The evidence is about this property alone, given by number or name
    #[arg(long, value_name = "N|NAME")]
    property: Option<String>,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Error> {
    let (model, property) = read_model(&arguments.model, arguments.property.as_deref())?;
    let certified = model.certify_file(&arguments.evidence, property, &Cancel::new())?;
    output::print(format!("{certified}\n"))?;
    Ok(ExitCode::SUCCESS)
}

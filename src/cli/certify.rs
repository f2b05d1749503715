//! `picket certify MODEL EVIDENCE`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::output;
use crate::control::Cancel;
use crate::error::Error;
use crate::format::source::display_name;
use crate::model::Model;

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
    let model = Model::read(&arguments.model)?;
    let property = arguments
        .property
        .map(|text| model.find_property(&text))
        .transpose();
    let property = property.map_err(|error| error.in_file(display_name(&arguments.model)))?;
    let certified = model.certify_file(&arguments.evidence, property, &Cancel::new())?;
    output::print(format!("{certified}\n"))?;
    Ok(ExitCode::SUCCESS)
}

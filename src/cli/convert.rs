//! `picket convert IN OUT`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::model::{self, ModelSource};
use super::output::OutputKind;
use super::{design, output};
use crate::error::Error;
use crate::format::aiger::Encoding;
use crate::format::source::display_name;
use crate::ir::Model;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An AIGER, BTOR2 or Verilog file, or a file list named .f
    #[arg(value_name = "IN")]
    model: PathBuf,
    /// ASCII if the name ends in .aag, else binary; - is ASCII on standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Keep only this property, given by number or name, as its own certificate needs
    #[arg(long, value_name = "N|NAME")]
    property: Option<String>,
    #[command(flatten)]
    design: design::Arguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let file = Some(arguments.output.as_path()).filter(|&path| path != "-");
    output::ensure_destinations([arguments.model.as_path()], file)?;
    file.iter()
        .try_for_each(|path| output::ensure_replaceable(path, OutputKind::Circuit))?;
    let input = ModelSource::of(model::request(&arguments.model, &arguments.design)?.as_ref())?;
    if let ModelSource::Verilog(elaborated) = &input {
        output::ensure_destinations(elaborated.files.iter().map(PathBuf::as_path), file)?;
    }
    let mut model = input.read(&arguments.model)?;
    let property = model::find_property(&model, &arguments.model, arguments.property.as_deref())?;
    design::tell_all_warnings(&model);
    let refusal = |error: Error| error.in_file(display_name(&arguments.model));
    model.ensure_blasted("AIGER output").map_err(refusal)?;
    if let Some(property) = property {
        let liveness = model
            .liveness
            .only(model.justice_of(model.property(property)?).as_slice());
        model.aig = model.restricted_to(Some(property))?.into_owned();
        model.liveness = liveness;
        let name = model.names.bads.remove(&property);
        model.names.bads = name.map(|name| (0, name)).into_iter().collect();
    }
    write_model(&model, file)
}

/// In the encoding that the file's name asks for, or without one as ASCII on standard output.
pub(super) fn write_model(model: &Model, file: Option<&Path>) -> Result<ExitCode, Error> {
    match file {
        Some(path) => output::write_file(path, &model.to_aiger(Encoding::for_path(path)))?,
        None => output::print(model.to_aiger(Encoding::Ascii))?,
    }
    if let Some(path) = file.filter(|path| output::is_named_btor2(path)) {
        output::tell(format_args!(
            "warning: {} holds AIGER, not BTOR2 as its name suggests",
            path.display()
        ));
    }
    Ok(ExitCode::SUCCESS)
}

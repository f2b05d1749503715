//! The model that a command is given: a circuit with the names beside it, or a design in Verilog.

use std::path::{Path, PathBuf};

use super::signals::unlimited;
use super::{design, output};
use crate::error::Error;
use crate::format::btor2;
use crate::format::source::{self, display_name};
use crate::ir::Model;
use crate::verilog::{self, Elaborated, Request};

/// How to get at a model.
pub(super) enum ModelSource {
    File,
    /// The same, but a BTOR2 file need not have a property.
    FileWithOptionalProperties,
    /// A BTOR2 file of which only the bad lines count, if it has any, and those from this step on.
    Goals(usize),
    Verilog(Box<Elaborated>),
}

/// The request for the design at `path`, or `None` for a circuit.
pub(super) fn request(path: &Path, design: &design::Arguments) -> Result<Option<Request>, Error> {
    if verilog::is_source(path) {
        return design.request(&[PathBuf::from(path)]).map(Some);
    }
    if design.is_used() {
        output::tell(format_args!("warning: {}", design::Arguments::NEED_VERILOG));
    }
    Ok(None)
}

impl ModelSource {
    pub(super) fn of(request: Option<&Request>) -> Result<ModelSource, Error> {
        request.map_or(Ok(ModelSource::File), |request| {
            unlimited(|watch| verilog::elaborate(request, watch)).map(ModelSource::Verilog)
        })
    }

    pub(super) fn design(&self) -> Option<&Elaborated> {
        match self {
            ModelSource::Verilog(elaborated) => Some(elaborated),
            _ => None,
        }
    }

    pub(super) fn read(&self, path: &Path) -> Result<Model, Error> {
        let mut model = match self {
            ModelSource::File => Model::read(path)?,
            ModelSource::FileWithOptionalProperties => {
                source::read(path, parse_with_optional_properties)?
            }
            ModelSource::Goals(first) => source::read(path, |bytes| {
                btor2::read_goals(&source::decode(bytes)?, *first)
            })?,
            ModelSource::Verilog(elaborated) => elaborated.model()?,
        };
        if !matches!(self, ModelSource::Verilog(_)) {
            for error in model.adopt_names_beside(path) {
                output::tell(format_args!(
                    "picket: warning: {error}; going on without its names"
                ));
            }
        }
        Ok(model)
    }
}

fn parse_with_optional_properties(bytes: &[u8]) -> Result<Model, Error> {
    let text = source::decode(bytes)?;
    Model::parse(&text).or_else(|error| {
        // This reader drops justice properties, so it comes second.
        let goals = btor2::is_btor2(&text).then(|| btor2::read_goals(&text, 0));
        let goals = goals.and_then(Result::ok);
        goals
            .filter(|model| model.property_count() == 0)
            .ok_or(error)
    })
}

/// The number of the property that `--property` names.
pub(super) fn find_property(
    model: &Model,
    path: &Path,
    property: Option<&str>,
) -> Result<Option<usize>, Error> {
    let found = property.map(|text| model.find_property(text)).transpose();
    found.map_err(|error| error.in_file(display_name(path)))
}

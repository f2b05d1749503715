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
pub(super) enum Input {
    File,
    /// A BTOR2 file that may have no property, with the first step in which they count.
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

impl Input {
    pub(super) fn of(request: Option<&Request>) -> Result<Input, Error> {
        request.map_or(Ok(Input::File), |request| {
            unlimited(|watch| verilog::elaborate(request, watch)).map(Input::Verilog)
        })
    }

    /// The model, and the number of the property that `--property` names.
    pub(super) fn read(
        self,
        path: &Path,
        property: Option<&str>,
    ) -> Result<(Model, Option<usize>), Error> {
        let mut model = match &self {
            Input::File => Model::read(path)?,
            Input::Goals(first) => source::read(path, |bytes| {
                btor2::read_goals(&source::decode(bytes)?, *first)
            })?,
            Input::Verilog(elaborated) => elaborated.model()?,
        };
        if !matches!(self, Input::Verilog(_)) {
            for error in model.adopt_names_beside(path) {
                output::tell(format_args!(
                    "picket: warning: {error}; going on without its names"
                ));
            }
        }
        let property = find_property(&model, path, property)?;
        Ok((model, property))
    }
}

pub(super) fn find_property(
    model: &Model,
    path: &Path,
    property: Option<&str>,
) -> Result<Option<usize>, Error> {
    let found = property.map(|text| model.find_property(text)).transpose();
    found.map_err(|error| error.in_file(display_name(path)))
}

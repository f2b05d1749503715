//! The model that a command is given: a circuit with the names beside it, or a design in Verilog.

use std::path::{Path, PathBuf};

use super::output;
use super::verilog::{self, Elaborated};
use crate::error::Error;
use crate::format::btor2;
use crate::format::source::{self, display_name};
use crate::ir::Model;

/// How to get at a model.
pub(super) enum Input {
    File,
    /// A BTOR2 file that may have no property, with the first step in which they count.
    Goals(usize),
    Verilog(Box<Elaborated>),
}

/// The model, and the number of the property that `--property` names.
pub(super) fn read_model(
    path: &Path,
    property: Option<&str>,
    design: &verilog::Arguments,
) -> Result<(Model, Option<usize>), Error> {
    let input = match verilog::is_verilog(path) {
        true => Input::Verilog(
            verilog::elaborate(&[PathBuf::from(path)], design, &|| false)?
                .expect("nothing ends it"),
        ),
        false => Input::File,
    };
    input.read(path, property)
}

impl Input {
    pub(super) fn read(
        self,
        path: &Path,
        property: Option<&str>,
    ) -> Result<(Model, Option<usize>), Error> {
        let in_file = |error: Error| error.in_file(display_name(path));
        let mut model = match &self {
            Input::File => Model::read(path)?,
            Input::Goals(first) => source::read(path, |bytes| {
                btor2::read_goals(&source::decode(bytes)?, *first)
            })?,
            Input::Verilog(elaborated) => elaborated.model().map_err(in_file)?,
        };
        if !matches!(self, Input::Verilog(_)) {
            for error in model.adopt_names_beside(path) {
                output::tell(format_args!(
                    "picket: warning: {error}; going on without its names"
                ));
            }
        }
        let property = property
            .map(|text| model.find_property(text))
            .transpose()
            .map_err(in_file)?;
        Ok((model, property))
    }
}

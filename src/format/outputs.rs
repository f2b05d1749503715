//! A circuit read for its outputs, and not for its properties.

use super::{aiger, btor2, source};
use crate::error::Error;
use crate::ir::{Aig, Model, Names};

impl Model {
    /// With a bad property for each bit of each output, in place of the file's own.
    pub(crate) fn parse_outputs(bytes: &[u8]) -> Result<Model, Error> {
        let bytes = source::decode(bytes)?;
        if btor2::is_btor2(&bytes) {
            return btor2::read_outputs(&bytes);
        }
        let file = aiger::read(&bytes)?;
        Ok(Model {
            names: Names {
                bads: file.output_names,
                ..file.names
            },
            ..Model::from_aig(Aig {
                bads: file.outputs,
                ..file.aig
            })
        })
    }
}

//! The first line of an AIGER file.

use super::Encoding;
use super::cursor::Cursor;
use crate::error::{Error, Place};
use crate::format::{MAX_VARIABLES, source};

/// What a file promises. Nothing may be allocated on its word alone.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) encoding: Encoding,
    pub(super) max_var: usize,
    pub(super) inputs: usize,
    pub(super) latches: usize,
    pub(super) outputs: usize,
    pub(super) gates: usize,
    pub(super) bads: usize,
    pub(super) constraints: usize,
    pub(super) justice: usize,
    pub(super) fairness: usize,
}

impl Header {
    pub(super) fn read(cursor: &mut Cursor<'_>) -> Result<Header, Error> {
        let line = cursor
            .nonblank_line()
            .ok_or_else(|| Error::at(Place::Line(1), "the file is empty"))?;
        Header::parse(line).map_err(|cause| cursor.error(cause))
    }

    fn parse(line: &[u8]) -> Result<Header, String> {
        let mut fields = source::fields(line);
        let encoding = match fields.next() {
            Some(b"aag") => Encoding::Ascii,
            Some(b"aig") => Encoding::Binary,
            _ => {
                return Err(format!(
                    "not an AIGER file, nor BTOR2: it starts with {}",
                    source::quoted(line)
                ));
            }
        };
        let mut counts = fields
            .take(10)
            .map(|field| {
                source::number(field).ok_or_else(|| {
                    format!("{} in the header is not a count", source::quoted(field))
                })
            })
            .collect::<Result<Vec<usize>, String>>()?;
        match counts.len() {
            ..5 => return Err("the header has too few counts: it needs M I L O A".into()),
            10.. => return Err("the header has too many counts".into()),
            _ => counts.resize(9, 0),
        }
        let header = Header {
            encoding,
            max_var: counts[0],
            inputs: counts[1],
            latches: counts[2],
            outputs: counts[3],
            gates: counts[4],
            bads: counts[5],
            constraints: counts[6],
            justice: counts[7],
            fairness: counts[8],
        };
        header.check_size()?;
        Ok(header)
    }

    pub(super) fn outputs_are_properties(&self) -> bool {
        self.bads == 0 && self.justice == 0
    }

    fn check_size(&self) -> Result<(), String> {
        let max_var = self.max_var;
        let defined = self
            .inputs
            .saturating_add(self.latches)
            .saturating_add(self.gates);
        if max_var > MAX_VARIABLES {
            Err(format!(
                "the header promises {max_var} variables, more than the limit of {MAX_VARIABLES}"
            ))
        } else if self.encoding == Encoding::Binary && defined != max_var {
            Err(format!(
                "a binary file needs M = I + L + A, but M is {max_var} and the sum is {defined}"
            ))
        } else if defined > max_var {
            Err(format!(
                "the header promises {defined} inputs, latches and gates, but only {max_var} variables"
            ))
        } else {
            Ok(())
        }
    }
}

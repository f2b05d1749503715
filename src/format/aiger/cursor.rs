//! A position in an AIGER file, which knows how to describe itself in an error.

use std::fmt::Display;

use crate::error::{Error, Place};
use crate::format::source;

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// Of the item read last. Lines are counted until binary data makes them meaningless.
    place: Place,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Cursor<'a> {
        Cursor {
            bytes,
            offset: 0,
            place: Place::Line(0),
        }
    }

    pub(super) fn place(&self) -> Place {
        self.place
    }

    pub(super) fn error(&self, cause: impl Display) -> Error {
        Error::at(self.place, cause)
    }

    /// The next line, trimmed.
    pub(super) fn line(&mut self) -> Option<&'a [u8]> {
        self.place = match self.place {
            Place::Line(line) => Place::Line(line + 1),
            Place::Byte(_) => Place::Byte(self.offset),
        };
        let rest = &self.bytes[self.offset..];
        let line = rest.split_inclusive(|&byte| byte == b'\n').next()?;
        self.offset += line.len();
        Some(line.trim_ascii())
    }

    pub(super) fn nonblank_line(&mut self) -> Option<&'a [u8]> {
        std::iter::from_fn(|| self.line()).find(|line| !line.is_empty())
    }

    /// A line of `required` to `N` numbers in the named section. Those left out are 0.
    pub(super) fn numbers<const N: usize>(
        &mut self,
        required: usize,
        section: &str,
    ) -> Result<[usize; N], Error> {
        let Some(line) = self.line() else {
            return Err(self.error(format!("the file ends before the {section} are complete")));
        };
        let mut numbers = [0; N];
        let mut count = 0;
        for field in source::fields(line) {
            let number = source::number(field).ok_or_else(|| {
                let found = source::quoted(field);
                self.error(format!(
                    "expected a literal among the {section}, found {found}"
                ))
            })?;
            if let Some(slot) = numbers.get_mut(count) {
                *slot = number;
            }
            count += 1;
        }
        if !(required..=N).contains(&count) {
            let excess = if count > N { "many" } else { "few" };
            let found = source::quoted(line);
            return Err(self.error(format!("too {excess} numbers among the {section}: {found}")));
        }
        Ok(numbers)
    }

    /// One number of a binary gate.
    pub(super) fn delta(&mut self) -> Result<u32, Error> {
        self.place = Place::Byte(self.offset);
        let mut delta = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let Some(&byte) = self.bytes.get(self.offset) else {
                return Err(self.error("the file ends inside a gate"));
            };
            self.offset += 1;
            delta |= u64::from(byte & 0x7f) << shift;
            if let (0..0x80, Ok(delta)) = (byte, u32::try_from(delta)) {
                return Ok(delta);
            } else if byte < 0x80 {
                break;
            }
        }
        Err(self.error("a delta is too large"))
    }
}

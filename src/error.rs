//! The error for input that cannot be used.

use std::fmt;

/// Where in a file an error lies.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Place {
    /// Counted from 1.
    Line(usize),
    /// Counted from 0, after decompression.
    Byte(usize),
}

/// Bad input or a failed read or write. Its text names the file, the place and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    file: Option<String>,
    place: Option<Place>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Error {
        Error {
            file: None,
            place: None,
            cause: cause.to_string(),
        }
    }

    pub(crate) fn at(place: Place, cause: impl fmt::Display) -> Error {
        Error {
            place: Some(place),
            ..Error::new(cause)
        }
    }

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Error {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(formatter, "{file}: ")?;
        }
        match self.place {
            Some(Place::Line(line)) => write!(formatter, "line {line}: ")?,
            Some(Place::Byte(byte)) => write!(formatter, "byte {byte}: ")?,
            None => {}
        }
        formatter.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

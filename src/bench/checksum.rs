//! Notices a changed model or program.

use std::fs::File;
use std::io;
use std::path::Path;

use super::file_error::failed;
use crate::error::Error;

/// The CRC-32 of a file.
pub(super) fn checksum(path: &Path) -> Result<u32, Error> {
    let mut reader = flate2::CrcReader::new(File::open(path).map_err(failed(path))?);
    io::copy(&mut reader, &mut io::sink()).map_err(failed(path))?;
    Ok(reader.crc().sum())
}

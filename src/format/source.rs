//! Files as people have them: the one place that opens, decompresses and decodes input.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;

use crate::error::Error;

/// The most bytes that a file may hold, before and after decompression.
const MAX_BYTES: u64 = if cfg!(fuzzing) { 1 << 20 } else { 4 << 30 };

/// Bounds the dictionary that an xz header can ask for. `xz -9` needs 65 MiB.
const XZ_MEMORY_KIB: u32 = 256 << 10;

/// Gives the contents of `path`, or of standard input for `-`, to `parse`, and names the file in
/// any error.
pub(crate) fn read<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, Error>,
) -> Result<T, Error> {
    let bytes = if path == Path::new("-") {
        read_at_most(io::stdin().lock(), MAX_BYTES)
    } else {
        File::open(path).and_then(|file| read_at_most(file, MAX_BYTES))
    };
    bytes
        .map_err(|error| Error::new(format!("cannot read the file: {error}")))
        .and_then(|bytes| parse(&bytes))
        .map_err(|error| error.in_file(display_name(path)))
}

/// What messages call the file at `path`.
pub(crate) fn display_name(path: &Path) -> Cow<'_, str> {
    if path == Path::new("-") {
        "standard input".into()
    } else {
        path.to_string_lossy()
    }
}

fn read_at_most(reader: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(io::Error::other(format!(
            "it holds more than the limit of {} MiB",
            limit >> 20
        )));
    }
    Ok(bytes)
}

/// Undoes compression and turns text into an ASCII-compatible encoding without a byte-order
/// mark, in which a line feed ends each line. Binary AIGER stays as it is.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let bytes = decompress(bytes, MAX_BYTES)?;
    if bytes.starts_with(b"aig ") {
        return Ok(bytes);
    }
    let mut text = from_wide_text(&bytes)?.map_or(bytes, Cow::Owned);
    let mark = "\u{feff}".as_bytes();
    let marks = text.chunks(mark.len()).take_while(|&chunk| chunk == mark);
    if let length @ 1.. = marks.count() * mark.len() {
        text.to_mut().drain(..length);
    }
    if !text.contains(&b'\n') && text.contains(&b'\r') {
        for byte in text.to_mut().iter_mut().filter(|byte| **byte == b'\r') {
            *byte = b'\n';
        }
    }
    Ok(text)
}

fn decompress(bytes: &[u8], limit: u64) -> Result<Cow<'_, [u8]>, Error> {
    let (format, contents) = match bytes {
        [0x1f, 0x8b, ..] => ("gzip", read_at_most(MultiGzDecoder::new(bytes), limit)),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => (
            "xz",
            read_at_most(XzReader::new_mem_limit(bytes, true, XZ_MEMORY_KIB), limit),
        ),
        [b'B', b'Z', b'h', ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [b'P', b'K', 3, 4, ..] => {
            return Err(Error::new(
                "only gzip and xz compression are supported; unpack the file first",
            ));
        }
        _ => return Ok(Cow::Borrowed(bytes)),
    };
    contents
        .map(Cow::Owned)
        .map_err(|error| Error::new(format!("cannot decompress the {format} file: {error}")))
}

/// Converts UTF-16 and UTF-32 to UTF-8. Every format starts with an ASCII character, so the zero
/// bytes give the encoding away even without a byte-order mark.
fn from_wide_text(bytes: &[u8]) -> Result<Option<Vec<u8>>, Error> {
    let (encoding, text) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => ("32", utf32(bytes, u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, ..] => ("32", utf32(bytes, u32::from_be_bytes)),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => ("16", utf16(bytes, u16::from_le_bytes)),
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => ("16", utf16(bytes, u16::from_be_bytes)),
        _ => return Ok(None),
    };
    let damaged = || format!("the file starts like UTF-{encoding} text but is not valid as such");
    let text = text.ok_or_else(|| Error::new(damaged()))?;
    Ok(Some(text.into_bytes()))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(units.iter().copied().map(unit))
        .map(Result::ok)
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    units
        .iter()
        .map(|&code| char::from_u32(unit(code)))
        .collect()
}

/// The lines of decoded text, trimmed, each with its number counted from 1.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    (1..).zip(lines.map(<[u8]>::trim_ascii))
}

/// The fields of a line, which any ASCII white space separates.
pub(crate) fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace)
        .filter(|field| !field.is_empty())
}

/// An unsigned decimal number, unless it has other characters or overflows.
pub(crate) fn number(digits: &[u8]) -> Option<usize> {
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0usize, |value, &digit| {
        let digit = char::from(digit).to_digit(10)?;
        value.checked_mul(10)?.checked_add(digit as usize)
    })
}

/// A name in UTF-8 or, failing that, Latin-1.
pub(crate) fn name(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

/// A piece of input, made short and harmless enough for a message.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let ellipsis = if bytes.len() > SHOWN { "..." } else { "" };
    let shown = name(&bytes[..bytes.len().min(SHOWN)]);
    format!("`{}{ellipsis}`", shown.escape_debug())
}

/// The numbers in labels such as `b0` and `j1`: of the bad properties, and of the justice properties.
pub(crate) fn property_labels<'a>(
    labels: impl Iterator<Item = &'a [u8]>,
) -> Option<[Vec<usize>; 2]> {
    let mut numbers: [Vec<usize>; 2] = Default::default();
    for label in labels {
        let (letter, digits) = label.split_first()?;
        numbers[b"bj".iter().position(|kind| kind == letter)?].push(number(digits)?);
    }
    numbers
        .iter()
        .any(|kind| !kind.is_empty())
        .then_some(numbers)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;
    use crate::{Encoding, Model};

    const AIGER: &str = "aag 3 1 1 0 1 1\n2\n4 2\n6\n6 4 3\ni0 größe\n";
    const BTOR2: &str = "; née\n1 sort bitvec 1\n2 input 1 größe\n3 bad 2\n";
    /// `xz` of `aag 0 0 0 0 0 1`, `1`.
    const XZ: &[u8] = include_bytes!("../../tests/data/constant-true.aag.xz");

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn variants(text: &str) -> Vec<Vec<u8>> {
        let marked = format!("\u{feff}{text}");
        let mut variants: Vec<Vec<u8>> = vec![
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n").into(),
            format!("\n{text}\n \n").into(),
            text.trim_end().into(),
            text.chars().map(|character| character as u8).collect(),
            gzip(marked.as_bytes()),
            [gzip(&text.as_bytes()[..9]), gzip(&text.as_bytes()[9..])].concat(),
        ];
        for text in [text, &marked] {
            variants.push(text.into());
            variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            variants.push(
                text.chars()
                    .flat_map(|unit| u32::from(unit).to_le_bytes())
                    .collect(),
            );
        }
        variants
    }

    #[test]
    fn every_way_to_save_a_file_gives_the_same_model() {
        for text in [AIGER, BTOR2] {
            let expected = Model::parse(text.as_bytes()).unwrap();
            assert_eq!(expected.names.inputs[&0], "größe");
            for variant in variants(text) {
                let model = Model::parse(&variant).unwrap();
                assert_eq!(
                    model.to_aiger(Encoding::Ascii),
                    expected.to_aiger(Encoding::Ascii)
                );
            }
        }
    }

    #[test]
    fn binary_gates_are_not_taken_for_text() {
        let binary = b"aig 7 6 0 0 1 1\n14\n\r\x00";
        assert_eq!(decode(&gzip(binary)).unwrap(), &binary[..]);
    }

    #[test]
    fn the_limit_applies_after_decompression() {
        assert_eq!(decompress(XZ, 18).unwrap(), &b"aag 0 0 0 0 0 1\n1\n"[..]);
        let bomb = gzip(&[b' '; 100_000]);
        for (bytes, limit) in [(XZ, 17), (&bomb, 99_999)] {
            let error = decompress(bytes, limit).unwrap_err().to_string();
            assert!(error.contains("more than the limit"), "{error}");
        }
    }

    #[test]
    fn damage_is_reported() {
        let packed = gzip(AIGER.as_bytes());
        for (bytes, message) in [
            (
                &packed[..packed.len() - 1],
                "cannot decompress the gzip file",
            ),
            (&XZ[..XZ.len() - 1], "cannot decompress the xz file"),
            (b"\xff\xfea\0a", "UTF-16"),
            (b"BZh91AY", "unpack the file first"),
        ] {
            let error = decode(bytes).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}

//! The fields of a line of BTOR2.

use num_bigint::BigUint;

use crate::format::source;

/// What is left of a line.
pub(super) struct Fields<'a>(pub(super) &'a [&'a [u8]]);

impl<'a> Fields<'a> {
    pub(super) fn next(&mut self, what: &str) -> Result<&'a [u8], String> {
        let field = self.0.split_off_first().copied();
        let field = field.ok_or_else(|| format!("the line ends before {what}"))?;
        Ok(before_semicolon(field)
            .inspect(|_| self.0 = &[])
            .unwrap_or(field))
    }

    pub(super) fn number(&mut self, what: &str) -> Result<usize, String> {
        let field = self.next(what)?;
        source::number(field).ok_or_else(|| expected(what, field))
    }

    /// The optional last field. A `;` is part of it, unless more words show that it opens a
    /// comment.
    pub(super) fn symbol(&self) -> Result<Option<String>, String> {
        match self.0 {
            [] => Ok(None),
            [symbol] => Ok(Some(source::name(symbol))),
            [symbol, extra, ..] => before_semicolon(symbol)
                .map(|symbol| Some(source::name(symbol)))
                .ok_or_else(|| expected("the end of the line after the symbol", extra)),
        }
    }
}

fn before_semicolon(field: &[u8]) -> Option<&[u8]> {
    let end = field.iter().position(|&byte| byte == b';')?;
    Some(&field[..end])
}

pub(super) fn expected(what: &str, found: &[u8]) -> String {
    format!("expected {what}, found {}", source::quoted(found))
}

pub(super) fn constant(field: &[u8], radix: u32, width: usize) -> Result<BigUint, String> {
    let negative = field.strip_prefix(b"-").filter(|_| radix == 10);
    let digits = negative.unwrap_or(field);
    if radix == 2 && digits.len() != width {
        return Err(format!(
            "the constant has {} digits, but the sort has {width} bits",
            digits.len()
        ));
    }
    let too_large = || {
        format!(
            "the constant {} does not fit in {width} bits",
            source::quoted(field)
        )
    };
    let malformed = || expected(&format!("a constant in base {radix}"), field);
    if !digits
        .iter()
        .all(|&digit| char::from(digit).is_digit(radix))
    {
        return Err(malformed());
    }
    // Conversion takes quadratic time, so hopeless lengths are turned away before it.
    if digits.iter().skip_while(|&&digit| digit == b'0').count() > width {
        return Err(too_large());
    }
    let magnitude = BigUint::parse_bytes(digits, radix).ok_or_else(malformed)?;
    let complemented = negative.is_some() && magnitude != BigUint::ZERO;
    let bits = magnitude - u8::from(complemented);
    if bits.bits() + u64::from(complemented) > width as u64 {
        return Err(too_large());
    }
    Ok(match complemented {
        true => (BigUint::from(1u8) << width) - 1u8 - bits,
        false => bits,
    })
}

//! The lengths of the pieces of Verilog text that the preprocessor and the lexer both step over.

pub(super) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

pub(super) fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

/// The letters, digits, `_` and `$` with which `text` starts.
pub(super) fn name(text: &str) -> &str {
    &text[..text.bytes().take_while(|&byte| is_in_name(byte)).count()]
}

pub(super) fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

pub(super) fn escaped_name_length(text: &str) -> usize {
    text.find(|letter: char| letter.is_ascii_whitespace())
        .unwrap_or(text.len())
}

/// With both quotes, or `None` if its line ends first.
pub(super) fn string_length(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    loop {
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\n' => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The length of the comment with which `text` starts, if it does.
pub(super) fn comment_length(text: &str) -> Result<Option<usize>, &'static str> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Ok(Some(line_length(text))),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(end) => Ok(Some(end + 4)),
            None => Err("this comment has no end"),
        },
        _ => Ok(None),
    }
}

pub(super) fn first_letter_length(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

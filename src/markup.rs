//! Keeps names from being read as anything but text.

/// `text` with its control characters spelled out, so that a file name cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        push_printable(&mut shown, letter);
    }
    shown
}

/// Such as `1 line` or `2 lines`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// For HTML, SVG and XML.
pub(crate) fn escape(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => shown.push_str("&amp;"),
            '<' => shown.push_str("&lt;"),
            '>' => shown.push_str("&gt;"),
            '"' => shown.push_str("&quot;"),
            _ => push_printable(&mut shown, letter),
        }
    }
    shown
}

fn push_printable(shown: &mut String, letter: char) {
    // XML has no way to write the last two.
    match letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') {
        true => shown.extend(letter.escape_default()),
        false => shown.push(letter),
    }
}

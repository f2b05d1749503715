//! Keeps names from being read as anything but text.

/// `text` with its control characters spelled out, so that a file name cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        push_printable(&mut shown, letter);
    }
    shown
}

/// For HTML and SVG.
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
    match letter.is_control() {
        true => shown.extend(letter.escape_default()),
        false => shown.push(letter),
    }
}

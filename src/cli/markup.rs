//! Keeps names from being read as anything but text.

/// `text` with its control characters spelled out, so that a file name cannot steer a terminal.
pub(super) fn printable(text: &str) -> String {
    let spell = |letter: char| match letter.is_control() {
        true => letter.escape_default().to_string(),
        false => letter.to_string(),
    };
    text.chars().map(spell).collect()
}

/// For HTML and SVG.
pub(super) fn escape(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// A table for a terminal.
pub(super) fn aligned<const N: usize>(
    titles: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let cells = rows
        .into_iter()
        .map(|cells| cells.map(|cell| printable(&cell)));
    let rows: Vec<[String; N]> = [titles.map(str::to_owned)]
        .into_iter()
        .chain(cells)
        .collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        let is_followed =
            |row: &&[String; N]| row[column + 1..].iter().any(|cell| !cell.is_empty());
        let lengths = rows
            .iter()
            .filter(is_followed)
            .map(|row| row[column].chars().count());
        lengths.fold(0, usize::max).min(200)
    });
    let line = |row: &[String; N]| {
        let padded: Vec<String> = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}"))
            .collect();
        format!("{}\n", padded.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

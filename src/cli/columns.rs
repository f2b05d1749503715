//! Tables for a terminal.

use crate::markup::printable;

/// A longer cell pushes its neighbours aside, and widens no column.
const WIDEST_COLUMN: usize = 200;

/// It goes through `rows` twice, so that it need not hold them.
pub(super) fn aligned<const N: usize>(
    titles: [&str; N],
    rows: impl Iterator<Item = [impl AsRef<str>; N]> + Clone,
) -> String {
    let rows = rows.map(|cells| cells.map(|cell| printable(cell.as_ref())));
    let rows = [titles.map(str::to_owned)].into_iter().chain(rows);
    let mut widths = [0; N];
    for row in rows.clone() {
        let last_filled = row.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
        for (width, cell) in widths.iter_mut().zip(&row[..last_filled]) {
            *width = cell.chars().count().clamp(*width, WIDEST_COLUMN);
        }
    }
    let mut text = String::new();
    for row in rows {
        let start = text.len();
        for (cell, width) in row.iter().zip(widths) {
            text.push_str(cell);
            let padding = width.saturating_sub(cell.chars().count()) + 2;
            text.extend(std::iter::repeat_n(' ', padding));
        }
        text.truncate(start + text[start..].trim_end().len());
        text.push('\n');
    }
    text
}

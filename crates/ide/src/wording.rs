//! Small helpers for the text that users read.

pub(crate) use ag_frontend::listing;
use unicode_width::UnicodeWidthStr;

/// "1 visit", "2 visits".
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Indented rows in aligned columns, a line each.
pub(crate) fn table<Row: AsRef<[String]>>(rows: &[Row]) -> String {
    let mut widths = vec![];
    for row in rows.iter().map(Row::as_ref) {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        for (width, cell) in widths.iter().zip(row.as_ref()) {
            text.extend(["  ", cell]);
            text.extend(std::iter::repeat_n(' ', width - cell.width()));
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

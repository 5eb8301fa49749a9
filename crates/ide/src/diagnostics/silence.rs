//! A comment `ag-analyzer: allow(code, ...)` silences its own line, or the next if it stands alone.

use ag_db::Db;

use super::Diagnostic;

const MARKER: &str = "ag-analyzer: allow(";

pub(super) fn is_silenced(db: &dyn Db, diagnostic: &Diagnostic) -> bool {
    let (text, lines) =
        (ag_db::text(db, diagnostic.span.file), ag_db::line_index(db, diagnostic.span.file));
    let line = lines.line_col(diagnostic.span.range.start()).line;
    let lead = |line| lead_of_comment(&text[lines.line(line)?], diagnostic.code.0);
    let above = line.checked_sub(1).and_then(lead);
    lead(line).is_some() || above.is_some_and(|lead| !lead.contains(char::is_alphanumeric))
}

/// The text before the marker, if the line allows `code`.
fn lead_of_comment<'t>(line: &'t str, code: &str) -> Option<&'t str> {
    // Searching a generated one-line file once for each of its diagnostics would be quadratic.
    if line.len() > 10_000 {
        return None;
    }
    let (lead, rest) = line.split_once(MARKER)?;
    rest.split_once(')')?.0.split(',').any(|allowed| allowed.trim() == code).then_some(lead)
}

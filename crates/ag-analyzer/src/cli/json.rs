//! Diagnostics in JSON. Ranges are as in LSP: lines and UTF-16 columns, from 0.

use ag_ide::{Diagnostic, Span};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Range;

use super::workspace::Workspace;
use crate::position::{Columns, Lines};

pub(super) const VERSION: u32 = 1;

pub(super) fn range(workspace: &Workspace, span: Span) -> Range {
    Lines::of(workspace.snapshot(), span.file, Columns::Utf16).range(span.range)
}

pub(super) fn diagnostics(workspace: &Workspace, diagnostics: &[Diagnostic]) -> Value {
    let related = |(span, message): &(Span, String)| {
        let (file, range) = (workspace.name(span.file), range(workspace, *span));
        json!({ "message": message, "file": file, "range": range })
    };
    let diagnostic = |it: &Diagnostic| {
        json!({
            "code": it.code.0,
            "severity": it.severity.name(),
            "message": it.message,
            "file": workspace.name(it.span.file),
            "range": range(workspace, it.span),
            "label": it.label,
            "related": it.related.iter().map(related).collect::<Value>(),
            "notes": it.notes,
        })
    };
    diagnostics.iter().map(diagnostic).collect()
}

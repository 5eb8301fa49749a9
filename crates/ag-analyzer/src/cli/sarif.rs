//! Diagnostics as a SARIF 2.1.0 log, for code scanning services.

use std::collections::BTreeSet;
use std::path::Path;

use ag_ide::{Diagnostic, Severity, Span};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::workspace::Workspace;

pub(super) fn log(workspace: &Workspace, diagnostics: &[Diagnostic]) -> Value {
    let codes: BTreeSet<_> = diagnostics.iter().map(|diagnostic| diagnostic.code.0).collect();
    let rule = |code: &str| {
        let help = ag_ide::explain(code).unwrap_or(code);
        json!({ "id": code, "help": { "text": help, "markdown": help } })
    };
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "ag-analyzer",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.into_iter().map(rule).collect::<Value>(),
            } },
            "columnKind": "utf16CodeUnits",
            "results": diagnostics.iter().map(|it| result(workspace, it)).collect::<Value>(),
        }],
    })
}

fn result(workspace: &Workspace, diagnostic: &Diagnostic) -> Value {
    let related = diagnostic.related.iter().enumerate().map(|(id, (span, text))| {
        json!({ "id": id, "physicalLocation": location(workspace, *span), "message": { "text": text } })
    });
    json!({
        "ruleId": diagnostic.code.0,
        "level": match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info | Severity::Hint => "note",
        },
        "message": { "text": diagnostic.full_message() },
        "locations": [{ "physicalLocation": location(workspace, diagnostic.span) }],
        "relatedLocations": related.collect::<Value>(),
    })
}

fn location(workspace: &Workspace, span: Span) -> Value {
    let range = super::json::range(workspace, span);
    json!({
        "artifactLocation": { "uri": uri(workspace.snapshot().path(span.file), &workspace.current) },
        "region": {
            "startLine": range.start.line + 1,
            "startColumn": range.start.character + 1,
            "endLine": range.end.line + 1,
            "endColumn": range.end.character + 1,
        },
    })
}

/// Relative where it can be, since services match results to the files of a checkout.
fn uri(path: &Path, current: &Path) -> Option<String> {
    let (uri, base) = (Url::from_file_path(path).ok()?, Url::from_directory_path(current).ok()?);
    Some(uri.as_str().strip_prefix(base.as_str()).unwrap_or(uri.as_str()).to_owned())
}

//! A snapshot with the session that goes with it, and conversions to and from the protocol.

use std::collections::HashMap;
use std::sync::Arc;

use ag_ide::{Code, Contents, Diagnostic, Edit, FileId, Position, Severity, Snapshot, Span};
use tower_lsp::lsp_types::{self as lsp, Url};

use super::session::{Document, Session, Signals, path_of};
use crate::disk::line_end;
use crate::position::Lines;

/// Of one file. They are sent whole after each keystroke, and more would choke the client.
const MOST_DIAGNOSTICS: usize = 5000;

#[derive(Clone)]
pub(super) struct World {
    pub(super) snapshot: Snapshot,
    pub(super) session: Arc<Session>,
    pub(super) signals: Arc<Signals>,
    /// Counts the changes so far.
    pub(super) revision: u64,
}

impl World {
    pub(super) fn file(&self, uri: &Url) -> FileId {
        let open = self.session.documents.iter().find(|(_, document)| document.uri == *uri);
        open.map_or_else(|| self.snapshot.file(&path_of(uri, "")), |(&file, _)| file)
    }

    /// As the client would spell it.
    pub(super) fn uri(&self, file: FileId) -> Option<Url> {
        if let Some(document) = self.session.documents.get(&file) {
            return Some(document.uri.clone());
        }
        let path = self.snapshot.path(file);
        let mut folders = self.session.folders.iter();
        let known =
            folders.find_map(|(real, known)| Some(known.join(path.strip_prefix(real).ok()?)));
        Url::from_file_path(known.as_deref().unwrap_or(path)).ok()
    }

    pub(super) fn lines(&self, file: FileId) -> Lines<'_> {
        Lines::of(&self.snapshot, file, self.session.capabilities.columns)
    }

    pub(super) fn position(&self, at: &lsp::TextDocumentPositionParams) -> Position {
        self.position_in(&at.text_document.uri, at.position)
    }

    pub(super) fn position_in(&self, uri: &Url, position: lsp::Position) -> Position {
        let file = self.file(uri);
        Position { file, offset: self.lines(file).offset(position) }
    }

    pub(super) fn range(&self, span: Span) -> lsp::Range {
        self.lines(span.file).range(span.range)
    }

    pub(super) fn location(&self, span: Span) -> Option<lsp::Location> {
        Some(lsp::Location::new(self.uri(span.file)?, self.range(span)))
    }

    /// What the client gets of the diagnostics of one file.
    pub(super) fn diagnostics(
        &self,
        file: FileId,
        mut all: Vec<Diagnostic>,
    ) -> Vec<lsp::Diagnostic> {
        // Of a file that is cut off from its grammar, only the syntax can be judged.
        if self.session.documents.get(&file).is_some_and(Document::is_detached) {
            all.retain(|it| [Code::SYNTAX, Code::LIMIT].contains(&it.code));
        }
        if all.len() > MOST_DIAGNOSTICS {
            all.sort_by_key(|it| it.severity);
            let note = format!("{} more are not shown", all.len() - MOST_DIAGNOSTICS);
            all.truncate(MOST_DIAGNOSTICS);
            all[MOST_DIAGNOSTICS - 1].notes.push(note);
        }
        all.iter().map(|it| self.diagnostic(it)).collect()
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let capabilities = &self.session.capabilities;
        let related = diagnostic.related.iter().filter_map(|(span, message)| {
            let location = self.location(*span)?;
            Some(lsp::DiagnosticRelatedInformation { location, message: message.clone() })
        });
        let takes_related = capabilities.has("/textDocument/publishDiagnostics/relatedInformation");
        let is_idle = [Code::UNUSED_ATTRIBUTE, Code::UNREACHABLE].contains(&diagnostic.code)
            && capabilities.lists("/textDocument/publishDiagnostics/tagSupport/valueSet", 1);
        lsp::Diagnostic {
            range: self.range(diagnostic.span),
            severity: Some(match diagnostic.severity {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
                Severity::Info => lsp::DiagnosticSeverity::INFORMATION,
                Severity::Hint => lsp::DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.0.to_owned())),
            source: Some("ag-analyzer".to_owned()),
            message: diagnostic.full_message(),
            related_information: (takes_related && !diagnostic.related.is_empty())
                .then(|| related.collect()),
            tags: is_idle.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..lsp::Diagnostic::default()
        }
    }

    /// In the file's own line ends.
    pub(super) fn text_edit(&self, edit: &Edit) -> lsp::TextEdit {
        let lines = self.lines(edit.file);
        let document = self.session.documents.get(&edit.file);
        let end = document.map_or_else(|| line_end(lines.text), |it| it.line_end);
        let text = edit.text.replace("\r\n", "\n").replace('\n', end);
        lsp::TextEdit::new(lines.range(edit.range), text)
    }

    /// `None` if it needs a new file and the client cannot make one.
    pub(super) fn workspace_edit(&self, edits: &[Edit]) -> Option<lsp::WorkspaceEdit> {
        let capabilities = &self.session.capabilities;
        let is_versioned = capabilities.has("/workspace/workspaceEdit/documentChanges");
        let creates = capabilities.lists("/workspace/workspaceEdit/resourceOperations", "create");
        let mut edits: Vec<_> = edits.iter().collect();
        edits.sort_by_key(|edit| (self.snapshot.path(edit.file), edit.range.start()));
        let (mut operations, mut changes) = (vec![], HashMap::new());
        for edits in edits.chunk_by(|a, b| a.file == b.file) {
            let (file, uri) = (edits[0].file, self.uri(edits[0].file)?);
            if *self.snapshot.contents(file) == Contents::Missing {
                (is_versioned && creates).then_some(())?;
                let create =
                    lsp::CreateFile { uri: uri.clone(), options: None, annotation_id: None };
                operations.push(lsp::DocumentChangeOperation::Op(lsp::ResourceOp::Create(create)));
            }
            let edits = edits.iter().map(|edit| self.text_edit(edit));
            if is_versioned {
                let version = self.session.documents.get(&file).map(|document| document.version);
                operations.push(lsp::DocumentChangeOperation::Edit(lsp::TextDocumentEdit {
                    text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
                    edits: edits.map(lsp::OneOf::Left).collect(),
                }));
            } else {
                changes.insert(uri, edits.collect());
            }
        }
        Some(lsp::WorkspaceEdit {
            changes: (!is_versioned).then_some(changes),
            document_changes: is_versioned.then_some(lsp::DocumentChanges::Operations(operations)),
            change_annotations: None,
        })
    }
}

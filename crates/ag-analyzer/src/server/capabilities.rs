//! What the client can take, and what the server offers it.

use serde_json::Value;
use tower_lsp::lsp_types::{self as lsp, InitializeParams, OneOf, ServerCapabilities};

use super::handlers;
use crate::position::Columns;

#[derive(Clone, Default)]
pub(super) struct Capabilities {
    declared: std::sync::Arc<Value>,
    pub(super) columns: Columns,
    /// The client asks for the diagnostics of open documents, so they are not published.
    pub(super) pulls_diagnostics: bool,
}

impl Capabilities {
    /// `declared` is the client's own JSON, since lsp-types misreads some of its keys.
    pub(super) fn new(declared: Value, params: &InitializeParams) -> Capabilities {
        let mut it = Capabilities { declared: declared.into(), ..Capabilities::default() };
        if it.lists("/general/positionEncodings", "utf-8") {
            it.columns = Columns::Utf8;
        }
        let options = params.initialization_options.as_ref();
        let declines = options.is_some_and(|options| options["pullDiagnostics"] == false);
        it.pulls_diagnostics = it.has("/textDocument/diagnostic") && !declines;
        it
    }

    /// Whether the capability at a JSON pointer is `true`, or an object.
    pub(super) fn has(&self, pointer: &str) -> bool {
        self.declared.pointer(pointer).is_some_and(|value| value == true || value.is_object())
    }

    pub(super) fn lists(&self, pointer: &str, wanted: impl Into<Value>) -> bool {
        let list = self.declared.pointer(pointer).and_then(Value::as_array);
        list.is_some_and(|list| list.contains(&wanted.into()))
    }

    /// The first of `choices` in a list that is in the client's order of preference.
    pub(super) fn prefers<'a>(&self, pointer: &str, choices: &[&'a str]) -> Option<&'a str> {
        let mut listed = self.declared.pointer(pointer)?.as_array()?.iter();
        listed.find_map(|entry| choices.iter().copied().find(|&choice| entry == choice))
    }

    pub(super) fn number(&self, pointer: &str) -> Option<usize> {
        self.declared.pointer(pointer)?.as_u64()?.try_into().ok()
    }

    pub(super) fn refreshes_diagnostics(&self) -> bool {
        self.pulls_diagnostics && self.has("/workspace/diagnostics/refreshSupport")
    }

    pub(super) fn offered(&self) -> ServerCapabilities {
        let sync = lsp::TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(lsp::TextDocumentSyncKind::INCREMENTAL),
            ..Default::default()
        };
        let pull = lsp::DiagnosticOptions { inter_file_dependencies: true, ..Default::default() };
        let folders = lsp::WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        ServerCapabilities {
            position_encoding: Some(match self.columns {
                Columns::Utf8 => lsp::PositionEncodingKind::UTF8,
                Columns::Utf16 => lsp::PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            diagnostic_provider: self
                .pulls_diagnostics
                .then_some(lsp::DiagnosticServerCapabilities::Options(pull)),
            workspace: Some(lsp::WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: None,
            }),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            declaration_provider: Some(lsp::DeclarationCapability::Simple(true)),
            implementation_provider: Some(true.into()),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_link_provider: Some(lsp::DocumentLinkOptions {
                resolve_provider: None,
                work_done_progress_options: Default::default(),
            }),
            call_hierarchy_provider: Some(true.into()),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            completion_provider: Some(handlers::writing::completion_capability()),
            rename_provider: Some(handlers::writing::rename_capability(self)),
            document_formatting_provider: Some(OneOf::Left(true)),
            semantic_tokens_provider: Some(handlers::semantic_tokens::capability()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(lsp::CodeLensOptions { resolve_provider: None }),
            code_action_provider: Some(handlers::actions::capability(self)),
            execute_command_provider: Some(lsp::ExecuteCommandOptions {
                commands: [handlers::actions::APPLY, handlers::visits::SHOW]
                    .map(str::to_owned)
                    .into(),
                ..Default::default()
            }),
            ..ServerCapabilities::default()
        }
    }
}

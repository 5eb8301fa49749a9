//! The table of protocol methods. Each one only hands its work to the owner.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock, mpsc};

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{self as lsp, Url};
use tower_lsp::{Client, LanguageServer, LspServiceBuilder};

use super::capabilities::Capabilities;
use super::owner::Owner;
use super::session::{Settings, Signals};
use super::viewer::Viewer;
use super::world::World;
use super::{handlers, publisher, watcher};

pub(super) struct Backend {
    client: Client,
    owner: Owner,
    signals: Arc<Signals>,
    capabilities: OnceLock<Capabilities>,
    pub(super) viewer: Viewer,
}

/// Adds the requests of our own.
pub(super) fn with_extensions(service: LspServiceBuilder<Backend>) -> LspServiceBuilder<Backend> {
    service
        .custom_method("ag-analyzer/visitSequence", Backend::visit_sequence)
        .custom_method("ag-analyzer/run", Backend::run)
        .custom_method("ag-analyzer/summary", Backend::summary)
        .custom_method("ag-analyzer/picture", Backend::picture)
}

impl Backend {
    pub(super) fn new(client: Client, signals: Arc<Signals>) -> Backend {
        let (changed, worlds) = mpsc::channel();
        let owner = Owner::start(signals.clone(), changed);
        publisher::start(client.clone(), owner.clone(), worlds);
        Backend { client, owner, signals, capabilities: OnceLock::new(), viewer: Viewer::default() }
    }

    async fn visit_sequence(&self, params: handlers::visits::Params) -> Result<Option<Value>> {
        self.answer(params, handlers::visits::view).await
    }

    async fn run(&self, params: handlers::run::Params) -> Result<Option<Value>> {
        self.answer(params, handlers::run::run).await
    }

    async fn summary(&self, params: handlers::visits::Params) -> Result<Option<Value>> {
        self.answer(params, handlers::visits::summary).await
    }

    /// Runs a handler on a snapshot.
    async fn answer<P, T>(&self, params: P, handler: fn(&World, &P) -> T) -> Result<T>
    where
        P: Send + Sync + 'static,
        T: Send + 'static,
    {
        self.owner.answer(move |world| handler(world, &params)).await
    }

    async fn picture(
        &self,
        params: handlers::pictures::Params,
    ) -> Result<Option<handlers::pictures::Picture>> {
        self.answer(params, handlers::pictures::picture).await
    }

    fn client_has(&self, capability: &str) -> bool {
        self.capabilities.get().is_some_and(|capabilities| capabilities.has(capability))
    }

    /// Faulty settings leave the former ones in force.
    fn configure(&self, settings: &Value) -> Option<Settings> {
        let settings = Settings::parse(settings);
        let complaint = match &settings {
            Ok(it) => it.unknown_code().map(|code| format!("has no diagnostic called `{code}`")),
            Err(error) => Some(format!("ignores its settings: {error}")),
        };
        if let Some(complaint) = complaint {
            let (client, text) = (self.client.clone(), format!("ag-analyzer {complaint}"));
            tokio::spawn(async move { client.show_message(lsp::MessageType::WARNING, text).await });
        }
        settings.ok()
    }
}

fn uris(folders: Vec<lsp::WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: lsp::InitializeParams) -> Result<lsp::InitializeResult> {
        let declared = self.signals.declared_capabilities.lock().map(|mut it| it.take());
        let capabilities = Capabilities::new(declared.unwrap_or_default(), &params);
        let offered = self.capabilities.get_or_init(|| capabilities.clone()).offered();
        let settings = self.configure(&params.initialization_options.unwrap_or_default());
        let folders = uris(params.workspace_folders.unwrap_or_default());
        self.owner.set_up(move |state| {
            state.session().capabilities = capabilities;
            state.configure(settings.unwrap_or_default());
            state.change_folders(&folders, &[]);
        });
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        let server_info = Some(lsp::ServerInfo { name: "ag-analyzer".to_owned(), version });
        Ok(lsp::InitializeResult { capabilities: offered, server_info })
    }

    async fn initialized(&self, _: lsp::InitializedParams) {
        // The first round of diagnostics may begin only now.
        self.owner.change(|_| {});
        if self.client_has(watcher::CLIENT_WATCHES) {
            let client = self.client.clone();
            tokio::spawn(
                async move { client.register_capability(vec![watcher::registration()]).await },
            );
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.signals.is_shut_down.store(true, Ordering::Relaxed);
        Ok(())
    }

    async fn did_open(&self, params: lsp::DidOpenTextDocumentParams) {
        self.owner.change(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: lsp::DidChangeTextDocumentParams) {
        self.owner.change(|state| state.edit(params));
    }

    async fn did_save(&self, _: lsp::DidSaveTextDocumentParams) {}

    async fn did_close(&self, params: lsp::DidCloseTextDocumentParams) {
        self.owner.change(move |state| state.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: lsp::DidChangeConfigurationParams) {
        // Some clients send nothing, or other tools' settings, which says nothing about ours.
        if let Some(settings) = params.settings.get("ag-analyzer").and_then(|it| self.configure(it))
        {
            self.owner.change(|state| state.configure(settings));
        }
    }

    async fn did_change_workspace_folders(&self, params: lsp::DidChangeWorkspaceFoldersParams) {
        let (added, removed) = (uris(params.event.added), uris(params.event.removed));
        self.owner.change(move |state| state.change_folders(&added, &removed));
    }

    async fn did_change_watched_files(&self, params: lsp::DidChangeWatchedFilesParams) {
        let paths: Vec<_> =
            params.changes.iter().filter_map(|it| it.uri.to_file_path().ok()).collect();
        if params.changes.iter().all(|change| change.typ == lsp::FileChangeType::CHANGED) {
            self.owner.set_up(move |state| state.reload(&paths));
        } else {
            self.owner.set_up(|state| state.rescan_soon());
        }
    }

    async fn diagnostic(
        &self,
        params: lsp::DocumentDiagnosticParams,
    ) -> Result<lsp::DocumentDiagnosticReportResult> {
        self.answer(params, handlers::diagnostics::pull).await
    }

    async fn hover(&self, params: lsp::HoverParams) -> Result<Option<lsp::Hover>> {
        self.answer(params, handlers::hover::hover).await
    }

    async fn goto_definition(
        &self,
        params: lsp::GotoDefinitionParams,
    ) -> Result<Option<lsp::GotoDefinitionResponse>> {
        self.answer(params, handlers::navigation::definition).await
    }

    async fn goto_declaration(
        &self,
        params: lsp::GotoDefinitionParams,
    ) -> Result<Option<lsp::GotoDefinitionResponse>> {
        self.answer(params, handlers::navigation::declaration).await
    }

    async fn goto_implementation(
        &self,
        params: lsp::GotoDefinitionParams,
    ) -> Result<Option<lsp::GotoDefinitionResponse>> {
        self.answer(params, handlers::navigation::implementations).await
    }

    async fn references(&self, params: lsp::ReferenceParams) -> Result<Option<Vec<lsp::Location>>> {
        self.answer(params, handlers::navigation::references).await
    }

    async fn document_highlight(
        &self,
        params: lsp::DocumentHighlightParams,
    ) -> Result<Option<Vec<lsp::DocumentHighlight>>> {
        self.answer(params, handlers::navigation::highlights).await
    }

    async fn document_link(
        &self,
        params: lsp::DocumentLinkParams,
    ) -> Result<Option<Vec<lsp::DocumentLink>>> {
        self.answer(params, handlers::navigation::links).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: lsp::CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
        self.answer(params, handlers::navigation::prepare_hierarchy).await
    }

    async fn incoming_calls(
        &self,
        params: lsp::CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyIncomingCall>>> {
        self.answer(params, handlers::navigation::needed_by).await
    }

    async fn outgoing_calls(
        &self,
        params: lsp::CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyOutgoingCall>>> {
        self.answer(params, handlers::navigation::depends_on).await
    }

    async fn document_symbol(
        &self,
        params: lsp::DocumentSymbolParams,
    ) -> Result<Option<lsp::DocumentSymbolResponse>> {
        self.answer(params, handlers::structure::document_symbols).await
    }

    async fn symbol(
        &self,
        params: lsp::WorkspaceSymbolParams,
    ) -> Result<Option<Vec<lsp::SymbolInformation>>> {
        self.answer(params, handlers::structure::workspace_symbols).await
    }

    async fn folding_range(
        &self,
        params: lsp::FoldingRangeParams,
    ) -> Result<Option<Vec<lsp::FoldingRange>>> {
        self.answer(params, handlers::structure::folds).await
    }

    async fn selection_range(
        &self,
        params: lsp::SelectionRangeParams,
    ) -> Result<Option<Vec<lsp::SelectionRange>>> {
        self.answer(params, handlers::structure::selection_ranges).await
    }

    async fn completion(
        &self,
        params: lsp::CompletionParams,
    ) -> Result<Option<lsp::CompletionResponse>> {
        self.answer(params, handlers::writing::completion).await
    }

    async fn prepare_rename(
        &self,
        params: lsp::TextDocumentPositionParams,
    ) -> Result<Option<lsp::PrepareRenameResponse>> {
        self.answer(params, handlers::writing::prepare_rename).await?
    }

    async fn rename(&self, params: lsp::RenameParams) -> Result<Option<lsp::WorkspaceEdit>> {
        self.answer(params, handlers::writing::rename).await?
    }

    async fn formatting(
        &self,
        params: lsp::DocumentFormattingParams,
    ) -> Result<Option<Vec<lsp::TextEdit>>> {
        self.answer(params, handlers::writing::format).await
    }

    async fn semantic_tokens_full(
        &self,
        params: lsp::SemanticTokensParams,
    ) -> Result<Option<lsp::SemanticTokensResult>> {
        self.answer(params, handlers::semantic_tokens::full).await
    }

    async fn semantic_tokens_range(
        &self,
        params: lsp::SemanticTokensRangeParams,
    ) -> Result<Option<lsp::SemanticTokensRangeResult>> {
        self.answer(params, handlers::semantic_tokens::range).await
    }

    async fn inlay_hint(
        &self,
        params: lsp::InlayHintParams,
    ) -> Result<Option<Vec<lsp::InlayHint>>> {
        self.answer(params, handlers::annotations::hints).await
    }

    async fn code_lens(&self, params: lsp::CodeLensParams) -> Result<Option<Vec<lsp::CodeLens>>> {
        self.answer(params, handlers::annotations::lenses).await
    }

    async fn code_action(
        &self,
        params: lsp::CodeActionParams,
    ) -> Result<Option<lsp::CodeActionResponse>> {
        self.answer(params, handlers::actions::list).await
    }

    async fn code_action_resolve(&self, params: lsp::CodeAction) -> Result<lsp::CodeAction> {
        self.answer(params, handlers::actions::resolve).await?
    }

    async fn execute_command(&self, params: lsp::ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        match params.command.as_str() {
            handlers::actions::APPLY if self.client_has("/workspace/applyEdit") => {
                let edit = self.answer(argument, handlers::actions::redeem).await??;
                let client = self.client.clone();
                tokio::spawn(async move { client.apply_edit(edit).await });
            }
            handlers::visits::SHOW => {
                let found = self.answer(argument, handlers::visits::at_place).await??;
                let opens_files = self.client_has("/window/showDocument/support");
                self.viewer.show(
                    self.client.clone(),
                    opens_files,
                    &found.title,
                    found.text.clone(),
                );
                return Ok(Some(found.text.into()));
            }
            other => return Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
        Ok(None)
    }
}

//! Tells the client to ask again for hints, lenses and colours. By itself it does so only for the
//! document that it edits, though settings and other files matter too.

use std::time::Duration;

use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use tower_lsp::Client;
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, Request, SemanticTokensRefresh,
};

use super::world::World;

/// A pause in typing.
const QUIET: Duration = Duration::from_millis(300);

#[derive(Default)]
pub(super) struct Refresher {
    waiting: Option<JoinHandle<()>>,
}

impl Refresher {
    pub(super) fn after_change(&mut self, world: &World, client: &Client, runtime: &Handle) {
        if let Some(earlier) = self.waiting.take() {
            earlier.abort();
        }
        if world.session.documents.is_empty() {
            return;
        }
        let (client, capabilities) = (client.clone(), world.session.capabilities.clone());
        let takes = move |what| capabilities.has(&format!("/workspace/{what}/refreshSupport"));
        self.waiting = Some(runtime.spawn(async move {
            tokio::time::sleep(QUIET).await;
            ask::<InlayHintRefreshRequest>(&client, takes("inlayHint"));
            ask::<CodeLensRefresh>(&client, takes("codeLens"));
            ask::<SemanticTokensRefresh>(&client, takes("semanticTokens"));
        }));
    }
}

/// In a task of its own, since tower-lsp panics at the reply to a request that was dropped.
fn ask<R: Request<Params = (), Result = ()>>(client: &Client, is_allowed: bool) {
    if is_allowed {
        let client = client.clone();
        tokio::spawn(async move { client.send_request::<R>(()).await });
    }
}

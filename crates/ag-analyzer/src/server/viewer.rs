//! Shows a text of ours in a client that has no view of its own for it.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use tempfile::TempDir;
use tower_lsp::Client;
use tower_lsp::lsp_types::{MessageType, ShowDocumentParams, Url};

/// A file name has at most 255 bytes, and a character takes up to four.
const LONGEST_NAME: usize = 50;

#[derive(Default)]
pub(super) struct Viewer {
    scratch: Mutex<Option<TempDir>>,
}

impl Viewer {
    /// As a file where the client can be asked to open one, else as a message.
    pub(super) fn show(&self, client: Client, opens_files: bool, title: &str, text: String) {
        let file = opens_files.then(|| self.write(title, &text).ok()).flatten();
        let uri = file.and_then(|path| Url::from_file_path(path).ok());
        tokio::spawn(async move {
            if let Some(uri) = uri {
                let params = ShowDocumentParams {
                    uri,
                    external: None,
                    take_focus: Some(true),
                    selection: None,
                };
                if client.show_document(params).await == Ok(true) {
                    return;
                }
            }
            client.show_message(MessageType::INFO, text).await;
        });
    }

    /// The process may end without running destructors.
    pub(super) fn remove_files(&self) {
        self.scratch.lock().unwrap_or_else(PoisonError::into_inner).take();
    }

    fn write(&self, title: &str, text: &str) -> io::Result<PathBuf> {
        let mut scratch = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = match &mut *scratch {
            Some(folder) => folder,
            none => none.insert(tempfile::Builder::new().prefix("ag-analyzer-").tempdir()?),
        };
        let safe = |it: char| if it.is_alphanumeric() || "._-".contains(it) { it } else { '_' };
        let name: String = title.chars().take(LONGEST_NAME).map(safe).collect();
        let path = folder.path().join(name + ".visits");
        fs::write(&path, text)?;
        Ok(path)
    }
}

//! What the server knows of its client: capabilities, settings, folders and open documents.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64};

use ag_ide::{FileId, Level, Notation, Order, Overrides, Snapshot};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

use super::capabilities::Capabilities;
use super::handlers::annotations::HintSettings;

#[derive(Clone, Default)]
pub(super) struct Session {
    pub(super) capabilities: Capabilities,
    pub(super) settings: Settings,
    /// Each workspace folder with its links resolved, and as the client knows it.
    pub(super) folders: Vec<(PathBuf, PathBuf)>,
    pub(super) documents: FxHashMap<FileId, Document>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Document {
    pub(super) uri: Url,
    pub(super) version: i32,
    /// The revision that opened or last edited it. Unlike a version, it never starts again.
    pub(super) changed: u64,
    pub(super) line_end: &'static str,
}

impl Session {
    /// Every folder on a path in use that is not the real one. The links are among them.
    pub(super) fn linked_folders(&self, snapshot: &Snapshot) -> FxHashSet<PathBuf> {
        let aliases = snapshot.aliases();
        let tops = self.folders.iter().filter(|(real, known)| real != known);
        let starts = aliases.iter().filter_map(|it| it.parent()).chain(tops.map(|it| &*it.1));
        let folders: FxHashSet<_> = starts.flat_map(Path::ancestors).collect();
        folders.into_iter().map(Path::to_owned).collect()
    }
}

impl Document {
    /// Whether it is a file from elsewhere, such as an old version under a `git:` URI. The rest of
    /// its grammar is then out of reach.
    pub(super) fn is_detached(&self) -> bool {
        !matches!(self.uri.scheme(), "file" | "untitled")
            && Path::new(self.uri.path()).extension().is_some()
    }
}

/// What the server's threads tell each other outside any snapshot.
#[derive(Default)]
pub(super) struct Signals {
    /// The client has sent a request of our own, so it understands our notifications too.
    pub(super) uses_extensions: AtomicBool,
    /// From `initialize`, as the client wrote them.
    pub(super) declared_capabilities: std::sync::Mutex<Value>,
    /// The last revision whose slow checks have finished.
    pub(super) settled: AtomicU64,
    pub(super) is_shut_down: AtomicBool,
}

#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Settings {
    order: Option<Order>,
    levels: BTreeMap<String, Level>,
    pub(super) inlay_hints: HintSettings,
    pub(super) code_lens: Option<bool>,
}

impl Settings {
    /// Takes the settings bare, or under the key `ag-analyzer`.
    pub(super) fn parse(value: &Value) -> serde_json::Result<Settings> {
        // Lua and Lisp clients cannot tell an empty object from an empty list or from nothing.
        let is_empty = |it: &Value| it.is_null() || it.as_array().is_some_and(Vec::is_empty);
        let mut written = value.get("ag-analyzer").unwrap_or(value).clone();
        if is_empty(&written) {
            return Ok(Settings::default());
        }
        if let Some(keys) = written.as_object_mut() {
            keys.retain(|_, value| !is_empty(value));
        }
        Settings::deserialize(written)
    }

    pub(super) fn unknown_code(&self) -> Option<&String> {
        self.levels.keys().find(|code| ag_ide::explain(code).is_none())
    }

    pub(super) fn overrides(&self) -> Overrides {
        Overrides { order: self.order, levels: self.levels.clone(), require: vec![] }
    }
}

/// The path that a document goes by. One that is not on disk gets a folder of its own, and one
/// whose name does not tell its notation gets the extension that does.
pub(super) fn path_of(uri: &Url, language: &str) -> PathBuf {
    let on_disk = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
    let mut path = on_disk.unwrap_or_else(|| {
        let folder = uri.as_str().replace('%', "%25").replace('/', "%2F").replace('\\', "%5C");
        let name = uri.path().rsplit('/').find(|part| !matches!(*part, "" | "." | ".."));
        Path::new(ag_ide::UNSAVED).join(folder).join(name.unwrap_or("untitled"))
    });
    if !Notation::is_relevant(&path) {
        path.as_mut_os_string().push(match language {
            "agr" => ".agr",
            "uuag" => ".ag",
            "lido" => ".lido",
            "uuag-literate" => ".lag",
            _ => "",
        });
    }
    path
}

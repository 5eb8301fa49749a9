//! Notices changes on disk: through the client where it offers that, and by the system's own
//! notifications, which cover the other clients and included files outside a client's folders.

use std::path::{Path, PathBuf};

use ag_ide::Notation;
use notify::event::ModifyKind;
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::FxHashSet;
use serde_json::json;
use tower_lsp::lsp_types as lsp;

use super::owner::Owner;
use super::world::World;

pub(super) const CLIENT_WATCHES: &str = "/workspace/didChangeWatchedFiles/dynamicRegistration";

pub(super) fn registration() -> lsp::Registration {
    let kinds = ["**/*.{agr,ag,lag,lido,specs,ctl,con}", "**/ag-analyzer.toml", "**/uuagc_options"];
    let watchers = kinds.map(|pattern| json!({ "globPattern": pattern }));
    lsp::Registration {
        id: "files".to_owned(),
        method: "workspace/didChangeWatchedFiles".to_owned(),
        register_options: Some(json!({ "watchers": watchers })),
    }
}

/// Watches the folders that answers depend on, not whole trees: watches are a scarce resource.
pub(super) struct Watcher {
    system: Option<RecommendedWatcher>,
    watched: FxHashSet<PathBuf>,
}

impl Watcher {
    pub(super) fn new(owner: Owner) -> Watcher {
        let on_event = move |event: notify::Result<Event>| drop(event.map(|it| report(&owner, it)));
        let system = notify::recommended_watcher(on_event)
            .inspect_err(|error| tracing::warn!("cannot watch files: {error}"));
        Watcher { system: system.ok(), watched: FxHashSet::default() }
    }

    /// Says whether it began to watch a folder, which may have changed since it was read.
    pub(super) fn follow(&mut self, world: &World) -> bool {
        let Some(system) = &mut self.system else { return false };
        let snapshot = &world.snapshot;
        let has_text = |&file: &_| matches!(snapshot.contents(file), ag_ide::Contents::Text(_));
        let files = snapshot.loaded_files().into_iter().filter(has_text);
        let workspace = || world.session.folders.iter().map(|(real, _)| real.as_path());
        let is_inside = |folder: &&Path| workspace().any(|top| folder.starts_with(top));
        let mut wanted: FxHashSet<&Path> = workspace().collect();
        for folder in files.filter_map(|file| snapshot.path(file).parent()) {
            if wanted.insert(folder) {
                wanted.extend(folder.ancestors().take_while(is_inside));
            }
        }
        // A folder that was deleted has lost its watch, and needs a new one if it comes back.
        self.watched.retain(|folder| {
            wanted.contains(&**folder) || system.unwatch(folder).is_ok_and(|()| false)
        });
        let mut began = false;
        for folder in wanted {
            if !self.watched.contains(folder) {
                began |= system.watch(folder, RecursiveMode::NonRecursive).is_ok();
                self.watched.insert(folder.to_owned());
            }
        }
        began
    }
}

fn report(owner: &Owner, event: Event) {
    // A path that is gone may have been a folder, which seldom has an extension.
    let matters = |path: &PathBuf| {
        Notation::is_relevant(path) || path.extension().is_none() && !path.is_file()
    };
    match event.kind {
        _ if event.need_rescan() => owner.set_up(|state| state.rescan_soon()),
        EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))
            if event.paths.iter().any(matters) =>
        {
            owner.set_up(|state| state.rescan_soon());
        }
        EventKind::Access(_) => {}
        _ => owner.set_up(move |state| state.reload(&event.paths)),
    }
}

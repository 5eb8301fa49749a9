//! Keeps the client's diagnostics current. Each change starts a round and cancels the one before.
//! A round takes the grammar being edited first, then the others, then the slow checks.

use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use ag_ide::{Checked, Effort, FileId, Project, Unit};
use futures::executor::block_on;
use rustc_hash::{FxHashMap, FxHashSet};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, Progress};
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{self as lsp, Url};

use super::owner::Owner;
use super::refresh::Refresher;
use super::watcher::Watcher;
use super::world::World;

/// Tells a client that shows views of its own to ask for them again.
enum Changed {}

impl Notification for Changed {
    type Params = serde_json::Map<String, serde_json::Value>;
    const METHOD: &str = "ag-analyzer/changed";
}

struct Publisher {
    client: Client,
    runtime: Handle,
    known: FxHashMap<Unit, Known>,
    shown: FxHashMap<FileId, Shown>,
    /// Files whose diagnostics may differ from those shown. It outlives a cancelled round.
    stale: FxHashSet<FileId>,
}

struct Known {
    quick: Arc<Checked>,
    best: Arc<Checked>,
}

#[derive(PartialEq)]
struct Shown {
    uri: Url,
    version: Option<i32>,
    changed: Option<u64>,
    diagnostics: Vec<lsp::Diagnostic>,
}

pub(super) fn start(client: Client, owner: Owner, worlds: mpsc::Receiver<World>) {
    let (known, shown, stale) = Default::default();
    let mut publisher = Publisher { client, runtime: Handle::current(), known, shown, stale };
    crate::spawn("publisher", move || {
        let (mut watcher, mut loading) = (Watcher::new(owner.clone()), None);
        let (mut folders, mut refresher) = (vec![], Refresher::default());
        while let Ok(first) = worlds.recv() {
            let world = worlds.try_iter().fold(first, |_, newer| newer);
            if world.signals.is_shut_down.load(Ordering::Relaxed) {
                continue;
            }
            if folders != world.session.folders {
                folders.clone_from(&world.session.folders);
                loading = publisher.begin_progress(&world);
            }
            let round = || world.snapshot.cancellable(|_| publisher.round(&world));
            if !matches!(catch_unwind(AssertUnwindSafe(round)), Ok(Err(ag_ide::Cancelled))) {
                drop(loading.take());
                refresher.after_change(&world, &publisher.client, &publisher.runtime);
                if watcher.follow(&world) {
                    owner.set_up(|state| state.rescan_soon());
                }
            }
        }
    });
}

impl Publisher {
    fn round(&mut self, world: &World) {
        let projects = world.snapshot.projects();
        self.forget_all_but(&projects);
        self.stale.extend(world.session.documents.keys());
        // Closing a document changes how its diagnostics travel, even if they stay the same.
        self.stale.extend(self.shown.iter().filter(|(_, it)| it.version.is_some()).map(|it| it.0));
        let is_open = |it: &&Project| {
            it.members.iter().any(|file| world.session.documents.contains_key(file))
        };
        let open = projects.partition_point(is_open);
        let mut done = 0;
        for end in [open.min(1), open, projects.len()] {
            self.check(world, &projects[done..end], Effort::Quick);
            self.publish(world, &projects, end);
            done = end;
        }
        self.publish_configs(world);
        self.announce_change(world);

        let is_slow = |project: &&Project| !self.known[&project.unit].quick.complete;
        let slow: Vec<_> = projects.iter().copied().filter(is_slow).collect();
        for project in &slow {
            self.check(world, &[project], Effort::Full);
            self.publish(world, &projects, done);
        }
        world.signals.settled.store(world.revision, Ordering::Relaxed);
        if !slow.is_empty() {
            self.ask_to_pull(world);
        }
    }

    fn forget_all_but(&mut self, projects: &[&Project]) {
        let units: FxHashSet<_> = projects.iter().map(|project| &project.unit).collect();
        for (_, gone) in self.known.extract_if(|unit, _| !units.contains(unit)) {
            self.stale.extend(&gone.best.files);
        }
    }

    fn check(&mut self, world: &World, projects: &[&Project], effort: Effort) {
        // Other grammars than those just edited most likely hold as they are. To wake all cores for
        // that would only keep the diagnostics just published from their way out.
        let mut documents = world.session.documents.iter();
        let edited = documents.find(|(_, it)| it.changed == world.revision);
        let edited = edited.filter(|&(&file, _)| !world.snapshot.is_config(file));
        let is_aside = |it: &Project| {
            edited.is_some_and(|(file, _)| !it.members.contains(file))
                && self.known.contains_key(&it.unit)
        };
        let (aside, concerned): (Vec<&Project>, _) = projects.iter().partition(|it| is_aside(it));
        let batches = aside.chunks(1).chain([&concerned[..]]);
        let checks = batches.flat_map(|batch| {
            let units: Vec<_> = batch.iter().map(|project| &project.unit).collect();
            world.snapshot.check_all(&units, effort)
        });
        for new in checks {
            let old = self.known.get(&new.unit);
            let same = |old: &Known| match effort {
                Effort::Quick => Arc::ptr_eq(&old.quick, &new),
                Effort::Full => Arc::ptr_eq(&old.best, &new),
            };
            if old.is_some_and(same) {
                continue;
            }
            self.stale.extend(old.iter().flat_map(|old| &old.best.files).chain(&new.files));
            let quick =
                old.filter(|_| effort == Effort::Full).map_or(&new, |old| &old.quick).clone();
            // The long searches are remembered, and going back to a guess would only flicker.
            let is_settled = old.is_some_and(|old| old.best.complete && old.best.is_like(&new));
            let best = match is_settled && !new.complete {
                true => world.snapshot.check(&new.unit, Effort::Full),
                false => new,
            };
            self.known.insert(best.unit.clone(), Known { quick, best });
        }
    }

    /// With the first `done` projects checked. A file waits for each of the others that had
    /// something to say about it, so that no diagnostic flickers.
    fn publish(&mut self, world: &World, projects: &[&Project], done: usize) {
        let mut ready = self.stale.clone();
        for known in projects[done..].iter().filter_map(|it| self.known.get(&it.unit)) {
            for diagnostic in &known.best.diagnostics {
                ready.remove(&diagnostic.span.file);
            }
        }
        ready.retain(|&file| !world.snapshot.is_config(file));
        if ready.is_empty() {
            return;
        }
        let concerns = |files: &[FileId]| files.iter().any(|file| ready.contains(file));
        let checked = projects[..done].iter().map(|it| self.known[&it.unit].best.clone());
        let waiting = projects[done..].iter().filter(|it| concerns(&it.members));
        let waiting = waiting.map(|project| Arc::new(Checked::nothing_yet(project)));
        let checks: Vec<_> = checked.filter(|it| concerns(&it.files)).chain(waiting).collect();
        let mut by_file: FxHashMap<_, Vec<_>> = ready.iter().map(|&file| (file, vec![])).collect();
        for diagnostic in world.snapshot.merge(&checks) {
            if let Some(list) = by_file.get_mut(&diagnostic.span.file) {
                list.push(diagnostic);
            }
        }
        let mut by_file: Vec<_> = by_file.into_iter().collect();
        let changed = |file| world.session.documents.get(&file).map(|it| it.changed);
        by_file
            .sort_by_cached_key(|&(file, _)| (Reverse(changed(file)), world.snapshot.path(file)));
        for (file, diagnostics) in by_file {
            self.show(world, file, world.diagnostics(file, diagnostics));
        }
    }

    fn publish_configs(&mut self, world: &World) {
        let snapshot = &world.snapshot;
        let mut configs: FxHashSet<_> = snapshot.workspace_configs().into_iter().collect();
        configs.extend(self.known.keys().filter_map(|unit| snapshot.config_of(unit)));
        configs.extend(self.shown.keys().filter(|&&file| snapshot.is_config(file)));
        for file in configs {
            let found = snapshot.check_config(file);
            self.show(world, file, world.diagnostics(file, found));
        }
    }

    fn show(&mut self, world: &World, file: FileId, diagnostics: Vec<lsp::Diagnostic>) {
        self.stale.remove(&file);
        let Some(uri) = world.uri(file) else { return };
        let document = world.session.documents.get(&file);
        let (version, changed) = document.map(|it| (it.version, it.changed)).unzip();
        let (old, new) = (self.shown.remove(&file), Shown { uri, version, changed, diagnostics });
        let is_pulled =
            |it: &Shown| it.version.is_some() && world.session.capabilities.pulls_diagnostics;
        if let Some(old) = old.as_ref().filter(|old| !is_pulled(old) && !old.diagnostics.is_empty())
            && (old.uri != new.uri || is_pulled(&new))
            // A link may have handed the name on to another file.
            && self.shown.values().all(|other| other.uri != old.uri || is_pulled(other))
        {
            block_on(self.client.publish_diagnostics(old.uri.clone(), vec![], None));
        }
        let is_news = match &old {
            Some(old) => *old != new,
            None => version.is_some() || !new.diagnostics.is_empty(),
        };
        if is_news && !is_pulled(&new) {
            block_on(self.client.publish_diagnostics(
                new.uri.clone(),
                new.diagnostics.clone(),
                version,
            ));
        } else if is_news && changed != Some(world.revision) {
            // The client pulls after its own edits, and cannot know that another file's mattered.
            self.ask_to_pull(world);
        }
        if version.is_some() || !new.diagnostics.is_empty() {
            self.shown.insert(file, new);
        }
    }

    fn ask_to_pull(&self, world: &World) {
        if world.session.capabilities.refreshes_diagnostics() {
            let client = self.client.clone();
            self.runtime.spawn(async move { client.workspace_diagnostic_refresh().await });
        }
    }

    fn announce_change(&self, world: &World) {
        if world.signals.uses_extensions.load(Ordering::Relaxed) {
            block_on(self.client.send_notification::<Changed>(Default::default()));
        }
    }

    /// The progress ends when the result is dropped.
    fn begin_progress(&self, world: &World) -> Option<oneshot::Sender<()>> {
        world.session.capabilities.has("/window/workDoneProgress").then_some(())?;
        let (client, (end, ended)) = (self.client.clone(), oneshot::channel());
        let token = lsp::NumberOrString::String(format!("ag-analyzer/load/{}", world.revision));
        self.runtime.spawn(async move {
            let create = lsp::WorkDoneProgressCreateParams { token: token.clone() };
            client.send_request::<WorkDoneProgressCreate>(create).await.ok()?;
            let report = |progress| {
                let value = lsp::ProgressParamsValue::WorkDone(progress);
                client.send_notification::<Progress>(lsp::ProgressParams {
                    token: token.clone(),
                    value,
                })
            };
            let title = "Loading grammars".to_owned();
            let begin = lsp::WorkDoneProgressBegin { title, ..Default::default() };
            report(lsp::WorkDoneProgress::Begin(begin)).await;
            let _ = ended.await;
            report(lsp::WorkDoneProgress::End(Default::default())).await;
            Some(())
        });
        Some(end)
    }
}

//! The thread that owns the database. It takes changes and requests in the order they came.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

use ag_ide::{Disk, FileId, Host, Notation, without_lone_returns};
use line_index::LineIndex;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{self as lsp, Url};

use super::interruption;
use super::session::{Document, Session, Settings, Signals, path_of};
use super::world::World;
use crate::disk::{RealDisk, line_end, link_target, real_folder};
use crate::position::Lines;

/// More than the cores, so that one slow request does not hold up the others.
const REQUEST_THREADS: usize = 4;

type Job = Box<dyn FnOnce(&mut State) + Send>;

#[derive(Clone)]
pub(super) struct Owner(mpsc::Sender<Job>);

pub(super) struct State {
    host: Host,
    session: Arc<Session>,
    signals: Arc<Signals>,
    /// The one last edited comes last. It counts where links give one file several.
    buffers: Vec<Buffer>,
    revision: u64,
    edits: u64,
    must_rescan: bool,
    pool: rayon::ThreadPool,
}

#[derive(Clone)]
struct Buffer {
    /// With its links, which may come to lead to another file.
    path: PathBuf,
    file: FileId,
    document: Document,
    /// As the client has it, which the database may not: it unifies line ends and bounds size.
    text: String,
}

impl Owner {
    /// `changed` gets a snapshot whenever changes have been applied and no more are waiting.
    pub(super) fn start(signals: Arc<Signals>, changed: mpsc::Sender<World>) -> Owner {
        let (sender, jobs) = mpsc::channel::<Job>();
        crate::spawn("owner", move || {
            let mut state = State::new(signals);
            while let Ok(first) = jobs.recv() {
                let before = state.revision;
                for job in [first].into_iter().chain(jobs.try_iter()) {
                    let _ = catch_unwind(AssertUnwindSafe(|| job(&mut state)));
                }
                if state.revision != before {
                    let _ = changed.send(state.world());
                }
            }
        });
        Owner(sender)
    }

    pub(super) fn change(&self, change: impl FnOnce(&mut State) + Send + 'static) {
        self.set_up(|state| {
            state.revision += 1;
            // The next round must not wait for this one, even if no input turns out to differ.
            state.host.cancel();
            change(state);
        });
    }

    /// Starts no round of diagnostics, unless `change` raises the revision itself.
    pub(super) fn set_up(&self, change: impl FnOnce(&mut State) + Send + 'static) {
        let _ = self.0.send(Box::new(change));
    }

    /// Answers from the state as it is now. A change that cancels the work makes it start again,
    /// unless that change was an edit, which the request's positions know nothing of.
    pub(super) async fn answer<T: Send + 'static>(
        &self,
        work: impl Fn(&World) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let (work, mut asked_at) = (Arc::new(work), None);
        loop {
            let (reply, replied) = oneshot::channel();
            let (work, (_interest, assignment)) = (work.clone(), interruption::pair());
            self.set_up(move |state| {
                let (world, edits) = (state.world(), state.edits);
                state.pool.spawn(move || {
                    let attempt = AssertUnwindSafe(|| world.snapshot.cancellable(|_| work(&world)));
                    if let Some(outcome) = assignment.run(&world.snapshot, || catch_unwind(attempt))
                    {
                        let _ = reply.send((edits, outcome.ok()));
                    }
                });
            });
            let (edits, outcome) = replied.await.map_err(|_| Error::internal_error())?;
            if *asked_at.get_or_insert(edits) != edits {
                return Err(Error::new(tower_lsp::jsonrpc::ErrorCode::ContentModified));
            }
            if let Ok(answer) = outcome.ok_or_else(Error::internal_error)? {
                return Ok(answer);
            }
        }
    }
}

impl State {
    fn new(signals: Arc<Signals>) -> State {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(REQUEST_THREADS);
        let pool = pool.stack_size(crate::STACK_SIZE).build().expect("no room for threads");
        let (session, buffers, revision, edits, must_rescan) = Default::default();
        State {
            host: Host::new(RealDisk),
            session,
            signals,
            buffers,
            revision,
            edits,
            must_rescan,
            pool,
        }
    }

    fn world(&mut self) -> World {
        if std::mem::take(&mut self.must_rescan) {
            self.host.rescan();
            self.follow_links();
        }
        World {
            snapshot: self.host.snapshot().clone(),
            session: self.session.clone(),
            signals: self.signals.clone(),
            revision: self.revision,
        }
    }

    /// Folders and buffers go where their paths lead now.
    fn follow_links(&mut self) {
        if self.session.folders.iter().any(|(real, known)| *real != real_folder(known)) {
            self.change_folders(&[], &[]);
        }
        let has_moved = |it: &Buffer| self.host.snapshot().file(&it.path) != it.file;
        let moved: Vec<_> = self.buffers.iter().filter(|it| has_moved(it)).cloned().collect();
        for mut buffer in moved {
            self.close(&buffer.document.uri);
            buffer.file = self.host.snapshot().file(&buffer.path);
            self.put_in_force(buffer);
        }
    }

    pub(super) fn session(&mut self) -> &mut Session {
        Arc::make_mut(&mut self.session)
    }

    pub(super) fn configure(&mut self, settings: Settings) {
        self.host.set_overrides(settings.overrides());
        self.session().settings = settings;
    }

    pub(super) fn change_folders(&mut self, added: &[Url], removed: &[Url]) {
        let paths = |uris: &[Url]| -> Vec<PathBuf> {
            uris.iter().filter_map(|uri| uri.to_file_path().ok()).collect()
        };
        let (folders, removed) = (&mut self.session().folders, paths(removed));
        let kept = folders.drain(..).map(|(_, known)| known).filter(|it| !removed.contains(it));
        *folders = kept.chain(paths(added)).map(|known| (real_folder(&known), known)).collect();
        let real = folders.iter().map(|(real, _)| real.clone()).collect();
        self.host.set_folders(real);
    }

    pub(super) fn open(&mut self, document: lsp::TextDocumentItem) {
        let lsp::TextDocumentItem { uri, language_id, version, text } = document;
        self.close(&uri);
        let path = path_of(&uri, &language_id);
        let file = self.host.snapshot().file(&path);
        let document = Document { uri, version, changed: self.revision, line_end: line_end(&text) };
        self.put_in_force(Buffer { path, file, document, text });
    }

    pub(super) fn edit(&mut self, params: lsp::DidChangeTextDocumentParams) {
        let Some(mut buffer) = self.take_buffer(&params.text_document.uri) else { return };
        for change in params.content_changes {
            let Some(range) = change.range else {
                buffer.text = change.text;
                continue;
            };
            let (snapshot, columns) = (self.host.snapshot(), self.session.capabilities.columns);
            let range = if snapshot.text(buffer.file) == buffer.text {
                Lines::of(snapshot, buffer.file, columns).text_range(range)
            } else {
                let unified = without_lone_returns(buffer.text.clone());
                Lines { text: &unified, index: &LineIndex::new(&unified), columns }
                    .text_range(range)
            };
            let range = std::ops::Range::<usize>::from(range);
            buffer.text.replace_range(range, &change.text);
        }
        self.edits += 1;
        buffer.document.changed = self.revision;
        buffer.document.line_end = line_end(&buffer.text);
        buffer.document.version = params.text_document.version;
        self.put_in_force(buffer);
    }

    pub(super) fn close(&mut self, uri: &Url) {
        let Some(Buffer { file, .. }) = self.take_buffer(uri) else { return };
        match self.buffers.iter().rposition(|other| other.file == file) {
            Some(index) => {
                let other = self.buffers.remove(index);
                self.put_in_force(other);
            }
            None => {
                self.session().documents.remove(&file);
                self.host.close(file);
            }
        }
    }

    fn take_buffer(&mut self, uri: &Url) -> Option<Buffer> {
        let index = self.buffers.iter().position(|buffer| buffer.document.uri == *uri)?;
        Some(self.buffers.remove(index))
    }

    fn put_in_force(&mut self, buffer: Buffer) {
        self.host.set_text(buffer.file, buffer.text.clone());
        self.session().documents.insert(buffer.file, buffer.document.clone());
        self.buffers.push(buffer);
    }

    /// After the contents of these files changed.
    pub(super) fn reload(&mut self, paths: &[PathBuf]) {
        if paths.iter().any(|path| path.ends_with(".gitignore") && self.is_in_workspace(path)) {
            return self.rescan_soon();
        }
        let real: Vec<_> = paths.iter().map(|path| RealDisk.resolve(path)).collect();
        let may_be_linked = paths.iter().any(|path| Notation::is_relevant(path));
        for file in self.host.snapshot().loaded_files() {
            let path = self.host.snapshot().path(file);
            let leads_there = || link_target(path).is_some_and(|target| real.contains(&target));
            if real.iter().any(|changed| changed == path) || may_be_linked && leads_there() {
                self.revision += u64::from(self.host.reload(file));
            }
        }
    }

    /// Folders above the workspace are watched too, where most of what happens is not our concern.
    pub(super) fn came_or_went(&mut self, paths: &[PathBuf]) {
        let snapshot = self.host.snapshot();
        let (loaded, linked) = (snapshot.loaded_files(), self.session.linked_folders(snapshot));
        let matters = |path: &PathBuf| {
            // A path that is gone may have been a folder, which seldom has an extension.
            let is_folder = || path.is_dir() || path.extension().is_none() && !path.exists();
            Notation::is_relevant(path)
                || loaded.iter().any(|&file| snapshot.path(file).starts_with(path))
                || self.is_in_workspace(path) && is_folder()
                // By name, since a link that is gone cannot be followed.
                || linked.iter().any(|it| it.ends_with(path.file_name().unwrap_or_default()))
        };
        if paths.iter().any(matters) { self.rescan_soon() } else { self.reload(paths) }
    }

    fn is_in_workspace(&self, path: &Path) -> bool {
        self.session.folders.iter().any(|(real, _)| path.starts_with(real))
    }

    /// Put off until a snapshot is needed, since a checkout moves thousands of files at once.
    pub(super) fn rescan_soon(&mut self) {
        self.revision += 1;
        self.must_rescan = true;
    }
}

#[cfg(test)]
mod tests {
    use futures::executor::block_on;
    use tower_lsp::jsonrpc::ErrorCode;

    use super::*;

    #[test]
    fn a_panic_is_an_error_reply_and_the_next_request_is_answered() {
        let owner = Owner::start(Arc::default(), mpsc::channel().0);
        let failure = block_on(owner.answer(|_| -> u64 { panic!("a fault in a request") }));
        assert_eq!(failure.unwrap_err().code, ErrorCode::InternalError);
        owner.change(|_| panic!("a fault in a change"));
        assert_eq!(block_on(owner.answer(|world| world.revision)), Ok(1));
    }

    #[tokio::test]
    async fn requests_that_are_given_up_free_their_threads() {
        let owner = Owner::start(Arc::default(), mpsc::channel().0);
        for _ in 0..=REQUEST_THREADS {
            let (begun, mut has_begun) = tokio::sync::mpsc::channel(1);
            let endless = owner.answer::<()>(move |world| {
                loop {
                    let _ = begun.try_send(());
                    world.snapshot.workspace_files();
                }
            });
            let begins =
                tokio::time::timeout(std::time::Duration::from_secs(120), has_begun.recv());
            tokio::select! {
                _ = endless => panic!("it has no end"),
                begun = begins => assert_eq!(begun, Ok(Some(())), "no thread is free"),
            }
        }
    }
}

//! Roots and their flags: from `ag-analyzer.toml`, else from `uuagc_options`, else inferred.

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use ag_frontend::{Dialect, FileId, Notation, Project, Sources, Unit};
use memchr::memmem::Finder;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::includes::{self, Find};
use crate::items::facts;
use crate::options::{self, Options};
use crate::options_file;

pub(crate) fn discover(sources: &dyn Sources) -> Vec<Project> {
    Workspace::new(sources).projects(&FxHashSet::default())
}

pub(crate) fn named(sources: &dyn Sources, file: FileId, flags: &[String]) -> Vec<Project> {
    if !flags.is_empty() {
        let folder = std::env::current_dir().unwrap_or_default();
        return vec![project(sources, file, options::anchored(flags, &folder), &|_, _| None)];
    }
    let workspace = Workspace::new(sources);
    let mut projects = workspace.projects(&workspace.unrelated_to(file));
    projects.retain(|project| project.members.contains(&file));
    projects.sort_by_key(|project| project.unit.roots[0] != file);
    if projects.is_empty() {
        projects.push(workspace.inferred(file));
    }
    projects
}

fn project(sources: &dyn Sources, root: FileId, mut flags: Vec<String>, find: Find) -> Project {
    let options = Options::new(&flags);
    includes::prepare(sources, root, &options, find);
    let included = includes::follow(sources, root, &options, find);
    for folder in &included.found_in {
        options::search_last(&mut flags, folder);
    }
    let unit = Unit { notation: Notation::Uuag, roots: vec![root], flags };
    Project { unit, members: included.files.into_iter().rev().collect() }
}

/// Whether the name is written as only a path is: before its extension or its closing mark.
fn may_include(text: &str, name: &Finder<'_>) -> bool {
    name.find_iter(text.as_bytes()).any(|start| {
        let (before, after) = (&text.as_bytes()[..start], &text.as_bytes()[start..]);
        matches!(before.last(), Some(b'"' | b'{' | b'/' | b'\\'))
            && matches!(after.get(name.needle().len()), Some(b'.' | b'"' | b'}'))
    })
}

struct Workspace<'a> {
    sources: &'a dyn Sources,
    grammar_files: Vec<FileId>,
    by_name: FxHashMap<&'a OsStr, Vec<&'a Path>>,
}

impl<'a> Workspace<'a> {
    fn new(sources: &'a dyn Sources) -> Self {
        let all = sources.workspace_files().iter().map(PathBuf::as_path);
        let (mut grammar_files, mut by_name) = (vec![], FxHashMap::<_, Vec<_>>::default());
        for path in all.filter(|path| Notation::of(path) == Some(Notation::Uuag)) {
            grammar_files.push(sources.file(path));
            by_name.entry(path.file_name().unwrap_or_default()).or_default().push(path);
        }
        Workspace { sources, grammar_files, by_name }
    }

    /// The files whose includes cannot lead to this one. Searching their text for its name saves
    /// parsing them.
    fn unrelated_to(&self, file: FileId) -> FxHashSet<FileId> {
        let mut others = self.grammar_files.clone();
        others.retain(|&other| other != file);
        let (mut pending, mut searched) = (vec![file], FxHashSet::default());
        while let Some(below) = pending.pop() {
            let stem = self.sources.path(below).file_stem().filter(|&stem| searched.insert(stem));
            let Some(name) = stem.map(|stem| Finder::new(stem.as_encoded_bytes())) else {
                continue;
            };
            pending.extend(
                others.extract_if(.., |&mut other| may_include(self.sources.text(other), &name)),
            );
        }
        others.into_iter().collect()
    }

    fn projects(&self, skipped: &FxHashSet<FileId>) -> Vec<Project> {
        let mut projects = self.configured();
        let taken = |projects: &[Project]| -> FxHashSet<FileId> {
            projects.iter().flat_map(|project| &project.members).chain(skipped).copied().collect()
        };
        projects.extend(self.listed(&taken(&projects)));
        let mut covered = taken(&projects);
        let mut rest = self.grammar_files.clone();
        rest.retain(|file| !covered.contains(file));
        self.sources.prepare(&rest, Dialect::default());
        let included: FxHashSet<_> = rest.iter().flat_map(|&file| self.included_by(file)).collect();
        // An included file is still uncovered at its turn only on or below a cycle of includes.
        rest.sort_by_key(|file| included.contains(file));
        let (mut inferred, mut roots) = (Vec::<Project>::new(), FxHashSet::default());
        for file in rest {
            if !covered.contains(&file) {
                let project = self.inferred(file);
                covered.extend(&project.members);
                if project.members.iter().any(|member| roots.contains(member)) {
                    inferred.retain(|earlier| !project.members.contains(&earlier.unit.roots[0]));
                }
                roots.insert(file);
                inferred.push(project);
            }
        }
        projects.extend(inferred);
        projects
    }

    fn configured(&self) -> Vec<Project> {
        let entries =
            self.sources.configured().iter().filter(|entry| entry.notation == Notation::Uuag);
        let roots = entries.flat_map(|entry| entry.files.iter().map(move |root| (entry, root)));
        roots
            .map(|(entry, root)| {
                let flags = options::anchored(&entry.flags, &entry.base);
                project(self.sources, self.sources.file(root), flags, &|_, _| None)
            })
            .collect()
    }

    /// Cabal adds source folders to the search path, so includes are looked for by name too.
    fn listed(&self, taken: &FxHashSet<FileId>) -> Vec<Project> {
        let mut projects = vec![];
        let mut seen = FxHashSet::default();
        for list in
            self.sources.workspace_files().iter().filter(|path| path.ends_with(options_file::NAME))
        {
            let base = list.parent().unwrap_or(list);
            for entry in options_file::entries(self.sources.text(self.sources.file(list))) {
                let root = self.sources.file(&base.join(entry.file));
                if !taken.contains(&root) && self.sources.exists(root) && seen.insert(root) {
                    let flags = options::anchored(&entry.flags, base);
                    projects.push(project(self.sources, root, flags, &|from, path| {
                        self.find(from, path)
                    }));
                }
            }
        }
        projects
    }

    fn inferred(&self, root: FileId) -> Project {
        let mut project = project(self.sources, root, vec![], &|from, path| self.find(from, path));
        let summaries =
            project.members.iter().map(|&file| self.sources.summary(file, Dialect::default()));
        let known = summaries.fold(0, |bits, summary| bits | summary.facts);
        let has = |fact| known & fact != 0;
        let is_used = has(facts::USES_SELF_ATTRIBUTE)
            || has(facts::USES_SELF_LOCAL) && !has(facts::DECLARES_SELF_LOCAL);
        if is_used && !has(facts::DECLARES_SELF_ATTRIBUTE) {
            project.unit.flags.push("--self".into());
        }
        project
    }

    fn included_by(&self, file: FileId) -> impl Iterator<Item = FileId> {
        let from = self.sources.path(file);
        let paths = self.sources.summary(file, Dialect::default()).includes.iter();
        paths.filter_map(move |path| {
            includes::resolve_in(self.sources, from.parent()?, path)
                .or_else(|| includes::resolve_in(self.sources, &self.find(from, path)?, path))
        })
    }

    /// The folder under which `path` exists and which is nearest to the including file.
    fn find(&self, from: &Path, path: &str) -> Option<PathBuf> {
        includes::candidates(path).find_map(|candidate| {
            let candidate = ag_frontend::normalize(&candidate);
            let namesakes = self.by_name.get(candidate.file_name()?)?.iter();
            // A scratch buffer or an old revision must not become part of a real grammar.
            let on_disk = namesakes
                .filter(|file| ![from, file].iter().any(|it| it.starts_with(ag_frontend::UNSAVED)));
            let matching = on_disk.filter(|&&file| file != from && file.ends_with(&candidate));
            let nearest = matching.min_by_key(|file| {
                let shared = file.components().zip(from.components()).take_while(|(a, b)| a == b);
                (Reverse(shared.count()), file.components().count())
            })?;
            nearest.ancestors().nth(candidate.components().count()).map(Path::to_owned)
        })
    }
}

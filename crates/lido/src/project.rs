//! Which files make up a specification, and what is known to be missing from them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use ag_frontend::{Configured, Dialect, FileId, Notation, Project, Sources, Unit, normalize};
use rustc_hash::FxHashSet;

use crate::preprocess::find_include;
use crate::syntax::INCLUDED;

pub(crate) const LIKE_LIGA: &str = "--like-liga";

/// What a unit's flags say. Users give `-D` and `-I`; the others are inferred here.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub defines: Vec<String>,
    pub include_folders: Vec<PathBuf>,
    /// The `.lido.eta` files, whose macros Eli puts before each file.
    pub preludes: Vec<PathBuf>,
    /// Roots that no edit may touch.
    pub generated: Vec<PathBuf>,
    /// The `.specs` file that lists every part.
    pub specs: Option<PathBuf>,
    /// Generated files are configured.
    pub is_supplied: bool,
    /// Chains pass through all that reads them, and equal remote accesses share their attributes.
    pub is_like_liga: bool,
    /// Concrete grammars, from which Eli derives rules.
    pub unseen_rules: Vec<String>,
    /// Modules of Eli's library.
    pub unseen_classes: Vec<String>,
    /// Parts that may hold anything, such as FunnelWeb documents.
    pub unseen_text: Vec<String>,
}

impl Settings {
    pub(crate) fn of(flags: &[String]) -> Settings {
        let mut settings = Settings::default();
        for flag in flags {
            match (flag.split_at_checked(2), flag.split_once('=')) {
                (Some(("-D", definition)), _) => settings.defines.push(definition.into()),
                (Some(("-I", folder)), _) => settings.include_folders.push(folder.into()),
                (_, Some(("--prelude", path))) => settings.preludes.push(path.into()),
                (_, Some(("--generated", path))) => settings.generated.push(path.into()),
                (_, Some(("--specs", path))) => settings.specs = Some(path.into()),
                (_, Some(("--unseen-rules", name))) => settings.unseen_rules.push(name.into()),
                (_, Some(("--unseen-classes", name))) => settings.unseen_classes.push(name.into()),
                (_, Some(("--unseen-text", name))) => settings.unseen_text.push(name.into()),
                _ if flag == LIKE_LIGA => settings.is_like_liga = true,
                _ => settings.is_supplied |= flag == "--supplied",
            }
        }
        settings
    }

    /// Whether the user has said what the parts are.
    pub(crate) fn is_listed(&self) -> bool {
        self.specs.is_some() || self.is_supplied
    }
}

fn is_prelude(path: &Path) -> bool {
    extension(path) == "eta" && extension(&path.with_extension("")) == "lido"
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(crate) fn is_control(path: &Path) -> bool {
    extension(path) == "ctl"
}

/// The `.ctl` file that belongs to a specification even where nothing lists it.
pub(crate) fn companion_control(first_root: &Path) -> PathBuf {
    first_root.with_extension("ctl")
}

pub(crate) fn discover(sources: &dyn Sources) -> Vec<Project> {
    let configured = sources.configured().iter().filter(|entry| entry.notation == Notation::Lido);
    let mut projects: Vec<_> =
        configured.filter_map(|entry| configure(sources, entry).into_project(sources)).collect();
    let mut taken: FxHashSet<_> = projects.iter().flat_map(|p| p.members.clone()).collect();

    let files = sources.workspace_files();
    let texts = files.iter().filter(|path| extension(path) == "lido");
    sources.prepare(&Vec::from_iter(texts.map(|path| sources.file(path))), Dialect::default());
    let lists = files.iter().filter(|path| extension(path) == "specs");
    let lists: Vec<_> = lists.map(|path| (path, Parts::listed_by(sources, path))).collect();
    let nested: FxHashSet<_> = (lists.iter())
        .flat_map(|(path, parts)| {
            // Of lists that name one another, the first stands for all.
            let names_back = |other: &PathBuf| {
                lists.iter().any(|(at, parts)| *at == other && parts.lists.contains(*path))
            };
            parts.lists.iter().filter(move |other| other > path || !names_back(other)).cloned()
        })
        .collect();
    let listed = lists.into_iter().filter(|(path, _)| !nested.contains(*path));
    let listed: Vec<_> = (listed.filter_map(|(_, parts)| parts.into_project(sources)))
        .filter(|project| project.members.iter().all(|member| !taken.contains(member)))
        .collect();
    taken.extend(listed.iter().flat_map(|project| project.members.clone()));
    projects.extend(listed);

    let mut folders = BTreeMap::<&Path, Vec<&PathBuf>>::new();
    for path in files.iter().filter(|path| !taken.contains(&sources.file(path))) {
        if matches!(&*extension(path), "lido" | "ctl" | "con" | "eta") {
            folders.entry(folder_of(path)).or_default().push(path);
        }
    }
    projects.extend(folders.into_values().filter_map(|paths| folder(sources, &paths)));
    projects
}

pub(crate) fn named(sources: &dyn Sources, file: FileId, flags: &[String]) -> Option<Project> {
    let path = sources.path(file);
    let mut parts = Parts::default();
    if extension(path) == "specs" {
        parts = match sources.configured().iter().find(|entry| entry.files == [path]) {
            Some(entry) => configure(sources, entry),
            None => Parts::listed_by(sources, path),
        };
    } else {
        parts.texts.push(path.into());
        let concrete = path.with_extension("con");
        // With other files beside it, the concrete grammar is not all that may be missing.
        let is_sibling = |other: &PathBuf| {
            other != path && other.parent() == path.parent() && extension(other) == "lido"
        };
        if sources.exists(sources.file(&concrete))
            && !sources.workspace_files().iter().any(is_sibling)
        {
            parts.add(sources, &concrete);
        }
    }
    parts.add_flags(sources, flags, &std::env::current_dir().unwrap_or_default());
    parts.into_project(sources)
}

/// Whether a `.specs` file beside it lists the file with other text.
pub(crate) fn is_part_of_list(sources: &dyn Sources, file: FileId) -> bool {
    let path = sources.path(file);
    let is_list = |list: &&PathBuf| extension(list) == "specs" && list.parent() == path.parent();
    sources.workspace_files().iter().filter(is_list).any(|list| {
        let Parts { texts, flags, .. } = Parts::listed_by(sources, list);
        let has_more = texts.len() > 1 || flags.iter().any(|flag| flag.starts_with("--unseen-"));
        has_more && texts.iter().any(|text| text == path)
    })
}

fn configure(sources: &dyn Sources, entry: &Configured) -> Parts {
    let mut parts = match &entry.files[..] {
        [only] if extension(only) == "specs" => Parts::listed_by(sources, only),
        files => {
            let mut parts = Parts::default();
            let beside = |path: &&PathBuf| {
                extension(path) == "con" && files.iter().any(|file| file.parent() == path.parent())
            };
            for path in files.iter().chain(sources.workspace_files().iter().filter(beside)) {
                parts.add(sources, path);
            }
            let control = parts.texts.first().map(|first| companion_control(first));
            parts.controls.extend(control.filter(|path| sources.exists(sources.file(path))));
            parts
        }
    };
    parts.add_flags(sources, &entry.flags, &entry.base);
    if !entry.generated.is_empty() {
        // They may supply all or some of what is unseen, which only the text can tell.
        parts.flags.retain(|flag| !flag.starts_with("--unseen-"));
        parts.flags.push("--supplied".into());
    }
    for path in &entry.generated {
        let below = sources.workspace_files().iter().filter(|file| file.starts_with(path));
        let mut files: Vec<_> =
            below.filter(|file| extension(file) == "lido" || is_prelude(file)).collect();
        if files.is_empty() {
            files.push(path);
        }
        for file in files {
            if !sources.exists(sources.file(file)) {
                parts.note_unseen("text", file);
            } else if is_prelude(file) {
                parts.add(sources, file);
            } else if !parts.texts.contains(file) {
                parts.flags.push(format!("--generated={}", file.display()));
                parts.texts.push(file.clone());
            }
        }
    }
    parts
}

/// The files of a folder, less those that another of them includes.
fn folder(sources: &dyn Sources, paths: &[&PathBuf]) -> Option<Project> {
    let mut parts = Parts::default();
    for path in paths {
        parts.add(sources, path);
    }
    let mut included = FxHashSet::default();
    for file in parts.texts.iter().map(|path| sources.file(path)) {
        if !included.contains(&file) {
            included.extend(with_includes(sources, &[file], &[]).into_iter().skip(1));
        }
    }
    parts.texts.retain(|path| !included.contains(&sources.file(path)));
    parts.into_project(sources)
}

/// The roots, then whatever they may include under any condition.
fn with_includes(sources: &dyn Sources, roots: &[FileId], folders: &[PathBuf]) -> Vec<FileId> {
    let (mut members, mut next) = (roots.to_vec(), 0);
    let mut seen: FxHashSet<_> = roots.iter().copied().collect();
    sources.prepare(roots, Dialect::default());
    while let Some(&file) = members.get(next) {
        let dialect = if next < roots.len() { Dialect::default() } else { INCLUDED };
        let includes = sources.summary(file, dialect).includes.iter();
        let found = includes.filter_map(|path| find_include(sources, file, path, folders));
        members.extend(found.filter(|&found| seen.insert(found)));
        next += 1;
    }
    members
}

#[derive(Default)]
struct Parts {
    texts: Vec<PathBuf>,
    controls: Vec<PathBuf>,
    /// The `.specs` files read so far.
    lists: BTreeSet<PathBuf>,
    flags: Vec<String>,
}

impl Parts {
    fn listed_by(sources: &dyn Sources, specs: &Path) -> Parts {
        let flags = vec![format!("--specs={}", specs.display())];
        let mut parts = Parts { flags, ..Parts::default() };
        parts.add(sources, specs);
        parts
    }

    fn add(&mut self, sources: &dyn Sources, path: &Path) {
        let mut pending = vec![path.to_owned()];
        while let Some(path) = pending.pop() {
            let exists = || sources.exists(sources.file(&path));
            match &*extension(&path) {
                "specs" if !sources.is_text(sources.file(&path)) => self.note_unseen("text", &path),
                "lido" | "ctl" if !exists() => self.note_unseen("text", &path),
                "lido" => self.texts.push(path),
                "ctl" => self.controls.push(path),
                "eta" if is_prelude(&path) && !exists() => self.note_unseen("classes", &path),
                "eta" if is_prelude(&path) => {
                    self.flags.push(format!("--prelude={}", path.display()))
                }
                "con" | "bnf" => self.note_unseen("rules", &path),
                "fw" | "gnrc" => self.note_unseen("text", &path),
                "specs" if self.lists.insert(path.clone()) => {
                    let listed = self.read_list(sources.text(sources.file(&path)));
                    let listed = listed.iter().rev();
                    pending.extend(listed.map(|name| normalize(&folder_of(&path).join(name))));
                }
                _ => {}
            }
        }
    }

    /// Answers the plain files that a `.specs` text lists, and notes what Eli would derive.
    fn read_list(&mut self, text: &str) -> Vec<String> {
        let mut pieces = text.split("/*");
        let head = pieces.next().unwrap_or_default();
        let tails = pieces.map(|piece| piece.split_once("*/").map_or("", |(_, tail)| tail));
        let text: String = std::iter::once(head).chain(tails).collect();
        let mut files = vec![];
        for line in text.lines().map(str::trim).filter(|line| !line.starts_with(['#', '%'])) {
            let (name, derivation) = line.split_at(line.find([':', '+']).unwrap_or(line.len()));
            let name = name.trim().trim_matches(['\'', '(', ')']);
            let kind = extension(Path::new(name));
            if name.starts_with('$') {
                if matches!(&*kind, "gnrc" | "fw" | "lido") {
                    self.note_unseen("classes", Path::new(name));
                }
            } else if derivation.is_empty() {
                files.push(name.to_owned());
            } else if matches!(&*kind, "gnrc" | "fw" | "lido" | "specs" | "con") {
                self.note_unseen("text", Path::new(name));
            }
        }
        files
    }

    fn note_unseen(&mut self, what: &str, path: &Path) {
        let flag = format!("--unseen-{what}={}", path.file_name().unwrap_or_default().display());
        if !self.flags.contains(&flag) {
            self.flags.push(flag);
        }
    }

    /// The user's words: `-DNAME[=TEXT]`, `-IFOLDER`, and further files.
    fn add_flags(&mut self, sources: &dyn Sources, flags: &[String], base: &Path) {
        let mut words = flags.iter();
        while let Some(word) = words.next() {
            let Some((option @ ("-D" | "-I"), mut value)) = word.split_at_checked(2) else {
                self.add(sources, &normalize(&base.join(word)));
                continue;
            };
            if value.is_empty() {
                value = words.next().map_or("", String::as_str);
            }
            self.flags.push(match option {
                "-I" => format!("-I{}", normalize(&base.join(value)).display()),
                _ => format!("-D{value}"),
            });
        }
    }

    fn into_project(self, sources: &dyn Sources) -> Option<Project> {
        self.texts.first()?;
        let mut seen = FxHashSet::default();
        let files = self.texts.iter().chain(&self.controls).map(|path| sources.file(path));
        let roots: Vec<_> = files.filter(|&file| seen.insert(file)).collect();
        let settings = Settings::of(&self.flags);
        let mut members = with_includes(sources, &roots, &settings.include_folders);
        members.extend(settings.preludes.iter().map(|path| sources.file(path)));
        Some(Project { unit: Unit { notation: Notation::Lido, roots, flags: self.flags }, members })
    }
}

//! Which files make up which grammar: a file that nothing imports, with all that it imports.

use ag_frontend::{Dialect, FileId, Notation, Project, Sources, Unit};
use rustc_hash::FxHashSet;

/// The file that `import "path"` names in `importer`.
pub(crate) fn imported(sources: &dyn Sources, importer: FileId, path: &str) -> FileId {
    let importer = sources.path(importer);
    sources.file(&importer.parent().unwrap_or(importer).join(path))
}

fn imports(sources: &dyn Sources, file: FileId) -> impl Iterator<Item = FileId> {
    let paths = sources.summary(file, Dialect::default()).includes.iter();
    paths.map(move |path| imported(sources, file, path)).filter(|&it| sources.exists(it))
}

fn rooted_at(sources: &dyn Sources, root: FileId) -> Project {
    let (mut members, mut seen) = (vec![root], FxHashSet::from_iter([root]));
    let mut next = 0;
    while let Some(&file) = members.get(next) {
        let known = members.len();
        members.extend(imports(sources, file).filter(|&it| seen.insert(it)));
        sources.prepare(&members[known..], Dialect::default());
        next += 1;
    }
    Project { unit: Unit { notation: Notation::Agr, roots: vec![root], flags: vec![] }, members }
}

/// The grammars that a file is part of, its own first.
pub(crate) fn named(sources: &dyn Sources, file: FileId) -> Vec<Project> {
    let own = rooted_at(sources, file);
    let paths = sources.workspace_files().iter();
    let paths = paths.filter(|path| Notation::of(path) == Some(Notation::Agr));
    // Searching the text spares parsing the unrelated grammars around it.
    let is_imported = paths.map(|path| sources.file(path)).any(|other| {
        sources.text(other).contains("import") && imports(sources, other).any(|it| it == file)
    });
    let mut projects = if is_imported { discover(sources) } else { vec![] };
    projects.retain(|it| it.members.contains(&file));
    // Of files that import each other, the named one is the root.
    let is_own = |it: &Project| own.members.contains(&it.unit.roots[0]);
    if projects.is_empty() || projects.iter().any(is_own) {
        projects.retain(|it| !is_own(it));
        projects.insert(0, own);
    }
    projects
}

pub(crate) fn discover(sources: &dyn Sources) -> Vec<Project> {
    let paths = sources.workspace_files().iter();
    let paths = paths.filter(|path| Notation::of(path) == Some(Notation::Agr));
    let files: Vec<_> = paths.map(|path| sources.file(path)).collect();
    sources.prepare(&files, Dialect::default());
    let entries = sources.configured().iter().filter(|it| it.notation == Notation::Agr);
    let configured = entries.filter_map(|it| it.files.first()).map(|path| sources.file(path));
    let parts: FxHashSet<_> = files.iter().flat_map(|&file| imports(sources, file)).collect();

    let mut seen = FxHashSet::default();
    let roots = configured.chain(files.iter().copied().filter(|it| !parts.contains(it)));
    let mut projects: Vec<_> =
        roots.filter(|&it| seen.insert(it)).map(|it| rooted_at(sources, it)).collect();
    // Files that import each other have no root of their own.
    seen.extend(projects.iter().flat_map(|it| &it.members));
    for file in files {
        if !seen.contains(&file) {
            let project = rooted_at(sources, file);
            seen.extend(&project.members);
            projects.push(project);
        }
    }
    projects
}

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

pub(crate) fn rooted_at(sources: &dyn Sources, root: FileId) -> Project {
    let (mut members, mut seen) = (vec![root], FxHashSet::from_iter([root]));
    let mut next = 0;
    while let Some(&file) = members.get(next) {
        members.extend(imports(sources, file).filter(|&it| seen.insert(it)));
        next += 1;
    }
    Project { unit: Unit { notation: Notation::Agr, roots: vec![root], flags: vec![] }, members }
}

pub(crate) fn discover(sources: &dyn Sources) -> Vec<Project> {
    let paths = sources.workspace_files().iter();
    let paths = paths.filter(|path| Notation::of(path) == Some(Notation::Agr));
    let files: Vec<_> = paths.map(|path| sources.file(path)).collect();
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

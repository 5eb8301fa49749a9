//! Follows imports. A file is read once, however often it is imported.

use ag_frontend::{Code, Diagnostic, Dialect, FileId, Role, Sources, Target, limits};
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::items::{FileItems, Name};
use crate::project::imported;

impl<'a> Lowering<'a> {
    /// The files in the order of their productions: each before those that it imports.
    pub(super) fn collect_files(&mut self, sources: &'a dyn Sources, root: FileId) -> Vec<FileId> {
        let (mut files, mut seen) = (vec![root], FxHashSet::from_iter([root]));
        let mut chain = vec![(root, self.enter(sources, root))];
        while let Some((importer, imports)) = chain.last_mut() {
            let (importer, Some(import)) = (*importer, imports.next()) else {
                chain.pop();
                continue;
            };
            let (file, path) = (imported(sources, importer, &import.text), &import.text);
            if !sources.exists(file) {
                self.lack_file(Code::MISSING_INCLUDE, import, format!("cannot find `{path}`"));
                continue;
            }
            self.refer(import.anchor, Target::File(file), Role::Use);
            if chain.iter().any(|(open, _)| *open == file) {
                let message = format!("`{path}` imports itself");
                let warning = Diagnostic::warning(Code::CYCLIC_INCLUDE, import.anchor, message);
                self.report(warning.with_label("this import closes the cycle, and is ignored"));
            } else if chain.len() >= limits::INCLUDE_DEPTH {
                let message = format!("imports nest more than {} deep", limits::INCLUDE_DEPTH);
                self.lack_file(Code::LIMIT, import, message);
            } else if seen.insert(file) {
                files.push(file);
                chain.push((file, self.enter(sources, file)));
            }
        }
        files
    }

    fn enter(&mut self, sources: &'a dyn Sources, file: FileId) -> std::slice::Iter<'a, Name> {
        let items = sources.items(file, Dialect::default()).get::<FileItems>();
        self.files.extend(items);
        items.map(|it| it.imports.iter()).unwrap_or_default()
    }

    fn lack_file(&mut self, code: Code, import: &Name, message: String) {
        self.report(Diagnostic::error(code, import.anchor, message));
        self.lacks_file = true;
        self.incomplete.get_or_insert_with(|| format!("`{}` was not read", import.text));
    }
}

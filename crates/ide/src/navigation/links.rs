//! Links on includes.

use ag_frontend::{FileId, Sources, Target};
use ag_syntax::TextRange;

use crate::Snapshot;

impl Snapshot {
    /// The paths in a file that lead to another, in the order of the text.
    pub fn links(&self, file: FileId) -> Vec<(TextRange, FileId)> {
        let Some(view) = self.views_of(file).next() else { return vec![] };
        let mut links: Vec<_> = (view.references_in(file))
            .filter_map(|(range, reference)| match reference.target {
                Target::File(target) if view.sources.exists(target) => Some((range, target)),
                _ => None,
            })
            .collect();
        links.sort_by_key(|(range, _)| range.start());
        links.dedup_by_key(|(range, _)| *range);
        links
    }
}

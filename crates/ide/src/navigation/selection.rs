//! Expand the selection.

use ag_syntax::{AnyLanguage, TextRange};

use crate::{Position, Snapshot};

impl Snapshot {
    /// Ever larger ranges around the cursor, each inside the next. Not empty.
    pub fn selection_ranges(&self, at: Position) -> Vec<TextRange> {
        let around = self.views_of(at.file).next().and_then(|view| {
            let root = view.parsed(at.file)?.tree.root::<AnyLanguage>();
            root.text_range().contains_inclusive(at.offset).then_some(())?;
            let token = root.token_at_offset(at.offset).max_by_key(|token| {
                let text = token.text();
                (text.starts_with(char::is_alphanumeric), !text.trim().is_empty())
            })?;
            let own = (!token.text().trim().is_empty()).then(|| token.text_range());
            // A name may be part of a token, as in host code or before a subscript.
            let name = view.name_at(at).map(|(range, _)| range);
            let name = name.filter(|&name| own.is_some_and(|own| own.contains_range(name)));
            let nodes = token.parent_ancestors().map(|node| node.text_range());
            Some(name.into_iter().chain(own).chain(nodes).collect())
        });
        let mut ranges: Vec<_> = around.unwrap_or_else(|| vec![TextRange::empty(at.offset)]);
        ranges.dedup();
        ranges
    }
}

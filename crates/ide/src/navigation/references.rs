//! Find references, and highlight those in one file.

use ag_frontend::{Role, Span};
use ag_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::names::{Ties, entity};
use crate::{Position, Snapshot};

impl Snapshot {
    /// In every grammar that shares a mention, sorted by path and position.
    pub fn references(&self, at: Position, with_declarations: bool) -> Vec<Span> {
        let (mut start, mut keys) = (None, FxHashSet::default());
        for (view, span, references) in self.meanings(at) {
            start.get_or_insert(span);
            keys.extend(references.iter().map(|reference| view.key(&reference.target)));
        }
        let Some(start) = start else { return vec![] };
        let reached = self.spread(start, |view| {
            let all = view.map.references.iter();
            let same = all.filter(|reference| keys.contains(&view.key(&reference.target)));
            Ties { mentions: same.map(|it| (view.span(it.anchor), it)).collect(), pairs: vec![] }
        });
        let mentions = reached.into_iter().flat_map(|grammar| grammar.mentions);
        let wanted = mentions.filter(|(_, it)| with_declarations || it.role != Role::Declaration);
        let mut spans = wanted.map(|(span, _)| span).collect();
        self.sort_spans(&mut spans);
        spans
    }

    /// In the order of the text.
    pub fn highlights(&self, at: Position) -> Vec<(TextRange, Role)> {
        let Some((view, _, references)) = self.meanings(at).next() else { return vec![] };
        let entities: FxHashSet<_> = references.iter().map(|it| entity(&it.target)).collect();
        let mut found: Vec<_> = (view.references_in(at.file))
            .filter(|(_, reference)| entities.contains(&entity(&reference.target)))
            .map(|(range, reference)| (range, reference.role))
            .collect();
        found.sort_by_key(|&(range, role)| (range.start(), role == Role::Use));
        found.dedup_by_key(|(range, _)| *range);
        found
    }
}

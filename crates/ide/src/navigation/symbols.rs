//! The outline of a file, and the search for a name in the workspace.

use ag_frontend::{Anchor, FileId, NameKind, OutlineItem, Role, Span, Target};
use rustc_hash::FxHashSet;

use crate::Snapshot;
use crate::view::View;

/// More than anyone reads; the query narrows them down.
const MOST_SYMBOLS: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WorkspaceSymbol {
    /// With its holder, if it has one: `Expr.env`.
    pub name: String,
    pub kind: NameKind,
    pub span: Span,
}

impl Snapshot {
    pub fn outline(&self, file: FileId) -> Vec<OutlineItem> {
        let outline = |view: View<'_>| Some(view.front_end.outline(&view.parsed(file)?.tree));
        self.views_of(file).find_map(outline).unwrap_or_default()
    }

    /// The names that hold the letters of `query` in order, best first.
    pub fn workspace_symbols(&self, query: &str) -> Vec<WorkspaceSymbol> {
        let query = query.trim().to_lowercase();
        let (mut found, mut seen) = (vec![], FxHashSet::default());
        for view in self.projects().into_iter().map(|project| self.view(&project.unit)) {
            for (name, kind, anchor) in declared(view) {
                let Some(distance) = distance(&query, &name.to_lowercase()) else { continue };
                let span = view.span(anchor);
                if seen.insert((span, name.clone())) {
                    found.push((distance, WorkspaceSymbol { name, kind, span }));
                }
            }
        }
        found.sort_by_cached_key(|(distance, it)| {
            let place = (self.path(it.span.file), it.span.range.start());
            (*distance, it.kind != NameKind::Symbol, it.name.clone(), place)
        });
        found.into_iter().take(MOST_SYMBOLS).map(|(_, symbol)| symbol).collect()
    }
}

fn declared(view: View<'_>) -> impl Iterator<Item = (String, NameKind, Anchor)> {
    let (grammar, map) = (view.grammar, view.map);
    let symbols = (grammar.symbols.iter().zip(&map.symbols))
        .map(|(symbol, &anchor)| (symbol.name.to_string(), NameKind::Symbol, anchor));
    let attributes = (grammar.attributes.iter_enumerated())
        .filter(|(_, attribute)| attribute.transports.is_none())
        .map(|(id, _)| {
            (grammar.attribute_label(id), NameKind::Attribute, map.attributes[id].anchor)
        });
    let productions = (grammar.productions.iter().zip(&map.productions))
        .map(|(it, source)| (it.name.to_string(), NameKind::Production, source.header));
    let others = map.references.iter().filter_map(|reference| match &reference.target {
        Target::Other(kind, name, None) if reference.role == Role::Declaration => {
            Some((name.to_string(), *kind, reference.anchor))
        }
        _ => None,
    });
    symbols.chain(attributes).chain(productions).chain(others)
}

/// Smaller for a better match.
fn distance(query: &str, name: &str) -> Option<u8> {
    let last = name.rsplit('.').next().unwrap_or(name);
    let mut letters = name.chars();
    if name == query || last == query {
        Some(0)
    } else if name.starts_with(query) || last.starts_with(query) {
        Some(1)
    } else if name.contains(query) {
        Some(2)
    } else {
        query.chars().all(|wanted| letters.any(|letter| letter == wanted)).then_some(3)
    }
}

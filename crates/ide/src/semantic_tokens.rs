//! What each name is, for colouring. Keywords, strings and comments are left to the editor.

use ag_frontend::{FileId, NameKind, Role};
use ag_grammar::Kind;
use ag_syntax::TextRange;

use crate::Snapshot;
use crate::names::Sort;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: TextRange,
    pub kind: TokenKind,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Attribute(Kind),
    /// A name that declares an inherited and a synthesized attribute at once.
    Chained,
    Local,
    Child,
    Name(NameKind),
}

impl Snapshot {
    /// Those that touch `within`, in order. None overlaps another or spans lines.
    pub fn semantic_tokens(&self, file: FileId, within: Option<TextRange>) -> Vec<SemanticToken> {
        let Some(view) = self.views_of(file).next() else { return vec![] };
        let text = self.text(file);
        let mut tokens: Vec<_> = (view.references_in(file))
            .filter(|&(range, _)| within.is_none_or(|within| within.intersect(range).is_some()))
            .filter(|&(range, _)| !range.is_empty() && !text[range].contains('\n'))
            .filter_map(|(range, reference)| {
                let kind = match view.key(&reference.target).sort {
                    Sort::Attribute(kind) => TokenKind::Attribute(kind),
                    Sort::Local => TokenKind::Local,
                    Sort::Child => TokenKind::Child,
                    Sort::Named(NameKind::Block) | Sort::File(_) => return None,
                    Sort::Named(kind) => TokenKind::Name(kind),
                };
                Some(SemanticToken { range, kind, role: reference.role })
            })
            .collect();
        tokens.sort_by_key(|token| (token.range.start(), token.range.len()));
        tokens.dedup_by(|next, kept| {
            if let (TokenKind::Attribute(a), TokenKind::Attribute(b)) = (kept.kind, next.kind)
                && a != b
            {
                kept.kind = TokenKind::Chained;
            }
            next.range.start() < kept.range.end()
        });
        tokens
    }
}

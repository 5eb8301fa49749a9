//! What rules read from terminals and fields. `Grammar` leaves these values out, since they are
//! always at hand, but the textbooks draw them.

use ag_frontend::{NameKind, Origin, Piece, Span, Target};
use ag_grammar::{ProductionId, RuleId};

use crate::view::View;

pub(super) struct Read<'db> {
    pub(super) rule: RuleId,
    /// As the right side names it: `digit`, `digit1`.
    pub(super) terminal: &'db str,
    /// The `lexval` of `digit.lexval`. Without it, the terminal is the value.
    pub(super) attribute: Option<&'db str>,
}

pub(super) fn reads<'db>(view: View<'db>, id: ProductionId) -> Vec<Read<'db>> {
    let rules = view.map.productions[id].rules.iter_enumerated();
    let written = rules.filter(|(_, it)| it.origin == Origin::Written);
    let rules: Vec<_> = written.map(|(rule, it)| (rule, view.span(it.whole))).collect();
    let mentions = view.map.references.iter().filter(|it| {
        matches!(it.target, Target::Other(NameKind::Terminal, _, scope) if scope.is_none_or(|it| it == id))
            && rules.iter().any(|(_, rule)| rule.file == it.anchor.file)
    });
    let read = |at: Span| {
        let is_around = |it: &Span| it.file == at.file && it.range.contains_range(at.range);
        let &(rule, _) = rules.iter().find(|(_, whole)| is_around(whole))?;
        let (terminal, rest) =
            split_name(&ag_db::text(view.db, at.file)[at.range.start().into()..]);
        let attribute = rest.strip_prefix('.').map(|rest| split_name(rest).0);
        Some(Read { rule, terminal, attribute: attribute.filter(|it| !it.is_empty()) })
    };
    mentions.filter_map(|it| read(view.span(it.anchor))).collect()
}

/// A sample names each terminal bare; the signature has it as the rules do.
pub(super) fn with_subscripts(sample: &[Piece], signature: &str) -> Vec<Piece> {
    let mut words = signature.split_whitespace();
    let spell = |piece: &Piece| {
        let Piece::Text(name) = piece else { return piece.clone() };
        let is_subscript = |rest: &str| rest.chars().all(|it| it.is_numeric() || it == '_');
        let mut ahead = words.clone();
        let found = ahead.find(|word| word.strip_prefix(&**name).is_some_and(is_subscript));
        found.inspect(|_| words = ahead).map_or(piece.clone(), |word| Piece::Text(word.into()))
    };
    sample.iter().map(spell).collect()
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(
        text.find(|it: char| !it.is_alphanumeric() && !"_'".contains(it)).unwrap_or(text.len()),
    )
}

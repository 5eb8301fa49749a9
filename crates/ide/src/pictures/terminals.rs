//! What rules read from terminals and fields. `Grammar` leaves these values out, since they are
//! always at hand, but the textbooks draw them.

use ag_db::{Db, UnitKey};
use ag_frontend::{NameKind, Origin, Piece, Span, Target};
use ag_grammar::{ProductionId, RuleId};
use ag_syntax::TextSize;

use crate::view::View;

pub(super) struct Read<'db> {
    pub(super) rule: RuleId,
    /// As the right side names it: `digit`, `digit1`.
    pub(super) terminal: &'db str,
    /// The `lexval` of `digit.lexval`. Without it, the terminal is the value.
    pub(super) attribute: Option<&'db str>,
}

pub(super) fn reads<'db>(view: View<'db>, id: ProductionId) -> Vec<Read<'db>> {
    let (mentions, mut reads) = (mentions(view.db, view.key), vec![]);
    let rules = view.map.productions[id].rules.iter_enumerated();
    for (rule, source) in rules.filter(|(_, it)| it.origin == Origin::Written) {
        let Span { file, range } = view.span(source.whole);
        let [first, end] = [range.start(), range.end()]
            .map(|offset| mentions.partition_point(|&it| it < (file.0, offset)));
        for &(_, offset) in &mentions[first..end] {
            let (terminal, rest) = split_name(&ag_db::text(view.db, file)[offset.into()..]);
            let attribute = rest.strip_prefix('.').map(|rest| split_name(rest).0);
            // One rule may serve several productions, and the name be a child in this one.
            if view.grammar.productions[id].children.iter().all(|it| it.name != terminal) {
                reads.push(Read {
                    rule,
                    terminal,
                    attribute: attribute.filter(|it| !it.is_empty()),
                });
            }
        }
    }
    reads
}

/// The file and offset of each mention of a terminal, sorted, so that drawing every production
/// does not search all references for each.
#[salsa::tracked(no_eq)]
fn mentions<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Vec<(u32, TextSize)> {
    let view = View::new(db, key);
    let all = view.map.references.iter();
    let terminals = all.filter(|it| matches!(it.target, Target::Other(NameKind::Terminal, ..)));
    let spans = terminals.map(|it| view.span(it.anchor));
    let mut places: Vec<_> = spans.map(|it| (it.file.0, it.range.start())).collect();
    places.sort_unstable();
    places.dedup();
    places
}

/// A sample names each terminal bare; the signature has it as the rules do.
pub(super) fn with_subscripts(sample: &[Piece], signature: &str) -> Vec<Piece> {
    let mut words = signature.split_whitespace();
    let spell = |piece: &Piece| {
        let (Piece::Text(name) | Piece::Token { name, .. }) = piece else { return piece.clone() };
        let is_subscript = |rest: &str| rest.chars().all(|it| it.is_numeric() || it == '_');
        let mut ahead = words.clone();
        let found = ahead.find(|word| word.strip_prefix(&**name).is_some_and(is_subscript));
        Piece::Text(found.inspect(|_| words = ahead).map_or(name.clone(), Into::into))
    };
    sample.iter().map(spell).collect()
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(
        text.find(|it: char| !it.is_alphanumeric() && !"_'".contains(it)).unwrap_or(text.len()),
    )
}

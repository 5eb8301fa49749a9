//! Removing an attribute that nothing reads.

use ag_frontend::{Anchor, Context, Edit, NameKind, Role, Target};
use ag_grammar::AttributeId;
use ag_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::text::{self, Node, tokens};
use crate::syntax::kind::SyntaxKind::*;

/// `None` where another symbol shares a computation or a `SYMBOL` declaration with it.
pub(super) fn remove(context: Context<'_>, attribute: AttributeId) -> Option<Vec<Edit>> {
    let (references, removed) =
        (&context.lowered.map.references, &context.lowered.grammar.attributes[attribute]);
    if removed.transports.is_some() {
        return None;
    }
    let means_it = |target: &Target| match target {
        Target::Attribute(id) => *id == attribute,
        Target::Occurrence(_, occurrence) => occurrence.attribute() == Some(attribute),
        _ => false,
    };
    // A class that nothing inherits may still need what `ATTR` says.
    let by_spelling = Target::Other(NameKind::Attribute, removed.name.clone(), None);
    let is_spelled_elsewhere =
        references.iter().any(|it| it.target == by_spelling && it.role != Role::Declaration);
    let others = references.iter().filter(|it| !means_it(&it.target));
    let others = others.filter(|it| it.target != by_spelling || is_spelled_elsewhere);
    let shared: FxHashSet<Anchor> = others.map(|it| it.anchor).collect();

    let (mut edits, mut done) = (vec![], FxHashSet::default());
    for reference in references.iter().filter(|it| means_it(&it.target) && done.insert(it.anchor)) {
        let anchor = reference.anchor;
        let node =
            text::enclosing(context, anchor, &[Computation, AttributeGroup, AttrDeclaration]);
        let range = match (reference.role, node) {
            (Role::Declaration, Some(node))
                if node.kind() == AttrDeclaration && shared.contains(&anchor) =>
            {
                continue;
            }
            (Role::Declaration, None) if !is_in_symbol(context, anchor) => continue,
            (Role::Use, _) | (_, None) => return None,
            _ if shared.contains(&anchor) => return None,
            (Role::Definition, Some(computation)) => computation.text_range(),
            (Role::Declaration, Some(group)) => {
                declared_range(&group, context.sources.span(anchor).range)
            }
        };
        edits.push(text::delete(context, anchor.file, range));
    }
    Some(edits)
}

fn is_in_symbol(context: Context<'_>, anchor: Anchor) -> bool {
    let parsed = context.sources.parsed(anchor.file, anchor.dialect);
    let root: Node = parsed.tree.root();
    root.covering_element(parsed.anchors.range(anchor))
        .ancestors()
        .any(|it| it.kind() == AttributeGroup)
}

/// The name with its comma, or as much around it as declares nothing else.
fn declared_range(group: &Node, name: TextRange) -> TextRange {
    let names = tokens(group)
        .take_while(|token| token.kind() != Colon)
        .filter(|token| token.kind() == Word);
    if let Some(range) = among(names.map(|token| token.text_range()).collect(), name) {
        return range;
    }
    let Some(symbol) = group.parent().filter(|_| group.kind() == AttributeGroup) else {
        return group.text_range();
    };
    let groups = symbol.children().filter(|child| child.kind() == AttributeGroup);
    among(groups.map(|it| it.text_range()).collect(), group.text_range())
        .unwrap_or(symbol.text_range())
}

/// An item and the separator between it and a neighbour, if it has one.
fn among(items: Vec<TextRange>, item: TextRange) -> Option<TextRange> {
    let index = items.iter().position(|&each| each == item)?;
    match items.get(index + 1) {
        Some(next) => Some(TextRange::new(item.start(), next.start())),
        None => Some(TextRange::new(items[index.checked_sub(1)?].end(), item.end())),
    }
}

//! Removes an attribute's declaration, for every symbol that shares it, and its rules.

use ag_frontend::{Anchor, Context, Edit, FileId, Role, Target};
use ag_grammar::{AttributeId, Occurrence};
use ag_syntax::{Kind, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Document;
use crate::lower::Details;
use crate::syntax::{Syntax, SyntaxNode, SyntaxToken, line_end, line_start, text_range};

pub(super) fn remove_attribute(context: Context<'_>, attribute: AttributeId) -> Option<Vec<Edit>> {
    let map = &context.lowered.map;
    let declaration = map.attributes[attribute].anchor;
    if !context.lowered.private::<Details>()?.is_declared[attribute] {
        return None;
    }
    let (mut definitions, mut reads, mut others) = (vec![], vec![], FxHashSet::default());
    for reference in &map.references {
        let Target::Occurrence(_, Occurrence::Attribute(_, mentioned)) = reference.target else {
            continue;
        };
        match reference.role {
            _ if map.attributes[mentioned].anchor != declaration => {
                _ = others.insert(reference.anchor)
            }
            Role::Definition => definitions.push(reference.anchor),
            _ => reads.push(reference.anchor),
        }
    }
    // Such a rule also serves a symbol that declares the name elsewhere.
    if definitions.iter().any(|definition| others.contains(definition)) {
        return None;
    }
    let mut edits = vec![];
    for &(file, _) in &context.lowered.files {
        let here = || definitions.iter().copied().filter(|anchor| anchor.file == file);
        if here().next().is_some() {
            edits.extend(remove_definitions(context, file, here())?);
        }
    }
    let is_removed = |&read: &Anchor| {
        let span = context.sources.span(read);
        edits
            .iter()
            .any(|edit: &Edit| edit.file == span.file && edit.range.contains_range(span.range))
    };
    if !reads.iter().all(is_removed) {
        return None;
    }
    edits.push(remove_declaration(context, declaration)?);
    Some(edits)
}

fn remove_definitions(
    context: Context<'_>,
    file: FileId,
    names: impl Iterator<Item = Anchor>,
) -> Option<Vec<Edit>> {
    let document = Document::open(context, file)?;
    let mut edits = vec![];
    let mut by_group: FxHashMap<SyntaxNode, FxHashSet<SyntaxNode>> = FxHashMap::default();
    for name in names {
        let name = document.root.covering_element(context.sources.span(name).range).into_token()?;
        let parent = name.parent()?;
        match parent.kind() {
            Syntax::Rule => _ = by_group.entry(parent.parent()?).or_default().insert(parent),
            Syntax::Augment => edits.push(delete(&document, parent.text_range())),
            Syntax::Pattern => edits.push(blank_in_pattern(&document, &name)?),
            _ => return None,
        }
    }
    for (group, rules) in by_group {
        remove_rules(&document, &group, &rules, &mut edits);
    }
    edits.sort_by_key(|edit| edit.range.start());
    edits.dedup();
    Some(edits)
}

/// The rules of a group share the holder before the first.
fn remove_rules(
    document: &Document,
    group: &SyntaxNode,
    rules: &FxHashSet<SyntaxNode>,
    edits: &mut Vec<Edit>,
) {
    let Some(kept) = group.children().find(|rule| !rules.contains(rule)) else {
        return edits.push(delete(document, group.text_range()));
    };
    let (start, kept_start) = (group.text_range().start(), kept.text_range().start());
    if let Some(first) = group.first_child().filter(|first| *first != kept) {
        let holder = document.text[TextRange::new(start, first.text_range().start())].trim_end();
        let holder_end = document.column(start) + holder.chars().count();
        // The next rule moves up and keeps its column, on which the layout of its code depends.
        let gap = match document.column(kept_start).checked_sub(holder_end) {
            Some(spaces) => " ".repeat(spaces),
            None => format!("\n{}", " ".repeat(document.column(kept_start))),
        };
        edits.push(document.replace(TextRange::new(start, kept_start), format!("{holder}{gap}")));
    }
    let later =
        rules.iter().map(|rule| rule.text_range()).filter(|range| range.start() > kept_start);
    edits.extend(later.map(|range| delete(document, range)));
}

/// Puts `_` for `child.name` or `name`, padded so that the code after it stays in its column.
fn blank_in_pattern(document: &Document, name: &SyntaxToken) -> Option<Edit> {
    let mut before = neighbours(name, SyntaxToken::prev_token).peekable();
    let has_holder = before.next_if(|token| token.kind() == Syntax::Dot).is_some();
    let first = if has_holder { before.next()? } else { name.clone() };
    let first = before.next_if(|token| token.kind() == Syntax::Tilde).unwrap_or(first);
    let range = first.text_range().cover(name.text_range());
    let is_alias = neighbours(name, SyntaxToken::next_token).next()?.kind() == Syntax::At;
    let width = document.column(range.end()).saturating_sub(document.column(range.start()));
    (!is_alias).then(|| document.replace(range, format!("{:width$}", "_")))
}

fn remove_declaration(context: Context<'_>, name: Anchor) -> Option<Edit> {
    let document = Document::open(context, name.file)?;
    let declaration = document.node(context, name, Syntax::AttributeDeclaration)?;
    let name = document.root.covering_element(context.sources.span(name).range).into_token()?;
    if declaration.children_with_tokens().any(|part| part.kind() == Syntax::Comma) {
        return Some(delete(&document, with_comma(&name, &name)));
    }
    // What would be left empty goes too, up to an `ATTR`.
    let mut node = declaration;
    while let Some(parent) = node.parent().filter(|parent| {
        let is_list = matches!(parent.kind(), Syntax::AttributeGroup | Syntax::Attributes);
        parent.kind() == Syntax::Attr || is_list && parent.children().count() == 1
    }) {
        node = parent;
    }
    Some(delete(&document, with_comma(&node.first_token()?, &node.last_token()?)))
}

/// From `first` to `last`, with the comma that parts them from a neighbour.
fn with_comma(first: &SyntaxToken, last: &SyntaxToken) -> TextRange {
    let range = first.text_range().cover(last.text_range());
    let comma = |token: Option<SyntaxToken>| token.filter(|token| token.kind() == Syntax::Comma);
    let after = comma(neighbours(last, SyntaxToken::next_token).next());
    let comma = after.or_else(|| comma(neighbours(first, SyntaxToken::prev_token).next()));
    comma.map_or(range, |comma| range.cover(comma.text_range()))
}

fn neighbours(
    token: &SyntaxToken,
    step: fn(&SyntaxToken) -> Option<SyntaxToken>,
) -> impl Iterator<Item = SyntaxToken> + use<> {
    std::iter::successors(step(token), step).filter(|token| !token.kind().is_trivia())
}

/// Takes whole lines if nothing else is on them, and else the space on one side.
fn delete(document: &Document, range: TextRange) -> Edit {
    let text = &*document.text;
    let (start, end) = (usize::from(range.start()), usize::from(range.end()));
    let (first, last) = (line_start(text, start), line_end(text, end));
    let (before, after) = (&text[first..start], &text[end..last]);
    let is_last = after.trim().is_empty() || after.trim_start().starts_with("--");
    let (range, replacement) = match (before.trim().is_empty(), is_last) {
        (true, true) => (text_range(first, text.len().min(last + 1)), String::new()),
        (false, true) => (text_range(first + before.trim_end().len(), end), String::new()),
        // Code follows, whose layout depends on its column.
        _ if after.contains('=') && !text[start..end].contains('\n') => {
            (range, " ".repeat(document.column(range.end()) - document.column(range.start())))
        }
        _ if after.contains('=') => {
            (range, format!("\n{}", " ".repeat(document.column(range.end()))))
        }
        _ if text[start..].starts_with(',') => (range, String::new()),
        _ => (text_range(start, last - after.trim_start().len()), String::new()),
    };
    document.replace(range, replacement)
}

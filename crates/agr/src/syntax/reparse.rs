//! After an edit, parses only the stretch between two productions that it left alone.
//!
//! A line that begins like `A ->` ends whatever is open, short of a comment. No look ahead passes
//! that arrow, and neither the lexer nor the parser brings any state across such a line. So the
//! text from one such fence to another parses alone as it does in its file, provided that the
//! second still comes out as the production it was.

use ag_syntax::{Kind, SyntaxError, TextRange, TextSize, Tree, changed_range};

use super::kind::SyntaxKind;

/// The stretch that was parsed again. The top-level nodes outside it are the old ones.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    old: TextRange,
    new: TextRange,
}

impl Window {
    /// Where a stretch of the new text lay, if it is outside the window.
    pub(crate) fn formerly(self, range: TextRange) -> Option<TextRange> {
        if range.end() <= self.new.start() {
            return Some(range);
        }
        (range.start() >= self.new.end()).then(|| range - self.new.end() + self.old.end())
    }
}

#[derive(Clone, Copy)]
struct Fence {
    /// Among the root's children.
    index: usize,
    /// Where the space before it begins, which holds the line end.
    space: TextSize,
    range: TextRange,
}

fn fences(tree: &Tree) -> impl Iterator<Item = Fence> {
    let is = |raw: ag_syntax::rowan::SyntaxKind, kind: SyntaxKind| raw.0 == kind.raw();
    let (mut offset, mut line_end) = (TextSize::new(0), None);
    tree.green.children().enumerate().filter_map(move |(index, child)| {
        let range = TextRange::at(offset, child.text_len());
        offset = range.end();
        let ends_line = is(child.kind(), SyntaxKind::Space)
            && child.as_token().is_some_and(|space| space.text().contains('\n'));
        let space = std::mem::replace(&mut line_end, ends_line.then_some(range.start()))?;
        let node = child.into_node().filter(|it| is(it.kind(), SyntaxKind::Productions))?;
        let has_arrow = node.children().any(|it| is(it.kind(), SyntaxKind::Arrow));
        (has_arrow && !has_error_at(tree, range.start())).then_some(Fence { index, space, range })
    })
}

/// An error at the first token of a production may be about what came before.
fn has_error_at(tree: &Tree, offset: TextSize) -> bool {
    tree.errors.binary_search_by_key(&offset, |error| error.range.start()).is_ok()
}

/// Exactly the tree of a whole parse, or `None` if the edit reaches too far.
pub(crate) fn reparse(text: &str, old_text: &str, old: &Tree) -> Option<(Tree, Window)> {
    let changed = changed_range(old_text, text);
    let (mut first, mut last) = (None, None);
    for fence in fences(old) {
        if fence.range.end() < changed.start() {
            first = Some(fence);
        } else if fence.space >= changed.end() {
            last = Some(fence);
            break;
        }
    }
    let start = first.map_or(TextSize::new(0), |fence| fence.space);
    let old_end = last.map_or(TextSize::of(old_text), |fence| fence.range.start());
    let end = old_end + TextSize::of(text) - TextSize::of(old_text);
    let overlap = last.map_or(TextSize::new(0), |fence| fence.range.len());
    let middle = super::parse(&text[TextRange::new(start, end + overlap)]);
    if old.is_too_deep() || middle.is_too_deep() {
        return None;
    }

    let mut children = middle.green.children();
    if let Some(fence) = last {
        let was = old.green.children().nth(fence.index);
        if children.next_back() != was || has_error_at(&middle, end - start) {
            return None;
        }
    }
    let replaced = first.map_or(0, |fence| fence.index - 1)
        ..last.map_or(old.green.children().len(), |fence| fence.index);
    let green = old.green.splice_children(replaced, children.map(|it| it.to_owned()));

    let at = |error: &&SyntaxError| error.range.start();
    let moved = |error: &SyntaxError, from, to| SyntaxError {
        range: error.range - from + to,
        message: error.message.clone(),
    };
    let before = old.errors.iter().filter(|it| first.is_some() && at(it) <= start).cloned();
    let within = middle.errors.iter().filter(|it| last.is_none() || at(it) < end - start);
    let after = old.errors.iter().filter(|it| last.is_some() && at(it) >= old_end);
    let errors = before
        .chain(within.map(|it| moved(it, TextSize::new(0), start)))
        .chain(after.map(|it| moved(it, old_end, end)));
    let window = Window { old: TextRange::new(start, old_end), new: TextRange::new(start, end) };
    Some((Tree { green, errors: errors.collect() }, window))
}

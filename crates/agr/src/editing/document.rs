//! Edits to blocks in braces that keep the layout around them.

use ag_frontend::{Anchor, Context, Dialect, Edit, FileId};
use ag_syntax::{TextRange, TextSize};

use crate::syntax::kind::{Node, SyntaxKind as K, Token, children, token, tokens};
use crate::syntax::spelling;

const INDENT: &str = "  ";

pub(crate) struct Document<'a> {
    file: FileId,
    pub(crate) text: &'a str,
    pub(crate) root: Node,
}

/// The innermost node of a kind around an anchor.
pub(crate) fn node_at(context: Context<'_>, anchor: Anchor, kind: K) -> Option<Node> {
    let root: Node = context.sources.parsed(anchor.file, anchor.dialect).tree.root();
    let element = root.covering_element(context.sources.span(anchor).range);
    element.ancestors().find(|it| it.kind() == kind)
}

impl<'a> Document<'a> {
    pub(crate) fn new(context: Context<'a>, file: FileId) -> Self {
        let root = context.sources.parsed(file, Dialect::default()).tree.root();
        Document { file, text: context.sources.text(file), root }
    }

    pub(crate) fn edit(&self, range: TextRange, text: String) -> Edit {
        Edit { file: self.file, range, text }
    }

    /// The text of its line before an offset.
    fn lead(&self, offset: TextSize) -> &'a str {
        let before = &self.text[..offset.into()];
        &before[before.rfind('\n').map_or(0, |it| it + 1)..]
    }

    pub(crate) fn indentation(&self, offset: TextSize) -> &'a str {
        let lead = self.lead(offset);
        &lead[..lead.len() - lead.trim_start().len()]
    }

    /// Adds lines at the end of a node's braces. `None` if they are not closed.
    pub(crate) fn append(&self, block: &Node, lines: &[String]) -> Option<Edit> {
        let (open, close) = (token(block, K::LeftBrace)?, token(block, K::RightBrace)?);
        let (start, end) = (open.text_range().end(), close.text_range().start());
        let inside = self.text[TextRange::new(start, end)].trim_end();
        let tail = TextRange::new(start + TextSize::of(inside), end);
        if inside.is_empty() && !self.text[tail].contains('\n') {
            return Some(self.edit(tail, self.interior(start, lines)));
        }
        let text = if self.text[tail].contains('\n') {
            let mut starts = block.children().map(|it| it.text_range().start());
            let own_line = starts.find(|&it| self.lead(it).trim().is_empty());
            let deeper = || format!("{}{INDENT}", self.indentation(start));
            let indentation = own_line.map_or_else(deeper, |it| self.lead(it).to_owned());
            lines.iter().map(|line| format!("\n{indentation}{line}")).collect()
        } else {
            format!("{} {}", if inside.ends_with(';') { "" } else { ";" }, lines.join("; "))
        };
        Some(self.edit(TextRange::empty(tail.start()), text))
    }

    /// What goes between new braces on the line of `offset`.
    fn interior(&self, offset: TextSize, lines: &[String]) -> String {
        if let [line] = lines {
            return format!(" {line} ");
        }
        let outer = self.indentation(offset);
        let lines: String = lines.iter().map(|line| format!("\n{outer}{INDENT}{line}")).collect();
        format!("{lines}\n{outer}")
    }

    pub(crate) fn add_block(&self, header: TextRange, lines: &[String]) -> Edit {
        let text = format!(" {{{}}}", self.interior(header.end(), lines));
        self.edit(TextRange::empty(header.end()), text)
    }

    /// Several lines take a line each where the old text had its own.
    pub(crate) fn replace_with_lines(&self, range: TextRange, lines: &[String]) -> Edit {
        let lead = self.lead(range.start());
        let separator = if lead.trim().is_empty() { format!("\n{lead}") } else { "; ".to_owned() };
        self.edit(range, lines.join(&separator))
    }

    /// Inserts a line above a node, and above the comments that lead into it.
    pub(crate) fn insert_above(&self, node: &Node, line: &str) -> Edit {
        let mut start = node.text_range().start();
        let mut previous = node.prev_sibling_or_token();
        while let Some(space) = previous.filter(|it| it.kind() == K::Space)
            && self.text[space.text_range()].matches('\n').count() == 1
            && let Some(comment) =
                space.prev_sibling_or_token().filter(|it| it.kind() == K::Comment)
            && comment.prev_sibling_or_token().is_some()
            && self.lead(comment.text_range().start()).trim().is_empty()
        {
            start = comment.text_range().start();
            previous = comment.prev_sibling_or_token();
        }
        self.edit(TextRange::empty(start), format!("{line}\n{}", self.indentation(start)))
    }

    /// Removes children of a block with their separators, and the lines that they leave empty.
    pub(crate) fn remove(&self, block: &Node, removed: &[TextRange]) -> Vec<Edit> {
        let is_separator = |it: char| matches!(it, ' ' | '\t' | ';' | ',');
        let mut ranges: Vec<TextRange> = vec![];
        for node in block.children().filter(|it| removed.contains(&it.text_range())) {
            let range = node.text_range();
            let after = &self.text[range.end().into()..];
            let end = range.end() + TextSize::of(after)
                - TextSize::of(after.trim_start_matches(is_separator));
            let joined = ranges.pop_if(|last| last.end() == range.start());
            ranges.push(TextRange::new(joined.unwrap_or(range).start(), end));
        }
        let widen = |range: TextRange| {
            let (lead, after) = (self.lead(range.start()), &self.text[range.end().into()..]);
            let line_end = ["\n", "\r\n"].into_iter().find(|it| after.starts_with(it));
            let kept = lead.trim_end_matches(is_separator);
            let start = range.start() - TextSize::of(lead) + TextSize::of(kept);
            let (end, text) = match line_end {
                Some(line_end) if kept.is_empty() => (range.end() + TextSize::of(line_end), ""),
                Some(_) => (range.end(), ""),
                None if after.is_empty() => (range.end(), ""),
                None if after.starts_with('}') && !kept.is_empty() => {
                    (range.end(), if kept.ends_with('{') { "" } else { " " })
                }
                None => return self.edit(range, String::new()),
            };
            self.edit(TextRange::new(start, end), text.to_owned())
        };
        ranges.into_iter().map(widen).collect()
    }

    /// Removes one attribute of one symbol from a declaration.
    pub(crate) fn undeclare(
        &self,
        group: &Node,
        name: TextRange,
        holder: &str,
    ) -> Option<Vec<Edit>> {
        let (line, declaration) = (group.parent()?, group.parent()?.parent()?);
        let (symbols, lines) = (words(&declaration), children(&declaration, K::AttrLine).count());
        let groups: Vec<_> = children(&line, K::AttrGroup).map(|it| it.text_range()).collect();
        let names: Vec<_> = words(group).iter().map(Token::text_range).collect();
        let is_alone = names.len() == 1 && groups.len() == 1 && lines == 1;
        let own = symbols.iter().find(|it| spelling::name(it.text()) == holder)?.text_range();
        let symbols: Vec<_> = symbols.iter().map(Token::text_range).collect();
        let mut edits = match () {
            _ if is_alone && symbols.len() > 1 => return Some(vec![self.unlist(&symbols, own)?]),
            _ if is_alone => self.remove(&self.root, &[declaration.text_range()]),
            _ if names.len() > 1 => vec![self.unlist(&names, name)?],
            _ if groups.len() > 1 => vec![self.unlist(&groups, group.text_range())?],
            _ => self.remove(&declaration, &[line.text_range()]),
        };
        // The other symbols keep it, in a declaration of their own.
        let others: Vec<_> =
            symbols.iter().filter(|&&it| it != own).map(|&it| &self.text[it]).collect();
        if !others.is_empty() {
            let (keyword, end) = (line.first_token()?, declaration.text_range().end());
            let suffix = group.first_child().map(|it| format!(": {it}")).unwrap_or_default();
            let (indentation, name) =
                (self.indentation(declaration.text_range().start()), &self.text[name]);
            let text =
                format!("\n{indentation}attr {} {{ {keyword} {name}{suffix} }}", others.join(", "));
            edits.push(self.edit(TextRange::empty(end), text));
        }
        Some(edits)
    }

    /// Removes one of several elements that commas separate.
    fn unlist(&self, elements: &[TextRange], removed: TextRange) -> Option<Edit> {
        let at = elements.iter().position(|&it| it == removed)?;
        let range = match elements.get(at + 1) {
            Some(next) => TextRange::new(removed.start(), next.start()),
            None => TextRange::new(elements[at.checked_sub(1)?].end(), removed.end()),
        };
        Some(self.edit(range, String::new()))
    }
}

fn words(node: &Node) -> Vec<Token> {
    tokens(node).filter(|it| it.kind() == K::Word).collect()
}

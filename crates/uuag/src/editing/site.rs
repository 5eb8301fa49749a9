//! What may be written at the cursor, judged from the tokens before it.

use ag_frontend::{Context, FileId, Site, Span, Usage};
use ag_grammar::ProductionId;
use ag_syntax::{Kind, TextRange, TextSize};

use super::document::Document;
use crate::lower::Details;
use crate::options::PRAGMAS;
use crate::syntax::{
    Syntax, SyntaxNode, SyntaxToken, is_name_char, line_start, name_length, text_range,
};

const DECLARATIONS: &str = "DATA TYPE ATTR SEM SET INCLUDE WRAPPER DERIVING MODULE PRAGMA";

pub(super) fn site(context: Context<'_>, file: FileId, offset: TextSize) -> Option<Site> {
    let document = Document::open(context, file)?;
    let at = usize::from(offset);
    let is_prose = document.blocks.as_ref().is_some_and(|blocks| {
        !blocks
            .iter()
            .any(|block| block.contains(&at) || block.end == at && at == document.text.len())
    });
    let before = document.text.get(..at).filter(|_| !is_prose)?;
    if document
        .root
        .token_at_offset(offset)
        .left_biased()
        .is_some_and(|token| is_opaque(&token, offset))
    {
        return None;
    }
    let word = text_range(
        before.trim_end_matches(is_name_char).len(),
        at + name_length(&document.text[at..]),
    );
    let cursor = Cursor { context, document: &document, word };
    match cursor.previous(word.start()) {
        _ if cursor.is_in_code() => cursor.in_code(),
        Some(previous) if document.column(word.start()) > 0 => cursor.after(&previous),
        _ => Some(cursor.keywords(DECLARATIONS)),
    }
}

/// Whether the offset is in a comment, a literal or a block, and not just past its end.
fn is_opaque(token: &SyntaxToken, offset: TextSize) -> bool {
    let is_inside = token.text_range().contains(offset) && token.text_range().start() < offset;
    match token.kind() {
        Syntax::Comment => {
            is_inside || !token.text().ends_with("-}") && token.text_range().start() < offset
        }
        Syntax::Block | Syntax::Quoted | Syntax::CodeLiteral => token.text_range().start() < offset,
        _ => false,
    }
}

struct Cursor<'a> {
    context: Context<'a>,
    document: &'a Document<'a>,
    /// The name that is being typed, which may be empty.
    word: TextRange,
}

impl Cursor<'_> {
    /// The last token before an offset that is not trivia.
    fn previous(&self, offset: TextSize) -> Option<SyntaxToken> {
        let token = self.document.root.token_at_offset(offset).left_biased();
        let mut backwards = std::iter::successors(token, SyntaxToken::prev_token);
        backwards.find(|token| !token.kind().is_trivia() && token.text_range().start() < offset)
    }

    fn is_in_code(&self) -> bool {
        let Some(last) = self.previous(self.word.end()) else { return false };
        let end = usize::from(last.text_range().end());
        let start = usize::from(self.word.start());
        let is_same_line = end >= line_start(&self.document.text, start);
        match last.parent_ancestors().find(|node| node.kind() == Syntax::Code) {
            Some(_) if last.kind() == Syntax::CodeClose => false,
            Some(code) => {
                let is_braced =
                    code.first_token().is_some_and(|token| token.kind() == Syntax::CodeOpen);
                is_braced
                    || is_same_line
                    || self.document.column(self.word.start())
                        >= self.document.column(code.text_range().start())
            }
            None => is_same_line && is_assignment(&last) && enclosing(&last, Syntax::Sem).is_some(),
        }
    }

    /// A word without an `@` is the host language's.
    fn in_code(&self) -> Option<Site> {
        let before = &self.document.text[..self.word.start().into()];
        let before =
            before.strip_suffix('.').map_or(before, |rest| rest.trim_end_matches(is_name_char));
        let range = match before.strip_suffix('@') {
            Some(rest) => text_range(rest.len(), self.word.end().into()),
            None if self.word.is_empty() && before.len() == usize::from(self.word.start()) => {
                self.word
            }
            None => return None,
        };
        let production = self.production(&self.previous(self.word.end())?)?;
        let fields = &self.context.lowered.private::<Details>()?.productions[production].fields;
        let others =
            fields.iter().filter(|(_, is_child)| !is_child).map(|(name, _)| format!("@{name}"));
        Some(Site::Occurrence { production, usage: Usage::Read, range, others: others.collect() })
    }

    fn after(&self, previous: &SyntaxToken) -> Option<Site> {
        use Syntax::*;
        let declaration = self.declaration(previous)?;
        let is_same_line = usize::from(previous.text_range().end())
            >= line_start(&self.document.text, self.word.start().into());
        let in_attributes =
            enclosing(previous, Attributes).is_some() && previous.kind() != RightBracket;
        let has_alternative = self.alternative(previous).is_some();
        match (declaration.kind(), previous.kind()) {
            (Pragma, _) => Some(Site::Words {
                range: self.word,
                words: PRAGMAS.split(' ').map(Into::into).collect(),
            }),
            (Include | HostBlock | Module, _) | (Deriving, Colon | Comma) => None,
            (_, Colon | DoubleColon) if in_attributes => Some(self.symbol("SELF")),
            (Sem, Colon | DoubleColon) => Some(self.symbol("UNIQUEREF")),
            (_, Colon | DoubleColon) => Some(self.symbol("")),
            (Synonym, Equals) => Some(self.keywords("MAYBE EITHER MAP INTMAP SET INTSET")),
            (Synonym | Set, TypeKw | SetKw) | (Data, DataKw | RecordKw | TypeKw) => None,
            (Attr | Sem, _)
                if !is_same_line && !has_alternative && self.document.spelling.lower_case =>
            {
                Some(self.keywords("INH CHN SYN"))
            }
            _ if in_attributes => None,
            (Sem, Bar | Minus) if has_alternative => self.constructors(&declaration),
            (Sem, Upper | Star)
                if has_alternative
                    && self.document.text[self.word].starts_with(char::is_uppercase) =>
            {
                self.constructors(&declaration)
            }
            (Sem, _) if has_alternative => self.target(previous, is_same_line),
            (Data, _) if has_alternative => None,
            _ => Some(self.symbol("")),
        }
    }

    /// Recovery may have left the token after the node that it was meant for.
    fn declaration(&self, token: &SyntaxToken) -> Option<SyntaxNode> {
        let top = token
            .parent_ancestors()
            .find(|node| node.parent().is_some_and(|p| p.kind() == Syntax::File));
        std::iter::successors(top, SyntaxNode::prev_sibling)
            .find(|node| node.kind() != Syntax::Error)
    }

    fn alternative(&self, token: &SyntaxToken) -> Option<SyntaxNode> {
        let is_alternative =
            |node: &SyntaxNode| matches!(node.kind(), Syntax::Alternative | Syntax::SemAlternative);
        let earlier = self
            .declaration(token)?
            .children()
            .take_while(|node| node.text_range().start() <= token.text_range().start());
        earlier.filter(is_alternative).last()
    }

    /// The first production that the alternative around the token is for.
    fn production(&self, token: &SyntaxToken) -> Option<ProductionId> {
        let start = self.alternative(token)?.text_range().start();
        self.context.lowered.map.productions.position(|production| {
            let mut here =
                production.extents.iter().filter(|extent| extent.file == self.document.file);
            here.any(|&extent| self.context.sources.span(extent).range.start() == start)
        })
    }

    fn target(&self, previous: &SyntaxToken, is_same_line: bool) -> Option<Site> {
        let production = self.production(previous)?;
        let usage = Usage::Define;
        if previous.kind() != Syntax::Dot || !is_same_line {
            let others = if is_same_line { vec![] } else { self.spelled("AUGMENT AROUND MERGE") };
            return Some(Site::Occurrence { production, usage, range: self.word, others });
        }
        let holder = self.previous(previous.text_range().start())?;
        let range = holder.text_range().cover(self.word);
        if !self.document.text[range].contains(char::is_whitespace) {
            return Some(Site::Occurrence { production, usage, range, others: vec![] });
        }
        // The holder stands apart, or on an earlier line, so only the name is to be completed.
        let holder = match holder.kind() {
            Syntax::Lower | Syntax::LhsKw => holder,
            _ => enclosing(previous, Syntax::RuleGroup)?.first_token()?,
        };
        let grammar = &self.context.lowered.grammar;
        let prefix = format!("{}.", holder.text());
        let targets = grammar
            .occurrences(production)
            .filter_map(|target| super::spell(self.context, production, target, usage));
        let words =
            targets.filter_map(|target| target.strip_prefix(&prefix).map(Into::into)).collect();
        Some(Site::Words { range: self.word, words })
    }

    /// Those that every symbol of the `SEM` has.
    fn constructors(&self, sem: &SyntaxNode) -> Option<Site> {
        let Context { sources, lowered, .. } = self.context;
        let set = sem.children().find(|node| node.kind() == Syntax::SetExpression)?;
        let span = Span { file: self.document.file, range: set.text_range() };
        let mut headers = lowered.private::<Details>()?.sem_symbols.iter();
        let (_, symbols) =
            headers.find(|(at, _)| at.file == span.file && sources.span(*at) == span)?;
        let productions = symbols.iter().flat_map(|&id| &lowered.grammar.symbols[id].productions);
        let names =
            productions.filter_map(|&id| lowered.grammar.productions[id].name.split_once('.'));
        let mut names: Vec<_> = names.map(|(_, constructor)| constructor).collect();
        names.sort_unstable();
        let shared = names.chunk_by(PartialEq::eq).filter(|run| run.len() == symbols.len());
        Some(Site::Words { range: self.word, words: shared.map(|run| run[0].into()).collect() })
    }

    fn spelled(&self, keywords: &str) -> Vec<String> {
        keywords.split_whitespace().map(|keyword| self.document.spelling.keyword(keyword)).collect()
    }

    fn keywords(&self, keywords: &str) -> Site {
        Site::Words { range: self.word, words: self.spelled(keywords) }
    }

    fn symbol(&self, keywords: &str) -> Site {
        Site::Symbol { range: self.word, keywords: self.spelled(keywords) }
    }
}

fn enclosing(token: &SyntaxToken, kind: Syntax) -> Option<SyntaxNode> {
    token.parent_ancestors().find(|node| node.kind() == kind)
}

fn is_assignment(token: &SyntaxToken) -> bool {
    matches!(token.kind(), Syntax::Equals | Syntax::ColonEquals | Syntax::LeftArrow)
}

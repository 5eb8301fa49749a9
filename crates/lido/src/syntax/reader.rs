//! The shared parser, with anchors for what it consumes.
//!
//! One pass yields both the lossless tree and the items, so the same code reads a file as it
//! stands and the output of the preprocessor, which has no text of its own to point at.

use std::ops::{Deref, DerefMut};

use ag_frontend::Anchor;
use ag_syntax::Parser;

use super::Lexeme;
use super::ast::Name;
use super::kind::SyntaxKind::{self, *};

pub(super) struct Reader<'t> {
    parser: Parser<'t, SyntaxKind>,
    /// One for each token that the parser sees.
    lexemes: &'t [Lexeme],
    /// How many errors were met.
    pub faults: usize,
}

impl<'t> Deref for Reader<'t> {
    type Target = Parser<'t, SyntaxKind>;

    fn deref(&self) -> &Self::Target {
        &self.parser
    }
}

impl DerefMut for Reader<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.parser
    }
}

impl<'t> Reader<'t> {
    pub(super) fn new(parser: Parser<'t, SyntaxKind>, lexemes: &'t [Lexeme]) -> Self {
        Reader { parser, lexemes, faults: 0 }
    }

    pub(super) fn into_parser(self) -> Parser<'t, SyntaxKind> {
        self.parser
    }

    pub(super) fn within<T>(&mut self, kind: SyntaxKind, read: impl FnOnce(&mut Self) -> T) -> T {
        let node = self.open();
        let result = read(self);
        self.close(node, kind);
        result
    }

    pub(super) fn site(&self, position: usize) -> Anchor {
        self.lexemes[position].site
    }

    /// From the token at `start`, which must be consumed, through the last one consumed.
    pub(super) fn since(&self, start: usize) -> Anchor {
        self.site(start).through(self.site(self.position() - 1))
    }

    pub(super) fn starts_line(&self) -> bool {
        self.gap_before(0).contains('\n')
    }

    pub(super) fn lacks(&mut self, what: &str) {
        self.faults += 1;
        self.missing(format!("expected {what}"));
    }

    pub(super) fn require(&mut self, kind: SyntaxKind, what: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.lacks(what);
        }
        found
    }

    /// Reports the current token, and skips it and what follows until `stop` holds.
    pub(super) fn reject(&mut self, what: &str, stop: impl Fn(&Parser<'t, SyntaxKind>) -> bool) {
        self.faults += 1;
        let visible = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
        let found: std::string::String = self.nth_text(0).chars().take(30).map(visible).collect();
        self.recover(format!("expected {what}, found `{found}`"), stop);
    }

    /// Consumes the current token, which must exist.
    pub(super) fn take(&mut self) -> Name {
        let lexeme = &self.lexemes[self.position()];
        self.bump();
        Name { text: lexeme.text.clone(), anchor: lexeme.anchor }
    }

    pub(super) fn name(&mut self, what: &str) -> Option<Name> {
        if self.at(Word) {
            return Some(self.take());
        }
        self.lacks(what);
        None
    }

    pub(super) fn names(&mut self, what: &str) -> Vec<Name> {
        self.separated(|reader| reader.name(what))
    }

    pub(super) fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Vec<T> {
        let mut items = Vec::from_iter(item(self));
        while self.eat(Comma) {
            items.extend(item(self));
        }
        items
    }

    /// One item, or several in parentheses.
    pub(super) fn one_or_list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Vec<T> {
        if !self.eat(LeftParen) {
            return Vec::from_iter(item(self));
        }
        let items = self.separated(item);
        self.require(RightParen, "`,` or `)`");
        items
    }

    /// `[2]`, if it is there.
    pub(super) fn index(&mut self) -> Option<usize> {
        if !self.eat(LeftBracket) {
            return None;
        }
        let index = self.nth_text(0).parse().unwrap_or(usize::MAX);
        let found = self.require(Number, "an index");
        self.require(RightBracket, "`]`");
        found.then_some(index)
    }
}

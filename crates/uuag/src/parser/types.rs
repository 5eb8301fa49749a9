//! Types, contexts and parameters, and the constructors that a `TYPE` stands for.

use ag_syntax::{TextRange, TextSize, token_set};
use smol_str::{SmolStr, format_smolstr};

use super::Reader;
use crate::items::{self, Declaration, Shape, Word};
use crate::syntax::Syntax::*;

type Constructors = Vec<(&'static str, Vec<items::Field>)>;

impl Reader<'_> {
    /// `Name`, `(Name a b)` or `{host type}`.
    pub(super) fn ty(&mut self) -> Option<items::Type> {
        self.typed(|this| {
            if this.eat(Block) {
                return Some(None);
            }
            if !this.eat(LeftParen) {
                return this.type_name().map(Some);
            }
            let head = this.applied_type()?;
            this.expect(RightParen, "`)`").map(|()| Some(head))
        })
    }

    /// A type between brackets or commas, which needs no parentheses of its own.
    fn enclosed_type(&mut self) -> Option<items::Type> {
        self.typed(|this| {
            let parentheses = (0..).take_while(|_| this.eat(LeftParen)).count();
            let is_opaque = this.eat(Block) || this.eat(this.variable_kind());
            let head = if is_opaque { None } else { Some(this.applied_type()?) };
            (0..parentheses).try_for_each(|_| this.expect(RightParen, "`)`"))?;
            Some(head)
        })
    }

    fn typed(
        &mut self,
        head: impl FnOnce(&mut Self) -> Option<Option<Word>>,
    ) -> Option<items::Type> {
        let start = self.start();
        let head = self.node(Type, head)?;
        Some(items::Type { text: one_line(&self.text[self.range_from(start)]), head })
    }

    fn applied_type(&mut self) -> Option<Word> {
        let head = self.type_name()?;
        while self.eat(Block) || self.eat(self.variable_kind()) || self.eat_type_name() {}
        Some(head)
    }

    fn eat_type_name(&mut self) -> bool {
        self.at(self.symbol_kind()) && self.type_name().is_some()
    }

    /// `T_Name` is the type of the semantics of `Name`, and means that nonterminal too.
    pub(super) fn type_name(&mut self) -> Option<Word> {
        if !self.at(self.symbol_kind()) {
            return self.expected("a type, in braces unless it is one name");
        }
        let prefix = if self.parser.nth_text(0).starts_with("T_") { 2 } else { 0 };
        let range = self.parser.nth_range(0);
        let name = self.word_at(TextRange::new(range.start() + TextSize::new(prefix), range.end()));
        self.bump();
        self.items.type_names.push(name.clone());
        Some(name)
    }

    /// `Ord {a}, Show b =>`
    pub(super) fn context(&mut self) {
        let length = self.run_length(0, token_set![Upper, Lower, Block, Comma]);
        if self.nth(length) == DoubleArrow {
            self.node(Context, |this| (0..=length).for_each(|_| this.bump()));
        }
    }

    pub(super) fn parameters(&mut self) -> Option<()> {
        let enclosed = self.items.spelling.ocaml && self.eat(LeftParen);
        while self.eat(self.variable_kind()) || enclosed && self.eat(Comma) {}
        if enclosed { self.expect(RightParen, "`)`") } else { Some(()) }
    }

    pub(super) fn synonym(&mut self, start: TextSize) -> Option<Declaration> {
        let name = self.expect_word(self.symbol_kind(), "a name for the type")?;
        self.parameters()?;
        self.expect(Equals, "`=`")?;
        let (shape, fields) = self.synonym_constructors(&name)?;
        Some(Declaration::Synonym { name, shape, whole: self.anchor_from(start), fields })
    }

    fn synonym_constructors(&mut self, name: &Word) -> Option<(Shape, Constructors)> {
        let field = |text, ty| implied_field(SmolStr::new_static(text), name, ty);
        let tail = field("tl", items::Type { text: name.text.clone(), head: Some(name.clone()) });
        let int = || items::Type { text: "Int".into(), head: None };
        let collection = |fields| (Shape::Collection, vec![("Entry", fields), ("Nil", vec![])]);
        let kind = self.current();
        if !matches!(
            kind,
            LeftBracket | LeftParen | MaybeKw | EitherKw | MapKw | IntMapKw | SetKw | IntSetKw
        ) {
            let forms =
                self.items.spelling.keyword("`MAYBE`, `EITHER`, `MAP`, `INTMAP`, `SET`, `INTSET`");
            return self.expected(&format!("{forms}, a list or a tuple"));
        }
        self.bump();
        Some(match kind {
            LeftBracket => {
                let head = field("hd", self.enclosed_type()?);
                self.expect(RightBracket, "`]`")?;
                (Shape::List, vec![("Cons", vec![head, tail]), ("Nil", vec![])])
            }
            LeftParen => (Shape::Tuple, vec![("Tuple", self.tuple_fields(name)?)]),
            MaybeKw => {
                (Shape::Sum, vec![("Just", vec![field("just", self.ty()?)]), ("Nothing", vec![])])
            }
            EitherKw => {
                let (left, right) = (field("left", self.ty()?), field("right", self.ty()?));
                (Shape::Sum, vec![("Left", vec![left]), ("Right", vec![right])])
            }
            MapKw if !self.at(Block) => return self.expected("the type of the keys, in braces"),
            MapKw => collection(vec![field("key", self.ty()?), field("val", self.ty()?), tail]),
            IntMapKw => collection(vec![field("key", int()), field("val", self.ty()?), tail]),
            SetKw => collection(vec![field("val", self.ty()?), tail]),
            _ => collection(vec![field("val", int()), tail]),
        })
    }

    fn tuple_fields(&mut self, synonym: &Word) -> Option<Vec<items::Field>> {
        let mut fields = vec![];
        while !self.eat(RightParen) {
            if !fields.is_empty() {
                self.expect(Comma, "`,` or `)`")?;
            }
            fields.push(if self.at(Lower) && matches!(self.nth(1), Colon | DoubleColon) {
                let name = self.word();
                self.type_colon()?;
                items::Field { name, is_named: true, ty: self.enclosed_type()? }
            } else {
                let name = format_smolstr!("x{}", fields.len() + 1);
                implied_field(name, synonym, self.enclosed_type()?)
            });
        }
        Some(fields)
    }
}

pub(super) fn implied_field(text: SmolStr, by: &Word, ty: items::Type) -> items::Field {
    items::Field { name: Word { text, anchor: by.anchor }, is_named: false, ty }
}

/// A type without its braces, and with single spaces.
fn one_line(ty: &str) -> SmolStr {
    let inside = ty.strip_prefix('{').and_then(|ty| ty.strip_suffix('}')).unwrap_or(ty).trim();
    if !inside.contains(['\n', '\t']) && !inside.contains("  ") {
        return inside.into();
    }
    inside.split_whitespace().collect::<Vec<_>>().join(" ").into()
}

//! Attribute declarations, as `[ inherited | chained | synthesized ]` or after `inh`, `chn`, `syn`.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{ATTRIBUTE_NAMES, Reader};
use crate::items::{self, Direction, Word, facts};
use crate::syntax::Syntax::*;

type Declarations = Vec<items::AttributeDeclaration>;

impl Reader<'_> {
    pub(super) fn at_attributes(&self) -> bool {
        matches!(self.current(), LeftBracket | InhKw | ChnKw | SynKw)
    }

    /// None need be there.
    pub(super) fn attributes(&mut self) -> Declarations {
        let mut found = vec![];
        if self.at(LeftBracket) {
            self.node(Attributes, |this| this.bracketed_attributes(&mut found));
        } else if self.at_attributes() {
            self.node(Attributes, |this| this.attribute_groups(&mut found));
        }
        found
    }

    fn bracketed_attributes(&mut self, found: &mut Declarations) -> Option<()> {
        self.bump();
        for (direction, closer, expected) in [
            (Direction::Inherited, Bar, "an inherited attribute or `|`"),
            (Direction::Chained, Bar, "a chained attribute or `|`"),
            (Direction::Synthesized, RightBracket, "a synthesized attribute or `]`"),
        ] {
            let resumes = |this: &Self| {
                matches!(this.current(), Bar | RightBracket)
                    || this.at(Lower) && matches!(this.nth(1), Colon | DoubleColon | Comma | UseKw)
            };
            while !matches!(self.current(), Bar | RightBracket) && !self.at_declaration() {
                if !self.parser.at_any(ATTRIBUTE_NAMES) {
                    self.skip_unexpected(expected, resumes);
                } else if self.attribute_declaration(direction, false, found).is_none() {
                    self.skip_to(resumes);
                }
            }
            if self.expect(closer, expected).is_none() {
                self.eat(RightBracket);
                return None;
            }
        }
        Some(())
    }

    fn attribute_groups(&mut self, found: &mut Declarations) {
        loop {
            let direction = match self.current() {
                InhKw => Direction::Inherited,
                ChnKw => Direction::Chained,
                SynKw => Direction::Synthesized,
                _ => return,
            };
            let group = self.node(AttributeGroup, |this| {
                this.bump();
                this.attribute_declaration(direction, true, found)?;
                while this.eat(Comma) {
                    this.attribute_declaration(direction, true, found)?;
                }
                Some(())
            });
            if group.is_none() {
                self.skip_to(|this| matches!(this.current(), InhKw | ChnKw | SynKw | Bar));
            }
        }
    }

    fn attribute_declaration(
        &mut self,
        direction: Direction,
        in_group: bool,
        found: &mut Declarations,
    ) -> Option<()> {
        self.node(AttributeDeclaration, |this| {
            const NAME: &str = "an attribute's name";
            let names =
                if in_group { smallvec![this.attribute_name(NAME)?] } else { this.names(NAME)? };
            if names.iter().any(|name| name.text == "self") {
                this.facts |= facts::DECLARES_SELF_ATTRIBUTE;
            }
            let may_combine =
                direction == Direction::Synthesized || direction == Direction::Chained && !in_group;
            let combine = if may_combine && this.at(UseKw) { this.use_clause()? } else { None };
            this.type_colon()?;
            let ty = if this.eat(SelfKw) { None } else { Some(this.ty()?.text) };
            found.push(items::AttributeDeclaration { names, direction, ty, combine });
            Some(())
        })
    }

    /// `a, b, c`
    pub(super) fn names(&mut self, what: &str) -> Option<SmallVec<[Word; 1]>> {
        let mut names = smallvec![self.attribute_name(what)?];
        while self.eat(Comma) {
            names.push(self.attribute_name(what)?);
        }
        Some(names)
    }

    /// With an empty block, uuagc falls back on the copy rule.
    fn use_clause(&mut self) -> Option<Option<Arc<items::Use>>> {
        self.node(Use, |this| {
            let start = this.start();
            this.bump();
            let (operator, has_operator) = this.use_block("an operator in braces")?;
            let (unit, has_unit) = this.use_block("its unit in braces")?;
            let whole = this.anchor_from(start);
            Some((has_operator && has_unit).then(|| Arc::new(items::Use { operator, unit, whole })))
        })
    }

    fn use_block(&mut self, what: &str) -> Option<(items::Code, bool)> {
        if !self.at(CodeOpen) {
            return self.expected(what);
        }
        let start = self.start();
        let code = self.code()?;
        Some((code, &self.text[self.range_from(start)] != "{}"))
    }
}

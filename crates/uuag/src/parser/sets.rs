//! Sets of nonterminals and of constructors. Juxtaposition binds tightest, then `-`, then `/\`.

use super::Reader;
use crate::items::{Set, SetStep};
use crate::syntax::Syntax::{
    Arrow, Intersect, LeftParen, Minus, RightParen, SetExpression, Star, TypeVariable, Upper,
};

type Steps = Vec<SetStep>;

impl Reader<'_> {
    fn set_of(&mut self, read: impl FnOnce(&mut Self, &mut Steps) -> Option<()>) -> Option<Set> {
        let (start, mut steps) = (self.start(), vec![]);
        self.node(SetExpression, |this| read(this, &mut steps))?;
        Some(Set { steps, whole: self.anchor_from(start) })
    }

    pub(super) fn symbol_set(&mut self) -> Option<Set> {
        self.set_of(|this, set| this.intersection(set, 0))
    }

    fn intersection(&mut self, set: &mut Steps, depth: usize) -> Option<()> {
        self.check_depth(depth)?;
        self.difference(set, &|this, set| this.symbol_union(set, depth))?;
        while self.eat(Intersect) {
            self.difference(set, &|this, set| this.symbol_union(set, depth))?;
            set.push(SetStep::Intersection);
        }
        Some(())
    }

    fn difference(
        &mut self,
        set: &mut Steps,
        union: &dyn Fn(&mut Self, &mut Steps) -> Option<()>,
    ) -> Option<()> {
        union(self, set)?;
        while self.eat(Minus) {
            union(self, set)?;
            set.push(SetStep::Difference);
        }
        Some(())
    }

    fn symbol_union(&mut self, set: &mut Steps, depth: usize) -> Option<()> {
        let mut operands = 0;
        loop {
            if self.at(self.symbol_kind()) {
                let name = self.word();
                set.push(match self.eat(Arrow) {
                    true => {
                        SetStep::Path(name, self.expect_word(self.symbol_kind(), "a nonterminal")?)
                    }
                    false => SetStep::Name(name),
                });
            } else if self.eat(Star) {
                set.push(SetStep::All);
            } else if self.at(LeftParen) && self.nth(1) != TypeVariable {
                self.bump();
                self.intersection(set, depth + 1)?;
                self.expect(RightParen, "`)`")?;
            } else {
                return self.close_union(set, operands, "a nonterminal");
            }
            operands += 1;
        }
    }

    pub(super) fn constructor_set(&mut self) -> Option<Set> {
        self.set_of(|this, set| this.difference(set, &Self::constructor_union))
    }

    /// In a `DATA` a second name is a field, so several constructors need parentheses.
    pub(super) fn declared_constructors(&mut self) -> Option<Set> {
        if self.eat(LeftParen) {
            let set = self.constructor_set()?;
            return self.expect(RightParen, "`)`").map(|()| set);
        }
        self.set_of(|this, set| {
            set.extend(this.constructor());
            let operands = set.len();
            this.close_union(set, operands, "a constructor")
        })
    }

    fn constructor(&mut self) -> Option<SetStep> {
        match self.current() {
            Upper => Some(SetStep::Name(self.word())),
            _ => self.eat(Star).then_some(SetStep::All),
        }
    }

    fn constructor_union(&mut self, set: &mut Steps) -> Option<()> {
        let before = set.len();
        set.extend(std::iter::from_fn(|| self.constructor()));
        let operands = set.len() - before;
        self.close_union(set, operands, "a constructor")
    }

    fn close_union(&mut self, set: &mut Steps, operands: usize, what: &str) -> Option<()> {
        match operands {
            0 => return self.expected(what),
            1 => {}
            _ => set.push(SetStep::Union(operands)),
        }
        Some(())
    }
}

//! `SEM`: rules, signatures, orderings and the rest of what an alternative may hold.

use std::sync::Arc;

use ag_syntax::{TextRange, TextSize, TokenSet, token_set};
use smallvec::SmallVec;

use super::{ATTRIBUTE_NAMES, Reader};
use crate::items::{
    self, Declaration, Function, Holder, Mention, RuleBlock, Statement, Word, facts,
};
use crate::syntax::Syntax::{self, *};
use crate::syntax::text_range;

const HOLDERS: TokenSet<Syntax> = token_set![Lower, LhsKw, LocKw, InstKw];
const STATEMENT_STARTS: TokenSet<Syntax> = HOLDERS.union(token_set![
    LeftParen,
    Underscore,
    Plus,
    AugmentKw,
    AroundKw,
    MergeKw,
    SemPragmaKw
]);

type Targets = SmallVec<[Mention; 1]>;

impl Reader<'_> {
    pub(super) fn sem(&mut self) -> Option<Declaration> {
        self.context();
        let symbols = self.symbol_set()?;
        let attributes = self.doubting(Self::attributes);
        self.quantifiers()?;
        let mut blocks = vec![];
        while !self.at_declaration() && !self.at_misspelt_keyword() {
            self.doubting(|this| match this.current() {
                Bar => blocks.extend(this.sem_alternative(&symbols)),
                _ => this.skip_unexpected("`|` and a constructor", |this| this.at(Bar)),
            });
        }
        Some(Declaration::Sem { symbols, attributes, blocks })
    }

    pub(super) fn sem_alternative(&mut self, symbols: &items::Set) -> Option<Arc<RuleBlock>> {
        let symbol = symbols.names().next().map(|name| &name.text);
        self.anchors.begin_part((symbol, self.subject()), self.start());
        self.node(SemAlternative, Self::rule_block).map(Arc::new)
    }

    fn rule_block(&mut self) -> Option<RuleBlock> {
        let start = self.start();
        self.bump();
        let Some(constructors) = self.constructor_set() else {
            self.skip_to(|this| this.at(Bar));
            return None;
        };
        let mut block =
            RuleBlock { whole: constructors.whole, constructors, rules: vec![], others: vec![] };
        let resumes = |this: &Self| {
            this.at(Bar) || this.at_line_start() && this.parser.at_any(STATEMENT_STARTS)
        };
        while !self.at(Bar) && !self.at_declaration() && !self.at_misspelt_keyword() {
            self.doubting(|this| {
                if !this.parser.at_any(STATEMENT_STARTS) {
                    this.skip_unexpected(this.expected_statement(&block), resumes);
                } else if this.statement(&mut block).is_none() {
                    this.skip_to(resumes);
                }
            });
        }
        block.whole = self.anchor_from(start);
        Some(block)
    }

    fn expected_statement(&self, block: &RuleBlock) -> &'static str {
        if block.rules.is_empty() || !self.at_line_start() {
            return "a rule or `|`";
        }
        "a rule or `|` (code goes on only where it is indented as far as its first character)"
    }

    fn statement(&mut self, block: &mut RuleBlock) -> Option<()> {
        let start = self.start();
        let statement = match self.current() {
            Plus | AugmentKw => Statement::Augment(self.function(Augment, "an attribute")?),
            AroundKw => Statement::Around(self.function(Around, "a child")?),
            MergeKw => self.node(Merge, Self::merge)?,
            SemPragmaKw => return self.node(SemPragma, Self::sem_pragma),
            _ if self.at_order() => self.node(Order, Self::order)?,
            _ => return self.node(RuleGroup, |this| this.rule_group(start, block)),
        };
        block.others.push(statement);
        Some(())
    }

    fn at_order(&mut self) -> bool {
        if self.parser.position() < self.no_order_before {
            return false;
        }
        let length = self.run_length(0, HOLDERS.union(token_set![Dot, SoftBlockKw]));
        if self.nth(length) != Less {
            self.no_order_before = self.parser.position() + length;
        }
        self.nth(length) == Less
    }

    fn rule_group(&mut self, mut start: TextSize, block: &mut RuleBlock) -> Option<()> {
        let name = (self.at(Lower) && self.nth(1) == Colon).then(|| self.word());
        if name.is_some() {
            self.bump();
        }
        if self.at(LeftParen) || self.at(Underscore) {
            return self.rule(start, name, None, block);
        }
        let holder = self.holder()?;
        if !self.at(Dot) {
            return self.expected("`.` and an attribute");
        }
        let at_signature = |this: &Self| matches!(this.nth(2), Colon | DoubleColon);
        let declares = at_signature(self) && matches!(holder, Holder::Loc | Holder::Inst);
        while self.at(Dot) {
            let is_signature = at_signature(self) && matches!(holder, Holder::Loc | Holder::Inst);
            if is_signature != declares {
                let holder = if holder == Holder::Loc { "loc" } else { "inst" };
                self.parser.error(format!("write `{holder}` again between a signature and a rule"));
            }
            if is_signature {
                block.others.extend(self.node(Signature, |this| this.signature(start, &holder))?);
            } else {
                self.rule(start, name.clone(), Some(&holder), block)?;
            }
            start = self.start();
        }
        Some(())
    }

    fn holder(&mut self) -> Option<Holder> {
        if !self.parser.at_any(HOLDERS) {
            return self.expected("`lhs`, `loc`, `inst` or a child");
        }
        let holder = self.holder_at(self.parser.nth_range(0));
        self.bump();
        Some(holder)
    }

    fn holder_at(&mut self, range: TextRange) -> Holder {
        match &self.text[range] {
            "lhs" => Holder::Lhs,
            "loc" => Holder::Loc,
            "inst" => Holder::Inst,
            "first__" => Holder::First,
            "last__" => Holder::Last,
            _ => Holder::Child(self.word_at(range)),
        }
    }

    /// With a holder this begins at the dot, and without one at a pattern.
    fn rule(
        &mut self,
        start: TextSize,
        name: Option<Word>,
        holder: Option<&Holder>,
        block: &mut RuleBlock,
    ) -> Option<()> {
        self.node(Rule, |this| {
            this.eat(Dot);
            let mut targets = Targets::new();
            let is_pattern = this.at(LeftParen) || this.at(Underscore);
            if is_pattern {
                this.node(Pattern, |this| this.atomic_pattern(holder, &mut targets, 0))?;
            } else {
                this.eat(Tilde);
                targets.push(this.target(start, holder)?);
            }
            let head = if is_pattern { this.anchor_from(start) } else { targets[0].whole };
            let overrides = this.eat(ColonEquals);
            if !overrides && !this.eat(LeftArrow) {
                this.expect(Equals, "`=`")?;
            }
            // A rule that still lacks its code is a rule all the same.
            let code = this.code().unwrap_or_default();
            let whole = this.anchor_from(start);
            block.rules.push(items::Rule {
                name,
                targets,
                is_pattern,
                overrides,
                code,
                head,
                whole,
            });
            Some(())
        })
    }

    fn target(&mut self, start: TextSize, shared: Option<&Holder>) -> Option<Mention> {
        let holder = match shared {
            Some(holder) => holder.clone(),
            None => {
                let holder = self.holder()?;
                self.expect(Dot, "`.` and an attribute").map(|()| holder)?
            }
        };
        if self.nth(1) == Dot && self.at_line_start() {
            return self.expected("an attribute");
        }
        let name = self.attribute_name("an attribute")?;
        if name.text == "self" {
            self.facts |= match holder {
                Holder::Loc => facts::DECLARES_SELF_LOCAL,
                Holder::Lhs => facts::USES_SELF_ATTRIBUTE,
                _ => 0,
            };
        }
        Some(Mention { holder, name, whole: self.anchor_from(start) })
    }

    fn pattern(
        &mut self,
        holder: Option<&Holder>,
        targets: &mut Targets,
        depth: usize,
    ) -> Option<()> {
        if !self.eat(Upper) {
            return self.atomic_pattern(holder, targets, depth);
        }
        let starts = HOLDERS.union(token_set![SoftBlockKw, LeftParen, Underscore, Tilde]);
        while self.parser.at_any(starts) {
            self.atomic_pattern(holder, targets, depth)?;
        }
        Some(())
    }

    fn atomic_pattern(
        &mut self,
        holder: Option<&Holder>,
        targets: &mut Targets,
        depth: usize,
    ) -> Option<()> {
        self.check_depth(depth)?;
        if self.eat(Underscore) {
            return Some(());
        }
        if self.eat(LeftParen) {
            if !self.at(RightParen) {
                self.pattern(holder, targets, depth + 1)?;
                while self.eat(Comma) {
                    self.pattern(holder, targets, depth + 1)?;
                }
            }
            return self.expect(RightParen, "`,` or `)`");
        }
        self.eat(Tilde);
        targets.push(self.target(self.start(), holder)?);
        if self.eat(At) { self.atomic_pattern(holder, targets, depth + 1) } else { Some(()) }
    }

    fn signature(&mut self, start: TextSize, holder: &Holder) -> Option<Option<Statement>> {
        self.bump();
        let name = self.expect_word(Lower, "a name")?;
        self.type_colon()?;
        if *holder == Holder::Inst {
            if self.at(Block) {
                return self.expected("a nonterminal, without braces");
            }
            return Some(Some(Statement::Signature { name, symbol: self.ty()?.head }));
        }
        if self.eat(UniqueRefKw) {
            let counter = self.expect_word(Lower, "a chained attribute")?;
            return Some(Some(Statement::Unique { name, counter, whole: self.anchor_from(start) }));
        }
        if !self.eat(Block) {
            self.type_name()?;
        }
        Some(Some(Statement::Signature { name, symbol: None }))
    }

    fn function(&mut self, kind: Syntax, subject: &str) -> Option<Function> {
        self.node(kind, |this| {
            let start = this.start();
            this.bump();
            let name = this.attribute_name(subject)?;
            this.function_body(start, name)
        })
    }

    fn function_body(&mut self, start: TextSize, name: Word) -> Option<Function> {
        if !self.eat(ColonEquals) {
            self.expect(Equals, "`=`")?;
        }
        let code = self.code().unwrap_or_default();
        Some(Function { name, code, whole: self.anchor_from(start) })
    }

    fn merge(&mut self) -> Option<Statement> {
        let start = self.start();
        self.bump();
        let mut sources = vec![];
        let count = self.run_length(0, token_set![Lower]);
        if count > 0 && self.nth(count) == AsKw {
            sources.extend((0..count).map(|_| self.word()));
            self.bump();
        }
        let name = self.expect_word(Lower, "a name for the merged child")?;
        self.type_colon()?;
        let symbol = self.type_name()?;
        Some(Statement::Merge { sources, symbol, function: self.function_body(start, name)? })
    }

    fn sem_pragma(&mut self) -> Option<()> {
        self.bump();
        self.expect(Lower, "a pragma's name")?;
        while self.at(Comma) || self.at(Lower) && self.nth(1) != Dot {
            self.bump();
        }
        Some(())
    }

    fn order(&mut self) -> Option<Statement> {
        let start = self.start();
        let mut before = vec![self.order_point()?];
        while !self.eat(Less) {
            before.push(self.order_point()?);
        }
        let after = self.order_point()?;
        Some(Statement::Order { before, after, whole: self.anchor_from(start) })
    }

    fn order_point(&mut self) -> Option<Mention> {
        let start = self.start();
        if self.at(Lower) && self.nth(1) != Dot {
            let name = self.word();
            return Some(Mention { holder: Holder::None, whole: name.anchor, name });
        }
        let holder = self.holder()?;
        self.expect(Dot, "`.` and an attribute")?;
        if !self.parser.at_any(ATTRIBUTE_NAMES) {
            return self.expected("an attribute");
        }
        Some(Mention { holder, name: self.word(), whole: self.anchor_from(start) })
    }

    pub(super) fn code(&mut self) -> Option<items::Code> {
        if !matches!(self.current(), CodeOpen | CodeText | CodeLiteral | Reference) {
            let below = self.at_line_start()
                && self.parser.gap_before(0).trim_start_matches([' ', '\t']).starts_with("--");
            return self.expected(match below {
                true => "code (a comment right after `=` sets how far it must be indented)",
                false => "code",
            });
        }
        self.node(Code, |this| {
            let (mut references, mut has_text) = (vec![], false);
            let is_braced = this.eat(CodeOpen);
            loop {
                match this.current() {
                    Reference => references.push(this.reference()),
                    CodeText | CodeLiteral => {
                        has_text = true;
                        this.bump();
                    }
                    _ => break,
                }
            }
            if is_braced {
                this.eat(CodeClose);
            }
            Some(items::Code { is_reference: !has_text && references.len() == 1, references })
        })
    }

    fn reference(&mut self) -> Mention {
        let whole = self.parser.nth_range(0);
        self.bump();
        let (start, end) = (usize::from(whole.start()) + 1, usize::from(whole.end()));
        let dot = self.text[start..end].bytes().position(|byte| byte == b'.').map(|at| start + at);
        let holder = dot.map_or(Holder::None, |dot| self.holder_at(text_range(start, dot)));
        let name = self.word_at(text_range(dot.map_or(start, |dot| dot + 1), end));
        if name.text == "self" {
            let is_local = matches!(holder, Holder::None | Holder::Loc);
            self.facts |=
                if is_local { facts::USES_SELF_LOCAL } else { facts::USES_SELF_ATTRIBUTE };
        }
        Mention { holder, name, whole: self.anchors.add(whole) }
    }
}

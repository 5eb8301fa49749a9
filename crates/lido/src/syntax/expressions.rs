//! Parses an expression, and keeps only what it depends on.

use ag_syntax::{MAX_NESTING, Parser};

use super::ast::{self, Context, Holder, Name, Operand, Remote, Source};
use super::computations::{
    access, at_assignment, at_computation_end, at_expression, dot_and_name, symbol_ref,
    symbol_ref_len,
};
use super::kind::SyntaxKind::{self, *};
use super::reader::Reader;

/// The fields of an `ast::Computation` that its right side decides.
pub(super) struct Value {
    pub operands: Vec<Operand>,
    pub iterated: Option<ast::Access>,
    pub is_bare: bool,
    pub has_call: bool,
}

/// An expression or an iteration. `is_plain` says that nothing is assigned.
pub(super) fn value(reader: &mut Reader<'_>, is_plain: bool) -> Value {
    let mut expressions =
        Expressions { reader, operands: vec![], depth: 0, has_call: false, is_plain };
    let (is_bare, iterated) = match expressions.reader.at(Until) {
        true => (false, expressions.iteration()),
        false => (expressions.expression(), None),
    };
    Value { operands: expressions.operands, iterated, is_bare, has_call: expressions.has_call }
}

/// Operands start out in the context of the whole computation. Each construct around them that
/// settles the matter does so once they are read.
struct Expressions<'r, 't> {
    reader: &'r mut Reader<'t>,
    operands: Vec<Operand>,
    depth: usize,
    has_call: bool,
    /// The computation has no target, so it may be the call of a macro.
    is_plain: bool,
}

impl Expressions<'_, '_> {
    fn push(&mut self, source: Source) {
        self.operands.push(Operand { context: Context::Target, source });
    }

    fn settle(&mut self, operands: std::ops::Range<usize>, context: Context) {
        for operand in &mut self.operands[operands] {
            if operand.context == Context::Target {
                operand.context = context;
            }
        }
    }

    fn in_context(&mut self, context: Context, read: impl FnOnce(&mut Self) -> bool) {
        let first = self.operands.len();
        read(self);
        self.settle(first..self.operands.len(), context);
    }

    fn iteration(&mut self) -> Option<ast::Access> {
        let node = self.reader.open();
        self.reader.bump();
        self.in_context(Context::Value, Self::expression);
        let mut iterated = None;
        if self.reader.require(Iterate, "`ITERATE`") {
            iterated = access(self.reader);
            self.reader.require(Equals, "`=`");
            self.in_context(Context::Iterated, Self::expression);
        }
        self.reader.close(node, Iteration);
        iterated
    }

    /// Answers whether the result is the first operand that it adds, unchanged.
    fn expression(&mut self) -> bool {
        let is_bare = self.simple();
        if matches!(self.reader.current(), Arrow | DependsOn) {
            let node = self.reader.open();
            self.reader.bump();
            self.in_context(Context::Void, Self::preconditions);
            self.reader.close(node, Dependent);
        }
        is_bare
    }

    fn preconditions(&mut self) -> bool {
        let is_list = self.reader.eat(LeftParen);
        loop {
            let reader = &*self.reader;
            let is_constant = match reader.current() {
                Word => !at_attribute(reader) && reader.nth_text(0) != "LIGAPragma",
                kind => matches!(kind, Number | String | Quoted | Term),
            };
            if is_constant {
                self.reader.faults += 1;
                self.reader.error("expected an attribute to depend on");
            }
            self.simple();
            if !is_list || !self.reader.eat(Comma) {
                return is_list && self.reader.require(RightParen, "`,` or `)`");
            }
        }
    }

    fn simple(&mut self) -> bool {
        let reader = &mut *self.reader;
        // An assignment on the next line is no operand of a half-typed one.
        if !at_expression(reader) || (at_assignment(reader) && reader.starts_line()) {
            reader.lacks("an expression");
            return false;
        }
        let start = reader.position();
        let source = match reader.current() {
            Number | String | Quoted => {
                reader.bump();
                None
            }
            Term => {
                reader.bump();
                Some(Source::Term(reader.index().unwrap_or(1), reader.since(start)))
            }
            Including => Some(Source::Including(reader.within(RemoteAccess, |reader| {
                reader.bump();
                Remote { attributes: remote_attributes(reader), whole: reader.since(start) }
            }))),
            Constituent | Constituents => Some(constituents(reader)),
            Word => match reader.nth(symbol_ref_len(reader)) {
                Constituent | Constituents => Some(constituents(reader)),
                Dot => access(reader).map(Source::Attribute),
                _ if reader.nth(1) == LeftParen => {
                    let is_sequence = reader.nth_text(0) == "TermFct";
                    if is_sequence {
                        let anchor = reader.site(start);
                        self.push(Source::TerminalCalls(anchor));
                    }
                    self.call();
                    return is_sequence;
                }
                _ => Some(Source::Bare(symbol_ref(reader))),
            },
            _ => access(reader).map(Source::Attribute),
        };
        source.map(|source| self.push(source)).is_some()
    }

    fn call(&mut self) {
        if self.depth == MAX_NESTING {
            self.reader.faults += 1;
            let message = format!("this nests more than {MAX_NESTING} levels deep");
            return self.reader.recover(message, at_computation_end);
        }
        let (start, node) = (self.reader.position(), self.reader.open());
        let mut function = self.reader.nth_text(0);
        self.reader.bump();
        self.reader.bump();
        self.has_call = true;
        if matches!(function, "RuleFct" | "RhsFct" | "TermFct") && !self.reader.at(String) {
            self.reader.error(format!(
                "`{function}` needs a string first: the start of the function's name"
            ));
        }
        if function == "LIGAPragma" && self.reader.at(Word) && self.reader.nth(1) == Comma {
            function = self.reader.nth_text(0);
            self.reader.bump();
            self.reader.bump();
            if function == "RhsAttrs" && self.reader.at(Word) {
                let (attribute, whole) = (self.reader.take(), self.reader.since(start));
                self.push(Source::Attribute(ast::Access { holder: Holder::Rhs, attribute, whole }));
                self.reader.require(RightParen, "`)`");
                self.reader.close(node, Call);
                return;
            }
            function = if function == "BottomUp" { "ORDER" } else { "" };
        }
        let bounds = self.arguments();
        let (first, end) = (bounds[0], self.operands.len());
        match (function, &bounds[1..]) {
            ("ORDER", [.., last, _]) => self.settle(first..*last, Context::Void),
            ("ORDER", [_]) => {}
            ("IF", [condition, _, _]) => self.settle(first..*condition, Context::Value),
            ("IF", [condition, _]) => {
                self.settle(first..*condition, Context::Value);
                self.settle(*condition..end, Context::Void);
                self.push(Source::IfWithoutElse(self.reader.site(start)));
            }
            ("IF", _) => self.reader.missing("`IF` takes two or three arguments"),
            ("ORDER", []) => self.reader.missing("`ORDER` takes at least one argument"),
            _ => self.settle(first..end, Context::Value),
        }
        self.reader.close(node, Call);
    }

    fn macro_argument(&mut self) -> bool {
        let reader = &mut *self.reader;
        let is_holder = matches!(reader.current(), This | Synt | Inh | Head | Tail);
        let is_found = self.is_plain
            && self.depth == 1
            && matches!(reader.nth(is_holder.into()), Comma | RightParen);
        if is_found {
            let anchor = reader.site(reader.position());
            if is_holder {
                reader.bump();
            }
            self.push(Source::MacroArgument(anchor));
        }
        is_found
    }

    /// Through the closing parenthesis. Answers where the operands of each argument begin and end.
    fn arguments(&mut self) -> Vec<usize> {
        let mut bounds = vec![self.operands.len()];
        self.depth += 1;
        let mut more = !self.reader.at(RightParen);
        while more {
            if !self.macro_argument() {
                self.expression();
            }
            bounds.push(self.operands.len());
            more = self.reader.eat(Comma);
        }
        self.depth -= 1;
        self.reader.require(RightParen, "`,` or `)`");
        bounds
    }
}

fn at_attribute(parser: &Parser<'_, SyntaxKind>) -> bool {
    matches!(parser.nth(symbol_ref_len(parser)), Dot | Constituent | Constituents)
}

fn remote_attributes(reader: &mut Reader<'_>) -> Vec<(Name, Name)> {
    let faults = reader.faults;
    let attributes = reader.one_or_list(|reader| {
        let symbol = reader.name("a symbol and its attribute")?;
        Some((symbol, dot_and_name(reader)?))
    });
    // Part of the list would mean another ancestor than the whole.
    if reader.faults > faults { vec![] } else { attributes }
}

fn constituents(reader: &mut Reader<'_>) -> Source {
    reader.within(RemoteAccess, |reader| {
        let start = reader.position();
        let subtree = reader.at(Word).then(|| symbol_ref(reader));
        let is_single = reader.at(Constituent);
        reader.bump();
        let attributes = remote_attributes(reader);
        let remote = Remote { attributes, whole: reader.since(start) };
        let shield = reader.eat(Shield).then(|| {
            if reader.at(LeftParen) && reader.nth(1) == RightParen {
                reader.bump();
                reader.bump();
                return vec![];
            }
            reader.one_or_list(|reader| reader.name("a symbol"))
        });
        let with = (!is_single && reader.eat(With)).then(|| with_clause(reader));
        Source::Constituents(Box::new(ast::Constituents {
            remote,
            is_single,
            subtree,
            shield,
            with,
        }))
    })
}

fn with_clause(reader: &mut Reader<'_>) -> ast::With {
    let mut names = vec![];
    if reader.require(LeftParen, "`(`") {
        names = reader.names("a name");
        if names.len() != 4 {
            reader.lacks("a type and three functions: to combine, to convert, and for nothing");
        }
        reader.require(RightParen, "`)`");
    }
    let word = |index: usize| names.get(index).map(|name| name.text.clone()).unwrap_or_default();
    ast::With { type_name: word(0), keeps_values: word(2) == "IDENTICAL" }
}

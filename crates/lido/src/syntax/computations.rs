//! Parses a computation and the attributes that it names.

use ag_grammar::Kind;
use ag_syntax::Parser;

use super::ast::{self, Holder, Mode, Name, SymbolRef};
use super::declarations::at_body_end;
use super::expressions::{Value, value};
use super::kind::SyntaxKind::{self, *};
use super::reader::Reader;

/// Consumes at least one token.
pub(super) fn computation(reader: &mut Reader<'_>) -> Option<ast::Computation> {
    if !at_expression(reader) && !matches!(reader.current(), ChainStart | Until) {
        reader.reject("a computation or `END`", at_computation_end);
        reader.eat(Semicolon);
        return None;
    }
    Some(reader.within(Computation, |reader| {
        let (start, faults) = (reader.position(), reader.faults);
        let mut mode = if reader.eat(ChainStart) { Mode::ChainStart } else { Mode::Assign };
        let mut target = None;
        if mode == Mode::ChainStart || at_assignment(reader) {
            target = access(reader);
            if mode == Mode::Assign && reader.eat(PlusEquals) {
                mode = Mode::Accumulate;
            } else {
                reader.require(Equals, "`=`");
            }
        }
        let has_pragma = (reader.nth_text(0), reader.nth_text(2)) == ("LIGAPragma", "BottomUp");
        let Value { operands, iterated, is_bare, has_call } = value(reader, target.is_none());
        let is_bottom_up = reader.eat(BottomUp) || has_pragma;
        terminator(reader, reader.faults > faults);
        let head = target.as_ref().map_or_else(|| reader.site(start), |target| target.whole);
        let whole = reader.since(start);
        ast::Computation {
            target,
            mode,
            iterated,
            operands,
            is_bare,
            is_bottom_up,
            has_call,
            is_faulty: reader.faults > faults,
            head,
            whole,
        }
    }))
}

pub(super) fn at_computation_end(parser: &Parser<'_, SyntaxKind>) -> bool {
    parser.at(Semicolon) || at_body_end(parser)
}

/// One fault is enough for a computation.
fn terminator(reader: &mut Reader<'_>, is_faulty: bool) {
    let is_next = reader.starts_line() && at_assignment(reader);
    if is_faulty {
        reader.skip_until(|parser| is_next || at_computation_end(parser));
        reader.eat(Semicolon);
    } else if is_next || at_computation_end(reader) {
        reader.require(Semicolon, "`;`");
    } else {
        reader.reject("`;`", at_computation_end);
        reader.eat(Semicolon);
    }
}

pub(super) fn at_expression(parser: &Parser<'_, SyntaxKind>) -> bool {
    let starts = ag_syntax::token_set![
        Word,
        Number,
        String,
        Quoted,
        Dot,
        This,
        Synt,
        Inh,
        Head,
        Tail,
        Rhs,
        Term,
        Including,
        Constituent,
        Constituents,
    ];
    parser.at_any(starts) && !at_body_end(parser)
}

/// How many tokens `X` or `X[2]` takes here.
pub(super) fn symbol_ref_len(parser: &Parser<'_, SyntaxKind>) -> usize {
    if parser.nth(1) == LeftBracket && parser.nth(3) == RightBracket { 4 } else { 1 }
}

pub(super) fn at_assignment(parser: &Parser<'_, SyntaxKind>) -> bool {
    let dot = match parser.current() {
        Dot => 0,
        Word => symbol_ref_len(parser),
        This | Synt | Inh | Head | Tail | Rhs => 1,
        _ => return false,
    };
    let assigns = |ahead| matches!(parser.nth(ahead), Equals | PlusEquals);
    parser.nth(dot) == Dot && (assigns(dot + 1) || parser.nth(dot + 1) == Word && assigns(dot + 2))
}

pub(super) fn symbol_ref(reader: &mut Reader<'_>) -> SymbolRef {
    SymbolRef { name: reader.take(), index: reader.index() }
}

pub(super) fn access(reader: &mut Reader<'_>) -> Option<ast::Access> {
    reader.within(Access, |reader| {
        let start = reader.position();
        let holder = match reader.current() {
            Word => Holder::Symbol(symbol_ref(reader)),
            Dot => Holder::Rule,
            This => Holder::This(None),
            Synt => Holder::This(Some(Kind::Synthesized)),
            Inh => Holder::This(Some(Kind::Inherited)),
            Head => Holder::Head,
            Tail => Holder::Tail,
            Rhs => Holder::Rhs,
            _ => {
                reader.lacks("an attribute");
                return None;
            }
        };
        if !matches!(holder, Holder::Symbol(_) | Holder::Rule) {
            reader.bump();
        }
        let attribute = dot_and_name(reader)?;
        Some(ast::Access { holder, attribute, whole: reader.since(start) })
    })
}

pub(super) fn dot_and_name(reader: &mut Reader<'_>) -> Option<Name> {
    if !reader.require(Dot, "`.` and an attribute") {
        return None;
    }
    // A half-typed `X.` must not swallow the first word of the next line.
    if matches!(reader.nth(1), Dot | LeftBracket | LeftParen) && reader.starts_line() {
        reader.lacks("an attribute");
        return None;
    }
    reader.name("an attribute")
}

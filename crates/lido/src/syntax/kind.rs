//! The kinds of tokens and nodes.

ag_syntax::syntax_kinds! {
    pub(crate) enum SyntaxKind in LidoLanguage {
        trivia: [
            Space,
            Comment,
            /// A whole preprocessor line.
            Directive,
        ],
        Word, Number, String,
        /// In single quotes: a literal terminal, or a C character.
        Quoted,
        /// A C operator, which only `#if` has a use for, or any other stray character.
        Stray,
        Colon, Semicolon, Comma, Dot, Bar, Dollar, Derives, Equals, PlusEquals, Arrow,
        LeftParen, RightParen, LeftBracket, RightBracket,

        Attr, BottomUp, Chain, ChainStart, Class, Compute, Constituent, Constituents, DependsOn,
        End, Head, Including, Inh, Inherits, Iterate, ListOf, Rhs, Rule, Shield, Symbol, Synt, Tail,
        Term, This, Tree, Until, With,

        File, RuleDeclaration, SymbolDeclaration, AttrDeclaration, TermDeclaration,
        ChainDeclaration, Production, Inheritance, AttributeGroup, Computation, Iteration,
        Dependent, Call, Access, RemoteAccess, ControlOption,
    }
}

pub(crate) fn keyword(word: &str) -> Option<SyntaxKind> {
    use SyntaxKind::*;
    Some(match word {
        "ATTR" => Attr,
        "BOTTOMUP" => BottomUp,
        "CHAIN" => Chain,
        "CHAINSTART" => ChainStart,
        "CLASS" => Class,
        "COMPUTE" => Compute,
        "CONSTITUENT" => Constituent,
        "CONSTITUENTS" => Constituents,
        "DEPENDS_ON" => DependsOn,
        "END" => End,
        "HEAD" => Head,
        "INCLUDING" => Including,
        "INH" => Inh,
        "INHERITS" => Inherits,
        "ITERATE" => Iterate,
        "LISTOF" => ListOf,
        "RHS" => Rhs,
        "RULE" => Rule,
        "SHIELD" => Shield,
        "SYMBOL" => Symbol,
        "SYNT" => Synt,
        "TAIL" => Tail,
        "TERM" => Term,
        "THIS" => This,
        "TREE" => Tree,
        "UNTIL" => Until,
        "WITH" => With,
        _ => return None,
    })
}

impl SyntaxKind {
    /// A name or a keyword.
    pub(crate) fn is_wordlike(self) -> bool {
        self == SyntaxKind::Word || (SyntaxKind::Attr..=SyntaxKind::With).contains(&self)
    }
}

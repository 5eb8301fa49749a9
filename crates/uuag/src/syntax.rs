//! The kinds of UUAG's tokens and nodes, and the ways to spell them.

use ag_frontend::Dialect;
use ag_syntax::{TokenSet, syntax_kinds, token_set};

syntax_kinds! {
    pub(crate) enum Syntax in UuagLanguage {
        trivia: [
            /// The prose of a literate file too.
            Whitespace,
            Comment,
        ],
        Lower, Upper, TypeVariable, Quoted, Unknown,
        /// Host code in braces that can hold no `@` reference.
        Block,

        // The pieces of host code that can.
        CodeOpen, CodeClose, CodeText, CodeLiteral,
        /// `@name` or `@holder.name`
        Reference,

        Dot, At, Comma, Underscore, Tilde, Plus, Minus, Star, Bar, Less, LessEquals, Arrow,
        DoubleArrow, Intersect, Colon, DoubleColon, Equals, ColonEquals, LeftArrow,
        LeftBracket, RightBracket, LeftParen, RightParen,

        DataKw, RecordKw, AttrKw, SemKw, TypeKw, SetKw, IncludeKw, ExtendsKw, DerivingKw, WrapperKw,
        NocatasKw, PragmaKw, ModuleKw, AttachKw, UseKw, MaybeKw, EitherKw, MapKw, IntMapKw,
        IntSetKw, SemPragmaKw, UniqueRefKw, InhKw, SynKw, ChnKw, AugmentKw, AroundKw, MergeKw, AsKw,
        SelfKw, LocKw, LhsKw, InstKw,
        /// `imports` and `toplevel`, which may also name attributes.
        SoftBlockKw,
        BlockKw,
        /// Reserved, and in no construct.
        ReservedKw,

        File, Data, Synonym, Attr, Sem, Set, Include, Deriving, Wrapper, Nocatas, Pragma, Module,
        HostBlock, Context, SetExpression, Alternative, Field, Macro, Type,
        /// `[ .. | .. | .. ]`, or a run of `inh`, `chn` and `syn` groups.
        Attributes,
        /// `syn a :: T, b :: U`
        AttributeGroup,
        /// `a, b USE {..} {..} : T`
        AttributeDeclaration,
        Use, SemAlternative,
        /// `lhs` with the rules or signatures that continue it.
        RuleGroup,
        Rule, Pattern, Signature, Augment, Around, Merge, Order, SemPragma, Code,
    }
}

pub(crate) type SyntaxNode = rowan::SyntaxNode<UuagLanguage>;
pub(crate) type SyntaxToken = rowan::SyntaxToken<UuagLanguage>;

/// The keywords that can only begin a declaration.
pub(crate) const DECLARATION_KEYWORDS: TokenSet<Syntax> = {
    use Syntax::*;
    token_set![
        DataKw, RecordKw, AttrKw, SemKw, TypeKw, SetKw, IncludeKw, ExtendsKw, DerivingKw,
        WrapperKw, NocatasKw, PragmaKw, ModuleKw, AttachKw, BlockKw
    ]
};

/// How one file is written. As flags it says only what is switched on; the rest is detected.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Spelling {
    pub(crate) lower_case: bool,
    pub(crate) double_colons: bool,
    pub(crate) ocaml: bool,
    pub(crate) clean: bool,
}

impl Spelling {
    pub(crate) fn of(dialect: Dialect) -> Spelling {
        let [lower_case, double_colons, ocaml, clean] = [1, 2, 4, 8].map(|b| dialect.0 & b != 0);
        Spelling { lower_case, double_colons, ocaml, clean }
    }

    pub(crate) fn dialect(self) -> Dialect {
        let switches = [self.clean, self.ocaml, self.double_colons, self.lower_case];
        Dialect(switches.into_iter().fold(0, |bits, on| bits << 1 | u8::from(on)))
    }

    /// A keyword, given in upper case, as this file writes it.
    pub(crate) fn keyword(self, upper: &str) -> String {
        if self.lower_case { upper.to_ascii_lowercase() } else { upper.to_owned() }
    }

    pub(crate) fn colon(self) -> &'static str {
        if self.double_colons { "::" } else { ":" }
    }
}

pub(crate) fn keyword(word: &str, lower_case: bool) -> Option<Syntax> {
    use Syntax::*;
    match word {
        "loc" => return Some(LocKw),
        "lhs" => return Some(LhsKw),
        "inst" => return Some(InstKw),
        "imports" | "toplevel" => return Some(SoftBlockKw),
        "optpragmas" | "datablock" | "recblock" => return Some(BlockKw),
        _ => {}
    }
    let in_case = if lower_case { u8::is_ascii_lowercase } else { u8::is_ascii_uppercase };
    let mut buffer = [0; "UNIQUEREF".len()];
    if word.len() > buffer.len() || !word.as_bytes().iter().all(in_case) {
        return None;
    }
    let upper = &mut buffer[..word.len()];
    upper.copy_from_slice(word.as_bytes());
    upper.make_ascii_uppercase();
    Some(match &*upper {
        b"DATA" => DataKw,
        b"RECORD" => RecordKw,
        b"ATTR" => AttrKw,
        b"SEM" => SemKw,
        b"TYPE" => TypeKw,
        b"SET" => SetKw,
        b"INCLUDE" => IncludeKw,
        b"EXTENDS" => ExtendsKw,
        b"DERIVING" => DerivingKw,
        b"WRAPPER" => WrapperKw,
        b"NOCATAS" => NocatasKw,
        b"PRAGMA" => PragmaKw,
        b"MODULE" => ModuleKw,
        b"ATTACH" => AttachKw,
        b"USE" => UseKw,
        b"MAYBE" => MaybeKw,
        b"EITHER" => EitherKw,
        b"MAP" => MapKw,
        b"INTMAP" => IntMapKw,
        b"INTSET" => IntSetKw,
        b"SEMPRAGMA" => SemPragmaKw,
        b"UNIQUEREF" => UniqueRefKw,
        b"INH" => InhKw,
        b"SYN" => SynKw,
        b"CHN" => ChnKw,
        b"AUGMENT" => AugmentKw,
        b"AROUND" => AroundKw,
        b"MERGE" => MergeKw,
        b"AS" => AsKw,
        b"SELF" => SelfKw,
        b"EXT" | b"FOR" => ReservedKw,
        _ => return None,
    })
}

pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// The length of the run of name characters that `text` begins with.
pub(crate) fn name_length(text: &str) -> usize {
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
            byte += 1;
        }
        table
    };
    let plain = text.bytes().position(|byte| !IS_PLAIN[usize::from(byte)]).unwrap_or(text.len());
    if text.as_bytes().get(plain).is_none_or(u8::is_ascii) {
        return plain;
    }
    text.find(|c| !is_name_char(c)).unwrap_or(text.len())
}

/// The column after `c`, counted from 0. A tab stops at each eighth, as in Haskell.
pub(crate) fn advance(column: usize, c: char) -> usize {
    match c {
        '\t' => column + 8 - column % 8,
        '\u{feff}' => column,
        _ => column + 1,
    }
}

pub(crate) fn line_start(text: &str, offset: usize) -> usize {
    memchr::memrchr(b'\n', &text.as_bytes()[..offset]).map_or(0, |newline| newline + 1)
}

/// The offset of the `\n` that ends a line, or the end of the text.
pub(crate) fn line_end(text: &str, offset: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[offset..]).map_or(text.len(), |length| offset + length)
}

pub(crate) fn column(text: &str, offset: usize) -> usize {
    let before = &text[line_start(text, offset)..offset];
    let is_plain = before.is_ascii() && memchr::memchr(b'\t', before.as_bytes()).is_none();
    if is_plain { before.len() } else { before.chars().fold(0, advance) }
}

pub(crate) fn text_range(start: usize, end: usize) -> ag_syntax::TextRange {
    ag_syntax::TextRange::new((start as u32).into(), (end as u32).into())
}

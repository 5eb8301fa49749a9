//! Kinds of tokens and nodes.

use std::fmt::Debug;
use std::marker::PhantomData;

/// The token and node kinds of one notation. Declare them with [`syntax_kinds!`](crate::syntax_kinds).
pub trait Kind: Copy + Eq + Debug {
    /// What the parser sees past the last token.
    const EOF: Self;
    /// The node around text that recovery skipped.
    const ERROR: Self;
    fn raw(self) -> u16;
    /// White space and comments: kept in the tree, hidden from the parser.
    fn is_trivia(self) -> bool;
}

/// Declares an enum of kinds, with `Eof` and `Error` added, and its rowan language.
#[macro_export]
macro_rules! syntax_kinds {
    ($vis:vis enum $kind:ident in $language:ident {
        trivia: [$($(#[$trivia_doc:meta])* $trivia:ident),+ $(,)?],
        $($(#[$doc:meta])* $variant:ident),* $(,)?
    }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        $vis enum $kind { Eof, Error, $($(#[$trivia_doc])* $trivia,)+ $($(#[$doc])* $variant),* }

        impl $crate::Kind for $kind {
            const EOF: Self = Self::Eof;
            const ERROR: Self = Self::Error;
            fn raw(self) -> u16 {
                self as u16
            }
            fn is_trivia(self) -> bool {
                matches!(self, $(Self::$trivia)|+)
            }
        }

        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $language {}

        impl $crate::rowan::Language for $language {
            type Kind = $kind;
            fn kind_from_raw(raw: $crate::rowan::SyntaxKind) -> $kind {
                const ALL: &[$kind] =
                    &[$kind::Eof, $kind::Error, $($kind::$trivia,)+ $($kind::$variant),*];
                ALL[usize::from(raw.0)]
            }
            fn kind_to_raw(kind: $kind) -> $crate::rowan::SyntaxKind {
                $crate::rowan::SyntaxKind(kind as u16)
            }
        }
    };
}

/// A lexer's tokens cover the text without gaps, so a length is position enough.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token<K> {
    pub kind: K,
    pub len: usize,
}

/// A set of token kinds, which must be among the first 128 kinds. Build one with
/// [`token_set!`](crate::token_set).
#[derive(Debug, Clone, Copy)]
pub struct TokenSet<K>(u128, PhantomData<K>);

#[macro_export]
macro_rules! token_set {
    ($($kind:expr),* $(,)?) => { $crate::TokenSet::from_bits(0 $(| 1 << $kind as u16)*) };
}

impl<K: Kind> TokenSet<K> {
    #[doc(hidden)]
    pub const fn from_bits(bits: u128) -> Self {
        TokenSet(bits, PhantomData)
    }

    pub const fn union(self, other: Self) -> Self {
        Self::from_bits(self.0 | other.0)
    }

    pub fn contains(self, kind: K) -> bool {
        self.0.checked_shr(kind.raw().into()).is_some_and(|bits| bits & 1 == 1)
    }
}

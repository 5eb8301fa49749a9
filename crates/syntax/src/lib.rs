//! Parser plumbing shared by the notations: token kinds, an event parser with recovery, and the
//! glue to rowan. Parsing never fails, and the tree prints back to the input.

mod change;
mod kind;
mod parser;
mod tree;

pub use rowan::{self, GreenNode, TextRange, TextSize};

pub use crate::change::changed_range;
pub use crate::kind::{Kind, Token, TokenSet};
pub use crate::parser::{Closed, Open, Parser};
pub use crate::tree::{AnyLanguage, AnyNode, AnyToken, SyntaxError, Tree};

/// How deeply syntax may nest, so that recursive walks of a tree fit on any thread's stack.
pub const MAX_NESTING: usize = 256;

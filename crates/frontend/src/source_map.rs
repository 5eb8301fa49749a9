//! From the ids of a `Grammar` to the user's text, and back.

use std::ops::Range;

use ag_grammar::{AttributeId, Occurrence, Place, ProductionId, RuleId, SymbolId};
use index_vec::IndexVec;
use smol_str::SmolStr;

use crate::{Anchor, FileId};

#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct SourceMap {
    /// Each symbol's name where it is declared, or else first defined.
    pub symbols: IndexVec<SymbolId, Anchor>,
    pub attributes: IndexVec<AttributeId, AttributeSource>,
    pub productions: IndexVec<ProductionId, ProductionSource>,
    /// Every name that resolves. A name that means several things (a rule for many productions,
    /// a declaration for many symbols) has one entry for each, with the same anchor.
    pub references: Vec<Reference>,
    /// Each class of symbols, with the nonterminals that inherit it.
    pub classes: Vec<(SmolStr, Vec<SymbolId>)>,
}

impl SourceMap {
    /// Copies the sources of a production's rules, and a stretch of references, from an earlier
    /// map.
    pub fn take_over(
        &mut self,
        earlier: &SourceMap,
        production: ProductionId,
        references: Range<usize>,
    ) {
        let (old, new) = (&earlier.productions[production], &mut self.productions[production]);
        (new.rules, new.orderings) = (old.rules.clone(), old.orderings.clone());
        self.references.extend_from_slice(&earlier.references[references]);
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AttributeSource {
    /// Its name where it is declared, or else first defined; for a transport, what it serves.
    pub anchor: Anchor,
    pub type_name: Option<SmolStr>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ProductionSource {
    /// Its name, or else its first line, where it is declared. Diagnostics about it point here.
    pub header: Anchor,
    /// Every stretch of text that belongs to it: the declaration, and each block of rules.
    pub extents: Vec<Anchor>,
    /// Both sides on one line, terminals included: `E -> E1 "+" T`.
    pub signature: SmolStr,
    pub rules: IndexVec<RuleId, RuleSource>,
    /// One for each of `Production::orderings`.
    pub orderings: Vec<Anchor>,
    /// How to write a sample of it, where the notation has a concrete syntax.
    pub sample: Option<Vec<Piece>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece {
    Text(SmolStr),
    /// A named terminal, with a text that it matches.
    Token {
        name: SmolStr,
        text: SmolStr,
    },
    Child(Place),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RuleSource {
    /// The whole rule; for an implied one, the text that best explains it.
    pub whole: Anchor,
    /// What it defines as written (`E.val`), or its first word. For an implied rule, `whole`.
    pub head: Anchor,
    pub origin: Origin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Written,
    /// By a construct that completes "implied by ...": "the copy rule", "`USE`", "`INCLUDING`".
    Implied(&'static str),
}

impl Origin {
    /// What implies the empty rule that stands in for one that is missing.
    pub const NO_RULE: &'static str = "the lack of a rule";
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reference {
    /// Exactly the text that a rename replaces: the `val` of `E1.val`, or its `E`.
    pub anchor: Anchor,
    pub target: Target,
    pub role: Role,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Target {
    Symbol(SymbolId),
    /// An attribute apart from any one occurrence: in a declaration, or read remotely.
    Attribute(AttributeId),
    Occurrence(ProductionId, Occurrence),
    Production(ProductionId),
    /// A child that has a name of its own. One named after its symbol is a [`Target::Symbol`].
    Child(ProductionId, Place),
    /// The path in an include.
    File(FileId),
    /// A name that the `Grammar` does not hold, known by its spelling in the grammar or, where
    /// one is given, in a production.
    Other(NameKind, SmolStr, Option<ProductionId>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NameKind {
    Symbol,
    /// A token, or a field that holds a plain value.
    Terminal,
    Attribute,
    Production,
    /// A set or class of symbols.
    Group,
    Function,
    /// A block of host code, an example, or any other declaration.
    Block,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Declaration,
    /// On the left of a rule, or of a production.
    Definition,
    Use,
}
